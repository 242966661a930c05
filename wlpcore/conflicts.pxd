cimport cython
from libc.stdint cimport uint64_t

from wlpcore.common cimport index_t


@cython.final
cdef class Conflicts:
    cdef readonly index_t stores
    cdef uint64_t[:, ::1] bits    # a symmetric bit matrix of incompatible stores
    cdef index_t[::1] degree      # per store: the bits in its row


cdef inline bint clash(Conflicts conflicts, index_t first, index_t second) noexcept nogil:
    return (conflicts.bits[first, second >> 6] >> (second & 63)) & 1
