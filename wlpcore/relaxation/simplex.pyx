"""The relaxation's exact optimum, by the simplex method on whole loads of warehouses.

An ascent creeps along ridges, which in tiny problems often lead to a far higher bound. The dense
basis suits only those. Rounding errors here can weaken a bound but not falsify it, since the
multipliers are evaluated anew for the proof.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs

from wlpcore.base.common cimport index_t
from wlpcore.relaxation.lagrangian cimport Volume
from wlpcore.relaxation.restricted cimport Case

cdef double LEAST_PIVOT = 1e-7
cdef double TOLERANCE = 1e-11     # of the largest dual
cdef double PERTURBATION = 1e-9   # of the right-hand sides, against cycling


@cython.final
cdef class Simplex:
    """A row per store, for shares of its demand, then one for idling and one per warehouse.

    If only some of the free warehouses may open, a last row counts them.
    """

    cdef Volume volume
    cdef index_t rows
    cdef double[:, ::1] inverse
    cdef double[::1] level, cost, dual, slack_cost, entering, direction
    cdef double[:, ::1] load          # per basic column: its shares
    cdef index_t[::1] owner           # and its warehouse, or -1 for a slack

    def __init__(self, Volume volume not None):
        size = volume.case.stores + 2 + volume.case.warehouses
        self.volume = volume
        self.inverse, self.load = np.zeros((2, size, size))
        self.level, self.cost, self.dual, self.slack_cost, self.entering, self.direction = (
            np.zeros((6, size)))
        self.owner = np.zeros(size, np.int32)

    def solve(self, double penalty, int rounds):
        """Give the volume, whose lanes must be complete, the optimal values, openness and usage.

        A store that has no prize pays `penalty` if none of its demand is served.
        """
        cdef Case case = self.volume.case
        cdef index_t row, _round
        self.volume.check_lanes()
        self.rows = case.stores + 1 + case.columns + case.is_limited
        self.inverse[:, :] = 0
        for row in range(self.rows):
            if row > case.stores + case.columns:
                self.slack_cost[row] = 0
            elif row > case.stores:
                self.slack_cost[row] = case.fixed_cost[case.usable[row - case.stores - 1]] * (
                    case.lock[case.usable[row - case.stores - 1]])
            elif case.prize[row] == INFINITY:
                self.slack_cost[row] = penalty * (case.demand[row] > 0)
            else:
                self.slack_cost[row] = case.prize[row] * case.demand[row]
            self.inverse[row, row], self.cost[row], self.owner[row] = 1, self.slack_cost[row], -1
            self.level[row] = 1 + PERTURBATION * (row * row % 61 + row) * (
                1 if row > case.stores else -1)
        self.level[self.rows - 1] += case.is_limited * (max(0, case.vacancies) - 1)
        for _round in range(rounds):
            if not improve(self, case):
                break
        hand_over(self, case)


cdef bint improve(Simplex self, Case case) noexcept nogil:
    """One round of all slacks and warehouses. Tell whether any entered the basis."""
    cdef index_t row, other, warehouse, position, lane, store
    cdef double tolerance = 0, cost, share
    cdef bint entered = False, counts
    self.dual[:] = 0
    for row in range(self.rows):
        for other in range(self.rows):
            self.dual[other] += self.cost[row] * self.inverse[row, other]
    for row in range(self.rows):
        tolerance = max(tolerance, TOLERANCE * fabs(self.dual[row]))
    for row in range(self.rows):
        if self.dual[row] > self.slack_cost[row] + tolerance:
            self.entering[:] = 0
            self.entering[row] = 1
            entered |= pivot(self, self.slack_cost[row], -1)
        elif row <= case.stores and self.dual[row] < -tolerance:
            self.entering[:] = 0
            self.entering[row] = -1
            entered |= pivot(self, 0, -1)
    for row in range(case.stores + 1, case.stores + 1 + case.columns):
        warehouse = case.usable[row - case.stores - 1]
        counts = case.is_limited and not case.lock[warehouse]
        set_values(self, case)
        self.volume.load(warehouse, True)
        if self.volume._reduced_cost[warehouse] < (
                self.dual[row] + counts * self.dual[self.rows - 1] - tolerance):
            self.entering[:] = 0
            self.entering[self.rows - 1] = counts
            self.entering[row], cost = 1, case.fixed_cost[warehouse]
            for position in range(self.volume.knapsack.size):
                share = self.volume.share(position, &lane)
                store = self.volume.lanes.store[lane] if lane >= 0 else case.stores
                self.entering[store] = share
                if lane >= 0:
                    cost += share * case.demand[store] * self.volume.lanes.cost[lane]
            entered |= pivot(self, cost, warehouse)
    return entered


cdef inline void set_values(Simplex self, Case case) noexcept nogil:
    cdef index_t store
    for store in range(case.stores + 1):
        self.volume.trial[store] = self.dual[store] / max(1, case.demand[store])


cdef bint pivot(Simplex self, double cost, index_t warehouse) noexcept nogil:
    """Bring `entering` into the basis, if any row can leave."""
    cdef index_t row, other, leaving = -1, rows = self.rows
    cdef double least = INFINITY, reduced_cost = cost, factor
    cdef double* direction = &self.direction[0]
    self.direction[:] = 0
    for other in range(rows):
        if self.entering[other]:
            reduced_cost -= self.dual[other] * self.entering[other]
            for row in range(rows):
                direction[row] += self.inverse[row, other] * self.entering[other]
    for row in range(rows):
        if direction[row] > LEAST_PIVOT and self.level[row] < least * direction[row]:
            leaving, least = row, self.level[row] / direction[row]
    if leaving < 0:
        return False
    cdef double* line = &self.inverse[leaving, 0]
    for other in range(rows):
        line[other] /= direction[leaving]
        self.dual[other] += reduced_cost * line[other]
        self.load[leaving, other] = self.entering[other]
    for row in range(rows):
        factor = direction[row] * (row != leaving)
        self.level[row] = max(0, self.level[row] - factor * least)
        for other in range(rows if factor else 0):
            self.inverse[row, other] -= factor * line[other]
    self.level[leaving], self.cost[leaving], self.owner[leaving] = least, cost, warehouse
    self.volume.knapsack.work += rows * rows // 6
    return True


cdef void hand_over(Simplex self, Case case) noexcept nogil:
    cdef index_t row, warehouse, lane
    set_values(self, case)
    self.volume._values[:] = self.volume.trial
    for warehouse in range(case.warehouses):
        self.volume._openness[warehouse] = 0
    self.volume.usage[:] = 0
    self.volume.usage_total = 1
    for row in range(self.rows):
        warehouse = self.owner[row]
        if warehouse >= 0:
            self.volume._openness[warehouse] += self.level[row]
            for lane in range(
                    self.volume.lanes.start[warehouse], self.volume.lanes.start[warehouse + 1]):
                self.volume.usage[lane] += (
                    self.level[row] * self.load[row, self.volume.lanes.store[lane]])
