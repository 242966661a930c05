"""A plan of whole stores, with incremental costs and an undo journal.

It may break capacities and conflicts, and strand stores on arcs that are missing or far too dear;
all that is its *violation*. A warehouse is open while it has a store, or is locked open.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from wlpcore.base.bits cimport lowest_member
from wlpcore.base.common cimport check_index, goods_t, index_t, random_below
from wlpcore.base.conflicts cimport Conflicts
from wlpcore.base.set_limits cimport SetLimits, admit, tally
from wlpcore.base.work cimport HEAVY_PER_WORK, SHIP_WORK, SIMPLE_PER_WORK

cdef enum:
    FIRST_CEILING = 100   # times the dearest listed arc, with a warehouse of its own
    LEAST_CEILING = 3     # times the plan's dearest arc
    LOWERED = 32          # ceilings at a time
    MAX_FALL = 10000      # times below its peak is a cost that is summed up anew
    BITS_PER_WORK = 32    # in the table of rivals
    WORD_BITS = 4         # that a word of it counts as, beside those that are set

cdef double MAX_CEILING = 1e30    # times the least


@cython.final
cdef class Subset:
    def __cinit__(self, index_t count):
        self.members, self.slot = np.full((2, count + 1), -1, np.int32)


@cython.final
cdef class Assignment:
    """`near` has each store's cheapest usable warehouses in order, padded with -1.

    With a `penalty` per store, the shortage follows the warehouses: always open, and with room for
    all stores and their rivals. At first no store has a home; `place` gives them one.
    """

    def __init__(
        self, cost, capacity, fixed_cost, demand, lock, Conflicts conflicts not None,
        SetLimits limits not None, near, uint64_t seed, penalty=None,
    ):
        stores, warehouses = self.stores, self.shortage = cost.shape
        self.limits, self.fillers = limits.under(lock), np.zeros(warehouses + 1, np.int32)
        if penalty is not None:
            self.penalty = np.broadcast_to(penalty, stores).copy()
            capacity, fixed_cost = np.append(capacity, np.sum(demand)), np.append(fixed_cost, 0)
            warehouses, lock = warehouses + 1, np.append(lock, np.int8(1))
        self.warehouses = warehouses
        if not (len(capacity) == len(fixed_cost) == len(lock) == warehouses > near.max()
                and len(demand) == len(near) == stores == conflicts.stores):
            raise ValueError("the arrays do not describe one instance")
        self.has_int_costs = cost.dtype == np.int32
        if self.has_int_costs:
            self.int_cost = cost
        else:
            self.real_cost = cost
        self.capacity, self.fixed_cost, self.demand, self.lock = capacity, fixed_cost, demand, lock
        self.conflicts, self.seed = conflicts, seed
        self.fault_units = max(1, np.sum(demand) // stores)
        self.near, self.width = near, near.shape[1]
        self.ceiling = np.full(stores, INFINITY)
        self.dearest = index_lists(self) + np.max(fixed_cost) / np.min(demand) or 1
        self.ceiling[:] = FIRST_CEILING * self.dearest

        self.home, self.following, self.preceding = np.full((3, stores), -1, np.int32)
        self.rate = np.zeros(stores)
        self.first, self.count = np.full(warehouses, -1, np.int32), np.zeros(warehouses, np.int32)
        self.excess, self.faults = -np.array(capacity), np.zeros(warehouses, np.int64)
        # A row takes no memory until it is first used.
        self.rivals = np.zeros((warehouses + 1, conflicts.kinds), np.int32)
        self.row = np.zeros(warehouses, np.int32)
        self.spare_rows = np.arange(1, warehouses + 1, dtype=np.int32)
        self.weight = np.ones(warehouses)
        self.opened, self.violated, self.unsettled, self.changed = map(Subset, [warehouses] * 4)
        self.moved, self.remote, self.stranded = map(Subset, [stores] * 3)
        self.journal = np.zeros(stores, "i4,i4,f8")
        for warehouse in np.flatnonzero(lock > 0):
            mark_open(self, warehouse)
        order = np.argsort(fixed_cost, kind="stable").astype(np.int32)
        self.by_rent = order[lock[order] == 0]
        self.filler_cost = cost_of_fillers(self, -1, -1)

    @property
    def value(self):
        """The cost, plus the weighted violation."""
        return self.cost + self.penalty_weight * self.violation

    @property
    def is_crowded(self):
        """Whether some capacity or conflict is broken."""
        return self.violation > self.fault_units * self.stranded.size

    @property
    def homes(self):
        """Each store's warehouse."""
        return np.array(self.home)

    @property
    def typical_rate(self):
        """The plan's cost per unit, but for outliers such as prohibitive arcs; never 0."""
        rates = np.asarray(self.rate)
        usual = np.median(rates[rates > 0]) * np.mean(rates > 0) if rates.any() else 0
        return float(usual + opening_cost(self) / np.sum(self.demand) or 1)

    @property
    def open_count(self):
        return self.opened.size

    @property
    def changed_count(self):
        """How many warehouses are yet to be looked at for swaps."""
        return self.changed.size

    def place(self, const index_t[::1] homes):
        """Give each store its warehouse, and checkpoint. For -1, it gets the best that is open."""
        cdef index_t store, target
        cdef double price
        if homes.shape[0] != self.stores or np.max(homes) >= self.warehouses or np.max(homes) < 0:
            raise ValueError("need a warehouse or -1 per store, and some warehouse")
        for store in range(self.stores):
            if homes[store] == self.shortage and self.penalty[store] < INFINITY:
                self.ceiling[store] = max(self.ceiling[store], self.penalty[store])
            if homes[store] != self.home[store] or homes[store] == self.shortage:
                self.relocate(store, homes[store])
        for store in range(self.stores):
            if homes[store] < 0:
                target = self.best_refuge(store, -1, &price)
                self.relocate(store, target)
            put_in(self.changed, self.home[store])
            put_in(self.unsettled, self.home[store])
        self.peak = INFINITY
        keep_exact(self)
        self.checkpoint()

    def checkpoint(self):
        """Make the present plan that of mark 0."""
        self.mark = 0

    def undo(self, Py_ssize_t mark):
        """Return to the plan at which `mark` was read."""
        check_index(mark, self.mark + 1)
        while self.mark > mark:
            self.mark -= 1
            self.relocate(self.journal[self.mark].store, self.journal[self.mark].origin)
            self.cost = self.journal[self.mark].cost
        self.peak = max(self.peak, self.cost)

    def adapt_ceilings(self, double rise, double fall, double least):
        """Raise those of the stranded stores, or lower a few if there is no violation. Checkpoints.

        None falls below `least`, nor near the plan's dearest arc.
        """
        cdef index_t position, store, _turn
        for position in reversed(range(self.stranded.size)):
            store = self.stranded.members[position]
            self.ceiling[store] = min(MAX_CEILING * least, rise * self.ceiling[store])
            self.relocate(store, self.home[store])
        for _turn in range(0 if self.violation else LOWERED):
            store, self.lowered = self.lowered, (self.lowered + 1) % self.stores
            self.dearest_so_far = max(self.dearest_so_far, self.rate[store])
            self.ceiling[store] = max(least, fall * self.ceiling[store], LEAST_CEILING * max(
                self.dearest, self.dearest_so_far))
            if not self.lowered:
                self.dearest, self.dearest_so_far = self.dearest_so_far, 0
        keep_exact(self)
        self.checkpoint()

    def forget_changes(self):
        while self.unsettled.size:
            take_last(self.unsettled)
        while self.changed.size:
            take_last(self.changed)

    def next_centre(self):
        """A warehouse with some violation; or else any that is open."""
        cdef Subset among = self.violated if self.violated.size else self.opened
        return among.members[random_below(&self.seed, among.size)]

    cdef int move(self, index_t store, index_t target) except -1:
        if self.mark == self.journal.shape[0]:
            self.journal = np.resize(self.journal, 2 * self.mark)
        self.journal[self.mark] = Departure(store, self.home[store], self.cost)
        self.mark += 1
        put_in(self.unsettled, self.home[store])
        put_in(self.changed, self.home[store])
        put_in(self.unsettled, target)
        put_in(self.changed, target)
        self.relocate(store, target)
        keep_exact(self)
        return 0

    cdef void relocate(self, index_t store, index_t target) noexcept nogil:
        if self.home[store] >= 0:
            leave(self, store, self.home[store])
        if target >= 0:
            enter(self, store, target)
        self.home[store] = target
        put_in(self.moved, store)
        self.work += SHIP_WORK

    cdef double rent_change(self, index_t closing, index_t opening) noexcept nogil:
        """Of all fixed costs, if one closes and one opens; -1 is none. Infinite if barred."""
        cdef index_t lacking = self.limits.lacking
        cdef double change = 0
        if closing >= 0:
            tally(self.limits, closing, -1)
            change -= self.fixed_cost[closing]
        cdef bint needs_filler = self.limits.lacking > lacking
        if opening >= 0:
            tally(self.limits, opening, 1)
            change += self.fixed_cost[opening]
        if self.limits.surplus:
            change = INFINITY
        elif needs_filler or self.limits.lacking < lacking:
            change += cost_of_fillers(self, closing, opening) - self.filler_cost
        if opening >= 0:
            tally(self.limits, opening, -1)
        if closing >= 0:
            tally(self.limits, closing, 1)
        return change

    cdef index_t list_open(self, index_t store, double bound, index_t* found) noexcept nogil:
        """The open warehouses, but its home, that cost the store less than `bound` per unit."""
        cdef index_t count = 0, rank = 0, warehouse, home = self.home[store]
        if bound <= self.horizon[store]:
            while rank < min(self.width, self.opened.size) and self.near_cost[store, rank] < bound:
                found[count] = warehouse = self.near[store, rank]
                count += is_open(self, warehouse) & (warehouse != home)
                rank += 1
            self.work += 1 + rank // SIMPLE_PER_WORK
            if rank < self.opened.size:
                return count
        count = 0
        for rank in range(self.opened.size):
            found[count] = warehouse = self.opened.members[rank]
            count += (unit_cost(self, store, warehouse) < bound) & (warehouse != home)
        self.work += 1 + self.opened.size // SIMPLE_PER_WORK
        return count

    cdef index_t best_refuge(self, index_t store, index_t skipped, double* price) noexcept nogil:
        """The open warehouse of least cost per unit with its weighted burden, or -1; and that."""
        cdef index_t best = -1, rank = 0, warehouse, position, _turn
        cdef double least = INFINITY, rate, per_unit = 1.0 / self.demand[store]
        cdef index_t listed = min(self.width, 2 * self.opened.size)
        while rank < listed and self.near_cost[store, rank] < min(least, self.ceiling[store]):
            warehouse = self.near[store, rank]
            if is_open(self, warehouse) and warehouse != skipped:
                rate = self.near_cost[store, rank] + (
                    self.weight[warehouse] * burden(self, store, warehouse) * per_unit)
                if rate < least:
                    best, least = warehouse, rate
            rank += 1
        self.work += 1 + rank // SIMPLE_PER_WORK
        if rank == listed or best < 0 or least > self.ceiling[store]:
            position = random_below(&self.seed, self.opened.size)
            for _turn in range(self.opened.size):
                position = position - 1 if position else self.opened.size - 1
                warehouse = self.opened.members[position]
                rate = unit_cost(self, store, warehouse)
                rate = barred_rate(self, store) if rate == INFINITY else rate
                if rate < least and warehouse != skipped:
                    rate += self.weight[warehouse] * burden(self, store, warehouse) * per_unit
                    if rate < least:
                        best, least = warehouse, rate
            self.work += self.opened.size // HEAVY_PER_WORK
        price[0] = least
        return best


