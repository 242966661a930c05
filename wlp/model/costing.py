"""What a solution costs, from the original data."""

import math

import numpy as np

from wlp.model.charges import Charge, charges_under
from wlp.model.costs import CostLine, Costs
from wlp.model.inbound import Inbound, inbound_of, total
from wlp.model.instance import Instance
from wlp.model.making_up import made_up
from wlp.model.promises import promise_violations
from wlp.model.set_limits import limit_violations
from wlp.model.shipments import shipment_lengths, unmet
from wlp.model.solution import Solution
from wlp.support.arrays import Array


def costs_of(instance: Instance, solution: Solution) -> tuple[Costs, list[int], Inbound | None]:
    """With the open warehouses and the inbound flow that they are for."""
    opened = open_warehouses(instance, solution)
    supply = total(instance, shipment_costs(instance, solution))
    if inbound := inbound_of(instance, solution, supply):
        supply = total(instance, [supply, inbound.production_cost, inbound.inbound_cost])
    parts = inbound.costs if inbound else {}
    lines = [
        CostLine("supply_cost", supply),
        *(CostLine(key, amount, "supply_cost") for key, amount in parts.items()),
        CostLine("opening_cost", total(instance, instance.fixed_cost[opened].tolist())),
    ]
    if instance.penalty is not None:
        penalties = [quantity * unit for _, quantity, unit in shortfalls(instance, solution)]
        lines.append(CostLine("penalty_cost", total(instance, penalties)))
    for charge in charges_under(instance.rules):
        rates = _exact(instance, charge_rates(instance, solution, charge))
        amounts = (q * rate for q, rate in zip(solution.quantities.tolist(), rates, strict=True))
        lines.append(CostLine(charge.key, total(instance, amounts), is_paid=charge.is_paid))
    whole = total(instance, (line.amount for line in lines if line.part_of is None))
    return Costs(whole, tuple(lines)), opened, inbound


def total_cost(instance: Instance, solution: Solution) -> float:
    """It checks only the rules that are priced, and is infinite if one of those is broken."""
    costs, opened, inbound = costs_of(instance, solution)
    is_broken = (
        (inbound and inbound.shortfalls)
        or any(promise_violations(instance, solution, opened))
        or (
            _has_limits(instance)
            and any(limit_violations(instance._restrictions.nesting(), opened))
        )
    )
    return math.inf if is_broken else costs.total


def open_warehouses(instance: Instance, solution: Solution) -> list[int]:
    """Those that ship or must stay open, and the cheapest others where these are too few."""
    opened = {*solution.warehouses.tolist(), *instance.must_open}
    if _has_limits(instance):
        nesting = instance._restrictions.nesting()
        opened = made_up(nesting, opened, never_idle(instance), instance.fixed_cost)
    return sorted(opened)


def never_idle(instance: Instance) -> frozenset[int]:
    """The warehouses that may not be open unless they ship."""
    if instance.min_throughput is None:
        return instance.must_close
    return instance.must_close.union(np.flatnonzero(instance.min_throughput).tolist())


def _has_limits(instance: Instance) -> bool:
    return bool(instance.rules.min_open or instance.limits)


def unit_costs(instance: Instance, solution: Solution) -> list[float]:
    """The cost per unit of each shipment. A missing lane is a violation, and costs nothing."""
    costs = instance._lanes.costs(solution.stores, solution.warehouses)
    return _exact(instance, np.where(np.isinf(costs), 0, costs))


def charge_rates(instance: Instance, solution: Solution, charge: Charge) -> Array:
    """Likewise."""
    return charge.rates(instance.rules, shipment_lengths(instance, solution))


def shipment_costs(instance: Instance, solution: Solution) -> list[float]:
    """The cost of each shipment."""
    quantities = solution.quantities.tolist()
    return [q * cost for q, cost in zip(quantities, unit_costs(instance, solution), strict=True)]


def shortfalls(instance: Instance, solution: Solution) -> list[tuple[int, float, float]]:
    """Each store whose demand is not met, with the quantity and its penalty per unit."""
    if instance.penalty is None:
        return []
    stores = np.flatnonzero(lacking := unmet(instance, solution))
    rates = instance.penalty[stores].astype(np.int64 if instance.has_whole_costs else float)
    return list(zip(stores.tolist(), lacking[stores].tolist(), rates.tolist(), strict=True))


def _exact(instance: Instance, rates: Array) -> list[float]:
    listed: list[float] = rates.astype(np.int64 if instance.has_whole_costs else float).tolist()
    return listed
