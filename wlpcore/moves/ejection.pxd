# Ejection chains: forcing a store into a warehouse, at the current prices and before any repair.

from wlpcore.base.common cimport index_t, money_t, rate_t
from wlpcore.base.conflicts cimport clash
from wlpcore.base.work cimport HEAVY_PER_WORK, LIGHT_PER_WORK, SIMPLE_PER_WORK
from wlpcore.flow.state cimport (
    SHIP,
    State,
    apply_block,
    arc_rate,
    cheapest_arc,
    gather,
    has_work_left,
    pin,
    rivals_of,
    store_rate,
    transfer,
)

cdef enum:
    MAX_LINKS = 4


# The pinned arcs of an ejection, and of those that its evicted stores made in turn.
cdef struct EjectionChain:
    index_t length
    index_t[MAX_LINKS] arcs


cdef inline money_t entry_cost(State state, index_t arc) noexcept nogil:
    cdef index_t store = arc >> state.network.shift
    return (min(state.network.demand[store], state.network.capacity[state.network.head[arc]])
            * (arc_rate(state, arc) - store_rate(state, store)))


cdef inline money_t estimate_ejection(State state, index_t arc) noexcept nogil:
    """What it costs, at current prices, to let a store and its twins in and their rivals out."""
    cdef index_t store = arc >> state.network.shift, warehouse = state.network.head[arc]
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
                state.network.conflicts, store, member >> state.network.shift):
            refuge = cheapest_arc(state, member >> state.network.shift, warehouse)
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
                state, arc, cheapest_arc(state, arc >> state.network.shift, warehouse),
                state.flow[arc])


cdef inline void start_chain(State state, EjectionChain* chain, index_t arc) noexcept nogil:
    """Force `arc`, and let evicted stores force their own way in elsewhere while that gains.

    Two groups of rivals can thus trade warehouses, though the first link alone costs far too much.
    """
    chain.length = 0
    cdef Py_ssize_t entry = add_link(state, chain, arc)
    while entry < state.journal_size and chain.length < MAX_LINKS and has_work_left(state):
        if state.journal[entry].kind == SHIP and state.journal[entry].amount > 0:
            arc = best_link(state, chain, state.journal[entry].index)
            if arc >= 0:
                add_link(state, chain, arc)
        entry += 1


cdef inline void release(State state, const EjectionChain* chain) noexcept nogil:
    cdef index_t link
    for link in range(chain.length):
        pin(state, chain.arcs[link], -1)


cdef inline Py_ssize_t add_link(State state, EjectionChain* chain, index_t arc) noexcept nogil:
    """Returns where its evictions begin in the journal."""
    chain.arcs[chain.length] = arc
    chain.length += 1
    gather(state, arc)
    pin(state, arc, 1)
    cdef Py_ssize_t evictions = state.journal_size
    evict(state, state.network.head[arc], False)
    return evictions


cdef inline index_t best_link(
    State state, const EjectionChain* chain, index_t refuge
) noexcept nogil:
    """Of the blocked arcs of the store on `refuge`, the one whose ejection gains most; or -1."""
    cdef index_t first = refuge & -state.network.width, arc, best = -1
    cdef rate_t rate = arc_rate(state, refuge)
    cdef money_t estimate, least = 0
    state.work += state.network.width // LIGHT_PER_WORK
    for arc in range(first, first + (state.network.width - 1) * (state.flow[refuge] > 0)):
        if state.blocked[arc] and arc_rate(state, arc) < rate and has_work_left(state) and not (
                state.network.has_company[arc] or undoes(state, chain, arc)):
            estimate = estimate_ejection(state, arc)
            if estimate < least:
                best, least = arc, estimate
    return best


cdef inline bint undoes(State state, const EjectionChain* chain, index_t arc) noexcept nogil:
    """Whether an ejection on `arc` would move or evict a store of the chain."""
    cdef index_t store = arc >> state.network.shift, link, other
    for link in range(chain.length):
        other = chain.arcs[link] >> state.network.shift
        if other == store or (state.network.head[chain.arcs[link]] == state.network.head[arc]
                              and clash(state.network.conflicts, store, other)):
            return True
    return False
