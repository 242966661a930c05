"""The heaviest set of kinds without rivals, by reductions, components and branching."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc

from wlpcore.base.bits cimport bit_of, lowest_member, word_of
from wlpcore.base.common cimport index_t
from wlpcore.base.conflicts cimport Conflicts, kinds_clash
from wlpcore.base.items cimport Item, Items
from wlpcore.base.work cimport HEAVY_PER_WORK

cdef enum:
    MAX_EDGES = 1000000
    STACK = 200000        # vertices
    MAX_DEPTH = 300
    GREEDY_VISITS = 3     # of each edge


@cython.final
cdef class IndependentSets:
    """Use: `clear`, `add_kind` each kind, `connect`; then fill in `vertices` and `solve`."""

    def __cinit__(self, Conflicts conflicts not None):
        kinds = conflicts.kinds
        self.conflicts = conflicts
        self.kind, self.start, self.clique = np.zeros((3, kinds + 1), np.int32)
        self.node = np.full(kinds, -1, np.int32)
        self.present = np.zeros(conflicts.bits.shape[1], np.uint64)
        self.neighbour = np.empty(min(MAX_EDGES, int(kinds) ** 2) + kinds, np.int32)
        self.left, self.flag = np.zeros(kinds), np.zeros(kinds, np.uint8)
        self.ranking = Items(kinds)
        self.room = 4 * kinds + min(STACK, 4 * int(kinds) ** 2)
        self.vertices = <Vertex*>malloc(self.room * sizeof(Vertex))
        if not self.vertices:
            raise MemoryError

    def __dealloc__(self):
        free(self.vertices)

    cdef void clear(self) noexcept nogil:
        cdef index_t node
        for node in range(self.size):
            self.node[self.kind[node]] = -1
            self.present[word_of(self.kind[node])] = 0
        self.size = 0

    cdef void add_kind(self, index_t kind) noexcept nogil:
        if self.node[kind] < 0:
            self.node[kind], self.kind[self.size] = self.size, kind
            self.present[word_of(kind)] |= bit_of(kind)
            self.size += 1

    cdef bint connect(self) noexcept nogil:
        """Find the edges. False if there are too many."""
        cdef index_t node, word, position, hits, edges = 0, words = self.present.shape[0]
        cdef index_t* hit = &self.clique[0]  # which is idle now
        cdef const uint64_t* present = &self.present[0]
        cdef const uint64_t* rivals
        cdef uint64_t bits
        for node in range(self.size):
            if edges > MAX_EDGES:
                return False
            # Most words have no rival, so the others are picked first, without branching.
            rivals, hits = &self.conflicts.bits[self.kind[node], 0], 0
            for word in range(words):
                hit[hits] = word
                hits += (rivals[word] & present[word]) != 0
            for position in range(hits):
                word = hit[position]
                bits = rivals[word] & present[word]
                while bits:
                    self.neighbour[edges] = self.node[lowest_member(word, bits)]
                    edges += self.neighbour[edges] != node
                    bits &= bits - 1
            self.start[node + 1] = edges
        self.work += edges + self.size * (1 + words // HEAVY_PER_WORK)
        return True

    cdef double solve(self, long long effort) noexcept nogil:
        """Choose among a vertex per node. Returns a bound, which is met unless effort ran out."""
        self.last_work = self.work + effort
        return reduce_and_split(self, self.vertices, self.size, -INFINITY, 0).bound


cdef Weight reduce_and_split(
    IndependentSets self, Vertex* given, index_t count, double needed, int depth
) noexcept nogil:
    """Solve a subproblem on top of the stack. Sets of at most `needed` may be missed."""
    # Above it go the vertices that reductions removed, the components, and the one being solved.
    cdef Vertex* removed = given + count
    cdef index_t position, size, first, largest = 0, largest_size = 0
    cdef Weight total, part
    for position in range(count):
        self.left[given[position].node] = given[position].weight
    cdef index_t removals = reduce(self, given, count, removed, &total.found)
    total.bound = total.found

    cdef Vertex* rest = removed + removals
    cdef index_t remaining = 0
    for position in range(count):
        if self.left[given[position].node] > 0:
            size = take_component(self, given[position].node, rest + remaining)
            rest[remaining].chosen = size
            if size > largest_size:
                largest, largest_size = remaining, size
            remaining += size
    first = 0
    while first < remaining:
        size = rest[first].chosen
        if first != largest:
            part = branch(self, rest + first, size, rest + remaining, -INFINITY, depth)
            total = Weight(total.found + part.found, total.bound + part.bound)
        first += size
    if remaining:
        part = branch(
            self, rest + largest, largest_size, rest + remaining, needed - total.bound, depth)
        total = Weight(total.found + part.found, total.bound + part.bound)

    for position in range(remaining):
        self.flag[rest[position].node] = rest[position].chosen
    for position in range(removals - 1, -1, -1):
        self.flag[removed[position].node] = not has_flagged_neighbour(self, removed[position].node)
    read_flags(self, given, count)
    return total


cdef index_t reduce(
    IndependentSets self, const Vertex* given, index_t count, Vertex* removed, double* gained
) noexcept nogil:
    """Remove each vertex that outweighs its neighbours, or has only one, charging them its weight.

    It joins the set afterwards unless a neighbour has. Returns how many were removed.
    """
    cdef index_t position, node, edge, degree, removals = 0, before = -1
    cdef double weight, around
    gained[0] = 0
    while removals > before:
        before = removals
        for position in range(count):
            node = given[position].node
            weight, around, degree = self.left[node], 0, 0
            if weight <= 0:
                continue
            for edge in range(self.start[node], self.start[node + 1]):
                around += self.left[self.neighbour[edge]]
                degree += self.left[self.neighbour[edge]] > 0
            self.work += 2 + self.start[node + 1] - self.start[node]
            if degree < 2 or weight >= around:
                gained[0] += weight
                removed[removals].node = node
                removals += 1
                self.left[node] = 0
                for edge in range(self.start[node], self.start[node + 1]):
                    self.left[self.neighbour[edge]] = max(
                        0, self.left[self.neighbour[edge]] - weight)
    return removals


cdef index_t take_component(IndependentSets self, index_t root, Vertex* component) noexcept nogil:
    cdef index_t size = 1, position = 0, node, edge
    component[0] = Vertex(self.left[root], root, 0)
    self.left[root] = 0
    while position < size:
        for edge in range(
                self.start[component[position].node], self.start[component[position].node + 1]):
            node = self.neighbour[edge]
            if self.left[node] > 0:
                component[size] = Vertex(self.left[node], node, 0)
                self.left[node] = 0
                size += 1
        position += 1
    return size


cdef Weight branch(
    IndependentSets self, Vertex* given, index_t count, Vertex* child, double needed, int depth
) noexcept nogil:
    """Solve a component, without and with its most awkward vertex."""
    cdef index_t pivot = 0, position, size, taken
    cdef Weight best = Weight(choose_greedily(self, given, count, &pivot), 0), part
    cdef double cover = clique_cover(self, count), bound = 0, weight
    if (cover <= max(needed, best.found) or self.work > self.last_work or depth > MAX_DEPTH
            or child + 3 * count > self.vertices + self.room):
        return Weight(best.found, cover)
    for taken in range(2):
        weight, size = taken * given[pivot].weight, 0
        for position in range(count):
            child[size] = given[position]
            size += position != pivot and not (taken and kinds_clash(
                self.conflicts, self.kind[given[pivot].node], self.kind[given[position].node]))
        part = reduce_and_split(self, child, size, max(needed, best.found) - weight, depth + 1)
        bound = max(bound, part.bound + weight)
        if part.found + weight > best.found:
            best.found = part.found + weight
            self.flag[given[pivot].node] = taken
            for position in range(size):
                self.flag[child[position].node] = child[position].chosen
            read_flags(self, given, count)
    return Weight(best.found, min(cover, bound))


cdef double choose_greedily(
    IndependentSets self, Vertex* given, index_t count, index_t* pivot
) noexcept nogil:
    """Take vertices by their weight against their neighbours'; also find one to branch on."""
    cdef Item* ranking = self.ranking.at
    cdef index_t position, node, edge
    cdef double around, most = -1, total = 0
    for position in range(count):
        self.left[given[position].node] = given[position].weight
    for position in range(count):
        node, around = given[position].node, 0
        for edge in range(self.start[node], self.start[node + 1]):
            around += min(self.left[node], self.left[self.neighbour[edge]])
            total += self.left[self.neighbour[edge]]
        if around > most:
            pivot[0], most = position, around
        ranking[position] = Item(self.left[node] / (self.left[node] + total), 0, 0, node)
        self.work += GREEDY_VISITS * (2 + self.start[node + 1] - self.start[node])
        total = 0
    self.ranking.sort(count)
    for position in range(count):
        node = ranking[position].tag
        self.flag[node] = not has_flagged_neighbour(self, node)
        total += self.flag[node] * self.left[node]
    read_flags(self, given, count)
    return total


