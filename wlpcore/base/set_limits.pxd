cimport cython

from wlpcore.base.common cimport flag_t, index_t
from wlpcore.base.items cimport Items


@cython.final
cdef class SetLimits:
    # Per warehouse:
    cdef readonly const index_t[::1] owner  # its innermost set; and then -1, for the shortage
    cdef object lock
    cdef flag_t[::1] is_chosen

    # Per set. Inner ones come first, and the set of all is the last.
    cdef const index_t[::1] parent          # or -1
    cdef readonly const index_t[::1] least, most
    cdef index_t[::1] count                 # open in it; each inner set counts its least at least
    cdef double[::1] toll                   # on each warehouse that it is the innermost set of
    cdef double[::1] best_left, worst_kept  # gains, of those that could join or leave the choice

    cdef readonly index_t lacking           # how many more must open
    cdef readonly index_t surplus           # 0 unless too many are open, or would have to be
    cdef readonly bint is_capped            # whether not all the free ones may open together
    cdef Items items

    cdef void choose(self, const double[::1] gain) noexcept nogil


cdef inline void tally(SetLimits limits, index_t warehouse, index_t sign) noexcept nogil:
    """Count a warehouse that opens (1) or closes (-1)."""
    cdef index_t each = limits.owner[warehouse], larger
    while each >= 0:
        larger = limits.count[each] + (sign > 0)
        limits.count[each] += sign
        if larger <= limits.least[each]:
            limits.lacking -= sign
            return
        limits.surplus += sign * (larger > limits.most[each])
        each = limits.parent[each]


cdef inline bint admit(SetLimits limits, index_t warehouse, bint is_wanted) noexcept nogil:
    """Count it as open if it may open, and is wanted or makes up a least number."""
    cdef index_t lacking = limits.lacking, surplus = limits.surplus
    tally(limits, warehouse, 1)
    if limits.surplus == surplus and (is_wanted or limits.lacking < lacking):
        return True
    tally(limits, warehouse, -1)
    return False


cdef inline bint may_open(SetLimits limits, index_t warehouse) noexcept nogil:
    if not admit(limits, warehouse, True):
        return False
    tally(limits, warehouse, -1)
    return True
