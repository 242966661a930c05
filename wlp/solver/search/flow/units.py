"""Money in the core's whole numbers."""

import math

import numpy as np

from wlp.solver.bound.guidance import Guidance
from wlp.solver.bound.scales import measure_scales
from wlp.solver.problem.problem import Problem
from wlp.support.arrays import Array
from wlpcore.flow.network import RATE_LIMIT

HEADROOM = 256  # between the dearest ordinary rate and the highest price
QUANTA_PER_REGRET = 32  # coarse prices give the path search fewer levels
MIN_TOP = 4  # regrets: the dearest ordinary rate is taken to be at least this
RATE_SPAN = 4  # between the dearest arc or box and the highest price
MIN_PRICE_RANGE = 2**12  # the highest price, in the core's units
MAX_TOTAL = 2**60  # of any sum of money, likewise


class Units:
    """Converts money to the core's whole numbers.

    Each store's cheapest cost is taken off its arcs, and the rest is scaled by a power of two,
    so whole costs of ordinary size stay exact. Results are always costed from the original data.
    """

    def __init__(self, problem: Problem, guidance: Guidance, candidates: Array) -> None:
        self.offset = np.minimum(
            problem.candidate_costs(candidates).min(axis=1), guidance.penalties
        )
        self.in_money = regret, lot = measure_scales(problem, guidance, candidates)
        volume = problem.total_demand + int(problem.capacity.sum())
        self.max_price = max(MIN_PRICE_RANGE, min(RATE_LIMIT, MAX_TOTAL // volume))
        top = max(float(np.max(guidance.multipliers - self.offset)), MIN_TOP * regret)
        self.scale = 2.0 ** math.floor(math.log2(self.max_price / HEADROOM / top))
        self.regret = regret * self.scale
        self.lot = lot * self.scale
        self._quantum = 2 ** max(0, math.floor(math.log2(self.regret / QUANTA_PER_REGRET)))
        self._max_fixed = MAX_TOTAL // RATE_SPAN // problem.warehouses

    def rates(self, costs: Array) -> Array:
        """Unit costs, a row per store."""
        scaled: Array = (costs - self.offset[:, None]) * self.scale
        return scaled.clip(0, self.max_price // RATE_SPAN).round().astype(np.int32)

    def scaled(self, costs: Array) -> Array:
        """A unit cost per store, neither cut nor rounded."""
        return np.asarray((costs - self.offset) * self.scale)

    def fixed(self, costs: Array) -> Array:
        return np.rint(np.minimum(costs * self.scale, self._max_fixed)).astype(np.int64)

    def prices(self, scaled: Array) -> Array:
        rounded: Array = np.rint(scaled / self._quantum) * self._quantum
        return rounded.clip(0, self.max_price // RATE_SPAN).astype(np.int32)
