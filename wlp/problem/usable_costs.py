"""The arcs that an instance's rules leave."""

import numpy as np

from wlp.model.distance import distances
from wlp.model.instance import Instance
from wlp.problem.budget import Budget
from wlp.support.arrays import Array, row_blocks


def usable_costs(
    instance: Instance, warehouses: slice = slice(None), budget: Budget | None = None
) -> Array:
    """The supply costs of these warehouses; infinite where a rule bars the arc.

    They are copied for that, unless the instance's owner has made them writeable.
    """
    rules, given = instance.rules, instance.supply_cost[:, warehouses]
    if not (rules.single_source or instance.suppliers) and rules.max_distance is None:
        return given
    cost, columns = given, np.arange(instance.num_warehouses)[warehouses]
    tied = np.array([-1 if each is None else each for each in instance.suppliers or ()])[:, None]
    for rows in (budget or Budget(0)).in_time(row_blocks(*cost.shape)):
        barred = (instance.demand[rows, None] > instance.capacity[warehouses]) & rules.single_source
        if rules.max_distance is not None:
            barred |= arc_lengths(instance, rows, warehouses) > rules.reach
        if instance.suppliers:
            barred |= (tied[rows] >= 0) & (tied[rows] != columns)
        if (barred & np.isfinite(cost[rows])).any():
            cost = cost if cost.flags.writeable else given.astype(float, order="C")
            cost[rows][barred] = np.inf
    return cost


def arc_lengths(instance: Instance, stores: slice, warehouses: slice = slice(None)) -> Array:
    if instance.distances is not None:
        return instance.distances[stores, warehouses]
    origins, destinations = instance.warehouse_coordinates, instance.store_coordinates
    assert origins is not None and destinations is not None
    return distances(destinations[stores], origins[warehouses], geographic=instance.geographic)
