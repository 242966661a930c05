cimport cython
from libc.stdint cimport int8_t, int32_t

from wlpcore.base.common cimport goods_t, index_t
from wlpcore.base.conflicts cimport Conflicts
from wlpcore.base.items cimport Item
from wlpcore.base.set_limits cimport SetLimits


@cython.final
cdef class Restricted:
    cdef readonly index_t stores
    cdef readonly index_t warehouses
    cdef Conflicts conflicts
    cdef const goods_t[::1] capacity
    cdef const double[::1] fixed_cost
    cdef const goods_t[::1] demand        # per store, and then the capacity that must stay idle
    cdef const double[::1] prize          # likewise: what leaving a unit unserved costs
    cdef object given_prize               # before any bans
    cdef const int32_t[:, ::1] int_cost    # one of these two is the matrix
    cdef const double[:, ::1] real_cost
    cdef bint has_int_costs
    cdef bint single_source

    cdef int8_t[::1] lock                 # per warehouse: 1 open, -1 closed, 0 free
    cdef index_t[::1] usable              # the warehouses that are not closed: the columns of a row
    cdef readonly index_t columns
    cdef readonly SetLimits limits        # under these locks
    cdef readonly bint is_limited         # whether they rule out any choice of the free warehouses
    cdef index_t[::1] column              # per warehouse, or -1
    cdef const index_t[:, ::1] bans       # rows of a warehouse, a store, and whom that bans

    cdef void read_row(self, index_t store, index_t first, index_t last, double* row) noexcept nogil


cdef inline bint offer_idling(Restricted problem, Item* item, double gain) noexcept nogil:
    item[0] = Item(gain, problem.demand[problem.stores], 0, -1)
    return gain > 0 and item.units > 0
