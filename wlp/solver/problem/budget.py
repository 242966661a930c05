"""Where a run ends.

The search is one fixed sequence of iterations, planned in units of work. The clock never steers
it and only says where it is cut, so an iteration count replays any run.
"""

import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import TypeVar

FADING = 0.05  # seconds per second: how fast a long iteration is forgotten
MAX_MARGIN = 0.1  # of the time, however long an iteration has taken

T = TypeVar("T")
Steps = Generator[int | None, None, T]
"""A job that pauses by `yield meter.tick(work)`, and returns a `T`. It yields None to wait."""


class Stop(Exception):
    """The run is over."""


class Budget:
    """Counts iterations and work, and raises `Stop` when the run ends.

    It ends at `last_iteration` if that is given. Otherwise it ends at `last_work`, or at `deadline`
    on the monotonic clock, early enough that the longest recent iteration would not pass it.
    """

    def __init__(
        self,
        planned_work: float,
        deadline: float = math.inf,
        last_iteration: int | None = None,
        last_work: float = math.inf,
    ) -> None:
        self.planned_work, self.deadline = planned_work, deadline
        self.iterations = self.work = 0
        self._last_iteration = last_iteration
        self._last_work = last_work if last_iteration is None else math.inf
        self._last_check, self._margin = time.monotonic(), 0.0
        self._max_margin = MAX_MARGIN * (deadline - self._last_check)

    def tick(self) -> None:
        """End an iteration."""
        self.iterations += 1
        if self.is_worked_off:
            raise Stop
        self.check()

    @property
    def is_worked_off(self) -> bool:
        return self.work >= self._last_work

    def in_time(self, pieces: Iterable[T]) -> Iterator[T]:
        """For the set-up, which has no iterations: look at the clock between its pieces."""
        for number, piece in enumerate(pieces):
            if number and self._last_iteration is None:
                self.check()
            yield piece

    def excuse(self) -> None:
        """What took the time since the last look at the clock will not come again."""
        self._last_check = time.monotonic()

    def check(self) -> None:
        now = time.monotonic()
        took, self._last_check = now - self._last_check, now
        self._margin -= FADING * took
        if took > self._margin:
            self._margin = min(took, self._max_margin)
        if self._last_iteration is None:
            if now + self._margin >= self.deadline:
                raise Stop
        elif self.iterations >= self._last_iteration:
            raise Stop


class Meter:
    """One worker's work, which also goes to the budget."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.work = budget, 0

    def add(self, work: int) -> None:
        self.work += work
        self.budget.work += work

    def tick(self, work: int = 0) -> int:
        """End an iteration that took `work`, and return that."""
        self.add(work)
        self.budget.tick()
        return work


def finish(steps: Steps[T], in_pauses: Callable[[], None] = lambda: None) -> T:
    """Do a job in one go."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            outcome: T = end.value
            return outcome
        in_pauses()
