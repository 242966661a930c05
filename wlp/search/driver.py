"""The outline of the search: relax, construct, then restart until the run is stopped."""

import random
from collections.abc import Callable

from wlp.bound.branching import Branching
from wlp.bound.dual import Dual
from wlp.bound.existence import Existence
from wlp.bound.guidance import Guidance
from wlp.model.solution import Solution
from wlp.problem.budget import Budget, Stop
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem
from wlp.search.restarts.first_plan import first_plan
from wlp.search.restarts.restarts import Find, Restarts, Tally, usual_cycle_work
from wlp.search.restarts.whole_restarts import WholeRestarts
from wlp.search.state.candidates import FIRST_CANDIDATES, choose_candidates, wider_count, with_arcs
from wlp.search.state.settings import Settings
from wlp.search.state.workspace import Workspace

POLISH_SHARE = 0.03  # of the planned work: the bound is polished if the relaxation took less
WARM_UP_CYCLES = 130  # in a run much shorter, a search without gains is not idling yet

Exchange = Callable[[list[Find]], list[Find]]


class Driver:
    """One thread's search. `exchange` trades its finds for those of other threads."""

    def __init__(
        self,
        problem: Problem,
        incumbent: Incumbent,
        budget: Budget,
        rng: random.Random,
        settings: Settings,
        exchange: Exchange | None = None,
    ) -> None:
        self._problem, self._incumbent, self._budget = problem, incumbent, budget
        self._rng, self._settings, self._exchange = rng, settings, exchange
        self._restarts: Restarts | None = None
        self._tally = Tally()
        self._past_evaluations = 0

    @property
    def evaluations(self) -> int:
        current = self._restarts.evaluations if self._restarts else 0
        return self._past_evaluations + current

    def run(self, initial: Solution | None = None) -> None:
        """Search until the budget stops the run, or the bound proves the incumbent optimal."""
        try:
            self._budget.check()
            self._search(initial)
        except (Stop, KeyboardInterrupt) as cause:
            if self._restarts is not None:
                self._restarts.harvest()
            if not isinstance(cause, Stop):
                raise

    def _search(self, initial: Solution | None) -> None:
        problem, incumbent, budget = self._problem, self._incumbent, self._budget
        dual = Dual(problem, budget)
        incumbent.raise_bound(dual.first_bound)
        if plan := first_plan(problem, dual.rise(), budget):
            incumbent.offer(problem.solution(plan))
        guidance = dual.converge()
        polish = budget.work < POLISH_SHARE * budget.planned_work

        restarts = self._build(guidance, min(FIRST_CANDIDATES, problem.warehouses), initial)
        while not restarts.construct() and self._can_widen(restarts.space):
            restarts = self._widen(restarts.space, incumbent.solution or initial)

        proof = dual.prove()
        incumbent.raise_bound(proof.bound)
        self._stop_if_settled()
        if polish:
            dual.polish()
            proof = dual.prove()
            incumbent.raise_bound(proof.bound)
        self._tally.root_bound = incumbent.lower_bound
        self._branching = Branching(dual, proof, restarts.space.units.in_money)
        self._existence = Existence(problem, budget)

        while True:
            restarts.begin(initial)
            self._restart_until_arcs_bind(restarts)
            initial = incumbent.solution or initial
            restarts = self._widen(restarts.space, initial)

    def _restart_until_arcs_bind(self, restarts: Restarts) -> None:
        incumbent, space = self._incumbent, restarts.space
        while True:
            self._stop_if_settled()
            failed = restarts.restart() is None
            if self._exchange is not None:
                restarts.take_in(self._exchange(restarts.news()))
            searched = incumbent.solution
            self._branch()
            self._stop_if_settled()
            if incumbent.solution is not None and incumbent.solution is not searched:
                restarts.take_in([Find(0, incumbent.solution)])
            if (openness := self._branching.favourite) is not None:
                restarts.take_hint(openness)
            stale = restarts.stale_eras >= self._settings.stale_eras and not self._tally.widened
            if (failed or stale) and self._can_widen(space):
                self._tally.widened |= stale
                return

    def _branch(self) -> None:
        """Give the bound its share of the work, or, without a solution, the question of any."""
        incumbent, budget, branching = self._incumbent, self._budget, self._branching
        if incumbent.solution is None:
            self._existence.advance(budget.work - self._existence.work, incumbent)
            return
        searched = budget.work - branching.work
        while branching.work < searched * (share := self._bound_share()) / (1 - share):
            if not branching.grow(incumbent):
                return

    def _bound_share(self) -> float:
        """More where branching may finish, or the search idles."""
        settings, budget, branching = self._settings, self._budget, self._branching
        warm_up = WARM_UP_CYCLES * usual_cycle_work(self._problem, settings)
        idling = (budget.work - self._tally.work_at_best) / (budget.work + warm_up)
        share = settings.bound_share * (1 + settings.idling_factor * idling * idling * idling)
        if not (share and branching.is_whole):
            return share
        if branching.is_promising(self._incumbent, budget.planned_work - budget.work):
            share = settings.promising_share
        return max(share, settings.max_bound_share * self._tally.repetition)

    def _can_widen(self, space: Workspace) -> bool:
        count: int = space.candidates.shape[1]
        return wider_count(self._problem, count) > count

    def _widen(self, space: Workspace, kept: Solution | None) -> Restarts:
        return self._build(
            space.guidance, wider_count(self._problem, space.candidates.shape[1]), kept
        )

    def _build(self, guidance: Guidance, arc_count: int, kept: Solution | None) -> Restarts:
        problem = self._problem
        candidates = choose_candidates(problem, guidance, arc_count, self._budget.tick)
        if kept is not None:
            candidates = with_arcs(candidates, *problem.shipments(kept)[:2])
        space = Workspace(problem, guidance, candidates, self._settings, self._budget, self._rng)
        self._past_evaluations = self.evaluations
        kind = WholeRestarts if problem.single_source else Restarts
        self._restarts = kind(space, self._incumbent, self._tally)
        return self._restarts

    def _stop_if_settled(self) -> None:
        if self._incumbent.is_optimal or self._incumbent.impossibility:
            self._budget.tick()  # so that a replay comes exactly this far
            raise Stop
