"""The tables of a folder, of a workbook or of a single file, by their titles."""

import re
from pathlib import Path

from wlp.errors import InputError
from wlp.formats.decode.csv_files import open_table
from wlp.formats.decode.sheet import Sheet
from wlp.formats.decode.source import reading
from wlp.formats.decode.workbooks import open_workbook, workbook_kind

TEXT = re.compile(r"\.(csv|tsv|txt)(\.gz|\.zip)?$", re.IGNORECASE)
EXTENSION = re.compile(r"\.(csv|tsv|txt|xlsx|xlsm|xlsb|xls|ods)(\.gz|\.zip)?$", re.IGNORECASE)


class Collection:
    """Each table is opened when it is first needed."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path, self._encoding = path, encoding
        self._book = None
        self._opened: dict[str, dict[str, Sheet]] = {}
        if path.is_dir():
            names = sorted(file.name for file in path.iterdir() if EXTENSION.search(file.name))
            self.titles = [name for name in names if name[0] not in ".~"]
        elif kind := workbook_kind(path):
            self._book = open_workbook(path, kind)
            self.titles = self._book.titles
        else:
            self.titles = [path.name]

    def sheets(self, title: str) -> dict[str, Sheet]:
        """One, by its title; but a folder's workbook gives all that are filled, by theirs."""
        if title not in self._opened:
            self._opened[title] = self._open(title)
        return self._opened[title]

    def _open(self, title: str) -> dict[str, Sheet]:
        if self._book:
            return {title: self._book.sheet(title, f"sheet {title}")}
        path = self.path / title if self.path.is_dir() else self.path
        with reading(title):
            if kind := workbook_kind(path):
                book = open_workbook(path, kind)
                sheets = {name: book.sheet(name, title) for name in book.titles}
                filled = [name for name in sheets if is_filled(sheets[name])] or book.titles[:1]
                return {name: sheets[name] for name in filled}
            if path != self.path and not TEXT.search(title):
                raise InputError("found other content, expected a workbook")
        return {title: open_table(path, title, self._encoding)}


def is_filled(sheet: Sheet) -> bool:
    return next(sheet.filled_rows(), None) is not None
