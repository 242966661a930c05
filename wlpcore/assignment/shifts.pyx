"""Shifts of one store to another warehouse, and exchanges of two.

Moves are chosen by their cost plus each warehouse's weighted violation. Weights rise where a
violation lasts, and fall where there is none.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from wlpcore.assignment.state cimport (
    Assignment,
    burden,
    closed_by,
    faults_of,
    is_open,
    relief,
    rivals_at,
    spill,
    take_last,
    unit_cost,
    violation_at,
)
from wlpcore.base.common cimport check_index, goods_t, index_t, random_below
from wlpcore.base.conflicts cimport kinds_clash
from wlpcore.base.work cimport HEAVY_PER_WORK, LIST_WORK, OFFERS_PER_WORK, SIMPLE_PER_WORK

cdef enum:
    FOCUS_WORK = 500        # after which the search at one warehouse ends with what it has
    SEARCH_WORK = 300000    # likewise, over all warehouses that have changed
    WEIGHT_RANGE = 10000    # times below its first value may a weight fall
    NEW_HOMES = 16          # of its nearest warehouses, which a store may open to mend a violation
    PARTNERS_PER_WORK = 32  # that a bound rules out

cdef double MAX_WEIGHT = 3    # penalty weights
cdef double FALL = 0.85       # of a weight, per search at its warehouse without any violation
cdef double ROUNDING = 1e-12  # of the cost


cdef struct Shift:
    double score       # its change of cost and of weighted violation
    double change      # of the plan's value
    index_t store      # or -1 for no move
    index_t target
    index_t partner    # that comes back in exchange, or -1


# A store that might come to the warehouse at hand in an exchange.
cdef struct Partner:
    double cost        # the change
    goods_t demand
    index_t store
    index_t kind
    int rivals         # that it would meet
    int faults         # that it would take from its home
    bint is_masked


@cython.final
cdef class Shifter:
    """The driver's mask keeps each store out of `barred[store]` before iteration `until[store]`."""

    cdef Assignment plan
    cdef const index_t[::1] barred
    cdef const int64_t[::1] until
    cdef int64_t iteration
    cdef Shift[2] best                  # of the free moves, and of the masked
    cdef index_t focus
    cdef public double rise             # of a violated warehouse's weight, per search there
    cdef double min_weight
    cdef int focus_work
    cdef index_t[::1] exits
    cdef Partner* partners              # by warehouse, each from its `first_partner` on
    cdef object room                    # that holds them
    cdef index_t partner_count
    cdef index_t[::1] first_partner
    cdef double[::1] least_return       # per warehouse: the least cost among its partners
    cdef int64_t[::1] listed_in         # per warehouse: the search that listed its partners
    cdef int64_t searches

    def __init__(self, Assignment plan not None, barred, until):
        if not len(barred) == len(until) == plan.stores:
            raise ValueError("need a mask per store")
        self.plan, self.barred, self.until, self.rise = plan, barred, until, 1
        self.exits, self.first_partner = np.zeros((2, plan.warehouses + 1), np.int32)
        self.least_return = np.zeros(plan.warehouses)
        self.listed_in = np.zeros(plan.warehouses, np.int64)
        cdef int64_t[::1] room = np.zeros(plan.stores * sizeof(Partner) // 8 + 1, np.int64)
        self.room, self.partners = room, <Partner*>&room[0]
        self.best[0].store = self.best[1].store = -1

    def reset(self, double rate):
        """Give the weights their first value, from a typical cost per unit."""
        self.plan.weight[:] = rate
        self.min_weight = rate / WEIGHT_RANGE

    def search(self, int64_t iteration, index_t centre, int focus_work=FOCUS_WORK):
        """Find the best free move and the best masked one.

        That is at a violated warehouse; or else where a change has left something to gain; or else
        at `centre`, unless that is -1. Returns the value after the masked move if that is the
        better, and otherwise infinity; None if there is nowhere to look.
        """
        cdef Assignment plan = self.plan
        check_index(centre + 1, plan.warehouses + 1)
        self.iteration, self.focus_work = iteration, focus_work
        cdef long long last_work = plan.work + SEARCH_WORK
        if plan.violated.size:
            self.focus = plan.violated.members[plan.violated.size - 1 - random_below(
                &plan.seed, 1 + random_below(&plan.seed, plan.violated.size))]
            plan.weight[self.focus] = min(
                MAX_WEIGHT * plan.penalty_weight, plan.weight[self.focus] * self.rise)
            search_at(self, plan, INFINITY)
        else:
            self.best[0].store = self.best[1].store = -1
            while plan.unsettled.size and self.best[0].store < 0 and plan.work < last_work:
                self.focus = take_last(plan.unsettled)
                ease(self, plan)
                search_at(self, plan, -ROUNDING * plan.cost)
            if self.best[0].store < 0:
                if centre < 0:
                    return None
                self.focus = centre
                ease(self, plan)
                search_at(self, plan, INFINITY)
        if self.best[1].store < 0 or self.best[1].score >= self.best[0].score:
            return INFINITY
        return plan.cost + plan.penalty_weight * plan.violation + self.best[1].change

    def commit(self, bint masked):
        """Make one of the two moves. Returns each store that moved, with the warehouse it left."""
        cdef Assignment plan = self.plan
        cdef Shift shift = self.best[masked]
        self.best[0].store = self.best[1].store = -1
        if shift.store < 0:
            return ()
        cdef index_t source = plan.home[shift.store]
        plan.move(shift.store, shift.target)
        if shift.partner < 0:
            return ((shift.store, source),)
        plan.move(shift.partner, source)
        return (shift.store, source), (shift.partner, shift.target)


cdef inline void ease(Shifter self, Assignment plan) noexcept nogil:
    plan.weight[self.focus] = max(
        self.min_weight, min(MAX_WEIGHT * plan.penalty_weight, plan.weight[self.focus] * FALL))


cdef inline bint is_masked(Shifter self, index_t store, index_t target) noexcept nogil:
    return self.until[store] > self.iteration and (
        self.barred[store] == target or self.barred[store] < 0)


cdef void search_at(Shifter self, Assignment plan, double bound) noexcept nogil:
    """The best moves below `bound` that take a store from the focus, or bring it one."""
    cdef index_t source = self.focus, store = plan.first[source], _turn
    cdef long long last_work = plan.work + self.focus_work
    self.best[0] = self.best[1] = Shift(bound, 0, -1, -1, -1)
    self.searches += 1
    self.partner_count = 0
    plan.work += LIST_WORK + plan.count[source] // HEAVY_PER_WORK
    if not is_open(plan, source):
        return
    if not violation_at(plan, source):
        try_entries(self, plan, source)
    for _turn in range(random_below(&plan.seed, plan.count[source])):
        store = plan.following[store]
    for _turn in range(plan.count[source]):
        if plan.work > last_work:
            break
        try_exits(self, plan, store, source)
        store = plan.following[store] if plan.following[store] >= 0 else plan.first[source]


cdef inline void try_shift(
    Shifter self, Assignment plan, index_t store, index_t target, double rate
) noexcept nogil:
    cdef index_t source = plan.home[store]
    cdef index_t closing = closed_by(plan, store), opening = -1 if is_open(plan, target) else target
    cdef double cost = plan.demand[store] * (rate - plan.rate[store])
    if max(closing, opening) >= 0:
        cost += plan.rent_change(closing, opening)
    cdef goods_t added = burden(plan, store, target), removed = relief(plan, store)
    cdef double score = cost + plan.weight[target] * added - plan.weight[source] * removed
    cdef bint masked = is_masked(self, store, target)
    if score < self.best[masked].score:
        self.best[masked] = Shift(
            score, cost + plan.penalty_weight * (added - removed), store, target, -1)


cdef void try_entries(Shifter self, Assignment plan, index_t target) noexcept nogil:
    cdef index_t position, store, first = plan.listed_start[target]
    cdef index_t count = plan.listed_start[target + 1] - first
    cdef index_t tried = 0
    cdef double rate
    for position in range(first, first + count):
        store = plan.listed_store[position]
        if plan.listed_cost[position] < plan.rate[store]:
            tried += 1
            try_shift(self, plan, store, target, plan.listed_cost[position])
    for position in range(plan.remote.size):
        store = plan.remote.members[position]
        rate = unit_cost(plan, store, target)
        if rate < plan.rate[store]:
            try_shift(self, plan, store, target, rate)
    plan.work += count // SIMPLE_PER_WORK + (tried + plan.remote.size) // HEAVY_PER_WORK


cdef void try_exits(Shifter self, Assignment plan, index_t store, index_t source) noexcept nogil:
    cdef goods_t demand = plan.demand[store], removed = relief(plan, store)
    cdef double rate, gain = plan.weight[source] * removed
    cdef index_t position, target, count, _turn
    if violation_at(plan, source) and not removed:
        return
    if closed_by(plan, store) >= 0:
        gain -= plan.rent_change(source, -1)
    if self.best[0].score == INFINITY:
        target = plan.best_refuge(store, source, &rate)
        if target >= 0 and unit_cost(plan, store, target) < INFINITY:
            try_shift(self, plan, store, target, unit_cost(plan, store, target))
    if removed:
        for position in range(min(plan.width, <index_t>NEW_HOMES)):
            target = plan.near[store, position]
            if target >= 0 and not is_open(plan, target):
                try_shift(self, plan, store, target, unit_cost(plan, store, target))
        plan.work += NEW_HOMES // HEAVY_PER_WORK
    # A partner may win back up to the weight, which acts as the price of room.
    rate = plan.rate[store] + (self.best[0].score + gain) / demand + plan.weight[source]
    count = plan.list_open(store, rate, &self.exits[0])
    position = random_below(&plan.seed, count)
    plan.evaluations += count
    plan.work += count // 2
    for _turn in range(count):
        position = position - 1 if position else count - 1
        target = self.exits[position]
        rate = unit_cost(plan, store, target)
        if demand * (rate - plan.rate[store] - plan.weight[source]) - gain < self.best[0].score:
            try_shift(self, plan, store, target, rate)
            if burden(plan, store, target) or violation_at(plan, source):
                try_exchanges(self, plan, store, target, demand * (rate - plan.rate[store]))


cdef inline void list_partners(Shifter self, Assignment plan, index_t target) noexcept nogil:
    cdef index_t source = self.focus, store = plan.first[target], kind
    cdef double least = INFINITY, cost
    self.listed_in[target], self.first_partner[target] = self.searches, self.partner_count
    while store >= 0:
        cost = plan.demand[store] * (unit_cost(plan, store, source) - plan.rate[store])
        least, kind = min(least, cost), plan.conflicts.kind[store]
        self.partners[self.partner_count] = Partner(
            cost, plan.demand[store], store, kind, rivals_at(plan, source, kind),
            faults_of(plan, store), is_masked(self, store, source))
        self.partner_count += 1
        store = plan.following[store]
    self.least_return[target] = least
    plan.work += plan.count[target] // 2


cdef inline void try_exchanges(
    Shifter self, Assignment plan, index_t store, index_t target, double cost
) noexcept nogil:
    cdef index_t source = self.focus, kind = plan.conflicts.kind[store], position
    cdef int faults = faults_of(plan, store), rivals = rivals_at(plan, target, kind), mutual
    cdef double ours = plan.weight[source], theirs = plan.weight[target], score
    cdef double hope = cost - ours * relief(plan, store) - theirs * violation_at(plan, target)
    hope += theirs * plan.fault_units * max(0, rivals - 1)
    if hope - ours * plan.demand[store] >= self.best[0].score:
        return
    if self.listed_in[target] != self.searches:
        list_partners(self, plan, target)
    if hope + self.least_return[target] >= self.best[0].score:
        return
    cdef const Partner* partners = self.partners + self.first_partner[target]
    cdef const Partner* partner
    cdef goods_t here, there, moved
    cdef bint barred = is_masked(self, store, target), masked
    cdef index_t tried = 0
    for position in range(plan.count[target]):
        partner = partners + position
        if hope + partner.cost >= self.best[0].score:
            continue
        tried += 1
        mutual = kinds_clash(plan.conflicts, kind, partner.kind)
        moved = plan.demand[store] - partner.demand
        here = spill(plan, source, -moved) + plan.fault_units * (
            max(0, partner.rivals - mutual) - faults)
        there = spill(plan, target, moved) + plan.fault_units * (
            max(0, rivals - mutual) - partner.faults)
        score = cost + partner.cost + ours * here + theirs * there
        masked = barred | partner.is_masked
        if score < self.best[masked].score and (moved or kind != partner.kind or score):
            self.best[masked] = Shift(
                score, cost + partner.cost + plan.penalty_weight * (here + there), store, target,
                partner.store)
    plan.evaluations += tried
    plan.work += plan.count[target] // PARTNERS_PER_WORK + tried // OFFERS_PER_WORK
