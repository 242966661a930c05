cimport cython

from wlpcore.base.common cimport flag_t, index_t, money_t
from wlpcore.flow.repair cimport Repair
from wlpcore.flow.state cimport State
from wlpcore.knapsack.knapsack cimport Knapsack


@cython.final
cdef class Move:
    cdef readonly tuple flips    # warehouses to open or close
    cdef readonly tuple pins     # arcs to clear of rivals
    cdef bytes changes           # the journal of its last successful evaluation
    cdef State evaluated_on
    cdef long long version       # of that state, at the time


@cython.final
cdef class Evaluator:
    cdef State state
    cdef Repair repair
    cdef Knapsack knapsack
    cdef object pause
    cdef public money_t descent_slack   # how much a descent is expected to win back
    cdef public index_t horizon         # nodes that a search may scan in a rough repair
    cdef public bint may_strand         # whether moves may leave required demand unserved
    cdef public bint descends           # whether ejections are tried after each move
    cdef readonly long long evaluations

    # The move at hand:
    cdef index_t[::1] opening, closing, pins
    cdef index_t opening_count, closing_count, pin_count

    cdef index_t[::1] touched           # warehouses that a descent visits
    cdef flag_t[::1] is_touched
    cdef long long[::1] tried           # per leading arc: the visit that last tried it
    cdef long long visits
    cdef money_t[::1] failed_estimate   # per leader: a descent tries ejections estimated below this


cdef inline Move new_move(tuple flips, tuple pins):
    cdef Move move = Move.__new__(Move)
    move.flips, move.pins = flips, pins
    return move
