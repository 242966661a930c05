"""Which stores may not share a warehouse."""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t

from wlpcore.base.bits cimport bit_of, lowest_member, word_of
from wlpcore.base.common cimport check_index, index_t


@cython.final
cdef class Conflicts:
    """Constant-time tests of store incompatibility, given each store's kind."""

    def __init__(self, kind):
        if np.min(kind, initial=0) < 0:
            raise ValueError("a kind is negative")
        self.kind = np.array(kind, np.int32)
        self.stores, self.kinds = len(kind), np.max(kind, initial=0) + 1
        self.bits = np.zeros((self.kinds, word_of(self.kinds) + 1), np.uint64)

    def __reduce__(self):
        return Conflicts, (self.kind_of,), np.asarray(self.bits)

    def __setstate__(self, bits):
        np.asarray(self.bits)[:] = bits

    @property
    def kind_of(self):
        """Each store's kind."""
        return np.asarray(self.kind)

    @property
    def own_rivals(self):
        """Per kind, whether its stores are rivals of each other."""
        return np.array([kinds_clash(self, kind, kind) for kind in range(self.kinds)], bool)

    def add(self, const index_t[:, ::1] pairs):
        """Make rivals of the kinds of two stores, a pair per row."""
        cdef Py_ssize_t row
        for row in range(pairs.shape[0]):
            check_index(pairs[row, 0], self.stores)
            check_index(pairs[row, 1], self.stores)
            set_clash(self, self.kind[pairs[row, 0]], self.kind[pairs[row, 1]])

    def join(self, const index_t[::1] first, const index_t[::1] second):
        """Make each kind of one list a rival of each kind of the other."""
        cdef index_t one, other
        for one in first:
            check_index(one, self.kinds)
            for other in second:
                check_index(other, self.kinds)
                set_clash(self, one, other)

    def merged(self):
        """The same conflicts, with twins of one kind."""
        cdef index_t kind
        cdef bint exclusive
        sizes, twin = np.bincount(self.kind, minlength=self.kinds), np.arange(self.kinds)
        single, own_rival = sizes == 1, np.zeros(self.kinds, bool)
        alone = np.ones(self.kinds, bool)
        # A single store may pass for a kind that is its own rival, or for one that is not.
        for exclusive in (False, True):
            seen = {}
            for kind in range(self.kinds):
                if alone[kind] and (single[kind] or kinds_clash(self, kind, kind) == exclusive):
                    row = row_with(self, kind, exclusive)
                    first = seen.setdefault(hash(row), kind)
                    if first != kind and row_with(self, first, exclusive) == row:
                        twin[kind], own_rival[first] = first, exclusive
                        alone[kind] = alone[first] = False
        for kind in np.flatnonzero(alone & ~single):
            own_rival[kind] = kinds_clash(self, kind, kind)
        return renumbered(self, twin[self.kind_of], own_rival)

    def among(self, stores):
        """The conflicts of some stores, renumbered from 0."""
        return renumbered(self, self.kind_of[stores], self.own_rivals)

    def rivals(self, index_t store):
        """Per store, whether it is incompatible with `store`."""
        check_index(store, self.stores)
        rivals = self.rival_kinds(self.kind[store])[self.kind_of]
        rivals[store] = False
        return rivals

    def rival_kinds(self, index_t kind):
        """Per kind, whether it is a rival of `kind`."""
        check_index(kind, self.kinds)
        row = np.asarray(self.bits[kind]).astype("<u8").view(np.uint8)
        return np.unpackbits(row, count=self.kinds, bitorder="little").view(bool)

    def degrees(self):
        """Per store, how many it is incompatible with."""
        cdef const index_t[::1] size = np.bincount(self.kind, minlength=self.kinds).astype(np.int32)
        cdef index_t[::1] degree = np.zeros(self.kinds, np.int32)
        cdef index_t kind, word
        cdef uint64_t bits
        for kind in range(self.kinds):
            degree[kind] = -kinds_clash(self, kind, kind)
            for word in range(self.bits.shape[1]):
                bits = self.bits[kind, word]
                while bits:
                    degree[kind] += size[lowest_member(word, bits)]
                    bits &= bits - 1
        return np.asarray(degree)[self.kind_of]

    def first_clash(self, const index_t[::1] stores):
        """The positions of the earliest two of these stores that are incompatible; or None."""
        cdef uint64_t[::1] barred = np.zeros(self.bits.shape[1], np.uint64)
        cdef index_t position, earlier, kind, word
        for position in range(stores.shape[0]):
            check_index(stores[position], self.stores)
            kind = self.kind[stores[position]]
            for earlier in range(position if barred[word_of(kind)] & bit_of(kind) else 0):
                if clash(self, stores[position], stores[earlier]):
                    return earlier, position
            for word in range(barred.shape[0] if kind else 0):
                barred[word] |= self.bits[kind, word]
        return None


cdef inline int set_clash(Conflicts self, index_t first, index_t second) except -1:
    if not (first and second):
        raise ValueError("kind 0 has no rivals")
    self.bits[first, word_of(second)] |= bit_of(second)
    self.bits[second, word_of(first)] |= bit_of(first)
    return 0


cdef bytes row_with(Conflicts self, index_t kind, bint own_rival):
    cdef uint64_t word = self.bits[kind, word_of(kind)], bit = bit_of(kind)
    self.bits[kind, word_of(kind)] = word | bit if own_rival else word & ~bit
    cdef bytes row = (<char*>&self.bits[kind, 0])[:8 * self.bits.shape[1]]
    self.bits[kind, word_of(kind)] = word
    return row


cdef Conflicts renumbered(Conflicts self, kinds, own_rival):
    """Conflicts of stores of these kinds, without the kinds that none of them has."""
    used = np.union1d([0], kinds).astype(np.int32)
    cdef Conflicts result = Conflicts(np.searchsorted(used, kinds))
    cdef index_t[::1] renamed = np.full(self.kinds, -1, np.int32)
    np.asarray(renamed)[used] = np.arange(len(used))
    cdef index_t kind, old, other, word
    cdef uint64_t bits
    for kind, old in enumerate(used):
        for word in range(self.bits.shape[1]):
            bits = self.bits[old, word]
            while bits:
                other = renamed[lowest_member(word, bits)]
                bits &= bits - 1
                if other > 0 and other != kind:
                    result.bits[kind, word_of(other)] |= bit_of(other)
        if own_rival[old]:
            set_clash(result, kind, kind)
    return result
