"""What a single cell may hold: a heading, a name or a number."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from wlp.model.names import plain_name
from wlp.support.arguments import one_of

Cell = str | float  # an empty string for an empty cell

DECIMAL_MARKS = {"point": ".", "comma": ","}
CURRENCY_SIGNS = "$€£¥"
DIGITS = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
PLAIN_DECIMAL = re.compile(r"-?\d+\.\d+", re.ASCII)
AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
FORMULA = re.compile(r"['\s]*[=+\-@]")
INFINITY = re.compile(r"\+?(inf|infinity|∞)", re.IGNORECASE)
DASH = re.compile(r"[-\u2010-\u2015\u2212]+")
NO_VALUE = re.compile(
    r"#?n[./]?a\.?|nan|null|none|unlimited|tbd|x|\?|[-\u2013\u2014]+", re.IGNORECASE
)
TOTAL = re.compile(r"(grand\W*)?(totals?|sum)(\W.*)?", re.IGNORECASE)


class Flawed(str):
    """A workbook's cell that does not hold what it seems to; `flaw` says so, with the remedy."""

    flaw: str

    def __new__(cls, text: str, flaw: str) -> "Flawed":
        cell = super().__new__(cls, text)
        cell.flaw = flaw
        return cell


def heading(cell: Cell) -> str:
    """A heading without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", str(cell).casefold())


def squashed(text: str) -> str:
    """A heading without case, spacing or punctuation, unless that leaves nothing."""
    return re.sub(r"[\W_]", "", text.casefold()) or text


def decimal_mark(decimal: object) -> str | None:
    """The mark that the argument `decimal` names."""
    return None if decimal is None else DECIMAL_MARKS[one_of(decimal, DECIMAL_MARKS, "decimal")]


def as_name(cell: Cell) -> str:
    if not isinstance(cell, str):
        return str(int(cell)) if isinstance(cell, int) or cell.is_integer() else str(cell)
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


def number_text(cell: str) -> str:
    return as_name(cell).replace("\u2212", "-").strip(CURRENCY_SIGNS + " ")


def shown_mark(cell: Cell) -> str | None:
    """The decimal mark, if the cell is a number with only one reading."""
    text = number_text(cell) if isinstance(cell, str) else ""
    marks = [mark for mark in ".," if parse_number(text, mark) is not None]
    return marks[0] if len(marks) == 1 else None


def looks_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(
        parse_number(number_text(cell), mark) is not None for mark in ".,"
    )


def mostly_numeric(cells: Sequence[Cell]) -> bool:
    return 2 * sum(map(looks_numeric, cells)) > len(cells)


def looks_like_unit(cell: Cell) -> bool:
    """Whether it is a word or a sign, and none that stands in for a number."""
    return not (
        looks_numeric(cell)
        or isinstance(cell, Flawed)
        or INFINITY.fullmatch(text := as_name(cell))
        or NO_VALUE.fullmatch(text)
        or text[0].isdigit()
    )


def column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return letters


class Names:
    """The stores or the warehouses, found by name.

    Where it is unambiguous, letter case may differ, and `7.0` stands for `7`.
    """

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = {as_name(name): index for index, name in enumerate(names)}

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def __len__(self) -> int:
        return len(self.exact)

    def find(self, name: str) -> int | None:
        return self.exact[name] if name in self.exact else self._by_loose.get(self._loose(name))

    def but_for_zeros(self, name: str) -> str | None:
        """The name that differs in leading zeros alone, which spreadsheets drop from numbers."""
        return self._by_digits.get(self._loose(name).lstrip("0")) if name else None

    def resembles(self, name: str) -> bool:
        return name in self or self.but_for_zeros(name) is not None

    @cached_property
    def _by_loose(self) -> dict[str, int]:
        uses = Counter(keys := list(map(self._loose, self.exact)))
        pairs = zip(keys, self.exact.values(), strict=True)
        return {key: index for key, index in pairs if uses[key] == 1}

    @cached_property
    def _by_digits(self) -> dict[str, str]:
        return {self._loose(name).lstrip("0"): name for name in self.exact if name[:1].isdecimal()}

    @staticmethod
    def _loose(name: str) -> str:
        return re.sub(r"^(\d+)\.0$", r"\1", name.casefold())
