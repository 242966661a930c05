"""Moves of whole stores, for single sourcing.

A *shift* moves one store, and a *double shift* also moves another out of its way; one that ends
where it began is an exchange. They work on a state of their own, whose warehouses may be overloaded
at a penalty. A split flow guides it, with its open warehouses, conflict decisions and prices.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from wlpcore.base.common cimport check_index, flag_t, goods_t, index_t, money_t, random_fraction
from wlpcore.base.conflicts cimport clash
from wlpcore.base.items cimport Item, Items
from wlpcore.base.work cimport LIGHT_PER_WORK, LIST_WORK, OFFERS_PER_WORK, SIMPLE_PER_WORK
from wlpcore.flow.network cimport Network
from wlpcore.flow.state cimport SHIP, State, arc_rate, gather, toggle

cdef enum:
    ARCS_PER_STORE = 8    # at most, among a region's options
    MAX_OPTIONS = 6000
    EXITS_PER_CONTEST = 3   # one exit in so many may lead to a rival

cdef double RISE = 1.15, FALL = 0.85    # of a penalty, per iteration
cdef double MAX_PENALTY = 1e30          # against overflow
cdef double MAX_EASING = 100            # times below its first value falls a penalty
cdef double MIN_LOSS = 0.02             # of the first penalty: added to an exit's loss per unit
cdef double MIN_NOISE = 0.4             # that loss is scaled by this, plus up to 1


cdef struct Shift:
    index_t arc
    index_t origin       # the arc that the store leaves
    index_t source
    index_t target
    index_t following    # the next shift out of the same warehouse, or -1
    bint is_tabu
    goods_t units
    double cost
    double relief        # of the source's penalty, as a change
    double burden        # of the target's


@cython.final
cdef class Reassigner:
    """Walks within one region at a time. `expiry` has, per arc, the iteration that frees it."""

    cdef readonly State state
    cdef State guide
    cdef Network network
    cdef const int64_t[::1] expiry
    cdef uint64_t seed
    cdef Items ranking
    cdef Shift[MAX_OPTIONS] shifts
    cdef index_t[MAX_OPTIONS] options   # the arcs that moves may use
    cdef index_t[::1] region, first_shift, entries, queue
    cdef flag_t[::1] in_region, is_option, is_queued
    cdef double[::1] penalty            # per warehouse: on top of its price, per unit of overload
    cdef double regret
    cdef index_t size, option_count, shift_count, queued
    cdef readonly goods_t overload      # within the region
    cdef readonly long long evaluations
    cdef Py_ssize_t best_point          # in the journal

    def __init__(self, State guide not None, expiry, double regret, uint64_t seed):
        network = self.network = guide.network
        if len(expiry) != len(network.heads):
            raise ValueError("need an expiry per arc")
        self.guide, self.state = guide, State(network)
        self.expiry, self.regret, self.seed = expiry, regret, seed
        self.ranking = Items(ARCS_PER_STORE * network.stores)
        self.region, self.first_shift, self.entries = np.zeros(
            (3, network.warehouses + 1), np.int32)
        self.in_region = np.zeros(network.warehouses + 1, np.uint8)
        self.penalty = np.zeros(network.warehouses + 1)
        self.queue = np.zeros(network.stores, np.int32)
        self.is_queued = np.zeros(network.stores, np.uint8)
        self.is_option = np.zeros(len(expiry), np.uint8)

    def leave_region(self):
        """Start on a new region, as yet empty."""
        cdef index_t position
        for position in range(self.size):
            self.in_region[self.region[position]] = False
        for position in range(self.option_count):
            self.is_option[self.options[position]] = False
        self.size = self.option_count = self.overload = 0

    def follow(self, bint ripples):
        """Copy the guide's changes since its checkpoint, each store to its main supplier.

        Without `ripples`, only those at the warehouses that it flipped. The warehouses concerned
        join the region.
        """
        cdef State state = self.state, guide = self.guide
        cdef index_t warehouse, position, arc, store, done = 0
        cdef Py_ssize_t entry
        if guide.unserved:
            raise ValueError("the guide must serve every store")
        for entry in range(guide.journal_size):
            arc = guide.journal[entry].index
            if guide.journal[entry].kind == SHIP and (
                    ripples or state.is_open[self.network.head[arc]]
                    != guide.is_open[self.network.head[arc]]):
                enqueue(self, arc)
        for warehouse in range(self.network.warehouses):
            if state.is_open[warehouse] != guide.is_open[warehouse]:
                toggle(state, warehouse)
                join_region(self, warehouse)
                for position in range(state.member_count[warehouse]):
                    enqueue(self, state.member[self.network.in_start[warehouse] + position])
        while done < self.queued:
            store = self.queue[done]
            done += 1
            arc = main_arc(guide, store)
            if not state.flow[arc]:
                warehouse = self.network.head[arc]
                join_region(self, state.home[store].node)
                join_region(self, warehouse)
                gather(state, arc)
                # The guide has its rivals elsewhere.
                for position in range(state.member_count[warehouse] * (state.blocked[arc] > 0)):
                    arc = state.member[self.network.in_start[warehouse] + position]
                    if clash(self.network.conflicts, store, arc >> self.network.shift):
                        enqueue(self, arc)
        for position in range(self.queued):
            self.is_queued[self.queue[position]] = False
        self.queued = 0
        state.work += guide.journal_size + self.network.warehouses // SIMPLE_PER_WORK
        state.forget_pending()

    def choose_options(self, index_t centre, index_t size, index_t exits):
        """Grow the region, or else `centre`, to `size` warehouses with `exits` ways out of each."""
        cdef index_t done = 0, warehouse, target, position, arc, taken, contested
        check_index(centre, self.network.warehouses)
        if not self.size:
            join_region(self, centre)
        while done < self.size:
            warehouse, taken, contested = self.region[done], 0, 0
            for position in range(self.size):
                self.entries[self.region[position]] = 0
            done += 1
            for position in range(rank_exits(self, self.state, warehouse)):
                if taken == exits or self.option_count + 2 > MAX_OPTIONS:
                    break
                arc = self.ranking.at[position].tag
                target = self.network.head[arc]
                if self.state.blocked[arc] and EXITS_PER_CONTEST * contested >= exits:
                    continue
                if self.size < size:
                    join_region(self, target)
                # The cheapest ways out may all lead to one warehouse that is just as full.
                if self.in_region[target] and 2 * self.entries[target] < exits:
                    self.entries[target] += 1
                    contested += self.state.blocked[arc]
                    add_option(self, arc)
                    add_option(self, self.state.first_supply[arc >> self.network.shift])
                    taken += 1
        self.overload = 0
        for position in range(self.size):
            self.overload += max(0, self.state.excess[self.region[position]])
            self.penalty[self.region[position]] = self.regret
        self.mark()

    def move(self, int64_t iteration, money_t aspiration):
        """Make the best move, and return the arcs that it left; none if there is no move.

        A tabu move is admitted if it leaves no overload and a cost below `aspiration`.
        """
        cdef State state = self.state
        cdef Shift* first
        cdef Shift* second
        list_shifts(self, state, iteration)
        first, second = best_move(self, state, aspiration - state.cost)
        left = []
        if first:
            self.overload = overload_after(self, state, first, second)
            gather(state, first.arc)
            left.append(first.origin)
        if second:
            gather(state, second.arc)
            left.append(second.origin)
        adapt_penalties(self, state)
        state.forget_pending()
        state.check_memory()
        return left

    cpdef mark(self):
        """Remember the present point of the walk."""
        self.best_point = self.state.journal_size

    def return_to_mark(self):
        """End the walk."""
        self.state.undo(self.best_point)
        self.leave_region()


cdef inline void join_region(Reassigner self, index_t warehouse) noexcept nogil:
    if self.state.is_open[warehouse] and not self.in_region[warehouse] and (
            warehouse < self.network.warehouses):
        self.in_region[warehouse], self.region[self.size] = True, warehouse
        self.entries[warehouse] = 0
        self.size += 1


cdef inline void enqueue(Reassigner self, index_t arc) noexcept nogil:
    cdef index_t store = arc >> self.network.shift
    if not self.is_queued[store]:
        self.is_queued[store], self.queue[self.queued] = True, store
        self.queued += 1


cdef inline void add_option(Reassigner self, index_t arc) noexcept nogil:
    if not self.is_option[arc]:
        self.is_option[arc], self.options[self.option_count] = True, arc
        self.option_count += 1


cdef inline index_t main_arc(State state, index_t store) noexcept nogil:
    cdef index_t best = state.first_supply[store], arc = state.next_supply[best]
    while arc >= 0:
        best = arc if state.flow[arc] > state.flow[best] else best
        arc = state.next_supply[arc]
    return best


cdef index_t rank_exits(Reassigner self, State state, index_t warehouse) noexcept nogil:
    """The arcs on which the warehouse's stores could leave, the cheapest at the prices first."""
    cdef index_t start = state.network.in_start[warehouse], position, origin, arc, first, taken
    cdef index_t count = 0
    cdef double loss
    for position in range(start, start + state.member_count[warehouse]):
        origin, taken = state.member[position], 0
        first = origin & -state.network.width
        for arc in range(first, first + state.network.width - 1):
            # One rival may be moved out of the way, but not a crowd of twins.
            if state.is_open[state.network.head[arc]] and arc != origin and (
                    state.network.head[arc] < state.network.warehouses
                    and state.blocked[arc] <= (not state.network.has_company[arc])):
                loss = (arc_rate(self.guide, arc) - arc_rate(self.guide, origin)
                        + MIN_LOSS * self.regret) * <double>state.flow[origin]
                loss *= MIN_NOISE + random_fraction(&self.seed)
                self.ranking.at[count] = Item(-loss, 0, 0, arc)
                count += 1
                taken += 1
                if taken == ARCS_PER_STORE:
                    break
        state.work += 2 + state.network.width // LIGHT_PER_WORK
    self.ranking.sort(count)
    state.work += count >> 1
    return count


