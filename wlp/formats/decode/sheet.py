"""One table of cells, however it was saved."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from wlp.errors import InputError, shorten
from wlp.formats.decode.cells import Cell, Flawed, as_name, column_letters, undo_defuse
from wlp.model import limits
from wlp.model.names import Names
from wlp.support.wording import suggestion

Rows = Sequence[Sequence[Cell]]

HEADER_ROWS = 30  # how far down a header is looked for
HEAD_ROWS = 100  # that a streamed table keeps at hand


@dataclass
class Sheet:
    """Rows of cells.

    With a `stream`, `rows` holds only the first rows that are filled, and the empty ones between.
    The stream gives all rows anew each time, in batches, with their cells not yet tidied.
    """

    title: str
    rows: Rows
    delimiter: str | None = None  # None unless it is CSV
    stream: Callable[[], Iterator[Rows]] | None = None
    first_row: int = 0  # the number of `rows[0]` in the table
    is_frame: bool = False  # whether its first row is its header for sure
    verbatim: bool = False  # whether wlp wrote it, so that all is meant as it stands
    formats: Mapping[int, str] = field(default_factory=dict)  # per column, of a workbook's numbers
    # By the number of their rows, the quoted cells met so far whose lines look like rows.
    long_quotes: Mapping[int, str] = field(default_factory=dict)
    types: Sequence[object] = ()  # of a frame's columns
    # For a table that was cut out of another: where its rows and its columns stand there.
    origin: tuple[Sequence[int], Sequence[int]] | None = None
    line: str = "column"  # what its columns are there

    @property
    def name_in_flags(self) -> str:
        return self.title.removeprefix("sheet ")

    def read_head(self) -> "Sheet":
        return self._read(HEAD_ROWS, self.stream)

    def whole(self) -> "Sheet":
        return self._read(math.inf, None) if self.stream else self

    def batches(self, first: int) -> Iterator[tuple[int, Rows]]:
        """The rows from `first` on, each batch with the number of its first."""
        row = 0
        for batch in self.stream() if self.stream else [self.rows]:
            if row + len(batch) > first:
                yield max(row, first), batch[first - row :] if row < first else batch
            row += len(batch)

    def excerpt(self, row: int, cells: Sequence[Cell]) -> "Sheet":
        """One row of a batch, as row 0 of a sheet that names its cells by their true place."""
        return replace(self, rows=[self.tidied(cells)], first_row=row, stream=None)

    def tidied(self, cells: Sequence[Cell]) -> Sequence[Cell]:
        """The cells of a batch as `rows` would hold them. Tidying twice would change names."""
        if self.delimiter and self.stream:
            return [undo_defuse(str(cell).strip()) for cell in cells]
        return cells

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def name(self, row: int, column: int) -> str:
        return as_name(self.cell(row, column))

    def sound_name(self, row: int, column: int) -> str:
        """The name in a cell that is used as it stands, even if it is empty."""
        if isinstance(self.cell(row, column), Flawed):
            raise self.error(row, column, "a name")
        return self.name(row, column)

    def filled_rows(self, first: int = 0) -> Iterator[int]:
        return (row for row in range(first, len(self.rows)) if any(c != "" for c in self.rows[row]))

    def filled_cells(self, column: int, first: int) -> list[Cell]:
        """The first few from row `first` on, which show what a column holds."""
        cells = (self.cell(row, column) for row in range(first, len(self.rows)))
        return list(itertools.islice((cell for cell in cells if cell != ""), HEAD_ROWS))

    def place(self, row: int, column: int) -> str:
        row += self.first_row
        if self.origin:
            row, column = self.origin[0][row], self.origin[1][column]
            row, column = (column, row) if self.line == "row" else (row, column)
        position = f" (position {row - 1})" if self.is_frame and row else ""
        return f"{self.title}, cell {column_letters(column)}{row + 1}{position}"

    def where(self, row: int) -> str:
        """What a row is called in the file."""
        row += self.first_row
        number = self.origin[0][row] if self.origin else row
        return f"column {column_letters(number)}" if self.line == "row" else f"row {number + 1}"

    def error(self, row: int, column: int, expected: str) -> InputError:
        cell, name = self.cell(row, column), self.name(row, column)
        if isinstance(cell, Flawed):
            return InputError(f"{self.place(row, column)}: {cell.flaw}")
        found = shorten(name) if name else "an empty cell"
        return InputError(f"{self.place(row, column)}: found {found}, expected {expected}")

    def check_width(self, row: int, width: int) -> None:
        for column in range(width, len(self.rows[row]) if self.delimiter else 0):
            if self.rows[row][column] != "":
                expected = f"no cell beyond the header; is a {self.delimiter!r} unquoted?"
                raise self.error(row, column, expected)

    def look_up(self, row: int, column: int, names: Names, noun: str) -> int:
        """The index of the store or warehouse that a cell names."""
        index = names.find(self.name(row, column))
        if index is None:
            raise self.unknown(row, column, names, noun)
        return index

    def unknown(self, row: int, column: int, names: Names, noun: str) -> InputError:
        name = self.name(row, column)
        hint = suggestion(name, names.exact)
        if meant := names.but_for_zeros(name):
            hint = (
                f", such as {shorten(meant)}; a spreadsheet may have dropped the leading zeros in "
                "one table, so save the names as text in all"
            )
        return self.error(row, column, f"the name of a {noun}{hint}")

    def _read(self, filled: float, stream: Callable[[], Iterator[Rows]] | None) -> "Sheet":
        rows: list[Sequence[Cell]] = []
        for _, batch in self.batches(0):
            for cells in batch:
                rows.append(self.tidied(cells))
                filled -= any(cell != "" for cell in rows[-1])
                if not filled:
                    return replace(self, rows=rows, stream=stream)
                if len(rows) > limits.MAX_ROWS_AT_HAND:
                    raise InputError(
                        f"{self.title}: found more rows than the limit of "
                        f"{limits.MAX_ROWS_AT_HAND:,}"
                    )
        return replace(self, rows=rows, stream=None)
