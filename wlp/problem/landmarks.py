"""A rough map of the warehouses, from costs alone, that aims the flow repair's searches."""

import numpy as np

from wlp.problem.problem import Problem
from wlp.support.arrays import Array
from wlpcore.flow.repair import LANDMARK_COUNT

MARKS_PER_REGRET = 4
MAX_MARK = 255  # a byte


def landmark_positions(problem: Problem, regret: float) -> Array:
    """Each warehouse's costs to a few stores that lie far apart, as bytes."""
    rows, store = [], 0
    nearest = np.full(problem.stores, np.inf)
    for _ in range(LANDMARK_COUNT):
        row = problem.cost[store]
        rows.append(row - float(row.min()))
        nearest = np.minimum(nearest, problem.cost[:, row.argmin()])
        nearest[store] = -1
        store = int(nearest.argmax())
    costs = np.column_stack(rows)
    far = 2 * float(np.median(costs[np.isfinite(costs)]))
    marks: Array = np.minimum(MAX_MARK, costs / max(regret / MARKS_PER_REGRET, far / MAX_MARK))
    return marks.astype(np.uint8)
