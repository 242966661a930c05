"""Moves, and their exact evaluation by applying, repairing and undoing them.

A move flips warehouses and pins arcs. A pinned arc evicts its rivals and keeps them out while the
flow is repaired. A *flip* has mostly flips, an *ejection* one pin, and a *relinking move* both. A
pin holds a warehouse for the store's twins as well, which makes the move a *handover*.
"""

import numpy as np

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport INT32_MAX, INT64_MAX

from wlpcore.base.arcscan cimport BLOCK, lowest_bit
from wlpcore.base.common cimport check_index, goods_t, index_t, mask_t, money_t, rate_t
from wlpcore.base.conflicts cimport clash
from wlpcore.base.items cimport Item
from wlpcore.base.work cimport EVALUATION_WORK, LIST_WORK
from wlpcore.flow.repair cimport REPAIRED, Repair
from wlpcore.flow.state cimport (
    MAX_CALL_WORK,
    SHIP,
    Change,
    State,
    arc_rate,
    begin_call,
    breaches,
    count_flip,
    drawn_arcs,
    gather,
    has_work_left,
    pin,
    reprice,
    store_rate,
    stranded,
    toggle,
)
from wlpcore.knapsack.knapsack cimport Knapsack
from wlpcore.moves.ejection cimport estimate_ejection, evict

cdef enum:
    OPENING_BRANCHES = 4        # for the first load of a newly opened warehouse
    MAX_UNSERVED = 6            # a descent looks after this many unserved stores

cdef money_t MAX_LIMIT = INT64_MAX // 4


@cython.final
@cython.freelist(16)
cdef class Move:
    """Warehouses to flip and arcs to pin."""

    def __init__(self, flips=(), pins=()):
        self.flips, self.pins = tuple(flips), tuple(pins)


