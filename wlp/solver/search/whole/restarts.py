"""Cycles of episodes on whole stores. They need nothing of the relaxation, and so start at once."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from wlp.solver.problem import work
from wlp.solver.problem.budget import Steps
from wlp.solver.problem.problem import OPEN, Problem, Shipments
from wlp.solver.search.board import Board
from wlp.solver.search.greedy import first_plan
from wlp.solver.search.whole.episode import WholeEpisodes
from wlp.solver.search.whole.walks import ROUNDING
from wlp.solver.search.worker import Worker
from wlp.support.arrays import Array

MAX_LISTED = 6_000_000  # entries of all stores' lists of near warehouses
MIN_NEAR, NEAR_OPEN = 16, 8  # warehouses per list, beyond those that hold so many open ones
MIN_EPISODES, EPISODES_PER_OPEN = 100, 6  # per cycle, and more per open warehouse
GROWTH = 1.2  # of each cycle's episodes over the last one's
MAX_PROPOSALS = 20
OFFER_SPACING = 50  # work per store, between plans for the board, which each take long to cost
URGENCY = 1.3  # times the promise of those tried, at which a proposal ends the cycle at hand
LIKELY = 0.7  # that a cycle starts from a proposal, if there is one; or else from the best plan


@dataclass(order=True)
class Proposal:
    """A plan from elsewhere. The best start is the least tried, and then the cheapest."""

    trials: int
    cost: float  # with its stores split
    homes: Array = field(compare=False)


class WholeSearch(Worker):
    """A descent, and then cycles of episodes."""

    def __init__(self, board: Board, seed: str) -> None:
        super().__init__(board, seed)
        self._episodes: WholeEpisodes | None = None
        self._best: Array | None = None
        self._proposals: dict[bytes, Proposal] = {}  # by their open warehouses
        self._known_cost, self._charged = math.inf, 0
        self._own_cycles = self._next_offer = 0

    def run(self) -> Steps[None]:
        board, problem = self.board, self.board.problem
        homes = np.array([-1]) if board.initial is None else _allowed_homes(problem, board.initial)
        if homes.max() < 0 or board.incumbent.solution is None:
            board.offer(greedy := (yield from first_plan(self.context)))
            homes = main_suppliers(problem, greedy) if homes.max() < 0 else homes
        if homes.max() < 0:
            board.has_descended = True
            while board.is_helper:  # it has no other work yet, by which to keep step
                yield self.context.meter.tick(work.AT_ONCE)
            return
        near = yield from self._near_lists(len(np.unique(homes)))
        self._episodes = episodes = WholeEpisodes(self.context, near, homes)
        cycles = self._cycles(episodes)
        while True:
            # Moves alone are slow to trade many small warehouses for a few large ones.
            if board.guided_plan is not None and len(board.guided_plan.stores):
                self._keep(episodes.best)
                episodes.start(main_suppliers(problem, board.guided_plan))
                board.guided_plan, cycles = None, self._cycles(episodes)
            next(cycles)
            yield self._tick(episodes)

    def _cycles(self, episodes: WholeEpisodes) -> Iterator[None]:
        """A descent from the present plan, and then cycles for ever."""
        yield from episodes.descend()
        self.board.has_descended, growth = True, 1.0
        while True:
            length = int((MIN_EPISODES + EPISODES_PER_OPEN * episodes.plan.open_count) * growth)
            for _ in range(length):
                episodes.episode()
                yield
                if self.board.proposals and self._is_outdone():
                    break
            self._keep(episodes.best)
            growth = self._restart(episodes)

    def step(self, turn: int) -> int:
        done = super().step(turn)
        episodes, is_due = self._episodes, self.context.meter.work >= self._next_offer
        if episodes and is_due and episodes.best_cost < self.board.whole_cost * (1 - ROUNDING):
            self._keep(episodes.best)
        return done

    def harvest(self) -> None:
        if self._episodes is not None:
            self._keep(self._episodes.best)
            self.board.evaluations += self._episodes.plan.evaluations

    def _near_lists(self, opened: int) -> Steps[Array]:
        problem = self.board.problem
        wanted = MIN_NEAR + NEAR_OPEN * problem.warehouses // opened
        width = min(
            problem.warehouses + problem.has_penalties, wanted, MAX_LISTED // problem.stores
        )
        nothing, meter = np.zeros(problem.warehouses), self.context.meter
        return problem.cheapest_warehouses(nothing, width, meter, problem.has_penalties)

    def _tick(self, episodes: WholeEpisodes) -> int:
        done, self._charged = episodes.plan.work - self._charged, episodes.plan.work
        return self.context.meter.tick(done)

    def _keep(self, homes: Array | None) -> None:
        board, problem = self.board, self.board.problem
        if homes is not None and homes is not self._best:
            self.context.meter.add(work.FULL_CALL + work.ENTRY * problem.stores)
            self._next_offer = self.context.meter.work + OFFER_SPACING * problem.stores
            served = np.flatnonzero(homes < problem.warehouses)
            plan = Shipments(served, homes[served], problem.demand[served])
            if (cost := problem.cost_of(plan)) < board.whole_cost:
                self._best, board.whole_cost = homes, cost
                board.offer(plan)

    def _restart(self, episodes: WholeEpisodes) -> float:
        """Start from a proposal, the best plan or the last. Returns the cycle's relative length."""
        rng = self.context.rng
        proposal = min(hopeful := self._hopeful_proposals(), default=None)
        if proposal and (rng.random() < LIKELY or (not proposal.trials and proposal is hopeful[0])):
            episodes.start(proposal.homes)
            proposal.trials = count = proposal.trials + 1
        else:
            best = self._best if rng.random() < LIKELY else None
            episodes.start(episodes.plan.homes if best is None else best)
            self._own_cycles = count = self._own_cycles + 1
        return math.pow(GROWTH, count - 1)

    def _is_outdone(self) -> bool:
        """Whether a new proposal promises far more than all that have been tried."""
        hopeful, cost = self._hopeful_proposals(), self.board.whole_cost
        tried = max((cost - each.cost for each in hopeful if each.trials), default=0)
        return any(cost - each.cost > URGENCY * tried for each in hopeful)

    def _hopeful_proposals(self) -> list[Proposal]:
        """Those that cost less than the best plan here, cheapest first. The incumbent is one."""
        board, problem, incumbent = self.board, self.board.problem, self.board.incumbent
        plans, board.proposals = board.proposals, []
        if incumbent.solution is not None and incumbent.cost < self._known_cost:
            self._known_cost = incumbent.cost
            plans.append(problem.shipments(incumbent.solution))
        for plan in plans:
            key, cost = problem.paid_for(plan.warehouses).tobytes(), problem.cost_of(plan)
            if key not in self._proposals or cost < self._proposals[key].cost:
                self._proposals[key] = Proposal(0, cost, main_suppliers(problem, plan))
        ranked = sorted(self._proposals.items(), key=lambda each: each[1].cost)[:MAX_PROPOSALS]
        self._proposals = {key: each for key, each in ranked if each.cost < board.whole_cost}
        return list(self._proposals.values())


def _allowed_homes(problem: Problem, shipments: Shipments) -> Array:
    """Of a plan that may break locks and limits."""
    homes = main_suppliers(problem, shipments)
    sizes = np.bincount(homes[homes >= 0], minlength=problem.warehouses + 1)[:-1]
    allowed = problem.within_limits(sizes > 0, sizes) | (problem.lock == OPEN)
    return np.where(np.append(allowed, True)[homes], homes, -1)


def main_suppliers(problem: Problem, shipments: Shipments) -> Array:
    """Per store, the warehouse that ships it most. Without any, the shortage if it may; or -1."""
    homes = np.where(np.isinf(problem.penalty), -1, problem.warehouses).astype(np.int32)
    order = np.argsort(shipments.quantities, kind="stable")
    homes[shipments.stores[order]] = shipments.warehouses[order]
    return homes
