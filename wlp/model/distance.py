"""Distances from coordinates."""

import numpy as np

from wlp.support.arrays import Array, row_blocks

EARTH_RADIUS_KM = 6371.0088
KM_PER_MILE = 1.609344
IN_CACHE = 50  # times smaller than usual are the blocks, so that their temporaries stay there


def distances(stores: Array, warehouses: Array, *, geographic: bool) -> Array:
    """Straight-line distances, a row per store; great-circle kilometres if `geographic`."""
    result = np.empty((len(stores), len(warehouses)))
    destinations, origins = _axes(stores, geographic), _axes(warehouses, geographic)
    for rows in row_blocks(len(stores), IN_CACHE * len(warehouses)):
        result[rows] = _lengths([axis[rows, None] for axis in destinations], origins, geographic)
    return result


def between(first: Array, second: Array, geographic: bool) -> Array:
    """The distances of points, pair by pair."""
    return _lengths(_axes(first, geographic), _axes(second, geographic), geographic)


def _axes(points: Array, geographic: bool) -> list[Array]:
    """On the plane; or in space, on a globe of diameter 1, which leaves one arcsine per pair."""
    x, y = (np.array(points[..., axis], float) for axis in (0, 1))
    if not geographic:
        return [x, y]
    east, north = np.radians(x), np.radians(y)
    radius = np.cos(north) / 2
    return [radius * np.cos(east), radius * np.sin(east), np.sin(north) / 2]


def _lengths(first: list[Array], second: list[Array], geographic: bool) -> Array:
    chords = np.sqrt(sum(np.square(a - b) for a, b in zip(first, second, strict=True)))
    if not geographic:
        return np.asarray(chords)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords, 1)))
