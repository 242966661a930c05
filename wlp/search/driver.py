"""The outline of the algorithm.

A search on whole stores starts at once, and takes turns with all that follows: the relaxation, and
then the cycles of the flow's search and the branching for the bound.
"""

from collections.abc import Callable

from wlp.bound.guidance import Guidance
from wlp.bound.schedule import Bounder
from wlp.model.solution import Solution
from wlp.problem.budget import Stop
from wlp.problem.incumbent import Incumbent
from wlp.search.restarts.first_plan import first_plan, guided_plan
from wlp.search.restarts.restarts import Find, Restarts, Tally
from wlp.search.restarts.whole_cycles import WholeCycles
from wlp.search.sharing import share_work
from wlp.search.state.candidates import FIRST_CANDIDATES, choose_candidates, wider_count, with_arcs
from wlp.search.state.context import Context
from wlp.search.state.workspace import Workspace

Exchange = Callable[[list[Find]], list[Find]]


class Driver:
    """One thread's search. `exchange` trades its finds for those of other threads."""

    def __init__(
        self, context: Context, incumbent: Incumbent, exchange: Exchange | None = None
    ) -> None:
        self._context, self._incumbent, self._exchange = context, incumbent, exchange
        self._whole = WholeCycles(context, incumbent)
        self._restarts: Restarts | None = None
        self._tally = Tally()
        self._past_evaluations = 0

    @property
    def evaluations(self) -> int:
        current = self._restarts.evaluations if self._restarts else 0
        return self._whole.evaluations + self._past_evaluations + current

    def run(self, initial: Solution | None = None) -> None:
        """Search until the budget stops the run, or the bound proves the incumbent optimal."""
        try:
            self._context.budget.check()
            self._search(initial)
        except (Stop, KeyboardInterrupt) as cause:
            self._whole.harvest()
            if self._restarts is not None:
                self._restarts.harvest()
            if not isinstance(cause, Stop):
                raise

    def _search(self, initial: Solution | None) -> None:
        context, incumbent = self._context, self._incumbent
        problem = context.problem
        if self._whole.begin(first_plan(context, incumbent), initial):
            share_work(context, incumbent, self._whole)
        bounder = Bounder(problem, incumbent, context.budget, context.settings.bound)
        for ascend in (bounder.rough_guidance, bounder.converged_guidance):
            guidance = ascend()
            self._whole.start_over(guided_plan(context, incumbent, guidance))
        self._stop_if_settled()

        restarts = self._build(guidance, min(FIRST_CANDIDATES, problem.warehouses), initial)
        while not restarts.construct() and self._can_widen(restarts):
            restarts = self._rebuild(restarts, True, initial)
        bounder.prove_root(restarts.space.graph.units.in_money)
        self._tally.root_bound = incumbent.lower_bound

        while True:
            restarts.begin(initial)
            widen = False
            while not (widen or restarts.is_outgrown):
                widen = self._take_turns(restarts, bounder) and self._can_widen(restarts)
            self._tally.widened |= restarts.is_stale
            initial = incumbent.solution or initial
            restarts = self._rebuild(restarts, widen, initial)

    def _take_turns(self, restarts: Restarts, bounder: Bounder) -> bool:
        """One cycle, and the bound's share. Tell whether the candidate lists seem too short."""
        self._stop_if_settled()
        failed = restarts.restart() is None
        if self._exchange is not None:
            restarts.take_in(self._exchange(restarts.news()))
        bounder.branch(restarts.idling, self._tally.repetition)
        self._stop_if_settled()
        restarts.take_incumbent()
        if (openness := bounder.favourite) is not None:
            restarts.take_hint(openness)
        return failed or (restarts.is_stale and not self._tally.widened)

    def _can_widen(self, restarts: Restarts) -> bool:
        width: int = restarts.space.graph.candidates.shape[1]
        return wider_count(self._context.problem, width) > width

    def _rebuild(self, restarts: Restarts, widen: bool, initial: Solution | None) -> Restarts:
        width = restarts.space.graph.candidates.shape[1]
        width = wider_count(self._context.problem, width) if widen else width
        return self._build(restarts.space.guidance, width, self._incumbent.solution or initial)

    def _build(self, guidance: Guidance, width: int, kept: Solution | None) -> Restarts:
        problem = self._context.problem
        candidates = choose_candidates(problem, guidance, width, self._context.budget.tick)
        if kept is not None:
            candidates = with_arcs(candidates, *problem.shipments(kept)[:2])
        space = Workspace(self._context, guidance, candidates)
        self._past_evaluations += self._restarts.evaluations if self._restarts else 0
        self._restarts = Restarts(space, self._incumbent, self._tally, self._whole.propose)
        return self._restarts

    def _stop_if_settled(self) -> None:
        if self._incumbent.is_optimal or self._incumbent.impossibility:
            self._context.budget.end()
