"""The candidate lists as the core's network, and the way back to the problem's numbering."""

from collections.abc import Callable

import numpy as np

from wlp.bound.guidance import Guidance
from wlp.model.limits import MAX_DEMAND
from wlp.problem.landmarks import landmark_positions
from wlp.problem.problem import Problem, Shipments
from wlp.search.state.elite import Elite
from wlp.search.state.geography import arc_closeness, tour
from wlp.search.state.units import Units
from wlp.support.arrays import Array
from wlpcore.flow.network import Network


class Graph:
    """Its network has the stores in the order of the tour, so that a move's data lie close in
    memory. `candidates` and all shipments keep the problem's own order.
    """

    def __init__(
        self, problem: Problem, guidance: Guidance, candidates: Array, pause: Callable[[], None]
    ) -> None:
        self.candidates = candidates
        self.units = units = Units(problem, guidance, candidates)
        self.fixed_costs = units.fixed(problem.fixed_cost)
        self.positions = landmark_positions(problem, units.in_money.regret)
        self.tour = tour(self.positions, np.arange(problem.warehouses, dtype=np.int32))
        self._stores = order = np.argsort(np.argsort(self.tour)[candidates[:, 0]], kind="stable")
        self._rows = np.argsort(order)
        self.network = Network(
            problem.capacity,
            self.fixed_costs,
            problem.demand[order],
            candidates[order],
            units.rates(problem.candidate_costs(candidates))[order],
            problem.conflicts.reordered(order),
            units.rates(guidance.multipliers[:, None])[order, 0],
            pause=pause,
        )
        self.network.min_open, self.network.max_open = problem.min_open, problem.max_open

    def closeness(self, problem: Problem, guidance: Guidance) -> Array:
        """Per arc of the network, how natural it is for its store to use it."""
        costs, width = problem.candidate_costs(self.candidates), self.network.width
        by_store = arc_closeness(guidance, self.units, self.candidates, costs, width)
        return by_store[self._stores].ravel()

    def arcs_of(self, shipments: Shipments) -> tuple[Array, Array]:
        """The arcs and amounts of the shipments that are on candidate lists."""
        stores, warehouses, quantities = shipments
        rows, columns = np.nonzero(self.candidates[stores] == warehouses[:, None])
        arcs = (self._rows[stores[rows]] * self.network.width + columns).astype(np.int32)
        return arcs, np.minimum(quantities[rows], MAX_DEMAND).astype(np.int32)

    def stores_of(self, arcs: Array) -> Array:
        stores: Array = self._stores[arcs // self.network.width]
        return stores

    def shipments(self, elite: Elite) -> Shipments:
        return Shipments(self.stores_of(elite.arcs), self.network.heads[elite.arcs], elite.amounts)
