"""Solution files: the competition's list and matrix, a shipment table, and GeoJSON."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wlp.errors import InputError, located, note
from wlp.formats.decode.csv_files import read_csv
from wlp.formats.decode.sheet import Sheet
from wlp.formats.decode.source import PathLike, as_path, joined, read_chunks, reading
from wlp.formats.decode.spreadsheets import MAX_ROWS
from wlp.formats.decode.workbooks import workbook_kind
from wlp.formats.extensions import extension, note_other_format
from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.formats.plans.geojson import check_geographic, geojson_shipments, geojson_text
from wlp.formats.plans.records import disagreements, with_sheets
from wlp.formats.plans.sheets import plan_tables
from wlp.formats.plans.tables import read_plan, workbook_sheets
from wlp.formats.request import Choices, Request
from wlp.formats.text.lexer import Lexer
from wlp.formats.text.numbers import Numbers
from wlp.formats.text.rows import rows_text
from wlp.formats.words import SHEET
from wlp.formats.write.csv_files import spreadsheet_text
from wlp.formats.write.output import Output
from wlp.model import limits
from wlp.model.evaluation import SHIPMENT_HEADER, Evaluation
from wlp.model.instance import Instance
from wlp.model.result import Result
from wlp.model.shipments import trimmed
from wlp.model.solution import Solution
from wlp.model.validation import validate
from wlp.support.arguments import check_range, check_type, one_of
from wlp.support.arrays import Array, row_blocks
from wlp.support.numerals import show_number

SOLUTION_FORMATS = ("list", "matrix", "csv", "geojson", "xlsx")
NAMED_FORMATS = (".csv", ".geojson", ".xlsx")  # that an extension chooses
TABLE_WORDS = re.compile(rb"(?i)quantity|qty|warehouse(?!s)|facility|supplier")


def read_solution(
    instance: Instance,
    path: PathLike,
    *,
    encoding: str | None = None,
    skip_unknown: bool = False,
    decimal: str | None = None,
    columns: Choices | None = None,
) -> Solution:
    """Read a plan in any of the formats. It need not be feasible.

    In a table without quantities, each store gets its whole demand from the warehouse beside it.
    Costs and rules that the file states, and that disagree with the instance's, give a warning;
    `explain` and `write_report` then refuse the plan.

    Args:
        instance: The problem that it is for.
        path: A file, whose content shows its format.
        encoding: The code page of text that is not UTF, such as `"cp1250"`.
        skip_unknown: Leave out, with a warning, a table's rows that name sites which the instance
            lacks, as a warm start from older data needs.
        decimal: `"point"` or `"comma"`: the decimal mark, where the numbers of a table leave it
            open.
        columns: Your own headings for `store` and `warehouse`, as for `read_instance`.
    """
    check_type(instance, Instance, "instance")
    request = Request({"encoding": encoding, "decimal": decimal, "columns": columns})
    plan = load_plan(instance, path, request, skip_unknown)
    for doubt in disagreements(instance, plan):
        note(f"{path}: {doubt.found}; {doubt.ways[0]}")
    return plan


def load_plan(instance: Instance, path: PathLike, request: Request, skip_unknown: bool) -> Solution:
    """As `read_solution`, but silent on what the file's record says."""
    with reading(path := as_path(path)):
        return trimmed(instance, _read(instance, path, request, skip_unknown))


def _read(instance: Instance, path: Path, request: Request, skip_unknown: bool) -> Solution:
    if kind := workbook_kind(path):
        sheet, sheets = workbook_sheets(path, kind, request)
        plan = read_plan(instance, sheet, request, skip_unknown)
        return plan._as_read(with_sheets(plan._record, instance, sheets), plan._lacks_shipments)
    lexer = Lexer(read_chunks(path, request.encoding))
    if not lexer.peek():
        raise InputError("the file is empty, expected a solution")
    if re.match(rb'{\s*"', lexer.window()):
        rows = geojson_shipments(joined(lexer.rest()).decode())
        sheet = Sheet(SHEET, [SHIPMENT_HEADER, *rows])
    elif lexer.accept(b"{"):
        return _read_list(instance, lexer)
    elif lexer.accept(b"["):
        return _read_matrix(instance, lexer)
    elif TABLE_WORDS.search(lexer.window()) or "warehouse" in request.columns:
        sheet = read_csv(joined(lexer.rest()).decode(), SHEET)
    else:
        raise lexer.unexpected("'{', '[' or a table with the columns store, warehouse, quantity")
    return read_plan(instance, sheet, request, skip_unknown)


def write_solution(
    instance: Instance,
    solution: PlanLike,
    path: PathLike,
    *,
    format: str | None = None,
    baseline: PlanLike | None = None,
    reassigned: PlanLike | None = None,
) -> None:
    """Write a feasible plan.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        path: The file.
        format: `list`, `matrix`, `csv`, `xlsx` or `geojson`; by default as `path` suggests, or else
            a list.
        baseline: The plan in use, with which a workbook compares it.
        reassigned: From `reassign`, by which a workbook splits the saving.
    """
    solution = as_solution(instance, solution)
    baseline = None if baseline is None else as_solution(instance, baseline, "baseline")
    reassigned = None if reassigned is None else as_solution(instance, reassigned, "reassigned")
    format = solution_format(instance, path, format)
    if violations := validate(instance, solution).violations:
        raise InputError(f"the solution is not feasible, so it was not written. {violations[0]}")
    Output(path).write(solution_text(instance, solution, format, None, baseline, reassigned))


