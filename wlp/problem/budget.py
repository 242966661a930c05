"""Where a run ends.

The search is one fixed sequence of iterations, planned in units of work. The clock never steers
it and only says where it is cut, so an iteration count replays any run.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

POLL_SECONDS = 0.05
MIN_PLAN = 0.2  # of the planned work, that stays in the plan whatever is given up
FADING = 0.05  # seconds per second: how fast a long iteration is forgotten
MAX_MARGIN = 0.1  # of the time, however long an iteration has taken


class Stop(Exception):
    """The run is over."""


class Budget:
    """Counts iterations and work, and raises `Stop` when the run ends.

    It ends at `last_iteration` if that is given, and otherwise at `deadline` on the monotonic
    clock, early enough that the longest recent iteration would not pass it. `poll` is called many
    times a second, and ends it by returning true.
    """

    def __init__(
        self,
        planned_work: float,
        deadline: float = math.inf,
        last_iteration: int | None = None,
        poll: Callable[[], bool] = lambda: False,
    ) -> None:
        self.planned_work, self._least_plan = planned_work, MIN_PLAN * planned_work
        self.iterations = 0
        self.work = 0
        self.deadline = deadline
        self.is_over = False
        self._ends_stage: Callable[[], bool] | None = None
        self._last_iteration = last_iteration
        self._poll = poll
        self._next_poll, self._next_turn = 0.0, math.inf
        self._last_check, self._margin = time.monotonic(), 0.0
        self._max_margin = MAX_MARGIN * (deadline - self._last_check)

    def tick(self, work: int = 0) -> None:
        """End an iteration that took `work`."""
        self.iterations += 1
        self.work += work
        self.check()
        if self._ends_stage and self.work >= self.planned_work and self._ends_stage():
            raise Stop
        if self.work >= self._next_turn:
            self._next_turn = math.inf
            self._other()
            self._next_turn = self.work + self._turn_work

    def take_turns_with(self, other: Callable[[], None], turn_work: float) -> None:
        """From now on, call `other` at the first iteration after each `turn_work`."""
        self._other, self._turn_work, self._next_turn = other, turn_work, self.work

    def give_up(self, work: float) -> None:
        """Take work that was done elsewhere out of the plan."""
        self.planned_work = max(self.planned_work - work, self._least_plan)

    @contextmanager
    def stage(self, share: float, ends: Callable[[], bool]) -> Iterator[None]:
        """Inside, `Stop` also comes if it `ends` after a share of the plan."""
        planned = self.planned_work
        self.planned_work, self._ends_stage = share * planned, ends
        yield
        left = (1 - share) * planned + self.planned_work - self.work
        self.planned_work, self._ends_stage = max(left, self._least_plan), None
        self.work, self._next_turn = 0, math.inf

    def end(self) -> None:
        self.iterations += 1  # so that a replay comes exactly this far
        raise Stop

    def check(self) -> None:
        now = time.monotonic()
        took, self._last_check = now - self._last_check, now
        self._margin -= FADING * took
        if took > self._margin:
            self._margin = min(took, self._max_margin)
        if self._last_iteration is None:
            self.is_over = now + self._margin >= self.deadline
        else:
            self.is_over = self.iterations >= self._last_iteration
        if now >= self._next_poll and not self.is_over:
            self._next_poll = now + POLL_SECONDS
            self.is_over = self._poll()
        if self.is_over:
            raise Stop
