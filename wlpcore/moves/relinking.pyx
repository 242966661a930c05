"""Path relinking: moves that copy one patch from another solution, the guide.

At the relaxation's multipliers, a solution's cost is a constant plus a term per warehouse. The
terms of a patch estimate what copying it changes, and exactly so if it leaves no loose ends: goods
that the patch supplies in only one of the two solutions.
"""

import numpy as np

cimport cython
from libc.math cimport fabs

from wlpcore.base.common cimport check_index, flag_t, goods_t, index_t, random_below, rate_t
from wlpcore.base.work cimport COMPARISON_WORK, GUIDE_WORK, HEAVY_PER_WORK
from wlpcore.flow.state cimport State, count_flip
from wlpcore.moves.evaluator cimport new_move
from wlpcore.moves.sampling cimport Sampler

cdef enum:
    MAX_JUMPS = 3     # to further starts
    MAX_CUT = 4       # times smaller than was asked, unless the patch is complete
    OVERRUN = 8        # warehouses beyond twice the size, to balance capacity
    JUMP_ODDS = 4      # one in so many of those is reached by a jump


@cython.final
cdef class Relinker:
    """Relinking moves for a sampler's state, within its locks and its rules on capacity.

    An estimate grows by `loose_rate` per loose unit: those make for long repairs that seldom pay.
    """

    cdef Sampler sampler
    cdef State state
    cdef const rate_t[::1] multipliers
    cdef public double loose_rate

    # The guide:
    cdef const flag_t[::1] is_open
    cdef const index_t[::1] arcs          # by store, each from its `store_start` on
    cdef const index_t[::1] store_start
    cdef const index_t[::1] members       # the same by node, each from its `node_start` on
    cdef const index_t[::1] node_start
    cdef index_t[::1] flow

    cdef index_t[::1] patch              # the warehouses taken, and then those next to them
    cdef index_t count
    cdef flag_t[::1] in_patch
    cdef goods_t[::1] loose               # per store: how much more the guide's patch supplies

    def __init__(self, Sampler sampler not None, multipliers):
        self.sampler, self.state, self.multipliers = sampler, sampler.state, multipliers
        network = self.state.network
        if len(multipliers) != network.stores:
            raise ValueError("need a multiplier per store")
        self.patch = np.zeros(network.warehouses + 1, np.int32)
        self.in_patch = np.zeros(network.warehouses + 1, np.uint8)
        self.in_patch[network.warehouses] = True
        self.loose = np.zeros(network.stores, np.int64)
        self.follow(self.state.opened, *self.state.shipments())

    def follow(self, opened, arcs, amounts):
        """Take another guide, given as by `State.opened` and `State.shipments`."""
        network = self.state.network
        stores, heads = arcs >> network.arc_bits, network.heads[arcs]
        if len(opened) != network.warehouses or np.any(np.diff(stores, prepend=0) < 0):
            raise ValueError("need a flag per warehouse, and arcs in the order of their stores")
        flow = np.zeros(network.head.shape[0], np.int32)
        flow[arcs] = amounts
        self.is_open, self.arcs, self.flow = opened, arcs, flow
        # Numbers of 16 bits get numpy's radix sort.
        self.members = arcs[np.argsort(heads.astype(np.uint16), kind="stable")]
        self.store_start = _starts(stores, network.stores)
        self.node_start = _starts(heads, network.warehouses + 1)
        self.state.work += GUIDE_WORK + network.stores

    def differences(self):
        """The warehouses open in only one, and those using an arc it lacks."""
        cdef State state = self.state
        result = np.empty((2, state.network.warehouses + 1), np.int32)
        cdef index_t[:, ::1] lists = result
        cdef index_t warehouse, start, position, flipped = 0, reshipped = 0
        cdef bint differs
        for warehouse in range(state.network.warehouses):
            start, differs = state.network.in_start[warehouse], False
            for position in range(start, start + state.member_count[warehouse]):
                differs |= not self.flow[state.member[position]]
            lists[0, flipped] = lists[1, reshipped] = warehouse
            flipped += state.is_open[warehouse] != self.is_open[warehouse]
            reshipped += differs
        state.work += COMPARISON_WORK + state.network.stores // HEAVY_PER_WORK
        return result[0, :flipped], result[1, :reshipped]

    def draw(self, const index_t[::1] starts, index_t origin, index_t size, double most):
        """A relinking move whose estimate is below `most`, or None.

        A patch grows from `starts[origin]` along the shipments in which the two solutions
        differ, to about `size` warehouses, and is cut back to where it promised most. To balance
        capacity it may jump to other starts.
        """
        cdef State state = self.state
        cdef Sampler sampler = self.sampler
        check_index(origin, starts.shape[0])
        cdef index_t taken = 0, best = 0, jumps = 0, warehouse, position
        cdef goods_t change = 0
        cdef bint fits = False, differs = False
        cdef double estimate = 0
        self.count = 0
        while taken < size or (taken < 2 * size + OVERRUN and not fits):
            if taken == self.count or (
                    taken >= size and not random_below(&sampler.seed, JUMP_ODDS)):
                if fits or jumps > MAX_JUMPS:
                    break
                warehouse = starts[
                    random_below(&sampler.seed, starts.shape[0]) if jumps else origin]
                jumps += 1
                if not 0 <= warehouse < state.network.warehouses or self.in_patch[warehouse]:
                    continue
                border(self, warehouse)
                self.patch[self.count - 1], self.patch[taken] = self.patch[taken], warehouse
            warehouse = self.patch[taken]
            taken += 1
            estimate += exchange(self, state, warehouse, 1)
            differs |= spread(self, state, warehouse)
            if flips(self, state, warehouse):
                change += sampler.capacity_change(warehouse)
                count_flip(state, warehouse, 1)
            fits = sampler.fits(change)
            if fits and differs and estimate < most and (
                    MAX_CUT * taken >= size or taken == self.count):
                best, most = taken, estimate
        for position in range(taken):
            exchange(self, state, self.patch[position], -1)
            if flips(self, state, self.patch[position]):
                count_flip(state, self.patch[position], -1)
        for position in range(self.count):
            self.in_patch[self.patch[position]] = False
        return as_move(self, state, best) if best else None


