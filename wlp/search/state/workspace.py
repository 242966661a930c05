"""All that the walks need for one set of candidate lists."""

from wlp.bound.guidance import Guidance
from wlp.problem import work
from wlp.search.state.boxes import PriceBoxes
from wlp.search.state.context import Context
from wlp.search.state.elite import Elite
from wlp.search.state.flow import PricedFlow
from wlp.search.state.graph import Graph
from wlp.search.state.neighbourhood import Neighbourhood
from wlp.support.arrays import Array


class Workspace:
    """Builds the parts, and switches them between the two modes together."""

    def __init__(self, context: Context, guidance: Guidance, candidates: Array) -> None:
        self.context, self.guidance, budget = context, guidance, context.budget
        self.graph = graph = Graph(context.problem, guidance, candidates, budget.tick)
        self.flow = PricedFlow(context, graph, guidance.prices)
        budget.tick(work.ARC_SET_UP * candidates.size)
        closeness = graph.closeness(context.problem, guidance)
        budget.check()
        self.moves = Neighbourhood(context, guidance, graph, self.flow, closeness)
        budget.check()
        self.boxes = PriceBoxes(graph, closeness, guidance)
        self.make_strict()
        budget.tick(work.ARC_SET_UP * candidates.size)

    def make_elastic(self, radius: float) -> None:
        """Let capacity be broken at a price. Follow with `flow.settle`."""
        shortage_price = self.context.settings.shortage_radii * radius
        self._set_mode(False, *self.boxes.elastic(radius, shortage_price))

    def make_strict(self) -> None:
        """Let capacity never be broken. Follow with `flow.settle`."""
        self._set_mode(True, *self.boxes.strict())

    def restore(self, elite: Elite) -> None:
        """Return to an elite, in strict mode."""
        self.make_strict()
        self.flow.restore(elite)

    def _set_mode(self, strict: bool, low: Array, high: Array) -> None:
        self.flow.state.set_boxes(low, high)
        self.moves.set_mode(strict, float(self.boxes.centres.mean()))
