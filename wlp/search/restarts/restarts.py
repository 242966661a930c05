"""Restarts: cycle after cycle on one workspace.

Short cycles restart from the relaxation or from an elite, and their results are recombined in a
pool. When the pool stagnates its era ends: its champion joins an archive of champions, and a
fresh pool starts.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakSet

import numpy as np

from wlp.model.solution import Solution
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem, Shipments
from wlp.search.restarts.cycle import construct, polish, reheat, run_cycle
from wlp.search.restarts.era import Era
from wlp.search.restarts.pool import MIN_MEMBERS, ElitePool, draw_good
from wlp.search.restarts.recombination import enrol
from wlp.search.state.elite import Elite
from wlp.search.state.settings import Settings
from wlp.search.state.workspace import Workspace
from wlp.search.tabu.feasibility import make_feasible
from wlp.support.arrays import Array

LONGEST_CYCLE_SHARE = 0.4  # of the planned work
MIN_CYCLE_SIZE = 40  # warehouses, for the purpose of cycle lengths
STORES_PER_WAREHOUSE = 3  # beyond which stores set the cycle length
ADOPTION_SHARE = 0.1  # of a cycle's work, for polishing a solution from outside
REBUILDING = 1.5  # times the work at which the lists were built, before the incumbent renews them
MEMORY = 8  # cycles
MAX_DOUBLINGS = 10  # of the rescue's patience, one per cycle in a row that failed
WARM_UP_CYCLES = 130  # in a run much shorter, a search without gains is not idling yet


def usual_cycle_work(problem: Problem, settings: Settings) -> float:
    size = max(MIN_CYCLE_SIZE, problem.warehouses, problem.stores / STORES_PER_WAREHOUSE)
    return settings.cycle_work * size


@dataclass
class Tally:
    """Counts that outlive a workspace."""

    cycles: int = 0
    failed_cycles: int = 0  # in a row
    root_bound: float = 0  # before any branching
    repetition: float = 0  # the share of recent fresh cycles whose cost had been seen before
    work_at_best: int = 0  # when the best solution was found
    known: Solution | None = None  # the incumbent's, when that search last had it
    widened: bool = False  # whether staleness has made the arcs widen


class Find(NamedTuple):
    """A solution from another thread, or from the bound's tree."""

    era: int  # how many had ended before it was found
    solution: Solution