cdef inline double change(
    Reassigner self, State state, index_t warehouse, goods_t added
) noexcept nogil:
    """Of the warehouse's penalty, if its load grows by `added`."""
    return (self.guide.price[warehouse] + self.penalty[warehouse]) * spill(state, warehouse, added)


cdef inline goods_t spill(State state, index_t warehouse, goods_t added) noexcept nogil:
    return max(0, state.excess[warehouse] + added) - max(0, state.excess[warehouse])


cdef void list_shifts(Reassigner self, State state, int64_t iteration) noexcept nogil:
    cdef index_t position, arc, store, count = 0
    cdef Shift* shift
    for position in range(self.size):
        self.first_shift[self.region[position]] = -1
    for position in range(self.option_count):
        arc = self.options[position]
        if not state.flow[arc] and state.blocked[arc] < 2:
            store, shift = arc >> state.network.shift, &self.shifts[count]
            shift.arc, shift.origin = arc, state.first_supply[store]
            shift.source, shift.target = state.home[store].node, state.network.head[arc]
            shift.is_tabu, shift.units = self.expiry[arc] > iteration, state.network.demand[store]
            shift.cost = shift.units * <double>(state.network.cost[arc] - state.home[store].cost)
            shift.relief = change(self, state, shift.source, -shift.units)
            shift.burden = change(self, state, shift.target, shift.units)
            shift.following, self.first_shift[shift.source] = self.first_shift[shift.source], count
            count += 1
    self.shift_count = count
    state.work += LIST_WORK + count // OFFERS_PER_WORK


