"""Excel workbooks, through openpyxl."""

import io
import itertools
import math
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from wlp.errors import InputError, needs_extra, shorten
from wlp.formats.source import CHUNK_BYTES, check_bytes, report_progress, unzipped
from wlp.formats.tables.cells import Cell, Flawed
from wlp.formats.tables.sheet import HEAD_ROWS, Rows, Sheet
from wlp.model import limits

with needs_extra("An .xlsx workbook", "xlsx"):
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import DEFAULT_FONT, Alignment, Font
    from openpyxl.utils import get_column_letter, range_boundaries
    from openpyxl.worksheet.properties import PageSetupProperties

MAX_ROWS, MAX_COLUMNS, MAX_LENGTH = 1_048_576, 16_384, 32_767  # Excel's own
ROWS_AT_ONCE = 100
NUMBER_WIDTH, MAX_WIDTH, PADDING = 14, 90, 4  # characters; a filter's button takes some
MAX_DECIMALS = 6  # that a number shows
CREATOR = "wlp"
# What XML cannot hold or would change, and what spreadsheets take for an escape.
UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_|x005F_")
LOCALE_MARK = re.compile(r"\[\$")  # the format [$€-407] is for euros
ESCAPE = re.compile("_x(00[01][0-9A-Fa-f])_")
STALE = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calc(OnSave|Completed)=["'](0|false)""")
MARKUP = re.compile(rb"""<(?:\w+:)?(?:f[ >/]|mergeCell\s+ref=["']([A-Z0-9:]+)["'])""")
RECALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it"


class Workbook:
    def __init__(self, path: Path, decimal: str | None) -> None:
        self._name, self._decimal, self._content = path.name, decimal, unzipped(path)
        with _undamaged():
            self._archive = zipfile.ZipFile(io.BytesIO(self._content))
            size = sum(member.file_size for member in self._archive.infolist())
            check_bytes(size, limits.MAX_TEXT_BYTES)
            # Programs that cannot calculate store 0 for a formula, and ask for a recalculation.
            self._stale = bool(STALE.search(self._archive.read("xl/workbook.xml")))
            self._values = self._load(values_only=True)
        self._formulas: Any = None
        self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]

    def sheet(self, title: str, called: str) -> Sheet:
        """The head and the stream of a sheet, with that name in messages."""
        with _undamaged():
            has_formulas, merges = self._survey(title)
            if has_formulas and self._formulas is None:
                self._formulas = self._load(values_only=False)
            stream = partial(
                self._batches, title, self._values[title].max_row, has_formulas, merges
            )
            formats = self._formats(title)
        verbatim = self._values.properties.creator == CREATOR
        return Sheet(
            called, [], None, self._decimal, stream=stream, verbatim=verbatim, formats=formats
        ).read_head()

    def _formats(self, title: str) -> dict[int, str]:
        """Per column, the number formats of its first cells, where they keep their currency."""
        found = defaultdict(set)
        self._values[title].reset_dimensions()
        for cells in itertools.islice(self._values[title].iter_rows(), HEAD_ROWS):
            for column, cell in enumerate(cells):
                if isinstance(cell.value, int | float) and cell.number_format != "General":
                    found[column].add(LOCALE_MARK.sub("[", cell.number_format))
        return {column: " ".join(sorted(formats)) for column, formats in found.items()}

    def _load(self, *, values_only: bool) -> Any:
        content = io.BytesIO(self._content)
        return openpyxl.load_workbook(content, read_only=True, data_only=values_only)

    def _survey(self, title: str) -> tuple[bool, set[str]]:
        """Whether the sheet has formulas, and its merged ranges, which openpyxl does not stream."""
        found, tail = set(), b""
        with self._archive.open(self._values[title]._worksheet_path) as markup:
            while chunk := markup.read(CHUNK_BYTES):
                found |= {merged.decode() for merged in MARKUP.findall(tail + chunk)}
                tail = chunk[-99:]
        return "" in found, found - {""}

    def _batches(
        self, title: str, height: int | None, has_formulas: bool, merges: set[str]
    ) -> Iterator[Rows]:
        rows, done = self._rows(title, has_formulas), 0
        rows = _with_merges(rows, merges) if merges else rows
        while True:
            with _undamaged():
                batch = list(itertools.islice(rows, ROWS_AT_ONCE))
            if not batch:
                return
            done += len(batch)
            report_progress(f"{self._name}, {title}", done / max(done, height or MAX_ROWS))
            yield batch

    def _rows(self, title: str, has_formulas: bool) -> Iterator[list[Cell]]:
        tidy = self._values.properties.creator != CREATOR
        sheets = [book[title] for book in (self._values, self._formulas)[: 1 + has_formulas]]
        for sheet in sheets:
            sheet.reset_dimensions()
        if not has_formulas:
            for values in sheets[0].iter_rows(values_only=True):
                yield [_cell(value, tidy) for value in values]
            return
        for cells, sources in zip(*(sheet.iter_rows() for sheet in sheets), strict=True):
            yield [
                self._result(cell, source) if source.data_type == "f" else _cell(cell.value, tidy)
                for cell, source in zip(cells, sources, strict=True)
            ]

    def _result(self, cell: Any, source: Any) -> Cell:
        """A formula that was never calculated must pass neither for 0 nor for an empty cell."""
        if (cell.value is None and cell.data_type != "str") or (self._stale and not cell.value):
            formula = str(getattr(source.value, "text", source.value))
            flaw = (
                f"found the formula {shorten(formula)}, which was never calculated; {RECALCULATE}"
            )
            return Flawed(formula, flaw)
        return _cell(cell.value, True)


def _cell(value: object, tidy: bool) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    text = ESCAPE.sub(lambda match: chr(int(match[1], 16)), "" if value is None else str(value))
    return text.strip() if tidy or text.isspace() else text


def _with_merges(rows: Iterator[list[Cell]], merges: set[str]) -> Iterator[list[Cell]]:
    """The cells that a merged value covers stay empty, but may not be used as such."""
    by_top = defaultdict(list)
    for merged in sorted(merges):
        left, top, right, bottom = (int(edge or 1) for edge in range_boundaries(merged))
        by_top[top].append((merged, left - 1, min(right, MAX_COLUMNS), bottom))
    active: list[tuple[str, int, int, int]] = []
    for number, cells in enumerate(rows, 1):
        starting = [
            each for each in by_top[number] if cells[each[1] : each[1] + 1] not in ([], [""])
        ]
        active = [each for each in active + starting if each[3] >= number]
        for each in active:
            merged, left, right, _ = each
            cells += [""] * (right - len(cells))
            flaw = f"found a cell that is merged in {merged}; unmerge it, and fill in each cell"
            for column in range(left + (each in starting), right):
                cells[column] = Flawed("", flaw)
        yield cells


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error class of its own for damaged files
        raise InputError(f"the workbook is damaged ({shorten(error, 100)})") from None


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
    except BaseException:
        # Each sheet streams to a temporary file, whose generators would fail again when collected.
        for sheet in book.worksheets:
            for stream in "_rows", "_writer":
                with suppress(Exception):
                    getattr(sheet, stream).close()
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
        if header[0] == "figure":  # each row is a quantity of its own
            formats = [_number_format(row[0], row)] * len(row)
        sheet.append([_written(sheet, *each) for each in zip(row, formats, strict=True)])


def _number_format(name: Cell | None, cells: Sequence[Cell | None]) -> str:
    """Decimals only show where there are any, and then enough for the least number."""
    if str(name).endswith(("gap", "share")):
        return "0.000%" if name == "gap" else "0.0%"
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
