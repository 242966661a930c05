cimport cython
from libc.stdint cimport uint64_t

from wlpcore.base.common cimport goods_t, index_t
from wlpcore.flow.state cimport State


@cython.final
cdef class Sampler:
    cdef State state
    cdef uint64_t seed
    cdef const index_t[:, ::1] neighbours
    cdef index_t[::1] neighbour_count
    cdef double[:, ::1] appeal
    cdef double[:, ::1] nearby_appeal
    cdef index_t[::1] scratch
    cdef public bint keep_capacity      # whether flips must leave room for all demand
    cdef public bint hands_over     # whether twins may exchange their warehouses

    cdef inline bint accepts(self, index_t warehouse) noexcept nogil
    cdef inline index_t neighbour(self, index_t warehouse) noexcept nogil
    cdef inline index_t near(self, index_t centre) noexcept nogil
    cdef inline goods_t capacity_change(self, index_t warehouse) noexcept nogil
    cdef inline bint fits(self, goods_t change) noexcept nogil
    cdef inline bint suits(self, index_t warehouse, goods_t change) noexcept nogil
    cdef inline bint appeals(self, index_t warehouse) noexcept nogil
    cdef tuple inheritance(self, const index_t* flips, index_t count)
    cdef index_t twins_arc(self, index_t source, index_t target) noexcept nogil
    cdef object handover(self, index_t arc)
