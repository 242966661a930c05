"""Small helpers for NumPy arrays."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
CELLS_PER_BLOCK = 1_000_000
MAX_EXACT_POWER = 22  # of ten, in a double


def row_blocks(rows: int, columns: int) -> Iterator[slice]:
    """Slices that cover a matrix in pieces small enough for temporaries to cost little."""
    height = max(1, CELLS_PER_BLOCK // max(1, columns))
    for first in range(0, rows, height):
        yield slice(first, min(rows, first + height))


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


def nearly_whole(values: Any) -> Any:
    """Whether a number, or each of an array, is whole but for the noise of a calculation."""
    noise = np.minimum(1e-4, 1e-13 * np.maximum(1, values))
    return np.abs(values - np.rint(values)) <= np.maximum(noise, 2 * np.spacing(values))


def scaled(values: Array, factor: float) -> Array:
    """The products, without the noise that keeps 0.051 million from being whole."""
    if factor == 1:
        return values
    products = values * float(factor)
    for rows in row_blocks(len(products), 4 * products[:1].size):
        block = products[rows]
        with np.errstate(invalid="ignore"):  # for infinite ones
            np.rint(block, out=block, where=nearly_whole(abs(block)) & (np.rint(block) != 0))
    return products


def is_whole(array: Array) -> bool:
    """Whether no entry has a fraction."""
    return array.dtype.kind != "f" or all(
        np.array_equal(array[rows], np.floor(array[rows]))
        for rows in row_blocks(len(array), array[:1].size)
    )


def first_true(flags: Array) -> int | None:
    """Its index, if there is one."""
    return int(flags.argmax()) if flags.any() else None
