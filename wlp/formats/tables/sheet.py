"""One table of cells, however it was saved: its header, its names and its numbers."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from wlp.checks import plain_name
from wlp.errors import InputError, shorten

Cell = str | float  # an empty string for an empty cell
Columns = Mapping[str, Collection[str]]  # each column, and the headings that it may have

HEADER_ROWS = 30  # how far down a header is looked for
CURRENCY = "$€£¥ "
DIGITS = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
FORMULA = re.compile(r"['\s]*[=+\-@]")


def heading(cell: Cell) -> str:
    """A heading without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", str(cell).casefold())


def as_name(cell: Cell) -> str:
    if not isinstance(cell, str):
        return str(int(cell)) if float(cell).is_integer() else str(cell)
    return plain_name(cell)


def defuse(text: str) -> str:
    """Mark text that a spreadsheet would take for a formula."""
    return f"'{text}" if FORMULA.match(text) else text


def undo_defuse(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def parse_number(text: str, mark: str) -> float | None:
    """The number that `text` is if `mark` is the decimal mark."""
    if GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-+\d{mark}]", "", text)
    elif ("," if mark == "." else ".") in text:
        return None
    text = text.replace(",", ".")
    return float(text) if DIGITS.fullmatch(text) else None


class Names:
    """The stores or the warehouses, found by name.

    Where it is unambiguous, letter case may differ, and `7.0` stands for `7`.
    """

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = {as_name(name): index for index, name in enumerate(names)}
        uses = Counter(map(self._loose, self.exact))
        self._by_loose = {
            key: index for name, index in self.exact.items() if uses[key := self._loose(name)] == 1
        }

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def __len__(self) -> int:
        return len(self.exact)

    def find(self, name: str) -> int | None:
        return self.exact[name] if name in self.exact else self._by_loose.get(self._loose(name))

    @staticmethod
    def _loose(name: str) -> str:
        return re.sub(r"^(\d+)\.0$", r"\1", name.casefold())


@dataclass
class Sheet:
    """Rows of cells. `numeric` lists the cells that hold numbers, once the layout is known."""

    title: str
    rows: Sequence[Sequence[Cell]]
    delimiter: str | None = None  # None in a workbook
    decimal: str | None = None  # the decimal mark, if the user named it
    numeric: Iterable[tuple[int, int]] = ()

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def name(self, row: int, column: int) -> str:
        return as_name(self.cell(row, column))

    def place(self, row: int, column: int) -> str:
        letters = ""
        while column >= 0:
            letters = chr(ord("A") + column % 26) + letters
            column = column // 26 - 1
        return f"{self.title}, cell {letters}{row + 1}"

    def error(self, row: int, column: int, expected: str) -> InputError:
        name = self.name(row, column)
        found = shorten(name) if name else "an empty cell"
        return InputError(f"{self.place(row, column)}: found {found}, expected {expected}")

    def filled_rows(self, first: int = 0) -> Iterator[int]:
        return (row for row in range(first, len(self.rows)) if any(c != "" for c in self.rows[row]))

    def find_header(
        self, required: Columns, optional: Columns | None = None
    ) -> tuple[list[int], dict[str, int]] | None:
        """The data rows and the columns under the first row that has all required headings."""
        for row in range(min(HEADER_ROWS, len(self.rows))):
            headings = [heading(cell) for cell in self.rows[row]]
            if all(set(headings) & set(known) for known in required.values()):
                return self._under_header(row, headings, {**required, **(optional or {})})
        return None

    def header(
        self, required: Columns, optional: Columns | None = None
    ) -> tuple[list[int], dict[str, int]]:
        if found := self.find_header(required, optional):
            return found
        widest = max(self.rows[:HEADER_ROWS], key=len, default=())
        raise InputError(
            f"{self.title}: found {shorten(', '.join(map(as_name, widest)), 80)}, expected a "
            f"header with the columns {', '.join(required)}"
        )

    def look_up(self, row: int, column: int, names: Names, noun: str) -> int:
        """The index of the store or warehouse that a cell names."""
        index = names.find(self.name(row, column))
        if index is None:
            raise self.unknown(row, column, names, noun)
        return index

    def unknown(self, row: int, column: int, names: Names, noun: str) -> InputError:
        close = difflib.get_close_matches(self.name(row, column)[:200], names.exact, 1)
        hint = f" (did you mean {shorten(close[0])}?)" if close else ""
        return self.error(row, column, f"the name of a {noun}{hint}")

    def number(self, row: int, column: int, *, whole: bool = False, small: bool = False) -> float:
        """A cell's number; `small` promises that it is below 1,000."""
        cell = self.cell(row, column)
        if not isinstance(cell, str):
            return cell
        if cell.isascii() and cell.isdigit():
            return float(cell)
        text = _number_text(cell)
        if AMBIGUOUS.fullmatch(text) and not self._decimal_mark:
            if not (small or ("." in text and self.delimiter == "," and not whole)):
                raise self.error(
                    row,
                    column,
                    "an unambiguous number: this may have decimals or a thousands separator; "
                    "say which with --decimal point or --decimal comma",
                )
            return float(text.replace(",", "."))
        value = parse_number(text, self._decimal_mark or ".")
        if value is None:
            style = {None: "", ".": " with a decimal point", ",": " with a decimal comma"}
            raise self.error(row, column, f"a number{style[self._decimal_mark]}")
        return value

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the first number with only one reading shows."""
        if self.decimal:
            return self.decimal
        for row, column in self.numeric:
            text = (
                _number_text(str(cell)) if isinstance(cell := self.cell(row, column), str) else ""
            )
            marks = [mark for mark in ".," if parse_number(text, mark) is not None]
            if len(marks) == 1:
                return marks[0]
        return None

    def _under_header(
        self, row: int, headings: list[str], wanted: Columns
    ) -> tuple[list[int], dict[str, int]]:
        columns = {}
        for name, known in wanted.items():
            # An earlier heading in the list wins, so `name` beats an extra `id` column.
            for word in [word for word in known if word in headings][:1]:
                columns[name] = headings.index(word)
                if headings.count(word) > 1:
                    again = headings.index(word, columns[name] + 1)
                    raise self.error(row, again, f"only one column for {name}")
        data = list(self.filled_rows(row + 1))
        for below in data if self.delimiter else ():
            for column in range(len(headings), len(self.rows[below])):
                if self.rows[below][column] != "":
                    raise self.error(
                        below,
                        column,
                        f"no cell beyond the header; is a {self.delimiter!r} unquoted?",
                    )
        return data, columns


def _number_text(cell: str) -> str:
    return as_name(cell).replace("\u2212", "-").strip(CURRENCY)
