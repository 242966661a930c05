"""Episodes on a plan of whole stores: a perturbation, and then the two walks."""

import math
from collections.abc import Callable, Iterator

from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem import work
from wlp.solver.search.whole.walks import ROUNDING, WholeWalks
from wlp.solver.search.worker import Context
from wlp.support.arrays import Array
from wlpcore.assignment.state import Assignment

WEIGHT_RISE, WEIGHT_FALL = 1.02, 0.975  # of the penalty weight, per episode with and without fault
FIRST_WEIGHT = 3  # mean costs per unit
MIN_WEIGHT, MAX_WEIGHT = 1e-5, 1e18  # likewise
CEILING_RISE, CEILING_FALL = 1.05, 0.75  # per episode that a store is stranded, and per lap
MIN_GAIN = 1e-3  # of the value, by a pass of the first descent, for another to follow
TRIALS = 20  # at most, of warehouses that a perturbation is chosen among
SHIFT_FAVOUR = 5  # times the work of a perturbation, for episodes of shifts alone
MENDING_WEIGHT = 0.7  # mean costs per unit: the first weight of every warehouse
MENDING_ITERATIONS = 20  # per open warehouse, at most

Flip = tuple[int, int]  # what closes and what opens; -1 for none


class WholeEpisodes:
    """`best` has the homes of the cheapest feasible plan since the last start, if any."""

    def __init__(self, context: Context, near: Array, homes: Array) -> None:
        problem, self._rng = context.problem, context.rng
        self.plan = plan = Assignment(
            problem.cost,
            problem.capacity,
            problem.fixed_cost,
            problem.demand,
            problem.lock,
            problem.conflicts,
            problem.limits,
            near,
            self._rng.getrandbits(64),
            problem.penalty if problem.has_penalties else None,
        )
        self._walks = walks = WholeWalks(context, plan)
        # Each way to begin an episode has had so much work; None is for shifts alone.
        ways = [self._best_flip, self._swap, self._relocate, self._add, self._drop]
        ways = ways if uses(Mechanism.PERTURBATIONS) else [self._swap]
        self._work: dict[Callable[[int], Flip] | None, float] = dict.fromkeys(
            [*ways, *[None] * walks.needs_shifts], 0
        )
        self.best: Array | None = None
        self.best_cost = math.inf
        self.start(homes)
        self._rate = plan.typical_rate
        walks.shifter.reset(self._rate)
        plan.penalty_weight = FIRST_WEIGHT * self._rate

    def start(self, homes: Array) -> None:
        """From these homes, of which -1 is any."""
        self.plan.place(homes)
        self.plan.work += work.FULL_CALL + work.ENTRY * len(homes)
        self.best, self.best_cost = None, math.inf
        self._keep()

    def mend(self) -> Iterator[None]:
        """Rid a plan from elsewhere of its violation, at as little cost as may be."""
        if self.plan.is_crowded and uses(Mechanism.MENDING):
            self._walks.shifter.reset(MENDING_WEIGHT * self._rate)
            yield from self._walks.mend(MENDING_ITERATIONS * self.plan.open_count)
            self._keep()

    def descend(self) -> Iterator[None]:
        """Look at every warehouse, a few at a time, in passes while those gain."""
        plan, walks, failures, before = self.plan, self._walks, 0, self.plan.value
        while plan.changed_count and failures < plan.open_count:
            self._begin(1)
            walks.shift()
            failures += not walks.swap(plan.value)
            self._keep()
            if not plan.changed_count and plan.value < before * (1 - MIN_GAIN):
                before = plan.value
                plan.place(plan.homes)
            yield

    def episode(self) -> None:
        """It is undone if it ends at a worse value."""
        plan, walks, first_work = self.plan, self._walks, self.plan.work
        self._begin(WEIGHT_FALL)
        rise, fall = (CEILING_RISE, CEILING_FALL) if uses(Mechanism.CEILINGS) else (1, 1)
        plan.adapt_ceilings(rise, fall, MIN_WEIGHT * self._rate)
        plan.forget_changes()
        perturb, centre = min(self._work, key=self._work.__getitem__), plan.next_centre()
        start = plan.value
        if perturb is None:
            walks.shift(centre)
        elif walks.flip(*perturb(centre)):
            walks.shift()
            walks.swap(start)
        if plan.value <= start:
            self._keep()
        else:
            plan.undo(0)
        plan.work += work.WHOLE_EPISODE
        self._work[perturb] += (plan.work - first_work) / (1 if perturb else SHIFT_FAVOUR)

    def _begin(self, fall: float) -> None:
        self._walks.begin()
        weight = self.plan.penalty_weight
        if uses(Mechanism.PENALTY_WEIGHT):
            weight *= WEIGHT_RISE if self.plan.is_crowded else fall
        self.plan.penalty_weight = min(
            max(weight, MIN_WEIGHT * self._rate), MAX_WEIGHT * self._rate
        )

    def _keep(self) -> None:
        plan = self.plan
        plan.checkpoint()
        if not plan.violation and plan.cost < self.best_cost * (1 - ROUNDING):
            self.best_cost, self.best = plan.cost, plan.homes

    def _trials(self) -> int:
        return int(math.pow(TRIALS + 1, self._rng.random()))

    def _best_flip(self, centre: int) -> Flip:
        return self._walks.best_flip(centre, 0)[1:]

    def _swap(self, centre: int) -> Flip:
        return centre, self._walks.swapper.any_closed(centre, self._trials())

    def _relocate(self, centre: int) -> Flip:
        return self._drop(centre)[0], self._swap(centre)[1]

    def _add(self, centre: int) -> Flip:
        opening = self._swap(centre)[1]
        has_room = opening < 0 or self.plan.limits.has_room(opening)
        return -1 if has_room else self._drop(centre)[0], opening

    def _drop(self, centre: int) -> Flip:
        return self._walks.swapper.any_spare(self._trials()), -1
