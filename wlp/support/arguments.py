"""Turning users' values into checked arrays and numbers."""

import contextlib
import math
import numbers
from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from wlp.errors import InputError, shorten
from wlp.support.arrays import (
    Array,
    as_written,
    nearly_whole,
    row_blocks,
    widened,
)
from wlp.support.numerals import show_number, with_decimals

Describe = Callable[[int], str]  # names a site in a message


def numeric_array(values: object, field: str, dimensions: int) -> Array:
    """`values` as an array of real numbers with the given number of dimensions.

    A list has 64 bits, so that it can meet any of the limits. Rows keep their whole-number type,
    since a copy of them may not fit the memory.
    """
    expected = "a list of numbers" if dimensions == 1 else "rows of numbers, all of one length"
    refuse_lazy(values, field)
    if isinstance(values, list | tuple) and dimensions == 1:
        values = [as_written(value) for value in values]
    try:
        array = np.asarray(values)
        if array.dtype == object and all(
            isinstance(value, numbers.Real | Decimal) for value in array.flat
        ):
            array = array.astype(float)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"{field}: expected {expected}") from None
    masked = isinstance(values, np.ndarray) and np.any(getattr(values, "mask", False))
    if array.dtype.kind not in "iuf" or array.ndim != dimensions or masked:
        raise InputError(f"{field}: found {shorten(values)}, expected {expected}")
    if dimensions == 1 and array.dtype.kind != "f" and array.itemsize < 8:
        return array.astype(np.int64)
    return widened(array)


def refuse_lazy(frame: object, name: str) -> None:
    if callable(getattr(type(frame), "collect", None)):
        raise InputError(f"{name}: found a {type(frame).__name__}; call its collect() first")


def check_range(
    array: Array,
    describe: Callable[..., str],
    limit: int,
    *,
    decimals: int | None = None,
    allow_infinite: bool = False,
) -> None:
    """Refuse the first entry outside 0..limit; `describe` names an entry from its indexes."""
    for rows in row_blocks(len(array), array[:1].size):
        block = array[rows]
        if block.dtype.kind != "f" and int(block.min()) >= 0 and int(block.max()) <= limit:
            continue
        block = block.astype(float, copy=False)
        wrong = ~((block >= 0) & (block <= limit))
        if allow_infinite:
            wrong &= block != np.inf
        expected = f"a number from 0 to the limit of {limit:,}"
        if decimals is not None and not wrong.any():
            wrong, expected = ~nearly_whole(block * 10**decimals), with_decimals(decimals)
        if wrong.any():
            first, *rest = (int(index) for index in np.argwhere(wrong)[0])
            raise InputError(
                f"{describe(rows.start + first, *rest)}: "
                f"found {show_number(block[(first, *rest)])}, expected {expected}"
            )


def check_pairs(pairs: Array, first: int, last: int, expected: str) -> None:
    """Refuse the first pair with an entry that is not a whole number in first..last."""
    for rows in row_blocks(len(pairs), 2):
        block = pairs[rows]
        wrong = ~((block >= first) & (block <= last))
        if block.dtype.kind == "f":
            wrong |= block != np.floor(block)
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            raise InputError(
                f"incompatible pair {rows.start + row + 1}: found "
                f"{show_number(block[row, column])}, expected {expected} from {first} to {last}"
            )


def whole_number(value: object, name: str, least: int = 0, most: float = math.inf) -> int:
    """`value` as an int within least..most."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool):  # noqa: SIM102
        if least <= int(value) <= most:
            return int(value)
    span = f"of {least} or more" if most == math.inf else f"from {least} to {most}"
    raise InputError(f"{name}: found {shorten(value)}, expected a whole number {span}")


def real_number(value: object, name: str, *, allow_zero: bool = False, most: float = 1e9) -> float:
    """`value` as a positive float, at most `most`."""
    if (
        isinstance(value, int | float | np.integer | np.floating)
        and not isinstance(value, bool)
        and (0 < value <= most or (allow_zero and value == 0))
    ):
        return float(as_written(value))
    span = "from 0" if allow_zero else "above 0 and up"
    raise InputError(f"{name}: found {shorten(value)}, expected a number {span} to {most:g}")


def flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_ | None):
        raise InputError(f"{name}: found {shorten(value)}, expected True or False")
    return bool(value)


def as_list(values: object, name: str) -> list[Any]:
    """The items of any collection but a string."""
    if isinstance(values, Iterable) and not isinstance(values, str | bytes):
        with contextlib.suppress(TypeError):
            return list(values)
    raise InputError(f"{name}: found {shorten(values)}, expected a list")


def one_of(value: object, choices: Collection[str], name: str) -> str:
    if not (isinstance(value, str) and value in choices):
        raise InputError(f"{name}: found {shorten(value)}, expected one of {', '.join(choices)}")
    return value


def one_callback(given: object, name: str) -> Callable[..., object] | None:
    """From a function, a list of them, or None. All are called, and any may ask to stop."""
    if given is None or callable(given):
        return given
    if not isinstance(given, list | tuple) or not all(map(callable, given)):
        raise InputError(f"{name}: found {shorten(given)}, expected a function or a list of them")
    callbacks = tuple(given)

    def call_all(*state: object) -> bool:
        answers = [each(*state) for each in callbacks]
        return any(answers)

    return call_all


def check_type(value: object, kind: type, name: str) -> None:
    """Refuse an argument that is not one of our own objects."""
    if not isinstance(value, kind):
        raise InputError(f"{name}: found {type(value).__name__}, expected a wlp.{kind.__name__}")
