"""Restarts: the outline of the whole search.

Short cycles restart from the relaxation or from an elite, and their results are recombined in a
pool. When the pool stagnates its era ends: its champion joins an archive of champions, and a
fresh pool starts.
"""

import random
from collections.abc import Callable

import numpy as np

from wlp.search.branching import RegionalBound
from wlp.search.budget import Budget, Stop
from wlp.search.candidates import binding_share, choose_lanes, with_lanes_of
from wlp.search.cycle import construct, polish, run_cycle
from wlp.search.dual import BINDING_SHARE, Dual, wider_count
from wlp.search.elite import Elite, ElitePool
from wlp.search.era import Era
from wlp.search.feasibility import make_feasible
from wlp.search.incumbent import Incumbent
from wlp.search.problem import Problem
from wlp.search.recombination import enrol
from wlp.search.settings import Settings
from wlp.search.workspace import Workspace
from wlp.solution import Solution

FIRST_CYCLE_SHARE = 0.4  # of the work that is left, at most
POLISH_SHARE = 0.03  # of the planned work: the bound is polished if the start took less
LEAST_CYCLE_SIZE = 40  # warehouses, for the purpose of cycle lengths
STORES_PER_WAREHOUSE = 3  # beyond which stores set the cycle length

Exchange = Callable[[], list[Solution]]


