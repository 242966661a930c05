"""The most profitable conflict-free load of one warehouse.

Where few kinds meet in a load, a branch and bound over the kinds is exact. Where many do, the
capacity is priced instead, which leaves an independent set problem that falls into small parts.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc

from wlpcore.base.bits cimport bit_of, word_of
from wlpcore.base.common cimport goods_t, index_t
from wlpcore.base.conflicts cimport Conflicts, kinds_clash
from wlpcore.base.items cimport Item, Items
from wlpcore.base.work cimport SIMPLE_PER_WORK
from wlpcore.knapsack.independent cimport IndependentSets, Vertex
from wlpcore.knapsack.zero_one cimport Packing

cdef enum:
    UNDECIDED
    ADMITTED
    BARRED

cdef enum:
    MANY_KINDS = 24           # in a load
    EFFORT_PER_BRANCH = 200   # of the search for an independent set
    SPARE = 5                 # a quick call takes a fifth more items than a greedy load looks at
    QUICK_PRICES = 2          # that are tried for the capacity
    THOROUGH_PRICES = 8
    THOROUGH_BRANCHES = 100   # from which a call is thorough


@cython.final
cdef class Knapsack:
    """A fractional knapsack over an independent set; or the 0-1 knapsack, if that gains less."""

    def __cinit__(self, Conflicts conflicts not None, bint single_source=False):
        self.conflicts, self.may_price = conflicts, True
        self.packing = Packing(conflicts.stores + 1) if single_source else None
        self.items, self.sets = Items(conflicts.stores + 1), IndependentSets(conflicts)
        self.trial, self.taken = np.zeros((2, conflicts.stores + 2), np.int32)
        self.verdict = np.zeros(conflicts.kinds, np.uint8)
        self.verdict[0] = ADMITTED
        self.judged = np.zeros(conflicts.kinds + 1, np.int32)
        self.blocked = np.zeros(conflicts.bits.shape[1], np.uint64)
        self.choices = <Choice*>malloc((conflicts.kinds + 1) * sizeof(Choice))
        if not self.choices:
            raise MemoryError

    def __dealloc__(self):
        free(self.choices)

    cdef void pack(self, index_t count, goods_t room, int branches) noexcept nogil:
        """Sort the items, and find a good load by leaving the greedy path `branches` times."""
        self.items.sort(count)
        self.work += 2 * count
        search(self, count, room, branches, MANY_KINDS)
        if self.bound == INFINITY:
            load_greedily(self, count, room)

    cdef void solve(self, index_t count, goods_t room, int branches) noexcept nogil:
        """The best load, or a close bound. May reorder the items."""
        cdef const Item* items = self.items.at
        cdef index_t position, kinds = 0
        cdef goods_t units = 0
        cdef double value = 0
        for position in range(count):
            kinds |= items[position].kind
            units += items[position].units
            value += items[position].gain * items[position].units
            self.taken[position] = position
        if not kinds and units < room:
            self.size, self.left_out, self.marginal, self.loss = count, 0, 0, 0
            self.value = self.bound = value
            self.work += count >> 1
            return
        self.items.sort(count)
        self.work += 2 * count
        search(self, count, room, branches, MANY_KINDS if self.may_price else count + 1)
        if self.bound > self.value and self.may_price:
            price_capacity(self, count, room, branches)
        self.loss = fill(self, 0, count, room) - self.value if kinds else 0
        if self.packing is not None and self.left_out and (
                self.size < MANY_STORES or branches >= THOROUGH_BRANCHES):
            keep_whole(self, count, room)


cdef void keep_whole(Knapsack self, index_t count, goods_t room) noexcept nogil:
    cdef index_t position
    self.work -= self.packing.work
    if self.packing.solve(self.items.at, count, room) and self.packing.value < self.bound:
        self.value = self.bound = self.packing.value
        self.size, self.left_out = self.packing.size, self.packing.left_out
        for position in range(self.size):
            self.taken[position] = self.packing.taken[position]
    self.work += self.packing.work


cdef void search(
    Knapsack self, index_t count, goods_t room, int branches, index_t max_kinds
) noexcept nogil:
    """Depth first: each kind is admitted when its best item comes up, and later barred."""
    cdef const Item* items = self.items.at
    cdef Choice* choices = self.choices
    cdef index_t depth = 0, position = 0, size = 0, verdicts = 0, level, kind
    cdef double value = 0, hope
    cdef bint descending = True
    self.size = self.left_out = 0
    self.value = self.bound = self.marginal = 0
    while descending:
        self.work -= position
        while position < count and room > 0:
            kind = items[position].kind
            if self.verdict[kind] == UNDECIDED:
                if depth == max_kinds:
                    self.bound, branches = INFINITY, 0
                    break
                level = 0
                while level < depth and not kinds_clash(self.conflicts, kind, choices[level].kind):
                    level += 1
                self.work += level
                if level == depth:
                    choices[depth] = Choice(value, room, position, size, verdicts, kind, False)
                    depth += 1
                    self.verdict[kind] = ADMITTED
                else:
                    choices[level].has_blocked = True
                    self.verdict[kind] = BARRED
                self.judged[verdicts] = kind
                verdicts += 1
            if self.verdict[kind] == ADMITTED:
                self.trial[size] = position
                size += 1
                value += min(room, <goods_t>items[position].units) * items[position].gain
                room -= items[position].units
                if kinds_clash(self.conflicts, kind, kind):
                    # The next of its kind must find it in the way.
                    verdicts -= 1
                    self.verdict[kind] = UNDECIDED
            position += 1
        self.work += position
        if value > self.value:
            keep_trial(self, size, value, room)

        # Items come by falling gain, so barring a kind pays only if it kept another out.
        descending = False
        while depth and not descending:
            depth -= 1
            while verdicts > choices[depth].verdicts:
                verdicts -= 1
                self.verdict[self.judged[verdicts]] = UNDECIDED
            if choices[depth].has_blocked:
                kind, position = choices[depth].kind, choices[depth].position + 1
                value, room, size = choices[depth].value, choices[depth].room, choices[depth].size
                if not kinds_clash(self.conflicts, kind, kind):
                    self.verdict[kind], self.judged[verdicts] = BARRED, kind
                    verdicts += 1
                hope = value + fill(self, position, count, room)
                descending = hope > self.value and branches > 0
                branches -= descending
                self.bound = self.bound if descending else max(self.bound, hope)
    for level in range(verdicts):
        self.verdict[self.judged[level]] = UNDECIDED
    self.bound = max(self.bound, self.value)


cdef index_t load_greedily(Knapsack self, index_t count, goods_t room) noexcept nogil:
    """Take each item in turn, unless a rival is in the load. Returns how many it looked at."""
    cdef const Item* items = self.items.at
    cdef uint64_t* blocked = &self.blocked[0]
    cdef const uint64_t* rivals
    cdef index_t position = 0, size = 0, words = self.blocked.shape[0], word, kind
    cdef double value = 0
    self.blocked[:] = 0
    while position < count and room > 0:
        kind = items[position].kind
        if not blocked[word_of(kind)] & bit_of(kind):
            self.trial[size] = position
            size += 1
            value += min(room, <goods_t>items[position].units) * items[position].gain
            room -= items[position].units
            if kind:
                rivals = &self.conflicts.bits[kind, 0]
                for word in range(words):
                    blocked[word] |= rivals[word]
                self.work += words // SIMPLE_PER_WORK
        position += 1
    self.work += position
    if value > self.value:
        keep_trial(self, size, value, room)
    return position


cdef inline double fill(
    Knapsack self, index_t position, index_t count, goods_t room
) noexcept nogil:
    """The gain from `position` onwards, if only the barred kinds are kept out."""
    cdef const Item* items = self.items.at
    cdef double gain = 0
    cdef goods_t amount
    self.work -= position
    while position < count and room:
        amount = min(room, <goods_t>items[position].units)
        amount *= self.verdict[items[position].kind] != BARRED
        gain += amount * items[position].gain
        room -= amount
        position += 1
    self.work += position
    return gain


cdef inline void keep_trial(Knapsack self, index_t size, double value, goods_t room) noexcept nogil:
    cdef index_t position
    self.value, self.size, self.left_out = value, size, max(0, -room)
    self.marginal = 0 if room > 0 else self.items.at[self.trial[size - 1]].gain
    for position in range(size):
        self.taken[position] = self.trial[position]


cdef void price_capacity(Knapsack self, index_t count, goods_t room, int branches) noexcept nogil:
    """Bound the gain at a few prices, each the marginal gain of the load that the last one gave.

    No price may be below the gain of an item that is left out of the count.
    """
    cdef const Item* items = self.items.at
    cdef index_t position, _round
    cdef double low = 0, high = items[0].gain, price, marginal
    cdef long long work = self.sets.work
    cdef int rounds = QUICK_PRICES if branches < THOROUGH_BRANCHES else THOROUGH_PRICES
    self.bound = min(self.bound, fill(self, 0, count, room))
    position = load_greedily(self, count, room)
    if branches < THOROUGH_BRANCHES and position + position // SPARE + SPARE < count:
        count = position + position // SPARE + SPARE
        low = items[count].gain
    price = max(low, self.marginal)
    self.sets.clear()
    for position in range(count):
        if items[position].kind:
            self.sets.add_kind(items[position].kind)
    for _round in range(rounds * self.sets.connect()):
        self.bound = min(self.bound, bound_at(self, count, room, price, branches))
        marginal = load_chosen(self, count, room, price)
        if self.bound <= self.value * (1 + 1e-13) or marginal == price:
            break
        low, high = (price, high) if marginal > price else (low, price)
        price = marginal if low < marginal < high or marginal == low == 0 else (low + high) / 2
    self.bound = max(self.bound, self.value)
    self.work += self.sets.work - work


cdef double bound_at(
    Knapsack self, index_t count, goods_t room, double price, int branches
) noexcept nogil:
    cdef const Item* items = self.items.at
    cdef Vertex* vertices = self.sets.vertices
    cdef index_t position = 0, node, kind
    cdef double bound = price * room, gain
    for node in range(self.sets.size):
        vertices[node] = Vertex(0, node, False)
    while position < count and items[position].gain > price:
        gain = (items[position].gain - price) * min(room, <goods_t>items[position].units)
        kind, node = items[position].kind, self.sets.node[items[position].kind]
        if not kind:
            bound += gain
        elif kinds_clash(self.conflicts, kind, kind):
            vertices[node].weight = max(gain, vertices[node].weight)
        else:
            vertices[node].weight += gain
        position += 1
    self.work += 2 * position
    return bound + self.sets.solve(<long long>branches * EFFORT_PER_BRANCH)


cdef double load_chosen(Knapsack self, index_t count, goods_t room, double price) noexcept nogil:
    """Load the chosen kinds and whatever else fits in. Returns the marginal gain."""
    cdef const Item* items = self.items.at
    cdef Vertex* vertices = self.sets.vertices
    cdef index_t position = 0, size = 0, kind, node, edge
    cdef goods_t capacity = room
    cdef double value = 0
    cdef bint admitted
    while position < count and room > 0:
        kind, node = items[position].kind, self.sets.node[items[position].kind]
        if kind and self.verdict[kind] == UNDECIDED:
            admitted = True
            for edge in range(self.sets.start[node], self.sets.start[node + 1]):
                admitted &= not vertices[self.sets.neighbour[edge]].chosen
            self.work += self.sets.start[node + 1] - self.sets.start[node]
            vertices[node].chosen = admitted
            self.verdict[kind] = ADMITTED if admitted else BARRED
        admitted = self.verdict[kind] == ADMITTED
        if admitted and kinds_clash(self.conflicts, kind, kind):
            # Of a kind that is its own rival, only the item that earned it its weight.
            admitted = vertices[node].weight <= max(0, items[position].gain - price) * min(
                capacity, <goods_t>items[position].units)
            self.verdict[kind] = BARRED if admitted else ADMITTED
        if admitted:
            self.trial[size] = position
            size += 1
            value += min(room, <goods_t>items[position].units) * items[position].gain
            room -= items[position].units
        position += 1
    self.work += 2 * position
    for node in range(self.sets.size):
        self.verdict[self.sets.kind[node]] = UNDECIDED
    if value > self.value:
        keep_trial(self, size, value, room)
    return 0 if room > 0 else items[position - 1].gain
