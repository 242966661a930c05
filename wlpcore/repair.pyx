"""Min-cost-flow repair by successive shortest paths on the graph of warehouses.

An edge moves part of one store to another candidate that holds none of its rivals. A search runs
outward from an overfull warehouse or inward to an underfull one, and ends at the opposite
imbalance or where a price meets its box. Each search raises the objective, so a repair can give
up as soon as it passes a limit.
"""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX

from wlpcore.arcscan cimport BLOCK, lowest_bit, scan_outward
from wlpcore.common cimport UNREACHED, goods_t, index_t, mask_t, money_t, rate_t
from wlpcore.state cimport (
    State,
    arc_rate,
    cheapest_arc,
    drawn_arcs,
    gather,
    mark_pending,
    reprice,
    store_rate,
    transfer,
)

cdef enum:
    # Admissions can cycle with price changes, so a repair gets a fixed number.
    ADMISSIONS_PER_MOVE = 100
    ADMISSIONS_PER_STORE = 20
    WORK_PER_MOVE = 4000000   # keeps the longest evaluation to a fraction of a second


@cython.final
cdef class Repair:
    """Restores an optimal flow for the open warehouses and the arcs that conflicts leave."""

    def __init__(self, State state not None):
        nodes = state.network.warehouses + 1
        self.state = state
        self.distance = np.full(nodes, UNREACHED, np.int32)
        self.step = np.zeros(nodes, "i4,i4,i4")
        self.reached = np.zeros(nodes + 1, np.int32)

    def settle(self):
        """Start a whole repair: send every store to its cheapest arc. Follow with `resume`."""
        cdef State state = self.state
        cdef index_t store, arc, following, best, node
        for store in range(state.network.stores):
            best = cheapest_arc(state, store, -1)
            arc = state.first_supply[store]
            while arc >= 0:
                following = state.next_supply[arc]
                if arc_rate(state, arc) > arc_rate(state, best):
                    transfer(state, arc, best, state.flow[arc])
                arc = following
        for node in range(state.network.warehouses):
            mark_pending(state, node)
        self.admissions = ADMISSIONS_PER_MOVE + ADMISSIONS_PER_STORE * state.network.stores
        state.version += 1

    def resume(self, long long work):
        """Repair for about `work` more, and checkpoint. Tell whether the repair is complete."""
        cdef Outcome outcome = self.run(INT64_MAX // 2, self.state.work + work)
        self.state.journal_size = 0
        self.state.version += 1
        self.state.check_memory()
        return outcome == REPAIRED

    cdef Outcome restore(self, money_t limit) noexcept nogil:
        """Repair after a move."""
        self.admissions = ADMISSIONS_PER_MOVE
        return self.run(limit, self.state.work + WORK_PER_MOVE)

    cdef Outcome run(self, money_t limit, long long last_work) noexcept nogil:
        cdef index_t root
        cdef goods_t imbalance
        cdef bint within_limit
        while True:
            admit_freed(self, self.state)
            if self.state.objective > limit:
                return TOO_DEAR
            root = most_unbalanced(self.state, &imbalance)
            if root < 0:
                return REPAIRED
            if self.state.objective + imbalance * self.imbalance_rate > limit:
                return TOO_DEAR
            if self.state.work > last_work:
                return UNFINISHED
            if self.state.excess[root] > 0:
                within_limit = balance(self, self.state, root, limit, True)
            else:
                within_limit = balance(self, self.state, root, limit, False)
            if not within_limit:
                return TOO_DEAR


cdef inline void admit_freed(Repair repair, State state) noexcept nogil:
    """Let in the stores that were kept out of a cheaper warehouse by a rival now gone."""
    cdef index_t arc
    while state.freed_count:
        state.freed_count -= 1
        arc = state.freed[state.freed_count]
        state.is_freed[arc] = False
        if (arc_rate(state, arc) < store_rate(state, arc >> state.network.shift)
                and not state.blocked[arc] and repair.admissions > 0):
            repair.admissions -= 1
            gather(state, arc)


cdef inline index_t most_unbalanced(State state, goods_t* imbalance) noexcept nogil:
    """Of the latest pending nodes, the one whose price fits its load least; -1 if none is left."""
    cdef index_t position = state.pending_count, node, best = -1, looked_at = 0
    cdef goods_t excess, largest = 0
    imbalance[0] = 0
    while position and looked_at < 16:
        position -= 1
        node = state.pending[position]
        excess = state.excess[node]
        if excess and state.price[node] != (state.high[node] if excess > 0 else state.low[node]):
            looked_at += 1
            excess = excess if excess > 0 else -excess
            imbalance[0] += excess
            if excess > largest:
                best, largest = node, excess
        else:
            state.is_pending[node] = False
            state.pending_count -= 1
            state.pending[position] = state.pending[state.pending_count]
    return best


cdef inline void reach(
    Repair repair, State state, index_t node, rate_t distance, Step step, bint outward
) noexcept nogil:
    cdef rate_t finish
    repair.reached[repair.reached_count] = node
    repair.reached_count += repair.distance[node] == UNREACHED
    repair.distance[node] = distance
    repair.step[node] = step
    if outward:
        finish = 0 if state.excess[node] < 0 else state.high[node] - state.price[node]
    else:
        finish = 0 if state.excess[node] > 0 else state.price[node] - state.low[node]
    if distance + finish < repair.radius:
        repair.radius = distance + finish
        repair.end = node


cdef inline void push_from(Repair repair, State state, index_t node, rate_t level) noexcept nogil:
    cdef index_t start = state.network.in_start[node], position, source, first, last, target, head
    cdef rate_t base, distance
    cdef mask_t mask
    for position in range(start, start + state.member_count[node]):
        source = state.member[position]
        base = level - state.network.cost[source] - state.price[node]
        first = source & -state.network.width
        last = first + state.network.width
        while first < last:
            state.work += 1
            mask = scan_outward(
                state.network.vectors, &state.network.head[first], &state.network.cost[first],
                &state.blocked[first], &state.offer[0], &repair.distance[0], base, repair.radius)
            while mask:
                target = first + lowest_bit(mask)
                mask &= mask - 1
                head = state.network.head[target]
                # Reduced costs are negative only where admissions ran out.
                distance = max(level, base + arc_rate(state, target))
                if distance < repair.distance[head]:
                    reach(repair, state, head, distance, Step(node, source, target), True)
            first += BLOCK


cdef inline void pull_into(Repair repair, State state, index_t node, rate_t level) noexcept nogil:
    cdef index_t first = state.network.in_start[node], position, source, target, head
    cdef rate_t base = level + state.price[node], distance
    cdef mask_t mask
    while first < state.network.in_start[node + 1]:
        mask = drawn_arcs(state, node, first, &repair.distance[0], base, repair.radius)
        while mask:
            position = first + lowest_bit(mask)
            mask &= mask - 1
            target = state.network.in_arc[position]
            if state.blocked[target]:
                continue
            source = state.first_supply[state.network.in_store[position]]
            while source >= 0:
                head = state.network.head[source]
                distance = max(
                    level, base + state.network.in_cost[position] - arc_rate(state, source))
                if distance < repair.distance[head]:
                    reach(repair, state, head, distance, Step(node, source, target), False)
                source = state.next_supply[source]
        first += BLOCK


cdef inline index_t search(
    Repair repair, State state, index_t root, bint outward
) noexcept nogil:
    """Dijkstra, a level at a time since ties abound. Returns how many nodes it settled."""
    cdef index_t settled = 0, position, node
    cdef rate_t level = 0
    repair.reached_count = 0
    repair.end = -1
    reach(repair, state, root, 0, Step(-1, -1, -1), outward)
    while level < repair.radius:
        position = settled
        while position < repair.reached_count and level < repair.radius:
            node = repair.reached[position]
            if repair.distance[node] == level:
                repair.reached[position] = repair.reached[settled]
                repair.reached[settled] = node
                settled += 1
                state.work += 3
                if outward:
                    push_from(repair, state, node, level)
                else:
                    pull_into(repair, state, node, level)
            position += 1
        level = UNREACHED
        for position in range(settled, repair.reached_count):
            level = min(level, repair.distance[repair.reached[position]])
        state.work += (repair.reached_count - settled) >> 4
    return settled


cdef inline bint balance(
    Repair repair, State state, index_t root, money_t limit, bint outward
) noexcept nogil:
    """Reprice around `root` and send goods along one shortest path, unless that passes `limit`."""
    cdef int sign = 1 if outward else -1
    cdef goods_t amount = sign * state.excess[root]
    cdef index_t position, node, settled
    # Every unit of path length adds `amount` to the objective, so longer paths need no search.
    repair.radius = <rate_t>min((limit - state.objective) // amount + 1, <money_t>UNREACHED)
    settled = search(repair, state, root, outward)
    if repair.end >= 0:
        for position in range(settled):
            node = repair.reached[position]
            if repair.distance[node] < repair.radius:
                reprice(state, node, sign * (repair.radius - repair.distance[node]))
    for position in range(repair.reached_count):
        repair.distance[repair.reached[position]] = UNREACHED
    if repair.end < 0:
        return False

    if sign * state.excess[repair.end] < 0:
        amount = min(amount, -sign * state.excess[repair.end])
    node = repair.end
    while node != root:
        amount = min(amount, state.flow[repair.step[node].source])
        node = repair.step[node].parent
    node = repair.end
    while node != root:
        transfer(state, repair.step[node].source, repair.step[node].target, amount)
        node = repair.step[node].parent
    return True
