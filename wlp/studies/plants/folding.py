"""An instance without plants, in which each warehouse buys from its cheapest plant."""

import math

import numpy as np

from wlp.model.goods import from_grains
from wlp.model.inbound import plant_room
from wlp.model.instance import Instance
from wlp.support.arrays import Array
from wlp.support.readonly import unchecked_copy


def plant_capacity(instance: Instance) -> Array:
    """Cut to the total demand."""
    return np.asarray(from_grains(plant_room(instance), instance.decimals), float)


def may_bind(instance: Instance) -> bool:
    """Whether it has a plant that cannot meet all demand by itself."""
    return bool(instance.plants and (plant_capacity(instance) < instance.demand.sum()).any())


def plant_rates(instance: Instance) -> Array:
    """Per warehouse and plant, the cost of a unit on arrival; infinite if none can arrive."""
    assert instance.plants is not None
    return np.where(plant_room(instance) > 0, instance.plants.rates, np.inf)


def supply_rates(instance: Instance, prices: Array | float = 0) -> Array:
    """Per warehouse, the least of those with the prices added; 0 where it has no plant."""
    rates = (plant_rates(instance) + prices).min(axis=1)
    return np.where(rates < np.inf, rates, 0)


def dearest_rate(instance: Instance, warehouses: slice | list[int] = slice(None)) -> float:
    """No unit costs more, through these warehouses or unmet."""
    inbound = None if instance.plants is None else instance.plants.rates[warehouses]
    rates = instance.supply_cost[:, warehouses], inbound, instance.penalty
    return math.fsum(r.max(initial=0, where=np.isfinite(r)) for r in rates if r is not None)


def suppliable(instance: Instance) -> Array:
    """Per warehouse, its capacity, cut to that of the plants with a lane to it."""
    assert instance.plants is not None
    room = (np.isfinite(instance.plants.inbound_cost) * plant_room(instance)).sum(axis=1)
    return np.asarray(np.minimum(instance.capacity, from_grains(room, instance.decimals)))


def folded(instance: Instance, prices: Array | float = 0) -> Instance:
    """No plan costs more in it than its true cost plus the price of all the plants' capacity."""
    if instance.plants is None:
        return instance
    return unchecked_copy(
        instance,
        plants=None,
        capacity=suppliable(instance),
        supply_cost=instance.supply_cost + supply_rates(instance, prices),
        has_whole_costs=instance.has_whole_costs and not np.any(prices),
    )
