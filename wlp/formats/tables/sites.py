"""The table of warehouses, of stores, of places that are both, or of plants."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wlp.errors import InputError, note, shorten
from wlp.formats.tables.cells import TOTAL, Cell, Names
from wlp.formats.tables.joins import Column, joined_column
from wlp.formats.tables.options import TableOptions
from wlp.formats.tables.remarks import find_currencies
from wlp.formats.tables.roles import COORDINATES, OPTIONAL, REQUIRED
from wlp.formats.tables.sheet import RANGES, Sheet
from wlp.formats.tables.sizes import Sizes
from wlp.model.columns import COLUMNS
from wlp.model.terms import ANY_STATUS, STATUSES, status_word
from wlp.support.arrays import Array, scaled

MONEY = (*(role for role, column in COLUMNS.items() if column.is_money), "unit_cost")
SUMMED = ("demand", "capacity", "fixed_cost")  # the first of these shows a row of totals


@dataclass
class Sites:
    name_column: Column
    columns: dict[str, Column]  # the others, by role
    names: Names
    spelt: list[str]
    ids: list[Cell]  # the names, in the types of their cells
    values: dict[str, Array]
    groups: list[str]  # empty without such a column

    @property
    def sheet(self) -> Sheet:
        return self.name_column.sheet

    @property
    def id_type(self) -> object:
        return self.sheet.types[self.name_column.position] if self.sheet.types else None

    def coordinates(self, geographic: bool) -> Array | None:
        axes = ("longitude", "latitude") if geographic else ("x", "y")
        if not all(axis in self.values for axis in axes):
            return None
        return np.column_stack([self.values[axis] for axis in axes])

    def texts(self, role: str) -> list[str | None] | None:
        """Names that differ only in letter case are spelt as the first of them."""
        if role not in self.columns:
            return None
        first: dict[str, str] = {}
        return [first.setdefault(t.casefold(), t) or None for t in self.columns[role].texts()]

    @cached_property
    def with_sites(self) -> Names:
        """The names that may stand for a warehouse."""
        return Sizes(list(self.names.exact), sites) if (sites := self.texts("site")) else self.names

    def per_size(self, values: Array) -> Array:
        """From a column for each of those names, one per warehouse."""
        return self.with_sites.per_size(values) if isinstance(self.with_sites, Sizes) else values

    def statuses(self) -> list[str | None] | None:
        if (column := self.columns.get("status")) is None:
            return None
        words = list(map(status_word, column.texts()))
        for row, word in zip(column.rows, words, strict=True):
            if row is not None and word not in STATUSES:
                raise column.sheet.error(row, column.position, ANY_STATUS)
        statuses = [STATUSES[word] for word in words]
        note(
            f"{column.sheet.title}: by {shorten(column.heading)}, "
            f"{statuses.count('open')} must open, {statuses.count('closed')} may not open and "
            f"{statuses.count(None)} are free"
        )
        return statuses

    def suppliers(self, warehouses: Names) -> list[int | str | None] | None:
        if (column := self.columns.get("supplier")) is None:
            return None
        meaning = warehouses.meaning if isinstance(warehouses, Sizes) else int
        return [
            meaning(column.sheet.look_up(row, column.position, warehouses, "warehouse"))
            if row is not None and text
            else None
            for row, text in zip(column.rows, column.texts(), strict=True)
        ]


def read_sites(tables: Mapping[str, Sheet], table: str, options: TableOptions) -> Sites:
    sheet, headings = tables[table].whole(), options.headings
    roles = headings.all_of(table)
    wanted = {role: roles[role] for role in headings.header(table, sheet)[1]}, roles
    rows, own = sheet.header(*wanted)
    header, is_named = (sheet.find_header(*wanted) or [0])[0], REQUIRED[table][0] in own
    side = own.pop(REQUIRED[table][0]) if is_named else own["site"]
    replaced = {} if table == "plants" else headings.replaced
    # Both kinds of site have coordinates, so those from another table only fill in.
    joined = [r for r in headings.joined if r in OPTIONAL[table] and table != "plants"]
    joined = [role for role in joined if not (role in COORDINATES and role in own)]
    numbers = {role: column for role, column in own.items() if role in RANGES.keys() - joined}
    sheet.numeric = [(row, column) for row in rows for column in numbers.values()]
    for row in rows[: len(rows) > 1]:
        sheet.refuse_units(row, side, numbers.values())
    for role in [role for role in SUMMED if role in numbers][:1]:
        rows = without_totals(sheet, rows, side, numbers[role])
    listed = _listed(sheet, rows, side) if is_named else _numbered(sheet, rows, side)
    ids = [sheet.cell(row, side) for row in rows] if is_named else list[Cell](listed)
    names = Names(listed)
    columns = {role: Column(sheet, header, position, side, rows) for role, position in own.items()}
    columns |= {role: joined_column(tables[role], role, names, options) for role in joined}
    for column in [columns[role] for role in MONEY if role in columns]:
        find_currencies(column.sheet, column.header, [column.position])
    values = {
        role: _numbers(column, role, options.overrides.scales.get(role, 1))
        for role, column in columns.items()
        if role in RANGES and role not in replaced
    }
    return Sites(
        Column(sheet, header, side, side, rows),
        columns,
        names,
        [
            cell if sheet.verbatim and isinstance(cell, str) else name
            for cell, name in zip(ids, listed, strict=True)
        ],
        ids,
        values | {role: np.full(len(rows), value) for role, value in replaced.items()},
        columns["group"].texts() if "group" in columns else [],
    )


def _listed(sheet: Sheet, rows: list[int], column: int) -> list[str]:
    first_rows: dict[str, int] = {}
    for row in rows:
        if not (name := sheet.sound_name(row, column)):
            raise sheet.error(row, column, "a name")
        if first_rows.setdefault(name, row) != row:
            raise sheet.repeat(row, column, first_rows[name])
    return list(first_rows)


def _numbered(sheet: Sheet, rows: list[int], column: int) -> list[str]:
    """Names for sizes that have only their site's."""
    names, counts = [], Counter[str]()
    for row in rows:
        if not (site := sheet.sound_name(row, column)):
            raise sheet.error(row, column, "a name")
        counts[site.casefold()] += 1
        names.append(f"{site}, size {counts[site.casefold()]}")
    return names


def _numbers(column: Column, role: str, factor: float) -> Array:
    cells = [
        math.inf if row is None else column.sheet.amount(row, column.position, role, factor)
        for row in column.rows
    ]
    return scaled(np.array(cells, float), factor)


def without_totals(sheet: Sheet, rows: list[int], name_column: int, column: int) -> list[int]:
    """The rows, less a first or last one that is named as a total, or not at all, and adds up."""
    for row in (rows[-1], rows[0]) if len(rows) > 2 else ():
        name, others = sheet.name(row, name_column), [other for other in rows if other != row]
        if name and not TOTAL.fullmatch(name):
            continue
        try:
            total, *parts = (sheet.number(each, column, whole=True) for each in (row, *others))
        except InputError:
            continue  # the reading proper will name the cell
        if math.isclose(total, sum(parts), rel_tol=1e-9):
            note_totals(sheet, row, name_column)
            return others
        if name:
            note(
                f"{sheet.place(row, name_column)}: {shorten(name)} is not the sum of the other "
                "rows, so it was read as one of them"
            )
    return rows


def note_totals(sheet: Sheet, row: int, column: int) -> None:
    name = sheet.name(row, column)
    note(f"{sheet.place(row, column)}: skipped {shorten(name) if name else 'it'}, a row of totals")