def solution_format(instance: Instance, path: PathLike, format: str | None) -> str:
    """The one given, or else the path's; refused if it cannot hold this instance's plans."""
    if format is None:
        format = extension(path)[1:] if extension(path) in NAMED_FORMATS else "list"
        remedy = f"for another format, name it {' or '.join(NAMED_FORMATS)}"
        note_other_format(path, "the competition's list", remedy, *NAMED_FORMATS)
    if one_of(format, SOLUTION_FORMATS, "format") == "geojson":
        check_geographic(instance)
    elif format == "xlsx":
        from wlp.formats.write.workbooks import check_names

        if (most := instance.num_stores + instance.num_warehouses) >= MAX_ROWS:
            raise InputError(
                f"a plan may have {most:,} shipments, but a workbook holds {MAX_ROWS:,} rows; "
                "write a .csv"
            )
        check_names(instance._texts(), ".csv")
    return format


def solution_text(
    instance: Instance,
    solution: Solution,
    format: str,
    result: Result | None = None,
    baseline: Solution | None = None,
    reassigned: Solution | None = None,
) -> Iterator[bytes]:
    """The file's content. The official validator wants nothing around the brackets."""
    if format == "list":
        triples = (f"({s + 1},{w + 1},{_quantity(q)})" for s, w, q in solution)
        yield f"{{{', '.join(triples)}}}".encode()
    elif format == "matrix":
        yield from _matrix_text(instance, solution)
    elif format == "geojson":
        yield from geojson_text(instance, solution)
    elif format == "xlsx":
        from wlp.formats.write.workbooks import workbook_bytes

        sheets = plan_tables(instance, solution, result, baseline, reassigned)
        yield workbook_bytes(sheets, for_reading=True)
    else:
        yield from spreadsheet_text(Evaluation(instance, solution).shipments.with_header())


def _quantity(quantity: float) -> str:
    return str(quantity) if isinstance(quantity, int) else f"{quantity:f}".rstrip("0").rstrip(".")


def _matrix_text(instance: Instance, solution: Solution) -> Iterator[bytes]:
    for rows in row_blocks(instance.num_stores, instance.num_warehouses):
        block = np.zeros(
            (rows.stop - rows.start, instance.num_warehouses), solution.quantities.dtype
        )
        inside = slice(*np.searchsorted(solution.stores, [rows.start, rows.stop]))
        lanes = solution.stores[inside] - rows.start, solution.warehouses[inside]
        block[lanes] = solution.quantities[inside]
        yield b")\n(" if rows.start else b"[("
        yield from rows_text(block, ")\n(", ",")
    yield b")]"


def _rows(lexer: Lexer, closer: bytes, width: int, expected: str) -> Iterator[tuple[int, Array]]:
    """The line and the values of each bracketed row, up to `closer`."""
    while not lexer.accept(closer):
        lexer.expect(b"(", f"'(' or {closer.decode()!r}")
        line, numbers = lexer.line, Numbers(limits.MAX_WAREHOUSES)
        lexer.listed_numbers(numbers)
        lexer.expect(b")", "a number, ',' or ')'")
        if numbers.count != width:
            raise InputError(f"line {line}: found {numbers.count} values, expected {expected}")
        yield line, numbers.take(width)
        lexer.accept(b",")


def _read_list(instance: Instance, lexer: Lexer) -> Solution:
    shipments, amount = [], "whole quantity"
    if instance.decimals:
        amount = f"quantity of at most {instance.decimals} decimals"
    for line, row in _rows(lexer, b"}", 3, "(store, warehouse, quantity)"):
        store, warehouse, quantity = row.tolist()
        for value, noun, least, most, decimals in (
            (store, "store", 1, instance.num_stores, 0),
            (warehouse, "warehouse", 1, instance.num_warehouses, 0),
            (quantity, amount, 0, limits.MAX_DEMAND, instance.decimals),
        ):
            if not least <= value <= most or value != round(value, decimals):
                raise InputError(
                    f"line {line}: found {show_number(value)}, "
                    f"expected a {noun} from {least} to {most}"
                )
        shipments.append((store - 1, warehouse - 1, quantity))
    return Solution(shipments)


def _read_matrix(instance: Instance, lexer: Lexer) -> Solution:
    shipments, stores, width = [], 0, instance.num_warehouses
    for line, row in _rows(lexer, b"]", width, f"{width}, one per warehouse"):
        with located(f"line {line}"):
            check_range(
                row, lambda w: f"warehouse {w + 1}", limits.MAX_DEMAND, decimals=instance.decimals
            )
        shipments += [(stores, w, row[w]) for w in np.flatnonzero(row).tolist()]
        stores += 1
    if stores != instance.num_stores:
        raise InputError(f"found {stores} rows, expected {instance.num_stores}, one per store")
    return Solution(shipments)
