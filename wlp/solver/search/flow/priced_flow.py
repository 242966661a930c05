"""The priced flow as a whole: loading it, repairing it, and charging its work to the budget."""

import numpy as np

from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem import work
from wlp.solver.problem.budget import Steps
from wlp.solver.problem.problem import FREE, OPEN, Shipments
from wlp.solver.search.flow.elite import Elite
from wlp.solver.search.flow.graph import Graph
from wlp.solver.search.worker import Context
from wlp.support.arrays import Array
from wlpcore.flow.repair import Repair
from wlpcore.flow.state import State
from wlpcore.moves.evaluator import Evaluator

HORIZON = 8  # warehouses that a path search may scan before it is put off


class PricedFlow:
    """`prices` are those that a loaded solution starts from, in money."""

    def __init__(self, context: Context, graph: Graph, prices: Array) -> None:
        self._problem, self._meter, self._graph = context.problem, context.meter, graph
        self._first_prices = np.append(graph.units.prices(prices * graph.units.scale), np.int32(0))
        self.state = State(graph.network)
        self.repair = Repair(self.state)
        self.evaluator = Evaluator(self.repair, context.meter.tick)
        self.evaluator.descends = context.params.ejections
        if uses(Mechanism.ROUGH_MOVES):
            self.evaluator.horizon = HORIZON
        self._charged = 0

    def tick(self) -> int:
        """End an iteration, charging the core's work since the last."""
        done, self._charged = self.state.work - self._charged, self.state.work
        return self._meter.tick(done + work.ITERATION)

    def settle(self) -> Steps[None]:
        """Repair the whole flow."""
        self.repair.settle()
        while not self.repair.resume(work.AT_ONCE):
            yield self.tick()
        self.evaluator.forget_failures()
        self._meter.add(work.FULL_CALL + self._problem.stores)
        yield self.tick()

    def settle_faithfully(self) -> Steps[None]:
        """Repair after a jump in prices, without letting rivals take the places of stores."""
        arcs, _ = self.state.shipments()
        for held in (True, False):
            self.state.hold(arcs, held)
            yield from self.settle()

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

    def restore(self, elite: Elite) -> Steps[None]:
        self.state.load(elite.opened, elite.arcs, elite.amounts)
        self.state.set_prices(elite.prices)
        self._meter.add(work.ENTRY * self._problem.stores)
        yield from self.settle()

    def store_rates(self) -> Array:
        """Per arc, what its store pays per unit at current prices, in the core's units."""
        network, (arcs, _) = self._graph.network, self.state.shipments()
        rates = np.zeros(network.stores)
        rates[arcs // network.width] = network.costs[arcs] + self.state.prices[network.heads[arcs]]
        return np.repeat(rates, network.width)
