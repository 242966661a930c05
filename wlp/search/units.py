"""The instance's own scales, from which every threshold of the search derives."""

import math

import numpy as np

from wlp.checks import Array
from wlp.search.dual import Guidance
from wlp.search.problem import Problem
from wlpcore.network import RATE_LIMIT

HEADROOM = 256  # between the dearest ordinary rate and the highest price
NEAR_RANKS = (2, 5)  # the open warehouses of a store whose extra cost defines a step
QUANTA_PER_STEP = 32  # coarse prices give the path search fewer levels


class Units:
    """Converts money to the core's whole numbers.

    Each store's cheapest cost is taken off its lanes, and the rest is scaled by a power of two,
    so whole costs of ordinary size stay exact. Results are always costed from the original data.
    """

    def __init__(self, problem: Problem, guidance: Guidance, lanes: Array) -> None:
        costs = problem.lane_costs(lanes)
        self.offset = costs.min(axis=1)
        self.money_step = max(_step(guidance, lanes, costs), problem.finest_rate(costs) / 16)
        volume = problem.total_demand + int(problem.capacity.sum())
        self.ceiling = max(2**12, min(RATE_LIMIT, 2**60 // volume))
        top = max(float(np.max(guidance.values - self.offset)), 4 * self.money_step)
        self.scale = 2.0 ** math.floor(math.log2(self.ceiling / HEADROOM / top))
        self.step = self.money_step * self.scale
        self.lot = self.step * float(np.minimum(problem.demand, problem.typical_capacity).mean())
        self._quantum = 2 ** max(0, math.floor(math.log2(self.step / QUANTA_PER_STEP)))
        self._most_fixed = 2**58 // problem.warehouses

    def rates(self, costs: Array) -> Array:
        """Unit costs, a row per store."""
        scaled: Array = (costs - self.offset[:, None]) * self.scale
        return scaled.clip(0, self.ceiling // 4).round().astype(np.int32)

    def fixed(self, costs: Array) -> Array:
        return np.rint(np.minimum(costs * self.scale, self._most_fixed)).astype(np.int64)

    def prices(self, scaled: Array) -> Array:
        rounded: Array = np.rint(scaled / self._quantum) * self._quantum
        return rounded.clip(0, self.ceiling // 4).astype(np.int32)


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
