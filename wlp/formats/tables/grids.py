"""Finding a grid of costs in a table, and which way round it lies."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from wlp.errors import note
from wlp.formats.tables.cells import Names, heading
from wlp.formats.tables.roles import DIRECTIONS, ENDS, Headings
from wlp.formats.tables.sheet import HEADER_ROWS, Sheet

OTHER = {"store": "warehouse", "warehouse": "store"}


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
                rows_called(sheet.name(top, side), headings) == down,
                known == len(names[across]),
            )
    if not fits:
        return None
    best = max(fits, key=fits.__getitem__)
    return best._replace(is_assumed=list(fits.values()).count(fits[best]) > 1)


def note_stores_down(title: str) -> None:
    note(
        f"{title} was read with the stores down the side and the warehouses across; write 'store' "
        "in its corner to confirm that, or 'warehouse' if its rows are those"
    )


def other_side(across: str, headings: Headings) -> str:
    """The corner cell for a grid whose columns are called so; empty if that does not tell."""
    return OTHER.get(rows_called(across, headings) or "", "")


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
        if (below and not named[column]) or (corner in down and not rows_called(corner, headings)):
            break
        return row, column
    return None


def rows_called(corner: str, headings: Headings) -> str | None:
    """What a corner says that the rows are: its first word for a role, or else for a direction.

    In `from \\ to store` and in `km to store`, the role's word is that of the columns.
    """
    roles = {role: (*ENDS[role], *headings.of(role)) for role in ENDS}
    roles["warehouse"] += ("facilities",)
    if re.search(r"(?i)\b(across|columns?)\b", corner):
        return None
    rows, *columns = re.split(r"(?i)([/\\|]|(?<=\S)\s+to\s)", corner, maxsplit=1)
    if named := _meaning(rows, roles):
        return named
    across = _meaning("".join(columns), roles)
    if across and (heading(columns[0]) == "to" or _meaning(rows, DIRECTIONS)):
        return OTHER[across]
    return _meaning(corner, roles) or _meaning(corner, DIRECTIONS)


def _meaning(text: str, words: Mapping[str, Iterable[str]]) -> str | None:
    """The role of the whole text, or else of its first word that has one."""
    meanings = {
        spelling: role
        for role in words
        for word in filter(None, map(heading, words[role]))
        for spelling in (word, f"{word}s", f"{word}id")
    }
    parts = [text, *re.findall(r"[A-Z]?[a-z]+|[A-Z]+", text)]
    return next(filter(None, (meanings.get(heading(part)) for part in parts)), None)
