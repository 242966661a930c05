"""The cheapest shipments from one network in one scenario.

The exact flow is the answer, unless it breaks a conflict or splits a store that may not be split.
Then ordinary searches at the master's prices give plans and bounds, and branching does the rest.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from wlp.model.limits import MAX_VALUE
from wlp.model.solution import Solution
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.pricing.branches import Branch, keeps_stores_whole_and_apart
from wlp.solver.pricing.effort import Effort, Relay
from wlp.solver.pricing.flow import Cut, PricedFlow, priced_flow
from wlp.solver.pricing.master import Mixture, cheapest_mixture, column_of, priced_costs
from wlp.solver.pricing.mending import secured, within_pattern
from wlp.solver.pricing.rows import Rows
from wlp.solver.problem import work
from wlp.solver.problem.incumbent import OPTIMALITY_TOLERANCE, Bounds
from wlp.solver.problem.problem import CLOSED, OPEN, Problem, Shipments
from wlp.solver.search.flow.cycle import usual_cycle_work
from wlp.solver.search.greedy import unsplit
from wlp.support.arrays import Array

TOLERANCE = OPTIMALITY_TOLERANCE / 10
GROWTH = 0.3  # of the work on this network so far, that a search may take; or a cycle of the flow
PLANNED = 10  # times its work is what a search plans for
CLOSENESS = 0.5  # of what prices and branching have left to close: the gap that a search may leave
MAX_GAP = 0.01  # that it may leave in any case
FIRST_WIDTH = 0.02  # of the box, relative to the mean cost per unit
WIDER, NARROWER = 2, 0.7  # on that width, after better prices at its edge, and after worse ones
MENDING_SHARE = 0.3  # of the work on this network, at most


class Shipping(Bounds):
    """Its costs include the network's fixed costs. `on_plan` is called for each better plan."""

    def __init__(
        self, rows: Rows, opened: Array, effort: Effort, on_plan: Callable[[], None]
    ) -> None:
        super().__init__(rows.problem.has_whole_costs, TOLERANCE)
        self.plan: Shipments | None = None
        self.flow: PricedFlow | None = None  # the exact one
        self._rows, self._opened, self._effort, self._on_plan = rows, opened, effort, on_plan
        self._branches: list[Branch] = []
        self._settled = math.inf  # the bound on the plans that no branch holds
        self._guide: PricedFlow | None = None  # a flow that is no plan, and is yet to be mended
        self._guided_bound = math.inf  # of the best such that keeps rivals apart
        self.work = self._mending_work = 0  # of its steps
        self._cutoff = math.inf  # of the step at hand

    @property
    def can_improve(self) -> bool:
        return bool(self._branches) and not self.is_optimal

    def begin(self) -> None:
        """Find the exact flow."""
        self.flow = self._guide = flow = self._exact_flow(self._rows.problem)
        if flow is not None:
            width = FIRST_WIDTH * self._usual_rate
            self._take_flow(
                Branch(flow.prices, flow.prices, width, flow.bound, flow.shipments), flow
            )
        self._take_bound()

    def start_from(self, prices: Array) -> None:
        """Before any step: prices that, unlike the flow's, know the conflicts."""
        if self._branches and not self.work:
            prices = prices.clip(0, MAX_VALUE) * self._rows.depend_on_shipments(self._opened)
            self._branches[0].prices = self._branches[0].centre = prices

    def offer(self, plan: Shipments) -> None:
        """It may break priced rows, but no other rule."""
        if (cost := self._rows.cost_of(plan, self._opened)) < self.cost:
            self.plan, self.cost = plan, cost
            self._on_plan()

    def follow(self, plans: list[Shipments]) -> None:
        """Find the exact flow that keeps rivals apart as these plans do together."""
        problem = self._rows.problem
        is_telling = problem.conflicts.kinds > 1 or len(plans) > 1
        if self.can_improve and problem.has_priced_rows and is_telling:
            flow = self._exact_flow(problem, within_pattern(problem, plans))
            if flow and not self._offer_if_plan(flow) and flow.bound < self._guided_bound:
                self._guide, self._guided_bound = flow, flow.bound

    def improve(self, cutoff: float) -> None:
        """Take one step. Plans that cost more than `cutoff` are of no interest."""
        first_work, self._cutoff = self._effort.work, min(cutoff, self._rows.ceiling)
        branch, has_rows = self._branches[0], self._rows.problem.has_priced_rows
        if has_rows and self._guide is not None and uses(Mechanism.FLOW_MENDING):
            self._mend()
            self._mending_work += self._effort.work - first_work
        elif branch.is_new:
            flow = self._exact_flow(branch.narrowed(self._rows.problem), cuts=branch.cuts)
            heapq.heappop(self._branches).is_new = False
            if flow is not None:
                self._take_flow(branch, flow)
                if self._mending_work <= MENDING_SHARE * self.work and not branch.cuts:
                    self._guide = flow
        else:
            left = self._price(branch)
            heapq.heappop(self._branches)
            for each in left or [branch]:
                self._keep(each, is_settled=not left)
        self.work += self._effort.work - first_work
        self._take_bound()

    def _take_flow(self, branch: Branch, flow: PricedFlow) -> None:
        """A flow that is a plan settles its branch, unless it had to be rounded."""
        branch.bound, branch.flow = max(branch.bound, flow.bound), flow.shipments
        is_plan = self._offer_if_plan(flow)
        if is_plan and flow.cuts and not self._rows.problem.single_source:
            self._guide = None
            for cut in flow.cuts:
                self._keep(replace(branch, cuts=(*branch.cuts, cut), is_new=True), is_settled=False)
        else:
            self._keep(branch, is_settled=is_plan and not flow.cuts)

    def _price(self, branch: Branch) -> list[Branch]:
        """Search at the branch's prices, and return what is left of it."""
        rows, problem = self._rows, self._rows.problem
        if (found := self._search_branch(branch)).impossibility:
            branch.bound = math.inf
        if branch.bound > self._own_cutoff:
            return [branch]
        if found.solution is None or not problem.has_priced_rows:
            return [branch]
        plan = problem.shipments(found.solution)
        branch.columns = [*branch.columns, column_of(rows, plan, self._opened)]
        self.follow([plan])
        mixture = self._next_prices(branch)
        # Prices can raise the bound to the mixture's cost, and only branching can do the rest.
        tolerated = max(self._own_cutoff - mixture.cost, TOLERANCE * found.cost)
        if mixture.is_boxed or mixture.cost - branch.bound > tolerated:
            return [branch]
        mixed = [c.plan for c, share in zip(branch.columns, mixture.shares, strict=True) if share]
        if children := branch.children(problem, mixed):
            return children if uses(Mechanism.BRANCHING_ON_ARCS) else [branch]
        self.follow(mixed)
        if mixture.cost - branch.bound > TOLERANCE * found.cost or branch.bound > self._own_cutoff:
            return [branch]
        # The mixture has fractions of a unit. Cuts rule those out, once the flow has no conflict.
        return branch.children(problem, [branch.flow])

    def _search_branch(self, branch: Branch) -> Relay:
        assert self.flow is not None
        rows = self._rows
        folded = rows.folded(branch.prices, lock=self._lock)

        def on_bound(bound: float) -> None:
            branch.bound = max(branch.bound, folded.bound(bound))

        def is_done() -> bool:
            """Without any rows, the search's own proof is the only one."""
            left = self._own_cutoff - (found.cost - folded.refund)
            is_close = found.cost - found.lower_bound <= min(CLOSENESS * left, MAX_GAP * found.cost)
            return branch.bound > self._own_cutoff or (is_close and rows.problem.has_priced_rows)

        found = Relay(branch.narrowed(folded.problem), self._take, on_bound)
        start = self.plan or self.flow.shipments
        if columns := branch.columns:
            start = columns[priced_costs(rows, columns, branch.prices).argmin()].plan
        self._search(found, start, is_done)
        return found

    def _next_prices(self, branch: Branch) -> Mixture:
        """The box moves to prices that did better than its centre."""
        rows, ends = self._rows, (branch.prices, branch.centre)
        tried, known = (priced_costs(rows, branch.columns, each).min() for each in ends)
        if tried >= known:
            is_at_edge = np.abs(branch.prices - branch.centre).max(initial=0) >= 0.99 * branch.width
            branch.centre, branch.width = branch.prices, branch.width * (WIDER if is_at_edge else 1)
        else:
            branch.width *= NARROWER
        is_live = rows.depend_on_shipments(self._opened)
        low, high = (
            (branch.centre + s * branch.width).clip(0, MAX_VALUE) * is_live for s in (-1, 1)
        )
        steps = cheapest_mixture(rows, branch.columns, low, high, self._effort.meter)
        mixture = self._effort.finish(steps)
        branch.prices = mixture.prices
        return mixture

    def _mend(self) -> None:
        """Search near the guide, where no plan can break a priced row."""
        assert self._guide is not None
        guide, self._guide = self._guide, None
        if (problem := secured(self._rows, guide, self._lock)) is not None:
            start, found = (
                problem.shipments(problem.solution(guide.shipments)),
                Relay(problem, self._take),
            )
            self._search(found, unsplit(problem, start) if problem.single_source else start)
            if found.solution is not None:
                self.follow([problem.shipments(found.solution)])

    def _search(
        self, found: Relay, start: Shipments, is_done: Callable[[], bool] = lambda: False
    ) -> None:
        problem = self._rows.problem
        limit = max(usual_cycle_work(problem), GROWTH * self.work)
        solution = problem.solution(start)
        self._effort.search(
            found, solution, lambda done: done > limit or is_done(), PLANNED * limit
        )

    def _exact_flow(
        self, problem: Problem, cost: Array | None = None, cuts: Sequence[Cut] = ()
    ) -> PricedFlow | None:
        opened, cost = np.flatnonzero(self._opened), problem.cost if cost is None else cost
        cost = np.column_stack([cost[:, opened], problem.penalty])
        return self._effort.finish(priced_flow(self._rows, opened, cost, self._effort.meter, cuts))

    def _offer_if_plan(self, flow: PricedFlow) -> bool:
        if is_plan := keeps_stores_whole_and_apart(self._rows.problem, flow.shipments):
            self.offer(flow.shipments)
        return is_plan

    def _take(self, solution: Solution) -> None:
        self.offer(self._rows.problem.shipments(solution))

    def _keep(self, branch: Branch, is_settled: bool) -> None:
        if is_settled or branch.bound > min(self.proving_bound, self._rows.ceiling):
            self._settled = min(self._settled, branch.bound)
        else:
            heapq.heappush(self._branches, branch)

    def _take_bound(self) -> None:
        bound = min([self._settled, self.cost, *(each.bound for each in self._branches[:1])])
        if bound > self._rows.ceiling:
            self.lower_bound = math.inf
        else:
            self.raise_bound(bound)
        self._effort.end_iteration(work.NODE)

    @property
    def _own_cutoff(self) -> float:
        return min(self._cutoff, self.proving_bound)

    @property
    def _usual_rate(self) -> float:
        assert self.flow is not None
        return max(0, self.flow.bound) / max(1, self._rows.problem.total_demand) or 1

    @property
    def _lock(self) -> Array:
        return np.where(self._opened, OPEN, CLOSED).astype(np.int8)
