"""Reading .xlsx workbooks, through openpyxl."""

import io
import itertools
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from wlp.errors import needs_extra, shorten
from wlp.formats.decode.cells import Cell, Flawed
from wlp.formats.decode.sheet import HEAD_ROWS, Rows, Sheet
from wlp.formats.decode.source import CHUNK_BYTES, check_bytes, report_progress, whole_content
from wlp.formats.decode.spreadsheets import CREATOR, MAX_ROWS, undamaged, with_merges
from wlp.model import limits

with needs_extra("An .xlsx workbook", "xlsx"):
    import openpyxl
    from openpyxl.utils import range_boundaries

ROWS_AT_ONCE = 100
LOCALE_MARK = re.compile(r"\[\$")  # the format [$€-407] is for euros
ESCAPE = re.compile("_x(00[01][0-9A-Fa-f])_")
STALE = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calc(OnSave|Completed)=["'](0|false)""")
MARKUP = re.compile(rb"""<(?:\w+:)?(?:f[ >/]|mergeCell\s+ref=["']([A-Z0-9:]+)["'])""")
RECALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it"


class XlsxWorkbook:
    def __init__(self, path: Path) -> None:
        self._name, self._content = path.name, whole_content(path)
        with undamaged():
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
        with undamaged():
            has_formulas, merges = self._survey(title)
            if has_formulas and self._formulas is None:
                self._formulas = self._load(values_only=False)
            stream = partial(
                self._batches, title, self._values[title].max_row, has_formulas, merges
            )
            formats = self._formats(title)
        verbatim = self._values.properties.creator == CREATOR
        return Sheet(called, [], stream=stream, verbatim=verbatim, formats=formats).read_head()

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
        rows = with_merges(rows, map(_bounds, merges)) if merges else rows
        while True:
            with undamaged():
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


def _bounds(merged: str) -> tuple[int, int, int, int]:
    left, top, right, bottom = (int(edge or 1) for edge in range_boundaries(merged))
    return top - 1, bottom, left - 1, right


def _cell(value: object, tidy: bool) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    text = ESCAPE.sub(lambda match: chr(int(match[1], 16)), "" if value is None else str(value))
    return text.strip() if tidy or text.isspace() else text
