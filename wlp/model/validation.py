"""The validator. It works from the original data and shares no logic with the search."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from wlp.model.goods import from_grains, in_grains
from wlp.model.groups import Party
from wlp.model.instance import Instance
from wlp.model.solution import Solution, check_fits, loads, shipment_lengths
from wlp.support.arrays import row_blocks
from wlp.support.numerals import show_beyond, show_number


@dataclass(frozen=True)
class Validation:
    """The verdict on a solution.

    Attributes:
        cost: The sum of the next two.
        supply_cost: Of all shipments.
        opening_cost: Of the open warehouses.
        open_warehouses: The indexes of those that ship, or must stay open.
        violations: A sentence for each rule that it breaks.
    """

    cost: float
    supply_cost: float
    opening_cost: float
    open_warehouses: tuple[int, ...]
    violations: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


def validate(instance: Instance, solution: Solution) -> Validation:
    """Cost a solution and check it. Costs are exact ints where the instance's are whole.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
    """
    check_fits(instance, solution)
    opened, supply, opening = _costs(instance, solution)
    violations = (
        *_demand_violations(instance, solution),
        *_warehouse_violations(instance, solution),
        *_conflict_violations(instance, solution),
        *_group_violations(instance, solution),
        *_lane_violations(instance, solution),
        *_rule_violations(instance, solution, len(opened)),
    )
    cost = _total(instance, (supply, opening))
    return Validation(cost, supply, opening, tuple(opened), violations)


def total_cost(instance: Instance, solution: Solution) -> float:
    """The cost alone, without any checks."""
    return _total(instance, _costs(instance, solution)[1:])


def unit_costs(instance: Instance, solution: Solution) -> list[float]:
    """The cost per unit of each shipment. A missing lane is a violation, and costs nothing."""
    costs = instance.supply_cost[solution.stores, solution.warehouses]
    costs = np.where(np.isinf(costs), 0, costs)
    listed: list[float] = costs.astype(np.int64 if instance.has_whole_costs else float).tolist()
    return listed


def shipment_costs(instance: Instance, solution: Solution) -> list[float]:
    """The cost of each shipment."""
    quantities = solution.quantities.tolist()
    return [q * cost for q, cost in zip(quantities, unit_costs(instance, solution), strict=True)]


def itemise(instance: Instance, solution: Solution, verdict: Validation) -> Iterator[str]:
    """The lines of the competition's validator."""
    total: float = 0
    for (store, warehouse, quantity), unit in zip(
        solution, unit_costs(instance, solution), strict=True
    ):
        total, goods = total + quantity * unit, show_number(quantity)
        yield (
            f"Moving {goods} goods from warehouse {instance.warehouse_label(warehouse)} "
            f"to store {instance.store_label(store)}, cost {goods}x{show_number(unit)} = "
            f"{show_number(quantity * unit)} ({show_number(total)})"
        )
    for warehouse in verdict.open_warehouses:
        cost = instance.fixed_cost[warehouse].item()
        total += cost
        yield (
            f"Opening warehouse {instance.warehouse_label(warehouse)}, "
            f"cost {show_number(cost)} ({show_number(total)})"
        )
    yield from verdict.violations
    yield f"Number of violations: {len(verdict.violations)}"
    yield cost_line(verdict.cost, verdict.supply_cost, verdict.opening_cost)


def cost_line(cost: float, supply_cost: float, opening_cost: float) -> str:
    """The validator's last line, which users' scripts parse."""
    return (
        f"Cost: {show_number(cost)} = {show_number(supply_cost)} (supply cost) + "
        f"{show_number(opening_cost)} (opening cost)"
    )


def _costs(instance: Instance, solution: Solution) -> tuple[list[int], float, float]:
    """The open warehouses, the supply cost and the opening cost."""
    opened = sorted({*solution.warehouses.tolist(), *instance.must_open})
    supply = _total(instance, shipment_costs(instance, solution))
    return opened, supply, _total(instance, instance.fixed_cost[opened].tolist())


def _total(instance: Instance, costs: Iterable[float]) -> float:
    return sum(costs) if instance.has_whole_costs else float(f"{math.fsum(costs):.15g}")


