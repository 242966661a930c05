"""The priced flow as a whole: loading it, repairing it, and charging its work to the budget."""

import numpy as np

from wlp.problem import work
from wlp.problem.problem import FREE, OPEN, Shipments
from wlp.search.state.context import Context
from wlp.search.state.elite import Elite
from wlp.search.state.graph import Graph
from wlp.support.arrays import Array
from wlpcore.flow.repair import Repair
from wlpcore.flow.state import State
from wlpcore.moves.evaluator import Evaluator

REPAIR_WORK = 1_000_000  # per iteration of a whole repair


class PricedFlow:
    """`prices` are those that a loaded solution starts from, in money."""

    def __init__(self, context: Context, graph: Graph, prices: Array) -> None:
        self._problem, self._budget, self._graph = context.problem, context.budget, graph
        self._first_prices = np.append(graph.units.prices(prices * graph.units.scale), 0)
        self.state = State(graph.network)
        self.repair = Repair(self.state, graph.positions)
        self.evaluator = Evaluator(self.repair, context.budget.tick)
        self.evaluator.horizon = context.settings.horizon
        self._charged = 0

    def tick(self) -> None:
        """End an iteration, charging the core's work since the last."""
        done, self._charged = self.state.work - self._charged, self.state.work
        self._budget.tick(done + work.ITERATION)

    def settle(self) -> None:
        """Repair the whole flow."""
        self.repair.settle()
        while not self.repair.resume(REPAIR_WORK):
            self.tick()
        self.evaluator.forget_failures()
        self._budget.work += work.WHOLE_REPAIR + self._problem.stores
        self.tick()

    def settle_faithfully(self) -> None:
        """Repair after a jump in prices, without letting rivals take the places of stores."""
        arcs, _ = self.state.shipments()
        for held in (True, False):
            self.state.hold(arcs, held)
            self.settle()

    def load(self, opened: Array, shipments: Shipments | None = None) -> None:
        """Open these warehouses, as far as locks allow. Follow with `settle`."""
        arcs = amounts = np.zeros(0, np.int32)
        if shipments is not None:
            arcs, amounts = self._graph.arcs_of(shipments)
        lock = self._problem.lock
        opened = np.where(lock == FREE, opened, lock == OPEN)
        self.state.load(opened.astype(np.uint8), arcs, amounts)
        self.state.set_prices(self._first_prices)

    def snapshot(self) -> Elite:
        state = self.state
        return Elite(state.cost, state.opened, *state.shipments(), state.prices)

    def restore(self, elite: Elite) -> None:
        self.state.load(elite.opened, elite.arcs, elite.amounts)
        self.state.set_prices(elite.prices)
        self._budget.work += work.RESTORED_STORE * self._problem.stores
        self.settle()

    def store_rates(self) -> Array:
        """Per arc, what its store pays per unit at current prices, in the core's units."""
        network, (arcs, _) = self._graph.network, self.state.shipments()
        rates = np.zeros(network.stores)
        rates[arcs // network.width] = network.costs[arcs] + self.state.prices[network.heads[arcs]]
        return np.repeat(rates, network.width)
