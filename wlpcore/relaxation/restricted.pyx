"""A problem in the user's money, under the decisions of one branch of the bound's tree."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from wlpcore.base.common cimport index_t
from wlpcore.base.conflicts cimport Conflicts, clash, keep_company
from wlpcore.base.set_limits cimport SetLimits

cpdef enum Banned:
    TWINS = 0     # the store, and those that keep company with it
    RIVALS = 1
    STORE = 2     # it alone
    ELSEWHERE = 3  # the store, from every other warehouse and from going unserved


@cython.final
cdef class Restricted:
    """`demand` and `prize` have one entry more than there are stores, for idle capacity.

    That is a store that any warehouse supplies for nothing.
    """

    def __init__(
        self, cost, capacity, fixed_cost, demand, prize, Conflicts conflicts not None,
        SetLimits limits not None, bint single_source,
    ):
        self.limits, self.single_source = limits, single_source
        self.stores, self.warehouses = cost.shape
        if not (len(capacity) == len(fixed_cost) == self.warehouses
                and len(demand) - 1 == len(prize) - 1 == self.stores == conflicts.stores):
            raise ValueError("the arrays do not describe one instance")
        self.has_int_costs = cost.dtype == np.int32
        if self.has_int_costs:
            self.int_cost = cost
        else:
            self.real_cost = cost
        self.capacity, self.fixed_cost, self.conflicts = capacity, fixed_cost, conflicts
        self.demand, self.given_prize = demand, prize
        self.usable, self.column = np.zeros((2, self.warehouses + 1), np.int32)
        self.decide(np.zeros(self.warehouses, np.int8), ())

    def decide(self, lock, bans):
        """Lock warehouses, and ban stores from them by (warehouse, store, `Banned`) triples."""
        cdef index_t warehouse
        if len(lock) != self.warehouses or not all(
                0 <= ban[0] < self.warehouses and 0 <= ban[1] < self.stores for ban in bans):
            raise ValueError("need a lock per warehouse, and bans on its arcs")
        self.lock = np.array(lock, np.int8)
        self.bans = np.array(bans, np.int32).reshape(-1, 3)
        self.prize = prize = np.array(self.given_prize)
        prize[[store for _, store, banned in bans if banned == ELSEWHERE]] = INFINITY
        self.columns, self.limits = 0, self.limits.under(lock)
        for warehouse in range(self.warehouses):
            self.column[warehouse] = -1
            if self.lock[warehouse] >= 0:
                self.column[warehouse], self.usable[self.columns] = self.columns, warehouse
                self.columns += 1
        self.is_limited = self.limits.is_capped or self.limits.lacking

    @property
    def prizes(self):
        return np.asarray(self.prize)

    def matrix(self):
        """The unit costs at the warehouses that are not closed; infinite where banned."""
        result = np.empty((self.stores, self.columns))
        cdef double[:, ::1] rows = result
        cdef index_t store
        for store in range(self.stores if self.columns else 0):
            self.read_row(store, 0, self.columns, &rows[store, 0])
        return result

    cdef void read_row(
        self, index_t store, index_t first, index_t last, double* row
    ) noexcept nogil:
        """The store's unit costs in the columns `first` to `last - 1`."""
        cdef const index_t* usable = &self.usable[first]
        cdef const int32_t* whole
        cdef const double* real
        cdef index_t column, ban, other, rest
        if self.has_int_costs:
            whole = &self.int_cost[store, 0]
            if self.columns == self.warehouses:
                for column in range(last - first):
                    row[column] = whole[first + column]
            else:
                for column in range(last - first):
                    row[column] = whole[usable[column]]
        else:
            real = &self.real_cost[store, 0]
            for column in range(last - first):
                row[column] = real[usable[column]]
        for ban in range(
                self.bans.shape[0] if self.conflicts.kind[store] or self.single_source else 0):
            column, other = self.column[self.bans[ban, 0]], self.bans[ban, 1]
            if self.bans[ban, 2] == ELSEWHERE:
                for rest in range(first, last if store == other else first):
                    row[rest - first] = row[rest - first] if rest == column else INFINITY
            elif first <= column < last and (
                    store == other if self.bans[ban, 2] == STORE
                    else clash(self.conflicts, store, other) if self.bans[ban, 2] == RIVALS
                    else keep_company(self.conflicts, store, other)):
                row[column - first] = INFINITY
