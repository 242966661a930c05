"""The instance's own scales in money, from which every threshold derives."""

from typing import NamedTuple

import numpy as np

from wlp.solver.bound.guidance import Guidance
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import Problem
from wlp.support.arrays import CELLS_PER_BLOCK, Array

NEAR_RANKS = (2, 5)  # the open warehouses of a store whose extra cost defines a regret
ANY_WEIGHT = 1e-3  # of every candidate in a store's regret, for where few are open
MIN_REGRET, MAX_REGRET = 1e-9, 4  # mean multipliers
MAX_FINENESS = 16  # regrets in the finest difference of rates, at most
MAX_MARKUP = 100  # regrets between a store's cheapest arc and its multiplier, at most
NEAREST = 31  # warehouses per store, on which the bound measures its scales


class Scales(NamedTuple):
    regret: float  # the typical extra cost per unit at a store's next best warehouses
    lot: float  # a regret times a typical shipment


def measure_scales(problem: Problem, guidance: Guidance, candidates: Array) -> Scales:
    costs = problem.candidate_costs(candidates)
    regret = max(_regret(guidance, candidates, costs), problem.finest_rate(costs) / MAX_FINENESS)
    return Scales(
        regret, regret * float(np.minimum(problem.demand, problem.typical_capacity).mean())
    )


def nearby_scales(problem: Problem, guidance: Guidance, meter: Meter) -> Steps[Scales]:
    count = min(NEAREST, 2 + CELLS_PER_BLOCK // problem.stores)  # measuring cannot be cut short
    candidates = yield from problem.cheapest_warehouses(guidance.overhead, count, meter)
    return measure_scales(problem, guidance, candidates)


def _regret(guidance: Guidance, candidates: Array, costs: Array) -> float:
    """How much dearer a unit is at a store's next few open warehouses than at its best."""
    usable = candidates >= 0
    rates = np.where(usable, costs + guidance.overhead[candidates], 0)
    extra = np.maximum(0, rates - rates[:, :1])
    openness = np.where(usable, guidance.openness[candidates], 0)
    rank = np.cumsum(openness, axis=1)
    weight = np.clip(
        np.minimum(rank, NEAR_RANKS[1]) - np.maximum(rank - openness, NEAR_RANKS[0]), 0, 1
    )
    weight = weight + ANY_WEIGHT * usable
    per_store = (extra * weight).sum(axis=1) / weight.sum(axis=1).clip(ANY_WEIGHT)
    # The median guards against prohibitive costs that stand in for missing arcs.
    regret = min(per_store.mean(), 2 * np.median(per_store) or np.inf)
    typical = float(np.mean(np.abs(guidance.multipliers)))
    above_cheapest = float(
        np.mean((guidance.multipliers - guidance.markup - costs.min(axis=1)).clip(0))
    )
    return max(
        min(float(regret), MAX_REGRET * typical), above_cheapest / MAX_MARKUP, typical * MIN_REGRET
    )
