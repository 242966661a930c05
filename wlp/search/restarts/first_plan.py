"""A plan at once, from a rough relaxation and one greedy pass."""

import numpy as np

from wlp.bound.guidance import Guidance
from wlp.bound.part import whole_part
from wlp.problem import work
from wlp.problem.budget import Budget
from wlp.problem.problem import CLOSED, FREE, OPEN, Problem, Shipments
from wlp.support.arrays import Array, row_blocks
from wlpcore.relaxation.greedy import Greedy


def likeliest_open(problem: Problem, priority: Array, least: float) -> Array:
    """Per warehouse, whether it is among the first: `least` or more, and enough for the demand."""
    order = np.argsort(np.where(problem.lock == OPEN, -np.inf, -priority), kind="stable")
    count = np.searchsorted(np.cumsum(problem.capacity[order]), problem.total_demand) + 1
    opened = np.zeros(problem.warehouses, bool)
    opened[order[: max(int(count), round(least))]] = True
    return opened


def first_plan(problem: Problem, guidance: Guidance, budget: Budget) -> Shipments | None:
    opened = likeliest_open(problem, guidance.openness, float(guidance.openness.sum()))
    restricted = whole_part(problem).restricted()
    spares = problem.within_limit(problem.lock == FREE, guidance.openness)
    restricted.decide(np.where((problem.lock == FREE) & ~spares, CLOSED, problem.lock), ())
    greedy = Greedy(restricted, guidance.prices, np.where(opened, 0, problem.fixed_cost))
    # The first store in a warehouse decides which others may follow, so the surest go first.
    stores, _, shares = guidance.favourites
    sureness = np.bincount(stores, shares * shares, problem.stores)
    order = np.argsort(-sureness.clip(0, 1) * problem.demand, kind="stable").astype(np.int32)
    for rows in row_blocks(problem.stores, problem.warehouses):
        if not greedy.serve(order[rows]):
            return None
        budget.tick(
            len(order[rows]) * (work.GREEDY_STORE + problem.warehouses // work.COSTS_RANKED)
        )
    return Shipments(*np.array(greedy.shipments).T)
