"""Min-cost-flow repair by successive shortest paths on the graph of warehouses.

An edge moves part of one store to another candidate that holds none of its rivals. A search runs
outward from an overfull warehouse or inward to an underfull one, and ends at the opposite
imbalance or where a price meets its box. Each search raises the objective, so a repair can give
up as soon as it passes a limit.
"""

import numpy as np

cimport cython
from libc.stdint cimport INT32_MAX, INT64_MAX

from wlpcore.base.arcscan cimport BLOCK, SPLIT, lowest_bit, prefetch, scan_outward
from wlpcore.base.common cimport UNREACHED, goods_t, index_t, mask_t, money_t, rate_t
from wlpcore.base.work cimport NODE_WORK, SIMPLE_PER_WORK
from wlpcore.flow.state cimport (
    SHIP,
    TOGGLE,
    Change,
    State,
    arc_rate,
    begin_call,
    cheapest_arc,
    drawn_arcs,
    gather,
    has_work_left,
    mark_pending,
    reprice,
    store_rate,
    transfer,
)

cdef enum:
    # Admissions can cycle with price changes, so a repair gets a fixed number.
    ADMISSIONS_PER_MOVE = 100
    ADMISSIONS_PER_STORE = 20
    ADMISSIONS_PER_TWIN = 4   # per arc into the busiest warehouse, where there are twins
    ROOT_CHOICES = 16         # of the latest pending nodes


