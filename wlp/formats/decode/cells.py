"""What a single cell may hold."""

import re

from wlp.model.names import plain_name

Cell = str | float  # an empty string for an empty cell

FORMULA = re.compile(r"['\s]*[=+\-@]")
DASH = re.compile(r"[-\u2010-\u2015\u2212]+")
# These stand for no name. They never stand for no number, since that may just be unknown.
NO_NAME = re.compile(r"#?n[./]a\.?|nan|null|none", re.IGNORECASE)


class Flawed(str):
    """A workbook's cell that does not hold what it seems to; `flaw` says so, with the remedy."""

    flaw: str

    def __new__(cls, text: str, flaw: str) -> "Flawed":
        cell = super().__new__(cls, text)
        cell.flaw = flaw
        return cell


def as_name(cell: Cell) -> str:
    if not isinstance(cell, str):
        return str(int(cell)) if isinstance(cell, int) or cell.is_integer() else str(cell)
    return plain_name(cell)


def is_nothing(name: str) -> bool:
    """Whether a cell that may name something does not."""
    return not name or bool(DASH.fullmatch(name) or NO_NAME.fullmatch(name))


def defuse(text: str) -> str:
    """Mark text that a spreadsheet would take for a formula."""
    return f"'{text}" if FORMULA.match(text) else text


def undo_defuse(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return letters
