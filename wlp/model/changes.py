"""What a plan changes, compared with the one in use."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from wlp.model.instance import Instance
from wlp.model.shipments import receipts, unmet
from wlp.model.solution import Solution
from wlp.model.validation import Validation, validate
from wlp.support.numerals import show_number
from wlp.support.readonly import unchecked_copy
from wlp.support.wording import counted


@dataclass(frozen=True)
class Changes:
    before: Validation
    saving: float | None  # in real costs; None if the plan in use cannot be costed in full
    why_no_saving: str | None
    opened: list[str]
    closed: list[str]
    moved: list[tuple[str, str, str]]  # a store, and its suppliers before and after

    @property
    def cost_before(self) -> float:
        return real_cost(self.before)


def as_in_use(instance: Instance) -> Instance:
    """The baseline pays only for the warehouses that it uses, whatever must open from now on."""
    rules, none = replace(instance.rules, min_open=None), frozenset[int]()
    limits = tuple(each._replace(least=0) for each in instance.limits)
    return unchecked_copy(instance, must_open=none, must_close=none, rules=rules, limits=limits)


def changes(instance: Instance, baseline: Solution, solution: Solution) -> Changes:
    before, after = validate(as_in_use(instance), baseline), validate(instance, solution)
    was, now = set(before.open_warehouses), set(after.open_warehouses)
    old, new = _suppliers(baseline), _suppliers(solution)
    obstacle = why_uncosted(instance, baseline, before, "the plan in use")
    obstacle = obstacle or why_uncosted(instance, solution, after, "this plan")

    def listed(shipments: dict[int, float]) -> str:
        names = [
            instance.warehouse_label(warehouse) + f" ({show_number(goods)})" * (len(shipments) > 1)
            for warehouse, goods in shipments.items()
        ]
        return "; ".join(names) or "none"

    return Changes(
        before,
        None if obstacle else round(real_cost(before) - real_cost(after), 9),
        obstacle,
        [instance.full_label(warehouse) for warehouse in sorted(now - was)],
        [instance.full_label(warehouse) for warehouse in sorted(was - now)],
        [
            (instance.store_label(store), listed(old[store]), listed(new[store]))
            for store in range(instance.num_stores)
            if old[store].keys() != new[store].keys()
        ],
    )


def why_uncosted(instance: Instance, plan: Solution, verdict: Validation, name: str) -> str | None:
    """Why the plan's cost is not that of meeting this demand, if so. `name` is for the message."""
    supplied = np.round(receipts(instance, plan) + unmet(instance, plan), instance.decimals)
    if len(stores := np.flatnonzero(supplied != instance.demand)):
        store = int(stores[0])
        return (
            f"{name} does not ship what {counted(len(stores), 'store[|s] need[s|]')} "
            f"({instance.store_label(store)} gets {show_number(supplied[store])} of "
            f"{show_number(instance.demand[store])})"
        )
    if len(lanes := np.flatnonzero(np.isinf(instance.supply_cost[plan.stores, plan.warehouses]))):
        store, warehouse = int(plan.stores[lanes[0]]), int(plan.warehouses[lanes[0]])
        return (
            f"{name} uses {counted(len(lanes), 'lane')} without a cost "
            f"({instance.warehouse_label(warehouse)} to {instance.store_label(store)})"
        )
    if verdict.inbound and verdict.inbound.shortfalls:
        return f"the plants cannot supply all that {name} ships"
    if plan._lacks_shipments and verdict.unmet_demand:
        return f"{name} has shipments from warehouses that the data lack"
    return None


def real_cost(verdict: Validation) -> float:
    """Without the surcharge, which nobody pays."""
    return verdict.cost - (verdict.service.surcharge if verdict.service else 0)


def _suppliers(solution: Solution) -> dict[int, dict[int, float]]:
    suppliers: dict[int, dict[int, float]] = defaultdict(dict)
    for store, warehouse, quantity in solution:
        suppliers[store][warehouse] = quantity
    return suppliers
