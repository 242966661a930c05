"""Distances from coordinates."""

import numpy as np

from wlp.support.arrays import Array, row_blocks

EARTH_RADIUS_KM = 6371.0088
IN_CACHE = 100  # times smaller than usual are the blocks, so that their temporaries stay there


def distances(stores: Array, warehouses: Array, *, geographic: bool) -> Array:
    """Straight-line distances, a row per store; great-circle kilometres if `geographic`."""
    result = np.empty((len(stores), len(warehouses)))
    warehouses = np.asfortranarray(warehouses)
    for rows in row_blocks(len(stores), IN_CACHE * len(warehouses)):
        result[rows] = between(stores[rows, None], warehouses, geographic)
    return result


def between(first: Array, second: Array, geographic: bool) -> Array:
    """The distances of points, pair by pair."""
    if geographic:
        first, second = np.radians(first), np.radians(second)
    east, north = (first[..., axis] - second[..., axis] for axis in (0, 1))
    if not geographic:
        return np.asarray(np.sqrt(east * east + north * north))
    narrowing = np.cos(first[..., 1]) * np.cos(second[..., 1])
    haversine = np.sin(north / 2) ** 2 + narrowing * np.sin(east / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))
