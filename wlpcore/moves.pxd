cimport cython
from libc.stdint cimport INT64_MIN

from wlpcore.common cimport flag_t, index_t, money_t
from wlpcore.conflicts cimport clash
from wlpcore.knapsack cimport Knapsack
from wlpcore.repair cimport Repair
from wlpcore.state cimport State, apply_block, arc_rate, cheapest_arc, rivals_of, store_rate


@cython.final
cdef class Move:
    cdef readonly tuple flips    # warehouses to open or close
    cdef readonly tuple pins     # arcs to clear of rivals
    cdef money_t estimate        # of the objective after it, if it was screened
    cdef bytes changes           # the journal of its last successful evaluation
    cdef State evaluated_on
    cdef long long version       # of that state, at the time


@cython.final
cdef class Evaluator:
    cdef State state
    cdef Repair repair
    cdef Knapsack knapsack
    cdef public money_t repair_slack    # how far a repair may overshoot before admissions
    cdef public money_t descent_slack   # how much a descent is expected to win back
    cdef public index_t horizon         # nodes that a search may scan in a rough repair
    cdef public bint may_strand         # whether moves may leave more demand unserved
    cdef readonly long long evaluations

    # The move at hand:
    cdef index_t[::1] opening, closing, pins
    cdef index_t opening_count, closing_count, pin_count

    cdef index_t[::1] touched           # warehouses that a descent visits
    cdef flag_t[::1] is_touched
    cdef long long[::1] tried           # per leading arc: the visit that last tried it
    cdef long long visits
    cdef money_t[::1] failed_estimate   # per leader: a descent tries forces estimated below this


cdef inline Move new_move(tuple flips, tuple pins):
    cdef Move move = Move.__new__(Move)
    move.flips, move.pins, move.estimate = flips, pins, INT64_MIN
    return move


cdef inline money_t entry_cost(State state, index_t arc) noexcept nogil:
    cdef index_t store = arc >> state.network.shift
    return (min(state.network.demand[store], state.network.capacity[state.network.head[arc]])
            * (arc_rate(state, arc) - store_rate(state, store)))


cdef inline money_t estimate_force(State state, index_t arc) noexcept nogil:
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
        state.work += (state.network.in_start[warehouse + 1] - start) >> 2
    # The rivals may take the place that the store leaves.
    apply_block(state, state.first_supply[store], -1, False)
    cdef const index_t* suspects = &state.member[start]
    cdef index_t count = state.member_count[warehouse], leader
    if state.network.has_rival_table:
        leader = state.network.leader[arc] if state.network.has_twins else arc
        if state.network.rival_start[leader + 1] - state.network.rival_start[leader] < count:
            suspects = rivals_of(state, leader, &count)
    state.work += 2 + (count >> 3)
    for position in range(count):
        member = suspects[position]
        if state.flow[member] and clash(
                state.network.conflicts, store, member >> state.network.shift):
            refuge = cheapest_arc(state, member >> state.network.shift, warehouse)
            estimate += <money_t>state.flow[member] * (
                arc_rate(state, refuge) - arc_rate(state, member))
    apply_block(state, state.first_supply[store], 1, False)
    return estimate