@cython.final
cdef class Repair:
    """Restores an optimal flow for the open warehouses and the arcs that conflicts leave."""

    def __init__(self, State state not None):
        nodes = state.network.warehouses + 1
        self.state, self.horizon = state, INT32_MAX
        self.admissions_per_move = ADMISSIONS_PER_MOVE + state.network.has_twins * (
            ADMISSIONS_PER_TWIN * np.diff(state.network.in_start[:nodes]).max())
        self.via = np.zeros(nodes, "i4,i4,i4")
        self.reached, self.stack = np.zeros((2, nodes + 1), np.int32)

    def settle(self):
        """Start a whole repair, first sending each store to its cheapest arc; see `resume`."""
        self.unsettled = self.state.network.stores
        self.admissions = ADMISSIONS_PER_MOVE + ADMISSIONS_PER_STORE * self.unsettled

    def resume(self, long long work):
        """Repair for about `work` more, and checkpoint. Tell whether the repair is complete."""
        cdef State state = self.state
        cdef index_t node
        begin_call(state)
        while self.unsettled and has_work_left(state):
            send_to_cheapest(state, state.network.stores - self.unsettled)
            self.unsettled -= 1
            for node in range(0 if self.unsettled else state.network.warehouses):
                mark_pending(state, node)
        state.last_work = min(state.last_work, state.work + work)
        cdef Outcome outcome = UNFINISHED if self.unsettled else self.run(INT64_MAX // 2)
        self.state.journal_size = 0
        self.state.version += 1
        self.state.check_memory()
        return outcome == REPAIRED

    cdef Outcome restore(self, money_t limit) noexcept nogil:
        """Repair after a move."""
        self.admissions = self.admissions_per_move
        return self.run(limit)

    cdef Outcome complete(self, Py_ssize_t mark, money_t limit) noexcept nogil:
        """Repair whatever was put off since the journal's `mark`."""
        cdef const Change* change
        cdef Py_ssize_t position
        for position in range(mark, self.state.journal_size):
            change = self.state.journal + position
            if change.kind == SHIP:
                mark_pending(self.state, self.state.network.head[change.index])
            elif change.kind == TOGGLE:
                mark_pending(self.state, change.index)
        return self.restore(limit)

    cdef Outcome run(self, money_t limit) noexcept nogil:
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
            if not has_work_left(self.state):
                return UNFINISHED
            if self.state.excess[root] > 0:
                within_limit = balance(self, self.state, root, limit, True)
            else:
                within_limit = balance(self, self.state, root, limit, False)
            if not within_limit:
                return TOO_DEAR


cdef void send_to_cheapest(State state, index_t store) noexcept nogil:
    cdef index_t best = cheapest_arc(state, store, -1), arc = state.first_supply[store], following
    while arc >= 0:
        following = state.next_supply[arc]
        if arc_rate(state, arc) > arc_rate(state, best):
            transfer(state, arc, best, state.flow[arc])
        arc = following


cdef inline void admit_freed(Repair repair, State state) noexcept nogil:
    """Let in the stores that were kept out of a cheaper warehouse by a rival now gone."""
    cdef index_t arc
    while state.freed_count:
        state.freed_count -= 1
        arc = state.freed[state.freed_count]
        state.is_freed[arc] = False
        if (arc_rate(state, arc) < store_rate(state, arc >> state.network.arc_bits)
                and not state.blocked[arc] and repair.admissions > 0):
            repair.admissions -= 1
            gather(state, arc)


cdef inline index_t most_unbalanced(State state, goods_t* imbalance) noexcept nogil:
    """Of the latest pending nodes, the one whose price fits its load least; -1 if none is left."""
    cdef index_t position = state.pending_count, node, best = -1, looked_at = 0
    cdef goods_t excess, largest = 0
    imbalance[0] = 0
    while position and looked_at < ROOT_CHOICES:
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
            drop_pending(state, position)
    return best


cdef inline void drop_pending(State state, index_t position) noexcept nogil:
    state.is_pending[state.pending[position]] = False
    state.pending_count -= 1
    state.pending[position] = state.pending[state.pending_count]


cdef inline void postpone(Repair repair, State state, index_t node) noexcept nogil:
    cdef index_t position = state.pending_count - 1
    while state.pending[position] != node:
        position -= 1
    drop_pending(state, position)
    repair.postponed += max(state.excess[node], -state.excess[node])


cdef inline void push(Repair repair, index_t node) noexcept nogil:
    repair.stack[repair.stacked] = node
    repair.stacked += 1


cdef inline void relabel(
    Repair repair, State state, index_t node, rate_t distance, Edge via, bint outward
) noexcept nogil:
    cdef rate_t finish
    repair.reached[repair.reached_count] = node
    repair.reached_count += state.label[node].distance == UNREACHED
    state.label[node].distance = distance
    repair.via[node] = via
    if outward:
        finish = 0 if state.excess[node] < 0 else state.high[node] - state.price[node]
    else:
        finish = 0 if state.excess[node] > 0 else state.price[node] - state.low[node]
    if distance + finish < repair.radius:
        repair.radius = distance + finish
        repair.end = node
    if distance == repair.level:
        push(repair, node)


cdef inline void push_from(Repair repair, State state, index_t node, rate_t level) noexcept nogil:
    cdef index_t start = state.network.in_start[node], position, source, first, last, target, head
    cdef rate_t base, distance
    cdef mask_t mask
    for position in range(start, start + state.member_count[node]):
        first = state.member[position] & -state.network.width
        prefetch(&state.network.cost[first])
        prefetch(&state.network.head[first])
        prefetch(&state.blocked[first])
    for position in range(start, start + state.member_count[node]):
        source = state.member[position]
        base = level - state.network.cost[source] - state.price[node]
        first = source & -state.network.width
        last = first + state.network.width
        while first < last:
            state.work += 1
            mask = scan_outward(
                state.network.vectors, &state.network.head[first], &state.network.cost[first],
                &state.blocked[first], &state.label[0], base, repair.radius)
            while mask:
                target = first + lowest_bit(mask)
                mask &= mask - 1
                head = state.network.head[target]
                # Reduced costs are negative only where admissions ran out.
                distance = max(level, base + arc_rate(state, target))
                if distance < state.label[head].distance:
                    relabel(repair, state, head, distance, Edge(node, source, target), True)
            first += BLOCK
            # Of the arcs that cost too much already, only the block with the shortage is left.
            if first < last and base + state.network.least_cost[first // BLOCK] >= repair.radius:
                first = last - BLOCK


cdef inline void pull_into(Repair repair, State state, index_t node, rate_t level) noexcept nogil:
    cdef index_t first = state.network.in_start[node], position, source, target, head, store
    cdef rate_t base = level + state.price[node], distance
    cdef mask_t mask
    while first < state.network.in_start[node + 1]:
        prefetch(&state.network.in_arc[first])
        prefetch(&state.network.in_arc[first + BLOCK - 1])
        mask = drawn_arcs(state, node, first, base, repair.radius)
        while mask:
            position = first + lowest_bit(mask)
            mask &= mask - 1
            target = state.network.in_arc[position]
            store = state.network.in_store[position]
            if state.blocked[target]:
                continue
            source, head = state.first_supply[store], state.home[store].node
            if head < SPLIT:
                distance = max(level, base + state.network.in_cost[position]
                               - state.home[store].cost - state.label[head].offer)
                if distance < state.label[head].distance:
                    relabel(repair, state, head, distance, Edge(node, source, target), False)
                continue
            while source >= 0:
                head = state.network.head[source]
                distance = max(
                    level, base + state.network.in_cost[position] - arc_rate(state, source))
                if distance < state.label[head].distance:
                    relabel(repair, state, head, distance, Edge(node, source, target), False)
                source = state.next_supply[source]
        first += BLOCK


cdef inline bint search(Repair repair, State state, index_t root, bint outward) noexcept nogil:
    """Dijkstra, a level at a time since ties abound. False if it was cut at the horizon."""
    cdef index_t settled = 0, scanned = 0, position, node
    cdef rate_t level
    repair.reached_count = repair.level = repair.stacked = 0
    repair.end = -1
    relabel(repair, state, root, 0, Edge(-1, -1, -1), outward)
    while repair.level < repair.radius:
        if repair.stacked:
            if scanned == repair.horizon:
                repair.radius, repair.end = repair.level, root
                return False
            scanned += 1
            repair.stacked -= 1
            node = repair.stack[repair.stacked]
            state.work += NODE_WORK
            if outward:
                push_from(repair, state, node, repair.level)
            else:
                pull_into(repair, state, node, repair.level)
            continue
        # The level is exhausted: move its nodes to the front of `reached`, and find the next.
        level = UNREACHED
        for position in range(settled, repair.reached_count):
            node = repair.reached[position]
            repair.reached[position] = repair.reached[settled]
            repair.reached[settled] = node
            settled += state.label[node].distance == repair.level
            level = min(level, UNREACHED if state.label[node].distance == repair.level
                        else state.label[node].distance)
        repair.level = level
        state.work += (repair.reached_count - settled) // SIMPLE_PER_WORK
        for position in range(settled, repair.reached_count if level < repair.radius else 0):
            if state.label[repair.reached[position]].distance == level:
                push(repair, repair.reached[position])
    return True


cdef inline bint balance(
    Repair repair, State state, index_t root, money_t limit, bint outward
) noexcept nogil:
    """Reprice around `root` and send goods along one shortest path, unless that passes `limit`."""
    cdef int sign = 1 if outward else -1
    cdef goods_t amount = sign * state.excess[root]
    cdef index_t position, node
    # Every unit of path length adds `amount` to the objective, so longer paths need no search.
    repair.radius = <rate_t>min((limit - state.objective) // amount + 1, <money_t>UNREACHED)
    cdef bint finished = search(repair, state, root, outward)
    for position in range(repair.reached_count):
        node = repair.reached[position]
        if repair.end >= 0 and state.label[node].distance < repair.radius:
            reprice(state, node, sign * (repair.radius - state.label[node].distance))
        state.label[node].distance = UNREACHED
    if repair.end < 0:
        return False
    if not finished:
        postpone(repair, state, root)
        return True

    if sign * state.excess[repair.end] < 0:
        amount = min(amount, -sign * state.excess[repair.end])
    node = repair.end
    while node != root:
        amount = min(amount, state.flow[repair.via[node].source])
        node = repair.via[node].parent
    node = repair.end
    while node != root:
        transfer(state, repair.via[node].source, repair.via[node].target, amount)
        node = repair.via[node].parent
    return True
