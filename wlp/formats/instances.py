"""Reading an instance in whatever format its content shows, and writing one."""

import contextlib
import itertools
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from wlp.errors import InputError, note, shorten
from wlp.formats.classic import klose_goertz, medians, ufllib
from wlp.formats.classic.bare import StandIn, read_bare
from wlp.formats.classic.layouts import LAYOUT_NAMES
from wlp.formats.existing import Content
from wlp.formats.extensions import extension, is_compressed, note_other_format
from wlp.formats.minizinc.dzn import dzn_text, read_dzn
from wlp.formats.minizinc.json_form import json_text, read_json
from wlp.formats.output import Output, Outputs, make_folder, names_a_folder
from wlp.formats.reading_options import OPTIONS, documented, remembered
from wlp.formats.source import PathLike, as_path, decode, is_workbook, joined, read_chunks, reading
from wlp.formats.tables.cells import Cell, decimal_mark
from wlp.formats.tables.choice import LANES, OUR_PLANTS, SITES
from wlp.formats.tables.csv_files import DELIMITERS, byte_order_mark, csv_text
from wlp.formats.tables.files import Shelf
from wlp.formats.tables.instance import instance_from_tables
from wlp.formats.tables.options import TableOptions
from wlp.formats.tables.roles import Choices
from wlp.formats.tables.sheet import HEADER_ROWS
from wlp.formats.tables.writing import tables_of
from wlp.formats.text.lexer import Lexer
from wlp.model import limits
from wlp.model.instance import Instance
from wlp.model.rules import Rules
from wlp.support.arguments import check_type, flag, one_of, whole_number
from wlp.support.readonly import unchecked_copy
from wlp.support.wording import either, option

INSTANCE_FORMATS = ("dzn", "json", "csv", "xlsx")
READERS = {
    "ufllib": ufllib.read_ufllib,
    "klose-goertz": klose_goertz.read_klose_goertz,
    "pmed": medians.read_graph,
}
HEADINGS = re.compile(rb"""(?!(?!sep=)[\w']+\s*=)[^\n]*[A-Za-z\x80-\xff]""")  # words, but no field
EMPTY = "the file is empty, expected an instance"
AMPL = re.compile(rb"(?m)^\s*(?:param|set)\b[^;=]*:=")


@documented
@remembered
def read_instance(
    path: PathLike,
    *,
    capacity: int | None = None,
    cost_per_distance: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    layout: str | None = None,
    set_capacity: float | str | None = None,
    columns: Choices | None = None,
    tables: Choices | None = None,
    whole_demand_costs: bool | None = False,
    round_down: bool | None = False,
    max_open: int | None = None,
    symmetric: bool | None = False,
    ignore_unknown: bool | None = False,
    set_fixed_cost: float | None = None,
    set_demand: float | None = None,
    scale_demand: float | None = None,
    penalty: float | None = None,
    scale: Mapping[str, float] | None = None,
    ignore_tables: str | Sequence[str] | None = None,
    inbound_cost_per_distance: float | None = None,
    miles: bool | None = False,
) -> Instance:
    """Read MiniZinc data or JSON, bare numbers, a benchmark file, CSV tables or a workbook.

    Args:
        path: A file, whose content shows its format, or a folder of tables. A single table has
            places that are both stores and warehouses.
        max_open: As for `restrict`, but it replaces the number that a p-median graph states.
    """
    given = dict(locals())
    path, options = as_path(path), TableOptions(given)
    if capacity is not None:
        capacity = whole_number(capacity, option("capacity"), most=limits.MAX_VALUE)
    if not isinstance(encoding, str | None):
        raise InputError(f"encoding: found {shorten(encoding)}, expected a name like cp1250")
    mark, replacing = decimal_mark(decimal), option("set_capacity")
    if layout is not None:
        one_of(layout, LAYOUT_NAMES, "layout")
    stand_in = StandIn(capacity if set_capacity is None else 0)
    with reading(path):
        if _holds_tables(path, layout):
            if layout is not None:
                raise InputError(
                    f"{option('layout')} applies to benchmark files only; these are tables"
                )
            _refuse_rounding(round_down)
            instance = instance_from_tables(Shelf(path, options, mark, encoding).tables(), options)
        else:
            with _doubting_a_table(path):
                for name, each in OPTIONS.items():
                    is_given = given[name] or (
                        each.parsing.get("type") is float and given[name] == 0
                    )
                    if each.tables_only is not None and is_given:
                        raise InputError(f"{option(name)} applies to tables only{each.tables_only}")
                instance = _read_text(
                    path, layout, stand_in, encoding, flag(round_down, "round_down")
                )
            instance = options.overrides.applied(options.overrides.rescaled(instance))
    if max_open is not None:
        instance = unchecked_copy(instance, rules=Rules().tightened(max_open=max_open))
    if capacity is not None and set_capacity is not None:
        note(f"{option('capacity')} has no effect, since {replacing} replaces every capacity")
    elif capacity is not None and not stand_in.used:
        note(
            f"{option('capacity')} has no effect: it stands in for the word 'capacity', which this "
            f"file lacks; {replacing} replaces every capacity"
        )
    return instance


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
        texts = [instance.warehouse_names, instance.store_names, instance.store_groups]
        texts += [
            instance.sites,
            instance.regions,
            instance.plants.names if instance.plants else (),
        ]
        mark = byte_order_mark(text for each in texts for text in each or ())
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
    for table in (*SITES, *LANES, "incompatible", OUR_PLANTS, "inbound"):
        outputs.reserve(as_path(path) / f"{table}.csv", Content.INSTANCE)


