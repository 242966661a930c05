"""Checking the sites' coordinates, and saying where they may not be what they are taken for."""

import numpy as np

from wlp.errors import InputError
from wlp.model.distance import distances
from wlp.support.arguments import Describe, numeric_array
from wlp.support.arrays import Array, first_true
from wlp.support.doubts import Doubt
from wlp.support.numerals import show_number
from wlp.support.readonly import frozen
from wlp.support.wording import either

PLANE = "plane"  # the key that accepts coordinates as x and y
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
        if (site := first_true((points[:, axis] < least) | (points[:, axis] > most))) is not None:
            raise InputError(
                f"{name} of {describe(site)}: found {show_number(points[site, axis])}, expected "
                f"degrees from {least} to {-least}; a site has its longitude first, then latitude"
            )
    beyond = points[:, 0] > 180
    return np.asarray(points - np.outer(beyond, (360, 0)))


def doubts_of_coordinates(
    points: Array, describe: Describe, geographic: bool | None
) -> list[Doubt]:
    """`geographic` is None unless the user has said what kind they are."""
    doubts = []
    if lost := _lost_at_the_origin(points, bool(geographic)):
        more = f" and {len(lost) - 1} more" if len(lost) > 1 else ""
        doubts.append(
            Doubt(
                f"found {describe(lost[0])}{more} at 0, 0, far from all other sites",
                ("if the coordinates are missing: fill them in",),
                key="0,0",
                as_written="if they are right",
            )
        )
    if geographic is None and _look_like_degrees(points):
        way = "name the fields WarehouseLonLat and StoreLonLat" + either("", ", or geographic=True")
        doubts.append(
            Doubt(
                "the coordinates are given as x and y, but look like longitude and latitude",
                (f"if they are degrees: {way}",),
                key=PLANE,
                as_written="if they are on a plane",
            )
        )
    return doubts


def _lost_at_the_origin(points: Array, geographic: bool) -> list[int]:
    """An address that was not found often ends up at 0, 0."""
    at_origin = np.flatnonzero(~points.any(axis=1))
    others = np.delete(points, at_origin, axis=0)
    if not len(at_origin) or len(others) < (1 if geographic else MIN_OTHER_SITES):
        return []
    nearest = distances(np.zeros((1, 2)), others, geographic=geographic).min()
    is_remote = nearest > (REMOTE_KM if geographic else np.hypot(*np.ptp(others, axis=0)))
    return at_origin.tolist() if is_remote else []


def _look_like_degrees(points: Array) -> bool:
    """Plane coordinates mostly start near 0, or are too large for degrees, or whole."""
    placed = points[points.any(axis=1)]
    if not len(placed) or 2 * np.count_nonzero(placed % 1) <= placed.size:
        return False
    low, high, largest = placed.min(axis=0), placed.max(axis=0), np.abs(placed).max(axis=0)
    is_region = (np.maximum(low, -high) > MIN_OFFSET * (high - low)).any()
    is_worldwide = low.min() < -90 and high.max() > 90
    return bool(largest.max() <= 180 and largest.min() <= 90 and (is_region or is_worldwide))
