"""Finding a table's header, which may stand below a title and take two rows."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from wlp.errors import InputError, shorten
from wlp.formats.account import Account, Column, Table
from wlp.formats.decode.cells import as_name, is_nothing
from wlp.formats.decode.numbers import looks_numeric
from wlp.formats.decode.sheet import HEADER_ROWS, Sheet
from wlp.formats.words import heading, squashed

Wanted = Mapping[str, Collection[str]]  # each role, and the headings that it may have


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    row: int  # its last
    headings: list[str]
    above: list[str]  # per column, the text in the upper of two rows; empty for a single row
    unit: str = ""  # of a grid, from the row under its names

    @property
    def first(self) -> int:
        """The first row of data."""
        return self.row + 1 + bool(self.unit)

    @property
    def caption(self) -> str:
        rows = self.sheet.rows[: self.row - 1 if self.above else self.row]
        return "; ".join(filter(None, (", ".join(filter(None, map(as_name, r))) for r in rows)))

    @property
    def listing(self) -> str:
        """For messages."""
        listed = ", ".join(filter(None, self.headings))
        return shorten(listed, 200) if listed else "no headings"

    def match(self, wanted: Wanted) -> dict[str, int]:
        """The column under each role's earliest heading, so `name` beats `id`.

        A heading without a unit in brackets also finds one with a unit. A column serves only the
        role whose list has it earliest.
        """
        claims = sorted(
            (rank, role, squashed(word))
            for role in wanted
            for rank, word in enumerate(wanted[role])
        )
        found: dict[str, int] = {}
        for _, role, word in claims:
            free = [c for c in self._columns_by_word.get(word, ()) if c not in found.values()]
            if word and free and role not in found:
                found[role] = free[0]
        return {role: found[role] for role in wanted if role in found}

    def data_rows(self) -> list[int]:
        """Of a whole sheet."""
        rows = list(self.sheet.filled_rows(self.first))
        for row in rows:
            self.sheet.check_width(row, len(self.headings))
        return rows

    def column(self, position: int) -> Column:
        text, above = (
            each[position] if position < len(each) else "" for each in (self.headings, self.above)
        )
        return Column(position, text, above, self.sheet.filled_cells(position, self.first))

    def columns(self, but: Collection[int] = ()) -> list[Column]:
        """Those that have a heading or a cell."""
        width = max(
            map(len, [self.headings, *self.sheet.rows[self.first : self.first + HEADER_ROWS]])
        )
        columns = (self.column(position) for position in range(width) if position not in but)
        return [column for column in columns if column.heading or column.cells]

    def entered(self, account: Account, role: str, but: Collection[int] = ()) -> Table:
        """The account's entry for this table. One that serves twice has only one."""
        for table in account.tables:
            if table.sheet is self.sheet:
                return table
        account.tables.append(Table(self.sheet, role, self.caption, self.columns(but)))
        return account.tables[-1]

    @cached_property
    def _columns_by_word(self) -> dict[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for spelling in squashed, heading:
            for column, text in enumerate(self.headings):
                columns.setdefault(spelling(text), []).append(column)
        return columns


def find_header(sheet: Sheet, required: Wanted, optional: Wanted | None = None) -> Header:
    """The first that has most of the roles, which a title has not. It may lack some."""
    wanted, widest = {**required, **(optional or {})}, widest_header(sheet).row
    known = {squashed(word) for words in wanted.values() for word in words} - {""}

    def rank(header: Header) -> tuple[int, int, bool, bool]:
        roles = header.match(wanted).keys()
        is_likely = roles >= required.keys() or header.row == widest
        return len(roles & required.keys()), len(roles), _continues(header), is_likely

    rows = range(min(1 if sheet.is_frame else HEADER_ROWS, len(sheet.rows)))
    headers = (_header_at(sheet, row, known) for row in rows)
    return max(headers, key=rank, default=Header(sheet, 0, [], []))


def exact_header(sheet: Sheet, required: Wanted, optional: Wanted | None = None) -> Header:
    """One that has all the required roles."""
    header = find_header(sheet, required, optional)
    if len(header.match(required)) < len(required):
        raise InputError(
            f"{sheet.title}: found {header.listing}, expected a header with the columns "
            f"{', '.join(required)}"
        )
    return header


def widest_header(sheet: Sheet) -> Header:
    """Where the headings are not known: the first that spans the table, but for its corner."""
    rows = list(sheet.filled_rows())[: 2 * HEADER_ROWS]
    width = max((len(sheet.rows[row]) for row in rows), default=0)
    body = [c for c in range(width) if 2 * sum(sheet.cell(r, c) != "" for r in rows) >= len(rows)]
    for row in rows[:HEADER_ROWS]:
        header = labels_at(sheet, row)
        own = sum(sheet.cell(row, column) != "" for column in body[1:])
        spans = all(
            column < len(header.headings) and header.headings[column] for column in body[1:]
        )
        if spans and 2 * own >= len(body) - 1:
            return header
    top = max(
        rows[:HEADER_ROWS], key=lambda r: sum(cell != "" for cell in sheet.rows[r]), default=None
    )
    return Header(sheet, 0, [], []) if top is None else labels_at(sheet, top)


def labels_at(sheet: Sheet, row: int) -> Header:
    """A grid's header. The row above fills its gaps, unless that is a mere title."""
    lower, upper = _two_rows(sheet, row)
    if not any(upper[1:]) or any(map(looks_numeric, upper)):
        return Header(sheet, row, lower, [])
    return Header(sheet, row, [low or up for low, up in zip(lower, upper, strict=True)], upper)


def with_units(header: Header, side: int) -> Header:
    """A grid's header, with the row under it if that has no name, and only one text throughout."""
    below = header.sheet.rows[header.first : header.first + 1]
    texts = {as_name(cell) for row in below for cell in row} - {""}
    if len(texts) != 1 or header.sheet.cell(header.first, side) != "" or looks_numeric(min(texts)):
        return header
    return replace(header, unit=min(texts))


def _header_at(sheet: Sheet, row: int, known: Collection[str]) -> Header:
    def is_known(text: str) -> bool:
        return squashed(text) in known or heading(text) in known

    def joined(up: str, low: str) -> str:
        if not up or is_nothing(low):
            return up or low
        for text in f"{up} {low}", f"{low} {up}":
            if heading(text) in known and not is_known(up):
                return text
        return f"{up} ({low.strip('()[]')})" if is_known(up) and not is_known(low) else low

    lower, upper = _two_rows(sheet, row)
    is_title = not any(upper[1:]) or (upper[0] and lower[0] and not is_known(upper[0]))
    if is_title or any(looks_numeric(text) and text.strip("'0") for text in (*upper, *lower)):
        return Header(sheet, row, list(map(as_name, sheet.rows[row])), [])
    return Header(sheet, row, list(map(joined, upper, lower)), upper)


def _continues(header: Header) -> bool:
    """Whether its lower row cannot be data, as a row of units cannot: it has no name."""
    has_lower = any(cell != "" for cell in header.sheet.rows[header.row])
    first = next((column for column, text in enumerate(header.above) if text), None)
    return has_lower and first is not None and header.sheet.cell(header.row, first) == ""


def _two_rows(sheet: Sheet, row: int) -> tuple[list[str], list[str]]:
    """A row and the one above it, of one length."""
    width = max(map(len, sheet.rows[max(0, row - 1) : row + 1]))
    lower = [sheet.name(row, column) for column in range(width)]
    return lower, [sheet.name(row - 1, column) if row else "" for column in range(width)]
