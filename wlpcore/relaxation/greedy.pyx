"""A plan in one pass over the cost matrix."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from wlpcore.base.common cimport check_index, goods_t, index_t
from wlpcore.relaxation.restricted cimport Case


@cython.final
cdef class Greedy:
    """Gives each store the cheapest warehouses that have room and hold none of its rivals.

    A unit also pays its warehouse's `price`, and the first store there the `opening` charge.
    """

    cdef Case case
    cdef const double[::1] price
    cdef double[::1] opening, row
    cdef goods_t[::1] room
    cdef uint64_t[:, ::1] barred      # per warehouse: a bit per kind
    cdef readonly list shipments

    def __init__(self, Case case not None, price, opening):
        if not len(price) == len(opening) == case.warehouses:
            raise ValueError("need a price and an opening charge per warehouse")
        self.case, self.price, self.opening = case, price, np.array(opening, float)
        self.room, self.row = np.array(case.capacity), np.zeros(case.warehouses)
        self.barred = np.zeros((case.warehouses, case.conflicts.bits.shape[1]), np.uint64)
        self.shipments = []

    def serve(self, const index_t[::1] stores):
        """Add the shipments of these stores. False if one finds no place."""
        cdef Case case = self.case
        cdef index_t store, kind, column, warehouse, best, word
        cdef goods_t left, amount, smallest
        cdef double rate, least
        for store in stores:
            check_index(store, case.stores)
            case.read_row(store, 0, case.columns, &self.row[0])
            kind, left = case.conflicts.kind[store], case.demand[store]
            smallest = left if case.single_source else 1
            while left:
                best, least = -1, INFINITY
                for column in range(case.columns):
                    warehouse = case.usable[column]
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
                    self.barred[best, word] |= case.conflicts.bits[kind, word]
        return True
