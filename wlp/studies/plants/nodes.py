"""The nodes of the branching, which divides the plans where prices cannot close the gap."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.studies.plants.folding import folded
from wlp.studies.plants.master import Plan
from wlp.support.arrays import Array
from wlp.support.readonly import unchecked_copy
from wlpcore.base.conflicts import Conflicts

UNDECIDED = 1e-6  # the least share of a mixture that counts as a disagreement


@dataclass
class Node:
    """The plans that keep some decisions, and what is known of them."""

    prices: Array  # the next to try
    centre: Array  # of their box: the best so far
    width: float = 0  # of that box, to each side
    bound: float = 0
    plans: list[Plan] = field(default_factory=list)
    opened: frozenset[int] = frozenset()
    closed: frozenset[int] = frozenset()
    barred: tuple[tuple[int, int], ...] = ()  # a store, and a warehouse that may not supply it
    tied: tuple[tuple[int, int], ...] = ()  # a store, and the warehouse that must supply it

    def __lt__(self, other: "Node") -> bool:
        return self.bound < other.bound

    def priced(self, instance: Instance) -> Instance:
        """The instance without plants that its prices and decisions make."""
        priced = folded(instance, self.prices)
        cost, penalty = priced.supply_cost, priced.penalty
        cost.flags.writeable = True  # it was made just now
        for store, warehouse in self.barred:
            cost[store, warehouse] = np.inf
        for store, warehouse in self.tied:
            cost[store, np.arange(instance.num_warehouses) != warehouse] = np.inf
            if penalty is not None:
                penalty = np.where(np.arange(len(penalty)) == store, np.inf, penalty)
        return unchecked_copy(
            priced,
            supply_cost=cost,
            penalty=penalty,
            must_open=instance.must_open | self.opened,
            must_close=instance.must_close | self.closed,
        )

    def children(self, instance: Instance, shares: Array, conflicts: Conflicts) -> list["Node"]:
        """Two that both rule out this mixture of its plans; none if that is a plan itself."""
        mixed = [plan for plan, share in zip(self.plans, shares, strict=True) if share]
        openness = (shares[:, None] * [plan.opened for plan in self.plans]).sum(axis=0)
        doubt = np.minimum(openness, 1 - openness)
        if doubt.max() > UNDECIDED:
            stake = instance.fixed_cost + 1e-3 * mixed[0].cost / mixed[0].opened.sum().clip(1)
            chosen = int(np.lexsort([doubt, doubt * stake])[-1])
            having, lacking = ([p for p in self.plans if p.opened[chosen] == b] for b in (1, 0))
            return [
                replace(self, opened=self.opened | {chosen}, plans=having),
                replace(self, closed=self.closed | {chosen}, plans=lacking),
            ]
        if instance.rules.single_source and (arc := _split(instance, mixed)):
            using = [plan for plan in self.plans if _uses(plan.solution, *arc)]
            return [replace(self, tied=(*self.tied, arc), plans=using), self._barring(*arc)]
        stores, warehouses = used_arcs(mixed)
        for warehouse in np.unique(warehouses).tolist():
            supplied = stores[warehouses == warehouse].astype(np.int32)
            if clash := conflicts.first_clash(supplied):
                return [self._barring(int(supplied[each]), warehouse) for each in clash]
        return []

    def _barring(self, store: int, warehouse: int) -> "Node":
        plans = [plan for plan in self.plans if not _uses(plan.solution, store, warehouse)]
        return replace(self, barred=(*self.barred, (store, warehouse)), plans=plans)


def used_arcs(plans: Sequence[Plan]) -> Array:
    """The stores and the warehouses of the arcs that any of them uses."""
    arcs = [np.stack([plan.solution.stores, plan.solution.warehouses]) for plan in plans]
    return np.unique(np.hstack(arcs), axis=1)


def _uses(solution: Solution, store: int, warehouse: int) -> bool:
    return bool(((solution.stores == store) & (solution.warehouses == warehouse)).any())


def _split(instance: Instance, plans: Sequence[Plan]) -> tuple[int, int] | None:
    """An arc of the largest store that the plans do not all supply alike."""
    suppliers = np.full((len(plans), instance.num_stores), -1)
    for row, plan in zip(suppliers, plans, strict=True):
        row[plan.solution.stores] = plan.solution.warehouses
    stakes = instance.demand * (suppliers != suppliers[0]).any(axis=0)
    store = int(stakes.argmax())
    return (store, int(suppliers[:, store].max())) if stakes[store] else None
