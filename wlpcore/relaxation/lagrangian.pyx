"""The Lagrangian relaxation of the demand rows.

Given a multiplier per unit for each store, every warehouse takes its most profitable load and opens
if that pays its fixed cost. `Volume` tunes the multipliers on the listed arcs, which gives an
estimate; `profits.pyx` looks at every arc, which gives a proof.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from wlpcore.base.common cimport goods_t, index_t
from wlpcore.base.conflicts cimport kinds_clash
from wlpcore.base.items cimport Item
from wlpcore.base.work cimport OFFERS_PER_WORK
from wlpcore.knapsack.knapsack cimport MANY_STORES, Knapsack
from wlpcore.relaxation.arc_lists cimport ArcLists
from wlpcore.relaxation.restricted cimport Restricted, offer_idling

cdef enum:
    TUNING_BRANCHES = 40      # per knapsack
    LARGE_LOAD_BRANCHES = 12  # the same for many stores, where pricing the capacity does better
    PRESSING = 50             # one store in this many may press on its cap
    STEPS_PER_LISTING = 10    # at least
    RIVAL_TESTS = 64          # stores per warehouse that are compared, to find a conflict
    STEPS_AT_EVEN_PACE = 5
    VISITS_PER_PAUSE = 10000000
    OFFER_LIST_VISITS = 4     # per warehouse, beside its arcs

cdef double LAG = 4, MIN_LAG = 0.01     # a squared direction: against the mean, and by itself
cdef double LIKELY_PRICE = 0.7            # of a last price or toll: seldom does it fall lower
cdef double LASTING = 0.8                 # of what conflicts took off its profit, likewise
cdef double HASTE = 1.3, CALM = 0.9, MAX_PACE = 1e4    # of a store's own step size
cdef double MEMORY = 8                    # over the steps so far: the latest subgradient's weight
cdef double GLIDING_WEIGHT = 0.2          # of the latest subgradient in the direction
cdef double SHRINKAGE = 0.66              # of the step size, after failures


@cython.final
cdef class Volume:
    """The volume algorithm: an ascent along a running average of subgradients.

    A long pass over the warehouses calls `pause` on the way, which may end it by an exception.
    """

    def __init__(self, ArcLists arcs not None, Knapsack knapsack not None, pause=lambda: None):
        self.problem, self.arcs, self.knapsack, self.pause = arcs.problem, arcs, knapsack, pause
        if knapsack.conflicts is not self.problem.conflicts:
            raise ValueError("the knapsack is for other conflicts")
        self._multipliers, self.trial, self.shortfall, self.direction, self.pace = np.zeros(
            (5, self.problem.stores + 1))
        self._openness, self._reduced_cost, self._price, self.opened, self.gain = np.zeros(
            (5, self.problem.warehouses))
        self.hope, self.conflict_loss, self.last_share = np.zeros((3, self.problem.warehouses))
        self.size = np.zeros(self.problem.warehouses, np.int32)
        self.usage = np.zeros(0, np.float32)
        self.territory, self.has_paces = None, True
        self.kind_units = np.zeros(self.problem.conflicts.kinds)

    @property
    def work(self):
        return self.knapsack.work

    @property
    def multipliers(self):
        """The best multipliers so far: money per unit, per store."""
        return np.asarray(self._multipliers)

    @property
    def openness(self):
        """How often each warehouse opened in recent steps."""
        return np.asarray(self._openness)

    @property
    def reduced_cost(self):
        """Fixed cost and toll less profit, as of the last `refresh`."""
        limits = self.problem.limits
        return self._reduced_cost + np.asarray(limits.toll)[limits.owner[:self.problem.warehouses]]

    @property
    def price(self):
        """The gain on each warehouse's last unit, as of the last `refresh`."""
        return np.asarray(self._price)

    def restart(self, const double[::1] multipliers, const double[::1] openness=None):
        """Go on from other multipliers, and their openness if known. Then list the arcs anew."""
        self._multipliers[:] = multipliers
        self.direction[:] = 0
        self.pace[:] = 1
        self.failures, self.steps = 0, openness is not None
        if openness is not None:
            self._openness[:] = openness

    def move_together(self, territory):
        """Give stores of one territory, a number each, the same steps; None ends that."""
        if territory is not None:
            if len(territory) != self.problem.stores or territory.min() < 0:
                raise ValueError("need a territory per store")
            self.sums = np.zeros((territory.max() + 1, 2))
        self.territory = territory
        self.direction[:] = 0
        self.steps = 0

    def take_arcs(self):
        """Go on with the arcs as they are listed now."""
        self.usage = np.zeros(self.arcs.start[self.problem.warehouses] + 1, np.float32)
        self.loads = np.empty(self.usage.shape[0] + self.problem.warehouses, np.int32)
        self.usage_weight = self.usage_total = self.needs_arcs = 0
        self.refresh()

    def refresh(self):
        """Evaluate `multipliers` anew, for closed warehouses too."""
        self.check_arcs()
        self.trial[:] = self._multipliers
        self.estimate = evaluate(self, self.problem, self.arcs, True)

    def arc_usage(self):
        """The stores and warehouses of the arcs used of late, and their shares of demand."""
        arcs = np.flatnonzero(self.usage)
        warehouses = np.searchsorted(self.arcs.start[:self.problem.warehouses], arcs, "right") - 1
        shares = np.asarray(self.usage)[arcs] / max(1, self.usage_total)
        return np.asarray(self.arcs.store)[arcs], warehouses, shares.astype(float)

    def most_fractional(self):
        """The (units, warehouse, store) where a kind and its rivals most divide a warehouse."""
        self.check_arcs()
        cdef Restricted problem = self.problem
        cdef Item* items = self.knapsack.items.at
        cdef index_t warehouse, arc, store, kind, count, first, second
        cdef double units, rivals
        cdef (double, index_t, index_t) best = (0, -1, -1)
        for warehouse in range(problem.warehouses if problem.conflicts.kinds > 1 else 0):
            count = 0
            for arc in range(self.arcs.start[warehouse], self.arcs.start[warehouse + 1]):
                store = self.arcs.store[arc]
                kind, units = problem.conflicts.kind[store], self.usage[arc] * problem.demand[store]
                if kind and units > 0:
                    if self.kind_units[kind] == 0 or kinds_clash(problem.conflicts, kind, kind):
                        items[count] = Item(units, 0, kind, store)
                        count += 1
                    self.kind_units[kind] += units
            for first in range(count):
                if not kinds_clash(problem.conflicts, items[first].kind, items[first].kind):
                    items[first].gain = self.kind_units[items[first].kind]
                self.kind_units[items[first].kind] = 0
            self.knapsack.items.sort(count)
            for first in range(min(count, <index_t>RIVAL_TESTS)):
                if items[first].gain <= best[0]:
                    break
                rivals = 0
                for second in range(count):
                    rivals += items[second].gain * (first != second and kinds_clash(
                        problem.conflicts, items[first].kind, items[second].kind))
                if min(rivals, items[first].gain) > best[0]:
                    best = (min(rivals, items[first].gain), warehouse, items[first].tag)
        return best[0] / max(1, self.usage_total), best[1], best[2]

    def ascend(
        self, int steps, int patience, double min_weight, double max_weight, double target,
        long long work,
    ):
        """Take up to `steps` steps, for about `work`, or until the estimate passes `target`.

        The step size shrinks after `patience` failures in a row. Returns the steps taken.
        """
        self.check_arcs()
        cdef long long last_work = self.knapsack.work + work
        cdef int taken = 0
        cdef double weight
        while taken < steps and self.estimate <= target and self.knapsack.work <= last_work:
            weight = max(min_weight, min(max_weight, MEMORY / (self.steps + 1)))
            step(self, self.problem, weight, patience)
            taken += 1
            if self.needs_arcs:
                break
        return taken

    def glide(self, const double[::1] strides, long long work):
        """Take a step of each length, for about `work`. Returns the steps taken.

        Unlike those of `ascend`, they are kept even if they lose.
        """
        self.check_arcs()
        cdef long long last_work = self.knapsack.work + work
        cdef index_t taken = 0, store
        while taken < strides.shape[0] and self.knapsack.work <= last_work:
            for store in range(self.problem.stores + 1):
                self.direction[store] += GLIDING_WEIGHT * (
                    self.shortfall[store] - self.direction[store])
                self.trial[store] = self._multipliers[store] = min(
                    self.arcs.cap[store],
                    self._multipliers[store] + strides[taken] * self.direction[store])
            self.estimate = evaluate(self, self.problem, self.arcs, False)
            taken += 1
        return taken

    cdef int check_arcs(self) except -1:
        if self.usage.shape[0] != self.arcs.start[self.problem.warehouses] + 1:
            raise ValueError("the arcs have changed since take_arcs")
        return 0

    cdef inline int pause_if_due(self) except -1:
        if self.knapsack.work > self.next_pause:
            self.next_pause = self.knapsack.work + VISITS_PER_PAUSE
            self.pause()
        return 0

    cdef bint load(self, index_t warehouse, double bar) noexcept nogil:
        """Solve the warehouse's knapsack at `trial`, if it may earn over `bar` beyond its cost.

        Stores that gain far less than the last price are left out at first. That changes nothing
        if the warehouse is full without them.
        """
        cdef bint is_large = self.size[warehouse] >= MANY_STORES
        cdef bint may_split = is_large or not self.problem.single_source
        cdef int branches = LARGE_LOAD_BRANCHES if is_large else TUNING_BRANCHES
        cdef double least = may_split * LIKELY_PRICE * self._price[warehouse], most, profit
        cdef double fixed_cost = self.problem.fixed_cost[warehouse]
        cdef goods_t capacity = self.problem.capacity[warehouse]
        cdef index_t count = list_offers(self, self.problem, self.arcs, warehouse, least, &most)
        self.hope[warehouse] = most - LASTING * self.conflict_loss[warehouse] - fixed_cost
        if self.hope[warehouse] <= bar:
            return False
        self.knapsack.solve(count, capacity, branches)
        if least and not self.knapsack.marginal:
            least = 0
            count = list_offers(self, self.problem, self.arcs, warehouse, least, &most)
            self.knapsack.solve(count, capacity, branches)
        profit = self.knapsack.value + least * capacity
        self._price[warehouse] = self.knapsack.marginal + least
        self._reduced_cost[warehouse] = fixed_cost - profit
        self.conflict_loss[warehouse] = self.knapsack.loss
        return True

    cdef inline double share(self, index_t position, index_t* arc) noexcept nogil:
        """The share of its store's demand that an item of the load is. Idling's arc is -1."""
        cdef const Item* item = self.knapsack.items.at + self.knapsack.taken[position]
        arc[0] = item.tag
        return 1 - self.knapsack.left_out / <double>item.units * (
            position == self.knapsack.size - 1)


