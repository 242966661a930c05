"""What the two searches and the bound have in common."""

import math
import random
from abc import ABC, abstractmethod
from dataclasses import dataclass

from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import Problem
from wlp.solver.search.board import Board
from wlp.solver.search.params import Params

ROUNDING = 1e-12  # of a plan's cost
LAG_WEIGHT = 10  # on how far a search is behind, against its gains


class Prospect:
    """Marks on the scale of prospects, where 1 is the whole gap. Beyond that, others wait."""

    FIRST_PLAN = 1000.0  # for the greedy pass
    AWAITED = 150.0  # for the ascent, while the flow waits for good guidance
    FRESH = 16.0  # for the flow, when guidance has just come
    OPEN = 1.0  # without a plan or a bound, or with a proposal to mend
    PROVING = 0.4  # for branching that may close the gap
    ASCENDING = 0.05  # for an ascent that nobody waits for
    DESCENDING = 0.003  # for the first descent on whole stores, beside the flow
    STALLED = 2e-5  # for one that has stopped gaining
    BEHIND = 2e-7  # for a search whose plans are not the best


@dataclass(frozen=True)
class Context:
    """What every part of one worker is given."""

    problem: Problem
    params: Params
    meter: Meter
    rng: random.Random


class Worker(ABC):
    """A long job that is done a turn at a time, and talks to others only through the board."""

    least_share = 0.01  # of the work, while it can help

    def __init__(self, board: Board, seed: str) -> None:
        self.board = board
        rng = random.Random(f"{seed}/{type(self).__name__}")
        self.context = Context(board.problem, board.params, Meter(board.budget), rng)
        self._steps = self.run()

    @abstractmethod
    def run(self) -> Steps[None]:
        """The whole job."""

    @abstractmethod
    def prospect(self) -> float:
        """The part of the gap that it may soon close; 0 if it cannot help."""

    def heed(self) -> None:  # noqa: B027
        """Some worker's turn is over: take note of what it has posted."""

    def harvest(self) -> None:  # noqa: B027
        """The run is over: post what the job had reached."""

    def step(self, turn: int) -> int:
        """Go on for about `turn` work, and return the work done. Waiting uses up the turn."""
        meter, first = self.context.meter, self.context.meter.work
        while meter.work < first + turn and next(self._steps, None) is not None:
            pass
        return max(turn, meter.work - first)


class Search(Worker):
    """A worker that looks for plans, and whose prospect is what it has gained lately."""

    def __init__(self, board: Board, seed: str) -> None:
        super().__init__(board, seed)
        self.best_cost = math.inf  # of its own plans; the flow's may break single sourcing
        self._gains = 0.0  # each weighted by `_recency` at its time

    def note(self, cost: float, is_own: bool = True) -> None:
        """It is about to post a plan of this cost. The gain may be due to another worker."""
        known = min(self.best_cost, self.board.incumbent.cost)
        if is_own and cost < known < math.inf:
            self._gains += self.part_of_gap(known - cost) * self._recency()
        self.best_cost = min(self.best_cost, cost)

    def prospect(self) -> float:
        if self.board.incumbent.solution is None:
            return Prospect.OPEN
        lag = max(0, self.best_cost - self.board.incumbent.cost * (1 + ROUNDING))
        gained = self._gains / self._recency() - LAG_WEIGHT * self.part_of_gap(lag)
        return max(min(1, gained), Prospect.BEHIND if lag else Prospect.STALLED)

    def part_of_gap(self, money: float) -> float:
        gap = self.board.incumbent.cost - self.board.incumbent.lower_bound
        return 0 if money <= 0 else 1 if money >= gap else money / gap

    def _recency(self) -> float:
        """A gain counts a sixteenth once the run's work has doubled."""
        work = 1.0 + self.board.budget.work
        return work * work * work * work
