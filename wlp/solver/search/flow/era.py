"""An era: the life of one elite pool, which starts varied and is let to converge."""

import math

from wlp.solver.search.flow.elite import Elite
from wlp.solver.search.flow.pool import MIN_MEMBERS, ElitePool, distance
from wlp.solver.search.worker import Context

MAX_CYCLES = 150  # an era's planned work, in cycle lengths
SPACING = 0.5  # of the distance between fresh solutions; shrinks to 0 over an era
STAGNATION = 12  # cycles without a better elite that end an era past its plan
OVERTIME = 0.3  # of the planned work, for each era that a fast machine adds to the plan
PLAN_SHARE = 0.85  # of an era's share of the work; the rest is for its pool to stagnate


class Era:
    """Divides the work that is left into equal eras, and is the first of them."""

    def __init__(self, context: Context, cycle_work: float) -> None:
        self._budget = budget = context.meter.budget
        longest = MAX_CYCLES * max(1.0, cycle_work)
        left = max(budget.planned_work - budget.work, OVERTIME * budget.planned_work, 1)
        self._first_work = budget.work
        self._length = PLAN_SHARE * left / math.ceil(left / longest)
        cycles = MAX_CYCLES * self._length / longest
        size = max(MIN_MEMBERS, round(math.sqrt(2 * cycles)))
        self.pool = ElitePool(context.params.pool_size or size)
        self._distances: list[int] = []
        self._best_cost: int | None = None
        self.idle = 0  # cycles since the pool's best changed

    def note_fresh(self, elite: Elite) -> None:
        """Learn how far apart independent solutions lie."""
        if self.pool.members:
            self._distances.append(distance(elite, self.pool.members[0]))

    def ends_here(self) -> bool:
        """Take stock after a cycle."""
        if not self.pool.members:
            return False
        cost = self.pool.members[0].cost
        self.idle = self.idle + 1 if cost == self._best_cost else 0
        self._best_cost = cost
        youth = 1 - (self._budget.work - self._first_work) / self._length
        spread = sum(self._distances) / max(1, len(self._distances))
        self.pool.spacing = max(1.0, SPACING * spread * youth)
        return youth <= 0 and self.idle >= STAGNATION
