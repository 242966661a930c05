"""Splitting the lower bound into independent districts.

Give every store a prize per unit, and let each district of warehouses serve up to its whole demand
for that prize. All the prizes, plus each district's least net cost, bound the optimum from below,
whatever the prizes and districts are. The prizes chosen here start it at the Lagrangian bound;
branching within each district then raises it.
"""

import math
from typing import NamedTuple

import numpy as np

from wlp.solver.bound.dual import Dual
from wlp.solver.bound.landmarks import landmark_positions
from wlp.solver.bound.part import Part
from wlp.solver.bound.partition import Ties, partition
from wlp.solver.bound.relaxation import ROUNDING, Proof
from wlp.solver.bound.tree import BRANCHES
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem import work
from wlp.solver.problem.budget import Steps
from wlp.solver.problem.problem import FREE
from wlp.support.arrays import Array, row_blocks
from wlpcore.base.set_limits import unlimited

DISTRICT_SIZE = 40  # open warehouses
ONE_TREE = 75  # below this many, there are no districts
ONE_LIMITED_TREE = 150  # the same under limits, which districts can only price
MAX_STORES = 5000  # per district; with more, costs are too far from distances for districts to pay
BONUS_REGRETS = 2.0  # the most that a prize exceeds its store's multiplier
FLOOR_REGRETS = 2.5  # how far below its price a warehouse's stores are kept in its district
BISECTIONS = 4  # for the price at which a warehouse is indifferent
TIED_ARCS = 5  # per store
TIE_REGRETS = 0.5  # the extra rate at which a tie has a quarter of its weight
MIN_SIZE = 0.01  # of a warehouse in a district's size, on top of its openness


class District(NamedTuple):
    part: Part  # with all stores whose prize exceeds their cost by more than some floor
    warehouses: Array
    multipliers: Array  # multipliers to start from, at most the prizes


def district_count(dual: Dual) -> int:
    opened = float(dual.relaxation.volume.openness.sum())
    limits = dual.problem.limits
    least = ONE_LIMITED_TREE if limits.is_capped else ONE_TREE
    if limits.lacking or opened < least or not uses(Mechanism.DISTRICTS):
        return 1
    return min(round(opened / DISTRICT_SIZE), dual.problem.warehouses)


def split_bound(
    dual: Dual, proof: Proof, regret: float, count: int
) -> Steps[tuple[float, list[District]]]:
    """What to add to the districts' bounds, and the districts; none if splitting does not pay."""
    problem, whole, multipliers = dual.problem, dual.relaxation.part, proof.multipliers[:-1]
    floor = np.maximum(0, dual.relaxation.volume.price - FLOOR_REGRETS * regret)
    # Limits on open warehouses span the districts, so they are priced too.
    tolls, refunds = whole.limits.tolls(proof.profit - whole.fixed_cost)
    fixed_cost = whole.fixed_cost + tolls * (whole.lock == FREE)
    indifference = yield from _indifference(dual, proof, fixed_cost, floor)
    groups = partition(
        (yield from _ties(dual, indifference, TIE_REGRETS * regret)),
        landmark_positions(problem),
        dual.relaxation.volume.openness + MIN_SIZE,
        count,
    )
    # A store's prize may rise until it would tempt a warehouse outside its own district.
    temptation = yield from _least_per_group(dual, groups, indifference)
    owner = np.append(temptation.argmin(axis=1), -1)
    prizes = np.partition(temptation, 1)[:, 1].clip(
        multipliers, multipliers + BONUS_REGRETS * regret
    )
    prizes = np.append(np.minimum(prizes, problem.penalty), proof.multipliers[-1])
    # Districts charge their stores' demand in full, so each prize is paid back to all but one.
    districts, others = [], np.ones(len(prizes))
    for number, least in enumerate((yield from _least_per_group(dual, groups, floor)).T):
        stores, warehouses = np.flatnonzero(prizes[:-1] > least), groups[number]
        if len(stores) > MAX_STORES:
            return 0, []
        rows = np.append(stores, problem.stores)
        others[rows] -= 1
        part = Part(
            problem.cost[np.ix_(stores, warehouses)],
            whole.capacity[warehouses],
            fixed_cost[warehouses],
            whole.lock[warehouses],
            whole.demand[rows],
            prizes[rows],
            floor[warehouses],
            problem.conflicts.among(stores),
            unlimited(len(warehouses)),
            whole.single_source,
        )
        start = np.where(owner[rows] == number, proof.multipliers[rows], prizes[rows])
        districts.append(District(part, warehouses, start))
        yield dual.meter.tick(part.cost.size + work.ENTRY * problem.stores)
    terms = np.append(prizes * whole.demand * others, refunds)
    return math.fsum(terms) - ROUNDING * float(np.abs(terms).sum()), districts


def _ties(dual: Dual, indifference: Array, width: float) -> Steps[Ties]:
    """Each store ties its best warehouse to the next few, the more so the closer they come."""
    problem = dual.problem
    candidates = yield from problem.cheapest_warehouses(indifference, TIED_ARCS, dual.meter)
    rates = problem.candidate_costs(candidates) + indifference[candidates]
    weights = problem.demand[:, None] / np.square(1 + np.square((rates - rates[:, :1]) / width))
    stores, ranks = np.nonzero(candidates[:, 1:] >= 0)
    ends, weights = (
        (candidates[stores, 0], candidates[stores, ranks + 1]),
        weights[stores, ranks + 1],
    )
    return Ties(np.concatenate(ends), np.concatenate(ends[::-1]), np.tile(weights, 2))


def _indifference(dual: Dual, proof: Proof, fixed_cost: Array, low: Array) -> Steps[Array]:
    """Per warehouse, a gain per unit up to which further stores would not change its term."""
    enough = np.maximum(fixed_cost, proof.profit) * (1 + 1e-9)
    high = np.maximum(low, enough / np.maximum(1, dual.problem.capacity))
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        profits = yield from dual.relaxation.profits(proof.multipliers, middle, BRANCHES)
        unchanged = profits <= enough
        low, high = np.where(unchanged, middle, low), np.where(unchanged, high, middle)
    return low


def _least_per_group(dual: Dual, groups: list[Array], overhead: Array) -> Steps[Array]:
    """Per store and group, the least cost plus overhead."""
    problem, order = dual.problem, np.concatenate(groups)
    starts = np.cumsum([0, *map(len, groups[:-1])])
    overhead = np.where(problem.capacity > 0, overhead, np.inf)[order]
    least = np.empty((problem.stores, len(groups)))
    for rows in row_blocks(problem.stores, problem.warehouses):
        rates = problem.cost[rows].take(order, axis=1) + overhead
        least[rows] = np.minimum.reduceat(rates, starts, axis=1)
        yield dual.meter.tick(2 * rates.size // work.COSTS_RANKED)
    return least
