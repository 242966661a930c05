"""The best solution and the best bound so far."""

import math
from collections.abc import Callable
from functools import partial

from wlp.model.solution import Solution
from wlp.solver.problem.cause import Cause
from wlp.solver.problem.problem import Problem
from wlp.solver.problem.solutions import exact_cost

OPTIMALITY_TOLERANCE = 1e-9  # relative; for costs with decimals only


class Bounds:
    """The best cost so far, and the best bound."""

    def __init__(self, has_whole_costs: bool, tolerance: float = OPTIMALITY_TOLERANCE) -> None:
        self._has_whole_costs, self._tolerance = has_whole_costs, tolerance
        self.cost: float = math.inf
        self.lower_bound: float = 0
        self.impossibility: Cause | None = None  # why there is no solution, once that is proven

    def raise_bound(self, bound: float) -> None:
        rounded = math.ceil(bound) if self._has_whole_costs else bound
        self.lower_bound = max(self.lower_bound, rounded)

    @property
    def proving_bound(self) -> float:
        """Any bound above this proves the solution optimal."""
        if self._has_whole_costs:
            return self.cost - 1
        return self.cost * (1 - self._tolerance)

    @property
    def is_optimal(self) -> bool:
        return self.lower_bound > self.proving_bound or self.cost == 0

    @property
    def reported_bound(self) -> float:
        """The bound, without the rounding errors that keep it off a proven cost with decimals."""
        return self.cost if self.is_optimal else self.lower_bound


class Incumbent(Bounds):
    """With the solution that has that cost."""

    def __init__(
        self,
        cost_of: Callable[[Solution], float],
        has_whole_costs: bool,
        tolerance: float = OPTIMALITY_TOLERANCE,
    ) -> None:
        super().__init__(has_whole_costs, tolerance)
        self.cost_of = cost_of
        self.solution: Solution | None = None

    def offer(self, solution: Solution) -> None:
        """Keep a feasible solution if it is the cheapest yet."""
        cost = self.cost_of(solution)
        if cost < self.cost:
            self.solution, self.cost = solution, cost


def incumbent_of(problem: Problem) -> Incumbent:
    """For a problem that stands for no instance, such as that of the merged stores."""
    return Incumbent(partial(exact_cost, problem), problem.has_whole_costs)
