"""Workbooks of Excel and of OpenDocument, each through its own library.

A cell with an error, and one that a merged cell covers, must not pass for an empty one.
"""

import io
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, Protocol

from wlp.errors import InputError, needs_extra
from wlp.formats.decode.cells import Cell
from wlp.formats.decode.sheet import Sheet
from wlp.formats.decode.source import check_bytes, open_zip, opened, whole_content
from wlp.formats.decode.spreadsheets import undamaged, with_merges
from wlp.model import limits

OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
KINDS = {  # by a part that their archives have
    "xl/workbook.xml": "xlsx",
    "content.xml": "ods",
    "xl/workbook.bin": "a binary .xlsb workbook",
    "Index/Document.iwa": "a file of Numbers",
}


class Workbook(Protocol):
    titles: list[str]

    def sheet(self, title: str, called: str) -> Sheet:
        """The sheet with this title, which messages then call so."""


def workbook_kind(path: Path) -> str | None:
    """By its content; None for any other file."""
    if not path.is_file():
        return None
    with opened(path) as stream:
        start = stream.read(len(OLD_OFFICE_MARK))
        if start == OLD_OFFICE_MARK:
            return "xls"
        if not start.startswith(b"PK") or not zipfile.is_zipfile(stream):
            return None
        with open_zip(stream) as archive:
            parts = set(archive.namelist())
    return next((kind for part, kind in KINDS.items() if part in parts), None)


def open_workbook(path: Path, kind: str) -> Workbook:
    if kind == "xlsx":
        from wlp.formats.decode.xlsx import XlsxWorkbook

        return XlsxWorkbook(path)
    if kind not in ("xls", "ods"):
        raise InputError(f"found {kind}; save it as a plain .xlsx workbook, or its sheets as CSV")
    with needs_extra(f"An .{kind} workbook", "xlsx"), undamaged():
        read = _xls_sheets if kind == "xls" else _ods_sheets
        return _WholeWorkbook(dict(read(whole_content(path))))


class _WholeWorkbook:
    def __init__(self, sheets: dict[str, list[list[Cell]]]) -> None:
        self._sheets, self.titles = sheets, list(sheets)

    def sheet(self, title: str, called: str) -> Sheet:
        return Sheet(called, self._sheets[title])


def _xls_sheets(content: bytes) -> Iterator[tuple[str, list[list[Cell]]]]:
    import xlrd

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        return cell.value.strip() if isinstance(cell.value, str) else float(cell.value)

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    for sheet in book.sheets():
        rows = ([value(cell) for cell in row] for row in sheet.get_rows())
        yield sheet.name, list(with_merges(rows, sheet.merged_cells))


def _ods_sheets(content: bytes) -> Iterator[tuple[str, list[list[Cell]]]]:
    import odfdo

    def value(cell: Any) -> Cell:
        if isinstance(cell.value, int | Decimal | float) and not isinstance(cell.value, bool):
            return float(cell.value)
        return str(cell.text_recursive).strip()  # which has the text of an error

    def extent(cell: Any, lines: str) -> int:
        return int(cell.get_attribute(f"table:number-{lines}-spanned") or 1)

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_bytes(archive.getinfo("content.xml").file_size, limits.MAX_TEXT_BYTES)
    document: Any = odfdo.Document(io.BytesIO(content))
    for table in document.body.tables:
        table.rstrip(aggressive=True)
        if table.height * table.width > limits.MAX_ROWS_AT_HAND:
            raise InputError(f"sheet {table.name} is too large as .ods; save it as .xlsx or CSV")
        rows = [row.cells for row in table.rows]
        merges = [
            (top, top + extent(cell, "rows"), left, left + extent(cell, "columns"))
            for top, row in enumerate(rows)
            for left, cell in enumerate(row)
            if extent(cell, "rows") * extent(cell, "columns") > 1
        ]
        yield table.name, list(with_merges((list(map(value, row)) for row in rows), merges))
