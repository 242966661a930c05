"""Choosing each store's candidate warehouses from the full cost matrix."""

import numpy as np

from libc.math cimport INFINITY

from wlpcore.common cimport index_t, matrix_t


def cheapest_lanes(const matrix_t[:, ::1] cost, const double[::1] surcharge, index_t count):
    """Per row, the `count` columns of least cost plus surcharge, cheapest first.

    Infinite entries are never chosen; rows with too few others end in -1. Each row starts its
    scan at another column, so ties spread over the warehouses.
    """
    cdef index_t rows = cost.shape[0], columns = cost.shape[1]
    if surcharge.shape[0] != columns or count < 1:
        raise ValueError("need a surcharge per column and a positive count")
    result = np.full((rows, count), -1, np.int32)
    cdef index_t[:, ::1] chosen = result
    cdef double[::1] scores = np.empty(count)
    cdef index_t row, column, hole, start, _step
    cdef double score, worst
    for row in range(rows):
        scores[:] = INFINITY
        worst = INFINITY
        start = (<long long>row * count) % columns
        column = start
        for _step in range(columns):
            score = cost[row, column] + surcharge[column]
            if score < worst:
                hole = count - 1
                while hole and scores[hole - 1] > score:
                    scores[hole] = scores[hole - 1]
                    chosen[row, hole] = chosen[row, hole - 1]
                    hole -= 1
                scores[hole] = score
                chosen[row, hole] = column
                worst = scores[count - 1]
            column = column + 1 if column + 1 < columns else 0
    return result
