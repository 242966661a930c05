"""Plans by one greedy pass. Those that serve all stores are offered to the incumbent."""

import numpy as np

from wlp.bound.guidance import Guidance
from wlp.bound.part import whole_part
from wlp.problem import work
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import CLOSED, FREE, OPEN, Problem, Shipments
from wlp.search.state.context import Context
from wlp.support.arrays import Array, row_blocks
from wlpcore.relaxation.greedy import Greedy


def first_plan(context: Context, incumbent: Incumbent) -> Shipments:
    """From the data alone. Large stores with many rivals go first."""
    problem, degrees = context.problem, context.problem.conflicts.degrees()
    difficulty = problem.demand / problem.demand.max() + degrees / max(1, degrees.max())
    order = np.array(context.rng.sample(range(problem.stores), problem.stores))
    order = order[np.argsort(-difficulty[order], kind="stable")]
    charges = np.zeros(problem.warehouses), problem.fixed_cost
    plan = _greedy_plan(context, incumbent, order, problem.lock == FREE, *charges)
    if problem.is_limited and plan.quantities.sum() < problem.total_demand:
        largest = problem.within_limit(problem.lock == FREE, problem.capacity)
        _greedy_plan(context, incumbent, order, largest, *charges)
    return plan


def guided_plan(context: Context, incumbent: Incumbent, guidance: Guidance) -> Shipments:
    """At the relaxation's prices, with the warehouses that it opens free of charge."""
    problem = context.problem
    opened = likeliest_open(problem, guidance, guidance.openness, float(guidance.openness.sum()))
    # The first store in a warehouse decides which others may follow, so the surest go first.
    stores, _, shares = guidance.favourites
    sureness = np.bincount(stores, shares * shares, problem.stores)
    order = np.argsort(-sureness.clip(0, 1) * problem.demand, kind="stable")
    usable = problem.within_limit(problem.lock == FREE, guidance.openness)
    opening = np.where(opened, 0, problem.fixed_cost)
    return _greedy_plan(context, incumbent, order, usable, guidance.prices, opening)


def likeliest_open(problem: Problem, guidance: Guidance, priority: Array, least: float) -> Array:
    """Per warehouse, whether it is among the first: `least` or more, and enough for the demand."""
    order = np.argsort(np.where(problem.lock == OPEN, -np.inf, -priority), kind="stable")
    count = np.searchsorted(np.cumsum(problem.capacity[order]), guidance.wanted_capacity) + 1
    opened = np.zeros(problem.warehouses, bool)
    opened[order[: max(int(count), round(least))]] = True
    return opened


def _greedy_plan(
    context: Context,
    incumbent: Incumbent,
    order: Array,
    usable: Array,
    price: Array,
    opening: Array,
) -> Shipments:
    problem, restricted = context.problem, whole_part(context.problem).restricted()
    restricted.decide(np.where((problem.lock == FREE) & ~usable, CLOSED, problem.lock), ())
    greedy, per_store = Greedy(restricted, price, opening), problem.warehouses // work.COSTS_RANKED
    for rows in row_blocks(problem.stores, problem.warehouses):
        greedy.serve(order[rows].astype(np.int32))
        context.budget.tick(len(order[rows]) * (work.GREEDY_STORE + per_store))
    plan = Shipments(*np.array(greedy.shipments, np.int64).reshape(-1, 3).T)
    if greedy.is_complete:
        incumbent.offer(problem.solution(plan))
    return plan
