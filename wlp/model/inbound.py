"""A plan's inbound flow: the cheapest way for the plants to supply what its warehouses ship."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from wlp.model.goods import from_grains, in_grains
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.shipments import loads
from wlp.model.solution import Solution
from wlp.model.transport import cheapest_flow
from wlp.model.what_if import inbound_lines
from wlp.support.arrays import Array
from wlp.support.numerals import show_number, tidy
from wlp.support.tables import Row, Table

STAGES = ("production_cost", "inbound_cost", "handling_cost", "outbound_cost")


@dataclass(frozen=True)
class Inbound:
    """What the plants ship, and the four parts of a plan's supply cost.

    Attributes:
        shipments: 0-based (plant, warehouse, quantity) triples.
        plant_loads: What each plant makes.
        production_cost: Of making that.
        inbound_cost: Of the shipments from plants to warehouses.
        handling_cost: At the warehouses.
        outbound_cost: Of the shipments from warehouses to stores.
        shortfalls: (warehouse, quantity) pairs for what no plant can supply; each is a violation.
    """

    shipments: tuple[tuple[int, int, float], ...]
    plant_loads: tuple[float, ...]
    production_cost: float
    inbound_cost: float
    handling_cost: float
    outbound_cost: float
    shortfalls: tuple[tuple[int, float], ...] = ()

    @property
    def costs(self) -> dict[str, float]:
        """The four parts, by their names."""
        return {name: getattr(self, name) for name in STAGES}


def total(instance: Instance, costs: Iterable[float]) -> float:
    """An exact int where the instance's costs are whole."""
    return sum(costs) if instance.has_whole_costs else float(f"{math.fsum(costs):.15g}")


def plant_room(instance: Instance) -> Array:
    """The plants' capacities in grains, cut to the total demand."""
    assert instance.plants is not None
    return in_grains(instance.plants.capacity.clip(0, instance.demand.sum()), instance.decimals)


def inbound_of(instance: Instance, solution: Solution, shipping_cost: float) -> Inbound | None:
    """None without plants. `shipping_cost` is that of the plan's own shipments."""
    if (plants := instance.plants) is None:
        return None
    used = np.flatnonzero(load := loads(instance, solution))
    rows, sources, grains = cheapest_flow(
        plants.rates[used], plant_room(instance), in_grains(load[used], instance.decimals)
    )
    made = np.zeros(len(plants) + 1, np.int64)
    np.add.at(made, sources, grains)
    flows = zip(sources.tolist(), used[rows].tolist(), grains.tolist(), strict=True)
    listed = sorted((plant, w, from_grains(n, instance.decimals)) for plant, w, n in flows)
    shipments = tuple(each for each in listed if each[0] < len(plants))

    def cost(amounts: Iterable[tuple[float, float]]) -> float:
        kind = int if instance.has_whole_costs else float
        return total(instance, [quantity * kind(rate) for quantity, rate in amounts])

    rates = instance.included_handling
    handling = cost([] if rates is None else zip(load.tolist(), rates, strict=True))
    return Inbound(
        shipments,
        tuple(from_grains(made[:-1], instance.decimals).tolist()),
        cost((quantity, plants.unit_cost[plant]) for plant, _, quantity in shipments),
        cost((quantity, plants.inbound_cost[w, plant]) for plant, w, quantity in shipments),
        handling,
        total(instance, [shipping_cost, -handling]),
        tuple(each[1:] for each in listed[len(shipments) :]),
    )


def inbound_violations(instance: Instance, inbound: Inbound | None) -> Iterator[str]:
    for warehouse, quantity in inbound.shortfalls if inbound else ():
        yield (
            f"Violation: the plants cannot supply {show_number(quantity)} of the goods that "
            f"warehouse {instance.warehouse_label(warehouse)} ships"
        )


def inbound_tables(instance: Instance, inbound: Inbound | None) -> dict[str, Table]:
    """Each plant's load, and the inbound shipments; none without plants."""
    if (plants := instance.plants) is None or inbound is None:
        return {}
    made = zip(
        inbound.plant_loads, plants.capacity.tolist(), plants.unit_cost.tolist(), strict=True
    )
    loaded: list[Row] = [
        (plants.label(plant), load, most if most < UNLIMITED else None, tidy(load * rate))
        for plant, (load, most, rate) in enumerate(made)
    ]
    rate = plants.cost_per_distance
    lengths = plants.inbound_cost / rate if rate else inbound_lines(instance)
    header, shipped = ("plant", "warehouse", "quantity", "cost", "distance"), list[Row]()
    for plant, warehouse, quantity in inbound.shipments:
        cost = tidy(quantity * float(plants.inbound_cost[warehouse, plant]))
        row: Row = plants.label(plant), instance.warehouse_label(warehouse), quantity, cost
        shipped.append(
            row if lengths is None else (*row, round(float(lengths[warehouse, plant]), 6))
        )
    return {
        "plants": Table(("plant", "load", "capacity", "production_cost"), loaded),
        "inbound": Table(header[:-1] if lengths is None else header, shipped),
    }


def inbound_items(
    instance: Instance, inbound: Inbound | None
) -> Iterator[tuple[str, int, float, float]]:
    """Per inbound shipment: its source in words, its warehouse, its quantity and its whole rate."""
    if (plants := instance.plants) is not None and inbound is not None:
        rates, kind = plants.rates, int if instance.has_whole_costs else float
        for plant, warehouse, quantity in inbound.shipments:
            yield f"plant {plants.label(plant)}", warehouse, quantity, kind(rates[warehouse, plant])


def inbound_arcs(instance: Instance) -> tuple[Array, Array] | None:
    """Per warehouse and plant, the cost of a grain on arrival; and the grains each can make."""
    if instance.plants is None:
        return None
    return from_grains(instance.plants.rates, instance.decimals), plant_room(instance)
