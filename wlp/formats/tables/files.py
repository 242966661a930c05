"""Finding a planner's tables in a folder, a workbook or a single file."""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from wlp.errors import InputError, MissingExtraError
from wlp.formats.source import is_workbook, reading
from wlp.formats.tables.cells import heading
from wlp.formats.tables.choice import EXTENSION, LANES, SITES, TABLES
from wlp.formats.tables.csv_files import open_table
from wlp.formats.tables.options import TableOptions
from wlp.formats.tables.sheet import Sheet

TEXT, WORKBOOK = (".csv", ".tsv", ".txt"), ".xlsx"
LONG_TABLE_WIDTH = 3

Peek = Callable[[], list[Sheet]]  # a look at what is under a title; nothing if it is unreadable


class Tables(NamedTuple):
    sheets: dict[str, Sheet]  # by the table that each serves as
    unread: Mapping[str, Peek]  # the others, by title
    lone_as: str = ""  # what the name of a lone table, which is under `places`, says it has


class Shelf:
    """The files of a folder or the sheets of a workbook, which are opened when they are needed."""

    def __init__(
        self, path: Path, options: TableOptions, decimal: str | None, encoding: str | None
    ) -> None:
        self._path, self._options, self._decimal, self._encoding = path, options, decimal, encoding
        self._book, tiers = None, [[path.name]]
        if path.is_dir():
            files = sorted(f for f in path.iterdir() if EXTENSION.search(f.name))
            tiers = [[], [], []]
            for file in [file for file in files if file.name[0] not in ".~"]:
                suffix = file.suffix.lower()
                tiers[0 if suffix in TEXT else 1 if suffix == WORKBOOK else 2].append(file.name)
        elif is_workbook(path):
            from wlp.formats.tables.workbook import Workbook

            self._book = Workbook(path, decimal)
            tiers = [self._book.titles]
        ignored = options.choice.ignored([title for titles in tiers for title in titles])
        tiers = [[title for title in titles if title not in ignored] for titles in tiers]
        self._titles = [title for titles in tiers for title in titles]
        chosen = options.choice.choose(tiers, self._holds_lanes)
        # Campaigns fingerprint the files in this order.
        self.chosen = dict(sorted(chosen.items(), key=lambda each: each[1]))

    def tables(self) -> Tables:
        if not self._path.is_dir() and len(self.chosen) < 2:
            sheets = [sheet for title in self._titles for sheet in self._open(title).values()]
            filled = [sheet for sheet in sheets if _is_filled(sheet) or not self._book]
            if len(filled) == 1:
                lone_as = "".join(self.chosen.keys() & set(LANES))
                return Tables({"places": filled[0]}, {}, lone_as)
        unread = {t: partial(self._peek, t) for t in self._titles if t not in self.chosen.values()}
        opened: dict[str, Sheet] = {}
        others: dict[str, Peek] = {}
        for table, title in self.chosen.items():
            if title not in opened:
                sheets_of_title = self._open(title)
                opened[title] = sheets_of_title.pop(_serving(sheets_of_title, table, title))
                for name, sheet in sheets_of_title.items():
                    others[f"{title}, sheet {name}"] = partial(list, [sheet])
        return Tables({table: opened[t] for table, t in self.chosen.items()}, unread | others)

    def _open(self, title: str) -> dict[str, Sheet]:
        """One sheet, but for a folder's workbook, which gives all that are filled."""
        if self._book:
            return {title: self._book.sheet(title, f"sheet {title}")}
        path = self._path / title if self._path.is_dir() else self._path
        with reading(title):
            if is_workbook(path):
                from wlp.formats.tables.workbook import Workbook

                book = Workbook(path, self._decimal)
                sheets = {name: book.sheet(name, title) for name in book.titles}
                filled = [name for name in sheets if _is_filled(sheets[name])] or book.titles[:1]
                return {name: sheets[name] for name in filled}
            if path != self._path and path.suffix.lower() not in TEXT:
                raise InputError("found other content, expected a workbook")
        return {title: open_table(path, title, self._decimal, self._encoding)}

    def _peek(self, title: str) -> list[Sheet]:
        with _quietly():
            # A pipe can be read only once.
            if self._book or (self._path / title).is_file():
                return list(self._open(title).values())
        return []

    def _holds_lanes(self, title: str, chosen: Mapping[str, str]) -> bool:
        """Whether a table is more than named like one of lanes, as `distance limits` is."""
        headings, names = self._options.headings, set[str]()
        with _quietly():
            for table in chosen.keys() & {*SITES, "places"}:
                for sheet in self._peek(chosen[table]):
                    names |= headings.names_in(table, sheet.whole())
        sheets = self._peek(title) if names else []
        for sheet in sheets:
            top = sheet.likeliest_header()
            if any(sheet.find_header(headings.required(table)) for table in LANES):
                return True
            for row, cells in enumerate(sheet.rows):
                named = sum(sheet.name(row, column) in names for column in range(len(cells)))
                if (named and row == top) or (named > 1 and len(cells) >= LONG_TABLE_WIDTH):
                    return True
        return not sheets  # so that the reading proper says what is wrong


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings(), contextlib.suppress(InputError, MissingExtraError):
        warnings.simplefilter("ignore")
        yield


def _is_filled(sheet: Sheet) -> bool:
    return any(True for _ in sheet.filled_rows())


def _serving(sheets: Mapping[str, Sheet], table: str, title: str) -> str:
    """The sheet that is named as the table, or the only one."""
    names = TABLES.get(table, [heading(table)])
    fitting = [name for name in sheets if heading(name) in names] or list(sheets)
    if len(fitting) != 1:
        raise InputError(
            f"{title}: found the sheets {', '.join(sheets)}, expected one, or one named {table}"
        )
    return fitting[0]