cdef double index_lists(Assignment self) except -1:
    """Cost the lists, and turn them round. Returns their dearest arc."""
    cdef index_t store, rank, warehouse, position
    cdef double dearest = 0
    self.near_cost = np.full((self.stores, self.width), INFINITY)
    self.horizon = np.full(self.stores, INFINITY)
    self.listed_start = np.zeros(self.warehouses + 2, np.int32)
    for store in range(self.stores):
        for rank in range(self.width):
            warehouse = self.near[store, rank]
            if warehouse >= 0:
                self.near_cost[store, rank] = unit_cost(self, store, warehouse)
                if warehouse != self.shortage:
                    dearest = max(dearest, self.near_cost[store, rank])
                self.listed_start[warehouse + 2] += 1
        if self.width < self.warehouses:
            self.horizon[store] = self.near_cost[store, self.width - 1]
    self.listed_start = np.cumsum(self.listed_start, dtype=np.int32)
    self.listed_store = np.empty(self.listed_start[self.warehouses + 1] + 1, np.int32)
    self.listed_cost = np.empty(self.listed_store.shape[0])
    for store in range(self.stores):
        for rank in range(self.width):
            warehouse = self.near[store, rank]
            if warehouse >= 0:
                position = self.listed_start[warehouse + 1]
                self.listed_start[warehouse + 1] += 1
                self.listed_store[position] = store
                self.listed_cost[position] = self.near_cost[store, rank]
    self.work += self.stores * <long long>self.width
    return dearest


