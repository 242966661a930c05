cimport cython

from wlpcore.base.common cimport flag_t, goods_t, index_t, money_t, rate_t
from wlpcore.base.conflicts cimport Conflicts
from wlpcore.base.set_limits cimport SetLimits


@cython.final
cdef class Network:
    cdef readonly index_t stores
    cdef readonly index_t warehouses  # also the index of the shortage node
    cdef readonly index_t width       # arcs per store: a power of two, 16 or more
    cdef int arc_bits                 # arc >> arc_bits is the arc's store
    cdef bint vectors                 # whether to scan arcs with vector instructions
    cdef Conflicts conflicts
    cdef readonly goods_t total_demand
    cdef public SetLimits limits
    cdef const goods_t[::1] demand
    cdef const flag_t[::1] is_required  # per store: whether no plan may leave it unserved
    cdef const goods_t[::1] capacity  # per node; the shortage node has none
    cdef const money_t[::1] fixed_cost

    # Arcs by store. A store's last arc leads to the shortage node, as does its unused padding.
    cdef const index_t[::1] head
    cdef rate_t[::1] cost
    cdef const rate_t[::1] least_cost  # per block: of the store's arcs from there on

    # The same arcs by node, padded at the end so that whole blocks can be read.
    cdef const index_t[::1] in_start
    cdef const index_t[::1] in_arc
    cdef const index_t[::1] in_store
    cdef rate_t[::1] in_cost

    # The arcs of twins into one warehouse act as one against their rivals, through the first.
    cdef readonly bint has_twins
    cdef index_t[::1] leader          # per arc
    cdef flag_t[::1] has_company      # per arc: whether it has twins

    # Per leading arc, the arcs into the same warehouse from incompatible stores.
    cdef bint has_rival_table         # false where the table would be too large
    cdef index_t[::1] rival_start
    cdef index_t[::1] rival

    cdef index_t find_rivals(self, index_t arc, index_t* rivals) noexcept nogil
