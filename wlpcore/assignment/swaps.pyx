"""Adding, dropping and swapping warehouses, by the classical gains of Whitaker.

What all stores would gain at each warehouse is kept up to date. One pass over an open warehouse's
stores, with their second best suppliers, then values its swap with each that they would use.
Without capacities and conflicts that is exact.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from wlpcore.assignment.state cimport (
    Assignment,
    Subset,
    barred_rate,
    burden,
    put_in,
    is_open,
    relief,
    take_last,
    unit_cost,
    violation_at,
)
from wlpcore.base.blocks cimport ROW_BLOCK, least_of_block
from wlpcore.base.common cimport check_index, index_t, matrix_t, random_below
from wlpcore.base.items cimport Item, Items
from wlpcore.base.work cimport HEAVY_PER_WORK, LIGHT_PER_WORK, LIST_WORK, SIMPLE_PER_WORK

cdef enum:
    CELLS_PER_WORK = 10   # of the cost matrix, read in a row
    NEARBY = 3            # open warehouses: a closed one is drawn within about as many
    MAX_RELIEVED = 4      # violated warehouses, whose stores a new one is offered to


@cython.final
cdef class Swapper:
    """The driver's mask keeps each warehouse as it is before iteration `until[warehouse]`."""

    cdef Assignment plan
    cdef const int64_t[::1] until
    cdef double[::1] gain               # per warehouse: of all stores that it is cheaper for
    cdef double[::1] counted            # per store: the rate at which it is in those gains

    # Per closed warehouse, over the stores of the open one at hand that prefer it to their second:
    cdef double[::1] saving, own_gain, units
    cdef Subset met
    cdef bint met_all, exact            # `exact`: nothing binds, so far swaps can be trusted too
    cdef Items offers

    def __init__(self, Assignment plan not None, until, bint exact=False):
        if len(until) != plan.warehouses:
            raise ValueError("need a mask per warehouse")
        self.plan, self.until, self.exact = plan, until, exact
        self.gain, self.saving, self.own_gain, self.units = np.zeros((4, plan.warehouses))
        self.counted, self.met = np.zeros(plan.stores), Subset(plan.warehouses)
        self.offers = Items(3 * plan.stores)

    def next_changed(self):
        """An open warehouse whose stores have changed since it was last given; or None."""
        cdef Subset changed = self.plan.changed
        cdef index_t warehouse
        while changed.size:
            warehouse = take_last(changed)
            if is_open(self.plan, warehouse):
                return warehouse
        return None

    def search(self, index_t focus, int64_t iteration):
        """The best free move and the best masked one, of those that drop or swap an open warehouse
        or add one nearby. Each is its estimate, what closes and what opens; -1 stands for none.
        """
        cdef Assignment plan = self.plan
        check_index(focus, plan.warehouses)
        recount(self, plan)
        cdef (double, index_t, index_t)[2] best
        best[0] = best[1] = (INFINITY, -1, -1)
        cdef double loss = survey(self, plan, focus), estimate, share
        cdef index_t count = plan.warehouses if self.met_all else self.met.size, position, other
        cdef index_t _turn
        cdef bint kept = self.until[focus] > iteration, masked, may_close = not plan.lock[focus]
        cdef bint exact = self.exact
        if may_close and plan.opened.size > 1:
            best[kept] = (loss + plan.rent_change(focus, -1), focus, -1)
        position = random_below(&plan.seed, count)
        for _turn in range(count):
            position = position - 1 if position else count - 1
            other = position if self.met_all else self.met.members[position]
            if (self.units[other] or exact) and not (is_open(plan, other) or plan.lock[other]):
                masked = self.until[other] > iteration
                estimate = plan.rent_change(-1, other) - self.gain[other]
                if estimate < best[masked][0]:
                    best[masked] = (estimate, -1, other)
                share = min(1.0, plan.capacity[other] / (self.units[other] or 1))
                estimate = loss - self.saving[other] * share - (
                    self.gain[other] - self.own_gain[other])
                estimate += plan.rent_change(focus, other) if may_close else INFINITY
                if estimate < best[masked | kept][0]:
                    best[masked | kept] = (estimate, focus, other)
            self.saving[other] = self.own_gain[other] = self.units[other] = 0
        while self.met.size:
            take_last(self.met)
        plan.evaluations += count
        plan.work += LIST_WORK + count // SIMPLE_PER_WORK
        return best[0], best[1]

    def any_closed(self, index_t centre, int trials):
        """Of a few closed warehouses near the stores of `centre`, that of most gain; or -1."""
        cdef Assignment plan = self.plan
        check_index(centre, plan.warehouses)
        recount(self, plan)
        cdef index_t store, other, best = -1, _trial, _position
        cdef index_t nearby = min(plan.width, 1 + NEARBY * plan.warehouses // plan.opened.size)
        for _trial in range(trials if plan.count[centre] else 0):
            store = plan.first[centre]
            for _position in range(random_below(&plan.seed, plan.count[centre])):
                store = plan.following[store]
            other = plan.near[store, random_below(&plan.seed, nearby)]
            if plan.horizon[store] <= plan.rate[store] and random_below(&plan.seed, 2):
                other = random_below(&plan.seed, plan.warehouses)
            if other >= 0 and not (is_open(plan, other) or plan.lock[other]) and (
                    best < 0 or self.gain[other] - plan.fixed_cost[other]
                    > self.gain[best] - plan.fixed_cost[best]):
                best = other
        plan.work += trials * (1 + plan.count[centre] // LIGHT_PER_WORK)
        return best

    def any_spare(self, int trials):
        """Of a few open warehouses, the one that seems to lose least by closing."""
        cdef Assignment plan = self.plan
        cdef index_t best = -1, warehouse, store, _trial
        cdef double least = INFINITY, loss, rate
        for _trial in range(trials):
            warehouse = plan.opened.members[random_below(&plan.seed, plan.opened.size)]
            loss, store = -plan.fixed_cost[warehouse], plan.first[warehouse]
            while store >= 0 and trials > 1:
                plan.best_refuge(store, warehouse, &rate)
                loss += plan.demand[store] * (rate - plan.rate[store])
                store = plan.following[store]
            if loss < least or best < 0:
                best, least = warehouse, loss
        return best

    def apply(self, index_t closing, index_t opening):
        """Close one warehouse and open another; either may be -1. False if that is not allowed.

        The stores of the one go where they cost least, and the other takes those that gain by it.
        """
        cdef Assignment plan = self.plan
        check_index(closing + 1, plan.warehouses + 1)
        check_index(opening + 1, plan.warehouses + 1)
        if (closing >= 0 and (plan.lock[closing] or not is_open(plan, closing))
                or opening >= 0 and (plan.lock[opening] or is_open(plan, opening))
                or not plan.opened.size + (opening >= 0) - (closing >= 0)
                or closing == opening or plan.rent_change(closing, opening) == INFINITY):
            return False
        if closing >= 0:
            empty(self, plan, closing, opening)
        if opening >= 0:
            attract(self, plan, opening)
        return True


cdef inline void add_gains(
    double* gain, const matrix_t* row, index_t count, double demand, double before, double now
) noexcept nogil:
    cdef index_t warehouse, first = 0, end
    while first < count:
        end = min(count, first + ROW_BLOCK)
        if end - first < ROW_BLOCK or least_of_block(row + first) < max(before, now):
            for warehouse in range(first, end):
                gain[warehouse] += demand * (
                    max(0.0, now - row[warehouse]) - max(0.0, before - row[warehouse]))
        first = end


cdef void recount(Swapper self, Assignment plan) noexcept nogil:
    """Bring the gains up to date with the stores that have moved."""
    cdef index_t store, rank
    cdef double before, now, demand, cost
    while plan.moved.size:
        store = take_last(plan.moved)
        before, now, demand = self.counted[store], plan.rate[store], plan.demand[store]
        self.counted[store], rank = now, 0
        if before == now:
            continue
        if max(before, now) <= plan.horizon[store]:
            while rank < plan.width and plan.near_cost[store, rank] < max(before, now):
                cost = plan.near_cost[store, rank]
                self.gain[plan.near[store, rank]] += demand * (
                    max(0.0, now - cost) - max(0.0, before - cost))
                rank += 1
            plan.work += 1 + rank // LIGHT_PER_WORK
            continue
        if plan.has_int_costs:
            add_gains(&self.gain[0], &plan.int_cost[store, 0], plan.shortage, demand, before, now)
        else:
            add_gains(&self.gain[0], &plan.real_cost[store, 0], plan.shortage, demand, before, now)
        plan.work += 1 + plan.warehouses // CELLS_PER_WORK


cdef inline void add_savings(
    Swapper self, const matrix_t* row, index_t count, double demand, double own, double second
) noexcept nogil:
    cdef double* saving = &self.saving[0]
    cdef double* own_gain = &self.own_gain[0]
    cdef double* units = &self.units[0]
    cdef index_t warehouse, first = 0, end
    cdef double cost
    while first < count:
        end = min(count, first + ROW_BLOCK)
        if end - first < ROW_BLOCK or least_of_block(row + first) < second:
            for warehouse in range(first, end):
                cost = row[warehouse]
                saving[warehouse] += demand * max(0.0, second - cost)
                own_gain[warehouse] += demand * max(0.0, min(own, second) - cost)
                units[warehouse] += demand * (cost < second)
        first = end


cdef double survey(Swapper self, Assignment plan, index_t focus) noexcept nogil:
    """Note what each warehouse would save the focus's stores. Returns their loss without it."""
    cdef index_t store = plan.first[focus], rank, other
    cdef double loss = -plan.weight[focus] * violation_at(plan, focus)
    cdef double own, second, demand, cost
    self.met_all = self.exact and plan.count[focus] > plan.warehouses // max(1, plan.count[focus])
    while store >= 0:
        own, demand, rank = plan.rate[store], plan.demand[store], 0
        plan.best_refuge(store, focus, &second)
        second = barred_rate(plan, store) if second == INFINITY else second
        loss += demand * (second - own)
        if second <= plan.horizon[store]:
            while rank < plan.width and plan.near_cost[store, rank] < second:
                other, cost = plan.near[store, rank], plan.near_cost[store, rank]
                if not self.units[other]:
                    put_in(self.met, other)
                self.saving[other] += demand * (second - cost)
                self.own_gain[other] += demand * max(0.0, own - cost)
                self.units[other] += demand
                rank += 1
            plan.work += 1 + rank // LIGHT_PER_WORK
        else:
            self.met_all = True
            if plan.has_int_costs:
                add_savings(self, &plan.int_cost[store, 0], plan.shortage, demand, own, second)
            else:
                add_savings(self, &plan.real_cost[store, 0], plan.shortage, demand, own, second)
            plan.work += 1 + plan.warehouses // CELLS_PER_WORK
        store = plan.following[store]
    return loss


cdef int empty(Swapper self, Assignment plan, index_t closing, index_t opening) except -1:
    """Move the stores out, those with most to lose first."""
    cdef Item* offers = self.offers.at
    cdef index_t store = plan.first[closing], count = 0, position, refuge
    cdef double second, rate
    while store >= 0:
        offers[count] = Item(plan.demand[store], 0, 0, store)
        if opening >= 0:
            rate = min(unit_cost(plan, store, opening), barred_rate(plan, store))
            plan.best_refuge(store, closing, &second)
            offers[count].gain = min(second, barred_rate(plan, store)) - rate
        count += 1
        store = plan.following[store]
    self.offers.sort(count)
    for position in range(count):
        store = offers[position].tag
        refuge = plan.best_refuge(store, closing, &second)
        if opening >= 0 and (refuge < 0 or second > unit_cost(plan, store, opening) + (
                plan.weight[opening] * burden(plan, store, opening) / plan.demand[store])):
            refuge = opening
        plan.move(store, refuge)
    return 0


cdef inline bint offer(
    Assignment plan, Item* item, index_t store, double rate
) noexcept nogil:
    cdef index_t home = plan.home[store]
    item[0] = Item(plan.rate[store] - rate, 0, 0, store)
    if violation_at(plan, home):
        item.gain += plan.weight[home] * relief(plan, store) / plan.demand[store]
    return item.gain > 0


cdef int attract(Swapper self, Assignment plan, index_t opening) except -1:
    """Let in the stores that gain and fit, those that gain most per unit first."""
    cdef Item* offers = self.offers.at
    cdef index_t count = 0, position, store, first = plan.listed_start[opening]
    for position in range(first, plan.listed_start[opening + 1]):
        store = plan.listed_store[position]
        if plan.listed_cost[position] < plan.rate[store]:
            count += offer(plan, offers + count, store, plan.listed_cost[position])
    for position in range(plan.remote.size):
        store = plan.remote.members[position]
        count += offer(plan, offers + count, store, unit_cost(plan, store, opening))
    for position in range(max(0, plan.violated.size - MAX_RELIEVED), plan.violated.size):
        store = plan.first[plan.violated.members[position]]
        while store >= 0:
            count += offer(plan, offers + count, store, unit_cost(plan, store, opening))
            store = plan.following[store]
    plan.work += LIST_WORK + count + plan.remote.size // HEAVY_PER_WORK + (
        plan.listed_start[opening + 1] - first) // SIMPLE_PER_WORK
    self.offers.sort(count)
    for position in range(count):
        store = offers[position].tag
        if plan.home[store] != opening and not burden(plan, store, opening) and (
                unit_cost(plan, store, opening) < plan.rate[store] or relief(plan, store)):
            plan.move(store, opening)
    return 0
