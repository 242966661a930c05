"""Which moves a walk draws, and the thresholds that it judges them by."""

from collections.abc import Callable
from functools import partial

from wlp.solver.bound.guidance import Guidance
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.search.flow.geography import flip_appeal, flip_partners
from wlp.solver.search.flow.graph import Graph
from wlp.solver.search.flow.priced_flow import PricedFlow
from wlp.solver.search.worker import Context
from wlp.support.arrays import Array
from wlpcore.moves.evaluator import Move
from wlpcore.moves.relinking import Relinker
from wlpcore.moves.sampling import Sampler

FLIP_SHARE = 0.6  # of episodes; the rest make ejection moves
EJECTION_SCALE = 0.27  # lots that an episode of ejections may worsen by; one of flips has a lot
MAX_EJECTION = 3  # lots: the most that an ejection may seem to cost
IMBALANCE_RATE = 0.12  # regrets that each misplaced unit is expected to add to a repair
DESCENT_SLACK = 0.8  # lots that a descent may win back after a flip
LOOSE_ENDS = 0.15  # lots that a relinking move seems to cost per warehouse's load left loose

Draw = Callable[[], Move | None]


class Neighbourhood:
    def __init__(
        self, context: Context, guidance: Guidance, graph: Graph, flow: PricedFlow, closeness: Array
    ) -> None:
        problem, units = context.problem, graph.units
        self._context, self._units, self._flow = context, units, flow
        self._ejects = problem.conflicts.kinds > 1 and context.params.ejections
        reduced_cost = guidance.reduced_cost * uses(Mechanism.FLIPS_BY_REDUCED_COST)
        appeal = flip_appeal(reduced_cost / units.in_money.lot, problem.lock)
        partners = flip_partners(graph.network, closeness, appeal)
        self.sampler = Sampler(flow.state, partners, appeal, context.rng.getrandbits(64))
        self.relinker = Relinker(self.sampler, graph.multipliers)
        opened = max(1.0, float(guidance.openness.sum()))
        self.relinker.loose_rate = LOOSE_ENDS * units.lot * opened / problem.total_demand
        self.sampler.hands_over = uses(Mechanism.HANDOVERS)
        self.lot = units.lot
        flow.evaluator.descent_slack = int(DESCENT_SLACK * self.lot * self._ejects)
        self.set_caution(1)

    def next_draw(self) -> tuple[Draw, float]:
        """What an episode draws, and how far above its best point it may walk."""
        sampler, flips = self.sampler, self._context.params.flips
        if self._ejects and not (flips and self._context.rng.random() < FLIP_SHARE):
            centre, most = sampler.next_centre(False), int(MAX_EJECTION * self.lot)
            return partial(sampler.ejection, centre, most), self.lot * EJECTION_SCALE
        return partial(sampler.flip, sampler.next_centre(True)) if flips else lambda: None, self.lot

    def set_caution(self, caution: float) -> None:
        """Scale what a repair expects of the imbalance that is left."""
        rate = caution * IMBALANCE_RATE * self._units.regret
        self._flow.repair.imbalance_rate = int(rate) if uses(Mechanism.GIVING_UP) else 0

    def set_mode(self, strict: bool) -> None:
        self._flow.evaluator.may_strand, self.sampler.keep_capacity = not strict, strict
