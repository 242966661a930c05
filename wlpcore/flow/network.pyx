"""The candidate arcs between stores and warehouses, laid out for fast scans."""

import numpy as np

from wlpcore.base.set_limits import unlimited

cimport cython
from libc.stdint cimport uint64_t

from wlpcore.base.arcscan cimport BLOCK, SPLIT, has_vectors
from wlpcore.base.bits cimport bit_of, lowest_member, word_of
from wlpcore.base.common cimport MAX_RATE, index_t
from wlpcore.base.conflicts cimport Conflicts, clash, keep_company

RATE_LIMIT = MAX_RATE

cdef enum:
    RIVALS_PER_PAUSE = 2000000
    MAX_RIVALS = 20000000    # entries of the table


def in_cache_lines(values):
    """A copy of 32-bit numbers per arc, in which no block straddles two cache lines."""
    room = np.empty(len(values) + BLOCK, np.int32)
    result = room[-room.ctypes.data // 4 % BLOCK:][:len(values)]
    result[:] = values
    return result


@cython.final
cdef class Network:
    """An instance in scaled whole money, cut down to candidate arcs.

    `candidates` and `costs` have a row per store, with -1 for no warehouse. One extra node, the
    shortage, takes whatever demand no warehouse can, so that every state is complete.
    Large networks call `pause` while they are built.
    """

    def __init__(
        self, capacity, fixed_cost, demand, candidates, costs, Conflicts conflicts not None,
        is_required=True, max_rivals=MAX_RIVALS, pause=lambda: None,
    ):
        stores, count = candidates.shape
        warehouses = len(capacity)
        if not (len(demand) == stores == conflicts.stores and costs.shape == candidates.shape
                and len(fixed_cost) == warehouses < SPLIT and candidates.max() < warehouses):
            raise ValueError("the arrays do not describe one instance")
        if np.min(demand) < 1 or np.max(demand) >= 2**31:
            raise ValueError("demands must be positive 32-bit numbers")
        if costs.min() < 0 or costs.max() > MAX_RATE:
            raise ValueError(f"costs must lie in 0..{MAX_RATE}")
        self.stores, self.warehouses, self.limits = stores, warehouses, unlimited(warehouses)
        self.arc_bits = max(BLOCK - 1, count).bit_length()
        self.width = 1 << self.arc_bits
        self.vectors = has_vectors()
        self.conflicts = conflicts
        self.demand = np.array(demand, np.int64)
        self.is_required = np.full(stores, is_required, np.uint8)
        self.total_demand = np.sum(self.demand)
        self.capacity = np.append(capacity, 0).astype(np.int64)
        self.fixed_cost = np.append(fixed_cost, 0).astype(np.int64)

        head = np.full((stores, self.width), warehouses, np.int32)
        cost = np.zeros((stores, self.width), np.int32)
        head[:, :count] = np.where(candidates < 0, warehouses, candidates)
        cost[:, :count] = np.where(candidates < 0, 0, costs)
        usable = head < warehouses
        usable[:, self.width - 1] = True
        blocks = np.where(head < warehouses, cost, MAX_RATE).reshape(stores, -1, BLOCK).min(axis=2)
        self.least_cost = np.minimum.accumulate(blocks[:, ::-1], axis=1)[:, ::-1].ravel()
        head, cost = head.ravel(), cost.ravel()
        self.head, self.cost = in_cache_lines(head), in_cache_lines(cost)

        arcs = np.flatnonzero(usable)
        arcs = arcs[np.argsort(head[arcs], kind="stable")]
        in_start = np.searchsorted(head[arcs], np.arange(warehouses + 2))
        arcs = np.append(arcs, np.zeros(BLOCK, int)).astype(np.int32)
        self.in_start, self.in_arc = in_start.astype(np.int32), arcs
        self.in_store, self.in_cost = arcs >> self.arc_bits, cost[arcs]
        self._choose_leaders()
        self._tabulate_rivals(max_rivals, pause)

    def _choose_leaders(self):
        cdef index_t[::1] latest = np.full(self.conflicts.kinds, -1, np.int32)
        cdef index_t warehouse, position, arc, kind, first
        self.leader = np.arange(self.head.shape[0], dtype=np.int32)
        self.has_company = np.zeros(self.head.shape[0], np.uint8)
        for warehouse in range(self.warehouses):
            for position in range(self.in_start[warehouse], self.in_start[warehouse + 1]):
                arc, kind = self.in_arc[position], self.conflicts.kind[self.in_store[position]]
                first = latest[kind]
                if first >= 0 and self.head[first] == warehouse and keep_company(
                        self.conflicts, arc >> self.arc_bits, first >> self.arc_bits):
                    self.leader[arc] = first
                    self.has_company[arc] = self.has_company[first] = self.has_twins = True
                elif kind:
                    latest[kind] = arc

    def _tabulate_rivals(self, long long most, pause):
        """Leaves the network without a table if that would have more than `most` entries."""
        cdef index_t[::1] first = np.full(self.conflicts.kinds, -1, np.int32)
        cdef index_t[::1] following = np.empty(self.stores, np.int32)
        cdef index_t[::1] found = np.empty(2 * self.stores, np.int32)
        cdef index_t[::1] found_at = np.zeros(self.head.shape[0], np.int32)
        cdef uint64_t[::1] present = np.zeros(self.conflicts.bits.shape[1], np.uint64)
        cdef index_t warehouse, start, count, position, kind, arc, size = 0
        cdef long long next_pause = RIVALS_PER_PAUSE
        self.rival_start = np.zeros(self.head.shape[0] + 1, np.int32)
        for warehouse in range(self.warehouses):
            start = self.in_start[warehouse]
            count = self.in_start[warehouse + 1] - start
            # Link the warehouse's arcs by kind.
            for position in range(count - 1, -1, -1):
                kind = self.conflicts.kind[self.in_store[start + position]]
                following[position], first[kind] = first[kind], position
                present[word_of(kind)] |= bit_of(kind)
            for position in range(start, start + count):
                arc = self.in_arc[position]
                if self.leader[arc] == arc and self.conflicts.kind[self.in_store[position]]:
                    if size + count >= found.shape[0]:
                        found = np.resize(found, 2 * found.shape[0])
                    found_at[arc] = size
                    if count < present.shape[0]:
                        size += self.find_rivals(arc, &found[size])
                    else:
                        size += linked_rivals(
                            self, arc, &present[0], &first[0], &following[0], &found[size])
                    self.rival_start[arc + 1] = size - found_at[arc]
                if size > most:
                    return
                if size > next_pause:
                    next_pause += RIVALS_PER_PAUSE
                    pause()
            for position in range(start, start + count):
                kind = self.conflicts.kind[self.in_store[position]]
                first[kind], present[word_of(kind)] = -1, 0
        self.rival = np.empty(size + 1, np.int32)
        for arc in range(self.head.shape[0]):
            for position in range(self.rival_start[arc + 1]):
                self.rival[self.rival_start[arc] + position] = found[found_at[arc] + position]
            self.rival_start[arc + 1] += self.rival_start[arc]
        self.has_rival_table = True

    cdef index_t find_rivals(self, index_t arc, index_t* rivals) noexcept nogil:
        """Write the rivals of `arc` to a buffer with room for every store; count them."""
        cdef index_t store = arc >> self.arc_bits, warehouse = self.head[arc], position, count = 0
        if warehouse < self.warehouses and self.conflicts.kind[store]:
            for position in range(self.in_start[warehouse], self.in_start[warehouse + 1]):
                rivals[count] = self.in_arc[position]
                count += clash(self.conflicts, store, self.in_store[position])
        return count

    @property
    def heads(self):
        """The node that each arc leads to; arc `a` belongs to store `a // width`."""
        return np.asarray(self.head)

    @property
    def costs(self):
        """The unit cost of each arc."""
        return np.asarray(self.cost)

    def neighbours(self, const double[::1] closeness, const double[::1] appeal, index_t count):
        """Per warehouse, the `count` others that compete most for its stores, or -1.

        `closeness` weighs each arc, and `appeal` each warehouse as a neighbour. Only a
        store's first arcs, its best, count.
        """
        if closeness.shape[0] != self.head.shape[0] or appeal.shape[0] != self.warehouses:
            raise ValueError("need a closeness per arc and an appeal per warehouse")
        result = np.full((self.warehouses, count), -1, np.int32)
        cdef index_t[:, ::1] nearest = result
        cdef double[::1] affinity = np.zeros(self.warehouses + 1)
        cdef index_t[::1] seen = np.zeros(self.warehouses + 1, np.int32)
        cdef index_t warehouse, position, arc, first, other, size, rank, best
        for warehouse in range(self.warehouses):
            size = 0
            for position in range(self.in_start[warehouse], self.in_start[warehouse + 1]):
                first = self.in_store[position] << self.arc_bits
                for arc in range(first, first + min(self.width, 2 * BLOCK)):
                    other = self.head[arc]
                    if other == warehouse or other == self.warehouses or appeal[other] <= 0:
                        continue
                    if affinity[other] == 0:
                        seen[size] = other
                        size += 1
                    affinity[other] += 1e-30 + (
                        closeness[self.in_arc[position]] * closeness[arc] * appeal[other])
            for rank in range(min(count, size)):
                best = rank
                for position in range(rank + 1, size):
                    if affinity[seen[position]] > affinity[seen[best]]:
                        best = position
                seen[rank], seen[best] = seen[best], seen[rank]
                nearest[warehouse, rank] = seen[rank]
            for position in range(size):
                affinity[seen[position]] = 0
        return result


cdef index_t linked_rivals(
    Network self, index_t arc, const uint64_t* present, const index_t* first,
    const index_t* following, index_t* rivals,
) noexcept nogil:
    """As `find_rivals`, but looking only at the rival kinds that the warehouse has."""
    cdef index_t kind = self.conflicts.kind[arc >> self.arc_bits], word, position, count = 0
    cdef index_t start = self.in_start[self.head[arc]]
    cdef uint64_t bits
    for word in range(self.conflicts.bits.shape[1]):
        bits = self.conflicts.bits[kind, word] & present[word]
        while bits:
            position = first[lowest_member(word, bits)]
            bits &= bits - 1
            while position >= 0:
                rivals[count] = self.in_arc[start + position]
                count += rivals[count] != arc
                position = following[position]
    return count
