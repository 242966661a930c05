"""The relaxation's exact optimum, by the simplex method on whole loads of warehouses.

An ascent creeps along ridges, which in tiny problems often lead to a far higher bound. The dense
basis suits only those. Rounding errors here can weaken a bound but not falsify it, since the
multipliers are evaluated anew for the proof.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs

from wlpcore.base.common cimport index_t
from wlpcore.base.work cimport CELLS_PER_WORK
from wlpcore.relaxation.lagrangian cimport Volume
from wlpcore.relaxation.restricted cimport Restricted

cdef double MIN_PIVOT = 1e-7
cdef double TOLERANCE = 1e-11     # of the largest dual
cdef double PERTURBATION = 1e-9   # of the right-hand sides, against cycling


@cython.final
cdef class Simplex:
    """A row per store, for shares of its demand, then one for idling and one per warehouse.

    Then come a row for each most, and one for each least, that limits the free warehouses.
    """

    cdef Volume volume
    cdef index_t rows, first_most, first_least
    cdef object members               # of the limits' sets
    cdef double[:, ::1] counted       # per warehouse and row of a limit: whether it counts there
    cdef double[:, ::1] inverse
    cdef double[::1] level, cost, dual, slack_cost, entering, direction
    cdef double[:, ::1] load          # per basic column: its shares
    cdef index_t[::1] owner           # and its warehouse, or -1 for a slack

    def __init__(self, Volume volume not None):
        self.volume, self.members = volume, volume.problem.limits.members()
        size = volume.problem.stores + 1 + volume.problem.warehouses + 2 * len(self.members)
        self.inverse, self.load = np.zeros((2, size, size))
        self.level, self.cost, self.dual, self.slack_cost, self.entering, self.direction = (
            np.zeros((6, size)))
        self.owner = np.zeros(size, np.int32)

    def solve(self, double penalty, int rounds):
        """Give the volume, which must list all arcs, the optimal multipliers, openness and usage.

        A store that has no prize pays `penalty` if none of its demand is served.
        """
        cdef Restricted problem = self.volume.problem
        cdef index_t row, warehouse, _round
        self.volume.check_arcs()
        lock = np.asarray(problem.lock)
        free, locked = self.members & (lock == 0), np.sum(self.members & (lock > 0), axis=1)
        most, least = (problem.limits.most - locked).clip(0), problem.limits.least - locked
        caps, floors = most < free.sum(axis=1), least > 0
        self.counted = np.array(np.vstack([free[caps], free[floors]]).T, float, order="C")
        self.first_most = problem.stores + 1 + problem.columns
        self.first_least = self.first_most + np.count_nonzero(caps)
        self.rows = self.first_least + np.count_nonzero(floors)
        self.inverse[:, :] = 0
        for row in range(self.rows):
            if row >= self.first_most:
                self.slack_cost[row] = penalty * (row >= self.first_least)
            elif row > problem.stores:
                warehouse = problem.usable[row - problem.stores - 1]
                self.slack_cost[row] = problem.fixed_cost[warehouse] * problem.lock[warehouse]
            elif problem.prize[row] == INFINITY:
                self.slack_cost[row] = penalty * (problem.demand[row] > 0)
            else:
                self.slack_cost[row] = problem.prize[row] * problem.demand[row]
            self.inverse[row, row], self.cost[row], self.owner[row] = 1, self.slack_cost[row], -1
            self.level[row] = 1 + PERTURBATION * (row * row % 61 + row) * (
                1 if problem.stores < row < self.first_least else -1)
        numbers = np.append(most[caps], least[floors])
        np.asarray(self.level)[self.first_most:self.rows] += numbers - 1
        for _round in range(rounds):
            if not improve(self, problem):
                break
        hand_over(self, problem)


cdef bint improve(Simplex self, Restricted problem) noexcept nogil:
    """One round of all slacks and warehouses. Tell whether any entered the basis."""
    cdef index_t row, other, warehouse, position, arc, store
    cdef double tolerance = 0, cost, share, worth
    cdef bint entered = False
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
        elif not problem.stores < row < self.first_least and self.dual[row] < -tolerance:
            self.entering[:] = 0
            self.entering[row] = -1
            entered |= pivot(self, 0, -1)
    for row in range(problem.stores + 1, self.first_most):
        warehouse, worth = problem.usable[row - problem.stores - 1], self.dual[row]
        self.entering[:] = 0
        for other in range(self.first_most, self.rows):
            self.entering[other] = self.counted[warehouse, other - self.first_most]
            worth += self.entering[other] * self.dual[other]
        set_multipliers(self, problem)
        self.volume.load(warehouse, -INFINITY)
        if self.volume._reduced_cost[warehouse] < worth - tolerance:
            self.entering[row], cost = 1, problem.fixed_cost[warehouse]
            for position in range(self.volume.knapsack.size):
                share = self.volume.share(position, &arc)
                store = self.volume.arcs.store[arc] if arc >= 0 else problem.stores
                self.entering[store] = share
                if arc >= 0:
                    cost += share * problem.demand[store] * self.volume.arcs.cost[arc]
            entered |= pivot(self, cost, warehouse)
    return entered


cdef inline void set_multipliers(Simplex self, Restricted problem) noexcept nogil:
    cdef index_t store
    for store in range(problem.stores + 1):
        self.volume.trial[store] = self.dual[store] / max(1, problem.demand[store])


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
        if direction[row] > MIN_PIVOT and self.level[row] < least * direction[row]:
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
    self.volume.knapsack.work += rows * rows // CELLS_PER_WORK
    return True


cdef void hand_over(Simplex self, Restricted problem) noexcept nogil:
    cdef index_t row, warehouse, arc
    set_multipliers(self, problem)
    self.volume._multipliers[:] = self.volume.trial
    for warehouse in range(problem.warehouses):
        self.volume._openness[warehouse] = 0
    self.volume.usage[:] = 0
    self.volume.usage_total = 1
    for row in range(self.rows):
        warehouse = self.owner[row]
        if warehouse >= 0:
            self.volume._openness[warehouse] += self.level[row]
            for arc in range(
                    self.volume.arcs.start[warehouse], self.volume.arcs.start[warehouse + 1]):
                self.volume.usage[arc] += (
                    self.level[row] * self.load[row, self.volume.arcs.store[arc]])
