# Ejections: forcing a store into a warehouse, at the current prices and before any repair.

from wlpcore.base.common cimport index_t, money_t
from wlpcore.base.conflicts cimport clash
from wlpcore.base.work cimport HEAVY_PER_WORK, SIMPLE_PER_WORK
from wlpcore.flow.state cimport (
    State,
    apply_block,
    arc_rate,
    cheapest_arc,
    rivals_of,
    store_rate,
    transfer,
)


cdef inline money_t entry_cost(State state, index_t arc) noexcept nogil:
    cdef index_t store = arc >> state.network.arc_bits
    return (min(state.network.demand[store], state.network.capacity[state.network.head[arc]])
            * (arc_rate(state, arc) - store_rate(state, store)))


cdef inline money_t estimate_ejection(State state, index_t arc) noexcept nogil:
    """What it costs, at current prices, to let a store and its twins in and their rivals out."""
    cdef index_t store = arc >> state.network.arc_bits, warehouse = state.network.head[arc]
    cdef index_t start = state.network.in_start[warehouse], position, member, refuge
    cdef money_t estimate = entry_cost(state, arc)
    if state.network.has_twins and state.network.has_company[arc]:
        estimate = 0
        for position in range(start, state.network.in_start[warehouse + 1]):
            member = state.network.in_arc[position]
            if state.network.leader[member] == state.network.leader[arc]:
                estimate += min(0, entry_cost(state, member))
        state.work += (state.network.in_start[warehouse + 1] - start) // HEAVY_PER_WORK
    # The rivals may take the place that the store leaves.
    apply_block(state, state.first_supply[store], -1, False)
    cdef const index_t* suspects = &state.member[start]
    cdef index_t count = state.member_count[warehouse], leader
    if state.network.has_rival_table:
        leader = state.network.leader[arc] if state.network.has_twins else arc
        if state.network.rival_start[leader + 1] - state.network.rival_start[leader] < count:
            suspects = rivals_of(state, leader, &count)
    state.work += 2 + count // SIMPLE_PER_WORK
    for position in range(count):
        member = suspects[position]
        if state.flow[member] and clash(
                state.network.conflicts, store, member >> state.network.arc_bits):
            refuge = cheapest_arc(state, member >> state.network.arc_bits, warehouse)
            estimate += <money_t>state.flow[member] * (
                arc_rate(state, refuge) - arc_rate(state, member))
    apply_block(state, state.first_supply[store], 1, False)
    return estimate


cdef inline void evict(State state, index_t warehouse, bint everyone) noexcept nogil:
    """Send the warehouse's blocked members, or all of them, to their next best arcs."""
    cdef index_t start = state.network.in_start[warehouse], arc
    cdef index_t position = start + state.member_count[warehouse]
    while position > start:
        position -= 1
        arc = state.member[position]
        if everyone or state.blocked[arc]:
            transfer(
                state, arc, cheapest_arc(state, arc >> state.network.arc_bits, warehouse),
                state.flow[arc])
