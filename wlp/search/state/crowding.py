"""Arcs for instances in which many stores rank the warehouses alike.

Their cheapest arcs would all lead to the same few warehouses, which cannot serve them. Prices
would even that out, but are themselves found on the arcs.
"""

import random
from collections.abc import Callable

import numpy as np

from wlp.problem import work
from wlp.problem.problem import Problem
from wlp.support.arrays import Array
from wlpcore.relaxation.arc_lists import cheapest_warehouses

CROWDED = 0.7  # the share of demand that the arcs can serve
BOOKING = 1.15  # capacity that each unit of demand books, so that some choice is left
PASSES = 3  # over the stores, each for a part of their lists
SPARE_OPENNESS = 0.05  # the share of its capacity that even a closed warehouse counts with


def is_crowded(problem: Problem, candidates: Array, openness: Array) -> bool:
    """Whether much of the demand could not be served on these arcs, by its share of each."""
    usable = candidates >= 0
    capacity = problem.capacity * (openness + SPARE_OPENNESS)
    wanted = np.bincount(
        candidates[usable], (problem.demand[:, None] * usable)[usable], problem.warehouses
    )
    served = (
        np.where(usable, (capacity / np.maximum(1, wanted))[candidates], 0).sum(axis=1).clip(0, 1)
    )
    return bool(served @ problem.demand < CROWDED * problem.total_demand)


def spread(
    problem: Problem, candidates: Array, surcharge: Array, pause: Callable[[int], None]
) -> Array:
    """As many arcs, but such that they share out the capacity."""
    count, rng = candidates.shape[1], random.Random(0)
    passes = [_book(problem, surcharge, count // PASSES, rng, pause) for _ in range(PASSES)]
    merged = np.full(candidates.shape, -1, np.int32)
    for store, row in enumerate(np.hstack([*passes, candidates]).tolist()):
        distinct = [warehouse for warehouse in dict.fromkeys(row) if warehouse >= 0][:count]
        merged[store, : len(distinct)] = distinct
    order = np.argsort(problem.candidate_costs(merged) + surcharge[merged], axis=1, kind="stable")
    return np.take_along_axis(merged, order, axis=1)


def _book(
    problem: Problem, surcharge: Array, count: int, rng: random.Random, pause: Callable[[int], None]
) -> Array:
    """In random order, each store books its demand at the cheapest warehouses with room left."""
    room = problem.capacity.astype(float)
    booking = min(BOOKING, room.sum() / problem.total_demand) / count
    surcharge = np.where(room > 0, surcharge, np.inf)
    candidates = np.empty((problem.stores, count), np.int32)
    for store in rng.sample(range(problem.stores), problem.stores):
        candidates[store] = row = cheapest_warehouses(
            problem.cost[store : store + 1], surcharge, count
        )[0]
        chosen = row[row >= 0]
        room[chosen] -= booking * problem.demand[store]
        surcharge[chosen[room[chosen] <= 0]] = np.inf
        pause(work.BOOKING + problem.warehouses // work.COSTS_RANKED)
    return candidates
