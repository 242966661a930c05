"""Solution files: the competition's list and matrix, a shipment table, and GeoJSON."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wlp.errors import InputError, located, note
from wlp.formats.extensions import extension, note_other_format
from wlp.formats.geojson import check_geographic, geojson_shipments, geojson_text
from wlp.formats.output import Output
from wlp.formats.source import PathLike, as_path, decode, is_workbook, joined, read_chunks, reading
from wlp.formats.tables.cells import Names, decimal_mark, heading, shown_mark
from wlp.formats.tables.csv_files import csv_text, read_csv
from wlp.formats.tables.roles import HEADINGS
from wlp.formats.tables.sheet import Sheet
from wlp.formats.tables.sites import without_totals
from wlp.formats.text.lexer import Lexer
from wlp.formats.text.numbers import Numbers
from wlp.formats.text.rows import rows_text
from wlp.model import limits
from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.model.validation import shipment_costs, validate
from wlp.support.arguments import check_range, check_type, one_of
from wlp.support.arrays import Array, nearly_whole, row_blocks
from wlp.support.numerals import show_number, with_decimals

SOLUTION_FORMATS = ("list", "matrix", "csv", "geojson", "xlsx")
NAMED_FORMATS = (".csv", ".geojson", ".xlsx")  # that an extension chooses
SHEET = "shipments"
SHIPMENT_HEADER = ("store", "warehouse", "quantity", "cost")
SHIPMENT_COLUMNS = {
    "store": HEADINGS["store"],
    "warehouse": HEADINGS["warehouse"],
    "quantity": ("quantity", "qty"),
}


def read_solution(
    instance: Instance,
    path: PathLike,
    *,
    encoding: str | None = None,
    skip_unknown: bool = False,
    decimal: str | None = None,
) -> Solution:
    """Read a plan in any of the formats. It need not be feasible.

    Args:
        instance: The problem that it is for.
        path: A file, whose content shows its format.
        encoding: The code page of text that is not UTF, such as `"cp1250"`.
        skip_unknown: Leave out, with a warning, a table's rows that name sites which the instance
            lacks, as a warm start from older data needs.
        decimal: `"point"` or `"comma"`: the decimal mark, where the numbers of a table leave it
            open.
    """
    check_type(instance, Instance, "instance")
    path, mark = as_path(path), decimal_mark(decimal)
    with reading(path):
        if is_workbook(path):
            return _read_table(instance, _shipment_sheet(path), skip_unknown, mark)
        lexer = Lexer(read_chunks(path))
        if not lexer.peek():
            raise InputError("the file is empty, expected a solution")
        if re.match(rb'{\s*"', lexer.window()):
            rows = geojson_shipments(decode(joined(lexer.rest()), encoding, path))
            sheet = Sheet(SHEET, [SHIPMENT_HEADER[:3], *rows])
            return _read_table(instance, sheet, skip_unknown, mark)
        if lexer.accept(b"{"):
            return _read_list(instance, lexer)
        if lexer.accept(b"["):
            return _read_matrix(instance, lexer)
        if not re.search(rb"(?i)quantity|qty", lexer.window()):
            raise lexer.unexpected(
                "'{', '[' or a table with the columns store, warehouse, quantity"
            )
        sheet = read_csv(decode(joined(lexer.rest()), encoding, path), SHEET)
        return _read_table(instance, sheet, skip_unknown, mark)


def write_solution(
    instance: Instance, solution: Solution, path: PathLike, *, format: str | None = None
) -> None:
    """Write a feasible plan.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        path: The file.
        format: `list`, `matrix`, `csv`, `xlsx` or `geojson`; by default as `path` suggests, or else
            a list.
    """
    check_type(instance, Instance, "instance")
    format = solution_format(instance, path, format)
    for violation in validate(instance, solution).violations[:1]:
        raise InputError(f"the solution is not feasible, so it was not written. {violation}")
    Output(path).write(solution_text(instance, solution, format))


def solution_format(instance: Instance, path: PathLike, format: str | None) -> str:
    """The one given, or else the path's; refused if it cannot hold this instance's plans."""
    if format is None:
        format = extension(path)[1:] if extension(path) in NAMED_FORMATS else "list"
        remedy = f"for another format, name it {' or '.join(NAMED_FORMATS)}"
        note_other_format(path, "the competition's list", remedy, *NAMED_FORMATS)
    if one_of(format, SOLUTION_FORMATS, "format") == "geojson":
        check_geographic(instance)
    elif format == "xlsx":
        from wlp.formats.tables.workbook import check_names

        check_names([*(instance.warehouse_names or ()), *(instance.store_names or ())], ".csv")
    return format


def solution_text(instance: Instance, solution: Solution, format: str) -> Iterator[bytes]:
    """The file's content. The official validator wants nothing around the brackets."""
    if format == "list":
        triples = (f"({s + 1},{w + 1},{_quantity(q)})" for s, w, q in solution)
        yield f"{{{', '.join(triples)}}}".encode()
    elif format == "matrix":
        yield from _matrix_text(instance, solution)
    elif format == "geojson":
        yield from geojson_text(instance, solution)
    elif format == "xlsx":
        from wlp.formats.tables.workbook import workbook_bytes

        yield workbook_bytes({SHEET: [SHIPMENT_HEADER, *shipment_rows(instance, solution)]})
    else:
        rows = shipment_rows(instance, solution)
        if not all(f"{row[0]}{row[1]}".isascii() for row in rows):
            yield codecs.BOM_UTF8  # without it, Excel assumes a legacy code page
        yield from csv_text([SHIPMENT_HEADER, *rows])


