"""Which moves a walk draws, and the thresholds that it judges them by."""

from collections.abc import Callable
from functools import partial

from wlp.bound.guidance import Guidance
from wlp.search.state.context import Context
from wlp.search.state.flow import PricedFlow
from wlp.search.state.geography import flip_appeal, flip_partners
from wlp.search.state.graph import Graph
from wlp.support.arrays import Array
from wlpcore.moves.evaluator import Move
from wlpcore.moves.relinking import Relinker
from wlpcore.moves.sampling import Sampler

MAX_LOT = 2.0**52  # in the core's units, so that multiples of it fit 64 bits

Draw = Callable[[], Move | None]


class Neighbourhood:
    def __init__(
        self, context: Context, guidance: Guidance, graph: Graph, flow: PricedFlow, closeness: Array
    ) -> None:
        problem, settings = context.problem, context.settings
        self._context, self._guidance, self._units, self._flow = (
            context,
            guidance,
            graph.units,
            flow,
        )
        self._opened = max(1.0, float(guidance.openness.sum()))
        self._has_conflicts = problem.conflicts.kinds > 1
        self.mode, self.lot, self.boldness = settings.strict, graph.units.lot, 1.0
        appeal = self._appeal()
        partners = flip_partners(
            graph.network, closeness, appeal, settings.neighbour_bias, settings.neighbours
        )
        seed = context.rng.getrandbits(64)
        self.sampler = Sampler(flow.state, partners, appeal, graph.tour, seed)
        self.relinker = Relinker(self.sampler)

    def next_draw(self) -> tuple[Draw, float]:
        """What an episode draws, and the lot of its thresholds."""
        sampler, rng, settings = self.sampler, self._context.rng, self._context.settings
        if rng.random() < self.mode.flip_share or not self._has_conflicts:
            return partial(sampler.flip, sampler.next_centre(True)), self.lot
        centre = sampler.next_centre(False)
        most = int(settings.ejection_reach * self.lot)
        return partial(sampler.ejection, centre, most), self.lot * settings.ejection_scale

    def fit_to_gap(self, gap: float) -> None:
        """Where the relaxation is weak, its reduced costs mean little: think in larger lots."""
        per_warehouse = gap * self._units.scale / self._opened
        lot = self._context.settings.gap_lots * per_warehouse
        self.lot = max(self._units.lot, min(lot, MAX_LOT))

    def set_boldness(self, boldness: float) -> None:
        """Scale how far flips stray, what worsening episodes keep, and how long repairs hope."""
        self.boldness = boldness
        self.sampler.set_appeal(self._appeal())

    def set_caution(self, caution: float) -> None:
        """Scale what a repair expects of the imbalance that is left, until the next mode."""
        rate = caution * self._context.settings.imbalance_rate * self._units.regret / self.boldness
        self._flow.repair.imbalance_rate = int(rate)

    def set_mode(self, strict: bool, usual_price: float) -> None:
        settings, demand, lot = self._context.settings, self._context.problem.total_demand, self.lot
        self.mode = mode = settings.strict if strict else settings.elastic
        self.set_caution(1)
        self._flow.evaluator.descent_slack = int(mode.descent_slack * lot * self._has_conflicts)
        self._flow.evaluator.may_strand = not strict
        self.sampler.keep_capacity = strict
        self.relinker.loose_rate = settings.loose_ends * lot / (demand / self._opened)
        spare = settings.usual_spare * lot / max(1.0, usual_price)
        self.sampler.usual_spare = int(min(spare, demand))

    def _appeal(self) -> Array:
        in_lots = self._guidance.reduced_cost * (self._units.scale / self.lot)
        decay = self._context.settings.appeal_decay * self.boldness
        return flip_appeal(in_lots, self._context.problem.lock, decay)