class Restarts:
    """The eras of one workspace. Its best plan is offered to the incumbent.

    Plans are also proposed to the search on whole stores, which under single sourcing is all that
    becomes of most.
    """

    def __init__(
        self,
        space: Workspace,
        incumbent: Incumbent,
        tally: Tally,
        propose: Callable[[Shipments], None],
    ) -> None:
        self.space, self._incumbent, self._tally, self._propose = space, incumbent, tally, propose
        self._built_at = space.context.budget.work
        self.is_outgrown = False  # whether the incumbent has left the candidate lists behind
        self._settings = space.context.settings
        self._best_cost = math.inf  # in the core's units
        self._fresh_costs: set[int] = set()
        self._shared: WeakSet[Elite] = WeakSet()
        self._hinted: set[bytes] = set()
        self._eras = 0
        self._stale_eras = 0  # in a row that did not improve on it

    @property
    def evaluations(self) -> int:
        return self.space.flow.evaluator.evaluations

    @property
    def is_stale(self) -> bool:
        return self._stale_eras >= self._settings.stale_eras

    def idling(self) -> float:
        """The share of the work so far that came after the best solution."""
        context = self.space.context
        warm_up = WARM_UP_CYCLES * usual_cycle_work(context.problem, self._settings)
        return (context.budget.work - self._tally.work_at_best) / (context.budget.work + warm_up)

    def construct(self) -> bool:
        """Find a first solution without any search."""
        construct(self.space, self.space.guidance.openness)
        found = make_feasible(self.space, self._settings.rescue_patience)
        if found:
            self._offer(self.space.flow.snapshot())
        return found

    def begin(self, initial: Solution | None) -> None:
        """Start the first era, with a warm start if there is one."""
        self._era, self._archive = self._new_era(), ElitePool(MIN_MEMBERS)
        if initial is not None:
            self._adopt(self._era.pool, initial)
        self._cost_before_era = self._best_cost

    def restart(self) -> Elite | None:
        """Run one cycle and recombine its result, which is returned as it was found."""
        elite = self._cycle()
        if elite is not None:
            self._enrol(self._era.pool, elite)
        if self._era.ends_here():
            self._enrol(self._archive, self._era.pool.members[0])
            self._stale_eras = (self._stale_eras + 1) * (self._best_cost == self._cost_before_era)
            self._era, self._cost_before_era = self._new_era(), self._best_cost
            self._eras += 1
        return elite

    def take_hint(self, openness: Array) -> None:
        """Try the warehouses that the bound's tree favours now, unless they have been tried."""
        if (key := np.packbits(2 * openness > 1).tobytes()) not in self._hinted:
            self._hinted.add(key)
            construct(self.space, openness)
            if make_feasible(self.space, self._settings.rescue_patience):
                self._offer(self.space.flow.snapshot())
                elite = polish(self.space, ADOPTION_SHARE * self._cycle_work())
                self._offer(elite)
                self._enrol(self._era.pool, elite)

    def take_incumbent(self) -> None:
        """Pool it, if it was found elsewhere."""
        solution, tally, context = self._incumbent.solution, self._tally, self.space.context
        if solution is not None and solution is not tally.known:
            tally.known, tally.work_at_best = solution, context.budget.work
            shipments = context.problem.shipments(solution)
            is_listed = len(self.space.graph.arcs_of(shipments)[0]) == len(shipments.stores)
            self.is_outgrown = not is_listed and context.budget.work > REBUILDING * self._built_at
            if not self.is_outgrown:
                self.take_in([Find(self._eras, solution)])

    def news(self) -> list[Find]:
        """The members of the pool that other threads have not been told of."""
        fresh = [elite for elite in self._era.pool.members if elite not in self._shared]
        self._shared.update(fresh)
        problem, shipments = self.space.context.problem, self.space.graph.shipments
        finds = [Find(self._eras, problem.solution(shipments(elite))) for elite in fresh]
        best = self._incumbent.solution
        return finds if best is None or best is self._tally.known else [*finds, Find(-1, best)]

    def take_in(self, finds: list[Find]) -> None:
        """Pool the finds of this era, and relink the best of them with the champion.

        Those of earlier eras would undo the fresh start, so only a record goes to the archive.
        """
        pool, elites = self._era.pool, []
        for era, solution in finds:
            if era == self._eras and self._load(solution):
                elites.append(self.space.flow.snapshot())
            elif solution is self._incumbent.solution:
                self._adopt(self._archive, solution)
        self._shared.update(elites)
        for rank, elite in enumerate(sorted(elites, key=lambda each: each.cost)):
            if rank:
                pool.add(elite)
            else:
                enrol(self.space, pool, elite, mates=0)
                self._offer(pool.members[0])

    def harvest(self) -> None:
        """Keep what an interrupted phase had reached, if that is feasible."""
        state = self.space.flow.state
        state.rollback()
        if not (state.unserved or state.overflow):
            self._offer(self.space.flow.snapshot())

    def _new_era(self) -> Era:
        return Era(self._settings, self.space.context.budget, self._cycle_work())

    def _cycle(self) -> Elite | None:
        space, settings, tally = self.space, self._settings, self._tally
        rng = space.context.rng
        elites, first_stage, work = self._era.pool.members, 0, self._cycle_work()
        tally.cycles += 1
        if self._incumbent.solution is not None and tally.cycles > 1:
            space.moves.fit_to_gap(self._incumbent.cost - tally.root_bound)
        # Some optima use warehouses that the relaxation dislikes, so some cycles are bolder.
        bold = tally.cycles > settings.sober_cycles and rng.random() < settings.bold_share
        space.moves.set_boldness(settings.boldness ** rng.random() if bold else 1.0)
        if len(elites) > 1 and rng.random() < settings.reheat_share:
            reheat(space, draw_good(elites, rng))
            first_stage, work = settings.reheat_stage, work / 2
        else:
            construct(space, space.guidance.openness)
        patience = settings.rescue_patience << min(tally.failed_cycles, MAX_DOUBLINGS)
        is_wide = space.guidance.openness.sum() >= settings.wide_map
        # On a small map, relinking moves would pull a fresh cycle back to the pool.
        guides = elites if first_stage or is_wide else []
        elite = run_cycle(space, work, first_stage, guides, patience)
        tally.failed_cycles = tally.failed_cycles + 1 if elite is None else 0
        if elite is not None:
            self._offer(elite)
            if not first_stage:
                self._era.note_fresh(elite)
                tally.repetition += ((elite.cost in self._fresh_costs) - tally.repetition) / MEMORY
                self._fresh_costs.add(elite.cost)
        return elite

    def _cycle_work(self) -> float:
        problem, budget = self.space.context.problem, self.space.context.budget
        # However short the run, its first cycle must end within it.
        room = budget.planned_work - (0 if self._tally.cycles else budget.work)
        return min(usual_cycle_work(problem, self._settings), LONGEST_CYCLE_SHARE * max(0, room))

    def _adopt(self, pool: ElitePool, solution: Solution) -> None:
        """Improve a solution from outside, and enrol it."""
        if self._load(solution):
            self._enrol(pool, polish(self.space, ADOPTION_SHARE * self._cycle_work()))

    def _load(self, solution: Solution) -> bool:
        """Make a solution the state, repaired if need be. Tell whether that is feasible."""
        space, problem = self.space, self.space.context.problem
        shipments = problem.shipments(solution)
        loads = np.bincount(shipments.warehouses, shipments.quantities, problem.warehouses)
        space.make_strict()
        space.flow.load(problem.within_limit(loads > 0, loads), shipments)
        space.flow.settle_faithfully()
        return make_feasible(space, self._settings.rescue_patience)

    def _enrol(self, pool: ElitePool, elite: Elite) -> None:
        enrol(self.space, pool, elite, self._settings.mates)
        self._offer(pool.members[0])

    def _offer(self, elite: Elite) -> None:
        problem, incumbent = self.space.context.problem, self._incumbent
        is_best, self._best_cost = elite.cost < self._best_cost, min(self._best_cost, elite.cost)
        if is_best or problem.single_source:
            self._propose(shipments := self.space.graph.shipments(elite))
            cost = incumbent.cost
            if is_best and (not problem.single_source or len(shipments.stores) == problem.stores):
                incumbent.offer(problem.solution(shipments))
            if incumbent.cost < cost:
                self._tally.work_at_best = self.space.context.budget.work
                self._tally.known = incumbent.solution
