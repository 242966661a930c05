"""The validator. It works from the original data and shares no logic with the search."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from wlp.model.costing import costs_of
from wlp.model.costs import Costs
from wlp.model.groups import Party
from wlp.model.inbound import Inbound, inbound_violations
from wlp.model.instance import Instance
from wlp.model.promises import promise_violations
from wlp.model.service import Service, service_of
from wlp.model.set_limits import limit_violations
from wlp.model.shipments import check_fits, loads, receipts, shipment_lengths, unmet
from wlp.model.solution import Solution
from wlp.support.arrays import row_blocks
from wlp.support.numerals import show_beyond, show_number


@dataclass(frozen=True)
class Validation:
    """The verdict on a plan.

    Attributes:
        cost: The sum of the supply, opening and penalty costs, and of what rules charge.
        supply_cost: Of all shipments, and of any inbound flow.
        opening_cost: Of the open warehouses.
        open_warehouses: The indexes of those that ship, or that locks and rules keep open.
        violations: A sentence for each rule that it breaks.
        penalty_cost: Of the demand that is not met.
        unmet_demand: Its quantity, over all stores that have a penalty.
        inbound: What feeds the warehouses, and the parts of the supply cost; None if nothing does.
        service: How much demand comes from nearby; None without a `service_distance`.
        costs: All the cost's `lines`, each with a `key` and an `amount`.
    """

    cost: float
    supply_cost: float
    opening_cost: float
    open_warehouses: tuple[int, ...]
    violations: tuple[str, ...]
    penalty_cost: float = 0
    unmet_demand: float = 0
    inbound: Inbound | None = None
    service: Service | None = None
    costs: Costs = field(kw_only=True, repr=False)

    @property
    def feasible(self) -> bool:
        return not self.violations


def validate(instance: Instance, solution: Solution) -> Validation:
    """Cost a plan and check it. Costs are exact ints where the instance's are whole."""
    check_fits(instance, solution)
    costs, opened, inbound = costs_of(instance, solution)
    violations = (
        *_demand_violations(instance, solution),
        *_warehouse_violations(instance, solution),
        *_conflict_violations(instance, solution),
        *_group_violations(instance, solution),
        *_lane_violations(instance, solution),
        *_tie_violations(instance, solution),
        *limit_violations(instance._restrictions.nesting(), opened),
        *_rule_violations(instance, solution),
        *promise_violations(instance, solution, opened),
        *inbound_violations(instance, inbound),
    )
    amounts = costs.amounts()
    return Validation(
        costs.total,
        amounts["supply_cost"],
        amounts["opening_cost"],
        tuple(opened),
        violations,
        amounts.get("penalty_cost", 0),
        round(unmet(instance, solution).sum().item(), instance.decimals),
        inbound,
        service_of(instance, solution, costs),
        costs=costs,
    )


def _demand_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    received = receipts(instance, solution)
    for store in np.flatnonzero(received != instance.demand).tolist():
        may_lack = instance.penalty is not None and instance.penalty[store] < math.inf
        may_lack = may_lack and received[store] < instance.demand[store]
        if not may_lack or (instance.rules.single_source and received[store]):
            yield (
                f"Violation: store {instance.store_label(store)} receives "
                f"{show_number(received[store])} goods, but its demand is "
                f"{show_number(instance.demand[store])}"
            ) + (", and a single source serves all of it or none" if may_lack else "")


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
    starts = np.searchsorted(solution.stores, np.arange(instance.num_stores + 1))

    @functools.cache
    def suppliers(store: int) -> set[int]:
        return set(solution.warehouses[starts[store] : starts[store + 1]].tolist())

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
            for warehouse in suppliers(first) & suppliers(second):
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
    parties = {party for rule in instance.incompatible_groups for party in rule}
    for store, warehouse, _ in solution:
        if store in parties:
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
            if clash := next((pair for pair in pairs if pair[0] != pair[1]), None):
                one, other = clash
                yield (
                    f"Violation: warehouse {instance.warehouse_label(warehouse)} supplies "
                    f"incompatible stores {describe(first, one)} and {describe(second, other)}"
                )


def _lane_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    missing = np.isinf(instance._lanes.costs(solution.stores, solution.warehouses))
    for store, warehouse in zip(
        solution.stores[missing].tolist(), solution.warehouses[missing].tolist(), strict=True
    ):
        yield (
            f"Violation: warehouse {instance.warehouse_label(warehouse)} supplies store "
            f"{instance.store_label(store)}, but there is no such lane"
        )


def _tie_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    if not instance.suppliers:
        return
    for store, warehouse, _ in solution:
        site = instance.sites and instance.sites[warehouse]
        if (tied := instance.suppliers[store]) not in (None, warehouse, site):
            assert tied is not None
            supplier = instance._catalogue.supplier(tied)
            yield (
                f"Violation: warehouse {instance.warehouse_label(warehouse)} supplies store "
                f"{instance.store_label(store)}, which is tied to {supplier}"
            )


def _rule_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    rules = instance.rules
    counts = np.bincount(solution.stores) * rules.single_source
    for store in np.flatnonzero(counts > 1).tolist():
        yield (
            f"Violation: store {instance.store_label(store)} has {counts[store]} suppliers, "
            "but needs a single source"
        )
    if rules.max_distance is not None:
        lengths = shipment_lengths(instance, solution)
        for (store, warehouse, _), length in zip(solution, lengths.tolist(), strict=True):
            if length > rules.reach:
                far = "an unknown distance"
                far = show_beyond(length, rules.max_distance) if length < math.inf else far
                yield (
                    f"Violation: warehouse {instance.warehouse_label(warehouse)} supplies store "
                    f"{instance.store_label(store)} over {far}, but the limit is "
                    f"{show_number(rules.max_distance)}"
                )
