"""Files of nothing but numbers: the competition's fields in order, or OR-Library's `cap` layout.

Both start with the two counts and go on with as many numbers; only the first then has pairs.
"""

import numpy as np

from wlp import limits
from wlp.checks import Array, check_range
from wlp.errors import InputError, located, note
from wlp.formats.minizinc.fields import checked_count, zero_based_pairs
from wlp.formats.text.lexer import Lexer
from wlp.formats.text.numbers import Numbers
from wlp.instance import Instance
from wlpcore.scanner import Layout, Place


def read_bare(lexer: Lexer, capacity: int | None) -> Instance:
    with located(f"line {lexer.line}, the number of warehouses"):
        warehouses = checked_count(lexer.number(), limits.MAX_WAREHOUSES)
    lexer.accept(b",")
    with located(f"line {lexer.line}, the number of stores"):
        stores = checked_count(lexer.number(), limits.MAX_STORES)
    lexer.accept(b",")
    limits.check_size(warehouses, stores)
    body = 2 * warehouses + stores + stores * warehouses
    values, line_ends = _read_rest(lexer, body + 1 + 2 * limits.MAX_PAIRS, capacity)
    field_ends = [warehouses, 2 * warehouses, 2 * warehouses + stores]
    field_a_line = line_ends[:3].tolist() == field_ends
    site_a_line = np.array_equal(line_ends[:warehouses], 2 * np.arange(1, warehouses + 1))
    if len(values) < body:
        raise InputError(
            f"found {len(values) + 2} numbers, expected {body + 2} or more for {warehouses} "
            f"warehouses and {stores} stores"
        )
    if len(values) > body:
        if site_a_line and warehouses > 2 and values.dtype.kind == "f":
            raise InputError(f"found {len(values) + 2} numbers, expected {body + 2} (OR-Library)")
        if field_a_line:
            _check_rows(line_ends[(line_ends > field_ends[2]) & (line_ends <= body)], field_ends)
        return _in_field_order(values, field_ends, body)
    if field_a_line and stores > 1 and line_ends[3:4].tolist() == [field_ends[2] + warehouses]:
        raise InputError("the file ends after the supply costs, expected the number of pairs")
    if not site_a_line:
        note("the file holds no number of pairs, so it was read in OR-Library's layout")
    return _or_library(values, warehouses, stores)


def _read_rest(lexer: Lexer, limit: int, capacity: int | None) -> tuple[Array, Array]:
    """The remaining numbers, and how many of them precede each line end."""
    numbers, line_ends = Numbers(limit), []
    while True:
        ends, _ = lexer.plain_numbers(numbers, Layout.LINES, Place.AT_START)
        line_ends.append(np.unique(ends))
        line, token = lexer.line, lexer.peek()
        if lexer.line > line:
            line_ends.append(np.array([numbers.count]))
        if not token:
            ends = np.unique(np.concatenate(line_ends))
            return numbers.take(numbers.count), ends[ends > 0]
        if token.lower() == b"capacity":
            if capacity is None:
                raise lexer.unexpected("a number; give it with --capacity")
            lexer.next()
            numbers.extend(np.array([capacity]))
        else:
            numbers.extend(np.array([lexer.number()]))
        lexer.accept(b",")


def _check_rows(line_ends: Array, field_ends: list[int]) -> None:
    """Where each field has its line, a line of costs that is not a row gives a misread away."""
    warehouses = field_ends[0]
    lengths = np.diff(line_ends, prepend=field_ends[2])
    for row in np.flatnonzero(lengths != warehouses)[: len(lengths) > 1]:
        raise InputError(
            f"supply costs, row {row + 1}: found {lengths[row]} values, expected {warehouses} "
            "(a row per store, a column per warehouse)"
        )


def _in_field_order(values: Array, field_ends: list[int], body: int) -> Instance:
    capacity, fixed_cost, demand, cost, rest = np.split(values, [*field_ends, body])
    with located("the number of pairs"):
        count = checked_count(rest[0].item(), limits.MAX_PAIRS)
    if len(rest) - 1 != 2 * count:
        raise InputError(
            f"found {len(rest) - 1} numbers after the number of pairs, expected {2 * count}"
        )
    pairs = zero_based_pairs(rest[1:].reshape(count, 2), len(demand))
    return Instance(capacity, fixed_cost, demand, cost.reshape(len(demand), -1), pairs)


def _or_library(values: Array, warehouses: int, stores: int) -> Instance:
    sites = values[: 2 * warehouses].reshape(warehouses, 2)
    customers = values[2 * warehouses :].reshape(stores, warehouses + 1)
    demand, whole_cost = customers[:, :1], customers[:, 1:]
    check_range(
        whole_cost, lambda s, w: f"cost from warehouse {w + 1} to store {s + 1}", limits.MAX_VALUE
    )
    return Instance(sites[:, 0], sites[:, 1], demand[:, 0], whole_cost / np.clip(demand, 1, 2**62))
