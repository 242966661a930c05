"""Tabu walks on a plan of whole stores: one of shifts, and one of swaps."""

import math
from collections.abc import Iterator

from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem import work
from wlp.solver.search.tabu.aspiration import aspiration_level
from wlp.solver.search.tabu.tenure import Masks
from wlp.solver.search.worker import Context
from wlpcore.assignment.shifts import Shifter
from wlpcore.assignment.state import Assignment
from wlpcore.assignment.swaps import Swapper

PATIENCE = 5  # iterations without gain that end a walk of shifts, at least
PATIENCE_SPREAD = 16  # the most, relative to that, for a walk from a centre
PRESSURE = 4.5  # over the patience: by how much a weight rises per iteration
MENDING_RISE = 1.3  # the same factor, while a plan from elsewhere is mended
MENDING_PRESSURE = 1.001  # on the penalty weight, per iteration of that
MENDING_FOCUS_WORK = 20_000  # for the search at one warehouse, likewise
DEPTH = 40  # warehouses at which an episode looks for swaps
ROUNDING = 1e-12  # of a plan's value


class WholeWalks:
    def __init__(self, context: Context, plan: Assignment) -> None:
        problem, params = context.problem, context.params
        self._plan, self._params, self._rng = plan, params, context.rng
        self._masks = masks = Masks(problem.stores, plan.warehouses, params.tenure, context.rng)
        self.shifter = Shifter(plan, masks.left, masks.store_expiry)
        self.swapper = Swapper(plan, masks.warehouse_expiry, exact=not problem.can_bind)
        self.needs_shifts = problem.can_bind and params.shifts
        self._last_work = 0

    def begin(self) -> None:
        """Start an episode, with nothing tabu."""
        self._masks.clear()
        self._last_work = self._plan.work + work.AT_ONCE

    def shift(self, centre: int = -1) -> None:
        """Walk until nothing is gained, and return to the best point.

        Without a `centre` it only mends violations and takes what earlier changes have left.
        """
        if not self.needs_shifts:
            return
        plan, shifter, masks = self._plan, self.shifter, self._masks
        best, mark, first = plan.value, plan.mark, masks.iteration
        patience = PATIENCE * (1 if centre < 0 else math.pow(PATIENCE_SPREAD, self._rng.random()))
        shifter.rise = 1 + PRESSURE / patience
        if not uses(Mechanism.WAREHOUSE_WEIGHTS):
            shifter.reset(plan.penalty_weight)
            shifter.rise = 1
        last = first + patience
        while masks.iteration < last and plan.work < self._last_work:
            masked_value = shifter.search(masks.iteration, centre)
            if masked_value is None:
                break
            moved = shifter.commit(masked_value < self._aspiration_level(best))
            masks.bar_returns(moved)
            if moved and plan.value < best:
                best, mark, last = plan.value, plan.mark, masks.iteration + patience
        plan.undo(mark)
        plan.work += 2 * work.ITERATION * (1 + masks.iteration - first)

    def mend(self, iterations: int) -> Iterator[None]:
        """Walk until nothing is crowded. If that takes too long, return to the best point.

        An overload passes from warehouse to warehouse until it finds room, with no gain on the way.
        Only a few stores of each can move cheaply, so all of them are looked at.
        """
        plan, shifter, masks = self._plan, self.shifter, self._masks
        self.begin()
        shifter.rise, mark, best = MENDING_RISE, plan.mark, (plan.cost, plan.violation)
        for _ in range(iterations * self.needs_shifts):
            plan.penalty_weight *= MENDING_PRESSURE
            best_value = best[0] + plan.penalty_weight * best[1]
            masked_value = shifter.search(masks.iteration, -1, MENDING_FOCUS_WORK)
            if masked_value is None:
                return
            masks.bar_returns(shifter.commit(masked_value < self._aspiration_level(best_value)))
            plan.work += 2 * work.ITERATION
            if not plan.is_crowded:
                return
            if plan.value < best_value:
                mark, best = plan.mark, (plan.cost, plan.violation)
            yield
        plan.undo(mark)

    def flip(self, closing: int, opening: int) -> bool:
        """Close and open, and make the reversal tabu. False if that is no move."""
        if not (self._params.swaps and self.swapper.apply(closing, opening)):
            return False
        self._masks.keep(closing, opening)
        return True

    def best_flip(self, focus: int, best_seen: float) -> tuple[float, int, int]:
        """The estimate of the best admissible move at an open warehouse, what closes and opens."""
        free, masked = self.swapper.search(focus, self._masks.episode)
        self._plan.work += 2 * work.ITERATION
        value = self._plan.value
        limit = min(value + free[0], self._aspiration_level(best_seen))
        return masked if value + masked[0] < limit else free

    def swap(self, best_seen: float) -> bool:
        """Take the swaps that gain, wherever the plan has changed. False if one did not gain."""
        plan = self._plan
        for _ in range(DEPTH):
            if plan.work > self._last_work or (focus := self.swapper.next_changed()) is None:
                break
            estimate, closing, opening = self.best_flip(focus, best_seen)
            wanted, mark = plan.value * (1 - ROUNDING), plan.mark
            if plan.value + estimate < wanted and self.flip(closing, opening):
                self.shift()
                if plan.value >= wanted:
                    plan.undo(mark)
                    return False
        return True

    def _aspiration_level(self, best_seen: float) -> float:
        return aspiration_level(self._params, best_seen * (1 - ROUNDING))
