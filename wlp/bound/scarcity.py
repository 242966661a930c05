"""Where capacity falls short of demand, the price at which the dummies take the rest.

An ascent would be slow to find it, since all multipliers must rise together, and far.
"""

import numpy as np

from wlp.bound.part import most_capacity
from wlp.problem.problem import Problem
from wlp.support.arrays import Array


def shortage(problem: Problem) -> int:
    """The units that the dummies must supply for lack of capacity."""
    real = problem.instance.num_warehouses
    limit = problem.max_open - (problem.warehouses - real)
    room = most_capacity(problem.capacity[:real], problem.lock[:real], limit)
    return max(0, problem.total_demand - room) * (real < problem.warehouses)


def scarcity_prices(problem: Problem, rates: Array) -> Array:
    """Per warehouse, what to add to its price. `rates` has what each store pays without that."""
    real, prices = problem.instance.num_warehouses, np.zeros(problem.warehouses)
    if lacking := shortage(problem):
        margins = problem.cost[:, real:].min(axis=1) - rates
        prices[:real] = margins[least_unmet(problem, margins, lacking) > 0].max()
    return prices


def least_unmet(problem: Problem, rates: Array, lacking: int) -> Array:
    """Per store, its part of what is `lacking` if those of the least rates go short first."""
    order, unmet = np.argsort(rates, kind="stable"), np.zeros_like(problem.demand)
    demand = problem.demand[order]
    unmet[order] = (lacking - np.cumsum(demand) + demand).clip(0, demand)
    return unmet
