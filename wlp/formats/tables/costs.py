"""The table of costs: a row per lane, or a grid."""

import contextlib
import math
import re
from collections.abc import Mapping

import numpy as np

from wlp.checks import Array
from wlp.formats.tables.cells import TOTAL, Names, heading
from wlp.formats.tables.columns import (
    UNKNOWN,
    Costs,
    Finder,
    MarkFound,
    even_batches,
    longer_rows,
)
from wlp.formats.tables.roles import HEADINGS, Headings
from wlp.formats.tables.sheet import HEADER_ROWS, Rows, Sheet
from wlp.formats.tables.sites import note_totals, note_unused

NUMBER_LIKE = re.compile(r"[\W\d]*\d[\W\d]*")
DUPLICATE = "one cost per store and warehouse; this is a duplicate"


def read_costs(sheet: Sheet, headings: Headings, stores: Names, warehouses: Names) -> Array | None:
    """A row per store, infinite without a lane. None if the table has neither layout."""
    with contextlib.suppress(MarkFound):
        return _CostTable(sheet, stores, warehouses).read(headings)
    return _CostTable(sheet, stores, warehouses).read(headings)


class _CostTable:
    def __init__(self, sheet: Sheet, stores: Names, warehouses: Names) -> None:
        self._sheet, self._stores, self._warehouses = sheet, stores, warehouses
        self._cost = np.full((len(stores), len(warehouses)), math.nan)  # until it is listed
        self._totals: list[tuple[Sheet, int]] = []  # rows that may be such, and where they say so

    def read(self, headings: Headings) -> Array | None:
        if found := self._sheet.find_header(headings.required("costs")):
            self._read_lanes(*found)
        elif corner := self._grid_corner():
            self._read_grid(*corner)
        else:
            return None
        np.nan_to_num(self._cost, copy=False, nan=math.inf, posinf=math.inf)
        return self._cost

    def _read_lanes(self, header: int, columns: dict[str, int]) -> None:
        sheet, width, cost = self._sheet, len(self._sheet.rows[header]), self._cost.reshape(-1)
        stores, warehouses = Finder(sheet, self._stores.find), Finder(sheet, self._warehouses.find)
        costs = Costs(sheet, header + 1, [columns["cost"]])
        for start, rows in even_batches(sheet, header + 1, width):
            for row in longer_rows(sheet, start, rows, width):
                row.check_width(0, width)
            store = stores.column(rows, columns["store"])
            warehouse = warehouses.column(rows, columns["warehouse"])
            known, rows = self._known(start, rows, np.minimum(store, warehouse), columns)
            lanes = (store * len(self._warehouses) + warehouse)[known]
            self._refuse_repeats(lanes, np.isnan(cost[lanes]), start + known, rows, columns["cost"])
            cost[lanes] = costs.read(start + known, rows)
        self._skip_totals({columns["cost"]: slice(None)})
        note_unused(sheet, header, columns.values())

    def _read_grid(self, top: int, store_column: int) -> None:
        sheet, width = self._sheet, len(self._sheet.rows[top])
        found = {column: self._warehouses.find(sheet.name(top, column)) for column in range(width)}
        lanes = {column: index for column, index in found.items() if index is not None}
        firsts = {index: column for column, index in reversed(lanes.items())}
        for column in sorted(set(lanes) - set(firsts.values()))[:1]:
            raise sheet.error(top, column, DUPLICATE)
        others = sorted(set(found) - set(lanes) - {store_column})
        stores, costs = Finder(sheet, self._stores.find), Costs(sheet, top + 1, list(lanes))
        unlisted, warehouses = np.ones(len(self._stores), bool), np.array(list(lanes.values()))
        for start, rows in even_batches(sheet, top + 1, width):
            # A column of remarks is no warehouse; one of numbers under an unknown name is a fault.
            for cells in rows:
                for column in (*others, *range(width, len(cells))):
                    if NUMBER_LIKE.fullmatch(str(cells[column])):
                        raise sheet.unknown(top, column, self._warehouses, "warehouse")
            store = stores.column(rows, store_column)
            known, rows = self._known(start, rows, store, {"store": store_column})
            store = store[known]
            self._refuse_repeats(store, unlisted[store], start + known, rows, min(lanes))
            unlisted[store] = False
            values = costs.read(start + known, rows).reshape(len(store), len(lanes))
            self._cost[store[:, None], warehouses] = values
        self._skip_totals(lanes)

    def _known(
        self, start: int, rows: Rows, indexes: Array, columns: dict[str, int]
    ) -> tuple[Array, Rows]:
        """The positions and the rows with known names. The others must be empty, or totals."""
        known = np.flatnonzero(indexes != UNKNOWN)
        if len(known) == len(rows):
            return known, rows
        for position in np.flatnonzero(indexes == UNKNOWN).tolist():
            row = self._sheet.excerpt(start + position, rows[position])
            named = [column for role, column in columns.items() if role != "cost"]
            totals = [column for column in named if TOTAL.fullmatch(row.name(0, column))]
            if totals and not self._totals:
                self._totals.append((row, totals[0]))
            elif any(cell != "" for cell in row.rows[0]):
                row.look_up(0, columns["store"], self._stores, "store")
                row.look_up(0, columns["warehouse"], self._warehouses, "warehouse")
        return known, [rows[position] for position in known.tolist()]

    def _refuse_repeats(
        self, keys: Array, is_new: Array, numbers: Array, rows: Rows, column: int
    ) -> None:
        if not is_new.all() or not np.diff(np.sort(keys)).all():
            first = np.isin(np.arange(len(keys)), np.unique(keys, return_index=True)[1])
            position = int((is_new & first).argmin())
            row = self._sheet.excerpt(int(numbers[position]), rows[position])
            raise row.error(0, column, DUPLICATE)

    def _skip_totals(self, warehouses: Mapping[int, int | slice]) -> None:
        for row, name_column in self._totals:
            row.decimal = self._sheet.decimal
            for column, warehouse in warehouses.items():
                costs, total = self._cost[:, warehouse], row.amount(0, column, "cost")
                if total == math.inf and np.isinf(costs).any():
                    continue
                if not math.isclose(total, costs.sum(where=np.isfinite(costs)), rel_tol=1e-9):
                    raise row.error(0, column, "the sum of its column, as this row is no store's")
            note_totals(row, 0, name_column)

    def _grid_corner(self) -> tuple[int, int] | None:
        """The row that names warehouses, and the column that names stores."""
        sheet, stores = self._sheet, self._stores
        for row, cells in enumerate(sheet.rows[:HEADER_ROWS]):
            others = [c for c in range(len(cells)) if sheet.name(row, c) not in self._warehouses]
            if len(others) in (0, len(cells)):
                continue
            below = list(sheet.filled_rows(row + 1))
            column = max(others, key=lambda c: sum(sheet.name(r, c) in stores for r in below))
            if below and not any(sheet.name(r, column) in stores for r in below):
                break
            if (
                sheet.name(row, column) in stores
                and heading(cells[column]) not in HEADINGS["store"]
            ):
                break
            return row, column
        return None
