cimport cython

from wlpcore.base.common cimport flag_t, goods_t, index_t
from wlpcore.base.items cimport Item


@cython.final
cdef class Packing:
    cdef double[::1] best         # per room used: the most that the undecided items so far gain
    cdef flag_t[::1] joins        # per undecided item and room: whether that takes the item
    cdef index_t[::1] undecided

    # The outcome:
    cdef index_t size
    cdef index_t[::1] taken       # positions of the items
    cdef goods_t left_out         # units of the last that do not fit
    cdef double value
    cdef long long work

    cdef bint solve(self, const Item* items, index_t count, goods_t room) noexcept nogil
