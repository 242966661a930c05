"""The rows of warehouses, of stores, of places that are both, or of plants."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wlp.errors import shorten
from wlp.formats.account import Account
from wlp.formats.decode.cells import Cell, is_nothing
from wlp.formats.decode.numbers import RANGES, Numbers
from wlp.formats.decode.sheet import Sheet
from wlp.formats.locate.joins import Cells, joined_cells
from wlp.formats.locate.layouts import Layout, repeat_error
from wlp.formats.locate.sizes import Sizes
from wlp.formats.locate.totals import without_totals
from wlp.formats.request import Request
from wlp.formats.words import COORDINATES, HEADINGS, OPTIONAL, REQUIRED, has_word
from wlp.model.names import Names, name_key, spelt_alike
from wlp.model.terms import ANY_STATUS, STATUSES, status_word
from wlp.support.arrays import Array, scaled

SUMMED = ("demand", "capacity", "fixed_cost")  # the first of these shows a row of totals
YES, NO = ("yes", "1", "true"), ("no", "0", "false")
CLOSING_WORDS = "closed close shut excluded exclude inactive forbidden barred banned blocked"
PERMITTING_WORDS = "active available allowed eligible enabled candidate may can"


@dataclass
class Sites:
    layout: Layout
    rows: list[int]
    names: Names
    spelt: list[str]
    ids: list[Cell]  # the names, in the types of their cells
    cells: dict[str, Cells]  # by role
    values: dict[str, Array]  # of the roles that have numbers

    @property
    def sheet(self) -> Sheet:
        return self.layout.header.sheet

    @property
    def id_type(self) -> object:
        return self.sheet.types[self.layout.names or 0] if self.sheet.types else None

    @cached_property
    def with_sites(self) -> Sizes:
        """The names that may stand for a warehouse."""
        return Sizes(self.names.listed, self.texts("site"))

    def coordinates(self, geographic: bool) -> Array | None:
        axes = ("longitude", "latitude") if geographic else ("x", "y")
        if not all(axis in self.values for axis in axes):
            return None
        return np.column_stack([self.values[axis] for axis in axes])

    def texts(self, role: str) -> tuple[str | None, ...] | None:
        if (cells := self.cells.get(role)) is None:
            return None
        # A group that no pair names is no rule, so any word may be a group's name.
        is_literal = role == "group" or cells.column.heading in HEADINGS[role]
        return spelt_alike(t if is_literal or not is_nothing(t) else None for t in cells.texts())

    def column(self, heading: str) -> list[str] | None:
        """Each site's cell under any heading."""
        if (position := self.layout.header.match({"": [heading]}).get("")) is None:
            return None
        return [self.sheet.sound_name(row, position) for row in self.rows]

    def statuses(self) -> list[str | None] | None:
        """`yes` means what the heading says."""
        if (cells := self.cells.get("status")) is None:
            return None
        text, statuses = cells.column.heading, []
        for row, name in zip(cells.rows, cells.texts(), strict=True):
            word = "" if is_nothing(name) else status_word(name)
            expected = None if word in STATUSES else ANY_STATUS
            if word in (*YES, *NO) and has_word(text, PERMITTING_WORDS):
                expected = (
                    f"open, closed or nothing, since {word} under {shorten(text)} may mean either"
                )
            if expected and row is not None:
                raise cells.sheet.error(row, cells.column.position, expected)
            statuses.append(
                "closed" if word in YES and has_word(text, CLOSING_WORDS) else STATUSES[word]
            )
        return statuses

    def suppliers(self, warehouses: Sizes) -> list[int | str | None] | None:
        if (cells := self.cells.get("supplier")) is None:
            return None
        is_ours = cells.column.heading in HEADINGS["supplier"]
        suppliers: list[int | str | None] = []
        for row, text in zip(cells.rows, cells.texts(), strict=True):
            if row is None or (is_nothing(text) and text not in warehouses):
                suppliers.append(None)
            else:
                index = cells.sheet.look_up(row, cells.column.position, warehouses, "warehouse")
                # By name, the instance refuses one that may mean a site or a size.
                suppliers.append(warehouses.meaning(index) if is_ours else warehouses.listed[index])
        return suppliers


