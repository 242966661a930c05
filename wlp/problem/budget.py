"""Where a run ends.

The search is one fixed sequence of iterations, planned in units of work. The clock never steers
it and only says where it is cut, so an iteration count replays any run.
"""

import math
import time
from collections.abc import Callable

POLL_SECONDS = 0.05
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
        self.planned_work = planned_work
        self.iterations = 0
        self.work = 0
        self.deadline = deadline
        self._last_iteration = last_iteration
        self._poll = poll
        self._next_poll = 0.0
        self._last_check, self._margin = time.monotonic(), 0.0
        self._max_margin = MAX_MARGIN * (deadline - self._last_check)

    def tick(self, work: int = 0) -> None:
        """End an iteration that took `work`."""
        self.iterations += 1
        self.work += work
        self.check()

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
        if now >= self._next_poll:
            self._next_poll = now + POLL_SECONDS
            if self._poll():
                raise Stop
