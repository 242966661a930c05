"""Telling which classical layout a file has."""

import math

import numpy as np

from wlp.errors import InputError, note
from wlp.formats.classic.layouts import LAYOUTS, Arrays, layout_choice
from wlp.support.arrays import Array, is_whole
from wlp.support.wording import option

CLEAR_CONTRAST = 4.0  # standard deviations
SAMPLE = 100_000  # costs


def recognise(values: Array, line_ends: Array, counts: tuple[int, int]) -> str | None:
    """The layout's name; None if none has as many numbers. Refuses where several may be meant."""
    readings = {
        name: layout.split(values, counts)
        for name, layout in LAYOUTS.items()
        if layout.row_ends(counts)[-1] == len(values)
    }
    if not readings:
        return None
    lined_up = [name for name in readings if _lines_fit(name, line_ends, counts)]
    if lined_up == ["orlib"] or ("orlib" in lined_up and _demands_stand_alone(line_ends, counts)):
        return "orlib"
    # A fault in the only layout that fits is reported as such, by the reader.
    fitting = [name for name in lined_up if _is_sound(readings[name])] or lined_up
    if "orlib" in readings and _passes_for_orlib(readings, fitting):
        note(
            "the lines do not show the file's layout; it was read as OR-Library's "
            f"(see {option('layout')})"
        )
        return "orlib"
    if len(fitting) > 1 and "orlib" not in fitting:
        # Where lines wrap evenly, the two counts could be either way round.
        fitting = [n for n in fitting if len(readings[n].capacity) < len(readings[n].demand)]
    if len(fitting) == 1 and fitting != ["orlib"]:
        title = LAYOUTS[fitting[0]].title
        note(f"the file was read in {title}'s layout ({option('layout', fitting[0])})")
        return fitting[0]
    if "orlib" in readings:
        raise InputError(f"the lines do not show which layout the file has; {layout_choice()}")
    return None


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


def _passes_for_orlib(readings: dict[str, Arrays], fitting: list[str]) -> bool:
    """Files without telling lines are OR-Library's, unless their numbers speak for another."""
    contrast = {name: _contrast(each) for name, each in readings.items() if _is_sound(each)}
    ours = contrast.pop("orlib", 0.0)
    if fitting and "orlib" not in fitting:
        return ours > max(CLEAR_CONTRAST, *(2 * contrast.get(name, 0) for name in fitting))
    rivals = [value for name, value in contrast.items() if _is_plausible(readings[name])]
    return max(rivals, default=0) <= max(CLEAR_CONTRAST, 1.5 * ours)


def _contrast(reading: Arrays) -> float:
    """How unlike the costs the demands are, by a rank-sum test. In a wrong layout they mix."""
    costs = np.sort(reading.cost[:: 1 + reading.cost.size // SAMPLE], axis=None)
    below = sum(np.searchsorted(costs, reading.demand, side).mean() for side in ("left", "right"))
    return abs(float(below) / len(costs) - 1) * math.sqrt(
        3 / (1 / len(costs) + 1 / len(reading.demand))
    )
