cimport cython

from wlpcore.base.common cimport index_t
from wlpcore.knapsack.knapsack cimport Knapsack
from wlpcore.relaxation.arc_lists cimport ArcLists
from wlpcore.relaxation.restricted cimport Restricted


@cython.final
cdef class Volume:
    cdef Restricted problem
    cdef ArcLists arcs
    cdef Knapsack knapsack
    cdef object pause
    cdef long long next_pause        # in the knapsack's work
    cdef double[::1] _multipliers, trial, shortfall, direction, pace  # per store, and for idling
    cdef double[::1] _openness, _reduced_cost, _price, opened          # per warehouse
    cdef float[::1] usage            # per arc: the share of demand, by rising weights over steps
    cdef double usage_weight         # of the next step
    cdef double usage_total
    cdef double[::1] kind_units
    cdef double[::1] gain            # per warehouse: by opening; minus infinity while unsolved
    cdef double[::1] hope            # likewise: the most that it seems to gain, while unsolved
    cdef double[::1] conflict_loss   # likewise: what conflicts last took off its profit
    cdef index_t[::1] loads          # the arcs that each warehouse takes, from its first arc on
    cdef index_t[::1] size           # per warehouse: how many those are
    cdef double[::1] last_share      # likewise: of the last one's demand
    cdef const index_t[::1] territory
    cdef double[:, ::1] sums         # per territory
    cdef int failures
    cdef readonly int steps          # since the last restart
    cdef readonly double estimate    # the objective at `multipliers`
    cdef readonly bint needs_arcs   # whether their caps hold back too many stores
    cdef public double step_size        # the gain that a step hopes for
    cdef public double max_step_size
    cdef public bint has_paces       # whether stores get step sizes of their own
    cdef public double growth        # of the step size, after a good step

    cdef int check_arcs(self) except -1
    cdef inline int pause_if_due(self) except -1
    cdef bint load(self, index_t warehouse, double bar) noexcept nogil
    cdef inline double share(self, index_t position, index_t* arc) noexcept nogil
