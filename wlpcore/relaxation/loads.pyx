"""Each warehouse's most profitable load, over every arc, where priced rows add to the costs."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from wlpcore.base.blocks cimport ROW_BLOCK, least_of_block
from wlpcore.base.common cimport flag_t, goods_t, index_t, matrix_t
from wlpcore.base.items cimport Item
from wlpcore.knapsack.knapsack cimport Knapsack

cdef enum:
    WAREHOUSE_VISITS = 10     # beside its arcs
    ARC_VISITS = 5

cdef double LIKELY_PRICE = 0.85    # of a warehouse's last price: seldom does it fall lower


@cython.final
cdef class Loads:
    """`solve` finds the loads, and `add_up` sums those of the warehouses that open.

    `is_late` marks the arcs that pay the late rate; it may be None.
    """

    cdef object cost
    cdef const flag_t[:, ::1] is_late
    cdef const goods_t[::1] capacity, demand
    cdef Knapsack knapsack
    cdef double[::1] row
    # The arcs that gain, as they are found. Each links to its warehouse's previous one.
    cdef index_t[::1] store, previous
    cdef double[::1] gain
    cdef goods_t[::1] taken           # by the warehouse's load
    cdef double[::1] price            # per warehouse: the gain on its last unit, last time
    cdef index_t[::1] latest          # per warehouse; -1 for none

    def __init__(self, cost, is_late, capacity, demand, Knapsack knapsack not None):
        if (cost.shape != (len(demand), len(capacity)) or len(demand) != knapsack.conflicts.stores
                or (is_late is not None and is_late.shape != cost.shape)):
            raise ValueError("the arrays do not describe one instance")
        self.cost, self.capacity, self.demand, self.knapsack = cost, capacity, demand, knapsack
        self.is_late = None if is_late is None else is_late.view(np.uint8)
        self.row = np.full(len(capacity) + ROW_BLOCK, INFINITY)
        self.price = np.zeros(len(capacity))
        self.latest = np.full(len(capacity), -1, np.int32)
        self.store, self.previous = np.zeros((2, 0), np.int32)
        self.gain, self.taken = np.zeros(0), np.zeros(0, np.int64)

    @property
    def work(self):
        return self.knapsack.work

    def solve(
        self, const double[::1] multipliers, const double[::1] rates, double late_rate,
        int branches, bint is_quick,
    ):
        """The most that each warehouse can earn. Its rate is on every unit; infinite if closed."""
        cdef index_t warehouses = self.capacity.shape[0], warehouse
        if multipliers.shape[0] != self.demand.shape[0] or rates.shape[0] != warehouses:
            raise ValueError("need a multiplier per store and a rate per warehouse")
        if self.cost.dtype == np.int32:
            list_gains[int32_t](self, self.cost, multipliers, rates, late_rate)
        else:
            list_gains[double](self, self.cost, multipliers, rates, late_rate)
        result = np.zeros(warehouses)
        cdef double[::1] profit = result
        for warehouse in range(warehouses):
            if self.latest[warehouse] >= 0:
                profit[warehouse] = self.load(
                    warehouse, branches, is_quick * LIKELY_PRICE * self.price[warehouse])
        return result

    def add_up(self, opened):
        """What each store receives, what each warehouse ships, and the units that come late."""
        cdef const flag_t[::1] opens = opened.view(np.uint8)
        if opens.shape[0] != self.capacity.shape[0]:
            raise ValueError("need a flag per warehouse")
        receipts, shipments = np.zeros(self.demand.shape[0]), np.zeros(opens.shape[0])
        cdef double[::1] received = receipts, shipped = shipments
        cdef double late = 0
        cdef index_t warehouse, arc
        for warehouse in range(opens.shape[0]):
            arc = self.latest[warehouse] if opens[warehouse] else -1
            while arc >= 0:
                received[self.store[arc]] += self.taken[arc]
                shipped[warehouse] += self.taken[arc]
                if self.is_late is not None and self.is_late[self.store[arc], warehouse]:
                    late += self.taken[arc]
                arc = self.previous[arc]
        return receipts, shipments, late

    cdef double load(self, index_t warehouse, int branches, double least) noexcept nogil:
        """Arcs that gain no more than `least` are left out, unless that leaves room."""
        cdef Item* items = self.knapsack.items.at
        cdef index_t arc = self.latest[warehouse], count = 0, listed = 0, store, position
        while arc >= 0:
            store = self.store[arc]
            items[count] = Item(
                self.gain[arc] - least, self.demand[store], self.knapsack.conflicts.kind[store], arc
            )
            count += self.gain[arc] > least
            self.taken[arc], arc, listed = 0, self.previous[arc], listed + 1
        self.knapsack.solve(count, self.capacity[warehouse], branches)
        self.knapsack.work += WAREHOUSE_VISITS + ARC_VISITS * listed
        if least and not self.knapsack.marginal:
            return self.load(warehouse, branches, 0)
        self.price[warehouse] = least + self.knapsack.marginal
        for position in range(self.knapsack.size):
            arc = items[self.knapsack.taken[position]].tag
            self.taken[arc] = self.demand[self.store[arc]]
            if position == self.knapsack.size - 1:
                self.taken[arc] -= self.knapsack.left_out
        return self.knapsack.bound + least * self.capacity[warehouse]

    cdef int make_room(self, index_t arcs) except -1:
        self.store, self.previous = np.resize(self.store, arcs), np.resize(self.previous, arcs)
        self.gain, self.taken = np.resize(self.gain, arcs), np.resize(self.taken, arcs)
        return 0


cdef int list_gains(
    Loads self, const matrix_t[:, ::1] cost, const double[::1] multipliers,
    const double[::1] rates, double late_rate,
) except -1:
    cdef index_t warehouses = cost.shape[1], store, warehouse, first, arcs = 0
    cdef double* row = &self.row[0]
    cdef const double* rate = &rates[0]
    cdef const matrix_t* costs
    cdef const flag_t* is_late
    self.latest[:] = -1
    for store in range(cost.shape[0]):
        if arcs + warehouses > self.store.shape[0]:
            self.make_room(2 * (arcs + warehouses))
        costs = &cost[store, 0]
        for warehouse in range(warehouses):
            row[warehouse] = costs[warehouse] + rate[warehouse]
        if late_rate and self.is_late is not None:
            is_late = &self.is_late[store, 0]
            for warehouse in range(warehouses):
                row[warehouse] += late_rate * is_late[warehouse]
        for first in range(0, warehouses, <index_t>ROW_BLOCK):
            if least_of_block(row + first) >= multipliers[store]:
                continue
            for warehouse in range(first, min(warehouses, first + <index_t>ROW_BLOCK)):
                if row[warehouse] < multipliers[store]:
                    self.store[arcs], self.gain[arcs] = store, multipliers[store] - row[warehouse]
                    self.previous[arcs], self.latest[warehouse] = self.latest[warehouse], arcs
                    arcs += 1
    self.knapsack.work += <long long>cost.shape[0] * warehouses // 4
    return 0
