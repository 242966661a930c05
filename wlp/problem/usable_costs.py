"""The arcs that an instance's rules leave."""

import numpy as np

from wlp.model.distance import distances
from wlp.model.instance import Instance
from wlp.model.set_limits import tie_codes
from wlp.problem.budget import Budget
from wlp.support.arrays import Array, row_blocks


def usable_costs(
    instance: Instance, warehouses: slice | Array = slice(None), budget: Budget | None = None
) -> Array:
    """The supply costs of these warehouses; infinite where a rule bars the arc.

    They are copied for that, unless the instance's owner has made them writeable.
    """
    rules, given = instance.rules, instance.supply_cost[:, warehouses]
    if not (rules.single_source or instance.suppliers) and rules.max_distance is None:
        return given
    cost, columns = given, np.arange(instance.num_warehouses)[warehouses]
    ties, sites = tie_codes(instance.suppliers, instance.sites, instance.num_warehouses)
    for rows in (budget or Budget(0)).in_time(row_blocks(*cost.shape)):
        barred = (instance.demand[rows, None] > instance.capacity[warehouses]) & rules.single_source
        if rules.max_distance is not None:
            barred |= arc_lengths(instance, rows, warehouses) > rules.reach
        if instance.suppliers:
            tied = ties[rows, None]
            barred |= (tied != 0) & (tied != columns + 1) & (tied != sites[columns])
        if (barred & np.isfinite(cost[rows])).any():
            cost = cost.astype(float, order="C", copy=not cost.flags.writeable)
            cost[rows][barred] = np.inf
    return cost


def arc_lengths(
    instance: Instance, stores: slice, warehouses: slice | Array = slice(None)
) -> Array:
    if instance.distances is not None:
        return instance.distances[stores, warehouses]
    origins, destinations = instance.warehouse_coordinates, instance.store_coordinates
    assert origins is not None and destinations is not None
    return distances(destinations[stores], origins[warehouses], geographic=instance.geographic)
