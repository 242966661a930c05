"""The table of costs: a row per lane, or a grid."""

import contextlib
import math
import re
from collections.abc import Iterable, Mapping

import numpy as np

from wlp.errors import note
from wlp.formats.tables.cells import TOTAL, Names
from wlp.formats.tables.columns import (
    UNKNOWN,
    Costs,
    Finder,
    MarkFound,
    even_batches,
    longer_rows,
)
from wlp.formats.tables.grids import Grid, find_grid
from wlp.formats.tables.remarks import find_currencies, note_unused
from wlp.formats.tables.roles import Headings
from wlp.formats.tables.sheet import Rows, Sheet
from wlp.formats.tables.sites import note_totals
from wlp.support.arrays import Array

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
        self._names = {"store": stores, "warehouse": warehouses}
        self._cost = np.full((len(stores), len(warehouses)), math.nan)  # until it is listed
        self._totals: list[tuple[Sheet, int]] = []  # rows that may be such, and where they say so

    def read(self, headings: Headings) -> Array | None:
        if found := self._sheet.find_header(headings.required("costs")):
            self._read_lanes(*found)
        elif grid := find_grid(self._sheet, headings, self._names):
            self._read_grid(grid)
        else:
            return None
        np.nan_to_num(self._cost, copy=False, nan=math.inf, posinf=math.inf)
        return self._cost

    def _read_lanes(self, header: int, columns: dict[str, int]) -> None:
        sheet, width, cost = self._sheet, len(self._sheet.rows[header]), self._cost.reshape(-1)
        stores, warehouses = Finder(sheet, self._stores.find), Finder(sheet, self._warehouses.find)
        costs = Costs(sheet, header + 1, [columns["cost"]])
        self._refuse_units(header, columns["store"], self._stores, [columns["cost"]])
        find_currencies(sheet, header, [columns["cost"]])
        for start, rows in even_batches(sheet, header + 1, width):
            for row in longer_rows(sheet, start, rows, width):
                row.check_width(0, width)
            store = stores.column(rows, columns["store"])
            warehouse = warehouses.column(rows, columns["warehouse"])
            known, rows = self._known(start, rows, np.minimum(store, warehouse), columns)
            lanes = (store * len(self._warehouses) + warehouse)[known]
            self._refuse_repeats(lanes, np.isnan(cost[lanes]), start + known, rows, columns["cost"])
            cost[lanes] = costs.read(start + known, rows)
        self._skip_totals(self._cost, {columns["cost"]: slice(None)})
        note_unused(sheet, header, columns.values())

    def _read_grid(self, grid: Grid) -> None:
        sheet, (top, side, down, _) = self._sheet, grid
        across, cost = ("warehouse", self._cost) if down == "store" else ("store", self._cost.T)
        width, names = len(sheet.rows[top]), self._names[across]
        found = {c: names.find(sheet.name(top, c)) for c in range(width) if c != side}
        lanes = {column: index for column, index in found.items() if index is not None}
        firsts = {index: column for column, index in reversed(lanes.items())}
        for column in sorted(set(lanes) - set(firsts.values()))[:1]:
            raise sheet.error(top, column, DUPLICATE)
        others = sorted(set(found) - set(lanes))
        for column in others:
            if names.resembles(sheet.name(top, column)):
                raise sheet.unknown(top, column, names, across)
        self._refuse_units(top, side, self._names[down], lanes)
        find_currencies(sheet, top, [side, *(column for column in lanes if sheet.formats)])
        finder, costs = Finder(sheet, self._names[down].find), Costs(sheet, top + 1, list(lanes))
        unlisted, columns = np.ones(len(cost), bool), np.array(list(lanes.values()))
        for start, rows in even_batches(sheet, top + 1, width):
            # A column of remarks is no site; one of numbers under an unknown name is a fault.
            for cells in rows:
                for column in (*others, *range(width, len(cells))):
                    if NUMBER_LIKE.fullmatch(str(cells[column])):
                        raise sheet.unknown(top, column, names, across)
            sites = finder.column(rows, side)
            known, rows = self._known(start, rows, sites, {down: side})
            sites = sites[known]
            self._refuse_repeats(sites, unlisted[sites], start + known, rows, min(lanes))
            unlisted[sites] = False
            values = costs.read(start + known, rows).reshape(len(sites), len(lanes))
            cost[sites[:, None], columns] = values
        self._skip_totals(cost, lanes)
        note_unused(sheet, top, [side, *lanes])
        if grid.is_assumed and not self._is_symmetric():
            note(
                f"{sheet.title} was read with the stores down the side and the warehouses across; "
                "write 'store' in its corner to confirm that, or 'warehouse' if its rows are those"
            )

    def _is_symmetric(self) -> bool:
        """Whether a grid would mean the same the other way round."""
        twins = {store: self._warehouses.find(name) for name, store in self._stores.exact.items()}
        stores = [store for store, warehouse in twins.items() if warehouse is not None]
        square = self._cost[np.ix_(stores, [twins[store] or 0 for store in stores])]
        return np.array_equal(square, square.T, equal_nan=True)

    def _refuse_units(self, header: int, side: int, names: Names, costs: Iterable[int]) -> None:
        for row in list(self._sheet.filled_rows(header + 1))[:1]:
            if not names.resembles(self._sheet.name(row, side)):
                self._sheet.refuse_units(row, side, costs)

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
                for role in filter(columns.__contains__, self._names):
                    row.look_up(0, columns[role], self._names[role], role)
        return known, [rows[position] for position in known.tolist()]

    def _refuse_repeats(
        self, keys: Array, is_new: Array, numbers: Array, rows: Rows, column: int
    ) -> None:
        if not is_new.all() or not np.diff(np.sort(keys)).all():
            first = np.isin(np.arange(len(keys)), np.unique(keys, return_index=True)[1])
            position = int((is_new & first).argmin())
            row = self._sheet.excerpt(int(numbers[position]), rows[position])
            raise row.error(0, column, DUPLICATE)

    def _skip_totals(self, cost: Array, summed: Mapping[int, int | slice]) -> None:
        """`summed` says which columns of `cost` each column of the sheet stands for."""
        for row, name_column in self._totals:
            row.decimal = self._sheet.decimal
            for column, part in summed.items():
                costs, total = cost[:, part], row.amount(0, column, "cost")
                if total == math.inf and np.isinf(costs).any():
                    continue
                if not math.isclose(total, costs.sum(where=np.isfinite(costs)), rel_tol=1e-9):
                    raise row.error(0, column, "the sum of its column, as this row is no site's")
            note_totals(row, 0, name_column)
