"""The outline of the algorithm: relax, construct, then restart and branch in turn."""

from collections.abc import Callable

from wlp.bound.guidance import Guidance
from wlp.bound.schedule import Bounder
from wlp.model.solution import Solution
from wlp.problem.budget import Stop
from wlp.problem.incumbent import Incumbent
from wlp.search.restarts.first_plan import first_plan
from wlp.search.restarts.restarts import Find, Restarts, Tally
from wlp.search.restarts.whole_restarts import WholeRestarts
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
        self._restarts: Restarts | None = None
        self._tally = Tally()
        self._past_evaluations = 0

    @property
    def evaluations(self) -> int:
        return self._past_evaluations + (self._restarts.evaluations if self._restarts else 0)

    def run(self, initial: Solution | None = None) -> None:
        """Search until the budget stops the run, or the bound proves the incumbent optimal."""
        try:
            self._context.budget.check()
            self._search(initial)
        except (Stop, KeyboardInterrupt) as cause:
            if self._restarts is not None:
                self._restarts.harvest()
            if not isinstance(cause, Stop):
                raise

    def _search(self, initial: Solution | None) -> None:
        problem, budget, incumbent = self._context.problem, self._context.budget, self._incumbent
        bounder = Bounder(problem, incumbent, budget, self._context.settings.bound)
        if plan := first_plan(problem, bounder.rough_guidance(), budget):
            incumbent.offer(problem.solution(plan))

        width = min(FIRST_CANDIDATES, problem.warehouses)
        restarts = self._build(bounder.converged_guidance(), width, initial)
        while not restarts.construct() and self._can_widen(restarts):
            restarts = self._widen(restarts, incumbent.solution or initial)
        bounder.prove_root(restarts.space.graph.units.in_money)
        self._stop_if_settled()
        self._tally.root_bound = incumbent.lower_bound

        while True:
            restarts.begin(initial)
            while not (self._take_turns(restarts, bounder) and self._can_widen(restarts)):
                pass
            self._tally.widened |= restarts.is_stale
            initial = incumbent.solution or initial
            restarts = self._widen(restarts, initial)

    def _take_turns(self, restarts: Restarts, bounder: Bounder) -> bool:
        """One cycle, and the bound's share. Tell whether the candidate lists seem too short."""
        incumbent = self._incumbent
        self._stop_if_settled()
        failed = restarts.restart() is None
        if self._exchange is not None:
            restarts.take_in(self._exchange(restarts.news()))
        searched = incumbent.solution
        bounder.branch(restarts.idling, self._tally.repetition)
        self._stop_if_settled()
        if incumbent.solution is not None and incumbent.solution is not searched:
            restarts.take_in([Find(0, incumbent.solution)])
        if (openness := bounder.favourite) is not None:
            restarts.take_hint(openness)
        return failed or (restarts.is_stale and not self._tally.widened)

    def _can_widen(self, restarts: Restarts) -> bool:
        width: int = restarts.space.graph.candidates.shape[1]
        return wider_count(self._context.problem, width) > width

    def _widen(self, restarts: Restarts, kept: Solution | None) -> Restarts:
        width = wider_count(self._context.problem, restarts.space.graph.candidates.shape[1])
        return self._build(restarts.space.guidance, width, kept)

    def _build(self, guidance: Guidance, width: int, kept: Solution | None) -> Restarts:
        problem = self._context.problem
        candidates = choose_candidates(problem, guidance, width, self._context.budget.tick)
        if kept is not None:
            candidates = with_arcs(candidates, *problem.shipments(kept)[:2])
        space = Workspace(self._context, guidance, candidates)
        self._past_evaluations = self.evaluations
        kind = WholeRestarts if problem.single_source else Restarts
        self._restarts = kind(space, self._incumbent, self._tally)
        return self._restarts

    def _stop_if_settled(self) -> None:
        if self._incumbent.is_optimal or self._incumbent.impossibility:
            self._context.budget.tick()  # so that a replay comes exactly this far
            raise Stop
