cimport cython
from libc.stdint cimport uint64_t

from wlpcore.base.common cimport flag_t, goods_t, index_t
from wlpcore.base.conflicts cimport Conflicts
from wlpcore.base.items cimport Items
from wlpcore.knapsack.independent cimport IndependentSets
from wlpcore.knapsack.zero_one cimport Packing


cdef enum:
    MANY_STORES = 20     # in a load: keeping them whole then changes little, and tuning does not


# The point at which the search let a kind into the load.
cdef struct Choice:
    double value
    goods_t room
    index_t position
    index_t size
    index_t verdicts     # the length of `judged`
    index_t kind
    bint has_blocked     # whether it has kept an item out


@cython.final
cdef class Knapsack:
    cdef Conflicts conflicts
    cdef Items items              # room for every store; the caller fills it, with gains above 0
    cdef IndependentSets sets
    cdef Packing packing          # None if stores may be split
    cdef public bint may_price    # the capacity, where many kinds meet
    cdef Choice* choices
    cdef index_t[::1] trial       # positions of the items taken on the current branch
    cdef flag_t[::1] verdict      # per kind, on that branch
    cdef index_t[::1] judged      # the kinds that have one
    cdef uint64_t[::1] blocked    # a bit per kind, for a greedy load

    # The outcome:
    cdef index_t size             # items in the best load
    cdef index_t[::1] taken       # their positions
    cdef goods_t left_out         # units of the last that do not fit
    cdef double value             # the best load's total gain
    cdef double bound             # no load gains more; equals `value` unless cut short
    cdef double loss              # what conflicts take off the gain
    cdef double marginal          # gain of the last unit, or 0 if room is left
    cdef long long work           # items visited so far

    cdef void pack(self, index_t count, goods_t room, int branches) noexcept nogil
    cdef void solve(self, index_t count, goods_t room, int branches) noexcept nogil
