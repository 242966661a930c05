"""Restarts: cycle after cycle on one workspace.

Short cycles restart from the relaxation, and their results are recombined in a pool, which starts
varied and is let to converge towards the end of the run.
"""

import math
from weakref import WeakSet

import numpy as np

from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem.budget import Steps
from wlp.solver.problem.problem import Shipments
from wlp.solver.search.flow.cycle import construct, polish, run_cycle, usual_cycle_work
from wlp.solver.search.flow.elite import Elite
from wlp.solver.search.flow.feasibility import make_feasible
from wlp.solver.search.flow.pool import MAX_MEMBERS, MIN_MEMBERS, ElitePool
from wlp.solver.search.flow.relinking import enrol
from wlp.solver.search.flow.workspace import Workspace
from wlp.solver.search.worker import Search

CYCLE_SHARE = 0.3  # of the planned work, at most; for the first cycle, of what is left
AGEING_SHARE = 0.85  # of the work that is left, over which the pool's spacing shrinks
MEMORY = 8  # cycles


class Restarts:
    """The cycles of one workspace. Its best plans go to the board."""

    def __init__(self, space: Workspace, search: Search) -> None:
        self.space, self._search, self._board = space, search, (board := search.board)
        self._cycle_work = min(
            usual_cycle_work(board.problem), CYCLE_SHARE * board.budget.planned_work
        )
        self._first_work = board.budget.work
        self._work_left = max(1, board.budget.planned_work - board.budget.work)
        cycles = self._work_left / max(1, self._cycle_work)
        size = min(MAX_MEMBERS, max(MIN_MEMBERS, round(math.sqrt(2 * cycles))))
        self._pool = ElitePool(board.params.pool_size or size)
        self._seen: set[int] = set()  # the costs at which cycles ended
        self.repetition = 0.0  # the share of recent cycles that ended at one of those
        self._best_cost = math.inf  # in the core's units
        self.best_offer = math.inf  # in money
        self._shared: WeakSet[Elite] = WeakSet()

    def first_plan(self) -> Steps[bool]:
        """Without any search."""
        yield from construct(self.space)
        if found := (yield from make_feasible(self.space)):
            self._offer(self.space.flow.snapshot())
        return found

    def restart(self) -> Steps[bool]:
        """Run one cycle and recombine its result. False if it found nothing feasible."""
        space, board, work = self.space, self._board, self._cycle_work
        if not self._seen:
            work = min(work / 2, CYCLE_SHARE * (board.budget.planned_work - board.budget.work))
        yield from construct(space, self.repetition)
        elite = yield from run_cycle(space, work)
        if elite:
            age = (board.budget.work - self._first_work) / (AGEING_SHARE * self._work_left)
            self._pool.space_out(elite, 1 - age)
            self.repetition += ((elite.cost in self._seen) - self.repetition) / MEMORY
            self._seen.add(elite.cost)
            yield from self._enrol(elite)
        return elite is not None

    def adopt(self, shipments: Shipments) -> Steps[None]:
        """Repair and improve a plan from outside, and enrol it."""
        if (yield from self._load(shipments)):
            self._offer(self.space.flow.snapshot())
            elite = yield from polish(self.space, self._cycle_work)
            yield from self._enrol(elite)

    def share_pool(self) -> Steps[None]:
        """Tell other threads of new elites. Pool theirs."""
        board, pool, elites = self._board, self._pool, []
        fresh = [elite for elite in pool.members if elite not in self._shared]
        board.sent += [self.space.graph.shipments(elite) for elite in fresh]
        finds, board.received = board.received, []
        for shipments in finds:
            if (yield from self._load(shipments)):
                elites.append(self.space.flow.snapshot())
        self._shared.update(fresh + elites)
        if elites:
            best, *others = sorted(elites, key=lambda each: each.cost)
            yield from enrol(self.space, pool, best, mates=0)
            self._offer(pool.members[0])
            for elite in others:
                pool.add(elite)

    def harvest(self) -> None:
        """Keep what an interrupted phase had reached, if that is feasible."""
        state = self.space.flow.state
        state.rollback()
        if not state.overflow:
            self._post(self.space.graph.shipments(self.space.flow.snapshot()))

    def _load(self, shipments: Shipments) -> Steps[bool]:
        """Make a plan the state, repaired if need be. Tell whether that is feasible."""
        space, problem = self.space, self.space.context.problem
        loads = np.bincount(shipments.warehouses, shipments.quantities, problem.warehouses)
        space.make_strict()
        space.flow.load(problem.within_limits(loads > 0, loads), shipments)
        yield from space.flow.settle_faithfully()
        return (yield from make_feasible(space))

    def _enrol(self, elite: Elite) -> Steps[None]:
        self._offer(elite)
        yield from enrol(self.space, self._pool, elite)
        self._offer(self._pool.members[0])

    def _offer(self, elite: Elite) -> None:
        """Under single sourcing, any split plan may be the best start for whole stores."""
        if elite.cost < self._best_cost or self._board.problem.single_source:
            self._best_cost = min(self._best_cost, elite.cost)
            self._post(self.space.graph.shipments(elite))

    def _post(self, plan: Shipments) -> None:
        board, problem, cost = self._board, self._board.problem, self._board.incumbent.cost
        self._search.note(problem.cost_of(plan))
        if not (problem.single_source and (plan.quantities < problem.demand[plan.stores]).any()):
            board.offer(plan)
        elif uses(Mechanism.PROPOSALS):
            board.proposals.append(plan)
        if board.incumbent.cost < cost:
            self.best_offer = board.incumbent.cost
