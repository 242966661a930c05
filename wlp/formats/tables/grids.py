"""Finding a grid of costs in a table, and which way round it lies."""

import re
from typing import NamedTuple

from wlp.formats.tables.cells import Names, heading
from wlp.formats.tables.roles import Headings
from wlp.formats.tables.sheet import HEADER_ROWS, Sheet

# What a corner cell may call the rows, beside the headings of stores and warehouses.
ROW_WORDS = {
    "warehouse": ("from", "origin", "source", "supplier", "depot", "plant", "dc", "facilities"),
    "store": ("to", "destination", "client", "shop", "market"),
}


class Grid(NamedTuple):
    top: int  # the row that names the columns
    side: int  # the column that names the rows
    down: str  # what the rows are: "store" or "warehouse"
    is_assumed: bool = False  # whether the other way round would fit as well


def find_grid(sheet: Sheet, headings: Headings, names: dict[str, Names]) -> Grid | None:
    """The names tell which way round it lies, or else its corner. Stores down is the default."""
    fits = {}
    for down, across in ("store", "warehouse"), ("warehouse", "store"):
        if corner := _corner(sheet, headings, names[down], names[across]):
            top, side = corner
            labels = [sheet.name(top, c) for c in range(len(sheet.rows[top])) if c != side]
            rows = [sheet.name(row, side) for row in sheet.filled_rows(top + 1)]
            known = sum(map(names[across].resembles, labels))
            fits[Grid(top, side, down)] = (
                known + sum(map(names[down].resembles, rows)),
                _rows_called(sheet.name(top, side), headings) == down,
                known == len(names[across]),
            )
    if not fits:
        return None
    best = max(fits, key=fits.__getitem__)
    return best._replace(is_assumed=list(fits.values()).count(fits[best]) > 1)


def other_side(across: str, headings: Headings) -> str:
    """The corner cell for a grid whose columns are called so; empty if that does not tell."""
    return {"store": "warehouse", "warehouse": "store", None: ""}[_rows_called(across, headings)]


def _corner(sheet: Sheet, headings: Headings, down: Names, across: Names) -> tuple[int, int] | None:
    """The first row with names from `across`, and the column with those from `down`."""
    for row, cells in enumerate(sheet.rows[:HEADER_ROWS]):
        others = [c for c in range(len(cells)) if not across.resembles(sheet.name(row, c))]
        if len(others) in (0, len(cells)):
            continue
        below = list(sheet.filled_rows(row + 1))
        named = {c: sum(down.resembles(sheet.name(r, c)) for r in below) for c in others}
        column = max(others, key=named.__getitem__)
        corner = sheet.name(row, column)
        if (below and not named[column]) or (corner in down and not _rows_called(corner, headings)):
            break
        return row, column
    return None


def _rows_called(corner: str, headings: Headings) -> str | None:
    """What the corner's first telling word stands for: in `from/to`, the rows are `from`."""
    meanings = {
        spelling: role
        for role, words in ROW_WORDS.items()
        for word in filter(None, map(heading, (*words, *headings.of(role))))
        for spelling in (word, f"{word}s", f"{word}id")
    }
    words = [corner, *re.split(r"[/\\|]", corner)[:1], *re.findall(r"[A-Z]?[a-z]+|[A-Z]+", corner)]
    return next(filter(None, (meanings.get(heading(word)) for word in words)), None)
