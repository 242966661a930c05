"""A problem without plants, in which each warehouse buys from its cheapest one."""

import math
from dataclasses import replace

import numpy as np

from wlp.solver.problem.problem import CLOSED, Problem
from wlp.support.arrays import Array


def plant_capacity(problem: Problem) -> Array:
    assert problem.plants is not None
    return problem.plants.capacity.astype(float)


def may_bind(problem: Problem) -> bool:
    """Whether it has a plant that cannot meet all demand by itself."""
    return bool(problem.plants and (problem.plants.capacity < problem.total_demand).any())


def plant_rates(problem: Problem) -> Array:
    """Per warehouse and plant, the cost of a unit on arrival; infinite if none can arrive."""
    assert problem.plants is not None
    return np.where(problem.plants.capacity > 0, problem.plants.rates, np.inf)


def supply_rates(problem: Problem, prices: Array | float = 0) -> Array:
    """Per warehouse, the least of those with the prices added; 0 where it has no plant."""
    rates = (plant_rates(problem) + prices).min(axis=1)
    return np.where(rates < np.inf, rates, 0)


def dearest_rate(problem: Problem, warehouses: slice | Array = slice(None)) -> float:
    """No unit costs more, through these warehouses or unmet."""
    rates = [problem.cost[:, warehouses], problem.penalty]
    if problem.plants is not None:
        rates.append(problem.plants.rates[warehouses])
    return math.fsum(each.max(initial=0, where=np.isfinite(each)) for each in rates)


def folded(problem: Problem, prices: Array | float = 0, most: Array | None = None) -> Problem:
    """No plan costs more in it than its true cost plus the price of all the plants' capacity.

    A warehouse ships no more than the plants with a lane to it can give, nor than its `most`.
    """
    if (plants := problem.plants) is None:
        return problem
    capacity = np.minimum(problem.capacity, np.isfinite(plants.rates) @ plants.capacity)
    if most is not None:
        capacity = np.minimum(capacity, most)
    cost = problem.cost + supply_rates(problem, prices)
    if problem.single_source:
        cost[(problem.demand[:, None] > capacity) & (problem.given_lock != CLOSED)] = np.inf
    is_whole = problem.has_whole_costs and not np.any(prices)
    return replace(problem, plants=None, capacity=capacity, cost=cost, has_whole_costs=is_whole)