def write_tables(
    tables: Mapping[str, Iterable[Sequence[Cell]]], path: PathLike, format: str, mark: bytes = b""
) -> None:
    if format == "xlsx":
        from wlp.formats.tables.workbook import workbook_bytes

        Output(path).write(map(workbook_bytes, [tables]))  # its temporary files may fail too
        return
    folder = as_path(path)
    make_folder(folder)
    for table in (*SITES, *LANES, "incompatible", OUR_PLANTS):
        if table not in tables and (folder / f"{table}.csv").exists():
            raise InputError(
                f"{folder}: its {table}.csv would be read with the new tables; move it"
            )
    outputs = [Output(folder / f"{table}.csv") for table in tables]
    for output, rows in zip(outputs, tables.values(), strict=True):
        output.write(itertools.chain([mark], csv_text(rows)))


def files_of(path: PathLike, options: Mapping[str, Any]) -> list[Path]:
    """The files that `read_instance` reads with these options, none of which may be replaced."""
    if not (path := as_path(path)).is_dir():
        return [path]
    names = "columns", "cost_per_distance", "tables", "ignore_tables"
    choosing = TableOptions({name: options.get(name) for name in names})
    with reading(path):
        shelf = Shelf(path, choosing, None, options.get("encoding"))
    return [path / name for name in shelf.chosen.values()]


def holds_tables(path: PathLike) -> bool:
    """Whether `read_instance` takes it for a planner's tables."""
    with reading(path := as_path(path)):
        return _holds_tables(path, None)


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


def _refuse_rounding(round_down: object) -> None:
    if round_down:
        raise InputError(f"{option('round_down')} applies to TSPLIB files only")


def _holds_tables(path: Path, layout: str | None) -> bool:
    return path.is_dir() or is_workbook(path) or (layout is None and _is_one_table(path))


def _is_one_table(path: Path) -> bool:
    """Whether a file is named as a table, and does not begin as any other format does."""
    if extension(path) not in (".csv", ".tsv") or not path.is_file():
        return False
    if not (start := Lexer(read_chunks(path, watched=False)).window()):
        raise InputError(EMPTY)
    is_marked = start[:99].upper().startswith((ufllib.MARK, klose_goertz.MARK, b"{"))
    return bool(HEADINGS.match(start)) and not (is_marked or medians.TSPLIB_MARK.match(start))


@contextlib.contextmanager
def _doubting_a_table(path: Path) -> Iterator[None]:
    """Add to an error that the file may be meant as a table, if its lines are split like one's."""
    try:
        yield
    except InputError as error:
        start = Lexer(read_chunks(path, watched=False)).window() if path.is_file() else b""
        lines = start.splitlines()[:HEADER_ROWS][:-1]
        counts = [{line.count(each) for line in lines} for each in DELIMITERS.encode()]
        if b"=" in start or not any(len(each) == 1 and each != {0} for each in counts):
            raise
        raise InputError(
            f"{error}; if this is a table, it needs a name that ends in .csv and a row of "
            "headings, such as name,demand,x,y. Lanes, such as store,warehouse,cost, go into a "
            "folder with the tables of warehouses and stores"
        ) from None


def _read_text(
    path: Path, layout: str | None, stand_in: StandIn, encoding: str | None, round_down: bool
) -> Instance:
    lexer = Lexer(read_chunks(path))
    if not lexer.peek():
        raise InputError(EMPTY)
    start = lexer.window()
    marked = start[:99].upper().startswith
    for name, title, fits in (
        ("ufllib", "UflLib's layout", marked(ufllib.MARK)),
        ("klose-goertz", "Klose-Goertz's layout", marked(klose_goertz.MARK)),
        ("pmed", "the layout of OR-Library's p-median graphs", medians.looks_like_graph(start)),
        ("tsplib", "TSPLIB's layout, as a p-median problem", medians.TSPLIB_MARK.match(start)),
    ):
        if layout is None and fits:
            hint = either("", "; max_open gives its p") * (name == "tsplib")
            note(f"the file was read in {title} ({option('layout', name)}){hint}")
            layout = name
    if layout == "tsplib":
        return medians.read_tsplib(lexer, round_down)
    _refuse_rounding(round_down)
    if layout in READERS:
        return READERS[layout](lexer)
    if lexer.at_number():
        return read_bare(lexer, layout, stand_in)
    if layout not in (None, "competition"):
        raise lexer.unexpected(f"a number, as {option('layout', layout or '')} has it")
    if lexer.peek() == b"{":
        if lexer.window()[1:99].lstrip().startswith(b"("):
            raise InputError("found a solution, expected an instance")
        return read_json(decode(joined(lexer.rest()), encoding, path))
    try:
        return read_dzn(lexer, encoding)
    except InputError:
        if AMPL.search(start):
            raise InputError(
                "found AMPL data, which wlp does not read; give MiniZinc data or CSV tables"
            ) from None
        raise
