"""Writing an instance, in the format that its path suggests."""

import itertools
import os
from collections.abc import Iterable, Mapping, Sequence

from wlp.errors import InputError, note
from wlp.formats.decode.cells import Cell
from wlp.formats.decode.source import PathLike, as_path
from wlp.formats.extensions import extension, is_compressed, note_other_format
from wlp.formats.minizinc.dzn import dzn_text
from wlp.formats.minizinc.json_form import json_text
from wlp.formats.write.csv_files import byte_order_mark, csv_text
from wlp.formats.write.existing import Content
from wlp.formats.write.instance_tables import TABLES, tables_of
from wlp.formats.write.output import Output, Outputs, make_folder, names_a_folder
from wlp.model.instance import Instance
from wlp.support.arguments import check_type, one_of
from wlp.support.wording import option

INSTANCE_FORMATS = ("dzn", "json", "csv", "xlsx")


def write_instance(instance: Instance, path: PathLike, *, format: str | None = None) -> None:
    """Write an instance. No format holds what `restrict` adds, so that gets a warning.

    Args:
        instance: What to write.
        path: A file, or a folder for tables.
        format: `dzn`, `json`, `xlsx` or `csv`; by default as `path` suggests.
    """
    check_type(instance, Instance, "instance")
    format = instance_format(path, format)
    if format in ("csv", "xlsx"):
        mark = byte_order_mark([*instance._texts(), *(instance.store_groups or ())])
        write_tables(tables_of(instance), path, format, mark)
    else:
        Output(path).write(json_text(instance) if format == "json" else dzn_text(instance))
    if lost := instance.restrictions:
        note(f"{path} does not hold {', '.join(map(option, lost))}; give that again after reading")


def claim_instance(outputs: Outputs, path: PathLike, format: str) -> None:
    """Claim every file that `write_instance` may write there."""
    if format != "csv":
        outputs.claim(path, Content.INSTANCE)
        return
    for table in TABLES:
        outputs.reserve(as_path(path) / f"{table}.csv", Content.INSTANCE)


def write_tables(
    tables: Mapping[str, Iterable[Sequence[Cell]]], path: PathLike, format: str, mark: bytes = b""
) -> None:
    if format == "xlsx":
        from wlp.formats.write.workbooks import workbook_bytes

        Output(path).write(map(workbook_bytes, [tables]))  # its temporary files may fail too
        return
    folder = as_path(path)
    make_folder(folder)
    for table in TABLES:
        if table not in tables and (folder / f"{table}.csv").exists():
            raise InputError(
                f"{folder}: its {table}.csv would be read with the new tables; move it"
            )
    outputs = [Output(folder / f"{table}.csv") for table in tables]
    for output, rows in zip(outputs, tables.values(), strict=True):
        output.write(itertools.chain([mark], csv_text(rows)))


def instance_format(path: PathLike, format: str | None) -> str:
    """The one that is given, or else the one that the path suggests."""
    if format is not None:
        return one_of(format, INSTANCE_FORMATS, "format")
    target = as_path(path)
    suffix = extension(target)
    if os.path.isdir(target) or names_a_folder(path):  # noqa: PTH112
        return "csv"
    if suffix in (".csv", ".zip"):
        raise InputError(f"{path}: expected a .dzn, .json or .xlsx file, or a folder for tables")
    if not (suffix or is_compressed(target) or os.path.exists(target)):  # noqa: PTH110
        return "csv"
    return file_format(path)


def file_format(path: PathLike) -> str:
    """The format for an instance in a single file of this name."""
    suffix, remedy = extension(path), "name it .dzn, .json or .xlsx"
    note_other_format(path, "MiniZinc data", remedy, ".dzn", ".json", ".xlsx")
    return suffix[1:] if suffix in (".json", ".xlsx") else "dzn"
