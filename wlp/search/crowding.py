"""Lanes for instances in which many stores rank the warehouses alike.

Their cheapest lanes would all lead to the same few warehouses, which cannot serve them. Prices
would even that out, but are themselves found on the lanes.
"""

from collections.abc import Callable

import numpy as np

from wlp.checks import Array
from wlp.search.problem import Problem

CROWDED, ENOUGH = 0.8, 1.2  # capacity within reach, relative to demand
USEFUL_LANES = 5  # of a store's, roughly
NOISE_SHARES = tuple(4.0**power for power in range(-4, 4))  # of a typical rate
SAMPLE_STORES = 200


def spread(problem: Problem, lanes: Array, surcharge: Array, pause: Callable[[int], None]) -> Array:
    """The lanes, chosen again with levelled prices and noise if they are crowded."""
    count, demand = lanes.shape[1], problem.total_demand
    problem.crowded |= _reach(problem, lanes, np.inf) < CROWDED * demand
    enough = min(ENOUGH * demand, problem.capacity.sum())
    if problem.crowded:
        surcharge, level = _levelled(problem, surcharge, enough)
        for share in NOISE_SHARES:
            if _reach(problem, lanes, USEFUL_LANES / count) >= demand:
                break
            lanes = problem.cheapest_lanes(surcharge, count, pause, share * level)
    return lanes


def _reach(problem: Problem, lanes: Array, share: float) -> float:
    """The capacity that can be filled if each lane carries at most `share` of its store."""
    demands = np.repeat(problem.demand, lanes.shape[1])
    offered = np.bincount(lanes.ravel() + 1, demands, problem.warehouses + 1)[1:]
    listed = offered > 0
    return float(np.minimum(problem.capacity[listed], share * offered[listed]).sum())


def _levelled(problem: Problem, surcharge: Array, capacity: float) -> tuple[Array, float]:
    """Surcharges at which the best warehouses, up to `capacity`, tie on average; and their rate."""
    sample = problem.cost[:: max(1, problem.stores // SAMPLE_STORES)]
    finite = np.isfinite(sample)
    rates = surcharge + np.where(finite, sample, 0).sum(axis=0) / finite.sum(axis=0).clip(1)
    order = np.argsort(rates, kind="stable")
    level = rates[order[np.searchsorted(np.cumsum(problem.capacity[order]), capacity)]]
    return surcharge + (level - rates).clip(0), abs(float(level))
