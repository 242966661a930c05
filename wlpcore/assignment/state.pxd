cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int8_t, int32_t, uint64_t

from wlpcore.base.common cimport goods_t, index_t
from wlpcore.base.conflicts cimport Conflicts, kinds_clash
from wlpcore.base.set_limits cimport SetLimits


# Some of the numbers 0 to n - 1, with constant-time changes.
@cython.final
cdef class Subset:
    cdef index_t size
    cdef index_t[::1] members
    cdef index_t[::1] slot              # per number: its place among the members, or -1


cdef struct Departure:
    index_t store
    index_t origin
    double cost    # of the plan before, since adding and subtracting would leave rounding errors


@cython.final
cdef class Assignment:
    cdef readonly index_t stores
    cdef readonly index_t warehouses    # with the shortage, if there is one
    cdef index_t shortage               # its index, which is the number of the others
    cdef const double[::1] penalty      # per store: its unit cost there
    cdef readonly SetLimits limits      # with the open warehouses counted
    cdef const int32_t[:, ::1] int_cost  # one of these two is the matrix
    cdef const double[:, ::1] real_cost
    cdef bint has_int_costs
    cdef const goods_t[::1] demand
    cdef const goods_t[::1] capacity
    cdef const double[::1] fixed_cost
    cdef const int8_t[::1] lock         # 1 open, -1 closed, 0 free
    cdef Conflicts conflicts
    cdef goods_t fault_units            # the overload that a conflict or a stranded store counts as
    cdef uint64_t seed
    cdef public long long work
    cdef readonly long long evaluations

    # Per store, its cheapest warehouses in order. They end in -1 if there are no more.
    cdef index_t width
    cdef const index_t[:, ::1] near
    cdef double[:, ::1] near_cost
    cdef double[::1] horizon            # below this cost, every warehouse is listed

    # The same lists by warehouse:
    cdef index_t[::1] listed_start
    cdef index_t[::1] listed_store
    cdef double[::1] listed_cost

    cdef readonly double cost
    cdef double peak                    # of the cost, since it was last summed up anew
    cdef readonly goods_t violation     # over all warehouses
    cdef public double penalty_weight   # per unit of violation, in `value`

    # While too few of a set are open, the cheapest others are paid for as fillers.
    cdef const index_t[::1] by_rent     # the free warehouses, by their fixed costs
    cdef double filler_cost             # of all fillers
    cdef index_t[::1] fillers           # while they are chosen

    # Per store:
    cdef index_t[::1] home
    cdef double[::1] rate               # its unit cost there
    cdef readonly double[::1] ceiling   # on that; a store is stranded where it would pay more
    cdef index_t[::1] following, preceding  # among the members of its home, or -1

    cdef index_t lowered                # the next store whose ceiling falls
    cdef double dearest, dearest_so_far  # rate, in the last lap over the stores and in this one

    # Per warehouse:
    cdef index_t[::1] first             # member, or -1
    cdef index_t[::1] count
    cdef goods_t[::1] excess            # load less capacity
    cdef goods_t[::1] faults            # pairs of rivals, and stranded stores
    cdef index_t[::1] row               # of `rivals`; all that are closed share the first
    cdef double[::1] weight             # of a unit of its violation, when moves are chosen

    cdef index_t[:, ::1] rivals         # per row and kind: how many members are rivals of it
    cdef index_t[::1] spare_rows        # from the number of open warehouses on

    cdef Subset opened, violated, stranded
    cdef Subset unsettled               # where a shift may now gain
    cdef Subset changed                 # where a swap may
    cdef Subset moved                   # stores, since their gains were counted
    cdef Subset remote                  # stores whose rate is beyond their horizon

    cdef Departure[::1] journal
    cdef readonly Py_ssize_t mark       # its length

    cdef void relocate(self, index_t store, index_t target) noexcept nogil
    cdef int move(self, index_t store, index_t target) except -1
    cdef double rent_change(self, index_t closing, index_t opening) noexcept nogil
    cdef index_t list_open(self, index_t store, double bound, index_t* found) noexcept nogil
    cdef index_t best_refuge(self, index_t store, index_t skipped, double* price) noexcept nogil


cdef inline void put_in(Subset subset, index_t number) noexcept nogil:
    if subset.slot[number] < 0:
        subset.slot[number], subset.members[subset.size] = subset.size, number
        subset.size += 1


cdef inline void take_out(Subset subset, index_t number) noexcept nogil:
    cdef index_t slot = subset.slot[number]
    if slot >= 0:
        subset.size -= 1
        subset.members[slot] = subset.members[subset.size]
        subset.slot[subset.members[slot]] = slot
        subset.slot[number] = -1


cdef inline index_t take_last(Subset subset) noexcept nogil:
    subset.size -= 1
    subset.slot[subset.members[subset.size]] = -1
    return subset.members[subset.size]


cdef inline bint is_open(Assignment plan, index_t warehouse) noexcept nogil:
    return plan.opened.slot[warehouse] >= 0


cdef inline double unit_cost(Assignment plan, index_t store, index_t warehouse) noexcept nogil:
    """Infinite beyond the store's ceiling."""
    cdef double cost = (
        plan.penalty[store] if warehouse == plan.shortage
        else plan.int_cost[store, warehouse] if plan.has_int_costs
        else plan.real_cost[store, warehouse])
    return cost if cost <= plan.ceiling[store] else INFINITY


cdef inline index_t rivals_at(Assignment plan, index_t warehouse, index_t kind) noexcept nogil:
    return plan.rivals[plan.row[warehouse], kind]


cdef inline goods_t violation_at(Assignment plan, index_t warehouse) noexcept nogil:
    return max(0, plan.excess[warehouse]) + plan.fault_units * plan.faults[warehouse]


cdef inline goods_t spill(Assignment plan, index_t warehouse, goods_t added) noexcept nogil:
    """The change of its overload, if its load grows by `added`."""
    return max(0, plan.excess[warehouse] + added) - max(0, plan.excess[warehouse])


cdef inline index_t faults_of(Assignment plan, index_t store) noexcept nogil:
    """Those that it takes with it if it leaves its home."""
    cdef index_t kind = plan.conflicts.kind[store], home = plan.home[store]
    if not plan.faults[home]:
        return 0
    return (max(0, rivals_at(plan, home, kind) - kinds_clash(plan.conflicts, kind, kind))
            + (plan.stranded.slot[store] >= 0))


cdef inline goods_t burden(Assignment plan, index_t store, index_t target) noexcept nogil:
    """The violation that the store would add there."""
    return (spill(plan, target, plan.demand[store])
            + plan.fault_units * rivals_at(plan, target, plan.conflicts.kind[store]))


cdef inline goods_t relief(Assignment plan, index_t store) noexcept nogil:
    """The violation that the store would take from its home."""
    return (plan.fault_units * faults_of(plan, store)
            - spill(plan, plan.home[store], -plan.demand[store]))


cdef inline index_t closed_by(Assignment plan, index_t store) noexcept nogil:
    """The warehouse that closes if the store leaves, or -1."""
    cdef index_t home = plan.home[store]
    return home if plan.count[home] == 1 and not plan.lock[home] else -1


cdef inline double barred_rate(Assignment plan, index_t store) noexcept nogil:
    """What it is worth per unit, not to strand the store."""
    return plan.ceiling[store] + plan.penalty_weight * plan.fault_units / plan.demand[store]