def read_sites(
    layout: Layout, sheets: Mapping[str, Sheet], request: Request, account: Account
) -> Sites:
    header, table, columns, side = layout
    sheet, kind = header.sheet, table.role
    assert side is not None
    replaced = {} if kind == "plants" else request.replaced
    own = {
        role: c for role, c in columns.items() if role != REQUIRED[kind][0] and role not in replaced
    }
    positions = [c for role, c in own.items() if role in RANGES and role not in COORDINATES]
    amounts = Numbers(sheet, header.first, positions, request.mark)
    # Coordinates are often pasted in from a map, whatever the mark of the other numbers.
    axes = Numbers(
        sheet, header.first, [own[r] for r in COORDINATES if r in own], None, amounts.mark
    )
    rows = header.data_rows()
    if summed := [role for role in SUMMED if role in own]:
        every, rows = rows, without_totals(sheet, rows, side, amounts, own[summed[0]], summed[0])
        if len(rows) < len(every):
            account.assume(f"{sheet.title}: a row of totals was skipped")
    if REQUIRED[kind][0] in columns:
        listed, ids = _listed(layout, rows), [sheet.cell(row, side) for row in rows]
    else:
        ids = list[Cell](listed := _numbered(sheet, rows, side))
    names = Names(listed)
    cells = {
        role: Cells(
            sheet, table.use(position, role), rows, axes if role in COORDINATES else amounts
        )
        for role, position in own.items()
    }
    for role in request.joined:
        if role in OPTIONAL[kind] and kind != "plants" and role not in (*own, *replaced):
            cells[role] = joined_cells(sheets[role], role, names, request, account)
    values = {role: _values(cells[role], role, request) for role in cells if role in RANGES}
    account.open_points += filter(None, (each.numbers.doubt for each in cells.values()))
    values |= {role: np.full(len(rows), value) for role, value in replaced.items()}
    spelt = [
        cell if sheet.verbatim and isinstance(cell, str) else name
        for cell, name in zip(ids, listed, strict=True)
    ]
    return Sites(layout, rows, names, spelt, ids, cells, values)


def _listed(layout: Layout, rows: list[int]) -> list[str]:
    sheet, side, first_rows = layout.header.sheet, layout.names or 0, dict[str, int]()
    for row in rows:
        if not (name := sheet.sound_name(row, side)):
            raise sheet.error(row, side, "a name")
        if (first := first_rows.setdefault(name, row)) != row:
            both = (sheet.excerpt(each, sheet.rows[each]) for each in (first, row))
            used = [side, *layout.columns.values()]
            raise repeat_error(layout.header, next(both), next(both), used, "name")
    return list(first_rows)


def _numbered(sheet: Sheet, rows: list[int], column: int) -> list[str]:
    """Names for sizes that have only their site's."""
    names, counts = [], Counter[str]()
    for row in rows:
        if is_nothing(site := sheet.sound_name(row, column)):
            raise sheet.error(row, column, "a name")
        counts[name_key(site)] += 1
        names.append(f"{site}, size {counts[name_key(site)]}")
    return names


def _values(cells: Cells, role: str, request: Request) -> Array:
    """Infinite where a site has no number, and need have none."""
    factor, position = request.overrides.scales.get(role, 1), cells.column.position
    values = np.full(len(cells.rows), math.inf)
    rows = [row for row in cells.rows if row is not None]
    values[[row is not None for row in cells.rows]] = cells.numbers.column(
        rows, position, role, factor
    )
    cells.column.currencies = cells.numbers.currencies.get(role, set())
    return scaled(np.where(np.isnan(values), math.inf, values), factor)
