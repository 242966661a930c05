"""Each store's candidate warehouses."""

import numpy as np

from wlp.bound.crowding import is_crowded, spread
from wlp.bound.guidance import Guidance
from wlp.checks import Array
from wlp.run.budget import Budget
from wlp.run.problem import Problem, Shipments

FIRST_LANES = 15  # per store
MAX_ARCS = 4_000_000
BINDING_SHARE = 0.01  # of stores that want an excluded lane, above which lists widen
ALL_LANES = 31  # with no more warehouses than this, every lane is a candidate
OPEN_CANDIDATES = 4.0  # that a store should have on average, beyond those it needs


class Lanes:
    """Chooses lists of lanes, and remembers how long and how crowded they have had to be."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._pause = problem, budget.tick
        self.count = min(FIRST_LANES, problem.warehouses)
        self._crowded = False

    def for_relaxation(self, surcharge: Array, values: Array) -> Array:
        """The best lanes at these prices, in longer lists if the values call for them."""
        problem, count = self._problem, self.count
        # Among near ties some excluded lane always looks better, however long the lists.
        wider = count if self._crowded else wider_count(problem, count)
        lanes = problem.cheapest_lanes(surcharge, min(wider, count + 1), self._pause)
        last_rate = problem.lane_costs(lanes[:, -1:])[:, 0] + surcharge[lanes[:, -1]]
        if wider > count and np.mean(last_rate < values) > BINDING_SHARE:
            self.count = wider
            lanes = problem.cheapest_lanes(surcharge, wider, self._pause)
        return self.uncrowded(lanes[:, : self.count], surcharge)

    def for_search(self, guidance: Guidance, least: int) -> Array:
        """At least `least` lanes per store, and enough that several lead to open warehouses."""
        problem = self._problem
        needed = problem.demand.mean() / problem.typical_capacity
        wanted = min(OPEN_CANDIDATES + 2 * needed, 0.99 * guidance.openness.sum())
        count = problem.warehouses if problem.warehouses <= ALL_LANES else least
        while True:
            lanes = problem.cheapest_lanes(guidance.surcharge, count, self._pause)
            lanes = self.uncrowded(lanes, guidance.surcharge)
            likely_open = np.where(lanes >= 0, guidance.openness[lanes], 0).sum(axis=1).mean()
            if likely_open >= wanted or wider_count(problem, count) == count:
                return lanes
            count = wider_count(problem, count)

    def uncrowded(self, lanes: Array, surcharge: Array) -> Array:
        """The lanes, or, once any have been crowded, as many that share out the capacity."""
        self._crowded |= is_crowded(self._problem, lanes)
        if not self._crowded or lanes.shape[1] == self._problem.warehouses:
            return lanes
        return spread(self._problem, lanes, surcharge, self._pause)


def wider_count(problem: Problem, count: int) -> int:
    """The next list length, or the same if lists cannot grow."""
    wider = min(problem.warehouses, 2 * max(count, FIRST_LANES) + 1)
    return wider if wider * problem.stores <= MAX_ARCS else count


def with_lanes_of(lanes: Array, shipments: Shipments) -> Array:
    """The lanes, with each store's worst ones giving way to those that `shipments` use."""
    lanes = lanes.copy()
    stores, warehouses, _ = shipments
    absent = ~(lanes[stores] == warehouses[:, None]).any(axis=1)
    for store in np.unique(stores[absent]):
        used = warehouses[stores == store].tolist()
        merged = list(dict.fromkeys([*used, *lanes[store].tolist()]))
        lanes[store] = (merged + [-1] * lanes.shape[1])[: lanes.shape[1]]
    return lanes
