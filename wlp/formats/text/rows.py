"""Arrays as text, for the writers."""

from collections.abc import Iterator

import numpy as np

from wlp.support.arrays import Array, is_whole, row_blocks
from wlpcore.scanner import format_rows


def exact_number(value: float, infinity: str = "infinity", exponents: bool = True) -> str:
    """The shortest text that reads back as the same number."""
    if value == np.inf:
        return infinity
    text = str(int(value)) if value == int(value) else repr(value)
    return text if exponents or "e" not in text else np.format_float_positional(value)


def rows_text(
    matrix: Array,
    between_rows: str,
    between_values: str = ", ",
    infinity: str = "infinity",
    exponents: bool = True,
) -> Iterator[bytes]:
    """A matrix, or a single row, in pieces."""
    matrix = np.atleast_2d(matrix)
    for rows in row_blocks(*matrix.shape):
        block = matrix[rows]
        if rows.start:
            yield between_rows.encode()
        if block.min() >= 0 and block.max() < 2.0**62 and is_whole(block):
            yield format_rows(
                np.ascontiguousarray(block, np.int64),
                between_values.encode(),
                between_rows.encode(),
            )
        else:
            yield between_rows.join(
                between_values.join(exact_number(value, infinity, exponents) for value in row)
                for row in block.tolist()
            ).encode()
