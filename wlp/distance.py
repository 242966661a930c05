"""Distances from coordinates."""

import numpy as np

from wlp.checks import Array, row_blocks
from wlp.instance import Instance
from wlp.solution import Solution

EARTH_RADIUS_KM = 6371.0088


def distances(stores: Array, warehouses: Array, *, geographic: bool) -> Array:
    """Straight-line distances, a row per store; great-circle kilometres if `geographic`."""
    result = np.empty((len(stores), len(warehouses)))
    for rows in row_blocks(*result.shape):
        result[rows] = _between(stores[rows, None], warehouses, geographic)
    return result


def shipment_lengths(instance: Instance, solution: Solution) -> Array:
    """The distance of each shipment. The instance must have coordinates."""
    origins, destinations = instance.warehouse_coordinates, instance.store_coordinates
    assert origins is not None and destinations is not None
    return _between(
        destinations[solution.stores], origins[solution.warehouses], instance.geographic
    )


def _between(first: Array, second: Array, geographic: bool) -> Array:
    if geographic:
        first, second = np.radians(first), np.radians(second)
    east, north = (first[..., axis] - second[..., axis] for axis in (0, 1))
    if not geographic:
        return np.asarray(np.sqrt(east * east + north * north))
    narrowing = np.cos(first[..., 1]) * np.cos(second[..., 1])
    haversine = np.sin(north / 2) ** 2 + narrowing * np.sin(east / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))
