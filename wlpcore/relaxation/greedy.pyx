"""A plan in one pass over the cost matrix."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from wlpcore.base.common cimport check_index, goods_t, index_t
from wlpcore.relaxation.restricted cimport Restricted


@cython.final
cdef class Greedy:
    """Gives each store the cheapest warehouses that have room and hold none of its rivals.

    A unit also pays its warehouse's `price`, and the first store there the `opening` charge.
    """

    cdef Restricted problem
    cdef const double[::1] price
    cdef double[::1] opening, row
    cdef goods_t[::1] room
    cdef uint64_t[:, ::1] barred      # per warehouse: a bit per kind
    cdef readonly list shipments

    def __init__(self, Restricted problem not None, price, opening):
        if not len(price) == len(opening) == problem.warehouses:
            raise ValueError("need a price and an opening charge per warehouse")
        self.problem, self.price, self.opening = problem, price, np.array(opening, float)
        self.room, self.row = np.array(problem.capacity), np.zeros(problem.warehouses)
        self.barred = np.zeros((problem.warehouses, problem.conflicts.bits.shape[1]), np.uint64)
        self.shipments = []

    def serve(self, const index_t[::1] stores):
        """Add the shipments of these stores. False if one finds no place."""
        cdef Restricted problem = self.problem
        cdef index_t store, kind, column, warehouse, best, word
        cdef goods_t left, amount, smallest
        cdef double rate, least
        for store in stores:
            check_index(store, problem.stores)
            problem.read_row(store, 0, problem.columns, &self.row[0])
            kind, left = problem.conflicts.kind[store], problem.demand[store]
            smallest = left if problem.single_source else 1
            while left:
                best, least = -1, INFINITY
                for column in range(problem.columns):
                    warehouse = problem.usable[column]
                    rate = self.row[column] + self.price[warehouse]
                    if rate < least and self.room[warehouse] >= smallest and not (
                            (self.barred[warehouse, kind >> 6] >> (kind & 63)) & 1):
                        rate += self.opening[warehouse] / min(left, self.room[warehouse])
                        if rate < least:
                            best, least = warehouse, rate
                if best < 0:
                    return False
                amount = min(left, self.room[best])
                self.shipments.append((store, best, amount))
                self.room[best] -= amount
                self.opening[best] = 0
                left -= amount
                for word in range(self.barred.shape[1] if kind else 0):
                    self.barred[best, word] |= problem.conflicts.bits[kind, word]
        return True
