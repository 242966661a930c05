"""The textbook's single sheet: a grid whose further rows and columns describe its sites."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from wlp.errors import shorten
from wlp.formats.account import Account
from wlp.formats.decode.cells import Cell, as_name
from wlp.formats.decode.numbers import is_amount, looks_numeric
from wlp.formats.decode.sheet import Rows, Sheet
from wlp.formats.locate.directions import undirected_grid
from wlp.formats.locate.header import Header, widest_header
from wlp.formats.locate.lane_layout import DESTINATION, ORIGIN, OTHER_END, end_of_rows
from wlp.formats.request import Request
from wlp.formats.words import (
    COORDINATES,
    OF_STORES,
    OF_WAREHOUSES,
    OPTIONAL,
    PLACE_WORDS,
    TOTAL,
    heading,
    margin_role,
    suggested_role,
)
from wlp.model.names import name_key
from wlp.support.doubts import Doubt
from wlp.support.wording import option

NOUNS = {DESTINATION: "store", ORIGIN: "warehouse"}
NUMERIC_ROLES = ("least", "penalty", "handling_cost", "fixed_cost", "cost", "capacity", "demand")


class SingleSheet:
    def __init__(self, sheet: Sheet, request: Request) -> None:
        self._sheet, self._request = sheet, request
        self._header = header = widest_header(sheet)
        columns, height = header.columns(), len(list(sheet.filled_rows(header.first)))
        # A label may stand beside the grid, but the names fill their column.
        full = (c.position for c in columns if 2 * len(c.cells) > min(height, 50))
        self._side = side = next(full, 0)
        self._corner = header.column(side).heading
        across = {c.position: c.heading for c in columns if c.position > side and c.heading}
        down = {row: as_name(cells[side]) for row, cells in self._rows(side + 1)}
        self._column_roles, self._row_roles = self._roles(across), self._roles(down)
        self._site_rows = [
            row for row in down if row not in self._row_roles and not TOTAL.fullmatch(down[row])
        ]
        self._columns = [
            column.position
            for column in columns
            if column.position in across.keys() - self._column_roles.keys()
            and not TOTAL.fullmatch(column.heading)
            and (not column.cells or any(map(is_amount, column.cells)))
        ]
        self._has_numbered_rows = all(looks_numeric(down[row]) for row in self._site_rows)
        places = {name_key(down[row]) for row in self._site_rows}
        self._is_square = not self._row_roles and places <= {
            name_key(across[c]) for c in self._columns
        }
        if self._is_square:
            # Those beyond the places are further columns, unless they may be further stores.
            further = [c for c in self._columns if name_key(across[c]) not in places]
            self._is_square = not further or (
                "demand" in self._column_roles.values() and not self._has_numbered_rows
            )
        if self._is_square:
            self._columns = [c for c in self._columns if c not in further]
        # What the margins say that the rows are.
        self._ends = {_end_of(role) for role in self._column_roles.values()} - {""}
        self._ends |= {OTHER_END[end] for end in map(_end_of, self._row_roles.values()) if end}

    def is_grid(self, is_declared: bool) -> bool:
        """A table of places with further numbers looks much the same, and goes first."""
        is_mixed = len(self._ends) > 1 and not self._is_square
        if is_mixed or not (self._columns and self._site_rows):
            return False
        request, sheet = self._request, self._sheet
        axes = self._header.match({axis: request.headings(axis) for axis in COORDINATES}).keys()
        has_map = axes >= {"x", "y"} or axes >= {"longitude", "latitude"}
        if has_map and request.rate is not None and not self._row_roles:
            return False
        is_list = heading(self._corner) in ("name", "id", *PLACE_WORDS)
        is_headed = not self._corner or self._end_of_rows() is not None
        if sheet.is_frame and self._has_numbered_rows and not (is_headed or is_list):
            return False  # its first column has costs
        if self._row_roles or self._is_square or is_declared:
            return True
        return not (
            is_list or has_map or (request.rate is not None and (self._ends or not is_headed))
        )

    def tables(self, kind: str, account: Account) -> dict[str, Sheet]:
        """Those that it stands for. `kind` says whether the grid has costs or distances."""
        header, side = self._header, self._side
        margins = {
            row: cells for row, cells in self._rows(len(header.headings)) if row in self._row_roles
        }
        # One that lacks what the margins give every site is none.
        for column in list(self._columns):
            if margins and all(cells[column] == "" for cells in margins.values()):
                self._columns.remove(column)
        others = [c for c in range(side + 1, len(header.headings)) if c not in self._columns]
        others = [
            c for c in others if c in self._column_roles or not TOTAL.fullmatch(header.headings[c])
        ]
        wanted = set(self._site_rows)
        kept = {
            row: [cells[column] for column in (side, *others)]
            for row, cells in self._rows(len(header.headings))
            if row in wanted
        }
        rows: list[Sequence[Cell]] = [
            ["name", *(self._heading(header.headings[c]) for c in others)],
            *kept.values(),
        ]
        down = self._cut_out(rows, [header.row, *kept], [side, *others], "column")
        end = self._end_of_rows()
        if self._is_square:
            return {
                "places": down,
                kind: self._lanes(f"{NOUNS[end]} ({self._corner})" if end else self._corner),
            }
        if (end := next(iter(self._ends), end)) is None:
            account.open_points.append(undirected_grid(self._sheet, "store", "warehouse"))
        end = end or DESTINATION
        rows = [["name", *(self._heading(as_name(cells[side])) for cells in margins.values())]]
        rows += [
            [header.headings[c], *(cells[c] for cells in margins.values())] for c in self._columns
        ]
        across = self._cut_out(rows, [side, *self._columns], [header.row, *margins], "row")
        sites = {NOUNS[end]: down, NOUNS[OTHER_END[end]]: across}
        for noun, table in sites.items():
            account.open_points += self._doubtful_sites(noun, table)
        lanes = self._lanes(f"{NOUNS[end]} ({self._corner})")
        return {f"{noun}s": table for noun, table in sites.items()} | {kind: lanes}

    def _doubtful_sites(self, noun: str, table: Sheet) -> Iterator[Doubt]:
        for row in range(1, len(table.rows)):
            if suggested_role(name := table.name(row, 0)) in NUMERIC_ROLES:
                yield Doubt(
                    f"{table.place(row, 0)}: {shorten(name)} would be a {noun}",
                    (f"if it has values of the sites: {option('columns', {'ROLE': name})}",),
                    key=name,
                    as_written=f"if it is a {noun}",
                )

    def _end_of_rows(self) -> str | None:
        return end_of_rows(self._header, self._side, "costs", self._request)

    def _heading(self, label: str) -> str:
        """A margin's label, as the tables of sites would have it."""
        role = margin_role(label)
        is_known = role is None or heading(label) in map(heading, self._request.headings(role))
        return label if is_known else f"{role} [{label}]"

    def _rows(self, width: int) -> Iterator[tuple[int, Sequence[Cell]]]:
        """The filled rows below the header, cut or filled up to a width."""
        for start, batch in self._sheet.batches(self._header.first):
            for row, cells in enumerate(batch, start):
                if any(cell != "" for cell in cells):
                    cells = self._sheet.tidied(cells[:width])
                    yield row, [*cells, *[""] * (width - len(cells))]

    def _roles(self, labels: dict[int, str]) -> dict[int, str]:
        """Those of the rows or columns that are no sites. `X` and `Y` are likelier names."""
        request, places = self._request, list(labels)
        roles = [r for r in OPTIONAL["places"] if r not in ("x", "y") or r in request.columns]
        line = Header(self._sheet, 0, list(map(self._heading, labels.values())), [])
        found = line.match({role: request.headings(role) for role in roles})
        # Beside `Capacity`, there may be an unused `Capacity 2030`.
        further = {place: role for place, label in labels.items() if (role := margin_role(label))}
        return further | {places[position]: role for role, position in found.items()}

    def _cut_out(self, cells: Rows, rows: list[int], columns: list[int], line: str) -> Sheet:
        origin, formats = (rows, columns), self._sheet.formats if line == "column" else {}
        kept = {position: formats[c] for position, c in enumerate(columns) if c in formats}
        return replace(
            self._sheet, rows=cells, stream=None, types=(), origin=origin, line=line, formats=kept
        )

    def _lanes(self, corner: str) -> Sheet:
        """The sheet, with all but its title and the grid itself blanked out."""
        sheet, header = self._sheet, self._header
        shown, columns = set(self._site_rows), {self._side, *self._columns}
        hidden = [column for column in range(len(header.headings)) if column not in columns]
        titles = header.row - 1 if header.above else header.row

        def blanked(row: int, cells: Sequence[Cell]) -> Sequence[Cell]:
            if row < titles:
                return cells
            kept: list[Cell] = list(
                header.headings if row == header.row else cells if row in shown else ()
            )
            for column in hidden:
                if column < len(kept):
                    kept[column] = ""
            if row == header.row:
                kept[self._side] = corner
            return kept

        def stream() -> Iterator[Rows]:
            for start, batch in sheet.batches(0):
                yield [blanked(row, cells) for row, cells in enumerate(batch, start)]

        rows = [blanked(row, cells) for row, cells in enumerate(sheet.rows)]
        return replace(sheet, rows=rows, stream=stream if sheet.stream else None)


def _end_of(role: str) -> str:
    return ORIGIN if role in OF_WAREHOUSES else DESTINATION if role in OF_STORES else ""
