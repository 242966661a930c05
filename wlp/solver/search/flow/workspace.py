"""All that the walks need for one set of candidate lists."""

import math
from dataclasses import dataclass

import numpy as np

from wlp.solver.bound.guidance import Guidance
from wlp.solver.problem import work
from wlp.solver.problem.budget import Steps
from wlp.solver.search.flow.elite import Elite
from wlp.solver.search.flow.geography import smoothed_prices
from wlp.solver.search.flow.graph import Graph
from wlp.solver.search.flow.neighbourhood import Neighbourhood
from wlp.solver.search.flow.priced_flow import PricedFlow
from wlp.solver.search.worker import Context
from wlp.support.arrays import Array

SHORTAGE_RADII = 3  # what unserved demand costs beyond a store's multiplier, while elastic


@dataclass(frozen=True)
class Workspace:
    """The parts, which switch between the two modes together."""

    context: Context
    guidance: Guidance
    graph: Graph
    flow: PricedFlow
    moves: Neighbourhood
    centres: Array  # of the warehouses' price boxes

    def make_elastic(self, radius: float) -> None:
        """Let capacity be broken at a price near its centre. Follow with `flow.settle`."""
        low, high = (self.graph.units.prices(self.centres + each) for each in (-radius, radius))
        self._set_mode(False, low, high, SHORTAGE_RADII * radius)

    def move_centres(self, share: float) -> None:
        """Move those of open warehouses towards their present prices, for good."""
        state = self.flow.state
        self.centres[:] += share * (state.prices[:-1] - self.centres) * state.opened

    def make_strict(self) -> None:
        """Let what does not fit go unserved. Follow with `flow.settle`."""
        low = np.zeros(len(self.centres))
        self._set_mode(True, low, low + self.graph.units.max_price, math.inf)

    def restore(self, elite: Elite) -> Steps[None]:
        """Return to an elite, in strict mode."""
        self.make_strict()
        yield from self.flow.restore(elite)

    def _set_mode(self, strict: bool, low: Array, high: Array, markup: float) -> None:
        at_shortage = np.int32(0)
        self.flow.state.set_boxes(np.append(low, at_shortage), np.append(high, at_shortage))
        self.flow.state.set_shortage_costs(self.graph.shortage_costs(markup))
        self.moves.set_mode(strict)


def build_workspace(context: Context, guidance: Guidance, candidates: Array) -> Steps[Workspace]:
    problem, meter = context.problem, context.meter
    graph = Graph(problem, guidance, candidates, meter.tick)
    flow = PricedFlow(context, graph, guidance.prices)
    yield meter.tick(work.ARC_SET_UP * candidates.size)
    closeness = graph.closeness(problem, guidance)
    yield meter.tick()
    moves = Neighbourhood(context, guidance, graph, flow, closeness)
    yield meter.tick()
    centres = smoothed_prices(graph.network, closeness, guidance) * graph.units.scale
    yield meter.tick(work.ARC_SET_UP * candidates.size)
    return Workspace(context, guidance, graph, flow, moves, centres)
