"""Where a run ends.

The search is one fixed sequence of iterations, planned in units of work. The clock never steers
it and only says where it is cut, so an iteration count replays any run.
"""

import math
import time
from collections.abc import Callable

WORK_PER_SECOND = 25_000_000  # roughly; the core counts its own effort
POLL_SECONDS = 0.05


class Stop(Exception):
    """The run is over."""


class Budget:
    """Counts iterations and work, and raises `Stop` when the run ends.

    It ends at `last_iteration` if that is given, and otherwise at `deadline` on the monotonic
    clock. `poll` is called many times a second, and ends it by returning true.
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

    def tick(self, work: int = 0) -> None:
        """End an iteration that took `work`."""
        self.iterations += 1
        self.work += work
        self.check()

    def check(self) -> None:
        now = time.monotonic()
        if self._last_iteration is None:
            if now >= self.deadline:
                raise Stop
        elif self.iterations >= self._last_iteration:
            raise Stop
        if now >= self._next_poll:
            self._next_poll = now + POLL_SECONDS
            if self._poll():
                raise Stop
