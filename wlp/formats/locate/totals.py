"""Rows that sum up the others."""

import math

import numpy as np

from wlp.errors import InputError, shorten
from wlp.formats.decode.numbers import Numbers
from wlp.formats.decode.sheet import Sheet
from wlp.formats.words import TOTAL
from wlp.support.arrays import Array
from wlp.support.doubts import Doubt

MIN_OTHERS = 3  # rows, for a sum without the name of one to be more than chance


def without_totals(
    sheet: Sheet, rows: list[int], side: int, numbers: Numbers, column: int, role: str
) -> list[int]:
    """The rows, less a first or last one that is named as a total, or not at all, and adds up."""
    for row in (rows[-1], rows[0]) if len(rows) > 2 else ():
        name, others = sheet.name(row, side), [other for other in rows if other != row]
        if name and not TOTAL.fullmatch(name):
            continue
        try:
            (total,), parts = (
                numbers.column([row], column, "number"),
                numbers.column(others, column, role),
            )
        except InputError:
            continue  # the reading proper will name the cell
        if math.isclose(total, parts.sum(), rel_tol=1e-9):
            return others
    return rows


def doubtful_totals(
    title: str, names: list[str], demand: Array, lanes: Array, only_named: bool
) -> list[Doubt]:
    """A first or last store that looks like a total, and has no lanes but sums of the others'.

    With `only_named`, a sum counts as chance unless the store is called a total.
    """
    doubts = []
    for store, others in ((0, slice(1, None)), (-1, slice(-1))) if len(names) > 2 else ():
        is_sum = math.isclose(demand[store], demand[others].sum(), rel_tol=1e-9)
        is_telling = is_sum and len(names) > MIN_OTHERS and not names[store].isdecimal()
        if not ((is_telling and not only_named) or TOTAL.fullmatch(names[store])):
            continue
        own = np.isfinite(lanes[store])
        sums = lanes[others].sum(axis=0, where=np.isfinite(lanes[others]))
        if not own.any() or (sums[own].any() and np.allclose(lanes[store, own], sums[own])):
            why = "has the sum of all other demands" if is_sum else "is not the sum of the others"
            doubts.append(
                Doubt(
                    f"{title}: {shorten(names[store])} {why}, and has no lanes of its own",
                    ("if it is a row of totals: delete it",),
                    key=names[store],
                    as_written="if it is a store",
                )
            )
    return doubts
