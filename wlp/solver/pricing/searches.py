"""Rounds of ordinary searches, one per scenario, at the root's prices."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from wlp.model.solution import Solution
from wlp.solver.pricing.ascent import Point, Scenario
from wlp.solver.pricing.effort import Effort, Relay
from wlp.solver.pricing.master import Column, column_of
from wlp.solver.pricing.networks import Offer
from wlp.solver.pricing.rows import ROUNDING, Folded, Rows
from wlp.solver.problem import work
from wlp.solver.problem.cause import Cause
from wlp.solver.problem.incumbent import Bounds
from wlp.solver.problem.problem import CLOSED
from wlp.solver.problem.solutions import opened_by
from wlp.support.arrays import Array

FIRST_WORK = 0.01 * work.PER_SECOND  # that a round may always take
GROWTH = 0.3  # of the run's work so far, likewise
THREADED_WORK = 2 * work.PER_SECOND  # the least that repays the start of helpers
BREVITY, PLANNED = 0.2, 10  # a further attempt's share of that work; and how much more it plans for
FIRST_MARKUP = 0.03  # of a broken row's price; it doubles with each attempt
LEAST_PRICE = 0.1  # of the mean cost per unit: what such a price counts as, at least
IMPRECISE = 10  # a search's gap over what the rows add to its cost, from which it goes on


class Searches:
    """The mean of a round's bounds is a bound. With a single scenario, its plans may be plans."""

    def __init__(
        self,
        scenarios: Sequence[Scenario],
        lock: Array,
        effort: Effort,
        best: Bounds,
        offer: Offer,
        start: Solution | None,
    ) -> None:
        self._scenarios, self._lock, self._effort, self._best = scenarios, lock, effort, best
        self._offer, self._starts = offer, [start] * len(scenarios)
        self._bounds = [0.0] * len(scenarios)  # these three are of the latest round
        self._prices: dict[int, Array] = {}
        self._found: dict[int, Column] = {}

    def run(self, root: Point | None, attempt: int, until: Callable[[], bool]) -> dict[int, Column]:
        """The plans that were found, by scenario. Without a `root`, all prices are 0.

        Further attempts are short, and mark up the rows that the last one's plans broke.
        """
        effort, best, count = self._effort, self._best, len(self._scenarios)
        limit = max(FIRST_WORK, GROWTH * effort.work * (BREVITY if attempt else 1)) / count
        self._bounds, last, self._found = [0.0] * count, self._found, {}
        for number, (rows, _) in enumerate(self._scenarios):
            prices = root.prices[number] if root else np.zeros(len(rows.sizes))
            if attempt and number in last:
                prices = _marked_up(rows, self._prices[number], last[number], attempt)
            self._prices[number], opening_cost = prices, self._split(number, root, prices)
            folded = rows.folded(prices, opening_cost=opening_cost, lock=self._lock)
            relay = Relay(
                folded.problem, self._take_plan, partial(self._take_bound, number, folded)
            )
            is_threaded = limit > THREADED_WORK or self._has_ample_plants
            is_done = partial(self._is_done, relay, folded, limit, root is None, is_threaded, until)
            planned = PLANNED * limit if attempt else effort.budget.planned_work
            effort.search(relay, self._starts[number], is_done, planned, is_threaded)
            if relay.impossibility:
                best.impossibility = self._cause(number, relay.impossibility)
            if best.is_optimal or best.impossibility:
                return {}
            if (solution := relay.solution) is not None:
                self._starts[number], opened = solution, opened_by(folded.problem, solution)
                self._found[number] = column_of(rows, rows.problem.shipments(solution), opened)
        return self._found

    def _split(self, number: int, root: Point | None, prices: Array) -> Array | None:
        """A scenario's part of each opening cost, by what the warehouse earns there."""
        if root is None or len(self._scenarios) == 1:
            return None
        earns, share = root.mean_profit > 0, np.ones(len(root.mean_profit))
        share[earns] = root.profits[number, earns] / root.mean_profit[earns]
        charges = self._scenarios[number].rows.charges
        markup = charges(prices).opening - charges(root.prices[number]).opening
        return np.asarray(share * root.opening_cost + markup)

    def _is_done(
        self,
        found: Relay,
        folded: Folded,
        limit: float,
        is_first: bool,
        is_threaded: bool,
        until: Callable[[], bool],
        done: int,
    ) -> bool:
        """A search goes on past its work while the rows add next to nothing to its plan's cost."""
        if found.solution is None:
            return done > limit and not is_first
        if self._best.is_optimal or until():
            return True
        added = abs(self._best.cost - (found.cost - folded.refund))
        is_enough = IMPRECISE * added <= found.cost - found.lower_bound
        has_all_cores = is_threaded or self._effort.searcher.threads == 1
        return done > limit and not (len(self._scenarios) == 1 and is_enough and has_all_cores)

    def _take_plan(self, plan: Solution) -> None:
        if len(self._scenarios) == 1:
            self._offer([plan])

    def _take_bound(self, number: int, folded: Folded, bound: float) -> None:
        self._bounds[number] = mean = folded.bound(bound)
        if len(self._scenarios) > 1:
            terms = np.multiply(self._bounds, [each.weight for each in self._scenarios])
            mean = math.fsum(terms) - ROUNDING * float(np.abs(terms).sum())
        self._best.raise_bound(min(self._best.cost, mean))

    def _cause(self, number: int, cause: Cause) -> Cause:
        rows = self._scenarios[number].rows
        if (rows.capacity < rows.problem.capacity)[self._lock != CLOSED].any():
            cause = cause._replace(after="; a warehouse counts only with what its plants can make")
        return cause._replace(scenario=number)

    @property
    def _has_ample_plants(self) -> bool:
        """Whether it is plain beforehand that the first search will be the only one."""
        problem = self._scenarios[0].rows.problem
        if len(self._scenarios) > 1 or problem.plants is None:
            return False
        return bool((problem.plants.capacity >= problem.total_demand).all())


def _marked_up(rows: Rows, prices: Array, found: Column, attempt: int) -> Array:
    is_broken = rows.excess(prices, found.usage) > 0
    usual = prices + LEAST_PRICE * found.cost / max(1, rows.problem.total_demand)
    return np.asarray(prices + FIRST_MARKUP * 2 ** (attempt - 1) * usual * is_broken)
