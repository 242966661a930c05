"""Supply costs from coordinates."""

import numpy as np

from wlp.checks import Array, row_blocks

EARTH_RADIUS_KM = 6371.0088


def distances(stores: Array, warehouses: Array, *, geographic: bool) -> Array:
    """Straight-line distances, a row per store; great-circle kilometres if `geographic`."""
    result = np.empty((len(stores), len(warehouses)))
    if geographic:
        stores, warehouses = np.radians(stores), np.radians(warehouses)
    for rows in row_blocks(*result.shape):
        east, north = (stores[rows, axis, None] - warehouses[:, axis] for axis in (0, 1))
        if geographic:
            narrowing = np.cos(stores[rows, 1, None]) * np.cos(warehouses[:, 1])
            haversine = np.sin(north / 2) ** 2 + narrowing * np.sin(east / 2) ** 2
            result[rows] = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
        else:
            result[rows] = np.sqrt(east * east + north * north)
    return result
