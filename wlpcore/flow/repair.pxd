cimport cython

from wlpcore.base.common cimport goods_t, index_t, money_t, rate_t
from wlpcore.flow.state cimport State


cdef struct Edge:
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
    cdef index_t horizon          # a search that scans more nodes than this is put off
    cdef goods_t postponed        # the imbalance put off since this was last cleared
    cdef index_t admissions       # how many more stores may enter through freed arcs
    cdef index_t admissions_per_move
    cdef index_t unsettled        # stores that a whole repair has yet to look at

    # One shortest-path search:
    cdef Edge[::1] via
    cdef index_t[::1] reached     # the nodes that have a distance
    cdef index_t reached_count
    cdef rate_t level             # the distance of the nodes being scanned
    cdef index_t[::1] stack       # those still to scan
    cdef index_t stacked
    cdef rate_t radius            # length of the best complete path so far
    cdef index_t end              # where it ends, or -1

    cdef Outcome run(self, money_t limit) noexcept nogil
    cdef Outcome restore(self, money_t limit) noexcept nogil
    cdef Outcome complete(self, Py_ssize_t mark, money_t limit) noexcept nogil
