"""Checking the sites' coordinates, and saying where they may not be what they are taken for."""

import numpy as np

from wlp.errors import InputError, note
from wlp.model.distance import distances
from wlp.support.arguments import Describe, numeric_array
from wlp.support.arrays import Array
from wlp.support.numerals import show_number
from wlp.support.readonly import frozen

REMOTE_KM = 300  # from every other site; the nearest land to 0, 0 is twice as far
MIN_OTHER_SITES = 3  # that show how large a plane map is
MIN_OFFSET = 0.75  # extents: how far from 0 a region lies along an axis, if that is in degrees


def checked_points(
    values: object, count: int, noun: str, describe: Describe, geographic: bool
) -> Array | None:
    if values is None:
        return None
    points = numeric_array(values, f"{noun}_coordinates", 2)
    if points.shape != (count, 2) or not np.isfinite(points).all():
        raise InputError(f"{noun}_coordinates: expected two finite numbers for each of {count}")
    return frozen(_on_the_globe(points, noun, describe) if geographic else points, np.float64)


def _on_the_globe(points: Array, noun: str, describe: Describe) -> Array:
    for axis, name, least, most in (0, "longitude", -180, 360), (1, "latitude", -90, 90):
        for site in np.flatnonzero((points[:, axis] < least) | (points[:, axis] > most))[:1]:
            raise InputError(
                f"{name} of {describe(site)}: found {show_number(points[site, axis])}, expected "
                f"degrees from {least} to {-least}; a site has its longitude first, then latitude"
            )
    beyond = points[:, 0] > 180
    for site in np.flatnonzero(beyond)[:1]:
        note(
            f"{noun} longitudes run past 180, so they were read as from 0 to 360: that of "
            f"{describe(site)} is {show_number(points[site, 0] - 360)}"
        )
    return np.asarray(points - np.outer(beyond, (360, 0)))


def note_lone_origin(points: Array, describe: Describe, geographic: bool) -> None:
    """An address that was not found often ends up at 0, 0."""
    at_origin = np.flatnonzero(~points.any(axis=1))
    others = np.delete(points, at_origin, axis=0)
    if not len(at_origin) or len(others) < (1 if geographic else MIN_OTHER_SITES):
        return
    nearest = distances(np.zeros((1, 2)), others, geographic=geographic).min()
    if nearest > (REMOTE_KM if geographic else np.hypot(*np.ptp(others, axis=0))):
        more = f" and {len(at_origin) - 1} more" * (len(at_origin) > 1)
        note(
            f"found {describe(at_origin[0])}{more} at 0, 0, far from all other sites; "
            "are coordinates missing?"
        )


def note_degrees(points: Array) -> None:
    """Plane coordinates mostly start near 0, or are too large for degrees, or whole."""
    placed = points[points.any(axis=1)]
    if not len(placed) or 2 * np.count_nonzero(placed % 1) <= placed.size:
        return
    low, high, largest = placed.min(axis=0), placed.max(axis=0), np.abs(placed).max(axis=0)
    is_region = (np.maximum(low, -high) > MIN_OFFSET * (high - low)).any()
    is_worldwide = low.min() < -90 and high.max() > 90
    if largest.max() <= 180 and largest.min() <= 90 and (is_region or is_worldwide):
        note(
            "the coordinates look like longitude and latitude, but were taken as x and y on a "
            "plane; for distances in km, head their columns so, or call the fields WarehouseLonLat "
            "and StoreLonLat, or make the Instance geographic"
        )