cdef inline void keep_exact(Assignment self) noexcept nogil:
    """A cost that falls far loses its last digits, so it is then summed up anew."""
    self.peak = max(self.peak, self.cost)
    if self.peak > MAX_FALL * self.cost:
        self.cost = self.peak = supply_cost(self) + opening_cost(self)


cdef double supply_cost(Assignment self) noexcept nogil:
    cdef double total = 0
    cdef index_t store
    for store in range(self.stores):
        total += self.rate[store] * self.demand[store]
    self.work += self.stores // SIMPLE_PER_WORK
    return total


cdef double opening_cost(Assignment self) noexcept nogil:
    cdef double total = self.filler_cost
    cdef index_t position
    for position in range(self.opened.size):
        total += self.fixed_cost[self.opened.members[position]]
    return total


cdef double cost_of_fillers(Assignment self, index_t closing, index_t opening) noexcept nogil:
    """With a move that the limits have counted, but the plan has not made."""
    cdef index_t position = 0, count = 0, warehouse
    cdef double total = 0
    while self.limits.lacking and position < self.by_rent.shape[0]:
        warehouse = self.fillers[count] = self.by_rent[position]
        if (warehouse == closing or not is_open(self, warehouse)) and warehouse != opening:
            count += admit(self.limits, warehouse, False)
        position += 1
    self.work += position // SIMPLE_PER_WORK
    for position in range(count):
        total += self.fixed_cost[self.fillers[position]]
        tally(self.limits, self.fillers[position], -1)
    return total


