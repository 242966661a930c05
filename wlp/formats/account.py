"""The account of a reading: what was used for what, what was left over, and what is open."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from wlp.formats.decode.cells import Cell, column_letters
from wlp.formats.decode.sheet import Sheet
from wlp.model.names import Names
from wlp.support.doubts import Doubt


@dataclass
class Column:
    position: int
    heading: str
    above: str = ""  # the text over its heading
    cells: list[Cell] = field(default_factory=list)  # the first few that are filled
    role: str | None = None  # None if it is not used
    currencies: set[str] = field(default_factory=set)  # that its cells and their formats show

    @property
    def label(self) -> str:
        return self.heading or f"column {column_letters(self.position)}"


@dataclass
class Table:
    sheet: Sheet
    role: str  # of a table, or of the one column for which it was joined
    caption: str  # the text above its header
    columns: list[Column]
    shape: str = ""  # in words, unless it is a plain list

    def use(self, position: int, role: str) -> Column:
        column = next(column for column in self.columns if column.position == position)
        column.role = role
        return column

    def of_role(self, role: str) -> Column | None:
        return next((column for column in self.columns if column.role == role), None)


class UnknownField(NamedTuple):
    """Of MiniZinc data or JSON."""

    name: str
    place: str
    resembles: str | None  # a field that it may be a misspelling of
    value: int | None = None  # if it is a whole number


@dataclass
class Account:
    format: str = ""
    tables: list[Table] = field(default_factory=list)
    # By title, a way to look at each table that is not read. It gives nothing if that fails.
    unread: dict[str, Callable[[], list[Sheet]]] = field(default_factory=dict)
    fields: list[str] = field(default_factory=list)  # that were used
    unknown_fields: list[UnknownField] = field(default_factory=list)
    # What lacks, and what has two readings. Where the reading went on, it took one for now.
    open_points: list[Doubt] = field(default_factory=list)
    # How the data were taken, where they have one meaning. Pages list these, so they quote nothing
    # that is not used.
    assumptions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # for whoever runs wlp
    names: dict[str, Names] = field(default_factory=dict)  # by role, once they are known
    scenarios: list[str] = field(default_factory=list)  # that rows are given for
    # Gives each store's cell under a heading; None if the stores have no such column.
    store_column: Callable[[str], list[str] | None] = lambda _: None
    measures_by_coordinates: bool = False

    def assume(self, text: str, aloud: bool = False) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)
            if aloud:
                self.notes.append(text)
