cimport cython
from libc.stdint cimport uint64_t

from wlpcore.base.common cimport flag_t, index_t
from wlpcore.base.conflicts cimport Conflicts
from wlpcore.base.items cimport Items


cdef struct Vertex:
    double weight
    index_t node
    index_t chosen


cdef struct Weight:
    double found    # of the set that was chosen
    double bound    # no set weighs more


@cython.final
cdef class IndependentSets:
    cdef Conflicts conflicts
    cdef long long work              # edges looked at so far
    cdef long long last_work         # no branching beyond this

    # The graph, whose nodes are some of the kinds:
    cdef index_t size
    cdef index_t[::1] kind           # per node
    cdef index_t[::1] node           # per kind, or -1
    cdef uint64_t[::1] present       # a bit per kind
    cdef index_t[::1] start          # per node: its first neighbour
    cdef index_t[::1] neighbour

    cdef Vertex* vertices            # the caller's problem, and then a stack of subproblems
    cdef Py_ssize_t room
    cdef double[::1] left            # per node: its weight in the subproblem at hand, else 0
    cdef flag_t[::1] flag            # per node; false between calls
    cdef index_t[::1] clique
    cdef Items ranking

    cdef void clear(self) noexcept nogil
    cdef void add_kind(self, index_t kind) noexcept nogil
    cdef bint connect(self) noexcept nogil
    cdef double solve(self, long long effort) noexcept nogil
