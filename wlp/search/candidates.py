"""Each store's candidate warehouses."""

import numpy as np

from wlp.checks import Array
from wlp.search.budget import Budget
from wlp.search.crowding import spread
from wlp.search.dual import Guidance, wider_count
from wlp.search.problem import Problem, Shipments

ALL_LANES = 31  # with no more warehouses than this, every lane is a candidate
OPEN_CANDIDATES = 4.0  # that a store should have on average, beyond those it needs


def choose_lanes(problem: Problem, guidance: Guidance, least: int, budget: Budget) -> Array:
    """At least `least` lanes per store, and enough that several lead to open warehouses."""
    needed = problem.demand.mean() / problem.typical_capacity
    wanted = min(OPEN_CANDIDATES + 2 * needed, 0.99 * guidance.openness.sum())
    count = problem.warehouses if problem.warehouses <= ALL_LANES else least
    while True:
        lanes = problem.cheapest_lanes(guidance.surcharge, count, budget.tick)
        lanes = spread(problem, lanes, guidance.surcharge, budget.tick)
        likely_open = np.where(lanes >= 0, guidance.openness[lanes], 0).sum(axis=1).mean()
        if likely_open >= wanted or wider_count(problem, count) == count:
            return lanes
        count = wider_count(problem, count)


def with_lanes_of(lanes: Array, shipments: Shipments) -> Array:
    """The lanes, with each store's worst ones giving way to those that `shipments` use."""
    lanes = lanes.copy()
    stores, warehouses, _ = shipments
    absent = ~(lanes[stores] == warehouses[:, None]).any(axis=1)
    for store in np.unique(stores[absent]):
        used = warehouses[stores == store].tolist()
        merged = list(dict.fromkeys([*used, *lanes[store].tolist()]))
        lanes[store] = (merged + [-1] * lanes.shape[1])[: lanes.shape[1]]
    return lanes
