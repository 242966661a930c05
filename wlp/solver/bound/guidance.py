"""What the relaxation hands to the search."""

from dataclasses import dataclass

import numpy as np

from wlp.solver.problem.problem import OPEN, Problem, Shipments
from wlp.support.arrays import Array


@dataclass(frozen=True)
class Guidance:
    """What the relaxation suggests."""

    multipliers: Array  # per store: money per unit
    penalties: Array  # likewise
    prices: Array  # per warehouse: money per unit
    reduced_cost: Array  # per warehouse: what opening it adds
    openness: Array  # per warehouse, 0 to 1
    overhead: Array  # per warehouse: added to unit costs to rank a store's arcs
    favourites: Shipments  # the arcs that the relaxation used, with their mean shares of demand
    wanted_capacity: int  # the demand that is worth serving
    markup: float  # the part of all multipliers and prices that is due to a lack of capacity

    def likely_open(self, problem: Problem, priority: Array) -> Array:
        """Per warehouse, whether it is among the first: as many as are open, and enough."""
        is_locked = problem.lock == OPEN
        is_allowed = is_locked | problem.within_limits(~is_locked, priority)
        order = np.lexsort([-priority, ~is_allowed, ~is_locked])
        enough = np.searchsorted(np.cumsum(problem.capacity[order]), self.wanted_capacity) + 1
        # Distance or conflicts may call for more warehouses than capacity does.
        return np.asarray(np.argsort(order) < max(int(enough), int(self.openness.sum())))
