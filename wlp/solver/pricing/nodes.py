"""The nodes of the branching, which divides the plans where prices cannot close the gap."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wlp.model.solution import Solution
from wlp.solver.pricing.folding import folded
from wlp.solver.pricing.master import PricedPlan
from wlp.solver.problem.problem import CLOSED, OPEN, Problem
from wlp.solver.problem.solutions import first_clash
from wlp.support.arrays import Array

UNDECIDED = 1e-6  # the least share of a mixture that counts as a disagreement


@dataclass
class Node:
    """The plans that keep some decisions, and what is known of them."""

    prices: Array  # the next to try
    centre: Array  # of their box: the best so far
    width: float = 0  # of that box, to each side
    bound: float = 0
    plans: list[PricedPlan] = field(default_factory=list)
    opened: frozenset[int] = frozenset()
    closed: frozenset[int] = frozenset()
    barred: tuple[tuple[int, int], ...] = ()  # a store, and a warehouse that may not supply it
    tied: tuple[tuple[int, int], ...] = ()  # a store, and the warehouse that must supply it

    def __lt__(self, other: "Node") -> bool:
        return self.bound < other.bound

    def priced(self, problem: Problem) -> Problem:
        """The problem without plants that its prices and decisions make."""
        priced = folded(problem, self.prices)
        cost, penalty, lock = priced.cost, priced.penalty.copy(), priced.given_lock.copy()
        for store, warehouse in self.barred:
            cost[store, warehouse] = np.inf
        for store, warehouse in self.tied:
            cost[store, np.arange(problem.warehouses) != warehouse] = penalty[store] = np.inf
        lock[list(self.opened)], lock[list(self.closed)] = OPEN, CLOSED
        return replace(priced, cost=cost, penalty=penalty, given_lock=lock)

    def children(self, problem: Problem, shares: Array) -> list["Node"]:
        """Two that both rule out this mixture of its plans; none if that is a plan itself."""
        mixed = [plan for plan, share in zip(self.plans, shares, strict=True) if share]
        openness = (shares[:, None] * [plan.opened for plan in self.plans]).sum(axis=0)
        doubt = np.minimum(openness, 1 - openness)
        if doubt.max() > UNDECIDED:
            stake = problem.fixed_cost + 1e-3 * mixed[0].cost / mixed[0].opened.sum().clip(1)
            chosen = int(np.lexsort([doubt, doubt * stake])[-1])
            having, lacking = ([p for p in self.plans if p.opened[chosen] == b] for b in (1, 0))
            return [
                replace(self, opened=self.opened | {chosen}, plans=having),
                replace(self, closed=self.closed | {chosen}, plans=lacking),
            ]
        if problem.single_source and (arc := _split(problem, mixed)):
            using = [plan for plan in self.plans if _uses(problem, plan.solution, *arc)]
            return [
                replace(self, tied=(*self.tied, arc), plans=using),
                self._barring(problem, *arc),
            ]
        if clash := first_clash(problem, *used_arcs(problem, mixed)):
            rivals, warehouse = clash
            return [self._barring(problem, store, warehouse) for store in rivals]
        return []

    def _barring(self, problem: Problem, store: int, warehouse: int) -> "Node":
        plans = [plan for plan in self.plans if not _uses(problem, plan.solution, store, warehouse)]
        return replace(self, barred=(*self.barred, (store, warehouse)), plans=plans)


def used_arcs(problem: Problem, plans: Sequence[PricedPlan]) -> tuple[Array, Array]:
    """The stores and the warehouses of the arcs that any of them uses."""
    arcs = [np.stack([plan.solution.stores, plan.solution.warehouses]) for plan in plans]
    stores, warehouses = np.unique(np.hstack(arcs), axis=1)
    return problem.store_index[stores], warehouses


def _uses(problem: Problem, solution: Solution, store: int, warehouse: int) -> bool:
    is_served = solution.stores == problem.store_ids[store]
    return bool((is_served & (solution.warehouses == warehouse)).any())


def _split(problem: Problem, plans: Sequence[PricedPlan]) -> tuple[int, int] | None:
    """An arc of the largest store that the plans do not all supply alike."""
    suppliers = np.full((len(plans), problem.stores), -1)
    for row, plan in zip(suppliers, plans, strict=True):
        row[problem.store_index[plan.solution.stores]] = plan.solution.warehouses
    stakes = problem.demand * (suppliers != suppliers[0]).any(axis=0)
    store = int(stakes.argmax())
    return (store, int(suppliers[:, store].max())) if stakes[store] else None
