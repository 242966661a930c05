"""Reading a long table a column at a time."""

import itertools
import operator
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from wlp.formats.decode.cells import Cell, as_name
from wlp.formats.decode.sheet import Rows, Sheet
from wlp.support.arrays import Array

UNKNOWN = -1
MAX_REMEMBERED = 500_000  # distinct cells


class Finder(dict[Cell, int]):
    """The index that a cell names, or `UNKNOWN`; each spelling is looked up once."""

    def __init__(self, sheet: Sheet, find: Callable[[str], int | None]) -> None:
        self._sheet, self._find = sheet, find

    def __missing__(self, cell: Cell) -> int:
        index = self._find(as_name(self._sheet.tidied([cell])[0]))
        index = UNKNOWN if index is None else index
        if len(self) < MAX_REMEMBERED:
            self[cell] = index
        return index

    def column(self, rows: Rows, column: int) -> Array:
        cells = map(operator.itemgetter(column), rows)
        return np.fromiter(map(self.__getitem__, cells), np.int64, len(rows))


def even_batches(sheet: Sheet, first: int, width: int) -> Iterator[tuple[int, Rows]]:
    """The batches from row `first` on, with short rows filled up to `width`."""
    for start, rows in sheet.batches(first):
        if min(map(len, rows)) < width:
            rows = [[*cells, *[""] * (width - len(cells))] for cells in rows]
        yield start, rows


def longer_rows(sheet: Sheet, start: int, rows: Rows, width: int) -> Iterator[Sheet]:
    if max(map(len, rows)) > width:
        for row, cells in enumerate(rows, start):
            if any(cell != "" for cell in cells[width:]):
                yield sheet.excerpt(row, cells)


def cells_of(rows: Rows, columns: Sequence[int]) -> list[Cell]:
    """Those of some columns, row by row."""
    cells = map(operator.itemgetter(*columns), rows)
    return list(cells if len(columns) == 1 else itertools.chain.from_iterable(cells))
