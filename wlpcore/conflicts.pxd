cimport cython
from libc.stdint cimport uint64_t

from wlpcore.common cimport flag_t, index_t


@cython.final
cdef class Conflicts:
    cdef readonly index_t stores
    cdef uint64_t[:, ::1] bits    # a symmetric bit matrix of incompatible stores
    cdef flag_t[::1] has_any      # per store: whether its row holds a bit


cdef inline bint clash(Conflicts conflicts, index_t first, index_t second) noexcept nogil:
    return (conflicts.bits[first, second >> 6] >> (second & 63)) & 1
