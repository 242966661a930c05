"""The table of warehouses, or of stores."""

import math
from dataclasses import dataclass

import numpy as np

from wlp.errors import InputError, note, shorten
from wlp.formats.tables.cells import TOTAL, Cell, Names
from wlp.formats.tables.remarks import find_currencies
from wlp.formats.tables.roles import REQUIRED, Headings
from wlp.formats.tables.sheet import Sheet
from wlp.support.arrays import Array


@dataclass
class Sites:
    sheet: Sheet
    header: int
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


def read_sites(sheet: Sheet, table: str, headings: Headings) -> Sites:
    sheet, wanted = sheet.whole(), (headings.required(table), headings.optional(table))
    rows, columns = sheet.header(*wanted)
    header, name_column = (sheet.find_header(*wanted) or [0])[0], columns[REQUIRED[table][0]]
    numbers = {role: c for role, c in columns.items() if c != name_column and role != "group"}
    sheet.numeric = [(row, column) for row in rows for column in numbers.values()]
    for row in rows[: len(rows) > 1]:
        sheet.refuse_units(row, name_column, numbers.values())
    find_currencies(sheet, header, [c for role, c in numbers.items() if role.endswith("_cost")])
    rows = without_totals(
        sheet, rows, name_column, numbers.get("capacity", numbers[REQUIRED[table][1]])
    )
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
        },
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
