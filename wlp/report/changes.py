"""What a plan changes, compared with the one in use."""

from collections import defaultdict
from dataclasses import dataclass, replace

from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.model.validation import Validation, validate
from wlp.support.numerals import show_number
from wlp.support.readonly import unchecked_copy


@dataclass(frozen=True)
class Changes:
    before: Validation
    saving: float
    opened: list[str]
    closed: list[str]
    moved: list[tuple[str, str, str]]  # a store, and its suppliers before and after


def changes(instance: Instance, baseline: Solution, solution: Solution) -> Changes:
    """The baseline pays only for the warehouses that it uses, whatever must open from now on."""
    rules = replace(instance.rules, min_open=None)
    limits, none = tuple(each._replace(least=0) for each in instance.limits), frozenset[int]()
    unlocked = unchecked_copy(instance, must_open=none, must_close=none, rules=rules, limits=limits)
    before, after = validate(unlocked, baseline), validate(instance, solution)
    was, now = set(before.open_warehouses), set(after.open_warehouses)
    old, new = _suppliers(baseline), _suppliers(solution)

    def listed(shipments: dict[int, float]) -> str:
        names = [
            instance.warehouse_label(warehouse) + f" ({show_number(goods)})" * (len(shipments) > 1)
            for warehouse, goods in shipments.items()
        ]
        return "; ".join(names) or "none"

    return Changes(
        before,
        round(before.cost - after.cost, 9),
        [instance.full_label(warehouse) for warehouse in sorted(now - was)],
        [instance.full_label(warehouse) for warehouse in sorted(was - now)],
        [
            (instance.store_label(store), listed(old[store]), listed(new[store]))
            for store in range(instance.num_stores)
            if old[store].keys() != new[store].keys()
        ],
    )


def _suppliers(solution: Solution) -> dict[int, dict[int, float]]:
    suppliers: dict[int, dict[int, float]] = defaultdict(dict)
    for store, warehouse, quantity in solution:
        suppliers[store][warehouse] = quantity
    return suppliers