def _demand_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    received = np.zeros(instance.num_stores, np.int64)
    np.add.at(received, solution.stores, in_grains(solution.quantities, instance.decimals))
    received = from_grains(received, instance.decimals)
    for store in np.flatnonzero(received != instance.demand).tolist():
        yield (
            f"Violation: store {instance.store_label(store)} receives "
            f"{show_number(received[store])} goods, but its demand is "
            f"{show_number(instance.demand[store])}"
        )


def _warehouse_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    load = loads(instance, solution)
    for warehouse in np.flatnonzero(load).tolist():
        name, capacity = instance.warehouse_label(warehouse), instance.capacity[warehouse]
        ships = f"Violation: warehouse {name} ships {show_number(load[warehouse])} goods"
        if load[warehouse] > capacity:
            yield f"{ships}, but its capacity is {show_number(capacity)}"
        if warehouse in instance.must_close:
            yield f"{ships}, but must stay closed"


def _conflict_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    suppliers = defaultdict(set)
    for store, warehouse, _ in solution:
        suppliers[store].add(warehouse)
    # Millions of pairs are sifted at once by two signatures of each store's suppliers.
    signatures = np.zeros((2, instance.num_stores), np.int64)
    for signature, bits in zip(signatures, np.divmod(solution.warehouses, 63), strict=True):
        np.bitwise_or.at(signature, solution.stores, 1 << bits % 63)
    clashes = set()
    for rows in row_blocks(len(instance.incompatible_pairs), 8):
        pairs = instance.incompatible_pairs[rows]
        for signature in signatures[::-1]:
            pairs = pairs[np.flatnonzero(signature.take(pairs[:, 0]) & signature.take(pairs[:, 1]))]
        for first, second in pairs.tolist():
            for warehouse in suppliers[first] & suppliers[second]:
                clashes.add((warehouse, min(first, second), max(first, second)))
    for warehouse, first, second in sorted(clashes):
        yield (
            f"Violation: warehouse {instance.warehouse_label(warehouse)} supplies incompatible "
            f"stores {instance.store_label(first)} and {instance.store_label(second)}"
        )


def _group_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    """One per rule and warehouse, however many pairs of stores that stands for."""
    if not instance.incompatible_groups:
        return
    supplied: dict[Party | None, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for store, warehouse, _ in solution:
        supplied[store][warehouse].append(store)
        if instance.store_groups:
            supplied[instance.store_groups[store]][warehouse].append(store)

    def describe(party: Party, store: int) -> str:
        return instance.store_label(store) + (f" (group {party})" if party != store else "")

    for first, second in instance.incompatible_groups:
        for warehouse in sorted(supplied[first].keys() & supplied[second].keys()):
            pairs = itertools.product(
                supplied[first][warehouse][:2], supplied[second][warehouse][:2]
            )
            for one, other in [pair for pair in pairs if pair[0] != pair[1]][:1]:
                yield (
                    f"Violation: warehouse {instance.warehouse_label(warehouse)} supplies "
                    f"incompatible stores {describe(first, one)} and {describe(second, other)}"
                )


def _lane_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    missing = np.isinf(instance.supply_cost[solution.stores, solution.warehouses])
    for store, warehouse in zip(
        solution.stores[missing].tolist(), solution.warehouses[missing].tolist(), strict=True
    ):
        yield (
            f"Violation: warehouse {instance.warehouse_label(warehouse)} supplies store "
            f"{instance.store_label(store)}, but there is no such lane"
        )


def _rule_violations(instance: Instance, solution: Solution, opened: int) -> Iterator[str]:
    rules = instance.rules
    if rules.max_open is not None and opened > rules.max_open:
        yield f"Violation: {opened} warehouses are open, but at most {rules.max_open} may be"
    for store, count in Counter(solution.stores.tolist() if rules.single_source else ()).items():
        if count > 1:
            yield (
                f"Violation: store {instance.store_label(store)} has {count} suppliers, "
                "but needs a single source"
            )
    if rules.max_distance is not None:
        lengths = shipment_lengths(instance, solution)
        for (store, warehouse, _), length in zip(solution, lengths.tolist(), strict=True):
            if length > rules.reach:
                yield (
                    f"Violation: warehouse {instance.warehouse_label(warehouse)} supplies store "
                    f"{instance.store_label(store)} over {show_beyond(length, rules.max_distance)}"
                    f", but the limit is {show_number(rules.max_distance)}"
                )
