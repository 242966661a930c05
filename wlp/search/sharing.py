"""Sharing the work between the search on whole stores, and the flow's search with the bound."""

import math

from wlp.problem.incumbent import Incumbent
from wlp.search.restarts.restarts import usual_cycle_work
from wlp.search.restarts.whole_cycles import WholeCycles
from wlp.search.state.context import Context

TURN_WORK = 300_000  # of the flow's side, between turns
MIN_SHARE, MAX_SHARE = 0.005, 0.8  # of all work, for whole stores
START_UP = 5  # cycles' work, in which a quick relaxation gives its first plan
WAITING = 6  # until then, the share of whole stores grows with this power of the work
MIN_PREMIUM = 0.25  # of the gap, that splitting is taken to save
HEAD_START = 0.15  # of the other side's work per arc, at most
DEFICIT_WEIGHT = 8  # against the gap
FADING = 5  # a gain fades with this power of the work so far
IDLE_SHARE = 0.2  # of its share, that it keeps without any recent gain
FAIR_GAIN = 0.004  # of the gap: a recent gain that earns half of the rest
FAIR_FREE_GAIN = 1e-4  # the same where nothing binds, so that a flow has nothing to add


def share_work(context: Context, incumbent: Incumbent, whole: WholeCycles) -> None:
    """From now on, the search on whole stores takes its turns between the budget's iterations."""
    context.budget.take_turns_with(_Turns(context, incumbent, whole), TURN_WORK)


class _Turns:
    def __init__(self, context: Context, incumbent: Incumbent, whole: WholeCycles) -> None:
        self._problem, self._budget = context.problem, context.budget
        self._incumbent, self._whole = incumbent, whole
        self._start_up = START_UP * usual_cycle_work(context.problem, context.settings)
        self._cost, self._work, self._gain = math.inf, 0, 0.0
        # Both sides take a while to set up, so the more promising goes first.
        head_start = (2 * self._share() - 1) * HEAD_START * context.problem.cost.size
        self._matched = context.budget.work - head_start  # of the other side's work
        self._allowed = 0.0  # of its own, so that an overrun at a small share is soon paid off

    def __call__(self) -> None:
        budget, whole, first = self._budget, self._whole, self._whole.work
        while self._matched < budget.work:
            share = self._share()
            odds = share / (1 - share)
            amount = min(TURN_WORK, 1 + (budget.work - self._matched) * odds)
            self._matched += amount / odds
            self._allowed += amount
            if whole.work < self._allowed:
                whole.advance(self._allowed - whole.work)
            if self._incumbent.is_optimal:
                budget.end()
        budget.give_up(whole.work - first)

    def _share(self) -> float:
        """The more, the nearer its plans are to the best, and the more lately it has gained."""
        incumbent, whole, problem = self._incumbent, self._whole, self._problem
        self._gain *= ((1 + self._work) / (1 + whole.work)) ** FADING
        if whole.cost < self._cost:
            self._gain += min(self._cost - whole.cost, whole.cost)
        self._cost, self._work = whole.cost, whole.work
        gap = incumbent.cost - incumbent.lower_bound
        if incumbent.solution is None:
            closeness = 1.0
        elif whole.least_proposed == math.inf:
            # Whole stores may cost more, and then wait while the relaxation may yet be quick.
            haste = problem.can_bind * self._start_up / max(1, self._budget.work)
            closeness = max(MIN_PREMIUM * problem.single_source, 1 / (1 + haste**WAITING))
        elif problem.single_source:
            # Where splitting saves little, the work is better spent on split plans and the bound.
            premium = whole.cost - whole.least_proposed
            closeness = max(MIN_PREMIUM, premium / gap) if 0 <= premium < gap else 1
        else:
            deficit = whole.cost - incumbent.cost
            closeness = (gap / (gap + DEFICIT_WEIGHT * deficit)) ** 2 if deficit > 0 else 1
        vigour = 1.0
        if whole.cost < math.inf and gap > 0:
            fair = gap * (FAIR_GAIN if problem.can_bind else FAIR_FREE_GAIN)
            vigour = IDLE_SHARE + (1 - IDLE_SHARE) * self._gain / (self._gain + fair)
        return max(MIN_SHARE, MAX_SHARE * closeness * vigour)
