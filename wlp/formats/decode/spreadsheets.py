"""What the readers of all kinds of workbook share."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from wlp.errors import InputError, shorten
from wlp.formats.decode.cells import Cell, Flawed, column_letters

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384  # Excel's own
CREATOR = "wlp"

Bounds = tuple[int, int, int, int]  # of merged cells: a range of rows, and one of columns


def with_merges(rows: Iterable[list[Cell]], merges: Iterable[Bounds]) -> Iterator[list[Cell]]:
    """The cells that a merged value covers stay empty, but may not be used as such."""
    by_top = defaultdict(list)
    for bounds in sorted(merges):
        by_top[bounds[0]].append(bounds)
    active: list[Bounds] = []
    for row, cells in enumerate(rows):
        filled = [each for each in by_top[row] if each[2] < len(cells) and cells[each[2]] != ""]
        active = [each for each in active + filled if each[1] > row]
        for top, bottom, left, right in active:
            name = f"{column_letters(left)}{top + 1}:{column_letters(right - 1)}{bottom}"
            flaw = f"found a cell that is merged in {name}; unmerge it, and fill in each cell"
            right = min(right, MAX_COLUMNS)
            cells += [""] * (right - len(cells))
            for column in range(left + 1 if row == top else left, right):
                cells[column] = Flawed("", flaw)
        yield cells


@contextmanager
def undamaged() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # the libraries have no error class for all damage
        cause = shorten(error, 100)
        raise InputError(f"the workbook is damaged, or has a password ({cause})") from None
