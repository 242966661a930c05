"""The master problem: the cheapest mixture of the plans so far that the plants can supply.

Its duals are the next prices, which is the cutting-plane method. They are kept within a box, in
that capacity may be bought at the upper prices and sold at the lower ones. With a row per plant it
is a small linear program, and any prices give a valid bound, so a plain simplex serves.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wlp.model.solution import Solution
from wlp.solver.pricing.folding import plant_capacity, plant_rates, supply_rates
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import Problem
from wlp.solver.problem.work import COSTS_RANKED, LISTING
from wlp.support.arrays import Array

PIVOTS_PER_ROW = 40
TOLERANCE = 1e-11  # relative to a plan's cost, and to the total demand


class PricedPlan(NamedTuple):
    """A plan that the master may mix."""

    solution: Solution
    cost: float  # without the plants' part
    loads: Array
    opened: Array  # per warehouse


class Mixture(NamedTuple):
    prices: Array
    cost: float  # no prices in the box give a higher bound
    shares: Array  # per plan
    is_boxed: bool  # whether prices outside the box might


def priced_costs(problem: Problem, plans: Sequence[PricedPlan], prices: Array) -> Array:
    """Per plan, its cost at these prices, less the price of all capacity."""
    rates, charge = supply_rates(problem, prices), (prices * plant_capacity(problem)).sum()
    return np.array([plan.cost + (plan.loads * rates).sum() - charge for plan in plans])


def cheapest_mixture(
    problem: Problem, plans: Sequence[PricedPlan], low: Array, high: Array, meter: Meter
) -> Steps[Mixture]:
    """Sums stand for matrix products, whose last digits would differ between machines."""
    rates, capacity, unit = plant_rates(problem), plant_capacity(problem), problem.total_demand
    count, loads = len(capacity), np.array([plan.loads for plan in plans])
    used = np.flatnonzero(loads.any(axis=0))
    rates, loads, own = rates[used], loads[:, used], np.array([plan.cost for plan in plans])

    def cheapest_column(prices: Array) -> tuple[int, float, Array]:
        plant = (rates + prices).argmin(axis=1)
        rate = rates[np.arange(len(used)), plant]
        number = int((own + (loads * (rate + prices[plant])).sum(axis=1)).argmin())
        excess = np.bincount(plant, loads[number], count) - capacity
        return number, own[number] + (loads[number] * rate).sum(), np.append(excess / unit, 1)

    # Plans have their numbers; -1 is capacity bought or sold at an edge of the box, and -2 idle.
    number, cost, column = cheapest_column(low)
    signs = np.where(column[:-1] > 0, -1.0, 1.0)
    basis = np.append(np.where((signs > 0) & (low == 0), -2, -1), number)
    costs = np.append(np.where(signs > 0, -low, high) * unit, cost)
    inverse = np.diag(np.append(signs, 1))
    inverse[:-1, -1] = -signs * column[:-1]
    for _ in range(PIVOTS_PER_ROW * (count + 1)):
        duals = (costs[:, None] * inverse).sum(axis=0)
        prices, least = -duals[:-1] / unit, TOLERANCE * np.abs(duals).max()
        outside = np.maximum(prices - high, low - prices) * unit
        if outside[row := outside.argmax()] > least:
            sign = -1 if prices[row] > high[row] else 1
            cost = (high[row] if sign < 0 else -low[row]) * unit
            number, column = -2 if cost == 0 else -1, sign * (np.arange(count + 1) == row)
        else:
            number, cost, column = cheapest_column(prices)
            if cost - (duals * column).sum() >= -least:
                break
        direction, amounts = (inverse * column).sum(axis=1), inverse[:, -1].clip(0)
        if not len(rows := np.flatnonzero(direction > TOLERANCE)):
            break
        row = rows[np.lexsort([-direction[rows], amounts[rows] / direction[rows]])[0]]
        pivot = inverse[row] / direction[row]
        inverse -= direction[:, None] * pivot
        inverse[row], basis[row], costs[row] = pivot, number, cost
        yield meter.tick(LISTING + (inverse.size + rates.size + loads.size) // COSTS_RANKED)
    amounts = inverse[:, -1] * (inverse[:, -1] > TOLERANCE)
    shares = np.bincount(basis[basis >= 0], amounts[basis >= 0], len(plans))
    is_boxed = bool(amounts[basis == -1].any())
    return Mixture(prices.clip(low, high), float((costs * amounts).sum()), shares, is_boxed)
