"""Reading a long table a column at a time. Whatever is unusual goes back to the single cell."""

import itertools
import math
import operator
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from wlp.formats.tables.cells import Cell, Flawed, as_name, shown_mark
from wlp.formats.tables.sheet import Rows, Sheet
from wlp.model import limits
from wlp.support.arrays import Array

UNKNOWN = -1
MAX_REMEMBERED = 500_000  # distinct cells


class Finder(dict[Cell, int]):
    """The index that a cell names, or `UNKNOWN`; each spelling is looked up once."""

    def __init__(self, sheet: Sheet, find: Callable[[str], int | None]) -> None:
        self._sheet, self._find = sheet, find

    def __missing__(self, cell: Cell) -> int:
        index = self._find(as_name(self._sheet.tidied([cell])[0]))
        if index is not None and len(self) < MAX_REMEMBERED:
            self[cell] = index
        return UNKNOWN if index is None else index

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


class MarkFound(Exception):
    """The table has decimal commas after all, so what was read of it is void."""


class Amounts:
    """The costs or distances in some columns of a table, from row `first` on."""

    def __init__(self, sheet: Sheet, first: int, columns: Sequence[int], kind: str) -> None:
        self._sheet, self._first, self._columns, self._kind = sheet, first, columns, kind
        self._settled, self._assumed = sheet.decimal is not None, False
        self._known: dict[Cell, float] = {}

    def read(self, numbers: Sequence[int] | Array, rows: Rows) -> Array:
        """Those of the rows with these numbers, one after another; infinite without a lane."""
        cells = cells_of(rows, self._columns)
        values = self._plain(cells)
        if values is None and not self._settled:
            self._settle_mark()
            values = self._plain(cells)
        if values is not None:
            return values
        costs, excerpt = [], None
        for position, cell in enumerate(cells):
            if cell not in self._known or isinstance(cell, Flawed):
                row, column = divmod(position, len(self._columns))
                if excerpt is None or excerpt.first_row != numbers[row]:
                    excerpt = self._sheet.excerpt(int(numbers[row]), rows[row])
                if len(self._known) > MAX_REMEMBERED:
                    self._known.clear()
                self._known[cell] = excerpt.amount(0, self._columns[column], self._kind)
            costs.append(self._known[cell])
        return np.array(costs, float)

    def _plain(self, cells: list[Cell]) -> Array | None:
        """The values, if every cell is a bare number within the limit, `inf` or empty."""
        kinds = {str} if self._sheet.delimiter else set(map(type, cells))
        if str in kinds and kinds - {str} and kinds <= {float, int, str}:
            cells = [math.inf if cell == "" else cell for cell in cells]
            kinds = set(map(type, cells))
        if kinds <= {float, int}:
            values, infinite = np.array(cells, float), cells.count(math.inf)
        elif kinds == {str}:
            texts: list[str] = cells  # type: ignore[assignment]
            text, mark = "|".join(texts), self._mark()
            others = text.encode(errors="replace").translate(None, b"0123456789|infeE+- $")
            if others and (not mark or others.strip(mark.encode())):
                return None
            self._assumed |= bool(others) and not self._settled
            self._sheet.currencies.update("$" * ("$" in text))
            if "," in text or "$" in text:
                texts = [each.replace(",", ".").strip("$ ") or each for each in texts]
            infinite = text.count("inf")
            if "" in texts:
                texts, infinite = [each or "inf" for each in texts], infinite + texts.count("")
            try:
                values = np.fromiter(map(float, texts), float, len(texts))
            except ValueError:
                return None
        else:
            return None
        within = np.count_nonzero((values >= 0) & (values <= limits.MAX_VALUE))
        return values if within + infinite == len(values) and (values >= 0).all() else None

    def _mark(self) -> str | None:
        return self._sheet.decimal or ("." if self._sheet.delimiter == "," else None)

    def _settle_mark(self) -> None:
        """Look for the first number with only one reading, from the top."""
        self._settled = True
        for _, rows in even_batches(self._sheet, self._first, max(self._columns) + 1):
            cells = [cell for cell in cells_of(rows, self._columns) if isinstance(cell, str)]
            marked = (cell for cell in cells if "." in cell or "," in cell)
            if mark := next(filter(None, map(shown_mark, marked)), None):
                self._sheet.decimal = mark
                if mark == "," and self._assumed:
                    raise MarkFound
                return
