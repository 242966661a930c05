"""Cycles of episodes on whole stores. They need nothing of the relaxation, and so start at once."""

import math
from collections.abc import Iterator

import numpy as np

from wlp.solver.problem import work
from wlp.solver.problem.budget import Steps
from wlp.solver.problem.problem import OPEN, Problem, Shipments
from wlp.solver.search.board import Board
from wlp.solver.search.greedy import first_plan
from wlp.solver.search.whole.episode import WholeEpisodes
from wlp.solver.search.whole.proposals import Proposal, Proposals, main_suppliers
from wlp.solver.search.whole.walks import ROUNDING
from wlp.solver.search.worker import Prospect, Search
from wlp.support.arrays import Array

MAX_LISTED = 6_000_000  # entries of all stores' lists of near warehouses
MIN_NEAR, NEAR_OPEN = 16, 8  # warehouses per list, beyond those that hold so many open ones
MIN_EPISODES, EPISODES_PER_OPEN = 100, 6  # per cycle, and more per open warehouse
GROWTH = 1.2  # of each cycle's episodes over the last one's
OFFER_SPACING = 50  # work per store, between plans for the board, which each take long to cost
LIKELY = 0.7  # that a cycle starts from a proposal, if there is one; or else from the best plan


class WholeSearch(Search):
    """A descent, and then cycles of episodes."""

    def __init__(self, board: Board, seed: str) -> None:
        super().__init__(board, seed)
        self._episodes: WholeEpisodes | None = None
        self._best: Array | None = None
        self._proposals = Proposals(board)
        self._urgent: Proposal | None = None  # until it has been mended
        self._own_cycles = self._next_offer = self._charged = 0
        self._is_mending = self._has_begun = False

    def prospect(self) -> float:
        board, problem = self.board, self.board.problem
        if not self._has_begun:
            return Prospect.FIRST_PLAN
        if self._urgent or not (problem.can_bind or board.has_descended):
            return Prospect.OPEN
        if board.has_helpers and problem.can_bind and board.incumbent.solution is not None:
            return Prospect.BEHIND  # they work on whole stores from the first moment
        return max(super().prospect(), 0 if board.has_descended else Prospect.DESCENDING)

    def heed(self) -> None:
        if self._episodes and self._proposals.has_news(self.best_cost):
            self._urgent = self._proposals.urgent(self.best_cost) or self._urgent

    def run(self) -> Steps[None]:
        board, problem = self.board, self.board.problem
        homes = np.array([-1]) if board.initial is None else _allowed_homes(problem, board.initial)
        if homes.max() < 0 or board.incumbent.solution is None:
            board.offer(greedy := (yield from first_plan(self.context)))
            homes = main_suppliers(problem, greedy) if homes.max() < 0 else homes
        self._has_begun = True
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
        for _ in episodes.descend():
            yield
            if self._urgent:
                break
        self.board.has_descended, growth = True, 1.0
        while True:
            length = int((MIN_EPISODES + EPISODES_PER_OPEN * episodes.plan.open_count) * growth)
            for _ in range(length):
                if self._urgent:
                    break
                episodes.episode()
                yield
            self._keep(episodes.best)
            growth = self._restart(episodes)
            yield from self._mend(episodes)

    def _mend(self, episodes: WholeEpisodes) -> Iterator[None]:
        """What this gains is the proposal's merit."""
        begun, self._is_mending = self._urgent, True
        yield from episodes.mend()
        self._keep(episodes.best)
        self._is_mending = False
        if self._urgent is begun:
            self._urgent = None
        yield

    def step(self, turn: int) -> int:
        done = super().step(turn)
        episodes, is_due = self._episodes, self.context.meter.work >= self._next_offer
        if episodes and is_due and episodes.best_cost < self.best_cost * (1 - ROUNDING):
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
        return self.context.meter.tick(int(done * work.WHOLE_WEIGHT))

    def _keep(self, homes: Array | None) -> None:
        board, problem = self.board, self.board.problem
        if homes is not None and homes is not self._best:
            self.context.meter.add(work.FULL_CALL + work.ENTRY * problem.stores)
            self._next_offer = self.context.meter.work + OFFER_SPACING * problem.stores
            served = np.flatnonzero(homes < problem.warehouses)
            plan = Shipments(served, homes[served], problem.demand[served])
            if (cost := problem.cost_of(plan)) < self.best_cost:
                self._best = homes
                self.note(cost, is_own=not self._is_mending)
                board.offer(plan)

    def _restart(self, episodes: WholeEpisodes) -> float:
        """Start from a proposal, the best plan or the last. Returns the cycle's relative length."""
        rng = self.context.rng
        hopeful = self._proposals.hopeful(self.best_cost)
        proposal = self._urgent or min(hopeful, default=None)
        is_due = self._urgent or (proposal and not proposal.trials and proposal is hopeful[0])
        if proposal and (is_due or rng.random() < LIKELY):
            episodes.start(proposal.homes)
            proposal.trials = count = proposal.trials + 1
        else:
            best = self._best if rng.random() < LIKELY else None
            episodes.start(episodes.plan.homes if best is None else best)
            self._own_cycles = count = self._own_cycles + 1
        return math.pow(GROWTH, count - 1)


def _allowed_homes(problem: Problem, shipments: Shipments) -> Array:
    """Of a plan that may break locks and limits."""
    homes = main_suppliers(problem, shipments)
    sizes = np.bincount(homes[homes >= 0], minlength=problem.warehouses + 1)[:-1]
    allowed = problem.within_limits(sizes > 0, sizes) | (problem.lock == OPEN)
    return np.where(np.append(allowed, True)[homes], homes, -1)
