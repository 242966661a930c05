"""Pricing the capacity that must stay idle, because capacities only add up to round numbers."""

from collections.abc import Callable

import numpy as np

from wlp.checks import Array
from wlp.run.problem import CLOSED, Problem
from wlpcore.lagrangian import Relaxation

TRIALS = 7


class Rebate:
    """A multiplier on `open capacity >= needed`, paid back through the fixed costs."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._per_unit = 0.0
        grain = int(np.gcd.reduce(problem.capacity[problem.lock != CLOSED]))
        self._needed = -(-problem.total_demand // grain) * grain

    @property
    def fixed_cost(self) -> Array:
        """The fixed costs that the relaxation uses; `term` makes up for the difference."""
        cost: Array = self._problem.fixed_cost - self._per_unit * self._problem.capacity
        return cost

    @property
    def term(self) -> float:
        return self._per_unit * self._needed

    def tune(self, relaxation: Relaxation, pause: Callable[[], None]) -> None:
        """Raise the rebate as far as that raises the bound."""
        if self._needed == self._problem.total_demand:
            return
        amount = float(np.median(relaxation.price)) / 2
        for _ in range(TRIALS):
            before = relaxation.estimate
            relaxation.rebate(amount)
            if relaxation.estimate + amount * self._needed > before:
                self._per_unit += amount
            else:
                relaxation.rebate(-amount)
            amount /= 2
            pause()
