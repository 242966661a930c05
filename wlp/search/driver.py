"""The outline of the search: relax, construct, then restart until the run is stopped."""

import random
from collections.abc import Callable

from wlp.bound.branching import RegionalBound
from wlp.bound.dual import Dual
from wlp.bound.guidance import Guidance
from wlp.bound.lanes import wider_count, with_lanes_of
from wlp.run.budget import Budget, Stop
from wlp.run.incumbent import Incumbent
from wlp.run.problem import Problem
from wlp.search.restarts import Restarts, Tally
from wlp.search.settings import Settings
from wlp.search.widening import can_widen, lanes_bind
from wlp.search.workspace import Workspace
from wlp.solution import Solution

POLISH_SHARE = 0.03  # of the planned work: the bound is polished if the relaxation took less
CHECK_GROWTH = 4  # lanes are checked after cycle 1, 4, 16, ...

Exchange = Callable[[], list[Solution]]


class Driver:
    """One thread's search. `exchange` gives the solutions of other threads."""

    def __init__(
        self,
        problem: Problem,
        incumbent: Incumbent,
        budget: Budget,
        rng: random.Random,
        settings: Settings,
        exchange: Exchange = list,
    ) -> None:
        self._problem, self._incumbent, self._budget = problem, incumbent, budget
        self._rng, self._settings, self._exchange = rng, settings, exchange
        self._restarts: Restarts | None = None
        self._tally = Tally()
        self._past_evaluations = 0

    @property
    def evaluations(self) -> int:
        current = self._restarts.space.evaluator.evaluations if self._restarts else 0
        return self._past_evaluations + current

    def run(self, initial: Solution | None = None) -> None:
        """Search until the budget stops the run, or the bound proves the incumbent optimal."""
        try:
            self._budget.check()
            self._search(initial)
        except Stop:
            if self._restarts is not None:
                self._restarts.harvest()

    def _search(self, initial: Solution | None) -> None:
        dual = Dual(self._problem, self._budget)
        self._lanes = dual.lanes
        self._incumbent.raise_bound(dual.first_bound)
        guidance = dual.guide()
        polish = self._budget.work < POLISH_SHARE * self._budget.planned_work

        restarts = self._build(guidance, guidance.lane_count, initial)
        while not restarts.construct() and can_widen(self._problem, restarts.space.lanes):
            restarts = self._widen(restarts.space, initial)

        proof = dual.prove()
        self._incumbent.raise_bound(proof.bound)
        self._stop_if_optimal()
        if polish:
            dual.polish()
            proof = dual.prove()
            self._incumbent.raise_bound(proof.bound)
        branching = RegionalBound(dual, proof, restarts.space.units.money_step)

        while True:
            restarts.begin(initial)
            self._restart_until_lanes_bind(restarts, branching)
            initial = self._incumbent.solution or initial
            restarts = self._widen(restarts.space, initial)

    def _restart_until_lanes_bind(self, restarts: Restarts, branching: RegionalBound) -> None:
        space, settings, incumbent = restarts.space, self._settings, self._incumbent
        first_lanes = space.lanes.shape[1] == space.guidance.lane_count
        may_widen = can_widen(self._problem, space.lanes)
        next_check = self._tally.cycles + 1
        while True:
            self._stop_if_optimal()
            elite = restarts.restart()
            if restarts.stale_eras >= settings.stale_eras and first_lanes and may_widen:
                return
            for solution in self._exchange():
                restarts.take_in(solution)

            share = settings.bound_share * (
                settings.stale_bound_factor if restarts.stale_eras else 1
            )
            lot = space.lot / space.units.scale
            branching.advance(share * self._budget.work, lot, incumbent.proving_bound)
            incumbent.raise_bound(branching.bound)

            if self._tally.cycles >= next_check:
                next_check = CHECK_GROWTH * self._tally.cycles
                if may_widen and (elite is None or lanes_bind(space, elite)):
                    return

    def _widen(self, space: Workspace, kept: Solution | None) -> Restarts:
        return self._build(space.guidance, wider_count(self._problem, space.lanes.shape[1]), kept)

    def _build(self, guidance: Guidance, lane_count: int, kept: Solution | None) -> Restarts:
        problem = self._problem
        lanes = self._lanes.for_search(guidance, lane_count)
        if kept is not None:
            lanes = with_lanes_of(lanes, problem.shipments(kept))
        space = Workspace(problem, guidance, lanes, self._settings, self._budget, self._rng)
        self._past_evaluations = self.evaluations
        self._restarts = Restarts(space, self._incumbent, self._tally)
        return self._restarts

    def _stop_if_optimal(self) -> None:
        if self._incumbent.is_optimal:
            self._budget.tick()  # so that a replay comes exactly this far
            raise Stop
