"""A plan's inbound flow: the cheapest way for the plants to supply what its warehouses ship."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wlp.model.goods import from_grains, in_grains
from wlp.model.instance import Instance
from wlp.model.shipments import loads
from wlp.model.solution import Solution
from wlp.model.transport import cheapest_flow
from wlp.support.arrays import Array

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
