"""An era: the life of one elite pool, which starts varied and is let to converge."""

import math

from wlp.problem.budget import Budget
from wlp.search.restarts.pool import MIN_MEMBERS, ElitePool, distance
from wlp.search.state.elite import Elite
from wlp.search.state.settings import Settings

OVERTIME = 0.3  # of the planned work, for each era that a fast machine adds to the plan
PLAN_SHARE = 0.85  # of an era's share of the work; the rest is for its pool to stagnate


class Era:
    """Divides the work that is left into equal eras, and is the first of them."""

    def __init__(self, settings: Settings, budget: Budget, cycle_work: float) -> None:
        self._settings, self._budget = settings, budget
        longest = settings.era_cycles * max(1.0, cycle_work)
        left = max(budget.planned_work - budget.work, OVERTIME * budget.planned_work, 1)
        self._first_work = budget.work
        self._length = PLAN_SHARE * left / math.ceil(left / longest)
        cycles = settings.era_cycles * self._length / longest
        self.pool = ElitePool(max(MIN_MEMBERS, round(settings.pool_growth * math.sqrt(cycles))))
        self._distances: list[int] = []
        self._best_cost: int | None = None
        self._idle = 0

    def note_fresh(self, elite: Elite) -> None:
        """Learn how far apart independent solutions lie."""
        if self.pool.members:
            self._distances.append(distance(elite, self.pool.members[0]))

    def ends_here(self) -> bool:
        """Take stock after a cycle."""
        if not self.pool.members:
            return False
        cost = self.pool.members[0].cost
        self._idle = self._idle + 1 if cost == self._best_cost else 0
        self._best_cost = cost
        youth = 1 - (self._budget.work - self._first_work) / self._length
        spread = sum(self._distances) / max(1, len(self._distances))
        self.pool.spacing = max(1.0, self._settings.spacing * spread * youth)
        return youth <= 0 and self._idle >= self._settings.stagnation
