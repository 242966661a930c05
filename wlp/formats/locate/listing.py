"""One pass over a table of lanes, which sorts each lane by what its ends are."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from wlp.errors import InputError
from wlp.formats.decode.batches import UNKNOWN, Finder, cells_of, even_batches, longer_rows
from wlp.formats.decode.numbers import Numbers, Place
from wlp.formats.decode.sheet import Rows, Sheet
from wlp.formats.locate.lane_layout import DESTINATION, ORIGIN, Grid, LongTable, Stage
from wlp.formats.locate.layouts import repeat_error
from wlp.formats.words import TOTAL
from wlp.support.arrays import Array

# A lane's value if it is not listed. It is NaN for an empty cell, and infinite for a dash or `inf`.
ABSENT = -1.0
# A name may be an origin, a destination and a feeder at once. Its code has an index for each.
BITS = 21
MAX_UNKNOWN = 1000  # names that are remembered


class Stray(NamedTuple):
    """The first lane of some kind that is no lane of this stage."""

    place: str
    ends: str


class Listing:
    """The values in some columns. Matrices have a row per destination."""

    def __init__(
        self,
        layout: LongTable | Grid,
        stage: Stage,
        columns: Sequence[int],
        role: str,
        mark: str | None,
    ) -> None:
        self._layout, self._stage, self._columns, self._role = layout, stage, columns, role
        self._sheet = layout.header.sheet
        self._finder = Finder(self._sheet, self._code)
        self.numbers = Numbers(self._sheet, layout.header.first, columns, mark)
        self.forward = np.full((len(stage.destinations), len(stage.origins)), ABSENT)
        self.backward: Array | None = None  # the lanes that fit only the other way round
        self.feeding: Array | None = None  # those from the feeders, with a row per origin
        self.direct: dict[str, Array] = {}  # from feeders to destinations; "forward", "backward"
        self.has_one_way_names = False  # whether some lane fits only as it is
        self.strays: dict[str, Stray] = {}  # "backward", "other", and "direct" with its way
        self.unknown: dict[str, tuple[Place, str]] = {}  # where each name stands first, and as what
        self.has_totals = False
        self._sides = (
            layout.ends
            if isinstance(layout, LongTable)
            else {layout.rows or DESTINATION: layout.side}
        )

    def read(self) -> "Listing":
        header = self._layout.header
        across = self._finder.column([[header.headings[c]] for c in self._columns], 0)
        for numbers, rows, codes in self._known_rows():
            values = self.numbers.read(
                cells_of(rows, self._columns), self._role, partial(self._place, numbers, rows)
            )
            if isinstance(self._layout, Grid):
                ((end, down),) = codes.items()
                codes = dict.fromkeys((ORIGIN, DESTINATION), np.tile(across, len(rows)))
                codes[end] = np.repeat(down, len(across))
            self._sort(codes[ORIGIN], codes[DESTINATION], values, numbers, rows)
        return self

    def _code(self, name: str) -> int | None:
        _, origins, destinations, feeders = self._stage
        found = [
            None if names is None else names.find(name)
            for names in (destinations, origins, feeders)
        ]
        return (
            sum(index + 1 << BITS * slot for slot, index in enumerate(found) if index is not None)
            or None
        )

    def _known_rows(self) -> Iterator[tuple[Array, Rows, dict[str, Array]]]:
        """Batches of rows whose names are known: their numbers, their cells, and those names."""
        header, sheet = self._layout.header, self._sheet
        for start, rows in even_batches(sheet, header.first, len(header.headings)):
            for row in longer_rows(sheet, start, rows, len(header.headings)):
                row.check_width(0, len(header.headings))
            codes = {end: self._finder.column(rows, column) for end, column in self._sides.items()}
            is_known = np.all([each != UNKNOWN for each in codes.values()], axis=0)
            for position in np.flatnonzero(~is_known).tolist():
                ends = [end for end in codes if codes[end][position] == UNKNOWN]
                if any(cell != "" for cell in rows[position]):
                    self._skip(sheet.excerpt(start + position, rows[position]), ends)
            if is_known.all():
                yield start + np.arange(len(rows)), rows, codes
            elif len(known := np.flatnonzero(is_known)):
                yield (
                    start + known,
                    [rows[at] for at in known.tolist()],
                    {end: codes[end][known] for end in codes},
                )

    def _skip(self, row: Sheet, ends: list[str]) -> None:
        names = {end: row.sound_name(0, self._sides[end]) for end in ends}
        if any(map(TOTAL.fullmatch, names.values())):
            self.has_totals = True
            return
        for end, name in names.items():
            if name not in self.unknown and len(self.unknown) < MAX_UNKNOWN:
                self.unknown[name] = (row, 0, self._sides[end]), end

    def _sort(self, first: Array, second: Array, values: Array, numbers: Array, rows: Rows) -> None:
        (d1, o1, f1), (d2, o2, f2) = (
            [(codes >> BITS * slot & (1 << BITS) - 1) - 1 for slot in range(3)]
            for codes in (first, second)
        )
        forward, backward = (o1 >= 0) & (d2 >= 0), (o2 >= 0) & (d1 >= 0)
        self.has_one_way_names |= bool((forward & ~backward).any())
        store = partial(self._store, values, numbers, rows)
        store(self.forward, forward, d2, o1)
        if forward.all():
            return
        left = ~forward
        if (feeders := self._stage.feeders) is not None:
            for fits, origin, feeder in (
                ((o2 >= 0) & (f1 >= 0), o2, f1),
                ((o1 >= 0) & (f2 >= 0), o1, f2),
            ):
                if (fits := fits & left & ~backward).any():
                    if self.feeding is None:
                        self.feeding = np.full((len(self._stage.origins), len(feeders)), ABSENT)
                    store(self.feeding, fits, origin, feeder)
                    left &= ~fits
        if (backward := backward & left).any():
            if self.backward is None:
                self.backward = np.full_like(self.forward, ABSENT)
            store(self.backward, backward, d1, o2)
        left &= ~backward
        kinds = {"backward": backward}
        if feeders is not None and self._stage.table != "inbound":
            for way, destination, feeder in ("forward", d2, f1), ("backward", d1, f2):
                if (fits := left & (feeder >= 0) & (destination >= 0)).any():
                    if way not in self.direct:
                        self.direct[way] = np.full((len(self.forward), len(feeders)), ABSENT)
                    store(self.direct[way], fits, destination, feeder)
                    left, kinds[f"direct {way}"] = left & ~fits, fits
        for kind, fits in (kinds | {"other": left}).items():
            fits = fits & np.isfinite(values) & ((first != second) | (values != 0))
            if kind not in self.strays and fits.any():
                row, _, column = self._place(numbers, rows, int(fits.argmax()))
                self.strays[kind] = Stray(row.place(0, column), self._ends(row, column))

    def _store(
        self,
        values: Array,
        numbers: Array,
        rows: Rows,
        matrix: Array,
        fits: Array,
        row: Array,
        column: Array,
    ) -> None:
        positions = np.flatnonzero(fits)
        cells, flat = (row * matrix.shape[1] + column)[positions], matrix.reshape(-1)
        is_new = flat[cells] == ABSENT
        if not is_new.all() or not np.diff(np.sort(cells)).all():
            is_first = np.isin(np.arange(len(cells)), np.unique(cells, return_index=True)[1])
            raise self._repeat(self._place(numbers, rows, positions[(is_new & is_first).argmin()]))
        flat[cells] = values[positions]

    def _place(self, numbers: Array, rows: Rows, at: int) -> Place:
        row, column = divmod(at, len(self._columns))
        return self._sheet.excerpt(int(numbers[row]), rows[row]), 0, self._columns[column]

    def _ends(self, row: Sheet, column: int) -> str:
        names = {end: row.name(0, side) for end, side in self._sides.items()}
        across = self._layout.header.headings[column]
        return f"from {names.get(ORIGIN, across)!r} to {names.get(DESTINATION, across)!r}"

    def _repeat(self, place: Place) -> InputError:
        """The table is read again, for the row that had the same ends."""
        (row, _, column), sides = place, list(self._sides.values())
        wanted = [self._finder.column(row.rows, side)[0] for side in sides]
        for numbers, rows, codes in self._known_rows():
            is_same = np.all(
                [each == code for each, code in zip(codes.values(), wanted, strict=True)], axis=0
            )
            if is_same.any() and numbers[at := int(is_same.argmax())] != row.first_row:
                first = self._sheet.excerpt(int(numbers[at]), rows[at])
                used = [
                    column,
                    *sides,
                    *self._columns,
                    *getattr(self._layout, "values", {}).values(),
                ]
                return repeat_error(self._layout.header, first, row, used, "lane")
        return row.error(0, column, "one value per lane; this is a duplicate")
