cimport cython

from wlpcore.common cimport index_t, money_t, rate_t
from wlpcore.state cimport State


cdef struct Step:
    index_t parent   # the node this one was reached from
    index_t source   # the arc that loses flow
    index_t target   # the arc of the same store that gains it


cdef enum Outcome:
    REPAIRED
    TOO_DEAR      # the objective passed the limit
    UNFINISHED    # the work ran out


@cython.final
cdef class Repair:
    cdef readonly State state
    cdef public rate_t imbalance_rate  # what a unit still out of place is expected to add
    cdef index_t admissions       # how many more stores may enter through freed arcs

    # One shortest-path search:
    cdef rate_t[::1] distance     # UNREACHED between searches
    cdef Step[::1] step
    cdef index_t[::1] reached     # nodes with a distance: the settled ones, then the frontier
    cdef index_t reached_count
    cdef rate_t radius            # length of the best complete path so far
    cdef index_t end              # where it ends, or -1

    cdef Outcome run(self, money_t limit, long long last_work) noexcept nogil
    cdef Outcome restore(self, money_t limit) noexcept nogil
