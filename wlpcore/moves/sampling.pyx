"""Drawing random moves near a centre."""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t

from wlpcore.base.arcscan cimport BLOCK, lowest_bit
from wlpcore.base.common cimport (
    check_index,
    goods_t,
    index_t,
    mask_t,
    money_t,
    random_below,
    random_fraction,
)
from wlpcore.base.work cimport DRAW_WORK
from wlpcore.flow.state cimport State, begin_call, breaches, count_flip, drawn_arcs, has_work_left
from wlpcore.moves.ejection cimport estimate_ejection
from wlpcore.moves.evaluator cimport new_move

cdef enum:
    MAX_FLIPS = 4      # warehouses
    ATTEMPTS = 8       # at a move
    PARTNER_ATTEMPTS = 60    # at a warehouse

    # One in so many ...
    CENTRE_ODDS = 3    # moves starts at the centre itself
    SINGLE_ODDS = 5    # flips has one warehouse
    GIFT_ODDS = 3      # handovers asks for no warehouse in return


@cython.final
cdef class Sampler:
    """Random flips and ejections for one state.

    `neighbours` has a row of warehouses per warehouse, ending in -1 if short. `appeal[w, o]`, in
    0..1, is how readily to flip warehouse `w` when closed (`o` = 0) or open (1); 0 locks it.
    """

    def __init__(self, State state not None, neighbours, appeal, uint64_t seed):
        warehouses = state.network.warehouses
        if len(neighbours) != warehouses or np.max(neighbours) >= warehouses:
            raise ValueError("need a row of neighbours per warehouse")
        self.state, self.seed, self.neighbours = state, seed, neighbours
        self.neighbour_count = np.sum(neighbours >= 0, axis=1).astype(np.int32)
        self.scratch = np.zeros(state.network.stores + 1, np.int32)
        self.hands_over = True
        if np.shape(appeal) != (warehouses, 2):
            raise ValueError("need two appeals per warehouse")
        self.appeal = np.array(appeal, float, order="C")
        self.nearby_appeal = np.sqrt(self.appeal)

    cdef inline bint accepts(self, index_t warehouse) noexcept nogil:
        return (random_fraction(&self.seed)
                < self.nearby_appeal[warehouse, self.state.is_open[warehouse]])

    cdef inline index_t neighbour(self, index_t warehouse) noexcept nogil:
        if not self.neighbour_count[warehouse]:
            return random_below(&self.seed, self.state.network.warehouses)
        return self.neighbours[
            warehouse, random_below(&self.seed, self.neighbour_count[warehouse])]

    cdef inline index_t near(self, index_t centre) noexcept nogil:
        return self.neighbour(centre) if random_below(&self.seed, CENTRE_ODDS) else centre

    cdef inline goods_t capacity_change(self, index_t warehouse) noexcept nogil:
        return (1 - 2 * self.state.is_open[warehouse]) * self.state.network.capacity[warehouse]

    cdef inline bint fits(self, goods_t change) noexcept nogil:
        """Whether the flips that are counted may be made, with so much more capacity."""
        return not breaches(self.state) and (
            not self.keep_capacity or self.state.excess[self.state.network.warehouses] > 0
            or self.state.open_capacity + change >= self.state.network.total_demand)

    cdef inline bint suits(self, index_t warehouse, goods_t change) noexcept nogil:
        """Whether its flip mends a limit that the others break, or else offsets their capacity."""
        cdef index_t before = breaches(self.state), after
        if not before:
            return not change or (change > 0) == self.state.is_open[warehouse]
        count_flip(self.state, warehouse, 1)
        after = breaches(self.state)
        count_flip(self.state, warehouse, -1)
        return after < before

    cdef inline bint appeals(self, index_t warehouse) noexcept nogil:
        return random_fraction(&self.seed) < self.appeal[warehouse, self.state.is_open[warehouse]]

    def next_centre(self, bint by_appeal):
        """A random warehouse; if `by_appeal`, mostly one that is worth flipping."""
        cdef index_t centre = 0, _attempt
        for _attempt in range(PARTNER_ATTEMPTS):
            centre = random_below(&self.seed, self.state.network.warehouses)
            if not by_appeal or self.appeals(centre):
                break
        return centre

    def flip(self, index_t centre):
        """Open or close up to four warehouses, their capacities offsetting; or None."""
        check_index(centre, self.state.network.warehouses)
        cdef index_t[MAX_FLIPS] flips
        cdef index_t count, wanted, other, position, _attempt, _partner
        cdef goods_t change
        cdef bint fits
        for _attempt in range(ATTEMPTS):
            self.state.work += DRAW_WORK
            flips[0] = self.near(centre)
            if not self.accepts(flips[0]):
                continue
            count, change = 1, self.capacity_change(flips[0])
            count_flip(self.state, flips[0], 1)
            wanted = 1 + (1 + random_below(&self.seed, SINGLE_ODDS)) // 2
            for _partner in range(PARTNER_ATTEMPTS):
                if count == MAX_FLIPS or (count >= wanted and self.fits(change)):
                    break
                self.state.work += 1
                other = self.neighbour(flips[random_below(&self.seed, count)])
                position = 0
                while position < count and flips[position] != other:
                    position += 1
                if position == count and self.suits(other, change) and self.accepts(other):
                    flips[count] = other
                    count += 1
                    change += self.capacity_change(other)
                    count_flip(self.state, other, 1)
            fits = self.fits(change)
            for position in range(count):
                count_flip(self.state, flips[position], -1)
            if fits:
                return new_move(
                    tuple([flips[position] for position in range(count)]),
                    self.inheritance(flips, count))
        return None

    cdef tuple inheritance(self, const index_t* flips, index_t count):
        """Now and then, pins that keep an opening warehouse for the twins of a closing one."""
        cdef index_t opening, closing, arc
        pins = []
        for opening in range(count if self.state.network.has_twins and self.hands_over else 0):
            closing = flips[random_below(&self.seed, count)]
            if self.state.is_open[closing] and not self.state.is_open[flips[opening]]:
                arc = self.twins_arc(closing, flips[opening])
                if arc >= 0:
                    pins.append(arc)
        return tuple(pins)

    cdef index_t twins_arc(self, index_t source, index_t target) noexcept nogil:
        """The leading arc into `target` of some twins that `source` supplies, or -1."""
        cdef index_t arc, first, _attempt
        for _attempt in range(min(<index_t>ATTEMPTS, self.state.member_count[source])):
            first = -self.state.network.width & self.state.member[
                self.state.network.in_start[source]
                + random_below(&self.seed, self.state.member_count[source])]
            for arc in range(first, first + self.state.network.width):
                if self.state.network.head[arc] == target and self.state.network.has_company[arc]:
                    return self.state.network.leader[arc]
        return -1

    cdef object handover(self, index_t arc):
        """Give a warehouse to a store's twins; mostly, those that lose it get the store's own."""
        cdef State state = self.state
        cdef index_t home = state.network.head[state.first_supply[arc >> state.network.arc_bits]]
        cdef index_t other = -1
        if self.hands_over and home < state.network.warehouses and random_below(
                &self.seed, GIFT_ODDS):
            other = self.twins_arc(state.network.head[arc], home)
        arc = state.network.leader[arc]
        if other >= 0 and state.blocked[other]:
            return new_move((), (arc, other))
        return new_move((), (arc,))

    def ejection(self, index_t centre, money_t max_estimate):
        """Put a store into a warehouse where rivals block it; or None."""
        cdef State state = self.state
        check_index(centre, state.network.warehouses)
        cdef index_t warehouse, first, count, arc, position, _attempt
        cdef mask_t mask
        begin_call(state)
        for _attempt in range(ATTEMPTS // 2):
            warehouse = self.near(centre)
            first = state.network.in_start[warehouse]
            count = 0
            while state.is_open[warehouse] and first < state.network.in_start[warehouse + 1]:
                mask = drawn_arcs(state, warehouse, first, state.price[warehouse], 1)
                while mask:
                    self.scratch[count] = state.network.in_arc[first + lowest_bit(mask)]
                    count += state.blocked[self.scratch[count]] > 0
                    mask &= mask - 1
                first += BLOCK
            while count and has_work_left(state):
                position = random_below(&self.seed, count)
                arc = self.scratch[position]
                if state.network.has_company[arc]:
                    return self.handover(arc)
                if estimate_ejection(state, arc) < max_estimate:
                    return new_move((), (arc,))
                count -= 1
                self.scratch[position] = self.scratch[count]
        return None
