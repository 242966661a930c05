"""Restarts: cycle after cycle on one workspace.

Short cycles restart from the relaxation, and their results are recombined in a
pool. When the pool stagnates its era ends: its champion joins an archive of champions, and a
fresh pool starts.
"""

import math
from weakref import WeakSet

import numpy as np

from wlp.solver.problem.budget import Steps
from wlp.solver.problem.problem import Shipments
from wlp.solver.search.board import Board, Find
from wlp.solver.search.flow.cycle import construct, polish, run_cycle, usual_cycle_work
from wlp.solver.search.flow.elite import Elite
from wlp.solver.search.flow.era import Era
from wlp.solver.search.flow.feasibility import make_feasible
from wlp.solver.search.flow.pool import MIN_MEMBERS, ElitePool
from wlp.solver.search.flow.relinking import enrol
from wlp.solver.search.flow.workspace import Workspace

CYCLE_SHARE = 0.3  # of the planned work, at most; for the first cycle, of what is left
STRENGTH_GROWTH, MAX_STRENGTH = 1.5, 10  # of diversification, per cycle without gain; at most
MEMORY = 8  # cycles


class Restarts:
    """The eras of one workspace. Its best plans go to the board."""

    def __init__(self, space: Workspace, board: Board) -> None:
        self.space, self._board = space, board
        self._cycle_work = min(
            usual_cycle_work(board.problem), CYCLE_SHARE * board.budget.planned_work
        )
        self._era, self._archive = Era(space.context, self._cycle_work), ElitePool(MIN_MEMBERS)
        self._eras, self._spread = 0, 1.0
        self._seen: set[int] = set()  # the costs at which cycles ended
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
        self._spread = min(MAX_STRENGTH, STRENGTH_GROWTH * self._spread) if self._era.idle else 1
        space.moves.diversify(max(1, math.pow(self._spread, space.context.rng.uniform(-1, 1))))
        yield from construct(space, board.repetition)
        elite = yield from run_cycle(space, work)
        space.moves.diversify(1)
        if elite:
            self._era.note_fresh(elite)
            board.repetition += ((elite.cost in self._seen) - board.repetition) / MEMORY
            self._seen.add(elite.cost)
            yield from self._enrol(self._era.pool, elite)
        board.has_cycled = True
        if self._era.ends_here():
            yield from self._enrol(self._archive, self._era.pool.members[0])
            self._era, self._eras = Era(space.context, self._cycle_work), self._eras + 1
        return elite is not None

    def adopt(self, shipments: Shipments) -> Steps[None]:
        """Repair and improve a plan from outside, and enrol it."""
        if (yield from self._load(shipments)):
            self._offer(self.space.flow.snapshot())
            elite = yield from polish(self.space, self._cycle_work)
            yield from self._enrol(self._era.pool, elite)

    def share_pool(self) -> Steps[None]:
        """Tell other threads of new elites. Pool theirs, unless another era has found them."""
        board, pool, elites = self._board, self._era.pool, []
        fresh = [elite for elite in pool.members if elite not in self._shared]
        board.sent += [Find(self._eras, self.space.graph.shipments(elite)) for elite in fresh]
        finds, board.received = board.received, []
        for era, shipments in finds:
            if era == self._eras and (yield from self._load(shipments)):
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

    def _enrol(self, pool: ElitePool, elite: Elite) -> Steps[None]:
        self._offer(elite)
        yield from enrol(self.space, pool, elite)
        self._offer(pool.members[0])

    def _offer(self, elite: Elite) -> None:
        """Under single sourcing, any split plan may be the best start for whole stores."""
        if elite.cost < self._best_cost or self._board.problem.single_source:
            self._best_cost = min(self._best_cost, elite.cost)
            self._post(self.space.graph.shipments(elite))

    def _post(self, plan: Shipments) -> None:
        board, problem, cost = self._board, self._board.problem, self._board.incumbent.cost
        if problem.single_source and (plan.quantities < problem.demand[plan.stores]).any():
            board.proposals.append(plan)
        else:
            board.offer(plan)
        if board.incumbent.cost < cost:
            self.best_offer = board.incumbent.cost