cdef inline index_t list_offers(
    Volume self, Restricted problem, ArcLists arcs, index_t warehouse, double least, double* most
) noexcept nogil:
    """Fill the knapsack's items with what the stores gain beyond `least`, and count them."""
    cdef const double* trial = &self.trial[0]
    cdef Item* items = self.knapsack.items.at
    cdef index_t first = arcs.start[warehouse], last = arcs.start[warehouse + 1]
    cdef index_t store, arc, position, count = 0, idling = problem.stores
    # Any price bounds the profit, which spares most closed ones the knapsack.
    cdef double price = self._price[warehouse], gain, bound = price * problem.capacity[warehouse]
    for arc in range(first, last):
        items[count].tag = arc
        count += trial[arcs.store[arc]] - arcs.cost[arc] > least
    for position in range(count):
        arc = items[position].tag
        store = arcs.store[arc]
        gain = trial[store] - arcs.cost[arc]
        items[position] = Item(
            gain - least, problem.demand[store], problem.conflicts.kind[store], arc)
        bound += max(0, gain - price) * problem.demand[store]
    most[0] = bound + max(0, trial[idling] - price) * problem.demand[idling]
    self.knapsack.work += OFFER_LIST_VISITS + (last - first + count) // OFFERS_PER_WORK
    return count + offer_idling(problem, items + count, trial[idling] - least)


