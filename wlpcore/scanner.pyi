from enum import IntEnum
from typing import Any

from numpy.typing import NDArray

class Layout(IntEnum):
    LIST = 0
    BARS = 1
    LINES = 2

class Place(IntEnum):
    AT_START = 0
    AFTER_VALUE = 1
    AFTER_COMMA = 2

def scan_numbers(
    text: bytes,
    position: int,
    values: NDArray[Any],
    breaks: NDArray[Any],
    layout: Layout,
    place: Place,
) -> tuple[int, int, int, Place]: ...
def format_rows(rows: NDArray[Any], between_values: bytes, between_rows: bytes) -> bytes: ...