@cython.final
cdef class Evaluator:
    """Evaluates and commits moves on one repaired state. A long evaluation ends with `pause`."""

    def __init__(self, Repair repair not None, pause=lambda: None):
        self.repair, self.horizon, self.pause, self.descends = repair, INT32_MAX, pause, True
        self.state = repair.state
        network = self.state.network
        self.knapsack = Knapsack(network.conflicts)
        self.opening, self.closing, self.touched = np.zeros((3, network.warehouses + 2), np.int32)
        self.is_touched = np.zeros(network.warehouses + 1, np.uint8)
        self.pins = np.zeros(network.head.shape[0], np.int32)
        self.tried = np.zeros(network.head.shape[0], np.longlong)
        self.failed_estimate = np.zeros(network.head.shape[0], np.int64)

    def evaluate(self, Move move not None, money_t limit, bint rough=False):
        """The objective after `move` if that is below `limit`, else None. The state is kept.

        Searches beyond the horizon come last, since most moves fail without them. A `rough`
        evaluation only estimates them, and leaves them to `complete`.
        """
        cdef State state = self.state
        cdef Py_ssize_t mark = state.journal_size
        limit = max(-MAX_LIMIT, min(limit, MAX_LIMIT))
        read_move(self, state, move)
        if move.flips and not keeps_limits(state, move):
            return None
        self.evaluations += 1
        state.work += EVALUATION_WORK
        begin_call(state)
        cdef bint success
        self.repair.horizon, self.repair.postponed = self.horizon, 0
        if move.flips or self.pin_count > 1 or (
                self.pin_count and state.network.has_company[self.pins[0]]):
            success = reshape(self, state, limit)
        else:
            success = self.pin_count and eject(self, state, self.pins[0], limit)
            if success:
                descend(self, state, mark)
        self.repair.horizon = INT32_MAX
        if success and self.repair.postponed and not rough:
            success = self.repair.complete(mark, limit) == REPAIRED
        cdef money_t objective = state.objective + (
            rough * self.repair.postponed * self.repair.imbalance_rate)
        success = success and objective < limit and (self.may_strand or not stranded(state))
        try:
            if success:
                move.changes = PyBytes_FromStringAndSize(
                    <char*>(state.journal + mark), (state.journal_size - mark) * sizeof(Change))
                move.evaluated_on, move.version = state, state.version
        finally:
            state.undo(mark)
        state.check_memory()
        if state.last_work - state.work < MAX_CALL_WORK // 2:
            self.pause()
        return objective if success else None

    def commit(self, Move move not None):
        """Make a move that was evaluated, with success, on the state as it stands."""
        if move.evaluated_on is not self.state or move.version != self.state.version:
            raise ValueError("the move has no successful evaluation on this state")
        self.state.redo(
            <const Change*>PyBytes_AS_STRING(move.changes), len(move.changes) // sizeof(Change))
        self.state.check_memory()

    def complete(self, money_t limit):
        """Finish the repairs of rough moves since the checkpoint; tell if that ends below `limit`.

        If not, the state must be rolled back.
        """
        cdef State state = self.state
        begin_call(state)
        cdef bint repaired = self.repair.complete(0, min(limit, MAX_LIMIT) - 1) == REPAIRED
        state.version += 1
        state.check_memory()
        return repaired and (self.may_strand or not stranded(state))

    def evicted_by(self, index_t arc):
        """The leaders of the arcs with flow that an ejection on `arc` would clear."""
        cdef State state = self.state
        check_index(arc, state.network.head.shape[0])
        cdef index_t node = state.network.head[arc], position, start = state.network.in_start[node]
        return sorted({
            state.network.leader[state.member[position]]
            for position in range(start, start + state.member_count[node])
            if clash(state.network.conflicts, arc >> state.network.arc_bits,
                     state.member[position] >> state.network.arc_bits)
        })

    def forget_failures(self):
        """Let descents retry the ejections that failed before."""
        self.failed_estimate[:] = 0


cdef int read_move(Evaluator self, State state, Move move) except -1:
    cdef index_t index
    if len(move.pins) > self.pins.shape[0] or (
            len(move.flips) > 1 and len(set(move.flips)) < len(move.flips)):
        raise ValueError("a move may name a warehouse or an arc only once")
    self.opening_count = self.closing_count = self.pin_count = 0
    for index in move.flips:
        check_index(index, state.network.warehouses)
        if state.is_open[index]:
            self.closing[self.closing_count] = index
            self.closing_count += 1
        else:
            self.opening[self.opening_count] = index
            self.opening_count += 1
    for index in move.pins:
        check_index(index, state.network.head.shape[0])
        if state.network.head[index] == state.network.warehouses:
            raise ValueError("only an arc to a warehouse can be pinned")
        self.pins[self.pin_count] = index
        self.pin_count += 1
    return 0


cdef bint keeps_limits(State state, Move move) except -1:
    for warehouse in move.flips:
        count_flip(state, warehouse, 1)
    cdef bint kept = not breaches(state)
    for warehouse in move.flips:
        count_flip(state, warehouse, -1)
    return kept


cdef inline void admit(State state, index_t arc) noexcept nogil:
    if not state.blocked[arc] and (
            arc_rate(state, arc) < store_rate(state, arc >> state.network.arc_bits)):
        gather(state, arc)


cdef void open_warehouse(Evaluator self, State state, index_t warehouse) noexcept nogil:
    """Open at the price that fills it with its best conflict-free load."""
    cdef index_t first = state.network.in_start[warehouse], count = 0, position, store
    cdef rate_t low = state.low[warehouse], price
    cdef Item* items = self.knapsack.items.at
    cdef mask_t mask
    while first < state.network.in_start[warehouse + 1]:
        mask = drawn_arcs(state, warehouse, first, low, 0)
        while mask:
            position = first + lowest_bit(mask)
            mask &= mask - 1
            store = state.network.in_store[position]
            items[count] = Item(
                store_rate(state, store) - state.network.in_cost[position] - low,
                state.network.demand[store], state.network.conflicts.kind[store],
                state.network.in_arc[position])
            count += not state.blocked[items[count].tag]
        first += BLOCK
    state.work += LIST_WORK + count
    self.knapsack.pack(count, state.network.capacity[warehouse], OPENING_BRANCHES)
    price = min(state.high[warehouse], low + <rate_t>self.knapsack.marginal)
    toggle(state, warehouse)
    reprice(state, warehouse, price - state.price[warehouse])
    for position in range(self.knapsack.size):
        gather(state, items[self.knapsack.taken[position]].tag)
    for position in range(count):
        if low + items[position].gain <= price:
            break
        admit(state, items[position].tag)


cdef bint eject(Evaluator self, State state, index_t arc, money_t limit) noexcept nogil:
    """Put a store into a warehouse and evict its rivals; false if it does not end up there."""
    if not state.is_open[state.network.head[arc]] or (
            arc_rate(state, arc) > store_rate(state, arc >> state.network.arc_bits)):
        return False
    gather(state, arc)
    pin(state, arc, 1)
    evict(state, state.network.head[arc], False)
    if self.repair.restore(limit) != REPAIRED or not state.flow[arc]:
        return False
    pin(state, arc, -1)
    return not state.freed_count or self.repair.restore(limit) == REPAIRED


cdef bint reshape(Evaluator self, State state, money_t limit) noexcept nogil:
    """Apply the flips and pins at hand, repair, and descend if the result is promising."""
    cdef Py_ssize_t mark = state.journal_size
    cdef index_t position
    cdef money_t promising = limit + self.descent_slack
    for position in range(self.pin_count):
        pin(state, self.pins[position], 1)
    for position in range(self.opening_count):
        open_warehouse(self, state, self.opening[position])
    for position in range(self.closing_count):
        toggle(state, self.closing[position])
    for position in range(self.closing_count):
        evict(state, self.closing[position], True)
    for position in range(self.pin_count):
        if not position or (state.network.head[self.pins[position]]
                            != state.network.head[self.pins[position - 1]]):
            evict(state, state.network.head[self.pins[position]], False)
    for position in range(self.pin_count):
        admit(state, self.pins[position])
    if self.repair.restore(promising) != REPAIRED:
        return False
    if self.pin_count:
        for position in range(self.pin_count):
            pin(state, self.pins[position], -1)
        if self.repair.restore(promising) != REPAIRED:
            return False
    if state.objective >= promising:
        return False
    descend(self, state, mark)
    return True


cdef inline index_t note_touched(
    Evaluator self, State state, Py_ssize_t mark, index_t count
) noexcept nogil:
    cdef Py_ssize_t position
    cdef index_t node
    for position in range(mark, state.journal_size):
        if state.journal[position].kind == SHIP:
            node = state.network.head[state.journal[position].index]
            self.touched[count] = node
            count += not self.is_touched[node]
            self.is_touched[node] = True
    return count


cdef inline index_t try_ejection(
    Evaluator self, State state, index_t arc, index_t count
) noexcept nogil:
    """Keep an ejection if it improves. Returns the new number of touched nodes."""
    cdef index_t leader = arc
    if not has_work_left(state):
        return count
    if state.network.has_twins:
        leader = state.network.leader[arc]
        if self.tried[leader] == self.visits:
            return count
        self.tried[leader] = self.visits
    cdef money_t estimate = estimate_ejection(state, arc), before = state.objective
    cdef Py_ssize_t mark = state.journal_size
    cdef goods_t postponed = self.repair.postponed
    if estimate >= self.failed_estimate[leader]:
        return count
    if eject(self, state, arc, before) and state.objective < before:
        return note_touched(self, state, mark, count)
    self.failed_estimate[leader], self.repair.postponed = estimate, postponed
    state.undo(mark)
    return count


cdef void descend(Evaluator self, State state, Py_ssize_t mark) noexcept nogil:
    """Try the promising ejections wherever the flow changed since `mark`."""
    cdef index_t count = note_touched(self, state, mark, 0), visited = 0
    cdef index_t node, first, arc, position, shortage = state.network.warehouses
    cdef mask_t mask
    while visited < count and self.descends and has_work_left(state):
        node = self.touched[visited]
        visited += 1
        self.visits += 1
        first = state.network.in_start[node]
        if node == shortage:
            position = min(state.member_count[node], <index_t>MAX_UNSERVED)
            while position:
                position -= 1
                if position < state.member_count[node]:
                    count = shelter(self, state, state.member[first + position], count)
            continue
        while state.is_open[node] and first < state.network.in_start[node + 1]:
            mask = drawn_arcs(state, node, first, state.price[node], 0)
            while mask:
                arc = state.network.in_arc[first + lowest_bit(mask)]
                mask &= mask - 1
                if state.blocked[arc]:
                    count = try_ejection(self, state, arc, count)
            first += BLOCK
    for position in range(count):
        self.is_touched[self.touched[position]] = False


cdef inline index_t shelter(
    Evaluator self, State state, index_t shortage_arc, index_t count
) noexcept nogil:
    """Try to force an unserved store into one of its warehouses."""
    cdef index_t arc
    for arc in range(shortage_arc + 1 - state.network.width, shortage_arc):
        if state.flow[shortage_arc] and state.blocked[arc] and (
                arc_rate(state, arc) < arc_rate(state, shortage_arc)):
            count = try_ejection(self, state, arc, count)
    return count
