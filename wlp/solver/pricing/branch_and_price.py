"""Branch and price, with ordinary searches as its subproblems.

With a price on each plant's capacity, every warehouse buys from its cheapest one, and what is
left is a problem without plants. Its bound, less the price of all capacity, is a bound here
(Lagrangian relaxation). Its plans are plans here, and so is the exact flow through their
warehouses. While no plant binds, the first search is the only one.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from wlp.model.limits import MAX_VALUE
from wlp.model.solution import Solution
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.pricing.flow import TwoStageFlow, two_stage_flow
from wlp.solver.pricing.folding import dearest_rate, folded, may_bind, plant_capacity, supply_rates
from wlp.solver.pricing.master import Mixture, PricedPlan, cheapest_mixture, priced_costs
from wlp.solver.pricing.nodes import Node, used_arcs
from wlp.solver.problem import work
from wlp.solver.problem.budget import Budget, Meter, Stop, finish
from wlp.solver.problem.cause import Cause
from wlp.solver.problem.incumbent import OPTIMALITY_TOLERANCE, Incumbent
from wlp.solver.problem.problem import Problem
from wlp.solver.problem.solutions import exact_cost, keeps_rules, loads_of, opened_by
from wlp.solver.search.searcher import Searcher
from wlp.support.arrays import Array

FIRST_WORK = 0.1 * work.PER_SECOND  # that a search may always take
GROWTH = 0.2  # of the work so far, likewise
THREADED_WORK = 2 * work.PER_SECOND  # the least that repays the start of helpers
FEW_OPEN = 24  # warehouses, at which a search may leave as wide a gap as the prices do
MAX_GAP = 0.01  # that it may leave in any case
IMPRECISE = 10  # its gap over that of the prices, from which it goes on past its work
FIRST_WIDTH = 0.5  # of the box, relative to the highest price of the first flow
WIDER, NARROWER = 2, 0.7  # on that width, after better prices at its edge, and after worse ones
ROUNDING = 1e-14  # relative error of a priced cost, at most

T = TypeVar("T")


class SearchBudget(Budget):
    """The work of one search, whose iterations and clock are the run's."""

    def __init__(self, whole: Budget) -> None:
        super().__init__(whole.planned_work)
        self._whole, self._work_before = whole, whole.work

    def tick(self) -> None:
        self._whole.work = self._work_before + self.work
        self._whole.tick()

    def check(self) -> None:
        self._whole.check()

    def in_time(self, pieces: Iterable[T]) -> Iterator[T]:
        return self._whole.in_time(pieces)


class Relay(Incumbent):
    """The best of one search. It passes on what it gets at once, so that any cut of it replays."""

    def __init__(self, priced: Problem, best: Incumbent, on_bound: Callable[[float], None]) -> None:
        cost_of = partial(exact_cost, priced)
        super().__init__(cost_of, priced.has_whole_costs, OPTIMALITY_TOLERANCE / 10)
        self._best, self._on_bound = best, on_bound

    def offer(self, solution: Solution) -> None:
        super().offer(solution)
        self._best.offer(solution)

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        self._on_bound(self.lower_bound)


