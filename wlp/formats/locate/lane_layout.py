"""How a table of lanes is laid out: a row per lane, or a grid."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from wlp.formats.account import Account
from wlp.formats.decode.cells import as_name
from wlp.formats.decode.numbers import looks_numeric, mostly_numeric
from wlp.formats.decode.sheet import HEADER_ROWS, Sheet
from wlp.formats.locate.header import Header, find_header, labels_at, with_units
from wlp.formats.locate.layouts import lacking, refuse_side_by_side
from wlp.formats.request import Request
from wlp.formats.words import ENDS, FROM, REQUIRED, TO, heading
from wlp.model.names import Names
from wlp.support.wording import option

ORIGIN, DESTINATION = "origin", "destination"
OTHER_END = {ORIGIN: DESTINATION, DESTINATION: ORIGIN}


class Stage(NamedTuple):
    """The lanes from warehouses to stores, or from plants to warehouses."""

    table: str  # costs, distances or inbound
    origins: Names
    destinations: Names
    # The plants, or for inbound lanes the stores. The same table may have their lanes.
    feeders: Names | None = None

    @property
    def nouns(self) -> dict[str, str]:
        return dict(zip((DESTINATION, ORIGIN), REQUIRED[self.table], strict=False))

    def knows(self, name: str) -> bool:
        return any(names is not None and names.resembles(name) for names in self[1:])


class LongTable(NamedTuple):
    header: Header
    ends: dict[str, int]  # the column of the origins, and that of the destinations
    values: dict[str, int]  # those of the costs and of the distances, as far as there are any


class Grid(NamedTuple):
    header: Header
    side: int  # the column that names the rows
    rows: str | None  # which end its corner says that they are


def long_table(sheet: Sheet, table: str, request: Request) -> LongTable | None:
    header, found = _long_header(sheet, table, request)
    destination, origin, _ = REQUIRED[table]
    values = {role: column for role, column in found.items() if role not in (origin, destination)}
    if not (values and origin in found and destination in found):
        return None
    refuse_side_by_side(header)
    values = {"distance" if role == "distance" else "cost": c for role, c in values.items()}
    return LongTable(header, {ORIGIN: found[origin], DESTINATION: found[destination]}, values)


def _long_header(sheet: Sheet, table: str, request: Request) -> tuple[Header, dict[str, int]]:
    required = {role: request.headings(role, table) for role in REQUIRED[table]}
    optional = {"distance": request.headings("distance", "distances")}
    header = find_header(sheet, required, optional)
    return header, header.match(optional | required)


def find_grid(sheet: Sheet, stage: Stage, request: Request) -> Grid | None:
    """Its header is the first row with names, and its side the column with most."""
    for row in range(min(HEADER_ROWS, len(sheet.rows))):
        cells = sheet.rows[row]
        names = [c for c in range(len(cells)) if stage.knows(sheet.name(row, c))]
        if not names or (names == [0] and len(sheet.rows) > row + 1 and not any(cells[1:])):
            continue
        header = labels_at(sheet, row)
        corners = [
            column
            for column, text in enumerate(header.headings)
            if (column not in names or rows_called(text, stage.table, request))
            and not looks_numeric(text)
        ]
        named = {
            c: sum(stage.knows(as_name(cell)) for cell in sheet.filled_cells(c, header.first))
            for c in corners
        }
        side = max(corners, key=named.__getitem__, default=None)
        if side is None or (not named[side] and any(True for _ in sheet.filled_rows(header.first))):
            return None
        header = with_units(header, side)
        return Grid(header, side, end_of_rows(header, side, stage.table, request))
    return None


def end_of_rows(header: Header, side: int, table: str, request: Request) -> str | None:
    """By the grid's corner, or else by a label beside its rows or over its columns."""
    beside = [cell for column in range(side) for cell in header.column(column).cells[:2]]
    for text in header.column(side).heading, *(beside if len(beside) == 1 else ()):
        if end := rows_called(as_name(text), table, request):
            return end
    over = next(filter(None, header.above[side + 1 :]), "")
    return OTHER_END.get(rows_called(over, table, request) or "")


def rows_called(corner: str, table: str, request: Request) -> str | None:
    """Which end a corner says that the rows are: by its first word for a role, or for a direction.

    In `from \\ to store` and in `km to store`, the role's word is that of the columns.
    """
    destination, origin, _ = REQUIRED[table]
    nouns = {
        DESTINATION: (*ENDS[destination], *request.headings(destination)),
        ORIGIN: (*ENDS.get(origin, ()), *request.headings(origin)),
    }
    directions = {ORIGIN: FROM, DESTINATION: TO}
    if re.search(r"(?i)\b(across|columns?)\b", corner):
        return None
    rows, *columns = re.split(r"(?i)([/\\|]|(?<=\S)\s+to\s)", corner, maxsplit=1)
    if named := _meaning(rows, nouns):
        return named
    across = _meaning("".join(columns), nouns)
    if across and (heading(columns[0]) == "to" or _meaning(rows, directions)):
        return OTHER_END[across]
    return _meaning(corner, nouns) or _meaning(corner, directions)


def _meaning(text: str, words: Mapping[str, Iterable[str]]) -> str | None:
    """That of the whole text, or else of its first word that has one."""
    meanings = {
        spelling: end
        for end in words
        for word in filter(None, map(heading, words[end]))
        for spelling in (word, f"{word}s", f"{word}id")
    }
    parts = [text, *re.findall(r"[A-Z]?[a-z]+|[A-Z]+", text)]
    return next(filter(None, (meanings.get(heading(part)) for part in parts)), None)


def is_no_grid(sheet: Sheet, table: str, request: Request) -> bool:
    """Whether it has two columns of names, as far as that shows before the names are known."""
    columns = _long_header(sheet, table, request)[0].columns()
    return len(columns) > 1 and not any(mostly_numeric(column.cells) for column in columns[:2])


def enter_as_lacking(sheet: Sheet, table: str, request: Request, account: Account) -> None:
    header, found = _long_header(sheet, table, request)
    entry, (destination, origin, _) = header.entered(account, table), REQUIRED[table]
    for role, position in found.items():
        entry.use(position, role)
    ways = [
        f"or make it a grid, with {origin} names across the top and {destination} names down the "
        "side"
    ]
    if table not in request.tables and not sheet.is_frame:
        ways.append(f"if it has no lanes: {option('ignore_tables', sheet.name_in_flags)}")
    missing = [role for role in REQUIRED[table] if role not in found]
    account.open_points.append(lacking(header, entry, missing, *ways))
