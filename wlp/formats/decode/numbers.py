"""The one place where cells become numbers."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from wlp.errors import InputError
from wlp.formats.decode.batches import MAX_REMEMBERED, cells_of, even_batches
from wlp.formats.decode.cells import DASH, Cell, Flawed, as_name
from wlp.formats.decode.sheet import Sheet
from wlp.model import limits
from wlp.model.columns import COLUMNS
from wlp.support.arguments import one_of
from wlp.support.arrays import Array
from wlp.support.doubts import Doubt
from wlp.support.wording import option

DECIMAL_MARKS = {"point": ".", "comma": ","}
CURRENCY_SIGNS = "$€£¥"
DIGITS = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
INFINITY = re.compile(r"\+?(inf|infinity|∞)", re.IGNORECASE)
# The minus sign, and the full-width forms of East Asian keyboards.
AS_ASCII = {0x2212: "-"} | {ord(plain) + 0xFEE0: plain for plain in "0123456789.,+-"}
QUANTITIES = ("capacity", "demand", "quantity", "min_throughput")
DEGREES = ("longitude", "latitude")
RANGES: dict[str, tuple[float, float]] = {
    **{role: (0, column.most) for role, column in COLUMNS.items() if column.most},
    "unit_cost": (0, limits.MAX_VALUE),
    "quantity": (0, limits.MAX_DEMAND),
    "x": (-limits.MAX_VALUE, limits.MAX_VALUE),
    "y": (-limits.MAX_VALUE, limits.MAX_VALUE),
    "longitude": (-180, 180),
    "latitude": (-90, 90),
    "number": (0, math.inf),
}
# The roles that may have no number, and how to say so.
WAYS_OUT = {role: column.infinite for role, column in COLUMNS.items() if column.infinite}

Place = tuple[Sheet, int, int]  # of a cell


def decimal_mark(decimal: object) -> str | None:
    """The mark that the argument `decimal` names."""
    return None if decimal is None else DECIMAL_MARKS[one_of(decimal, DECIMAL_MARKS, "decimal")]


def looks_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(_parsed(_bare(cell), m) is not None for m in ".,")


def mostly_numeric(cells: Sequence[Cell]) -> bool:
    return 2 * sum(map(looks_numeric, cells)) > len(cells)


def is_amount(cell: Cell) -> bool:
    """Whether it is a number, or says that there is none."""
    return looks_numeric(cell) or bool(
        DASH.fullmatch(text := as_name(cell)) or INFINITY.fullmatch(text)
    )


class Numbers:
    """Reads those columns of a table that share a decimal mark, from row `first` on.

    The mark is the one that is `given`; or else that of the first number with only one reading; or
    else the `fallback`.
    """

    def __init__(
        self,
        sheet: Sheet,
        first: int,
        columns: Sequence[int],
        given: str | None = None,
        fallback: str | None = None,
    ) -> None:
        self._sheet, self._first, self._columns = sheet, first, columns
        self._given, self._fallback = given, fallback
        self.doubt: Doubt | None = None  # about the first number that has two readings
        self.currencies: dict[str, set[str]] = {}  # by role, the signs that its cells have

    @cached_property
    def mark(self) -> str | None:
        return self._given or next(self._shown_marks(), self._fallback)

    def column(self, rows: Sequence[int], column: int, role: str, factor: float = 1) -> Array:
        """Of a whole sheet."""
        cells = [self._sheet.cell(row, column) for row in rows]
        return self.read(cells, role, lambda at: (self._sheet, rows[at], column), factor)

    def sure_column(self, rows: Sequence[int], column: int, role: str) -> Array:
        """Likewise, but a number with two readings is refused at once."""
        values = self.column(rows, column, role)
        if self.doubt:
            raise InputError("; ".join([self.doubt.found, *self.doubt.ways]))
        return values

    def read(
        self, cells: list[Cell], role: str, place_of: Callable[[int], Place], factor: float = 1
    ) -> Array:
        """Where the role may have no number, an empty cell is NaN, and a dash or `inf` infinite.

        Times `factor`, the others are within the role's range.
        """
        values = self._plain(cells, role)
        if values is None:
            values = self._one_by_one(cells, role, place_of)
        least, most = RANGES[role]
        is_fine = (values * factor >= least) & (values * factor <= most) & np.isfinite(values)
        if not is_fine.all():
            if role in WAYS_OUT:
                is_fine |= values == math.inf
                is_fine |= np.isnan(values) & (role != "capacity")
            if not is_fine.all():
                sheet, row, column = place_of(at := int(is_fine.argmin()))
                expected = f"a {role} from {least:,} to {most:,}"
                raise sheet.error(
                    row, column, self._a_number(role) if np.isnan(values[at]) else expected
                )
        return values

    def _plain(self, cells: list[Cell], role: str) -> Array | None:
        """The quick way, if every cell is empty or a number without separators of thousands."""
        kinds = {str} if self._sheet.delimiter else set(map(type, cells))
        if kinds <= {float, int}:
            return np.array(cells, float)
        if kinds != {str}:
            return None
        texts: list[str] = cells  # type: ignore[assignment]
        joined = "|".join(texts)
        if signs := {sign for sign in CURRENCY_SIGNS if sign in joined}:
            self.currencies.setdefault(role, set()).update(signs)
            texts = [text.strip(f"{CURRENCY_SIGNS} ") or text for text in texts]
            joined = "|".join(texts)
        if marks := joined.encode(errors="replace").translate(None, b"0123456789|eE+- "):
            mark = self._mark_for(role)
            if mark is None or marks.strip(mark.encode()):
                return None
            texts = [text.replace(",", ".") for text in texts] if mark == "," else texts
        if "" in texts:
            texts = [text or "nan" for text in texts]
        try:
            values = np.fromiter(map(float, texts), float, len(texts))
        except ValueError:
            return None
        return None if np.isinf(values).any() else values

    def _one_by_one(self, cells: list[Cell], role: str, place_of: Callable[[int], Place]) -> Array:
        values, known = [], dict[Cell, float]()
        for at, cell in enumerate(cells):
            if not isinstance(cell, str):
                values.append(cell)
                continue
            if cell not in known or isinstance(cell, Flawed):
                if len(known) > MAX_REMEMBERED:
                    known.clear()
                known[cell] = self._number(cell, role, lambda: place_of(at))  # noqa: B023
            values.append(known[cell])
        return np.array(values, float)

    def _number(self, cell: str, role: str, place: Callable[[], Place]) -> float:
        text, value = _bare(cell), None
        self.currencies.setdefault(role, set()).update(s for s in CURRENCY_SIGNS if s in cell)
        if isinstance(cell, Flawed):
            value = None
        elif not as_name(cell):
            return math.nan
        elif INFINITY.fullmatch(text) or (DASH.fullmatch(text) and role != "capacity"):
            return math.inf
        elif AMBIGUOUS.fullmatch(text) and (role in DEGREES or self._mark_for(role, text) is None):
            if role not in DEGREES and self.doubt is None:
                self.doubt = _two_readings(place(), text)
            return float(text.replace(",", "."))
        else:
            value = _parsed(text, self.mark or ".")
        if value is None or math.isinf(value):
            sheet, row, column = place()
            raise sheet.error(row, column, self._a_number(role, looks_numeric(cell) and not value))
        return value

    def _mark_for(self, role: str, text: str = ".") -> str | None:
        """Where commas part the cells, programs write money with a point and any decimals."""
        is_usual = self._sheet.delimiter == "," and role not in QUANTITIES and "." in text
        return self.mark or ("." if is_usual else None)

    def _a_number(self, role: str, has_other_mark: bool = False) -> str:
        style = {".": " with a decimal point", ",": " with a decimal comma"}.get(
            self.mark or "", ""
        )
        return f"a number{style if has_other_mark else ''}{WAYS_OUT.get(role, '')}"

    def _shown_marks(self) -> Iterator[str]:
        if not self._columns:
            return
        for _, rows in even_batches(self._sheet, self._first, max(self._columns) + 1):
            for cell in cells_of(rows, self._columns):
                if isinstance(cell, str) and ("." in cell or "," in cell):
                    fitting = [mark for mark in ".," if _parsed(_bare(cell), mark) is not None]
                    if len(fitting) == 1:
                        yield fitting[0]


def _bare(cell: str) -> str:
    return as_name(cell).translate(AS_ASCII).strip(f"{CURRENCY_SIGNS} ")


def _parsed(text: str, mark: str) -> float | None:
    """The number that `text` is if `mark` is the decimal mark."""
    if GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-+\d{mark}]", "", text)
    elif ("," if mark == "." else ".") in text:
        return None
    text = text.replace(",", ".")
    return float(text) if DIGITS.fullmatch(text) else None


def _two_readings(place: Place, text: str) -> Doubt:
    sheet, row, column = place
    as_decimal, as_thousands = ("point", "comma") if "." in text else ("comma", "point")
    return Doubt(
        f"{sheet.place(row, column)}: found {text!r}, which has two readings",
        (
            f"if it is {re.sub('[.,]', '', text)}: {option('decimal', as_thousands)}",
            f"if it has decimals: {option('decimal', as_decimal)}",
        ),
    )
