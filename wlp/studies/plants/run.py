"""A run with plants: branch and price, with ordinary searches as its subproblems.

With a price on each plant's capacity, every warehouse buys from its cheapest plant, and what is
left is an instance without plants. Its bound, less the price of all capacity, is a bound here
(Lagrangian relaxation). Its plans are plans here, and so is the exact flow through their
warehouses. While no plant binds, the first search is the only one.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from wlp.model.instance import Instance
from wlp.model.limits import MAX_VALUE
from wlp.model.solution import Solution, loads
from wlp.model.validation import validate
from wlp.problem import work
from wlp.problem.budget import Budget, Meter, Stop, finish
from wlp.problem.incumbent import OPTIMALITY_TOLERANCE, Incumbent
from wlp.problem.kinds import conflicts_among
from wlp.problem.problem import Problem
from wlp.problem.surcharges import surcharged
from wlp.problem.usable_costs import usable_costs
from wlp.run import Run
from wlp.search.board import Board
from wlp.search.params import Params
from wlp.studies.plants.flow import TwoStageFlow, two_stage_flow
from wlp.studies.plants.folding import dearest_rate, folded, may_bind, plant_capacity, supply_rates
from wlp.studies.plants.master import Mixture, Plan, cheapest_mixture, priced_costs
from wlp.studies.plants.nodes import Node, used_arcs
from wlp.support.arrays import Array
from wlp.support.numerals import show_number
from wlp.support.readonly import unchecked_copy
from wlpcore.base.conflicts import Conflicts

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

    def __init__(
        self, priced: Instance, best: Incumbent, on_bound: Callable[[float], None]
    ) -> None:
        super().__init__(priced, OPTIMALITY_TOLERANCE / 10)
        self._best, self._on_bound = best, on_bound

    def offer(self, solution: Solution) -> None:
        super().offer(solution)
        self._best.offer(solution)

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        self._on_bound(self.lower_bound)


class PlantRun(Run):
    def _work(self) -> None:
        self._data = surcharged(self.instance)
        best, free = self._incumbent, np.zeros(len(plant_capacity(self._data)))
        self._root, self._meter = Node(free, free), Meter(self._budget)
        self._nodes = [self._root]
        self._flows: dict[bytes, TwoStageFlow | None] = {}  # by the warehouses that are open
        self._prices_hold = not may_bind(self._data)  # as far as the last search could tell
        best.impossibility = _lack_of_capacity(self._data)
        while self._nodes and not best.impossibility:
            for node in self._price(heapq.heappop(self._nodes)):
                heapq.heappush(self._nodes, node)
            self._raise_bound(math.inf)
            if not self._nodes and best.solution is None and not best.impossibility:
                best.impossibility = "the plants cannot supply any plan that keeps the other rules"
            self._end_iteration()

    def _price(self, node: Node) -> list[Node]:
        """Search at the node's prices, and return what is left of it."""
        if node.bound > self._cutoff:
            return []
        priced = node.priced(self._data)
        found = self._search_node(node, priced)
        if found.impossibility and node is self._root:
            is_cut = (priced.capacity < self._data.capacity.clip(0, priced.demand.sum())).any()
            cut = "; a warehouse counts only with what its plants can make" if is_cut else ""
            self._incumbent.impossibility = found.impossibility + cut
        if found.impossibility or node.bound > self._cutoff:
            return []
        if found.solution is None:
            return [node]
        self._end_iteration()
        self._keep(node, priced, found.solution)
        flow = self._flow_through(node, priced, node.plans[-1].opened)
        if not node.width:
            usual = found.cost / self._data.demand.sum() or 1
            prices = flow.prices if flow else node.prices
            node.prices, node.width = prices, FIRST_WIDTH * (prices.max() or usual)
            return [node]
        mixture = self._next_prices(node)
        # Prices can raise the bound to the mixture's cost, and only branching can do the rest.
        tolerated = 2 * _looseness(node) * (self._cutoff - mixture.cost)
        tolerated = max(tolerated, OPTIMALITY_TOLERANCE * found.cost)
        if mixture.is_boxed or mixture.cost - node.bound > tolerated:
            return [node]
        if children := node.children(self._data, mixture.shares, self._conflicts):
            return children
        self._offer_mixture(node, mixture)
        return [node]

    def _search_node(self, node: Node, priced: Instance) -> Incumbent:
        best, charge = self._incumbent, math.fsum(node.prices * plant_capacity(self._data))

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
            return is_late and (threads < self.threads or not self._prices_hold)

        found = Relay(priced, best, on_bound)
        start = self.initial if best.solution is None else best.solution
        if node.plans:
            start = node.plans[priced_costs(self._data, node.plans, node.prices).argmin()].solution
        threads = self.threads if self._prices_hold or self._work_limit > THREADED_WORK else 1
        self._run_search(priced, found, start, threads, is_done)
        return found

    def _run_search(
        self,
        priced: Instance,
        found: Incumbent,
        start: Solution | None,
        threads: int,
        is_done: Callable[[bool], bool],
    ) -> None:
        """`is_done` is told whether the search has used up its work."""
        limit = self._work_limit

        def stop() -> bool:
            self._heed_stops()
            return found.is_optimal or bool(found.impossibility) or is_done(budget.work > limit)

        if start is not None and validate(priced, start).feasible:
            found.offer(start)
            self._end_iteration()
        budget = SearchBudget(self._budget)
        problem = Problem(priced, self._search_conflicts, budget)
        board = Board(problem, self.params or Params(), budget, found)
        self._search(board, start, f"{self.seed:x}+{self._budget.iterations}", threads, stop)

    def _flow_through(self, node: Node, priced: Instance, is_open: Array) -> TwoStageFlow | None:
        """Offer the exact flow through these warehouses, mended if it breaks a rule."""
        if (key := np.packbits(is_open).tobytes()) in self._flows:
            return self._flows[key]
        opened = np.flatnonzero(is_open)
        steps = two_stage_flow(self._data, opened, usable_costs(self._data, opened), self._meter)
        if (flow := finish(steps, self._heed_stops)) is None:
            return self._flows.setdefault(key, None)
        verdict, solution = validate(self._data, flow.solution), flow.solution
        if verdict.feasible:
            self._incumbent.offer(solution)
        elif verdict.cost <= self._cutoff:
            solution = self._mended(flow) or solution
        self._end_iteration()
        self._keep(node, priced, solution)
        return self._flows.setdefault(key, flow._replace(solution=Solution([])))

    def _mended(self, flow: TwoStageFlow) -> Solution | None:
        """The best plan that a short search finds within the flow's allowances."""
        priced = folded(self._data, flow.prices)
        priced = unchecked_copy(priced, capacity=np.minimum(priced.capacity, flow.allowance))
        found = Relay(priced, self._incumbent, lambda _: None)
        self._run_search(priced, found, flow.solution, 1, lambda is_late: is_late)
        return found.solution

    def _offer_mixture(self, node: Node, mixture: Mixture) -> None:
        """It breaks no rule, so neither does the cheapest flow on its arcs."""
        mixed = [plan for plan, share in zip(node.plans, mixture.shares, strict=True) if share]
        (stores, warehouses), opened = used_arcs(mixed), np.flatnonzero(mixed[0].opened)
        cost = np.full(self._data.supply_cost.shape, np.inf)
        cost[stores, warehouses] = self._data.supply_cost[stores, warehouses]
        steps = two_stage_flow(self._data, opened, cost[:, opened], self._meter)
        flow = finish(steps, self._heed_stops)
        if flow and validate(self._data, flow.solution).feasible:
            self._incumbent.offer(flow.solution)

    def _keep(self, node: Node, priced: Instance, solution: Solution) -> None:
        """Add a plan to the node's, if it keeps the node's decisions."""
        if (verdict := validate(priced, solution)).feasible:
            load = loads(priced, solution).astype(float)
            cost = verdict.cost - (load * supply_rates(self._data, node.prices)).sum()
            opened = np.isin(range(len(load)), verdict.open_warehouses)
            node.plans = [*node.plans, Plan(solution, cost, load, opened)]

    def _next_prices(self, node: Node) -> Mixture:
        """The box moves to prices that did better than its centre."""
        tried, known = (
            priced_costs(self._data, node.plans, each).min() for each in (node.prices, node.centre)
        )
        if tried >= known:
            is_at_edge = np.abs(node.prices - node.centre).max() >= 0.99 * node.width
            node.centre, node.width = node.prices, node.width * (WIDER if is_at_edge else 1)
        else:
            node.width *= NARROWER
        low, high = ((node.centre + side * node.width).clip(0, MAX_VALUE) for side in (-1, 1))
        steps = cheapest_mixture(self._data, node.plans, low, high, self._meter)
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
        if self._should_stop():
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
        supply = dearest_rate(self._data) * float(self._data.demand.sum())
        return 1 + 2 * (supply + math.fsum(self._data.fixed_cost))

    @cached_property
    def _conflicts(self) -> Conflicts:
        return conflicts_among(self._data, np.arange(self._data.num_stores))

    @cached_property
    def _search_conflicts(self) -> Conflicts:
        """Among the stores that have demand, as a `Problem` wants them."""
        return conflicts_among(self._data, np.flatnonzero(self._data.demand))


def new_run(instance: Instance, *arguments: Any, **named: Any) -> Run:
    """With the arguments of `Run`."""
    return (PlantRun if getattr(instance, "plants", None) else Run)(instance, *arguments, **named)


def _looseness(node: Node) -> float:
    """The fewer warehouses open, the sooner branching pays, and the less a precise bound does."""
    return FEW_OPEN / max(1, int(node.plans[-1].opened.sum())) if node.plans else 1


def _lack_of_capacity(instance: Instance) -> str | None:
    must_be_met = True if instance.penalty is None else np.isinf(instance.penalty)
    needed = round(instance.demand.sum(where=must_be_met).item(), instance.decimals)
    if (made := round(plant_capacity(instance).sum().item(), instance.decimals)) >= needed:
        return None
    return (
        f"the plants can make {show_number(made)} goods in all, but the stores need "
        f"{show_number(needed)}"
    )
