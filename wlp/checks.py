"""Turning users' values into checked arrays and numbers."""

import contextlib
import math
import numbers
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wlp.errors import InputError, shorten

Array = NDArray[Any]
CELLS_PER_BLOCK = 1_000_000
MAX_EXACT_POWER = 22  # of ten, in a double


def row_blocks(rows: int, columns: int) -> Iterator[slice]:
    """Slices that cover a matrix in pieces small enough for temporaries to cost little."""
    height = max(1, CELLS_PER_BLOCK // max(1, columns))
    for first in range(0, rows, height):
        yield slice(first, min(rows, first + height))


def show_number(value: float) -> str:
    """A number without a needless fraction or rounding noise."""
    if isinstance(value, numbers.Integral):
        return str(value)
    return str(int(value)) if abs(value) < 1e16 and value == int(value) else f"{value:.15g}"


def show_beyond(value: float, limit: float) -> str:
    """A value above a limit, rounded no further than still shows that."""
    rounded = (round(float(value), digits) for digits in range(1, 16))
    return show_number(next((each for each in rounded if each > limit), value))


def numeric_array(values: object, field: str, dimensions: int) -> Array:
    """`values` as an array of real numbers with the given number of dimensions."""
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
    return widened(array)


def refuse_lazy(frame: object, name: str) -> None:
    if callable(getattr(type(frame), "collect", None)):
        raise InputError(f"{name}: found a {type(frame).__name__}; call its collect() first")


def as_written(value: Any) -> Any:
    """A short float as the decimal number that it prints as; anything else as it is."""
    return float(str(value)) if isinstance(value, np.float32 | np.float16) else value


def widened(array: Array) -> Array:
    """`as_written`, for an array: a float32 4.1 would otherwise become 4.099999904."""
    if array.dtype.kind != "f" or array.itemsize >= 8:
        return array
    wide = array.astype(float, order="C")
    for rows in row_blocks(wide.size, 8):
        block = wide.reshape(-1)[rows]
        left = np.flatnonzero(np.isfinite(block))
        for decimals in range(MAX_EXACT_POWER + 1):
            rounded = block[left].round(decimals)
            fits = rounded.astype(array.dtype) == block[left]
            block[left[fits]], left = rounded[fits], left[~fits]
    wide.flags.writeable = False
    return wide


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


def with_decimals(decimals: int) -> str:
    return f"a number with at most {decimals} decimals" if decimals else "a whole number"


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


def nearly_whole(values: Any) -> Any:
    """Whether a number, or each of an array, is whole but for the noise of a calculation."""
    noise = np.minimum(1e-4, 1e-13 * np.maximum(1, values))
    return np.abs(values - np.rint(values)) <= np.maximum(noise, 2 * np.spacing(values))


def is_whole(array: Array) -> bool:
    """Whether no entry has a fraction."""
    return array.dtype.kind != "f" or all(
        np.array_equal(array[rows], np.floor(array[rows]))
        for rows in row_blocks(len(array), array[:1].size)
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


def check_type(value: object, kind: type, name: str) -> None:
    """Refuse an argument that is not one of our own objects."""
    if not isinstance(value, kind):
        raise InputError(f"{name}: found {type(value).__name__}, expected a wlp.{kind.__name__}")


def plain_name(name: str) -> str:
    """A name as tables tell it from others: spacing and the form of accents do not count."""
    return " ".join(unicodedata.normalize("NFC", name).split())
