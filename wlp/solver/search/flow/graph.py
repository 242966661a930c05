"""The candidate lists as the core's network."""

import math
from collections.abc import Callable

import numpy as np

from wlp.model.limits import MAX_DEMAND
from wlp.solver.bound.guidance import Guidance
from wlp.solver.problem.problem import Problem, Shipments
from wlp.solver.search.flow.elite import Elite
from wlp.solver.search.flow.geography import arc_closeness
from wlp.solver.search.flow.units import Units
from wlp.support.arrays import Array
from wlpcore.flow.network import Network


class Graph:
    def __init__(
        self, problem: Problem, guidance: Guidance, candidates: Array, pause: Callable[[], object]
    ) -> None:
        self.candidates = candidates
        self.units = units = Units(problem, guidance, candidates)
        self.multipliers = units.rates(guidance.multipliers[:, None])[:, 0]
        self._penalties = units.scaled(guidance.penalties)
        self.network = Network(
            problem.capacity,
            units.fixed(problem.fixed_cost),
            problem.demand,
            candidates,
            units.rates(problem.candidate_costs(candidates)),
            problem.conflicts,
            self.shortage_costs(math.inf) < self._penalties,
            pause=pause,
        )
        self.network.limits = problem.limits

    def shortage_costs(self, markup: float) -> Array:
        """Per store, its multiplier plus a markup, which is capped by its penalty.

        A store whose penalty lies beyond the highest markup counts as one that must be served.
        """
        markup = min(markup, self.units.max_price // 2)
        return np.asarray(np.minimum(self.multipliers + markup, self._penalties))

    def closeness(self, problem: Problem, guidance: Guidance) -> Array:
        """Per arc of the network, how natural it is for its store to use it."""
        costs, width = problem.candidate_costs(self.candidates), self.network.width
        return arc_closeness(guidance, self.units, self.candidates, costs, width).ravel()

    def arcs_of(self, shipments: Shipments) -> tuple[Array, Array]:
        """The arcs and amounts of the shipments that are on candidate lists."""
        stores, warehouses, quantities = shipments
        rows, columns = np.nonzero(self.candidates[stores] == warehouses[:, None])
        arcs = (stores[rows] * self.network.width + columns).astype(np.int32)
        return arcs, np.minimum(quantities[rows], MAX_DEMAND).astype(np.int32)

    def stores_of(self, arcs: Array) -> Array:
        return arcs // self.network.width

    def shipments(self, elite: Elite) -> Shipments:
        served = (heads := self.network.heads[elite.arcs]) < self.network.warehouses
        return Shipments(self.stores_of(elite.arcs[served]), heads[served], elite.amounts[served])