def _starts(owners, count):
    return np.append(0, np.bincount(owners, minlength=count).cumsum()).astype(np.int32)


cdef inline void border(Relinker self, index_t node) noexcept nogil:
    self.patch[self.count] = node
    self.count += not self.in_patch[node]
    self.in_patch[node] = True


cdef inline bint is_locked(Relinker self, State state, index_t warehouse) noexcept nogil:
    return self.sampler.appeal[warehouse, state.is_open[warehouse]] <= 0


cdef inline bint flips(Relinker self, State state, index_t warehouse) noexcept nogil:
    return state.is_open[warehouse] != self.is_open[warehouse] and (
        not is_locked(self, state, warehouse))


cdef inline double supply(Relinker self, State state, index_t arc, goods_t amount) noexcept nogil:
    """Let the patch supply so much more. Returns what that adds to the estimate."""
    cdef index_t store = arc >> state.network.arc_bits
    cdef goods_t before = self.loose[store]
    self.loose[store] += amount
    return self.loose_rate * (fabs(before + amount) - fabs(before)) + <double>amount * (
        state.network.cost[arc] - self.multipliers[store])


cdef inline double exchange(Relinker self, State state, index_t warehouse, int sign) noexcept nogil:
    """Put the guide's load in place of the state's, or back. Returns the estimate's change."""
    cdef index_t start = state.network.in_start[warehouse], position, arc
    cdef double change = <double>state.network.fixed_cost[warehouse] * (
        self.is_open[warehouse] - state.is_open[warehouse])
    change -= <double>state.price[warehouse] * state.excess[warehouse]
    for position in range(start, start + state.member_count[warehouse]):
        arc = state.member[position]
        change += supply(self, state, arc, -sign * state.flow[arc])
    for position in range(self.node_start[warehouse], self.node_start[warehouse + 1]):
        arc = self.members[position]
        change += supply(self, state, arc, sign * self.flow[arc])
    state.work += 1 + state.member_count[warehouse] // HEAVY_PER_WORK
    return change


cdef inline bint spread(Relinker self, State state, index_t warehouse) noexcept nogil:
    """Border on the other suppliers of the stores that it has in only one solution.

    Tells whether the warehouse differs in more than a repair of the flow could change.
    """
    cdef index_t start = state.network.in_start[warehouse], position, arc
    cdef bint differs = flips(self, state, warehouse)
    for position in range(start, start + state.member_count[warehouse]):
        if not self.flow[state.member[position]]:
            trace(self, state, state.member[position] >> state.network.arc_bits)
    for position in range(self.node_start[warehouse], self.node_start[warehouse + 1]):
        arc = self.members[position]
        if not state.flow[arc]:
            differs |= state.blocked[arc] > 0
            trace(self, state, arc >> state.network.arc_bits)
    state.work += 2 + state.member_count[warehouse]
    return differs


cdef inline void trace(Relinker self, State state, index_t store) noexcept nogil:
    cdef index_t arc = state.first_supply[store], position
    while arc >= 0:
        if not self.flow[arc]:
            border(self, state.network.head[arc])
        arc = state.next_supply[arc]
    for position in range(self.store_start[store], self.store_start[store + 1]):
        if not state.flow[self.arcs[position]]:
            border(self, state.network.head[self.arcs[position]])


cdef object as_move(Relinker self, State state, index_t size):
    cdef index_t rank, warehouse, position
    flipped, pins = [], []
    for rank in range(size):
        warehouse = self.patch[rank]
        if flips(self, state, warehouse):
            flipped.append(warehouse)
        elif state.is_open[warehouse] != self.is_open[warehouse]:
            continue
        for position in range(self.node_start[warehouse], self.node_start[warehouse + 1]):
            pins.append(self.members[position])
    state.work += len(pins)
    return new_move(tuple(flipped), tuple(pins))
