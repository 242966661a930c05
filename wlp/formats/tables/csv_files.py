"""CSV files as spreadsheets save and open them."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from wlp import limits
from wlp.errors import InputError
from wlp.formats.source import decode, joined, read_chunks, reading
from wlp.formats.tables.sheet import HEADER_ROWS, Cell, Sheet, defuse, undo_defuse
from wlp.formats.text.rows import exact_number

DELIMITERS = "\t;|,"  # on a tie the comma loses, since it may be a decimal mark
ROWS_AT_ONCE = 200


def read_table(
    path: Path, title: str | None = None, decimal: str | None = None, encoding: str | None = None
) -> Sheet:
    """A CSV file, called `title` or else by its path in messages."""
    title = title or str(path)
    with reading(title):
        text = decode(joined(read_chunks(path, limits.MAX_TEXT_BYTES)), encoding, title)
    return read_csv(text, title, decimal)


def read_csv(text: str, title: str, decimal: str | None) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _evenness(text, candidate))
        delimiter = delimiter if delimiter in text else ","
    rows: list[list[Cell]] = []
    try:
        for cells in _reader(text.replace("\x1a", ""), delimiter):
            rows.append([undo_defuse(cell.strip()) for cell in cells])
    except (csv.Error, ValueError) as error:
        raise InputError(f"{title}, row {len(rows) + 1}: not valid CSV ({error})") from None
    return Sheet(title, rows, delimiter, decimal)


def csv_text(rows: Iterable[Sequence[Cell | None]]) -> Iterator[bytes]:
    """Rows as UTF-8, with text kept from being read as a formula."""
    rows = iter(rows)
    while batch := list(itertools.islice(rows, ROWS_AT_ONCE)):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_written, row) for row in batch)
        yield text.getvalue().encode(errors="replace")


def _written(cell: Cell | None) -> str:
    if cell is None:
        return ""
    return defuse(cell.replace("\r", "\n")) if isinstance(cell, str) else exact_number(cell, "")


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")


def _evenness(text: str, delimiter: str) -> int:
    """How many of the first rows the delimiter splits into the same number of cells."""
    try:
        rows = itertools.islice(_reader(text[: 2**22], delimiter), 2 * HEADER_ROWS)
        widths = [len(row) for row in rows if len(row) > 1]
    except csv.Error:
        return 0
    return max(map(widths.count, widths), default=0)
