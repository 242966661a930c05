"""CSV files as spreadsheets save them."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from wlp.errors import InputError
from wlp.formats.decode.sheet import HEADER_ROWS, Rows, Sheet
from wlp.formats.decode.source import check_gap, reading, text_of

DELIMITERS = "\t;|,"  # on a tie the comma loses, since it may be a decimal mark
OUR_GRID = "store,"  # unless the file starts as ours do, whose names may hold the others
CELLS_AT_ONCE = 2000  # few enough to stay in the processor's cache
UNCLOSED = "a quote is never closed, so it would swallow the rows below"

Text = Callable[[], Iterator[str]]  # gives a text anew each time, in pieces


def open_table(path: Path, title: str | None = None, encoding: str | None = None) -> Sheet:
    """The head and the stream of a CSV file, called `title` or else by its path in messages."""
    title = title or str(path)
    with reading(title):
        text = text_of(path, encoding)
    return _open(text, title)


def read_csv(text: str, title: str) -> Sheet:
    return _open(lambda: iter([text]), title).whole()


def _open(text: Text, title: str) -> Sheet:
    with reading(title):
        start = "".join(itertools.islice(text(), 4))
    skipped = 0
    if declared := re.match(r'"?sep=(.)"?\n', start):
        delimiter, skipped = declared[1], declared.end() - 1
    else:
        candidates = "," * start.startswith(OUR_GRID) + DELIMITERS
        delimiter = max(candidates, key=lambda candidate: _evenness(start, candidate))
        delimiter = delimiter if delimiter in start else ","

    long_quotes: dict[int, str] = {}

    def stream() -> Iterator[Rows]:
        return _batches(_lines(text(), skipped, title), delimiter, title, long_quotes)

    return Sheet(title, [], delimiter, stream=stream, long_quotes=long_quotes).read_head()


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


def _batches(
    lines: Iterator[str], delimiter: str, title: str, long_quotes: dict[int, str]
) -> Iterator[Rows]:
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
                long_quotes.update(_long_quotes(raw, delimiter, title, rows_before))
            yield batch
            rows_before += len(batch)
            size = 1 + CELLS_AT_ONCE // max(1, len(batch[0]), len(batch[-1]))
    except InputError:
        raise
    except (csv.Error, ValueError) as error:
        cause = UNCLOSED if "field limit" in str(error) else f"not valid CSV ({error})"
        raise InputError(f"{title}, row {rows_before + len(batch) + 1}: {cause}") from None


def _long_quotes(
    lines: list[str], delimiter: str, title: str, row: int
) -> Iterator[tuple[int, str]]:
    """The cells that span lines which look like rows. Any that span lines need proper quotes."""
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
                yield row, cell


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict)


def _evenness(text: str, delimiter: str) -> int:
    """How many of the first rows the delimiter splits into the same number of cells."""
    widths: list[int] = []
    with contextlib.suppress(csv.Error):
        for row in itertools.islice(_reader(io.StringIO(text), delimiter), 2 * HEADER_ROWS):
            if len(row) > 1:
                widths.append(len(row))
    return max(map(widths.count, widths), default=0)