def shipment_rows(instance: Instance, solution: Solution) -> list[tuple[str, str, float, float]]:
    return [
        (instance.store_label(s), instance.warehouse_label(w), quantity, _tidy(cost))
        for (s, w, quantity), cost in zip(solution, shipment_costs(instance, solution), strict=True)
    ]


def _quantity(quantity: float) -> str:
    return str(quantity) if isinstance(quantity, int) else f"{quantity:f}".rstrip("0").rstrip(".")


def _tidy(cost: float) -> float:
    return cost if isinstance(cost, int) else float(show_number(cost))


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


def _shipment_sheet(path: Path) -> Sheet:
    """The only sheet with a plan's header, or the one of them that is named so."""
    from wlp.formats.tables.workbook import Workbook

    book = Workbook(path, None)
    sheets = {title: book.sheet(title, f"sheet {title}") for title in book.titles}
    plans = [title for title in sheets if sheets[title].find_header(SHIPMENT_COLUMNS)]
    plans = [title for title in plans if heading(title) == SHEET] or plans
    if len(plans) != 1:
        raise InputError(
            f"found the sheets {', '.join(plans or sheets)}, expected one with the columns store, "
            f"warehouse, quantity; among several, name it {SHEET!r}"
        )
    return sheets[plans[0]].whole()


def _shipped(instance: Instance, sheet: Sheet, row: int, column: int) -> float:
    """A cell's quantity. If the instance's were rounded, so is this."""
    quantity, decimals = sheet.amount(row, column, "quantity"), instance.decimals
    if not (instance.rounding or nearly_whole(quantity * 10**decimals)):
        raise sheet.error(row, column, f"a quantity that is {with_decimals(decimals)}")
    return float(np.round(quantity, decimals))


def _read_table(instance: Instance, sheet: Sheet, skip_unknown: bool, mark: str | None) -> Solution:
    rows, columns = sheet.header(SHIPMENT_COLUMNS)
    sheet.numeric = [(row, columns["quantity"]) for row in rows]
    # The mark is mostly given for the instance's tables, and our own plans need not follow those.
    if mark and not any(shown_mark(sheet.cell(*cell)) for cell in sheet.numeric):
        sheet.decimal = mark
    stores = Names(map(instance.store_label, range(instance.num_stores)))
    warehouses = Names(map(instance.warehouse_label, range(instance.num_warehouses)))
    if not all(sheet.name(row, columns["store"]) in stores for row in rows[:1] + rows[-1:]):
        rows = without_totals(sheet, rows, columns["store"], columns["quantity"])
    known = [
        row
        for row in rows
        if sheet.name(row, columns["store"]) in stores
        and sheet.name(row, columns["warehouse"]) in warehouses
    ]
    if skip_unknown and 0 < len(known) < len(rows):
        first = min(set(rows) - set(known)) + 1
        note(f"left out {len(rows) - len(known)} shipments with unknown names, from row {first} on")
        rows = known
    return Solution(
        [
            (
                sheet.look_up(row, columns["store"], stores, "store"),
                sheet.look_up(row, columns["warehouse"], warehouses, "warehouse"),
                _shipped(instance, sheet, row, columns["quantity"]),
            )
            for row in rows
        ]
    )
