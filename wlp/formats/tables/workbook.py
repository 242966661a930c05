"""Excel workbooks, through openpyxl."""

import io
import math
import warnings
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from wlp import limits
from wlp.errors import InputError, needs_extra, shorten
from wlp.formats.source import check_bytes
from wlp.formats.tables.sheet import Cell, Sheet

with needs_extra("An .xlsx workbook", "xlsx"):
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384  # Excel's own


def read_workbook(
    path: Path, decimal: str | None, choose: Callable[[list[str]], Mapping[str, str]]
) -> dict[str, Sheet]:
    """The sheets that `choose` picks by title, under the keys it gives them."""
    with zipfile.ZipFile(path) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()), limits.MAX_TEXT_BYTES)
    content = path.read_bytes()
    try:
        with closing(_load(content, True)) as values, closing(_load(content, False)) as formulas:
            return {
                table: _sheet(title, values[title], formulas[title], decimal)
                for table, title in choose(values.sheetnames).items()
            }
    except (InputError, MemoryError, Warning):
        raise
    except Exception as error:  # openpyxl has no error class of its own for damaged files
        raise InputError(f"the workbook is damaged ({shorten(error, 100)})") from None


def workbook_bytes(tables: Mapping[str, Iterable[Sequence[Cell]]]) -> bytes:
    listed = {title: list(rows) for title, rows in tables.items()}
    for title, rows in listed.items():
        if len(rows) > MAX_ROWS or len(rows[0]) > MAX_COLUMNS:
            raise InputError(f"the {title} table is too large for a workbook; write CSV tables")
        for text in (cell for row in rows for cell in row if isinstance(cell, str)):
            if ILLEGAL_CHARACTERS_RE.search(text):
                raise InputError(f"a workbook cannot hold the control character in {shorten(text)}")
    book = openpyxl.Workbook(write_only=True)
    for title, rows in listed.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([_written(sheet, cell) for cell in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _load(content: bytes, values_only: bool) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values_only)


def _sheet(title: str, values: Any, formulas: Any, decimal: str | None) -> Sheet:
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows: list[list[Cell]] = []
    for cells, sources in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        rows.append([_read(cell, source) for cell, source in zip(cells, sources, strict=True)])
    return Sheet(f"sheet {title}", rows, None, decimal)


def _read(cell: Any, source: Any) -> Cell:
    value = cell.value
    if value is None:
        # A formula that was never calculated must not pass for an empty cell: a missing lane.
        uncalculated = source.data_type == "f" and cell.data_type != "str"
        return f"{source.value} (never calculated)" if uncalculated else ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).strip()


def _written(sheet: Any, value: Cell) -> Any:
    if not isinstance(value, str):
        return None if value == math.inf else value
    cell = WriteOnlyCell(sheet, value)
    cell.data_type = "s"
    return cell
