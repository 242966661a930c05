cimport cython

from wlpcore.common cimport flag_t, goods_t, index_t
from wlpcore.conflicts cimport Conflicts


cdef struct Item:
    double gain      # per unit
    index_t store
    index_t tag      # the caller's own reference


@cython.final
cdef class Knapsack:
    cdef Conflicts conflicts
    cdef const goods_t[::1] demand
    cdef Item* items             # room for every store; the caller fills it
    cdef index_t[::1] trial      # positions of the items taken on the current branch
    cdef goods_t[::1] trial_amount
    cdef flag_t[::1] has_blocked  # per depth: whether that item has kept another out

    # The outcome of `solve`:
    cdef index_t size            # items in the best load
    cdef index_t[::1] taken      # their positions, by falling gain
    cdef goods_t[::1] amount     # and quantities
    cdef double value            # the best load's total gain
    cdef double bound            # no load gains more; equals `value` unless cut short
    cdef double marginal         # gain of the last unit, or 0 if room is left
    cdef long long work          # items visited so far

    cdef void solve(
        self, const Item* items, index_t count, goods_t room, int branches) noexcept nogil
    cdef double fill(
        self, const Item* items, index_t position, index_t count, goods_t room) noexcept nogil


cdef void sort_items(Item* items, index_t count) noexcept nogil
