"""One table of cells, however it was saved: its header, its names and its numbers."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from wlp.errors import InputError, shorten
from wlp.formats.tables.cells import (
    AMBIGUOUS,
    CURRENCY_SIGNS,
    DASH,
    INFINITY,
    PLAIN_DECIMAL,
    Cell,
    Flawed,
    Names,
    as_name,
    column_letters,
    heading,
    looks_like_unit,
    looks_numeric,
    number_text,
    parse_number,
    shown_mark,
    squashed,
    undo_defuse,
)
from wlp.model import limits
from wlp.model.columns import COLUMNS
from wlp.support.wording import option, suggestion

Rows = Sequence[Sequence[Cell]]
Columns = Mapping[str, Collection[str]]  # each column, and the headings that it may have

HEADER_ROWS = 30  # how far down a header is looked for
HEAD_ROWS = 100  # that a streamed table keeps at hand
RANGES = {
    **{role: (0, column.most) for role, column in COLUMNS.items() if column.most},
    "unit_cost": (0, limits.MAX_VALUE),
    "quantity": (0, limits.MAX_DEMAND),
    "x": (-limits.MAX_VALUE, limits.MAX_VALUE),
    "y": (-limits.MAX_VALUE, limits.MAX_VALUE),
    "longitude": (-180, 180),
    "latitude": (-90, 90),
}
# The kinds that may be infinite.
WAYS_OUT = {role: column.infinite for role, column in COLUMNS.items() if column.infinite}


@dataclass
class Sheet:
    """Rows of cells. `numeric` lists the cells that hold numbers, once the layout is known.

    With a `stream`, `rows` holds only the first rows that are filled, and the empty ones between.
    The stream gives all rows anew each time, in batches, with their cells not yet tidied.
    """

    title: str
    rows: Rows
    delimiter: str | None = None  # None unless it is CSV
    decimal: str | None = None  # the decimal mark, if it is known
    numeric: Iterable[tuple[int, int]] = ()
    stream: Callable[[], Iterator[Rows]] | None = None
    first_row: int = 0  # the number of `rows[0]` in the table
    is_frame: bool = False  # whether its first row is its header for sure
    verbatim: bool = False  # whether its names are spelt as they are meant
    formats: Mapping[int, str] = field(default_factory=dict)  # per column, of a workbook's numbers
    currencies: set[str] = field(default_factory=set)  # met so far, in its excerpts too
    types: Sequence[object] = ()  # of a frame's columns
    # For a table that was cut out of another: where its rows and its columns stand there.
    origin: tuple[Sequence[int], Sequence[int]] | None = None
    line: str = "column"  # what its columns are there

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
        return replace(self, rows=[self.tidied(cells)], first_row=row, numeric=(), stream=None)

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

    def place(self, row: int, column: int) -> str:
        row += self.first_row
        if self.origin:
            row, column = self.origin[0][row], self.origin[1][column]
            row, column = (column, row) if self.line == "row" else (row, column)
        position = f" (position {row - 1})" if self.is_frame and row else ""
        return f"{self.title}, cell {column_letters(column)}{row + 1}{position}"

    def repeat(self, row: int, column: int, first: int) -> InputError:
        """For a name that the row `first` has too."""
        number = self.origin[0][first] if self.origin else first
        where = f"column {column_letters(number)}" if self.line == "row" else f"row {number + 1}"
        return self.error(row, column, f"no duplicate of {where}")

    def error(self, row: int, column: int, expected: str) -> InputError:
        cell, name = self.cell(row, column), self.name(row, column)
        if isinstance(cell, Flawed):
            return InputError(f"{self.place(row, column)}: {cell.flaw}")
        found = shorten(name) if name else "an empty cell"
        return InputError(f"{self.place(row, column)}: found {found}, expected {expected}")

    def filled_rows(self, first: int = 0) -> Iterator[int]:
        return (row for row in range(first, len(self.rows)) if any(c != "" for c in self.rows[row]))

    def find_header(
        self, required: Columns, optional: Columns | None = None
    ) -> tuple[int, dict[str, int]] | None:
        """The first row that has all required headings, and the columns under them."""
        for row in range(min(HEADER_ROWS, len(self.rows))):
            if len(self.match(row, required)) == len(required):
                matches = self.match(row, {**required, **(optional or {})})
                for name, columns in matches.items():
                    if len(columns) > 1:
                        raise self.error(row, columns[1], f"only one column for {name}")
                return row, {name: columns[0] for name, columns in matches.items()}
        return None

    def match(self, row: int, wanted: Columns) -> dict[str, list[int]]:
        """The columns of the row under each name's earliest heading, so `name` beats `id`.

        A heading without a unit in brackets also finds one with a unit. A column serves only the
        name whose list has it earliest.
        """
        cells = list(map(as_name, self.rows[row]))
        spellings = list(map(squashed, cells)), list(map(heading, cells))
        claims = sorted(
            (rank, name, squashed(word))
            for name in wanted
            for rank, word in enumerate(wanted[name])
        )
        matches: dict[str, list[int]] = {}
        for _, name, word in claims:
            for texts in spellings:
                if word and name not in matches and word in texts:
                    taken = {column for columns in matches.values() for column in columns}
                    if found := [c for c, t in enumerate(texts) if t == word and c not in taken]:
                        matches[name] = found
        return {name: matches[name] for name in wanted if name in matches}

    def header(
        self, required: Columns, optional: Columns | None = None
    ) -> tuple[list[int], dict[str, int]]:
        """The data rows and the columns of a whole sheet."""
        found = self.find_header(required, optional)
        if not found:
            raise InputError(
                f"{self.title}: found {self.headings_found()}, expected a header with the "
                f"columns {', '.join(required)}"
            )
        rows = list(self.filled_rows(found[0] + 1))
        for row in rows:
            self.check_width(row, len(self.rows[found[0]]))
        return rows, found[1]

    def likeliest_header(self) -> int | None:
        """The first of the top rows that has the most cells filled; its corner may be empty."""
        filled = [[c for c, cell in enumerate(r) if cell != ""] for r in self.rows[:HEADER_ROWS]]
        widths = [len(columns) + (columns[0] if len(columns) > 1 else 0) for columns in filled]
        return widths.index(max(widths)) if any(widths) else None

    def headings_found(self, row: int | None = None) -> str:
        row = self.likeliest_header() if row is None else row
        if row is None:
            return "no headings"
        return shorten(", ".join(filter(None, map(as_name, self.rows[row]))), 200)

    def unused_columns(self, header: int, used: Iterable[int]) -> dict[int, list[Cell]]:
        """The filled cells of the other columns. Those of a stream may all lie beyond its head."""
        rows, unused = list(self.filled_rows(header + 1)), {}
        for column in sorted(set(range(max(map(len, self.rows)))) - set(used)):
            cells = [cell for row in rows if (cell := self.cell(row, column)) != ""]
            if cells or (self.stream and self.name(header, column)):
                unused[column] = cells
        return unused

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

    def refuse_units(self, row: int, name_column: int, columns: Iterable[int]) -> None:
        """Refuse the row below the header if it has only words where numbers belong."""
        cells = {column: self.cell(row, column) for column in columns if self.name(row, column)}
        has_words = not self.name(row, name_column) or any(map(looks_like_unit, cells.values()))
        if cells and has_words and not any(map(looks_numeric, cells.values())):
            raise self.error(
                row,
                min(cells),
                "a number; if this is a row of units, delete it, or move them into the headings, "
                "in brackets",
            )

    def amount(self, row: int, column: int, kind: str, factor: float = 1) -> float:
        """A cell's number, or infinite where that may be. Times `factor`, it is within range."""
        cell = self.cell(row, column)
        if kind in WAYS_OUT and not isinstance(cell, Flawed):
            is_blank = cell == "" or DASH.fullmatch(as_name(cell))
            if (is_blank and kind != "capacity") or INFINITY.fullmatch(as_name(cell)):
                return math.inf
        whole, (least, most) = kind in ("capacity", "demand", "quantity"), RANGES[kind]
        value = self.number(row, column, whole=whole, small=most < 1000 and factor == 1, kind=kind)
        if not least <= value * factor <= most:
            raise self.error(row, column, f"a {kind} from {least:,} to {most:,}")
        return value

    def number(
        self, row: int, column: int, *, whole: bool = False, small: bool = False, kind: str = ""
    ) -> float:
        """A cell's number; `small` promises that it is below 1,000."""
        cell = self.cell(row, column)
        if not isinstance(cell, str):
            return cell
        if cell.isascii() and cell.isdigit():
            return float(cell)
        if PLAIN_DECIMAL.fullmatch(cell) and self._decimal_mark == ".":  # a short cut, for speed
            return float(cell)
        text = number_text(cell)
        self.currencies.update(sign for sign in CURRENCY_SIGNS if sign in cell)
        if AMBIGUOUS.fullmatch(text) and not self._decimal_mark:
            if not (small or ("." in text and self.delimiter == "," and not whole)):
                raise self.error(
                    row,
                    column,
                    "an unambiguous number: this may have decimals or a thousands separator; "
                    f"say which with {option('decimal', 'point')} or {option('decimal', 'comma')}",
                )
            return float(text.replace(",", "."))
        value = parse_number(text, self._decimal_mark or ".")
        if value is None:
            style = {None: "", ".": " with a decimal point", ",": " with a decimal comma"}
            expected = f"a number{style[self._decimal_mark] * looks_numeric(cell)}"
            raise self.error(row, column, expected + WAYS_OUT.get(kind, ""))
        return value

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the first number with only one reading shows."""
        marks = (shown_mark(self.cell(row, column)) for row, column in self.numeric)
        return self.decimal or next(filter(None, marks), None)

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
