"""Branching on the arcs of one network, where prices cannot close the gap."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wlp.solver.pricing.flow import Cut
from wlp.solver.pricing.master import Column
from wlp.solver.problem.problem import Problem, Shipments
from wlp.solver.problem.solutions import first_clash
from wlp.support.arrays import Array

Arc = tuple[int, int]  # a store and a warehouse


@dataclass
class Branch:
    """The plans that keep some decisions, and what is known of them."""

    prices: Array  # the next to try
    centre: Array  # of their box: the best so far
    width: float  # of that box, to each side
    bound: float
    flow: Shipments  # the exact one; while the branch is new, its parent's
    columns: list[Column] = field(default_factory=list)
    barred: tuple[Arc, ...] = ()
    tied: tuple[Arc, ...] = ()  # the store has no other supplier
    cuts: tuple[Cut, ...] = ()  # on quantities, which only its exact flow keeps
    is_new: bool = False  # until its exact flow has been found

    def __lt__(self, other: "Branch") -> bool:
        return self.bound < other.bound

    def narrowed(self, problem: Problem) -> Problem:
        """Without the arcs that its decisions rule out."""
        if not (self.barred or self.tied):
            return problem
        cost, penalty = problem.cost.astype(float), problem.penalty.copy()
        for arc in self.barred:
            cost[arc] = np.inf
        for store, warehouse in self.tied:
            cost[store, np.arange(problem.warehouses) != warehouse] = penalty[store] = np.inf
        return replace(problem, cost=cost, penalty=penalty)

    def children(self, problem: Problem, mixed: Sequence[Shipments]) -> list["Branch"]:
        """Two that both rule out any mixture of these plans; none if that is a plan itself."""
        if problem.single_source and (arc := _disputed_arc(problem, mixed)):
            using = [each for each in self.columns if _uses(each.plan, arc)]
            tying = replace(self, tied=(*self.tied, arc), columns=using, is_new=True)
            return [tying, self._barring(arc)]
        if clash := first_clash(problem, *used_arcs(mixed)):
            rivals, warehouse = clash
            return [self._barring((store, warehouse)) for store in rivals]
        return []

    def _barring(self, arc: Arc) -> "Branch":
        columns = [each for each in self.columns if not _uses(each.plan, arc)]
        return replace(self, barred=(*self.barred, arc), columns=columns, is_new=True)


def used_arcs(plans: Sequence[Shipments]) -> tuple[Array, Array]:
    """The stores and the warehouses of the arcs that any of them uses."""
    stores, warehouses = np.unique(np.hstack([np.stack(plan[:2]) for plan in plans]), axis=1)
    return stores, warehouses


def keeps_stores_whole_and_apart(problem: Problem, flow: Shipments) -> bool:
    if problem.single_source and (flow.quantities < problem.demand[flow.stores]).any():
        return False
    return problem.conflicts.kinds == 1 or not first_clash(problem, flow.stores, flow.warehouses)


def _uses(plan: Shipments, arc: Arc) -> bool:
    return bool(((plan.stores == arc[0]) & (plan.warehouses == arc[1])).any())


def _disputed_arc(problem: Problem, plans: Sequence[Shipments]) -> Arc | None:
    """An arc of the largest store that the plans do not all supply alike."""
    suppliers = np.full((len(plans), problem.stores), -1)
    for row, plan in zip(suppliers, plans, strict=True):
        row[plan.stores] = plan.warehouses
    stakes = problem.demand * (suppliers != suppliers[0]).any(axis=0)
    store = int(stakes.argmax())
    return (store, int(suppliers[:, store].max())) if stakes[store] else None
