"""CSV files as spreadsheets save and open them."""

import codecs
import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from wlp.errors import InputError, note, shorten
from wlp.formats.source import check_gap, reading, text_of
from wlp.formats.tables.cells import AMBIGUOUS, Cell, defuse
from wlp.formats.tables.sheet import HEADER_ROWS, Rows, Sheet
from wlp.formats.text.rows import exact_number

DELIMITERS = "\t;|,"  # on a tie the comma loses, since it may be a decimal mark
OUR_GRID = "store,"  # unless the file starts as ours do, whose names may hold the others
QUANTITIES = ("capacity", "demand", "quantity")
ROWS_AT_ONCE = 200
CELLS_AT_ONCE = 2000  # few enough to stay in the processor's cache
UNCLOSED = "a quote is never closed, so it would swallow the rows below"

Text = Callable[[], Iterator[str]]  # gives a text anew each time, in pieces


def open_table(
    path: Path, title: str | None = None, decimal: str | None = None, encoding: str | None = None
) -> Sheet:
    """The head and the stream of a CSV file, called `title` or else by its path in messages."""
    title = title or str(path)
    with reading(title):
        text = text_of(path, encoding, title)
    return _open(text, title, decimal)


def read_table(path: Path) -> Sheet:
    return open_table(path).whole()


def read_csv(text: str, title: str) -> Sheet:
    return _open(lambda: iter([text]), title, None).whole()


def _open(text: Text, title: str, decimal: str | None) -> Sheet:
    with reading(title):
        start = "".join(itertools.islice(text(), 4))
    skipped = 0
    if declared := re.match(r'"?sep=(.)"?\n', start):
        delimiter, skipped = declared[1], declared.end() - 1
    else:
        candidates = "," * start.startswith(OUR_GRID) + DELIMITERS
        delimiter = max(candidates, key=lambda candidate: _evenness(start, candidate))
        delimiter = delimiter if delimiter in start else ","

    def stream() -> Iterator[Rows]:
        return _batches(_lines(text(), skipped, title), delimiter, title)

    return Sheet(title, [], delimiter, decimal, stream=stream).read_head()


def _lines(pieces: Iterator[str], skipped: int, title: str) -> Iterator[str]:
    def blocks() -> Iterator[Iterable[str]]:
        carried, start = "", skipped
        with reading(title):
            for piece in pieces:
                lines, end, carried = (carried + piece[start:].replace("\x1a", "")).rpartition("\n")
                check_gap(len(carried))
                yield io.StringIO(lines + end)
                start = 0
        yield [carried] if carried else []

    return itertools.chain.from_iterable(blocks())


def _batches(lines: Iterator[str], delimiter: str, title: str) -> Iterator[Rows]:
    lines, copy = itertools.tee(lines)
    rows_before, size = 0, HEADER_ROWS
    batch: list[list[str]] = []
    try:
        reader = _reader(lines, delimiter)
        while True:
            batch, lines_before = [], reader.line_num
            batch.extend(itertools.islice(reader, size))
            raw = list(itertools.islice(copy, reader.line_num - lines_before))
            if not batch:
                return
            if len(raw) > len(batch):
                _check_line_breaks(raw, delimiter, title, rows_before)
            yield batch
            rows_before += len(batch)
            size = 1 + CELLS_AT_ONCE // max(1, len(batch[0]), len(batch[-1]))
    except InputError:
        raise
    except (csv.Error, ValueError) as error:
        cause = UNCLOSED if "field limit" in str(error) else f"not valid CSV ({error})"
        raise InputError(f"{title}, row {rows_before + len(batch) + 1}: {cause}") from None


def _check_line_breaks(lines: list[str], delimiter: str, title: str, row: int) -> None:
    """A cell may span lines only between proper quotes, and should not look like rows."""
    padding = re.compile(f'" +(?=[{re.escape(delimiter)}\n])')
    reader = _reader((padding.sub('"', line) for line in lines), delimiter, strict=True)
    while reader.line_num < len(lines):
        row, first = row + 1, reader.line_num
        try:
            cells = next(reader)
        except csv.Error:
            if reader.line_num > first + 1:
                raise InputError(f"{title}, row {row}: {UNCLOSED}") from None
            continue
        for cell in cells:
            if any(
                line.count(delimiter) >= max(1, len(cells) - 1) for line in cell.split("\n")[1:]
            ):
                note(f"{title}, row {row}: {shorten(cell)} is in quotes, and was read as one cell")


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
    return codecs.BOM_UTF8 * any(isinstance(cell, str) and not cell.isascii() for cell in cells)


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


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict)


def _evenness(text: str, delimiter: str) -> int:
    """How many of the first rows the delimiter splits into the same number of cells."""
    widths: list[int] = []
    with contextlib.suppress(csv.Error):
        for row in itertools.islice(_reader(io.StringIO(text), delimiter), 2 * HEADER_ROWS):
            widths += [len(row)] * (len(row) > 1)
    return max(map(widths.count, widths), default=0)