class BranchAndPrice:
    def __init__(
        self,
        searcher: Searcher,
        problem: Problem,
        budget: Budget,
        incumbent: Incumbent,
        start: Solution | None,
        stop: Callable[[], bool],
    ) -> None:
        self._searcher, self._problem, self._budget = searcher, problem, budget
        self._incumbent, self._start, self._stop = incumbent, start, stop
        free = np.zeros(len(plant_capacity(problem)))
        self._root, self._meter = Node(free, free), Meter(budget)
        self._nodes = [self._root]
        self._flows: dict[bytes, TwoStageFlow | None] = {}  # by the warehouses that are open
        self._prices_hold = not may_bind(problem)  # as far as the last search could tell

    def run(self) -> None:
        """Until all is proven, or `Stop` is raised."""
        best = self._incumbent
        best.impossibility = _lack_of_capacity(self._problem)
        while self._nodes and not best.impossibility:
            for node in self._price(heapq.heappop(self._nodes)):
                heapq.heappush(self._nodes, node)
            self._raise_bound(math.inf)
            if not self._nodes and best.solution is None and not best.impossibility:
                best.impossibility = Cause(
                    "the plants cannot supply any plan that keeps the other rules"
                )
            self._end_iteration()

    def _price(self, node: Node) -> list[Node]:
        """Search at the node's prices, and return what is left of it."""
        if node.bound > self._cutoff:
            return []
        priced = node.priced(self._problem)
        found = self._search_node(node, priced)
        if found.impossibility and node is self._root:
            cause = found.impossibility
            if (priced.capacity < self._problem.capacity).any():
                cut = "; a warehouse counts only with what its plants can make"
                cause = cause._replace(after=cut)
            self._incumbent.impossibility = cause
        if found.impossibility or node.bound > self._cutoff:
            return []
        if found.solution is None:
            return [node]
        self._end_iteration()
        self._keep(node, priced, found.solution)
        flow = None
        if uses(Mechanism.TWO_STAGE_FLOW):
            flow = self._flow_through(node, priced, node.plans[-1].opened)
        if not node.width:
            usual = found.cost / self._problem.total_demand or 1
            prices = flow.prices if flow else node.prices
            node.prices, node.width = prices, FIRST_WIDTH * (prices.max() or usual)
            return [node]
        mixture = self._next_prices(node)
        # Prices can raise the bound to the mixture's cost, and only branching can do the rest.
        tolerated = 2 * _looseness(node) * (self._cutoff - mixture.cost)
        tolerated = max(tolerated, OPTIMALITY_TOLERANCE * found.cost)
        if mixture.is_boxed or mixture.cost - node.bound > tolerated:
            return [node]
        children = node.children(self._problem, mixture.shares)
        if children and uses(Mechanism.BRANCHING_ON_PLANTS):
            return children
        self._offer_mixture(node, mixture)
        return [node]

    def _search_node(self, node: Node, priced: Problem) -> Incumbent:
        best, charge = self._incumbent, math.fsum(node.prices * plant_capacity(self._problem))

        def on_bound(bound: float) -> None:
            margin = 0 if priced.has_whole_costs else ROUNDING * (bound + charge)
            node.bound = max(node.bound, bound - charge - margin)
            self._raise_bound(node.bound)

        def is_done(is_late: bool) -> bool:
            if node.bound > self._cutoff or found.solution is None:
                return node.bound > self._cutoff or (is_late and node is not self._root)
            gap, estimate = found.cost - found.lower_bound, found.cost - charge
            self._prices_hold = IMPRECISE * abs(best.cost - estimate) <= gap
            if gap <= min(_looseness(node) * (self._cutoff - estimate), MAX_GAP * found.cost):
                return True
            return is_late and not (
                self._prices_hold and (is_threaded or self._searcher.threads == 1)
            )

        found = Relay(priced, best, on_bound)
        start = self._start if best.solution is None else best.solution
        if node.plans:
            start = node.plans[
                priced_costs(self._problem, node.plans, node.prices).argmin()
            ].solution
        is_threaded = self._prices_hold or self._work_limit > THREADED_WORK
        self._run_search(priced, found, start, is_threaded, is_done)
        return found

    def _run_search(
        self,
        priced: Problem,
        found: Incumbent,
        start: Solution | None,
        is_threaded: bool,
        is_done: Callable[[bool], bool],
    ) -> None:
        """`is_done` is told whether the search has used up its work."""
        limit = self._work_limit

        def stop() -> bool:
            self._heed_stops()
            return found.is_optimal or bool(found.impossibility) or is_done(budget.work > limit)

        if start is not None and keeps_rules(priced, start):
            found.offer(start)
            self._end_iteration()
        budget, salt = SearchBudget(self._budget), f"+{self._budget.iterations}"
        self._searcher.search(
            priced, budget, found, start, stop, salt=salt, is_threaded=is_threaded
        )

    def _flow_through(self, node: Node, priced: Problem, is_open: Array) -> TwoStageFlow | None:
        """Offer the exact flow through these warehouses, mended if it breaks a rule."""
        if (key := np.packbits(is_open).tobytes()) in self._flows:
            return self._flows[key]
        opened = np.flatnonzero(is_open)
        steps = two_stage_flow(self._problem, opened, self._problem.cost[:, opened], self._meter)
        if (flow := finish(steps, self._heed_stops)) is None:
            return self._flows.setdefault(key, None)
        solution = flow.solution
        if keeps_rules(self._problem, solution):
            self._incumbent.offer(solution)
        elif uses(Mechanism.FLOW_MENDING) and self._incumbent.cost_of(solution) <= self._cutoff:
            solution = self._mended(flow) or solution
        self._end_iteration()
        self._keep(node, priced, solution)
        return self._flows.setdefault(key, flow._replace(solution=Solution([])))

    def _mended(self, flow: TwoStageFlow) -> Solution | None:
        """The best plan that a short search finds within the flow's allowances."""
        priced = folded(self._problem, flow.prices, flow.allowance)
        found = Relay(priced, self._incumbent, lambda _: None)
        self._run_search(priced, found, flow.solution, False, lambda is_late: is_late)
        return found.solution

    def _offer_mixture(self, node: Node, mixture: Mixture) -> None:
        """It breaks no rule, so neither does the cheapest flow on its arcs."""
        mixed = [plan for plan, share in zip(node.plans, mixture.shares, strict=True) if share]
        stores, warehouses = used_arcs(self._problem, mixed)
        opened = np.flatnonzero(mixed[0].opened)
        cost = np.full(self._problem.cost.shape, np.inf)
        cost[stores, warehouses] = self._problem.cost[stores, warehouses]
        steps = two_stage_flow(self._problem, opened, cost[:, opened], self._meter)
        flow = finish(steps, self._heed_stops)
        if flow and keeps_rules(self._problem, flow.solution):
            self._incumbent.offer(flow.solution)

    def _keep(self, node: Node, priced: Problem, solution: Solution) -> None:
        """Add a plan to the node's, if it keeps the node's decisions."""
        if keeps_rules(priced, solution):
            load = loads_of(priced, solution).astype(float)
            inbound = (load * supply_rates(self._problem, node.prices)).sum()
            cost = exact_cost(priced, solution) - inbound
            node.plans = [
                *node.plans,
                PricedPlan(solution, cost, load, opened_by(priced, solution)),
            ]

    def _next_prices(self, node: Node) -> Mixture:
        """The box moves to prices that did better than its centre."""
        tried, known = (
            priced_costs(self._problem, node.plans, each).min()
            for each in (node.prices, node.centre)
        )
        if tried >= known:
            is_at_edge = np.abs(node.prices - node.centre).max() >= 0.99 * node.width
            node.centre, node.width = node.prices, node.width * (WIDER if is_at_edge else 1)
        else:
            node.width *= NARROWER
        low, high = ((node.centre + side * node.width).clip(0, MAX_VALUE) for side in (-1, 1))
        steps = cheapest_mixture(self._problem, node.plans, low, high, self._meter)
        mixture = finish(steps, self._heed_stops)
        node.prices = mixture.prices
        return mixture

    def _raise_bound(self, current: float) -> None:
        """`current` is the bound of the node that is out of the heap."""
        best = self._incumbent
        bound = min(current, best.cost, self._nodes[0].bound if self._nodes else math.inf)
        if bound < math.inf:
            best.raise_bound(bound)

    def _heed_stops(self) -> None:
        if self._stop():
            raise Stop

    def _end_iteration(self) -> None:
        self._budget.tick()
        self._heed_stops()

    @property
    def _work_limit(self) -> float:
        return max(FIRST_WORK, GROWTH * self._budget.work)

    @property
    def _cutoff(self) -> float:
        """A node whose bound is above this holds no better plan."""
        return (
            self._incumbent.proving_bound if self._incumbent.solution is not None else self._ceiling
        )

    @cached_property
    def _ceiling(self) -> float:
        """More than any plan costs."""
        supply = dearest_rate(self._problem) * float(self._problem.total_demand)
        return 1 + 2 * (supply + math.fsum(self._problem.fixed_cost))


def _looseness(node: Node) -> float:
    """The fewer warehouses open, the sooner branching pays, and the less a precise bound does."""
    return FEW_OPEN / max(1, int(node.plans[-1].opened.sum())) if node.plans else 1


def _lack_of_capacity(problem: Problem) -> Cause | None:
    needed = int(problem.demand.sum(where=np.isinf(problem.penalty)))
    if (made := int(plant_capacity(problem).sum())) >= needed:
        return None
    return Cause(
        f"the plants can make {problem.goods(made)} goods in all, but the stores need "
        f"{problem.goods(needed)}"
    )
