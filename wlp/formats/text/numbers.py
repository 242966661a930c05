"""Collecting long runs of numbers in little memory."""

import numpy as np

from wlp.errors import InputError
from wlp.support.arrays import Array, first_true


class Numbers:
    """Numbers in the order they were read, at most `limit`, and the rows they form."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.count = 0
        self.rows = 0
        self.width: int | None = None
        self._chunks: list[Array] = []

    def extend(self, values: Array) -> None:
        self.count += len(values)
        if self.count > self.limit:
            raise InputError(f"found more than the limit of {self.limit:,} values")
        if len(values):
            self._chunks.append(_narrowed(values))

    def pop(self) -> float:
        """Take the last number back."""
        chunk = self._chunks.pop()
        if len(chunk) > 1:
            self._chunks.append(chunk[:-1])
        self.count -= 1
        return float(chunk[-1])

    def end_rows(self, ends: Array) -> None:
        """Note that rows end after these many values in all; refuse uneven ones."""
        if not len(ends):
            return
        lengths = np.diff(ends, prepend=self.rows * (self.width or 0))
        if self.width is None:
            self.width = int(lengths[0])
        if (row := first_true(lengths != self.width)) is not None:
            raise InputError(
                f"row 1 has {self.width} values but row {self.rows + row + 1} has "
                f"{lengths[row]}, expected rows of one length"
            )
        self.rows += len(ends)

    def end_row(self) -> None:
        self.end_rows(np.array([self.count]))

    def take(self, *shape: int) -> Array:
        """Hand everything over as one read-only array: 32-bit integers if all fit."""
        whole = all(chunk.dtype.kind != "f" for chunk in self._chunks)
        array = np.empty(shape, np.int32 if whole else np.float64)
        flat, end = array.reshape(-1), self.count
        while self._chunks:
            chunk = self._chunks.pop()
            flat[end - len(chunk) : end] = chunk
            end -= len(chunk)
        array.flags.writeable = False
        return array


def _narrowed(values: Array) -> Array:
    least, most = values.min(), values.max()
    if least >= 0 and most < 2**31:
        narrow = values.astype(np.uint8 if most < 2**8 else np.uint16 if most < 2**16 else np.int32)
        if np.array_equal(narrow, values):
            return narrow
    return values.astype(np.float64)
