"""The validator. It works from the original data and shares no logic with the search."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wlp.model.groups import Party
from wlp.model.inbound import Inbound, inbound_of, total
from wlp.model.instance import Instance
from wlp.model.result import Result
from wlp.model.service import Service, service_of
from wlp.model.set_limits import made_up
from wlp.model.shipments import check_fits, loads, receipts, shipment_lengths, unmet
from wlp.model.solution import Solution
from wlp.support.arrays import row_blocks
from wlp.support.numerals import show_beyond, show_number


@dataclass(frozen=True)
class Validation:
    """The verdict on a solution.

    Attributes:
        cost: The sum of the supply, opening and penalty costs, and of any surcharge.
        supply_cost: Of all shipments; with plants, also of making the goods and bringing them in.
        opening_cost: Of the open warehouses.
        open_warehouses: The indexes of those that ship, or that locks and rules keep open.
        violations: A sentence for each rule that it breaks.
        penalty_cost: Of the demand that is not met.
        unmet_demand: Its quantity, over all stores that have a penalty.
        inbound: What the plants ship, and the parts of the supply cost; None without plants.
        service: How much demand comes from nearby; None without a `service_distance`.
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

    @property
    def feasible(self) -> bool:
        return not self.violations


def validate(instance: Instance, solution: Solution) -> Validation:
    """Cost a solution and check it. Costs are exact ints where the instance's are whole."""
    check_fits(instance, solution)
    opened, inbound, service, supply, opening, penalty = _costs(instance, solution)
    violations = (
        *_demand_violations(instance, solution),
        *_warehouse_violations(instance, solution),
        *_conflict_violations(instance, solution),
        *_group_violations(instance, solution),
        *_lane_violations(instance, solution),
        *_tie_violations(instance, solution),
        *_limit_violations(instance, set(opened)),
        *_rule_violations(instance, solution),
        *_inbound_violations(instance, inbound),
    )
    cost = total(instance, (supply, opening, penalty, service.surcharge if service else 0))
    lacking = round(unmet(instance, solution).sum().item(), instance.decimals)
    return Validation(
        cost, supply, opening, tuple(opened), violations, penalty, lacking, inbound, service
    )


def open_warehouses(instance: Instance, solution: Solution) -> list[int]:
    """Those that ship or must stay open, and the cheapest others where these are too few."""
    opened = {*solution.warehouses.tolist(), *instance.must_open}
    if instance.rules.min_open or instance.limits:
        opened = made_up(instance._nesting(), opened, instance.must_close, instance.fixed_cost)
    return sorted(opened)


def total_cost(instance: Instance, solution: Solution) -> float:
    """The cost alone, without any checks. It is infinite if the plants cannot supply the plan."""
    _, inbound, service, *parts = _costs(instance, solution)
    parts.append(service.surcharge if service else 0)
    return math.inf if inbound and inbound.shortfalls else total(instance, parts)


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


def warehouse_totals(instance: Instance, solution: Solution) -> tuple[list[int], list[float]]:
    """Per warehouse, how many stores it supplies, and its share of the plan's supply cost."""
    stores, supply = [0] * instance.num_warehouses, list[float]([0] * instance.num_warehouses)
    costs = shipment_costs(instance, solution)
    for (_, warehouse, _), cost in zip(solution, costs, strict=True):
        stores[warehouse] += 1
        supply[warehouse] += cost
    if (plants := instance.plants) and (inbound := inbound_of(instance, solution, sum(costs))):
        rates = plants.rates
        for plant, warehouse, quantity in inbound.shipments:
            supply[warehouse] += total(instance, [quantity * rates[warehouse, plant].item()])
    return stores, supply


def shortfalls(instance: Instance, solution: Solution) -> list[tuple[int, float, float]]:
    """Each store whose demand is not met, with the quantity and its penalty per unit."""
    if instance.penalty is None:
        return []
    stores = np.flatnonzero(lacking := unmet(instance, solution))
    rates = instance.penalty[stores].astype(np.int64 if instance.has_whole_costs else float)
    return list(zip(stores.tolist(), lacking[stores].tolist(), rates.tolist(), strict=True))


