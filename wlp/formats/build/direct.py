"""Direct lanes: a plant that has any is also a free warehouse, which only it feeds."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wlp.model.columns import arguments_of
from wlp.model.instance import Instance
from wlp.support.arrays import Array


def with_direct_lanes(instance: Instance, direct: Mapping[str, Array]) -> Instance:
    """`direct` has costs, distances or both, with a row per store and a column per plant."""
    plants, lanes = instance.plants, instance._lanes
    assert plants is not None and plants.names and instance.warehouse_names
    own = direct["distance" if lanes.matrix is None else "cost"]
    shipping = np.flatnonzero(np.isfinite(own).any(axis=0))
    count, changes = len(shipping), dict[str, Any]()
    for name in arguments_of("warehouse"):
        if isinstance(values := getattr(instance, name), np.ndarray):
            changes[name] = np.append(values, np.full(count, np.inf if name == "capacity" else 0))
        elif values is not None:
            changes[name] = [*values, *[None] * count]
    was_direct = [False] * instance.num_warehouses if instance.direct is None else instance.direct
    changes["direct"] = [*was_direct, *[True] * count]
    changes["warehouse_names"] = [*instance.warehouse_names, *(plants.names[p] for p in shipping)]
    own_lane = np.where(shipping[:, None] == np.arange(len(plants)), 0, np.inf)
    changes["plants"] = plants._replaced(inbound_cost=np.vstack([plants.inbound_cost, own_lane]))
    lengths = direct.get("distance", np.full(own.shape, np.inf))[:, shipping]
    if instance.warehouse_coordinates is not None:
        assert plants.coordinates is not None
        points = plants.coordinates[shipping]
        changes["warehouse_coordinates"] = np.vstack([instance.warehouse_coordinates, points])
    if lanes.table is not None:
        changes["distances"] = np.hstack([lanes.table, lengths])
    changes["supply_cost"] = None
    if lanes.matrix is not None:
        per_unit = own[:, shipping] / (1 if lanes.divisor is None else lanes.divisor[:, None])
        changes["supply_cost"] = np.hstack([lanes.matrix, per_unit])
    wider = instance.replace(**changes)
    return wider._with_lanes(replace(wider._lanes, divisor=lanes.divisor))
