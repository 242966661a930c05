"""The best network for one or more scenarios, each of which may have priced rows.

The ascent finds the prices, and a tree on the warehouses raises its bound. Networks come from the
tree's nodes, and from ordinary searches at those prices. Each network then gets its own
cheapest shipments. While no row binds in a single scenario, the first search is the only one.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from wlp.model.solution import Solution
from wlp.solver.bound.dual import Dual
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.pricing.ascent import Ascent, Point, Scenario, Schedule
from wlp.solver.pricing.causes import cause_by_branching, plain_cause
from wlp.solver.pricing.effort import Effort
from wlp.solver.pricing.master import Column
from wlp.solver.pricing.networks import Network, Networks, Offer
from wlp.solver.pricing.rounding import rounded
from wlp.solver.pricing.rows import Rows
from wlp.solver.pricing.searches import Searches
from wlp.solver.pricing.tree import NetworkTree
from wlp.solver.problem.cause import Cause
from wlp.solver.problem.incumbent import Bounds, Incumbent, incumbent_of
from wlp.solver.problem.problem import FREE, OPEN, Problem
from wlp.support.arrays import Array

ROOT_ROUNDS, ROOT_STEPS = 2, 60  # of the ascent
ROOT_SHARE = 0.05  # of the planned work, at most, for one of those rounds
ROOT_WEIGHT, ROOT_PATIENCE = 0.05, 6
FIRST_STEP_SIZE, LEAST_STEP_SIZE = 1e-2, 2e-5  # of the bound, at the start of a round
FIRST_GAIN = 1e-3  # of the bound: what a branching is expected to gain, before any has been made
ATTEMPTS = 7  # rounds of searches in a row
TIE_BREAK = 1e-3  # the weight of the root's openness, in completing a search's network
# The jobs' shares of the work: where few warehouses open, and where `MANY_OPEN` or more do.
TREE_SHARES, SEARCH_SHARES = (0.5, 0.1), (0.05, 0.6)
SHIPPING_SHARES = 0.35, 0.35
MANY_OPEN = 60
RIVALRY_SHARE = 0.3  # for searches, at least, where conflicts or single sourcing spoil flows

Job = Callable[[Point], None]  # takes a step, given the root


class BranchAndPrice:
    """Plans go to `offer`, which lowers the cost in `best` if it keeps them."""

    def __init__(
        self,
        problems: Sequence[Problem],
        weights: Sequence[float],
        effort: Effort,
        best: Bounds,
        offer: Offer,
        start: Solution | None = None,
    ) -> None:
        self._scenarios = [Scenario(Rows(p), w) for p, w in zip(problems, weights, strict=True)]
        self._effort, self._best, self._lock = effort, best, _root_lock(problems)
        self.networks = Networks(self._scenarios, effort, best, offer)
        self._searches = Searches(self._scenarios, self._lock, effort, best, offer, start)
        self._ascent = Ascent(self._scenarios, effort.meter)
        self._flows_are_plans = not any(p.single_source or p.conflicts.kinds > 1 for p in problems)
        self._until: Callable[[], bool] = lambda: False
        self._root: Point | None = None
        self._work = dict.fromkeys((self._grow, self._search, self._ship), 0)

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        """Until all is proven, `until` says so between two steps, or `Stop` is raised."""
        best, effort, self._until = self._best, self._effort, until
        while not (best.is_optimal or best.impossibility or until()):
            if self._root is None:
                self._begin()
            else:
                shares, first_work = self._shares(self._root), effort.work
                job = min(shares, key=lambda each: self._work[each] / shares[each])
                job(self._root)
                self._work[job] += 1 + effort.work - first_work
            effort.end_iteration()

    def _shares(self, root: Point) -> dict[Job, float]:
        """Of the jobs that can help."""
        size, shares = min(1, float(root.openness.sum()) / MANY_OPEN), dict[Job, float]()
        for job, (few, many), can_help in (
            (self._search, SEARCH_SHARES, True),
            (self._ship, SHIPPING_SHARES, self.networks.most_hopeful(self._cutoff)),
            (self._grow, TREE_SHARES, self._tree.can_grow and uses(Mechanism.NETWORK_TREE)),
        ):
            if can_help:
                shares[job] = few + (many - few) * size * size
        if not self._flows_are_plans:
            shares[self._search] = max(shares[self._search], RIVALRY_SHARE)
        return shares

    def _begin(self) -> None:
        best = self._best
        for number, (rows, _) in enumerate(self._scenarios):
            if cause := plain_cause(rows):
                best.impossibility = cause._replace(scenario=number)
                return
        self._search(None)
        if best.cost == math.inf:
            self._ship(None)
        if best.is_optimal or best.impossibility:
            return
        scale = max(best.lower_bound, 1e-9 * self._ceiling)
        self._tree = NetworkTree(
            self._ascent, self._effort, lambda: self._cutoff, FIRST_GAIN * scale
        )
        duals = np.concatenate([self._first_duals(n) for n in range(len(self._scenarios))])
        root = self._ascend(duals, None, FIRST_STEP_SIZE * scale)
        for _ in range(ROOT_ROUNDS - 1):
            root = self._ascend(root.duals, root.openness, root.step_size)
        if self._tree.may_hold(self._lock):
            self._tree.add(self._lock, root, best.lower_bound)
        self._take_tree_bound()

    def _first_duals(self, scenario: int) -> Array:
        """The prices of the first exact flow, and the usual relaxation's multipliers at those."""
        rows, first = self._scenarios[scenario].rows, self.networks.first
        flow = first and first.shippings[scenario].flow
        prices = flow.prices if flow else np.zeros(len(rows.sizes))
        folded = rows.folded(prices, lock=self._lock)
        problem, multipliers = folded.problem, np.zeros(rows.problem.stores)
        if not problem.is_empty:
            dual = Dual(problem, incumbent_of(problem), self._effort.meter)
            self._effort.finish(dual.rise())
            multipliers = dual.relaxation.volume.multipliers[:-1] - folded.lift
        return np.append(multipliers, prices)

    def _ascend(self, duals: Array, openness: Array | None, step_size: float) -> Point:
        """A round at the root."""
        effort, best = self._effort, self._best
        last_work = effort.meter.work + ROOT_SHARE * effort.budget.planned_work
        step_size = max(step_size, LEAST_STEP_SIZE * best.lower_bound)
        schedule = Schedule(ROOT_STEPS, step_size, ROOT_WEIGHT, ROOT_PATIENCE, last_work)
        steps = self._ascent.ascend(duals, openness, self._lock, schedule, self._cutoff)
        self._root = root = effort.finish(steps)
        best.raise_bound(min(root.bound, best.cost))
        self._try(self._lock, root)
        return root

    def _grow(self, _: Point) -> None:
        tree = self._tree
        if not (node := tree.nodes[0]).is_leaf:
            for lock, point in tree.branch():
                self._try(lock, point)
        elif self._tree.may_hold(node.lock):
            is_known = (opened := node.lock == OPEN) in self.networks
            (network := self.networks.get(opened)).learn(node.point, node.bound)
            if is_known:
                network.improve(self._cutoff)
            tree.raise_first(network.bound, is_final=not network.can_improve)
        else:
            tree.raise_first(math.inf, is_final=True)
        self._take_tree_bound()

    def _search(self, root: Point | None) -> None:
        """While no network of a round can keep the rows, shorter ones follow at higher prices."""
        if root is not None and self._work[self._search]:
            root = self._ascend(root.duals, root.openness, root.step_size)
        for attempt in range(ATTEMPTS if root and uses(Mechanism.MARKUPS) else 1):
            found = self._searches.run(root, attempt, self._until)
            are_hopeful = [self._take(root, scenario, plan) for scenario, plan in found.items()]
            if not found or any(are_hopeful) or self._until():
                break

    def _take(self, root: Point | None, scenario: int, found: Column) -> bool:
        """Try the network of a search's plan. False if that cannot keep the rows."""
        openness = found.usage.opened + (TIE_BREAK * root.openness if root else 0.0)
        if (opened := rounded(self._scenarios, self._lock, openness)) is None:
            return False
        if (network := self._network(opened)) is None:
            return True
        if root is not None:
            network.learn(root, root.bound_on(opened, self._lock))
        if network.bound <= self._cutoff:
            network.shippings[scenario].follow([found.plan])
        return network.bound < math.inf

    def _ship(self, _: Point | None) -> None:
        if network := self.networks.most_hopeful(self._cutoff):
            network.improve(self._cutoff)

    def _try(self, lock: Array, point: Point) -> None:
        """The network that the point's openness rounds to, unless its bound rules that out."""
        opened = rounded(self._scenarios, lock, point.openness)
        if opened is None or (bound := point.bound_on(opened, lock)) > self._cutoff:
            return
        if network := self._network(opened):
            network.learn(point, bound)

    def _network(self, opened: Array) -> Network | None:
        is_needed = self._best.cost == math.inf and self._root is not None
        return self.networks.if_affordable(opened, is_needed)

    def _take_tree_bound(self) -> None:
        best, bound = self._best, self._tree.bound
        if best.cost < math.inf or bound <= self._ceiling:
            best.raise_bound(min(bound, best.cost))
        elif len(self._scenarios) == 1:
            best.impossibility = cause_by_branching(self._scenarios[0].rows.problem)
        else:
            best.impossibility = Cause("branching shows that no one network serves all scenarios")

    @property
    def _ceiling(self) -> float:
        return max(rows.ceiling for rows, _ in self._scenarios)

    @property
    def _cutoff(self) -> float:
        """A node whose bound is above this holds no better plan."""
        return self._best.proving_bound if self._best.cost < math.inf else self._ceiling


def priced_solver(
    problem: Problem, effort: Effort, incumbent: Incumbent, start: Solution | None
) -> BranchAndPrice:
    """For a single scenario."""
    return BranchAndPrice(
        [problem], [1], effort, incumbent, lambda plans: incumbent.offer(*plans), start
    )


def _root_lock(problems: Sequence[Problem]) -> Array:
    """A warehouse that is free of charge, and that no rule counts, may as well be open."""
    lock, is_harmless = problems[0].given_lock.copy(), np.ones(problems[0].warehouses, bool)
    for problem in problems:
        is_harmless &= problem.fixed_cost == 0
        if problem.least_load is not None:
            is_harmless &= problem.least_load == 0
    for members, _, most, _ in problems[0].nesting.every:
        if most is not None and most < len(members):
            is_harmless[list(members)] = False
    lock[is_harmless & (lock == FREE)] = OPEN
    return lock
