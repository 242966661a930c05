"""What each warehouse can earn at given multipliers, over every arc. That proves a bound."""

import numpy as np

from wlpcore.base.arcscan cimport prefetch
from wlpcore.base.common cimport index_t
from wlpcore.base.items cimport Item
from wlpcore.knapsack.knapsack cimport Knapsack
from wlpcore.relaxation.restricted cimport Restricted, offer_idling

cdef enum:
    COLUMNS_AT_ONCE = 16      # of the matrix; as many rows ahead are fetched meanwhile


def most_profits(
    Restricted problem not None, Knapsack knapsack not None, const double[::1] multipliers,
    const double[::1] floor, int branches, double[::1] profit,
):
    """Fill in `profit`, and yield the work of each warehouse.

    Every unit of a warehouse's capacity is credited with at least its `floor` (0 or more), so
    only the arcs that gain more need a search.
    """
    cdef index_t stores = problem.stores, column, warehouse, count
    if not (problem.warehouses == floor.shape[0] == profit.shape[0]
            and stores + 1 == multipliers.shape[0] and knapsack.conflicts is problem.conflicts):
        raise ValueError("the arrays do not describe one instance")
    cdef double[:, ::1] gains = np.empty((COLUMNS_AT_ONCE, stores + 1))
    cdef long long start
    cdef double least
    for column in range(problem.columns):
        if not column % COLUMNS_AT_ONCE:
            read_gains(problem, multipliers, column, gains)
        warehouse, start = problem.usable[column], knapsack.work
        least = floor[warehouse]
        count = list_offers(problem, &gains[column % COLUMNS_AT_ONCE, 0], least, knapsack)
        count += offer_idling(problem, knapsack.items.at + count, multipliers[stores] - least)
        knapsack.solve(count, problem.capacity[warehouse], branches)
        profit[warehouse] = knapsack.bound + least * problem.capacity[warehouse]
        yield knapsack.work - start + stores // 2


cdef void read_gains(
    Restricted problem, const double[::1] multipliers, index_t first, double[:, ::1] gains
) noexcept nogil:
    cdef index_t width = min(<index_t>COLUMNS_AT_ONCE, problem.columns - first), store, column
    cdef index_t ahead, point
    cdef double[COLUMNS_AT_ONCE] row
    for store in range(problem.stores):
        ahead = min(store + COLUMNS_AT_ONCE, problem.stores - 1)
        for point in range(3):  # the first column, the middle and the last
            column = problem.usable[first + point * (width - 1) // 2]
            prefetch(<const void*>&problem.int_cost[ahead, column] if problem.has_int_costs
                     else <const void*>&problem.real_cost[ahead, column])
        problem.read_row(store, first, first + width, row)
        for column in range(width):
            gains[column, store] = multipliers[store] - row[column]


cdef index_t list_offers(
    Restricted problem, const double* gains, double least, Knapsack knapsack
) noexcept nogil:
    cdef Item* items = knapsack.items.at
    cdef index_t store, position, count = 0
    for store in range(problem.stores):
        items[count].tag = store
        count += gains[store] > least
    for position in range(count):
        store = items[position].tag
        items[position] = Item(
            gains[store] - least, problem.demand[store], problem.conflicts.kind[store], store)
    return count
