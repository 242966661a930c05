"""The most profitable conflict-free load of one warehouse."""

import numpy as np

cimport cython
from libc.stdlib cimport free, malloc

from wlpcore.common cimport goods_t, index_t
from wlpcore.conflicts cimport Conflicts, clash


cdef void sort_items(Item* items, index_t count) noexcept nogil:
    """Sort by falling gain: a Shell sort, since lists are short or nearly sorted already."""
    cdef index_t gap = 1, position, hole
    cdef Item item
    while count > 128 and gap < count // 9:
        gap = 3 * gap + 1
    while gap:
        for position in range(gap, count):
            item = items[position]
            hole = position
            while hole >= gap and items[hole - gap].gain < item.gain:
                items[hole] = items[hole - gap]
                hole -= gap
            items[hole] = item
        gap //= 3


@cython.final
cdef class Knapsack:
    """A fractional knapsack over an independent set, solved by branch and bound."""

    def __cinit__(self, const goods_t[::1] demand, Conflicts conflicts not None):
        cdef Py_ssize_t stores = demand.shape[0]
        if stores != conflicts.stores:
            raise ValueError("demand and conflicts differ in their number of stores")
        self.demand = demand
        self.conflicts = conflicts
        self.trial, self.taken = np.zeros((2, stores + 1), np.int32)
        self.trial_amount, self.amount = np.zeros((2, stores + 1), np.int64)
        self.has_blocked = np.zeros(stores + 1, np.uint8)
        self.items = <Item*>malloc((stores + 1) * sizeof(Item))
        if not self.items:
            raise MemoryError

    def __dealloc__(self):
        free(self.items)

    cdef double fill(
        self, const Item* items, index_t position, index_t count, goods_t room
    ) noexcept nogil:
        """The gain from `position` onwards if conflicts are ignored."""
        cdef double gain = 0
        cdef goods_t amount
        while position < count and room:
            amount = min(room, self.demand[items[position].store])
            gain += amount * items[position].gain
            room -= amount
            position += 1
            self.work += 1
        return gain

    cdef void solve(
        self, const Item* items, index_t count, goods_t room, int branches
    ) noexcept nogil:
        """Search sorted items of positive gain, leaving the greedy path `branches` times."""
        cdef index_t depth = 0, position = 0, level, store
        cdef double value = 0, hope
        cdef goods_t amount
        cdef bint descending = True
        self.size = 0
        self.value = self.bound = self.marginal = 0
        while descending:
            while position < count and room:
                store = items[position].store
                level = 0 if self.conflicts.degree[store] else depth
                self.work += 1 + depth - level
                while level < depth and not clash(
                        self.conflicts, items[self.trial[level]].store, store):
                    level += 1
                if level < depth:
                    self.has_blocked[level] = True
                else:
                    amount = min(room, self.demand[store])
                    self.trial[depth] = position
                    self.trial_amount[depth] = amount
                    self.has_blocked[depth] = False
                    depth += 1
                    room -= amount
                    value += amount * items[position].gain
                position += 1
            if value > self.value and depth:
                self.value = value
                self.size = depth
                self.marginal = 0 if room else items[self.trial[depth - 1]].gain
                for level in range(depth):
                    self.taken[level] = self.trial[level]
                    self.amount[level] = self.trial_amount[level]

            # Items come by falling gain, so dropping one pays only if it kept another out.
            descending = False
            while depth and not descending:
                depth -= 1
                position = self.trial[depth] + 1
                room += self.trial_amount[depth]
                value -= self.trial_amount[depth] * items[position - 1].gain
                if self.has_blocked[depth]:
                    hope = value + self.fill(items, position, count, room)
                    if hope > self.value:
                        if branches > 0:
                            branches -= 1
                            descending = True
                        else:
                            self.bound = max(self.bound, hope)
        self.bound = max(self.bound, self.value)