cdef int step(Volume self, Restricted problem, double weight, int patience) except -1:
    cdef index_t store, warehouse, pressing = 0
    cdef const double* cap = &self.arcs.cap[0]
    cdef const goods_t* demand = &problem.demand[0]
    cdef double* direction = &self.direction[0]
    cdef double* multipliers = &self._multipliers[0]
    cdef double* trial = &self.trial[0]
    cdef double* pace = &self.pace[0]
    cdef double norm = 0, spread = 0, agreement = 0, objective, length
    cdef bint held
    for store in range(problem.stores + 1):
        held = (direction[store] > 0) & (multipliers[store] >= cap[store])
        norm += (not held) * direction[store] * direction[store] * demand[store] * pace[store]
        spread += (not held) * direction[store] * direction[store]
        pressing += held & (cap[store] < problem.prize[store])
    self.needs_arcs = (
        PRESSING * pressing > problem.stores and self.usage_weight + 1 >= STEPS_PER_LISTING)
    length = self.step_size / norm if norm > 1e-12 else 0
    for store in range(problem.stores + 1):
        trial[store] = min(cap[store], multipliers[store] + length * pace[store] * direction[store])
    self.usage_weight += 1
    self.usage_total += self.usage_weight
    objective = evaluate(self, problem, self.arcs, False)
    if self.territory is not None:
        average_over_territories(self, problem)
    weight = weight if self.steps else 1
    for store in range(problem.stores + 1):
        direction[store] += weight * (self.shortfall[store] - direction[store])
        agreement += (trial[store] < cap[store]) * (
            direction[store] * self.shortfall[store] * demand[store])
    if self.steps > STEPS_AT_EVEN_PACE and self.has_paces:
        adapt_paces(self, problem, max(MIN_LAG, LAG * spread / (problem.stores + 1)))
    for warehouse in range(problem.warehouses):
        self._openness[warehouse] += weight * (self.opened[warehouse] - self._openness[warehouse])
    self.steps += 1
    if objective > self.estimate:
        self.estimate, self.failures = objective, 0
        self._multipliers[:] = self.trial
        if agreement > 0:
            self.step_size = min(self.max_step_size, self.step_size * self.growth)
    else:
        self.failures += 1
        if self.failures >= patience:
            self.failures = 0
            self.step_size *= SHRINKAGE
    return 0


