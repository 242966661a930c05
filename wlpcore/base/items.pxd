cimport cython

from wlpcore.base.common cimport index_t


cdef struct Item:
    double gain      # per unit
    index_t units    # how many are on offer
    index_t kind     # of their store
    index_t tag      # the caller's own reference


@cython.final
cdef class Items:
    cdef Item* at            # the caller fills it
    cdef index_t room
    cdef Item* spare         # for sorting
    cdef index_t* counts

    cdef void sort(self, index_t count) noexcept nogil