def itemise(instance: Instance, solution: Solution, verdict: Validation) -> Iterator[str]:
    """The lines of the competition's validator."""
    so_far: float = 0
    plants = instance.plants
    for (store, warehouse, quantity), unit in zip(
        solution, unit_costs(instance, solution), strict=True
    ):
        so_far, goods = so_far + quantity * unit, show_number(quantity)
        yield (
            f"Moving {goods} goods from warehouse {instance.warehouse_label(warehouse)} "
            f"to store {instance.store_label(store)}, cost {goods}x{show_number(unit)} = "
            f"{show_number(quantity * unit)} ({show_number(so_far)})"
        )
    for plant, warehouse, quantity in verdict.inbound.shipments if verdict.inbound else ():
        assert plants is not None
        unit = float(plants.inbound_cost[warehouse, plant] + plants.unit_cost[plant])
        so_far, goods = so_far + quantity * unit, show_number(quantity)
        yield (
            f"Making and moving {goods} goods from plant {plants.label(plant)} to warehouse "
            f"{instance.warehouse_label(warehouse)}, cost {goods}x{show_number(unit)} = "
            f"{show_number(quantity * unit)} ({show_number(so_far)})"
        )
    for warehouse in verdict.open_warehouses:
        cost = instance.fixed_cost[warehouse].item()
        so_far += cost
        yield (
            f"Opening warehouse {instance.warehouse_label(warehouse)}, "
            f"cost {show_number(cost)} ({show_number(so_far)})"
        )
    for store, quantity, unit in shortfalls(instance, solution):
        so_far, goods = so_far + quantity * unit, show_number(quantity)
        yield (
            f"Leaving {goods} goods unmet at store {instance.store_label(store)}, cost "
            f"{goods}x{show_number(unit)} = {show_number(quantity * unit)} ({show_number(so_far)})"
        )
    if (service := verdict.service) and service.surcharge:
        goods, rate = show_number(service.late_demand), show_number(instance.rules.late_cost or 0)
        yield (
            f"Surcharge on {goods} goods from beyond the service distance, cost {goods}x{rate} = "
            f"{show_number(service.surcharge)} ({show_number(so_far + service.surcharge)})"
        )
    yield from verdict.violations
    yield f"Number of violations: {len(verdict.violations)}"
    yield cost_line(verdict)


def cost_line(costs: Validation | Result) -> str:
    """The validator's last line, which users' scripts parse."""
    parts = {"supply": costs.supply_cost, "opening": costs.opening_cost}
    parts |= {"penalty": costs.penalty_cost} if costs.unmet_demand else {}
    split = " + ".join(f"{show_number(cost or 0)} ({name} cost)" for name, cost in parts.items())
    if costs.service and costs.service.surcharge:
        split += f" + {show_number(costs.service.surcharge)} (surcharge)"
    return f"Cost: {show_number(costs.cost or 0)} = {split}"


def _costs(
    instance: Instance, solution: Solution
) -> tuple[list[int], Inbound | None, Service | None, float, float, float]:
    """Open warehouses, inbound flow, service, and the costs of supply, opening and penalties."""
    opened = open_warehouses(instance, solution)
    parts = (
        shipment_costs(instance, solution),
        instance.fixed_cost[opened].tolist(),
        [quantity * unit for _, quantity, unit in shortfalls(instance, solution)],
    )
    supply, opening, penalty = (total(instance, costs) for costs in parts)
    if inbound := inbound_of(instance, solution, supply):
        supply = total(instance, [supply, inbound.production_cost, inbound.inbound_cost])
    return opened, inbound, service_of(instance, solution), supply, opening, penalty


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
            ) + ", and a single source serves all of it or none" * bool(may_lack)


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


def _tie_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    if not instance.suppliers:
        return
    for store, warehouse, _ in solution:
        site = instance.sites and instance.sites[warehouse]
        if (tied := instance.suppliers[store]) not in (None, warehouse, site):
            assert tied is not None
            yield (
                f"Violation: warehouse {instance.warehouse_label(warehouse)} supplies store "
                f"{instance.store_label(store)}, which is tied to {instance._supplier(tied)}"
            )


def _limit_violations(instance: Instance, opened: set[int]) -> Iterator[str]:
    for members, least, most, title in instance._nesting().sets:
        count = len(opened.intersection(members))
        if most is not None and count > most:
            yield f"Violation: {count} warehouses{title} are open, but at most {most} may be"
        if count < least:
            yield f"Violation: {count} warehouses{title} can be open, but at least {least} must be"


def _inbound_violations(instance: Instance, inbound: Inbound | None) -> Iterator[str]:
    for warehouse, quantity in inbound.shortfalls if inbound else ():
        yield (
            f"Violation: the plants cannot supply {show_number(quantity)} of the goods that "
            f"warehouse {instance.warehouse_label(warehouse)} ships"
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
