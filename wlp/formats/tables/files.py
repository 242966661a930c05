"""Finding a planner's tables in a folder or a workbook."""

from pathlib import Path

from wlp.errors import InputError
from wlp.formats.source import is_workbook, reading
from wlp.formats.tables.cells import heading
from wlp.formats.tables.csv_files import open_table
from wlp.formats.tables.roles import EXTENSION, TABLES, TableChoice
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
        from wlp.formats.tables.workbook import Workbook

        book = Workbook(path, decimal)
        chosen = choice.choose(book.titles)
        sheets = {table: book.sheet(title, f"sheet {title}") for table, title in chosen.items()}
        return sheets, [title for title in book.titles if title not in chosen.values()]
    chosen, unread = table_files(path, choice)
    sheets = {}
    for table, name in chosen.items():
        if name.lower().endswith(".xlsx"):
            with reading(name):
                sheets[table], others = _only_sheet(path / name, table, decimal)
            unread += [f"{name}, sheet {title}" for title in others]
        else:
            sheets[table] = open_table(path / name, name, decimal, encoding)
    return sheets, unread


def _only_sheet(path: Path, table: str, decimal: str | None) -> tuple[Sheet, list[str]]:
    """The sheet that is named as the table, or the only one that is filled; and the others."""
    from wlp.formats.tables.workbook import Workbook

    if not is_workbook(path):
        raise InputError("found other content, expected a workbook")
    book = Workbook(path, decimal)
    sheets = {title: book.sheet(title, path.name) for title in book.titles}
    filled = [title for title, sheet in sheets.items() if any(True for _ in sheet.filled_rows())]
    fitting = (
        [title for title in filled if heading(title) in TABLES[table]] or filled or book.titles[:1]
    )
    if len(fitting) != 1:
        raise InputError(
            f"found the sheets {', '.join(filled)}, expected one, or one named {table}"
        )
    return sheets[fitting[0]], [title for title in filled if title != fitting[0]]
