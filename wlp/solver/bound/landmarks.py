"""A rough map of the warehouses, from costs alone."""

import numpy as np

from wlp.solver.problem.problem import Problem
from wlp.support.arrays import Array

LANDMARKS = 16


def landmark_positions(problem: Problem) -> Array:
    """Each warehouse's costs to a few stores that lie far apart."""
    rows, store = [], 0
    nearest = np.full(problem.stores, np.inf)
    for _ in range(LANDMARKS):
        row = problem.cost[store]
        rows.append(row - min(float(row.min()), problem.penalty[store]))
        nearest = np.minimum(nearest, problem.cost[:, row.argmin()])
        nearest[store] = -1
        store = int(nearest.argmax())
    costs = np.column_stack(rows)
    return np.asarray(np.minimum(costs, 2 * np.median(np.append(costs[np.isfinite(costs)], 0))))
