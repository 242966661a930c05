"""Files of nothing but numbers: the competition's fields in order, or a classical layout.

All start with the two counts and go on with as many numbers; only the first then has pairs.
"""

import numpy as np

from wlp.errors import InputError, located
from wlp.formats.account import Account
from wlp.formats.classic.layouts import LAYOUTS, instance_of, layout_choice
from wlp.formats.classic.recognition import recognise
from wlp.formats.minizinc.fields import checked_count, zero_based_pairs
from wlp.formats.text.lexer import Lexer
from wlp.formats.text.numbers import Numbers
from wlp.model import limits
from wlp.model.instance import Instance
from wlp.support.arrays import Array, first_true
from wlp.support.doubts import Unreviewed
from wlp.support.wording import option
from wlpcore.scanner import Layout, Place


class StandIn:
    """The number for the word `capacity`, which some OR-Library files have in its place."""

    def __init__(self, capacity: int | None) -> None:
        self.capacity, self.used = capacity, False


def read_bare(lexer: Lexer, layout: str | None, stand_in: StandIn, account: Account) -> Instance:
    counts = read_counts(lexer)
    warehouses, stores = counts
    sizes = {name: int(each.row_ends(counts)[-1]) for name, each in LAYOUTS.items()}
    body = sizes.get(layout or "", sizes["orlib"])
    values, line_ends = read_rest(lexer, max(sizes.values()) + 1 + 2 * limits.MAX_PAIRS, stand_in)
    found = f"found {len(values) + 2} numbers, expected {body + 2}"
    field_ends = [warehouses, 2 * warehouses, 2 * warehouses + stores]
    field_a_line = line_ends[:3].tolist() == field_ends
    site_a_line = np.array_equal(line_ends[:warehouses], 2 * np.arange(1, warehouses + 1))
    has_pairs = len(values) > body and len(values) == body + 1 + 2 * float(values[body])
    if layout in LAYOUTS:
        if len(values) != body:
            raise InputError(f"{found} ({LAYOUTS[layout].title})")
    elif len(values) == body and (
        layout or (field_a_line and stores > 1 and field_ends[2] + warehouses in line_ends[3:4])
    ):
        raise InputError(
            f"the file ends after the supply costs, expected the number of pairs; {layout_choice()}"
        )
    elif not (layout or has_pairs) and (fitting := recognise(values, line_ends, counts, account)):
        layout = fitting
    elif len(values) <= body:
        raise InputError(
            f"{found} or more for {warehouses} warehouses and {stores} stores; {layout_choice()}"
        )
    elif not layout and site_a_line and warehouses > 2 and values.dtype.kind == "f":
        raise InputError(f"{found} (OR-Library); {layout_choice()}")
    else:
        if field_a_line:
            _check_rows(line_ends[(line_ends > field_ends[2]) & (line_ends <= body)], field_ends)
        account.format = "the competition's fields as bare numbers"
        return _in_field_order(values, field_ends, body)
    account.format = f"the layout {layout}"
    return instance_of(LAYOUTS[layout].split(values, counts), LAYOUTS[layout].whole_demand)


def read_counts(lexer: Lexer) -> tuple[int, int]:
    with located(f"line {lexer.line}, the number of warehouses"):
        warehouses = checked_count(lexer.number(), limits.MAX_WAREHOUSES)
    lexer.accept(b",")
    with located(f"line {lexer.line}, the number of stores"):
        stores = checked_count(lexer.number(), limits.MAX_STORES)
    lexer.accept(b",")
    limits.check_size(warehouses, stores)
    return warehouses, stores


def read_rest(lexer: Lexer, limit: int, stand_in: StandIn | None = None) -> tuple[Array, Array]:
    """The remaining numbers, and how many of them precede each line end."""
    numbers, line_ends = Numbers(limit), []
    while True:
        ends, _ = lexer.plain_numbers(numbers, Layout.LINES, Place.AT_START)
        line_ends.append(np.unique(ends))
        line, token = lexer.line, lexer.peek()
        if lexer.line > line:
            line_ends.append(np.array([numbers.count]))
        if token in (b"", b"\0"):
            lexer.expect_padding()
            ends = np.unique(np.concatenate([*line_ends, [numbers.count]]))
            return numbers.take(numbers.count), ends[ends > 0]
        if stand_in and token.lower() == b"capacity":
            if stand_in.capacity is None:
                raise lexer.unexpected(f"a number; give it with {option('capacity')}")
            lexer.next()
            numbers.extend(np.array([stand_in.capacity]))
            stand_in.used = True
        else:
            numbers.extend(np.array([lexer.number()]))
        lexer.accept(b",")


def _check_rows(line_ends: Array, field_ends: list[int]) -> None:
    """Where each field has its line, a line of costs that is not a row gives a misread away."""
    warehouses = field_ends[0]
    lengths = np.diff(line_ends, prepend=field_ends[2])
    if len(lengths) > 1 and (row := first_true(lengths != warehouses)) is not None:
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
    return Instance(
        capacity, fixed_cost, demand, cost.reshape(len(demand), -1), pairs, accept=Unreviewed()
    )
