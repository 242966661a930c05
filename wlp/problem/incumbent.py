"""The best solution and the best bound so far."""

import math

from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.model.validation import total_cost

OPTIMALITY_TOLERANCE = 1e-9  # relative; for costs with decimals only


class Incumbent:
    """Costs are in the user's units, from the original data."""

    def __init__(self, instance: Instance, tolerance: float = OPTIMALITY_TOLERANCE) -> None:
        self._instance, self._tolerance = instance, tolerance
        self.solution: Solution | None = None
        self.cost: float = math.inf
        self.lower_bound: float = 0
        self.impossibility: str | None = None  # why there is no solution, once that is proven

    def offer(self, solution: Solution) -> None:
        """Keep a feasible solution if it is the cheapest yet."""
        cost = total_cost(self._instance, solution)
        if cost < self.cost:
            self.solution, self.cost = solution, cost

    def raise_bound(self, bound: float) -> None:
        rounded = math.ceil(bound) if self._instance.has_whole_costs else bound
        self.lower_bound = max(self.lower_bound, rounded)

    @property
    def proving_bound(self) -> float:
        """Any bound above this proves the solution optimal."""
        if self._instance.has_whole_costs:
            return self.cost - 1
        return self.cost * (1 - self._tolerance)

    @property
    def is_optimal(self) -> bool:
        return self.lower_bound > self.proving_bound or self.cost == 0

    @property
    def reported_bound(self) -> float:
        """The bound, without the rounding errors that keep it off a proven cost with decimals."""
        return self.cost if self.is_optimal else self.lower_bound
