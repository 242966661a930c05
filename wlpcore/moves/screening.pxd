cimport cython

from wlpcore.base.common cimport flag_t, index_t, money_t, rate_t
from wlpcore.flow.state cimport State


cdef struct Swap:
    money_t estimate
    index_t opening     # or -1
    index_t closing     # or -1


@cython.final
cdef class Screen:
    cdef State state
    cdef long long[::1] surveyed      # per node: the state's version when it last was
    cdef money_t[::1] loss            # per node: of closing it
    cdef rate_t[::1] second           # per store: its best rate away from its first supplier
    cdef money_t[::1] overlap         # per node: what the opening at hand would spare its stores
    cdef flag_t[::1] is_met
    cdef index_t[::1] met             # the nodes that the opening at hand competes with
    cdef index_t met_count

    cdef money_t closing_loss(self, index_t node) noexcept nogil
    cdef money_t opening_loss(self, index_t warehouse) noexcept nogil
