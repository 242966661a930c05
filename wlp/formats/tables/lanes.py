"""A table of costs or of distances: a row per lane, or a grid."""

import contextlib
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import chain

import numpy as np

from wlp.errors import InputError, note, shorten
from wlp.formats.tables.cells import TOTAL, Names, heading
from wlp.formats.tables.columns import (
    UNKNOWN,
    Amounts,
    Finder,
    MarkFound,
    even_batches,
    longer_rows,
)
from wlp.formats.tables.grids import OTHER, Grid, find_grid, note_stores_down
from wlp.formats.tables.options import TableOptions
from wlp.formats.tables.remarks import find_currencies, note_unused
from wlp.formats.tables.roles import DIRECTIONS
from wlp.formats.tables.sheet import Rows, Sheet
from wlp.formats.tables.sites import note_totals
from wlp.formats.tables.symmetry import CommonPlaces
from wlp.support.arrays import Array, scaled
from wlp.support.wording import option

NUMBER_LIKE = re.compile(r"[\W\d]*\d[\W\d]*")
GRID = "or make it a grid, with warehouse names across the top and store names down the side"
# In place of an index: a site that the tables lack, and one that they have in the other role.
IGNORED, REVERSED = UNKNOWN - 1, UNKNOWN - 2
SHOWN_NAMES = 3

Header = tuple[int, dict[str, int]]  # its row, and the column of each role


class LaneTable:
    """The table `costs` or `distances`. The stores and warehouses may be the same places."""

    def __init__(
        self, sheet: Sheet, table: str, options: TableOptions, stores: Names, warehouses: Names
    ) -> None:
        self._sheet, self._options, self._kind = sheet, options, table.removesuffix("s")
        self._names, headings = {"store": stores, "warehouse": warehouses}, options.headings
        layout: Header | Grid | None = sheet.find_header(headings.required(table))
        if (layout := layout or find_grid(sheet, headings, self._names)) is None:
            raise InputError(f"{headings.lacking(table, sheet)}, {GRID}")
        if not isinstance(layout, Grid) and self._starts_at_the_stores(*layout):
            header, columns = layout
            layout = header, columns | {role: columns[other] for role, other in OTHER.items()}
        self._layout, self._places = layout, CommonPlaces(stores, warehouses)
        self._used = {} if isinstance(layout, Grid) else dict(layout[1])
        self._distance_column = None
        if not isinstance(layout, Grid) and table == "costs":
            wanted = {**headings.required(table), "distance": headings.of("distance")}
            self._distance_column = sheet.match(layout[0], wanted).get("distance", [None])[0]

    @property
    def has_distances(self) -> bool:
        """Whether a column of them stands beside the costs."""
        return self._distance_column is not None

    def heading(self, kind: str) -> str:
        """That of the costs or of the distances; for a grid, its corner."""
        if isinstance(self._layout, Grid):
            return self._sheet.name(self._layout.top, self._layout.side)
        return self._sheet.name(self._layout[0], self._used[kind])

    def read(self) -> Array:
        """A row per store, infinite where there is no value."""
        reader = self._read(self._layout, self._kind, self._names)
        reader.remark()
        if isinstance(self._layout, Grid):
            note_unused(self._sheet, self._layout.top, reader.used)
            is_moot = self._options.symmetric or not self._layout.is_assumed
            if not (is_moot or self._places.is_symmetric(reader.values)):
                note_stores_down(self._sheet.title)
        if not self._options.symmetric:
            self._places.note_triangle(self._sheet.title, reader.values)
        return self._completed(self._layout, self._kind, reader.values)

    def read_distances(self) -> Array:
        """Those beside the costs."""
        assert not isinstance(self._layout, Grid) and self._distance_column is not None
        layout = self._layout[0], {**self._layout[1], "distance": self._distance_column}
        values = self._read(layout, "distance", self._names).values
        self._used = layout[1]
        return self._completed(layout, "distance", values)

    def note_unused(self) -> None:
        if not isinstance(self._layout, Grid):
            note_unused(self._sheet, self._layout[0], self._used.values())

    def _completed(self, layout: Header | Grid, kind: str, values: Array) -> Array:
        stores, warehouses = self._names.values()
        if self._options.symmetric:
            reverse = self._read(layout, kind, {"store": warehouses, "warehouse": stores})
            self._places.mirror(self._sheet.title, values, reverse.values.T)
        is_measured = kind == "distance" and (stores is warehouses or self._kind == kind)
        if self._options.symmetric or (is_measured and self._places.are_the_same(values)):
            self._places.fill_diagonal(self._sheet.title, values)
        elif kind == "cost" and self._places.are_the_same(values):
            self._places.note_diagonal(self._sheet.title, values)
        return scaled(values, self._options.overrides.scales.get(kind, 1))

    def _starts_at_the_stores(self, header: int, columns: dict[str, int]) -> bool:
        """Whether the names show that `from` and `to` are meant the other way round."""
        sheet, ends = self._sheet, [columns[role] for role in self._names]
        words = {heading(sheet.name(header, column)) for column in ends}
        is_named = self._options.headings.chosen.keys() & OTHER.keys() or self._options.symmetric
        is_moot = self._names["store"].exact.keys() == self._names["warehouse"].exact.keys()
        if is_named or is_moot or not words <= set(chain(*DIRECTIONS.values())):
            return False
        stores, warehouses = (Finder(sheet, names.find) for names in self._names.values())
        is_turned = False
        for _, rows in even_batches(sheet, header + 1, max(ends) + 1):
            fits = [
                np.minimum(stores.column(rows, first), warehouses.column(rows, second)) != UNKNOWN
                for first, second in (ends, ends[::-1])
            ]
            if (fits[0] & ~fits[1]).any():
                return False
            is_turned |= bool((fits[1] & ~fits[0]).any())
        return is_turned

    def _read(self, layout: Header | Grid, kind: str, names: dict[str, Names]) -> "_Reader":
        with contextlib.suppress(MarkFound):
            return _Reader(self._sheet, kind, names, self._options).read(layout)
        return _Reader(self._sheet, kind, names, self._options).read(layout)


