"""What the two searches and the bound have in common."""

import random
from abc import ABC, abstractmethod
from dataclasses import dataclass

from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import Problem
from wlp.solver.search.board import Board
from wlp.solver.search.params import Params


@dataclass(frozen=True)
class Context:
    """What every part of one worker is given."""

    problem: Problem
    params: Params
    meter: Meter
    rng: random.Random


class Worker(ABC):
    """A long job that is done a turn at a time, and talks to others only through the board."""

    def __init__(self, board: Board, seed: str) -> None:
        self.board = board
        rng = random.Random(f"{seed}/{type(self).__name__}")
        self.context = Context(board.problem, board.params, Meter(board.budget), rng)
        self._steps = self.run()

    @abstractmethod
    def run(self) -> Steps[None]:
        """The whole job."""

    def harvest(self) -> None:  # noqa: B027
        """The run is over: post what the job had reached."""

    def step(self, turn: int) -> int:
        """Go on for about `turn` work, and return the work done. Waiting uses up the turn."""
        meter, first = self.context.meter, self.context.meter.work
        while meter.work < first + turn and next(self._steps, None) is not None:
            pass
        return max(turn, meter.work - first)
