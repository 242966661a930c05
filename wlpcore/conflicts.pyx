"""Which stores may not share a warehouse."""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t

from wlpcore.common cimport check_index, index_t


@cython.final
cdef class Conflicts:
    """Constant-time tests of store incompatibility."""

    def __init__(self, index_t stores):
        self.stores = stores
        self.bits = np.zeros((stores, stores // 64 + 1), np.uint64)
        self.degree = np.zeros(stores, np.int32)

    def add(self, const index_t[:, ::1] pairs):
        """Record incompatible pairs, a pair per row."""
        cdef Py_ssize_t row
        cdef index_t first, second
        for row in range(pairs.shape[0]):
            first, second = pairs[row, 0], pairs[row, 1]
            check_index(first, self.stores)
            check_index(second, self.stores)
            if clash(self, first, second):
                continue
            self.bits[first, second >> 6] |= <uint64_t>1 << (second & 63)
            self.bits[second, first >> 6] |= <uint64_t>1 << (first & 63)
            self.degree[first] += 1
            self.degree[second] += 1

    def among(self, const index_t[::1] stores):
        """The conflicts of some stores, renumbered from 0."""
        cdef Conflicts result = Conflicts(stores.shape[0])
        cdef index_t first, second
        cdef uint64_t bit
        for first in range(stores.shape[0]):
            check_index(stores[first], self.stores)
        for first in range(stores.shape[0]):
            for second in range(stores.shape[0]):
                bit = clash(self, stores[first], stores[second])
                result.bits[first, second >> 6] |= bit << (second & 63)
                result.degree[first] += bit
        return result

    def degrees(self):
        """How many stores each is incompatible with."""
        return np.array(self.degree)

    def row(self, index_t store):
        """The stores incompatible with `store`, as the bits of an integer."""
        check_index(store, self.stores)
        return int.from_bytes(np.asarray(self.bits[store]).astype("<u8").tobytes(), "little")