cdef void adapt_paces(Volume self, Restricted problem, double lag) noexcept nogil:
    """Hurry the stores that stay far from their demand: some must pay for a warehouse alone."""
    cdef index_t store
    cdef double direction
    for store in range(problem.stores + 1):
        direction = self.direction[store]
        if (direction * direction > lag and direction * self.shortfall[store] >= 0
                and self.trial[store] < self.arcs.cap[store]):
            self.pace[store] = min(MAX_PACE, self.pace[store] * HASTE)
        else:
            self.pace[store] = max(1, self.pace[store] * CALM)


cdef void average_over_territories(Volume self, Restricted problem) noexcept nogil:
    cdef index_t store
    self.sums[:, :] = 0
    for store in range(problem.stores):
        self.sums[self.territory[store], 0] += self.shortfall[store] * problem.demand[store]
        self.sums[self.territory[store], 1] += problem.demand[store]
    for store in range(problem.stores):
        self.shortfall[store] = (
            self.sums[self.territory[store], 0] / self.sums[self.territory[store], 1])


cdef inline int appraise(Volume self, index_t warehouse, double bar) except -1:
    """Note what the warehouse gains by opening, and with which load, if that may be over `bar`."""
    cdef index_t position, first = self.arcs.start[warehouse] + warehouse
    self.pause_if_due()
    self.gain[warehouse] = -INFINITY
    if self.load(warehouse, bar):
        self.gain[warehouse], self.hope[warehouse] = -self._reduced_cost[warehouse], -INFINITY
        self.size[warehouse] = self.knapsack.size
        for position in range(self.knapsack.size):
            self.last_share[warehouse] = self.share(position, &self.loads[first + position])
    return 0


cdef int choose_within_limits(Volume self, Restricted problem) except -1:
    """Have the limits choose the free warehouses that pay best. Lower tolls may bring in more."""
    cdef index_t column, warehouse
    cdef bint is_final = False
    for column in range(problem.columns):
        if problem.lock[problem.usable[column]]:
            self.gain[problem.usable[column]] = -INFINITY
    while not is_final:
        problem.limits.choose(self.gain)
        is_final = True
        for column in range(problem.columns):
            warehouse = problem.usable[column]
            if self.hope[warehouse] > toll_of(problem, warehouse):
                appraise(self, warehouse, -INFINITY)
                is_final = False
    return 0


cdef inline double toll_of(Restricted problem, index_t warehouse) noexcept nogil:
    return problem.limits.toll[problem.limits.owner[warehouse]]


cdef inline bint opens(Volume self, Restricted problem, index_t warehouse) noexcept nogil:
    if problem.lock[warehouse]:
        return True
    if problem.is_limited:
        return problem.limits.is_chosen[warehouse]
    return self.gain[warehouse] > 0


cdef double evaluate(Volume self, Restricted problem, ArcLists arcs, bint thorough) except? -1:
    """The objective at `trial`; leaves each store's unmet share in `shortfall`."""
    cdef index_t store, warehouse, column, arc, position, last
    cdef double objective = 0, share
    cdef bint needs_all = thorough or problem.limits.lacking
    for store in range(problem.stores + 1):
        objective += self.trial[store] * problem.demand[store]
        self.shortfall[store] = problem.demand[store] > 0
    self.opened[:] = 0
    self.gain[:] = -INFINITY
    self.knapsack.work += problem.stores
    self.next_pause = self.knapsack.work + VISITS_PER_PAUSE
    for column in range(problem.columns):
        warehouse = problem.usable[column]
        appraise(self, warehouse, -INFINITY if needs_all or problem.lock[warehouse]
                 else LIKELY_PRICE * toll_of(problem, warehouse))
    if problem.is_limited:
        choose_within_limits(self, problem)
    for column in range(problem.columns):
        warehouse = problem.usable[column]
        if opens(self, problem, warehouse):
            self.opened[warehouse], last = 1, self.size[warehouse] - 1
            objective += self._reduced_cost[warehouse]
            for position in range(last + 1):
                arc = self.loads[arcs.start[warehouse] + warehouse + position]
                share = self.last_share[warehouse] if position == last else 1
                self.shortfall[arcs.store[arc] if arc >= 0 else problem.stores] -= share
                if arc >= 0 and not thorough:
                    self.usage[arc] += share * self.usage_weight
    return objective
