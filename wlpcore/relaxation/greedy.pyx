"""A plan in one pass over the cost matrix."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport uint64_t

from wlpcore.base.bits cimport bit_of, lowest_member, word_of
from wlpcore.base.blocks cimport ROW_BLOCK, least_of_block
from wlpcore.base.common cimport check_index, flag_t, goods_t, index_t
from wlpcore.base.conflicts cimport Conflicts
from wlpcore.base.set_limits cimport SetLimits, may_open, tally
from wlpcore.relaxation.restricted cimport Restricted


@cython.final
cdef class Greedy:
    """Gives each store the cheapest warehouses that have room and hold none of its rivals.

    A unit also pays its warehouse's `price`. The first store there pays a part of the `opening`
    charge: more than its share of the room, which may never fill up. What finds no place below
    its prize is left out.
    """

    cdef Restricted problem
    cdef const double[::1] price
    cdef double[::1] opening, row
    cdef double[::1] floor            # per column: the least that it adds to a unit's cost
    cdef goods_t[::1] room
    cdef flag_t[::1] is_open
    cdef SetLimits limits
    cdef uint64_t[:, ::1] barred      # per kind: a bit per warehouse
    cdef readonly list shipments

    def __init__(self, Restricted problem not None, price, opening):
        if not len(price) == len(opening) == problem.warehouses:
            raise ValueError("need a price and an opening charge per warehouse")
        lock = np.asarray(problem.lock)
        is_open = lock > 0
        self.problem, self.limits = problem, problem.limits.under(lock)
        self.is_open = is_open.view(np.uint8)
        self.opening = np.where(is_open, 0.0, opening)
        floor = price + self.opening / np.maximum(1, problem.capacity)
        self.price, self.floor = price, np.append(floor[lock >= 0], np.zeros(ROW_BLOCK))
        self.room, self.row = np.array(problem.capacity), np.full(len(self.floor), INFINITY)
        self.barred = np.zeros((problem.conflicts.kinds, word_of(len(price)) + 1), np.uint64)
        self.shipments = []

    def serve(self, const index_t[::1] stores):
        """Add the shipments of these stores."""
        cdef Restricted problem = self.problem
        cdef index_t store, best
        cdef goods_t left, amount
        for store in stores:
            check_index(store, problem.stores)
            problem.read_row(store, 0, problem.columns, &self.row[0])
            left = problem.demand[store]
            while left:
                best = cheapest(self, problem, store, left)
                if best < 0:
                    break
                amount = min(left, self.room[best])
                self.shipments.append((store, best, amount))
                left -= amount
                ship(self, problem, store, best, amount)

    def take(self, const index_t[::1] stores, const index_t[::1] warehouses):
        """Count these stores as served already, each by its warehouse."""
        cdef index_t position, store
        for position in range(min(stores.shape[0], warehouses.shape[0])):
            store = stores[position]
            check_index(store, self.problem.stores)
            check_index(warehouses[position], self.problem.warehouses)
            check_index(self.problem.column[warehouses[position]], self.problem.columns)
            ship(self, self.problem, store, warehouses[position], self.problem.demand[store])


cdef void ship(
    Greedy self, Restricted problem, index_t store, index_t warehouse, goods_t amount
) noexcept nogil:
    self.room[warehouse] -= amount
    if not self.is_open[warehouse]:
        tally(self.limits, warehouse, 1)
    self.opening[warehouse], self.is_open[warehouse] = 0, True
    self.floor[problem.column[warehouse]] = (
        self.price[warehouse] if self.room[warehouse] else INFINITY)
    bar_rivals(self, problem.conflicts, problem.conflicts.kind[store], warehouse)


cdef index_t cheapest(Greedy self, Restricted problem, index_t store, goods_t left) noexcept nogil:
    cdef index_t kind = problem.conflicts.kind[store], best = -1, first = 0, column, warehouse
    cdef goods_t smallest = left if problem.single_source else 1
    cdef double rate, least = problem.prize[store]
    cdef double[ROW_BLOCK] floors
    while first < problem.columns:
        for column in range(ROW_BLOCK):
            floors[column] = self.row[first + column] + self.floor[first + column]
        for column in range(first, first + ROW_BLOCK * (least_of_block(&floors[0]) < least)):
            if floors[column - first] >= least:
                continue
            warehouse = problem.usable[column]
            if (self.room[warehouse] >= smallest
                    and not self.barred[kind, word_of(warehouse)] & bit_of(warehouse)
                    and (self.is_open[warehouse] or may_open(self.limits, warehouse))):
                rate = self.row[column] + self.price[warehouse] + self.opening[warehouse] / sqrt(
                    <double>min(left, self.room[warehouse]) * self.room[warehouse])
                if rate < least:
                    best, least = warehouse, rate
        first += ROW_BLOCK
    return best


cdef void bar_rivals(
    Greedy self, Conflicts conflicts, index_t kind, index_t warehouse
) noexcept nogil:
    cdef index_t word
    cdef uint64_t bits
    for word in range(conflicts.bits.shape[1] if kind else 0):
        bits = conflicts.bits[kind, word]
        while bits:
            self.barred[lowest_member(word, bits), word_of(warehouse)] |= bit_of(warehouse)
            bits &= bits - 1
