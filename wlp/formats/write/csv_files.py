"""CSV files that spreadsheets open as they are meant."""

import codecs
import csv
import io
import itertools
from collections.abc import Iterable, Iterator, Sequence

from wlp.formats.decode.cells import Cell, defuse
from wlp.formats.decode.numbers import AMBIGUOUS, QUANTITIES
from wlp.formats.text.rows import exact_number

ROWS_AT_ONCE = 200


def csv_text(rows: Iterable[Sequence[Cell | None]]) -> Iterator[bytes]:
    """Rows as UTF-8, with text kept from being read as a formula."""
    rows = iter(rows)
    header = next(rows, ())
    quantities = [column for column, name in enumerate(header) if name in QUANTITIES]
    rows = itertools.chain([header], (_unambiguous(row, quantities) for row in rows))
    while batch := list(itertools.islice(rows, ROWS_AT_ONCE)):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_written, row) for row in batch)
        yield text.getvalue().encode(errors="replace")


def byte_order_mark(cells: Iterable[Cell | None]) -> bytes:
    """For a file of these cells. Without one, Excel assumes a legacy code page."""
    is_plain = all(cell.isascii() for cell in cells if isinstance(cell, str))
    return b"" if is_plain else codecs.BOM_UTF8


def spreadsheet_text(rows: Sequence[Sequence[Cell | None]]) -> Iterator[bytes]:
    """For people to open."""
    yield byte_order_mark(cell for row in rows for cell in row)
    yield from csv_text(rows)


def _unambiguous(row: Sequence[Cell | None], columns: list[int]) -> Sequence[Cell | None]:
    """A fourth decimal keeps a quantity like 1.234 from being taken for thousands."""
    for column in columns:
        if isinstance(row[column], float) and AMBIGUOUS.fullmatch(text := repr(row[column])):
            row = [*row[:column], f"{text}0", *row[column + 1 :]]
    return row


def _written(cell: Cell | None) -> str:
    if cell is None:
        return ""
    return defuse(cell.replace("\r", "\n")) if isinstance(cell, str) else exact_number(cell, "")
