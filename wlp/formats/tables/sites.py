"""The table of warehouses, of stores, or of places that are both."""

import math
from dataclasses import dataclass

import numpy as np

from wlp.errors import InputError, note, shorten
from wlp.formats.tables.cells import TOTAL, Cell, Names
from wlp.formats.tables.remarks import find_currencies
from wlp.formats.tables.roles import REQUIRED, Headings
from wlp.formats.tables.sheet import RANGES, Sheet
from wlp.model.terms import ANY_STATUS, STATUSES, status_word
from wlp.support.arrays import Array

MONEY = ("fixed_cost", "handling_cost", "penalty")
SUMMED = ("demand", "capacity", "fixed_cost")  # the first of these shows a row of totals


@dataclass
class Sites:
    sheet: Sheet
    header: int
    rows: list[int]
    columns: dict[str, int]
    names: Names
    spelt: list[str]
    ids: list[Cell]  # the names, in the types of their cells
    values: dict[str, Array]
    groups: list[str]  # empty without such a column

    def coordinates(self, geographic: bool) -> Array | None:
        axes = ("longitude", "latitude") if geographic else ("x", "y")
        if not all(axis in self.values for axis in axes):
            return None
        return np.column_stack([self.values[axis] for axis in axes])

    def statuses(self) -> list[str | None] | None:
        if (column := self.columns.get("status")) is None:
            return None
        words = [status_word(self.sheet.sound_name(row, column)) for row in self.rows]
        for row, word in zip(self.rows, words, strict=True):
            if word not in STATUSES:
                raise self.sheet.error(row, column, ANY_STATUS)
        statuses = [STATUSES[word] for word in words]
        note(
            f"{self.sheet.title}: by {shorten(self.sheet.name(self.header, column))}, "
            f"{statuses.count('open')} must open, {statuses.count('closed')} may not open and "
            f"{statuses.count(None)} are free"
        )
        return statuses

    def suppliers(self, warehouses: Names) -> list[int | None] | None:
        if (column := self.columns.get("supplier")) is None:
            return None
        return [
            self.sheet.look_up(row, column, warehouses, "warehouse")
            if self.sheet.sound_name(row, column)
            else None
            for row in self.rows
        ]


def read_sites(sheet: Sheet, table: str, headings: Headings) -> Sites:
    sheet, roles = sheet.whole(), headings.all_of(table)
    wanted = {role: roles[role] for role in headings.header(table, sheet)[1]}, roles
    rows, columns = sheet.header(*wanted)
    header, name_column = (sheet.find_header(*wanted) or [0])[0], columns[REQUIRED[table][0]]
    numbers = {role: column for role, column in columns.items() if role in RANGES}
    sheet.numeric = [(row, column) for row in rows for column in numbers.values()]
    for row in rows[: len(rows) > 1]:
        sheet.refuse_units(row, name_column, numbers.values())
    find_currencies(sheet, header, [c for role, c in numbers.items() if role in MONEY])
    for role in [role for role in SUMMED if role in numbers][:1]:
        rows = without_totals(sheet, rows, name_column, numbers[role])
    index: dict[str, int] = {}
    for row in rows:
        name = sheet.sound_name(row, name_column)
        if not name:
            raise sheet.error(row, name_column, "a name")
        if name in index:
            raise sheet.error(row, name_column, f"no duplicate of row {rows[index[name]] + 1}")
        index[name] = len(index)
    ids = [sheet.cell(row, name_column) for row in rows]
    return Sites(
        sheet,
        header,
        rows,
        columns,
        Names(index),
        [
            cell if sheet.verbatim and isinstance(cell, str) else name
            for cell, name in zip(ids, index, strict=True)
        ],
        ids,
        {
            role: np.array([sheet.amount(row, column, role) for row in rows], float)
            for role, column in numbers.items()
            if role not in headings.replaced
        }
        | {role: np.full(len(rows), value) for role, value in headings.replaced.items()},
        [sheet.sound_name(row, columns["group"]) for row in rows if "group" in columns],
    )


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
