"""Telling which classical layout a file has."""

import numpy as np

from wlp.formats.account import Account
from wlp.formats.classic.layouts import LAYOUTS, Arrays
from wlp.support.arrays import Array, is_whole
from wlp.support.doubts import Doubt
from wlp.support.wording import option


def recognise(
    values: Array, line_ends: Array, counts: tuple[int, int], account: Account
) -> str | None:
    """The layout's name; None if none has as many numbers. Where several fit, that is open."""
    readings = {
        name: layout.split(values, counts)
        for name, layout in LAYOUTS.items()
        if layout.row_ends(counts)[-1] == len(values)
    }
    lined_up = [name for name in readings if _lines_fit(name, line_ends, counts)]
    if "orlib" in lined_up and _demands_stand_alone(line_ends, counts):
        return "orlib"
    # Only its length speaks for a layout, and a file of another may have been cut to that.
    may_be_cut = not lined_up and "orlib" not in readings
    if len(set(np.diff(line_ends[:-1], prepend=0).tolist())) <= 1:
        lined_up = []  # lines of one length tell nothing
    fitting = lined_up or list(readings)
    # A fault in the only layout that fits is reported as such, by the reader.
    for is_fit in _is_sound, _is_plausible:
        fitting = [name for name in fitting if is_fit(readings[name])] or fitting
    if len(fitting) > 1 or (fitting and may_be_cut):
        found = "the lines do not show the file's layout"
        if may_be_cut:
            expected = LAYOUTS["orlib"].row_ends(counts)[-1] + 2
            found += f": found {len(values) + 2} numbers, expected {expected} for OR-Library's"
        ways = (f"if it is {LAYOUTS[name].title}'s: {option('layout', name)}" for name in fitting)
        account.open_points.append(Doubt(found, tuple(ways)))
    return fitting[0] if fitting else None


def _lines_fit(name: str, line_ends: Array, counts: tuple[int, int]) -> bool:
    row_ends = LAYOUTS[name].row_ends(counts)
    if line_ends[0] < min(row_ends[0], np.median(np.diff(line_ends, prepend=0))):
        return False  # a row that is broken fills its first line
    # The published files of Avella and Boccia break their rows of costs anywhere.
    return bool(np.isin(row_ends[:3] if name == "avella-boccia" else row_ends, line_ends).all())


def _demands_stand_alone(line_ends: Array, counts: tuple[int, int]) -> bool:
    """OR-Library's own look: two numbers a warehouse, and a line for each demand."""
    demand_ends = LAYOUTS["orlib"].row_ends(counts)[counts[0] - 1 : -1] + 1
    return bool(line_ends[0] == 2 and np.isin(demand_ends, line_ends).all())


def _is_sound(reading: Arrays) -> bool:
    return is_whole(reading.demand) and is_whole(reading.capacity)


def _is_plausible(reading: Arrays) -> bool:
    return bool(reading.demand.all() and reading.capacity.sum() >= reading.demand.sum())
