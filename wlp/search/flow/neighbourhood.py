"""Which moves a walk draws, and the thresholds that it judges them by."""

import math
from collections.abc import Callable
from functools import partial

from wlp.bound.guidance import Guidance
from wlp.search.flow.geography import flip_appeal, flip_partners
from wlp.search.flow.graph import Graph
from wlp.search.flow.priced_flow import PricedFlow
from wlp.search.worker import Context
from wlp.support.arrays import Array
from wlpcore.moves.evaluator import Move
from wlpcore.moves.relinking import Relinker
from wlpcore.moves.sampling import Sampler

RENT_SHARE = 0.07  # of a fixed cost: reduced costs are judged against that, if it is above a lot
MAX_DOUBT = 5  # lots, for the same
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
        self._context, self._regret, self._flow = context, units.regret, flow
        self._ejects = problem.conflicts.kinds > 1 and context.params.ejections
        self.lot = units.lot
        opened = max(1.0, float(guidance.openness.sum()))
        rent = math.fsum(guidance.openness * problem.fixed_cost) / opened
        doubt = min(max(1, RENT_SHARE * rent / units.in_money.lot), MAX_DOUBT)
        appeal = flip_appeal(guidance.reduced_cost / units.in_money.lot / doubt, problem.lock)
        partners = flip_partners(graph.network, closeness, appeal)
        seed = context.rng.getrandbits(64)
        self.sampler = Sampler(flow.state, partners, appeal, seed)
        self.relinker = Relinker(self.sampler, graph.multipliers)
        self.relinker.loose_rate = LOOSE_ENDS * self.lot * opened / problem.total_demand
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
        self._flow.repair.imbalance_rate = int(caution * IMBALANCE_RATE * self._regret)

    def set_mode(self, strict: bool) -> None:
        self._flow.evaluator.may_strand, self.sampler.keep_capacity = not strict, strict
