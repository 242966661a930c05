cimport cython

from wlpcore.base.common cimport index_t
from wlpcore.base.items cimport Items
from wlpcore.relaxation.restricted cimport Restricted


@cython.final
cdef class Ranking:
    cdef Items items               # the outcome: gains are minus the rates, and tags columns
    cdef index_t below             # how many rates were below the mark
    cdef double span              # beyond the mark, to look within first

    cdef index_t rank(
        self, const double* rates, index_t columns, index_t store, double mark, index_t extra,
        index_t most) noexcept nogil


@cython.final
cdef class ArcLists:
    cdef Restricted problem
    cdef readonly long long work

    # The arcs, by warehouse:
    cdef index_t[::1] start
    cdef index_t[::1] store
    cdef double[::1] cost

    # Per store:
    cdef double[::1] cap           # on its multiplier: the rate of its best unlisted arc
    cdef index_t[::1] extra        # arcs beyond those that pay at its multiplier

    # While listing:
    cdef Ranking ranking
    cdef double[::1] row, rates, overhead
    cdef const double[::1] multipliers
    cdef index_t most              # arcs per store
    cdef index_t listed            # stores
    cdef index_t[::1] first_arc   # per store
    cdef index_t[::1] heads
    cdef double[::1] costs
    cdef readonly bint strands     # whether a store that must be served has no arc at all
