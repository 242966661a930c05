"""Writing Excel workbooks, through openpyxl."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from wlp.errors import InputError, needs_extra, shorten
from wlp.formats.decode.cells import Cell
from wlp.formats.decode.sheet import HEAD_ROWS
from wlp.formats.decode.spreadsheets import CREATOR, MAX_COLUMNS, MAX_ROWS

with needs_extra("An .xlsx workbook", "xlsx"):
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import DEFAULT_FONT, Alignment, Font
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

MAX_LENGTH = 32_767  # Excel's own
NUMBER_WIDTH, MAX_WIDTH, PADDING = 14, 90, 4  # characters; a filter's button takes some
MAX_DECIMALS = 6  # that a number shows
# What XML cannot hold or would change, and what spreadsheets take for an escape.
UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_|x005F_")


def check_names(names: Iterable[str], other_format: str) -> None:
    for name in names:
        if UNWRITABLE.search(name) or len(name) > MAX_LENGTH:
            raise InputError(
                f"a workbook cannot hold the name {shorten(name)}; change it, or write "
                f"{other_format}"
            )


def writable(text: str) -> str:
    return UNWRITABLE.sub("\N{REPLACEMENT CHARACTER}", text)


def workbook_bytes(
    tables: Mapping[str, Iterable[Sequence[Cell | None]]], for_reading: bool = False
) -> bytes:
    """One `for_reading` by people has number formats, and frozen headers with filters."""
    listed = {title: list(rows) for title, rows in tables.items()}
    for title, rows in listed.items():
        if len(rows) > MAX_ROWS or len(rows[0]) > MAX_COLUMNS:
            raise InputError(f"the {title} table is too large for a workbook; write CSV tables")
        check_names((cell for row in rows for cell in row if isinstance(cell, str)), ".dzn")
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = CREATOR
    content = io.BytesIO()
    try:
        for title, rows in listed.items():
            _fill(book.create_sheet(title), rows, for_reading)
        book.save(content)
    except BaseException as error:
        # Each sheet streams to a temporary file, whose generators would fail again when collected.
        for sheet in book.worksheets:
            for stream in "_rows", "_writer":
                with suppress(Exception):
                    getattr(sheet, stream).close()
        if type(error).__name__ == "SerialisationError":  # lxml's, if openpyxl found that
            raise OSError(str(error)) from None
        raise
    return content.getvalue()


def _fill(sheet: Any, rows: Sequence[Sequence[Cell | None]], for_reading: bool) -> None:
    for column, cells in enumerate(zip(*rows[:HEAD_ROWS], strict=False), 1):
        width = max(len(cell) if isinstance(cell, str) else NUMBER_WIDTH for cell in cells)
        sheet.column_dimensions[get_column_letter(column)].width = min(MAX_WIDTH, width + PADDING)
    if not for_reading:
        for row in rows:
            sheet.append([_written(sheet, cell) for cell in row])
        return
    header, *body = rows
    sheet.freeze_panes, sheet.auto_filter.ref = (
        "A2",
        f"A1:{get_column_letter(len(header))}{len(rows)}",
    )
    sheet.page_setup.fitToHeight, sheet.print_title_rows = 0, "1:1"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    titles = [_written(sheet, name) for name in header]
    for title, below in zip(titles, body[0] if body else (), strict=False):
        title.font = Font(name=DEFAULT_FONT.name, size=DEFAULT_FONT.size, bold=True)
        if not isinstance(below, str):  # beside its numbers, but clear of the filter's button
            title.alignment = Alignment(horizontal="right", indent=2)
    sheet.append(titles)
    formats = [_number_format(name, [row[c] for row in body]) for c, name in enumerate(header)]
    for row in body:
        if header[0] == "Figure":  # each row is a quantity of its own
            formats = [_number_format(row[0], row)] * len(row)
        sheet.append([_written(sheet, *each) for each in zip(row, formats, strict=True)])


def _number_format(name: Cell | None, cells: Sequence[Cell | None]) -> str:
    """Decimals only show where there are any, and then enough for the least number."""
    if (key := str(name).lower()).endswith(("gap", "share")):
        return "0.000%" if key == "gap" else "0.0%"
    numbers = [abs(cell) for cell in cells if isinstance(cell, float) and 0 < abs(cell) < math.inf]
    if not any(number % 1 for number in numbers):
        return "#,##0"
    return "#,##0." + "0" * min(MAX_DECIMALS, max(2, 1 - math.floor(math.log10(min(numbers)))))


def _written(sheet: Any, value: Cell | None, number_format: str | None = None) -> Any:
    if value in (None, math.inf) or not (number_format or isinstance(value, str)):
        return None if value == math.inf else value
    cell = WriteOnlyCell(sheet, value)
    if isinstance(value, str):
        cell.data_type = "s"
    elif number_format:
        cell.number_format = number_format
    return cell