cdef (Shift*, Shift*) best_move(Reassigner self, State state, double aspiration) noexcept nogil:
    """A shift, and the second of a double shift if any. `aspiration` is a change of cost.

    While there is overload, the first must relieve some of it.
    """
    cdef (Shift*, Shift*) best = (NULL, NULL)
    cdef Shift* first
    cdef Shift* second
    cdef index_t position, other, tried = 0
    cdef double least = INFINITY, total
    for position in range(self.shift_count):
        first = &self.shifts[position]
        if self.overload and first.relief == 0:
            continue
        total = first.cost + first.relief + first.burden
        if total < least and is_admissible(self, state, first, NULL, aspiration):
            least, best = total, (first, <Shift*>NULL)
        other = self.first_shift[first.target] if first.burden or state.blocked[first.arc] else -1
        while other >= 0:
            second, other = &self.shifts[other], self.shifts[other].following
            tried += 1
            total = first.cost + second.cost + change(
                self, state, first.target, first.units - second.units)
            if second.target == first.source:
                total += change(self, state, first.source, second.units - first.units)
            else:
                total += first.relief + second.burden
            if total < least and is_admissible(self, state, first, second, aspiration):
                least, best = total, (first, second)
    self.evaluations += self.shift_count + tried
    state.work += tried // SIMPLE_PER_WORK
    return best


cdef bint is_admissible(
    Reassigner self, State state, const Shift* first, const Shift* second, double aspiration
) noexcept nogil:
    if not second:
        return not state.blocked[first.arc] and (not first.is_tabu or (
            first.cost < aspiration and not overload_after(self, state, first, second)))
    return is_clear(state, first, second) and is_clear(state, second, first) and (
        not (first.is_tabu or second.is_tabu) or (
            first.cost + second.cost < aspiration
            and not overload_after(self, state, first, second)))


cdef inline bint is_clear(State state, const Shift* shift, const Shift* other) noexcept nogil:
    """Whether the shift meets no rival, once the other has left."""
    return not state.blocked[shift.arc] or (
        other.source == shift.target
        and clash(state.network.conflicts, shift.arc >> state.network.shift,
                  other.arc >> state.network.shift)
        and not (state.network.has_twins and state.held[state.network.leader[other.origin]] > 1))


cdef inline goods_t overload_after(
    Reassigner self, State state, const Shift* first, const Shift* second
) noexcept nogil:
    cdef goods_t passed_on = second.units if second else 0
    cdef goods_t overload = self.overload + spill(state, first.target, first.units - passed_on)
    if not second or second.target == first.source:
        return overload + spill(state, first.source, passed_on - first.units)
    return overload + spill(state, first.source, -first.units) + spill(
        state, second.target, passed_on)


cdef void adapt_penalties(Reassigner self, State state) noexcept nogil:
    """Press on the overloaded warehouses; without any, ease all."""
    cdef index_t position, warehouse
    for position in range(self.size):
        warehouse = self.region[position]
        if state.excess[warehouse] > 0:
            self.penalty[warehouse] = min(MAX_PENALTY, self.penalty[warehouse] * RISE)
        elif not self.overload:
            self.penalty[warehouse] = max(
                self.regret / MAX_EASING, self.penalty[warehouse] * FALL)
