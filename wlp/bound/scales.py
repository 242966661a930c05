"""The instance's own scales in money, from which every threshold derives."""

from typing import NamedTuple

import numpy as np

from wlp.bound.guidance import Guidance
from wlp.problem.problem import Problem
from wlp.support.arrays import Array

NEAR_RANKS = (2, 5)  # the open warehouses of a store whose extra cost defines a step


class Scales(NamedTuple):
    step: float  # the typical extra cost per unit at a store's next best warehouses
    lot: float  # a step times a typical shipment


def measure_scales(problem: Problem, guidance: Guidance, lanes: Array) -> Scales:
    costs = problem.lane_costs(lanes)
    step = max(_step(guidance, lanes, costs), problem.finest_rate(costs) / 16)
    return Scales(step, step * float(np.minimum(problem.demand, problem.typical_capacity).mean()))


def _step(guidance: Guidance, lanes: Array, costs: Array) -> float:
    """How much dearer a unit is at a store's next few open warehouses than at its best."""
    usable = lanes >= 0
    rates = np.where(usable, costs + guidance.surcharge[lanes], 0)
    extra = np.maximum(0, rates - rates[:, :1])
    openness = np.where(usable, guidance.openness[lanes], 0)
    rank = np.cumsum(openness, axis=1)
    weight = np.clip(
        np.minimum(rank, NEAR_RANKS[1]) - np.maximum(rank - openness, NEAR_RANKS[0]), 0, 1
    )
    weight = weight + 1e-3 * usable
    per_store = (extra * weight).sum(axis=1) / weight.sum(axis=1)
    # The median guards against prohibitive costs that stand in for missing lanes.
    step = min(per_store.mean(), 2 * np.median(per_store) or np.inf)
    typical = float(np.mean(np.abs(guidance.values)))
    above_cheapest = float(np.mean(guidance.values - costs.min(axis=1)))
    return max(min(float(step), 4 * typical), above_cheapest / 100, typical * 1e-9)