cdef inline void pay_rent(Assignment self, index_t warehouse, int sign) noexcept nogil:
    """After it has opened or closed."""
    tally(self.limits, warehouse, sign)
    cdef double fillers = cost_of_fillers(self, -1, -1)
    self.cost += sign * self.fixed_cost[warehouse]
    self.cost += fillers - self.filler_cost
    self.filler_cost = fillers


cdef inline void mark_open(Assignment self, index_t warehouse) noexcept nogil:
    self.row[warehouse] = self.spare_rows[self.opened.size]
    put_in(self.opened, warehouse)


cdef inline void enter(Assignment self, index_t store, index_t warehouse) noexcept nogil:
    cdef double rate = unit_cost(self, store, warehouse)
    cdef index_t other = self.first[warehouse]
    cdef index_t kind = self.conflicts.kind[store]
    cdef goods_t faults = rivals_at(self, warehouse, kind) + (rate == INFINITY)
    if rate == INFINITY:
        put_in(self.stranded, store)
    self.rate[store] = rate = min(rate, self.ceiling[store])
    if rate > self.horizon[store]:
        put_in(self.remote, store)
    self.following[store], self.preceding[store], self.first[warehouse] = other, -1, store
    if other >= 0:
        self.preceding[other] = store
    elif not self.lock[warehouse]:
        mark_open(self, warehouse)
        pay_rent(self, warehouse, 1)
    account(self, store, warehouse, faults, 1)


cdef inline void leave(Assignment self, index_t store, index_t warehouse) noexcept nogil:
    cdef index_t before = self.preceding[store], after = self.following[store]
    take_out(self.remote, store)
    if after >= 0:
        self.preceding[after] = before
    if before >= 0:
        self.following[before] = after
    else:
        self.first[warehouse] = after
    account(self, store, warehouse, faults_of(self, store), -1)
    take_out(self.stranded, store)
    if self.first[warehouse] < 0 and not self.lock[warehouse]:
        take_out(self.opened, warehouse)
        self.spare_rows[self.opened.size], self.row[warehouse] = self.row[warehouse], 0
        pay_rent(self, warehouse, -1)


cdef inline void account(
    Assignment self, index_t store, index_t warehouse, goods_t faults, int sign
) noexcept nogil:
    """Add the store to the warehouse's totals, or take it off."""
    cdef index_t kind = self.conflicts.kind[store], word, count = 0
    cdef index_t* rivals = &self.rivals[self.row[warehouse], 0]
    cdef uint64_t bits
    self.violation -= violation_at(self, warehouse)
    self.cost += sign * self.rate[store] * self.demand[store]
    self.count[warehouse] += sign
    self.excess[warehouse] += sign * self.demand[store]
    self.faults[warehouse] += sign * faults
    self.violation += violation_at(self, warehouse)
    if violation_at(self, warehouse):
        put_in(self.violated, warehouse)
    else:
        take_out(self.violated, warehouse)
    for word in range(self.conflicts.bits.shape[1] if kind and warehouse != self.shortage else 0):
        bits = self.conflicts.bits[kind, word]
        count += WORD_BITS
        while bits:
            rivals[lowest_member(word, bits)] += sign
            bits &= bits - 1
            count += 1
    self.work += count // BITS_PER_WORK
