cimport cython

from wlpcore.base.common cimport index_t
from wlpcore.base.items cimport Items
from wlpcore.relaxation.restricted cimport Case


@cython.final
cdef class Ranking:
    cdef Items items               # the outcome: gains are minus the rates, and tags columns
    cdef index_t below             # how many rates were below the mark
    cdef double reach              # beyond the mark, to look within first

    cdef index_t rank(
        self, const double* rates, index_t columns, index_t store, double mark, index_t extra,
        index_t most) noexcept nogil


@cython.final
cdef class LaneLists:
    cdef Case case
    cdef readonly long long work

    # The lanes, by warehouse:
    cdef index_t[::1] start
    cdef index_t[::1] store
    cdef double[::1] cost

    # Per store:
    cdef double[::1] ceiling       # the rate of its best unlisted lane, which caps its value
    cdef index_t[::1] extra        # lanes beyond those that pay at its value

    # While listing:
    cdef Ranking ranking
    cdef double[::1] row, rates, surcharge
    cdef const double[::1] values
    cdef index_t most              # lanes per store
    cdef index_t listed            # stores
    cdef index_t[::1] first_lane   # per store
    cdef index_t[::1] heads
    cdef double[::1] costs
    cdef readonly bint strands     # whether a store that must be served has no lane at all