class Search:
    """One thread's search. `run` ends by raising `Stop`."""

    def __init__(
        self,
        problem: Problem,
        incumbent: Incumbent,
        budget: Budget,
        rng: random.Random,
        settings: Settings | None = None,
        exchange: Exchange = list,
    ) -> None:
        self.problem, self.incumbent, self.budget, self.rng = problem, incumbent, budget, rng
        self.settings = settings or Settings()
        self._exchange = exchange
        self.space: Workspace | None = None
        self.cycles = self.eras = self.failed_cycles = 0
        self._past_evaluations = 0

    @property
    def evaluations(self) -> int:
        return self._past_evaluations + (self.space.evaluator.evaluations if self.space else 0)

    def run(self, initial: Solution | None = None) -> None:
        try:
            self._run(initial)
        except Stop:
            self._harvest()
            raise

    def _run(self, initial: Solution | None) -> None:
        dual = Dual(self.problem, self.budget)
        self.incumbent.raise_bound(dual.first_bound)
        self._guidance = dual.guide()
        cheap_bound = self.budget.work < POLISH_SHARE * self.budget.planned_work
        space = self._find_first_solution(initial)
        proof = dual.prove()
        self.incumbent.raise_bound(proof.bound)
        self._stop_if_optimal()
        if cheap_bound:
            dual.polish()
            proof = dual.prove()
            self.incumbent.raise_bound(proof.bound)
        self._branching = RegionalBound(dual, proof, space.units.money_step)
        while True:
            self._run_until_lanes_bind(space, initial)
            initial = self.incumbent.solution or initial
            space = self._build(wider_count(self.problem, space.lanes.shape[1]), initial)

    def _find_first_solution(self, initial: Solution | None) -> Workspace:
        """Construct without any search, on wider lanes for as long as that fails."""
        space = self._build(self._guidance.lane_count, initial)
        while True:
            construct(space)
            if make_feasible(space, self.settings.rescue_patience):
                self._offer(space, space.snapshot())
                return space
            if not self._can_widen(space):
                return space
            space = self._build(wider_count(self.problem, space.lanes.shape[1]), initial)

    def _build(self, lane_count: int, initial: Solution | None) -> Workspace:
        lanes = choose_lanes(self.problem, self._guidance, lane_count, self.budget)
        if initial is not None:
            lanes = with_lanes_of(self.problem, lanes, self.problem.shipments(initial))
        space = Workspace(self.problem, self._guidance, lanes, self.settings, self.budget, self.rng)
        self._past_evaluations, self.space = self.evaluations, space
        self._offered = float("inf")
        return space

    def _run_until_lanes_bind(self, space: Workspace, initial: Solution | None) -> None:
        era, archive = self._new_era(), ElitePool(self.settings.archive_size)
        if initial is not None:
            self._adopt(space, era.pool, initial)
        next_check, stale_eras, record = self.cycles + 1, 0, self._offered
        while True:
            self._stop_if_optimal()
            elite = self._cycle(space, era)
            if elite is not None:
                enrol(space, era.pool, elite)
                self._offer(space, era.pool.members[0])
            if era.ends_here():
                enrol(space, archive, era.pool.members[0])
                self._offer(space, archive.members[0])
                stale_eras = stale_eras + 1 if self._offered == record else 0
                record = self._offered
                first_lanes = space.lanes.shape[1] == self._guidance.lane_count
                if (
                    stale_eras >= self.settings.stale_eras
                    and first_lanes
                    and self._can_widen(space)
                ):
                    return
                era = self._new_era()
            for solution in self._exchange():
                if era.pool.members:
                    archive.add(era.pool.members[0])
                self._adopt(space, archive, solution)
            self._tighten_bound(space, stale_eras > 0)
            if self.cycles >= next_check:
                next_check = 4 * self.cycles
                if self._lanes_bind(space, elite):
                    return

    def _tighten_bound(self, space: Workspace, stale: bool) -> None:
        share = self.settings.bound_share * (self.settings.stale_bound_factor if stale else 1)
        lot = space.lot / space.units.scale
        self._branching.advance(share * self.budget.work, lot, self.incumbent.proving_bound)
        self.incumbent.raise_bound(self._branching.bound)

    def _new_era(self) -> Era:
        self.eras += 1
        return Era(self.settings, self.budget, self._cycle_work())

    def _cycle(self, space: Workspace, era: Era) -> Elite | None:
        settings, pool, first_stage, work = self.settings, era.pool, 0, self._cycle_work()
        self.cycles += 1
        if self.incumbent.solution is not None and self.cycles > 1:
            space.fit_to_gap(self.incumbent.cost - self.incumbent.lower_bound)
        # Some optima use warehouses that the relaxation dislikes, so some cycles are bolder.
        bold = self.cycles > settings.sober_cycles and self.rng.random() < settings.bold_share
        space.set_boldness(settings.boldness ** self.rng.random() if bold else 1.0)
        if len(pool.members) > 1 and self.rng.random() < settings.reheat_share:
            space.restore(self.rng.choice(pool.members))
            first_stage, work = settings.reheat_stage, work / 2
        else:
            construct(space)
        patience = settings.rescue_patience << min(self.failed_cycles, 10)
        elite = run_cycle(space, work, first_stage, pool.members, patience)
        self.failed_cycles = self.failed_cycles + 1 if elite is None else 0
        if elite is not None:
            self._offer(space, elite)
            if not first_stage:
                era.note_fresh(elite)
        return elite

    def _cycle_work(self) -> float:
        problem, budget = self.problem, self.budget
        size = max(LEAST_CYCLE_SIZE, problem.warehouses, problem.stores / STORES_PER_WAREHOUSE)
        work = self.settings.cycle_work * size
        if self.cycles:
            return min(work, FIRST_CYCLE_SHARE * budget.planned_work)
        return min(work, FIRST_CYCLE_SHARE * max(0, budget.planned_work - budget.work))

    def _adopt(self, space: Workspace, pool: ElitePool, solution: Solution) -> None:
        """Repair and improve a solution from outside, and enrol it."""
        shipments = self.problem.shipments(solution)
        space.make_strict()
        opened = np.bincount(shipments.warehouses, minlength=self.problem.warehouses) > 0
        space.start_from(opened, shipments)
        if make_feasible(space, self.settings.rescue_patience):
            enrol(space, pool, polish(space, self._cycle_work() / 10))
            self._offer(space, pool.members[0])

    def _can_widen(self, space: Workspace) -> bool:
        count: int = space.lanes.shape[1]
        return wider_count(self.problem, count) > count

    def _lanes_bind(self, space: Workspace, elite: Elite | None) -> bool:
        if not self._can_widen(space):
            return False
        if elite is None:
            return True
        space.restore(elite)
        scale = space.units.scale
        prices = np.where(elite.opened, space.state.prices[:-1] / scale, np.inf)
        rates = (space.store_rates() - 0.1 * space.units.step) / scale + space.units.offset
        return binding_share(self.problem, space.lanes, prices, rates, self.budget) > BINDING_SHARE

    def _offer(self, space: Workspace, elite: Elite) -> None:
        if elite.cost < self._offered:
            self._offered = elite.cost
            self.incumbent.offer(self.problem.solution(space.shipments(elite)))

    def _stop_if_optimal(self) -> None:
        if self.incumbent.is_optimal:
            self.budget.tick()  # so that a replay comes exactly this far
            raise Stop

    def _harvest(self) -> None:
        """Keep what the interrupted phase had reached, if that is feasible."""
        if self.space is not None:
            state = self.space.state
            state.rollback()
            if not (state.unserved or state.overflow):
                self._offer(self.space, self.space.snapshot())
