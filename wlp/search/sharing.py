"""Sharing the work between the search on whole stores, and the flow's search with the bound."""

import math

from wlp.problem.incumbent import Incumbent
from wlp.search.restarts.restarts import Tally, usual_cycle_work
from wlp.search.restarts.whole_cycles import WholeCycles
from wlp.search.state.context import Context

TURN_WORK = 300_000  # of the flow's side, between turns
MIN_SHARE, MAX_SHARE = 0.005, 0.8  # of all work, for whole stores
START_UP = 5  # cycles' work, in which a quick relaxation gives its first plan
MIN_PREMIUM = 0.25  # of the gap, that splitting is taken to save
HEAD_START = 0.4  # work per arc, at most
DEFICIT_WEIGHT = 3  # against the gap
IDLING_WEIGHT = 0.7  # of the share, that it loses as its best plan grows old


def share_work(context: Context, incumbent: Incumbent, whole: WholeCycles, tally: Tally) -> None:
    """From now on, the search on whole stores takes its turns between the budget's iterations."""
    context.budget.take_turns_with(_Turns(context, incumbent, whole, tally), TURN_WORK)


class _Turns:
    def __init__(
        self, context: Context, incumbent: Incumbent, whole: WholeCycles, tally: Tally
    ) -> None:
        self._problem, self._budget = context.problem, context.budget
        self._incumbent, self._whole, self._tally = incumbent, whole, tally
        self._start_up = START_UP * usual_cycle_work(context.problem, context.settings)
        self._cost, self._work_at_best = math.inf, 0
        # Both sides take a while to set up, so the more promising goes first.
        self._due = (2 * self._share() - 1) * HEAD_START * context.problem.cost.size
        self._counted = context.budget.work

    def __call__(self) -> None:
        budget, whole, share = self._budget, self._whole, self._share()
        self._due += (budget.work - self._counted) * share / (1 - share)
        self._counted, before = budget.work, whole.work
        while whole.work < before + self._due:
            whole.advance(min(TURN_WORK, before + self._due - whole.work))
            if self._incumbent.is_optimal:
                budget.end()
        self._due -= whole.work - before
        budget.give_up(whole.work - before)

    def _share(self) -> float:
        """The more, the nearer its plans are to the best, and the more lately it has gained."""
        incumbent, whole, problem = self._incumbent, self._whole, self._problem
        if whole.cost < self._cost:
            self._cost, self._work_at_best = whole.cost, whole.work
        gap = incumbent.cost - incumbent.lower_bound
        if incumbent.solution is None:
            closeness = 1.0
        elif problem.single_source and self._tally.has_begun:
            # Where splitting saves little, the work is better spent on split plans and the bound.
            premium = whole.cost - whole.least_proposed
            closeness = max(MIN_PREMIUM, premium / gap) if 0 <= premium < gap else 1
        elif self._tally.has_begun:
            deficit = whole.cost - incumbent.cost
            closeness = (gap / (gap + DEFICIT_WEIGHT * deficit)) ** 2 if deficit > 0 else 1
        else:
            # Whole stores may cost more, and then wait while the relaxation may yet be quick.
            haste = problem.can_bind * self._start_up / max(1, self._budget.work)
            closeness = max(MIN_PREMIUM * problem.single_source, 1 / (1 + haste * haste * haste))
        idling = (whole.work - self._work_at_best) / (whole.work + self._start_up)
        return max(MIN_SHARE, MAX_SHARE * closeness * (1 - IDLING_WEIGHT * idling))
