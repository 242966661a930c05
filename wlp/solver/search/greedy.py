"""Plans by one greedy pass."""

import numpy as np

from wlp.solver.bound.guidance import Guidance
from wlp.solver.bound.part import root_part
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem import work
from wlp.solver.problem.budget import Steps
from wlp.solver.problem.problem import CLOSED, FREE, Problem, Shipments
from wlp.solver.search.worker import Context
from wlp.support.arrays import Array, row_blocks
from wlpcore.relaxation.greedy import Greedy


def first_plan(context: Context) -> Steps[Shipments]:
    """Large stores with many rivals go first. Those that find no place are left out."""
    problem, degrees = context.problem, context.problem.conflicts.degrees()
    difficulty = problem.demand / problem.demand.max() + degrees / max(1, degrees.max())
    order = np.array(context.rng.sample(range(problem.stores), problem.stores))
    order = order[np.argsort(-difficulty[order], kind="stable")]
    charges = np.zeros(problem.warehouses), problem.fixed_cost
    plan = yield from _greedy_plan(context, order, problem.lock == FREE, *charges)
    is_short = problem.limits.is_capped and problem.unserved(plan).any()
    if is_short and uses(Mechanism.SECOND_GREEDY_PASS):
        largest = problem.within_limits(problem.lock == FREE, problem.capacity)
        second = yield from _greedy_plan(context, order, largest, *charges)
        return min(plan, second, key=problem.cost_of)
    return plan


def guided_plan(context: Context, guidance: Guidance) -> Steps[Shipments]:
    """At the relaxation's prices, with the warehouses that it opens free of charge."""
    problem, (stores, _, shares) = context.problem, guidance.favourites
    # The first store in a warehouse decides which others may follow, so the surest go first.
    sureness = np.bincount(stores, shares * shares, problem.stores)
    order = np.argsort(-sureness.clip(0, 1) * problem.demand, kind="stable")
    usable = problem.within_limits(problem.lock == FREE, guidance.openness)
    opening = np.where(guidance.likely_open(problem, guidance.openness), 0, problem.fixed_cost)
    return _greedy_plan(context, order, usable, guidance.prices, opening)


def unsplit(problem: Problem, plan: Shipments) -> Shipments:
    """A feasible plan, with each store that it splits placed anew, and whole, if there is room."""
    is_kept = plan.quantities == problem.demand[plan.stores]
    kept, split = np.array(plan)[:, is_kept], np.unique(plan.stores[~is_kept])
    (restricted := root_part(problem).restricted()).decide(problem.lock, ())
    greedy = Greedy(restricted, np.zeros(problem.warehouses), problem.fixed_cost)
    greedy.take(*np.ascontiguousarray(kept[:2], np.int32))
    greedy.serve(split[np.argsort(-problem.demand[split], kind="stable")].astype(np.int32))
    return Shipments(*np.hstack([kept, np.array(greedy.shipments, np.int64).reshape(-1, 3).T]))


def _greedy_plan(
    context: Context, order: Array, usable: Array, price: Array, opening: Array
) -> Steps[Shipments]:
    problem, restricted = context.problem, root_part(context.problem).restricted()
    restricted.decide(np.where((problem.lock == FREE) & ~usable, CLOSED, problem.lock), ())
    greedy = Greedy(restricted, price, opening)
    per_store = work.ITERATION + problem.warehouses // work.COSTS_RANKED
    for rows in row_blocks(problem.stores, problem.warehouses):
        greedy.serve(order[rows].astype(np.int32))
        yield context.meter.tick(len(order[rows]) * per_store)
    return Shipments(*np.array(greedy.shipments, np.int64).reshape(-1, 3).T)
