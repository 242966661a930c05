"""Where capacity falls short of demand, the price at which the dummies take the rest.

An ascent would be slow to find it, since all multipliers must rise together, and far.
"""

import numpy as np

from wlp.bound.part import most_capacity
from wlp.problem.problem import Problem
from wlp.support.arrays import Array


def scarcity_prices(problem: Problem, rates: Array) -> Array:
    """Per warehouse, what to add to its price. `rates` has what each store pays without that."""
    real, prices = problem.instance.num_warehouses, np.zeros(problem.warehouses)
    limit = problem.max_open - (problem.warehouses - real)
    room = most_capacity(problem.capacity[:real], problem.lock[:real], limit)
    if real < problem.warehouses and room < problem.total_demand:
        margins = problem.cost[:, real:].min(axis=1) - rates
        order = np.argsort(-margins, kind="stable")
        last = np.searchsorted(np.cumsum(problem.demand[order]), room, "right")
        prices[:real] = margins[order[last]]
    return prices
