"""Limits on how many of a set of warehouses open. Sets may nest, but not overlap otherwise.

A move is then checked along one chain of sets, and a greedy choice by gains is the best one.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from wlpcore.base.common cimport check_index, index_t
from wlpcore.base.items cimport Item, Items


def unlimited(index_t warehouses):
    return SetLimits(np.append(np.zeros(warehouses), -1), [-1], [0], [warehouses])


@cython.final
cdef class SetLimits:
    """The limits, with a count of the open warehouses: at first, those that `lock` keeps open."""

    def __init__(self, owner, parent, least, most, lock=None):
        cdef index_t sets = len(parent), warehouses = len(owner) - 1, each, warehouse
        self.owner = np.asarray(owner, np.int32)
        self.parent, self.least, self.most = np.array([parent, least, most], np.int32)
        self.lock = np.zeros(warehouses, np.int8) if lock is None else np.array(lock, np.int8)
        self.is_chosen, self.count = np.zeros(warehouses, np.uint8), np.zeros(sets, np.int32)
        self.toll, self.best_left, self.worst_kept = np.zeros((3, sets))
        self.items = Items(warehouses)
        for each in range(sets):
            self.lacking += max(0, self.least[each] - self.count[each])
            self.surplus += max(0, max(self.least[each], self.count[each]) - self.most[each])
            if each < sets - 1:
                check_index(self.parent[each] - each - 1, sets - each - 1)
                self.count[self.parent[each]] += max(self.least[each], self.count[each])
        cdef const signed char[::1] locks = self.lock
        if len(locks) != warehouses or not self.owner[warehouses] == self.parent[sets - 1] == -1:
            raise ValueError("need a set and a lock per warehouse, and a set of all")
        for warehouse in range(warehouses):
            check_index(self.owner[warehouse], sets)
            if locks[warehouse] >= 0:
                tally(self, warehouse, 1)
        self.is_capped = self.surplus > 0
        for warehouse in range(warehouses):
            if not locks[warehouse]:
                tally(self, warehouse, -1)

    def under(self, lock=None):
        """The same limits under other locks."""
        return SetLimits(self.owner, self.parent, self.least, self.most, lock)

    def members(self):
        """A row of flags per set."""
        cdef index_t warehouse, each
        inside = np.zeros((self.parent.shape[0], self.is_chosen.shape[0]), bool)
        for warehouse in range(self.is_chosen.shape[0]):
            each = self.owner[warehouse]
            while each >= 0:
                inside[each, warehouse], each = True, self.parent[each]
        return inside

    def has_room(self, index_t warehouse):
        """Whether it could open beside those that are counted."""
        check_index(warehouse, self.is_chosen.shape[0])
        return may_open(self, warehouse)

    def room(self):
        """The same, per warehouse."""
        cdef index_t warehouse
        for warehouse in range(self.is_chosen.shape[0]):
            self.is_chosen[warehouse] = may_open(self, warehouse)
        return np.array(self.is_chosen, bool)

    def best(self, gains):
        """Flags for the free warehouses that gain most together. Ties go to the earlier."""
        self.choose(np.where(self.lock == 0, gains, -INFINITY))
        return np.array(self.is_chosen, bool)

    def tolls(self, gains):
        """A charge per warehouse, at which just the `best` still gain; and what that pays back.

        These are Lagrangian multipliers of the limits, and the sum of the second array their term.
        """
        self.best(gains)
        toll = np.append(self.toll, 0)
        own, tolls = toll[:len(self.parent)] - toll[self.parent], toll[self.owner[:len(self.lock)]]
        return tolls, np.append(
            -own * np.where(own > 0, self.most, self.least), tolls[self.lock > 0])

    cdef void choose(self, const double[::1] gain) noexcept nogil:
        """Set `is_chosen` and `toll`, among the warehouses whose gain is finite."""
        cdef Item* items = self.items.at
        cdef index_t warehouse, position, each, count = 0
        for warehouse in range(self.is_chosen.shape[0]):
            self.is_chosen[warehouse], items[count] = False, Item(gain[warehouse], 0, 0, warehouse)
            count += gain[warehouse] > -INFINITY
        self.items.sort(count)
        self.best_left[:], self.worst_kept[:] = -INFINITY, INFINITY
        for position in range(count):
            warehouse, each = items[position].tag, self.owner[items[position].tag]
            self.is_chosen[warehouse] = admit(self, warehouse, gain[warehouse] > 0)
            if self.is_chosen[warehouse]:
                self.worst_kept[each] = gain[warehouse]
            else:
                self.best_left[each] = max(self.best_left[each], gain[warehouse])
        set_tolls(self)
        for position in range(count):
            if self.is_chosen[items[position].tag]:
                tally(self, items[position].tag, -1)


cdef void set_tolls(SetLimits self) noexcept nogil:
    """A set has the toll of the one around it, unless that would change its choice."""
    cdef index_t sets = self.parent.shape[0], each, outer
    cdef double left, kept, toll
    for each in range(sets - 1):
        outer = self.parent[each]
        if self.count[each] < self.most[each]:
            self.best_left[outer] = max(self.best_left[outer], self.best_left[each])
        if self.count[each] > self.least[each]:
            self.worst_kept[outer] = min(self.worst_kept[outer], self.worst_kept[each])
    for each in reversed(range(sets)):
        left, kept = self.best_left[each], self.worst_kept[each]
        toll = self.toll[self.parent[each]] if each < sets - 1 else 0
        self.toll[each] = (
            toll if left <= toll <= kept
            else left if kept == INFINITY else kept if left == -INFINITY else (left + kept) / 2)
