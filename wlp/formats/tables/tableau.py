"""The textbook's single sheet: a grid whose further rows and columns describe its sites."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from wlp.errors import InputError, note, shorten
from wlp.formats.tables.cells import DASH, INFINITY, TOTAL, Cell, as_name, heading, looks_numeric
from wlp.formats.tables.choice import LANES, SITES
from wlp.formats.tables.files import Tables
from wlp.formats.tables.grids import OTHER, note_stores_down, rows_called
from wlp.formats.tables.options import TableOptions
from wlp.formats.tables.roles import ENDS, LAST_RESORTS, OF_STORES, OF_WAREHOUSES, OPTIONAL
from wlp.formats.tables.sheet import Rows, Sheet
from wlp.support.wording import option

MARGINS = {  # what their labels may say, beside the usual headings
    "capacity": re.compile(r"(.* )?capacit(y|ies)\b.*|(\w+ )?(supply|throughput|availab\w+)"),
    "fixed_cost": re.compile(r"(.* )?(fixed|opening|set ?up) (cost|charge)s?\b.*|(\w+ )?rent"),
    "demand": re.compile(r"(.* )?demands?\b.*|(\w+ )?(requirements?|required|orders)"),
}
PLACE_WORDS = {"name", "id", *LAST_RESORTS["places"]["store"]} - set(ENDS["warehouse"])


def with_sites_of_a_grid(given: Tables, options: TableOptions) -> dict[str, Sheet]:
    """The tables, with those that a grid stands for if no others list the sites."""
    tables = dict(given.sheets)
    present = [table for table in (*LANES, "places") if table in tables]
    if tables.keys() & set(SITES) or not present or "places" in present[1:]:
        return tables
    table, sheet = present[0], tables[present[0]]
    if (top := sheet.likeliest_header()) is None or sheet.find_header(_ends(options)):
        return tables
    grid = _Grid(sheet, top, options)
    kind = given.lone_as if table == "places" else table
    # Tables that are not read may be meant to list the sites.
    is_declared = bool(kind) and (not given.unread or kind in options.choice.given)
    if not grid.is_likely(is_declared, may_guess=table == "places"):
        return tables
    del tables[table]
    return tables | grid.tables(kind or LANES[options.rate is not None])


def _ends(options: TableOptions) -> dict[str, Sequence[str]]:
    return {role: options.headings.of(role, "costs") for role in OTHER}


class _Grid:
    def __init__(self, sheet: Sheet, top: int, options: TableOptions) -> None:
        self._sheet, self._top, self._options = sheet, top, options
        below, width = list(sheet.filled_rows(top + 1)), len(sheet.rows[top])
        self._side = next((c for c in range(width) if any(sheet.name(r, c) for r in below)), 0)
        self._corner = sheet.name(top, self._side)
        across = {c: sheet.cell(top, c) for c in range(self._side + 1, width)}
        self._down = {row: cells[self._side] for row, cells in self._rows(self._side + 1)}
        self._column_roles, self._row_roles = self._roles(across), self._roles(self._down)
        labels = {(top, column): label for column, label in across.items()}
        labels |= {(row, self._side): label for row, label in self._down.items()}
        self._totals = {
            (row, column): label
            for (row, column), label in labels.items()
            if TOTAL.fullmatch(str(label))
            and not (row in self._row_roles or column in self._column_roles)
        }
        self._columns = [
            column
            for column, name in across.items()
            if column not in self._column_roles
            and (top, column) not in self._totals
            and name != ""
            and _has_amounts([sheet.cell(row, column) for row in below])
        ]
        self._site_rows = [
            row
            for row in self._down
            if row not in self._row_roles and (row, self._side) not in self._totals
        ]
        self._is_square = not self._row_roles and {
            as_name(across[column]) for column in self._columns
        } == {as_name(self._down[row]) for row in self._site_rows}
        # What the margins say that the rows are.
        self._sides = {_side_of(role) for role in self._column_roles.values()} - {""}
        self._sides |= {OTHER[s] for s in map(_side_of, self._row_roles.values()) if s}

    def is_likely(self, is_declared: bool, may_guess: bool) -> bool:
        """A table of places with further numbers looks much the same, and goes first."""
        is_mixed = len(self._sides) > 1 and not self._is_square
        if is_mixed or not (self._columns and self._site_rows):
            return False
        sheet, headings = self._sheet, self._options.headings
        has_map = any(
            sheet.find_header({axis: headings.of(axis) for axis in axes})
            for axes in (("x", "y"), ("longitude", "latitude"))
        )
        is_rated = self._options.rate is not None
        if has_map and is_rated and not self._row_roles:
            return False
        is_headed = not self._corner or rows_called(self._corner, headings) is not None
        # A frame's first column of numbers has costs, unless its label says otherwise.
        if sheet.is_frame and not (is_headed or heading(self._corner) in PLACE_WORDS):  # noqa: SIM102
            if all(looks_numeric(self._down[row]) for row in self._site_rows):
                return False
        if self._row_roles or (self._is_square and (may_guess or is_declared)) or is_declared:
            return True
        is_list = heading(self._corner) in PLACE_WORDS or has_map
        return may_guess and not is_list and not (is_rated and (self._sides or not is_headed))

    def tables(self, kind: str) -> dict[str, Sheet]:
        sheet, side = self._sheet, self._side
        for cell, label in self._totals.items():
            note(f"{sheet.place(*cell)}: skipped {shorten(label)}, which is no site")
        others = [c for c in range(side + 1, len(sheet.rows[self._top])) if c not in self._columns]
        others = [column for column in others if (self._top, column) not in self._totals]
        kept, margins, wanted = {}, {}, set(self._site_rows)
        for row, cells in self._rows(len(sheet.rows[self._top])):
            if row in wanted:
                kept[row] = [cells[column] for column in (side, *others)]
            elif row in self._row_roles:
                margins[row] = cells
        header = sheet.rows[self._top]
        rows = [["name", *(self._heading(header[c]) for c in others)], *kept.values()]
        down = self._cut_out(rows, [self._top, *kept], [side, *others], "column")
        if self._is_square:
            return {"places": down, kind: self._lanes(self._corner)}
        called = next(iter(self._sides), None) or rows_called(self._corner, self._options.headings)
        if called is None:
            note_stores_down(sheet.title)
        called = called or "store"
        rows = [["name", *(self._heading(cells[side]) for cells in margins.values())]]
        rows += [[header[c], *(cells[c] for cells in margins.values())] for c in self._columns]
        across = self._cut_out(rows, [side, *self._columns], [self._top, *margins], "row")
        sites = {called: down, OTHER[called]: across}
        self._doubt_sites(sites)
        lanes = self._lanes(f"{called} ({self._corner})")
        return {f"{noun}s": table for noun, table in sites.items()} | {kind: lanes}

    def _doubt_sites(self, sites: dict[str, Sheet]) -> None:
        """A row or a column with a label that we do not know is taken for a site."""
        way_out = f"give {option('columns', {'ROLE': 'HEADING'})} for any that is no site"
        for noun, table in sites.items():
            wanted = table.match(0, {role: self._options.headings.of(role) for role in MARGINS})
            for row in range(1, len(table.rows) if wanted else 0):
                if not any(table.name(row, columns[0]) for columns in wanted.values()):
                    raise InputError(
                        f"{table.place(row, 0)}: {shorten(table.name(row, 0))} was taken for a "
                        f"{noun}, but has no {' or '.join(wanted)}; {way_out}, or delete it"
                    )
        if MARGINS.keys() - {*self._row_roles.values(), *self._column_roles.values()}:
            listed = (
                f"{len(table.rows) - 1:,} {noun}s, from {shorten(table.name(1, 0))} to "
                f"{shorten(table.name(-1, 0))}"
                for noun, table in sites.items()
            )
            note(f"{self._sheet.title} was read as a grid of {' and '.join(listed)}; {way_out}")

    def _heading(self, label: Cell) -> Cell:
        """A margin's label, as the tables of sites would have it."""
        words = " ".join(re.sub(r"\(.*\)|\[.*\]|[\W_]", " ", str(label).casefold()).split())
        for role in [role for role in MARGINS if MARGINS[role].fullmatch(words)]:
            if heading(label) not in map(heading, self._options.headings.of(role)):
                return f"{role} ({label})"
        return label

    def _rows(self, width: int) -> Iterator[tuple[int, Sequence[Cell]]]:
        """The filled rows below the header, cut or filled up to a width."""
        for start, batch in self._sheet.batches(self._top + 1):
            for row, cells in enumerate(batch, start):
                if any(cell != "" for cell in cells):
                    cells = self._sheet.tidied(cells[:width])
                    yield row, [*cells, *[""] * (width - len(cells))]

    def _roles(self, labels: dict[int, Cell]) -> dict[int, str]:
        """Those of the rows or columns that are no sites. `X` and `Y` are likelier names."""
        headings, places = self._options.headings, list(labels)
        roles = [r for r in OPTIONAL["places"] if r not in ("x", "y") or r in headings.chosen]
        line = Sheet("", [list(map(self._heading, labels.values()))])
        found = line.match(0, {role: headings.of(role) for role in roles})
        # Beside `Capacity`, there may be an unused `Capacity 2030`.
        further = {heading(role): role for role in MARGINS}
        words = dict(zip(places, map(heading, line.rows[0]), strict=True))
        return {place: further[word] for place, word in words.items() if word in further} | {
            places[position]: role for role in found for position in found[role]
        }

    def _cut_out(self, cells: Rows, rows: list[int], columns: list[int], line: str) -> Sheet:
        origin = rows, columns
        return replace(self._sheet, rows=cells, stream=None, types=(), origin=origin, line=line)

    def _lanes(self, corner: str) -> Sheet:
        """The sheet, with all but the grid itself blanked out."""
        sheet, width = self._sheet, len(self._sheet.rows[self._top])
        shown, columns = {self._top, *self._site_rows}, {self._side, *self._columns}
        hidden = [column for column in range(width) if column not in columns]

        def blanked(row: int, cells: Sequence[Cell]) -> Sequence[Cell]:
            kept = list(cells) if row in shown else []
            for column in hidden:
                kept[column : column + 1] = [""] * (column < len(kept))
            if row == self._top:
                kept[self._side] = corner
            return kept

        def stream() -> Iterator[Rows]:
            for start, batch in sheet.batches(0):
                yield [blanked(row, cells) for row, cells in enumerate(batch, start)]

        rows = [blanked(row, cells) for row, cells in enumerate(sheet.rows)]
        return replace(sheet, rows=rows, stream=stream if sheet.stream else None)


def _side_of(role: str) -> str:
    return "warehouse" if role in OF_WAREHOUSES else "store" if role in OF_STORES else ""


def _has_amounts(cells: Sequence[Cell]) -> bool:
    """Whether a column may be a site's, and is not one of remarks."""
    texts = [text for text in map(as_name, cells) if text and not DASH.fullmatch(text)]
    return not texts or any(looks_numeric(text) or INFINITY.fullmatch(text) for text in texts)
