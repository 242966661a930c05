"""The arcs that an instance's rules leave."""

import numpy as np

from wlp.model.distance import distances
from wlp.model.instance import Instance
from wlp.support.arrays import Array, row_blocks


def usable_costs(instance: Instance, warehouses: slice = slice(None)) -> Array:
    """The supply costs of these warehouses; infinite where a rule bars the arc."""
    rules, given = instance.rules, instance.supply_cost[:, warehouses]
    if not rules.single_source and rules.max_distance is None:
        return given
    cost = given
    for rows in row_blocks(*cost.shape):
        barred = (instance.demand[rows, None] > instance.capacity[warehouses]) & rules.single_source
        if rules.max_distance is not None:
            barred |= arc_lengths(instance, rows, warehouses) > rules.reach
        if barred.any():
            cost = given.astype(float, order="C") if cost is given else cost
            cost[rows][barred] = np.inf
    return cost


def arc_lengths(instance: Instance, stores: slice, warehouses: slice = slice(None)) -> Array:
    origins, destinations = instance.warehouse_coordinates, instance.store_coordinates
    assert origins is not None and destinations is not None
    return distances(destinations[stores], origins[warehouses], geographic=instance.geographic)