class _Reader:
    """One pass over the table."""

    def __init__(
        self, sheet: Sheet, kind: str, names: dict[str, Names], options: TableOptions
    ) -> None:
        self._sheet, self._kind, self._names, self._options = sheet, kind, names, options
        self._duplicate = f"one {kind} per store and warehouse; this is a duplicate"
        self.values = np.full((len(names["store"]), len(names["warehouse"])), math.nan)
        self.used: list[int] = []  # of a grid's columns
        self._totals: list[tuple[Sheet, int]] = []  # rows that may be such, and where they say so
        self._ignored_names: dict[str, None] = {}
        self._skipped: Counter[int] = Counter()  # lanes, by the reason

    def read(self, layout: Header | Grid) -> "_Reader":
        if isinstance(layout, Grid):
            self._read_grid(layout)
        else:
            self._read_lanes(*layout)
        np.nan_to_num(self.values, copy=False, nan=math.inf, posinf=math.inf)
        return self

    def remark(self) -> None:
        for row, name_column in self._totals:
            note_totals(row, 0, name_column)
        if names := list(self._ignored_names):
            shown = ", ".join(map(shorten, names[:SHOWN_NAMES])) + ", ..." * (
                len(names) > SHOWN_NAMES
            )
            if np.isinf(self.values).all() and not self._skipped[REVERSED]:
                raise InputError(
                    f"{self._sheet.title}: every lane has a site that the tables do not list "
                    f"({shown}); {_check_the_ends()}"
                )
            note(
                f"{self._sheet.title}: skipped {self._skipped[IGNORED]:,} lanes of sites that the "
                f"tables do not list ({shown})"
            )

    def _find(self, role: str, name: str) -> int | None:
        names = self._names[role]
        if (index := names.find(name)) is not None or not name or TOTAL.fullmatch(name):
            return index
        if self._options.symmetric and any(name in each for each in self._names.values()):
            return REVERSED
        if not self._options.ignore_unknown or names.resembles(name):
            return None
        self._ignored_names[name] = None
        return IGNORED

    def _unknown(self, sheet: Sheet, row: int, column: int, role: str) -> InputError:
        names, name = self._names[role], sheet.name(row, column)
        error = sheet.unknown(row, column, names, role)
        if name in self._names[OTHER[role]] and name not in names:
            error = InputError(f"{error}; that is a {OTHER[role]}, so {_check_the_ends()}")
        if not name or names.resembles(name) or self._options.ignore_unknown:
            return error
        way_out = f"{option('ignore_unknown')} skips the lanes of sites that the tables do not list"
        return InputError(f"{error}; {way_out}")

    def _read_lanes(self, header: int, columns: dict[str, int]) -> None:
        sheet, width, values = self._sheet, len(self._sheet.rows[header]), self.values.reshape(-1)
        sides = {role: columns[role] for role in self._names}
        finders = {role: Finder(sheet, partial(self._find, role)) for role in sides}
        amounts = Amounts(sheet, header + 1, [column := columns[self._kind]], self._kind)
        self._refuse_units(header, columns["store"], self._names["store"], [column])
        find_currencies(sheet, header, [column] * (self._kind == "cost"))
        for start, rows in even_batches(sheet, header + 1, width):
            for row in longer_rows(sheet, start, rows, width):
                row.check_width(0, width)
            store, warehouse = (finders[role].column(rows, sides[role]) for role in sides)
            known, rows = self._known(start, rows, [store, warehouse], sides, 1)
            lanes = (store * self.values.shape[1] + warehouse)[known]
            self._refuse_repeats(lanes, np.isnan(values[lanes]), start + known, rows, column)
            values[lanes] = amounts.read(start + known, rows)
        self._check_totals(self.values, {column: slice(None)})

    def _read_grid(self, grid: Grid) -> None:
        sheet, (top, side, down, _) = self._sheet, grid
        across, values = ("warehouse", self.values) if down == "store" else ("store", self.values.T)
        width = len(sheet.rows[top])
        found = {c: self._find(across, sheet.name(top, c)) for c in range(width) if c != side}
        lanes = {c: index for c, index in found.items() if index is not None and index >= 0}
        firsts = {index: column for column, index in reversed(lanes.items())}
        for column in sorted(set(lanes) - set(firsts.values()))[:1]:
            raise sheet.error(top, column, self._duplicate)
        others = [column for column, index in found.items() if index is None]
        skipped = Counter(index for index in found.values() if index is not None and index < 0)
        for column in others:
            if self._names[across].resembles(sheet.name(top, column)):
                raise self._unknown(sheet, top, column, across)
        self.used = sorted(set(range(width)) - set(others))
        if not lanes:  # when it is read the other way round
            return
        self._refuse_units(top, side, self._names[down], lanes)
        if self._kind == "cost":
            find_currencies(sheet, top, [side, *(column for column in lanes if sheet.formats)])
        finder = Finder(sheet, partial(self._find, down))
        amounts = Amounts(sheet, top + 1, list(lanes), self._kind)
        unlisted, columns = np.ones(len(values), bool), np.array(list(lanes.values()))
        for start, rows in even_batches(sheet, top + 1, width):
            # A column of remarks is no site; one of numbers under an unknown name is a fault.
            for cells in rows:
                for column in (*others, *range(width, len(cells))):
                    if NUMBER_LIKE.fullmatch(str(cells[column])):
                        raise self._unknown(sheet, top, column, across)
            sites = finder.column(rows, side)
            self._skipped += {why: n * int((sites != UNKNOWN).sum()) for why, n in skipped.items()}
            known, rows = self._known(start, rows, [sites], {down: side}, len(lanes))
            sites = sites[known]
            self._refuse_repeats(sites, unlisted[sites], start + known, rows, min(lanes))
            unlisted[sites] = False
            block = amounts.read(start + known, rows).reshape(len(sites), len(lanes))
            values[sites[:, None], columns] = block
        self._check_totals(values, lanes)

    def _refuse_units(self, header: int, side: int, names: Names, columns: Iterable[int]) -> None:
        for row in list(self._sheet.filled_rows(header + 1))[:1]:
            if not names.resembles(self._sheet.name(row, side)):
                self._sheet.refuse_units(row, side, columns)

    def _known(
        self, start: int, rows: Rows, found: list[Array], sides: dict[str, int], lanes_per_row: int
    ) -> tuple[Array, Rows]:
        """The positions and the rows with known names. Others must be skipped, empty, or totals."""
        indexes = np.array(found)
        known = np.flatnonzero(indexes.min(axis=0) >= 0)
        if len(known) == len(rows):
            return known, rows
        for why in IGNORED, REVERSED:
            self._skipped[why] += lanes_per_row * int((indexes == why).any(axis=0).sum())
        for position in np.flatnonzero((indexes == UNKNOWN).any(axis=0)).tolist():
            row = self._sheet.excerpt(start + position, rows[position])
            totals = [column for column in sides.values() if TOTAL.fullmatch(row.name(0, column))]
            if totals and not self._totals:
                self._totals.append((row, totals[0]))
            elif any(cell != "" for cell in row.rows[0]):
                role = list(sides)[int((indexes[:, position] == UNKNOWN).argmax())]
                raise self._unknown(row, 0, sides[role], role)
        return known, [rows[position] for position in known.tolist()]

    def _refuse_repeats(
        self, keys: Array, is_new: Array, numbers: Array, rows: Rows, column: int
    ) -> None:
        if not is_new.all() or not np.diff(np.sort(keys)).all():
            first = np.isin(np.arange(len(keys)), np.unique(keys, return_index=True)[1])
            position = int((is_new & first).argmin())
            row = self._sheet.excerpt(int(numbers[position]), rows[position])
            raise row.error(0, column, self._duplicate)

    def _check_totals(self, values: Array, summed: Mapping[int, int | slice]) -> None:
        """`summed` says which columns of `values` each column of the sheet stands for."""
        for row, _ in () if self._skipped.total() else self._totals:
            row.decimal = self._sheet.decimal
            for column, part in summed.items():
                parts, total = values[:, part], row.amount(0, column, self._kind)
                if total == math.inf and (np.isinf(parts).any() or self._kind == "distance"):
                    continue
                if not math.isclose(total, parts.sum(where=np.isfinite(parts)), rel_tol=1e-9):
                    raise row.error(0, column, "the sum of its column, as this row is no site's")


def _check_the_ends() -> str:
    roles = option("columns", {"store": "HEADING", "warehouse": "HEADING"})
    return f"say which end is which with {roles}, or give {option('symmetric')} for both ways"