cdef double clique_cover(IndependentSets self, index_t count) noexcept nogil:
    """Use up the weights that `choose_greedily` left on cliques, of which a set has one vertex."""
    cdef index_t position, node, edge, other, size, member
    cdef double total = 0, share
    for position in range(count):
        node = self.ranking.at[position].tag
        while self.left[node] > 0:
            self.clique[0], size, share = node, 1, self.left[node]
            for edge in range(self.start[node], self.start[node + 1]):
                other, member = self.neighbour[edge], 1
                if self.left[other] > 0:
                    while member < size and kinds_clash(
                            self.conflicts, self.kind[other], self.kind[self.clique[member]]):
                        member += 1
                    if member == size:
                        self.clique[size], share = other, min(share, self.left[other])
                        size += 1
            self.work += 2 + self.start[node + 1] - self.start[node]
            total += share
            for member in range(size):
                self.left[self.clique[member]] -= share
    return total


cdef inline bint has_flagged_neighbour(IndependentSets self, index_t node) noexcept nogil:
    cdef index_t edge
    for edge in range(self.start[node], self.start[node + 1]):
        if self.flag[self.neighbour[edge]]:
            return True
    return False


cdef inline void read_flags(IndependentSets self, Vertex* given, index_t count) noexcept nogil:
    cdef index_t position
    for position in range(count):
        given[position].chosen = self.flag[given[position].node]
        self.flag[given[position].node] = False
