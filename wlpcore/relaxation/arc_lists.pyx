"""Choosing each store's arcs from the full cost matrix.

An arc's rate is its cost plus its warehouse's overhead.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from wlpcore.base.blocks cimport ROW_BLOCK, least_of_block
from wlpcore.base.common cimport index_t, matrix_t
from wlpcore.base.items cimport Item, Items
from wlpcore.base.work cimport COSTS_PER_WORK, HEAVY_PER_WORK, STORE_LISTING_WORK
from wlpcore.relaxation.restricted cimport Restricted

cdef enum:
    MIN_EXTRA = 10            # arcs per store, beyond those that pay
    SPARE = 4                 # and one more for so many that pay
    MAX_ARCS = 6000000
    WIDENING = 3              # spans more, where the first scan of a row found too few

cdef double MARGIN = 1.5      # on the span that the last row needed
cdef double FADING = 0.75     # on the extra arcs of a store that does not press on its cap


@cython.final
cdef class Ranking:
    """Finds the least of a row of rates."""

    def __cinit__(self, index_t columns):
        self.items, self.span = Items(columns), INFINITY

    cdef index_t rank(
        self, const double* rates, index_t columns, index_t store, double mark, index_t extra,
        index_t most,
    ) noexcept nogil:
        """Sort the rates below `mark`, `extra` more and the next, as far as they are finite.

        Returns how many of them make a list of at most `most`. Each store starts its scan at
        another column, so ties spread over the warehouses.
        """
        cdef Item* items = self.items.at
        cdef index_t start = (<long long>store * extra) % max(1, columns), column, count, wanted
        cdef double bar
        cdef int attempt
        for attempt in range(3):
            bar = mark + (self.span * (1 + WIDENING * attempt) if attempt < 2 else INFINITY)
            self.below = 0
            count = collect(rates, start, columns, bar, items)
            count += collect(rates, 0, start, bar, items + count)
            for column in range(count):
                items[column].gain = -rates[items[column].tag]
                self.below += rates[items[column].tag] < mark
            wanted = min(most, self.below + self.below // SPARE + extra)
            if count > wanted or count == columns or bar == INFINITY:
                break
        self.items.sort(count)
        self.span = INFINITY if count <= wanted else (
            MARGIN * max(0, -items[wanted].gain - mark))
        items[count].gain = -INFINITY
        return min(count, wanted)


cdef inline index_t collect(
    const double* rates, index_t first, index_t last, double bar, Item* items
) noexcept nogil:
    """Tag an item with each column whose rate is below `bar`. Most blocks of columns have none."""
    cdef index_t count = 0, column, end
    while first < last:
        end = min(last, first + ROW_BLOCK)
        if end - first < ROW_BLOCK or least_of_block(rates + first) < bar:
            for column in range(first, end):
                items[count].tag = column
                count += rates[column] < bar
        first = end
    return count


def cheapest_warehouses(const matrix_t[:, ::1] cost, const double[::1] overhead, index_t count):
    """Per row, the `count` columns of least finite rate, cheapest first; -1 pads."""
    cdef index_t rows = cost.shape[0], columns = cost.shape[1], row, column
    if overhead.shape[0] != columns or count < 1:
        raise ValueError("need an overhead per column and a positive count")
    result = np.full((rows, count), -1, np.int32)
    cdef index_t[:, ::1] chosen = result
    cdef double[::1] rates = np.full(columns + ROW_BLOCK, INFINITY)
    cdef Ranking ranking = Ranking(columns)
    cdef double least
    for row in range(rows):
        least = INFINITY
        for column in range(columns):
            rates[column] = cost[row, column] + overhead[column]
        for column in range(0, columns, ROW_BLOCK):
            least = min(least, least_of_block(&rates[column]))
        for column in range(ranking.rank(&rates[0], columns, row, least, count, count)):
            chosen[row, column] = ranking.items.at[column].tag
    return result


@cython.final
cdef class ArcLists:
    """The relaxation's arcs: those that pay at each store's multiplier, and some more.

    A store's multiplier may not pass the rate of its best unlisted arc. One that presses on that
    cap gets twice as many more the next time.
    """

    def __init__(self, Restricted problem not None):
        self.problem, self.ranking = problem, Ranking(problem.warehouses)
        self.row, self.rates, self.overhead = np.zeros((3, problem.warehouses + 1))
        self.start = np.zeros(problem.warehouses + 2, np.int32)
        self.first_arc = np.zeros(problem.stores + 1, np.int32)
        self.extra = np.full(problem.stores, MIN_EXTRA, np.int32)
        self.cap = np.array(problem.prize)
        self.heads, self.costs = np.zeros(0, np.int32), np.zeros(0)
        self.store, self.cost = np.zeros(0, np.int32), np.zeros(0)
        self.most = max(MIN_EXTRA, MAX_ARCS // max(1, problem.stores))

    def begin(self, const double[::1] multipliers, const double[::1] overhead):
        """Start new lists. Follow with `resume`."""
        cdef index_t column
        if (multipliers.shape[0] != self.problem.stores + 1
                or overhead.shape[0] != self.problem.warehouses):
            raise ValueError("need a multiplier per store and an overhead per warehouse")
        for column in range(self.problem.columns):
            self.overhead[column] = overhead[self.problem.usable[column]]
        self.multipliers, self.listed, self.strands = multipliers, 0, False

    def resume(self, long long work):
        """List for about `work` more. Tell whether the lists are complete."""
        cdef long long last_work = self.work + work
        while self.listed < self.problem.stores:
            if self.work > last_work:
                return False
            if self.first_arc[self.listed] + self.problem.columns > self.heads.shape[0]:
                size = 2 * (self.first_arc[self.listed] + self.problem.columns)
                self.heads, self.costs = np.resize(self.heads, size), np.resize(self.costs, size)
            list_store(self, self.problem, self.listed)
            self.listed += 1
        transpose(self, self.problem)
        return True


cdef void list_store(ArcLists self, Restricted problem, index_t store) noexcept nogil:
    cdef index_t column, position, count, arc = self.first_arc[store]
    cdef double multiplier = self.multipliers[store]
    cdef const Item* items = self.ranking.items.at
    cdef double* row = &self.row[0]
    cdef double* rates = &self.rates[0]
    cdef const double* overhead = &self.overhead[0]
    if self.cap[store] <= multiplier < problem.prize[store]:
        self.extra[store] = min(2 * self.extra[store], self.most)
    else:
        self.extra[store] = max(<index_t>MIN_EXTRA, <index_t>(FADING * self.extra[store]))
    problem.read_row(store, 0, problem.columns, row)
    for column in range(problem.columns):
        rates[column] = row[column] + overhead[column]
    count = self.ranking.rank(
        rates, problem.columns, store, multiplier, self.extra[store], self.most)
    self.cap[store] = min(problem.prize[store], max(multiplier, -items[count].gain))
    self.strands |= count == 0 and problem.prize[store] == INFINITY
    for position in range(count):
        column = items[position].tag
        self.heads[arc], self.costs[arc] = problem.usable[column], row[column]
        arc += row[column] < problem.prize[store]
    self.first_arc[store + 1] = arc
    self.work += STORE_LISTING_WORK + problem.columns // COSTS_PER_WORK + count


cdef int transpose(ArcLists self, Restricted problem) except -1:
    cdef index_t total = self.first_arc[problem.stores], warehouse, store, arc, position
    if total > self.store.shape[0]:
        self.store = np.empty(self.heads.shape[0], np.int32)
        self.cost = np.empty(self.heads.shape[0])
    self.start[:] = 0
    for arc in range(total):
        self.start[self.heads[arc] + 2] += 1
    for warehouse in range(problem.warehouses):
        self.start[warehouse + 2] += self.start[warehouse + 1]
    for store in range(problem.stores):
        for arc in range(self.first_arc[store], self.first_arc[store + 1]):
            position = self.start[self.heads[arc] + 1]
            self.start[self.heads[arc] + 1] += 1
            self.store[position], self.cost[position] = store, self.costs[arc]
    self.work += total // HEAVY_PER_WORK
    return 0
