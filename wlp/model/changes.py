"""What a plan changes, compared with the one in use."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wlp.errors import InputError
from wlp.model.evaluation import Evaluation
from wlp.model.instance import Instance
from wlp.model.shipments import receipts, unmet
from wlp.model.solution import Solution
from wlp.model.validation import Validation, validate
from wlp.support.numerals import show_number
from wlp.support.wording import counted


class SiteChanges(NamedTuple):
    """By warehouses. A site that is open before and after neither opens nor closes."""

    opened: list[int]
    closed: list[int]
    resized: list[tuple[int, int]]  # the size before, and the size after


def site_changes(
    instance: Instance, before: Collection[int], after: Collection[int]
) -> SiteChanges:
    site, real = instance._catalogue.site_numbers, set(instance._catalogue.counted)
    gone, new = sorted(real & (set(before) - set(after))), sorted(real & (set(after) - set(before)))
    had, has = {site[w]: w for w in sorted(before)}, {site[w] for w in after}
    return SiteChanges(
        [w for w in new if site[w] not in had],
        [w for w in gone if site[w] not in has],
        [(had[site[w]], w) for w in new if site[w] in had],
    )


@dataclass(frozen=True)
class Changes:
    before: Evaluation
    after: Evaluation
    saving: float | None  # in real costs; None if the plan in use cannot be costed in full
    why_no_saving: str | None
    opened: list[str]
    closed: list[str]
    resized: list[tuple[str, str, str]]  # a site, and its size before and after
    moved: list[tuple[str, str, str]]  # a store, and its suppliers likewise
    # By key: what better assignment among today's warehouses saves, and what other sites add.
    saving_parts: dict[str, float]

    def compared(self) -> list[tuple[str, float | None, float, float | None]]:
        """Each figure's key, its value before and after, and the change."""
        rows: list[tuple[str, float | None, float, float | None]] = []
        for key, now in self.after.figures.items():
            if self.why_no_saving and key in self.after.money_keys:
                rows.append((key, None, now, None))
            elif (then := self.before.figures.get(key)) is not None:
                rows.append((key, then, now, round(now - then, 9)))
        return rows


def as_in_use(instance: Instance) -> Instance:
    """The baseline pays only for the warehouses that it uses, whatever must open from now on."""
    limits = (each._replace(least=0) for each in instance.limits)
    return instance._loosened("min_open", limits=limits, unlocked=True)


def changes(
    instance: Instance, baseline: Solution, solution: Solution, reassigned: Solution | None = None
) -> Changes:
    """`reassigned` is the best plan that is known from the baseline's own warehouses."""
    before, after = Evaluation(as_in_use(instance), baseline), Evaluation(instance, solution)
    sites = site_changes(instance, before.verdict.open_warehouses, after.verdict.open_warehouses)
    old, new = _suppliers(baseline), _suppliers(solution)
    obstacle = why_uncosted(instance, baseline, before.verdict, "the plan in use")
    obstacle = obstacle or why_uncosted(instance, solution, after.verdict, "this plan")
    label, site = instance.warehouse_label, instance._catalogue.site_numbers

    def listed(shipments: dict[int, float]) -> str:
        if len(shipments) < 2:
            return "".join(map(label, shipments)) or "none"
        return "; ".join(f"{label(w)} ({show_number(goods)})" for w, goods in shipments.items())

    return Changes(
        before,
        after,
        None if obstacle else round(before.verdict.costs.real - after.verdict.costs.real, 9),
        obstacle,
        list(map(instance.full_label, sites.opened)),
        list(map(instance.full_label, sites.closed)),
        [(instance._catalogue.site_label(b), label(a), label(b)) for a, b in sites.resized],
        [
            (instance.store_label(store), listed(old[store]), listed(new[store]))
            for store in range(instance.num_stores)
            if {site[w] for w in old[store]} != {site[w] for w in new[store]}
        ],
        {} if obstacle or reassigned is None else _saving_parts(before, reassigned, after),
    )


def _saving_parts(before: Evaluation, reassigned: Solution, after: Evaluation) -> dict[str, float]:
    kept = before.verdict.open_warehouses
    today = before.instance._loosened("max_open", limits=()).restrict(open=kept)
    between = validate(today, reassigned)
    if set(between.open_warehouses).intersection(today._catalogue.counted) - set(kept):
        raise InputError("reassigned: it uses warehouses that the baseline does not")
    if after.verdict.open_warehouses == between.open_warehouses:
        between = after.verdict
    then, middle, now = (each.costs.real for each in (before.verdict, between, after.verdict))
    return {
        "saving_by_assignment": round(then - middle, 9),
        "saving_by_sites": round(middle - now, 9),
    }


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
    if len(lanes := np.flatnonzero(np.isinf(instance._lanes.costs(plan.stores, plan.warehouses)))):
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


def _suppliers(solution: Solution) -> dict[int, dict[int, float]]:
    suppliers: dict[int, dict[int, float]] = defaultdict(dict)
    for store, warehouse, quantity in solution:
        suppliers[store][warehouse] = quantity
    return suppliers
