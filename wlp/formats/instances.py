"""Reading an instance in whatever format its content shows, and writing one."""

import os
from collections.abc import Iterable
from pathlib import Path

from wlp import limits
from wlp.checks import check_type, one_of, real_number, whole_number
from wlp.errors import InputError, shorten
from wlp.formats.bare import read_bare
from wlp.formats.minizinc.dzn import dzn_text, read_dzn
from wlp.formats.minizinc.json_form import json_text, read_json
from wlp.formats.output import Output, make_folder
from wlp.formats.source import PathLike, as_path, decode, is_workbook, joined, read_chunks, reading
from wlp.formats.tables.csv_files import csv_text, read_table
from wlp.formats.tables.instance import choose_tables, instance_from_tables, tables_of
from wlp.formats.tables.sheet import Sheet
from wlp.formats.text.lexer import Lexer
from wlp.instance import Instance

INSTANCE_FORMATS = ("dzn", "json", "csv", "xlsx")
DECIMAL_MARKS = {"point": ".", "comma": ","}


def read_instance(
    path: PathLike,
    *,
    capacity: int | None = None,
    cost_per_distance: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read MiniZinc data or JSON, bare numbers, an OR-Library file, CSV tables or a workbook.

    `capacity` stands in for that word in an OR-Library file. `cost_per_distance` turns tables'
    coordinates into costs. `decimal` ("point" or "comma") and `encoding` settle what a table
    leaves ambiguous.
    """
    path = as_path(path)
    if capacity is not None:
        capacity = whole_number(capacity, "capacity", most=limits.MAX_VALUE)
    if cost_per_distance is not None:
        cost_per_distance = real_number(cost_per_distance, "cost per distance", allow_zero=True)
    if not isinstance(encoding, str | None):
        raise InputError(f"encoding: found {shorten(encoding)}, expected a name like cp1250")
    mark = None if decimal is None else DECIMAL_MARKS[one_of(decimal, DECIMAL_MARKS, "decimal")]
    with reading(path):
        if path.is_dir():
            return instance_from_tables(_read_folder(path, mark, encoding), cost_per_distance)
        if is_workbook(path):
            from wlp.formats.tables.workbook import read_workbook

            return instance_from_tables(read_workbook(path, mark, choose_tables), cost_per_distance)
        if cost_per_distance is not None:
            raise InputError("--cost-per-distance applies to tables only; this file has its costs")
        return _read_text(path, capacity, encoding)


def write_instance(instance: Instance, path: PathLike, *, format: str | None = None) -> None:
    """Write `dzn`, `json`, `xlsx`, or a folder of `csv` tables; by default as `path` suggests."""
    check_type(instance, Instance, "instance")
    format = instance_format(path, format)
    if format == "csv":
        folder, tables = as_path(path), tables_of(instance)
        make_folder(folder)
        outputs = [Output(folder / f"{table}.csv") for table in tables]
        for output, rows in zip(outputs, tables.values(), strict=True):
            output.write(csv_text(rows))
    elif format == "xlsx":
        from wlp.formats.tables.workbook import workbook_bytes

        Output(path).write([workbook_bytes(tables_of(instance))])
    else:
        Output(path).write(json_text(instance) if format == "json" else dzn_text(instance))


def files_of(path: PathLike) -> Iterable[Path]:
    """The files that hold an instance, none of which any output may replace."""
    path = as_path(path)
    with reading(path):
        return [path / name for name in _table_files(path).values()] if path.is_dir() else [path]


def instance_format(path: PathLike, format: str | None) -> str:
    if format is not None:
        return one_of(format, INSTANCE_FORMATS, "format")
    target = as_path(path)
    suffix = target.suffix.lower()
    if os.path.isdir(target) or os.fspath(path).endswith(os.sep):  # noqa: PTH112
        return "csv"
    if suffix in (".csv", ".gz", ".zip"):
        raise InputError(f"{path}: expected a .dzn, .json or .xlsx file, or a folder for tables")
    if not suffix and not os.path.exists(target):  # noqa: PTH110
        return "csv"
    return suffix[1:] if suffix in (".json", ".xlsx") else "dzn"


def _table_files(folder: Path) -> dict[str, str]:
    return choose_tables(
        sorted(
            file.name
            for file in folder.iterdir()
            if file.suffix.lower() in (".csv", ".tsv", ".txt") and file.name[0] not in ".~"
        )
    )


def _read_folder(folder: Path, decimal: str | None, encoding: str | None) -> dict[str, Sheet]:
    names = _table_files(folder)
    return {t: read_table(folder / name, name, decimal, encoding) for t, name in names.items()}


def _read_text(path: Path, capacity: int | None, encoding: str | None) -> Instance:
    lexer = Lexer(read_chunks(path))
    if not lexer.peek():
        raise InputError("the file is empty, expected an instance")
    if lexer.peek() == b"{":
        if lexer.window()[1:99].lstrip().startswith(b"("):
            raise InputError("found a solution, expected an instance")
        return read_json(decode(joined(lexer.rest()), encoding, path))
    if lexer.at_number():
        return read_bare(lexer, capacity)
    if path.suffix.lower() == ".csv" and b"=" not in lexer.window():
        raise InputError("found a single table, expected the folder that holds all the tables")
    return read_dzn(lexer, encoding)
