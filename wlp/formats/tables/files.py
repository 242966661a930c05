"""Finding a planner's tables in a folder, a workbook or a single file."""

import functools
from pathlib import Path

from wlp.errors import InputError
from wlp.formats.source import is_workbook, reading
from wlp.formats.tables.cells import heading
from wlp.formats.tables.choice import EXTENSION, TABLES, TableChoice
from wlp.formats.tables.csv_files import open_table
from wlp.formats.tables.sheet import Sheet


def table_files(folder: Path, choice: TableChoice) -> tuple[dict[str, str], list[str]]:
    """The file of each table, and the other files that look like tables."""
    names = sorted(
        f.name for f in folder.iterdir() if EXTENSION.search(f.name) and f.name[0] not in ".~"
    )
    books = [name for name in names if name.lower().endswith(".xlsx")]
    chosen = choice.choose([name for name in names if name not in books], books)
    # Campaigns fingerprint the files in this order.
    chosen = dict(sorted(chosen.items(), key=lambda each: each[1]))
    return chosen, [name for name in names if name not in chosen.values()]


def open_tables(
    path: Path, choice: TableChoice, decimal: str | None, encoding: str | None
) -> tuple[dict[str, Sheet], list[str]]:
    """The tables, and the titles of the files and sheets that are left unread."""
    if not path.is_dir():
        if is_workbook(path):
            return _open_book(path, choice, decimal)
        choice.choose([path.name])
        return {"places": open_table(path, path.name, decimal, encoding)}, []
    chosen, unread = table_files(path, choice)
    sheets = {}
    for table, name in chosen.items():
        if name.lower().endswith(".xlsx"):
            with reading(name):
                sheets[name], others = _only_sheet(path / name, table, decimal)
            unread += [f"{name}, sheet {title}" for title in others]
        else:
            sheets[name] = open_table(path / name, name, decimal, encoding)
    return {table: sheets[name] for table, name in chosen.items()}, unread


def _open_book(
    path: Path, choice: TableChoice, decimal: str | None
) -> tuple[dict[str, Sheet], list[str]]:
    from wlp.formats.tables.workbook import Workbook

    book = Workbook(path, decimal)
    sheet = functools.cache(lambda title: book.sheet(title, f"sheet {title}"))
    chosen = choice.choose(book.titles)
    if len(chosen) < 2:
        filled = [title for title in book.titles if _is_filled(sheet(title))]
        if len(filled) == 1:
            return {"places": sheet(filled[0])}, []
    sheets = {table: sheet(title) for table, title in chosen.items()}
    return sheets, [title for title in book.titles if title not in chosen.values()]


def _is_filled(sheet: Sheet) -> bool:
    return any(True for _ in sheet.filled_rows())


def _only_sheet(path: Path, table: str, decimal: str | None) -> tuple[Sheet, list[str]]:
    """The sheet that is named as the table, or the only one that is filled; and the others."""
    from wlp.formats.tables.workbook import Workbook

    if not is_workbook(path):
        raise InputError("found other content, expected a workbook")
    book = Workbook(path, decimal)
    sheets = {title: book.sheet(title, path.name) for title in book.titles}
    filled = [title for title, sheet in sheets.items() if _is_filled(sheet)]
    fitting = (
        [title for title in filled if heading(title) in TABLES[table]] or filled or book.titles[:1]
    )
    if len(fitting) != 1:
        raise InputError(
            f"found the sheets {', '.join(filled)}, expected one, or one named {table}"
        )
    return sheets[fitting[0]], [title for title in filled if title != fitting[0]]
