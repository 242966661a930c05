"""A column of the sites that stands in a table of its own, and is joined by name."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from wlp.errors import InputError, note, shorten
from wlp.formats.tables.cells import TOTAL, Names, as_name, heading, looks_numeric, mostly_numeric
from wlp.formats.tables.files import Peek
from wlp.formats.tables.options import TableOptions
from wlp.formats.tables.roles import COORDINATES, OPTIONAL, STAND_INS
from wlp.formats.tables.sheet import RANGES, Sheet
from wlp.model.columns import COLUMNS
from wlp.support.wording import option

# The values that must not be passed over with a mere note, and what their tables' titles may say.
TELLTALES = {
    "capacity": re.compile("capacit"),
    "fixed_cost": re.compile("fixed|opening"),
    "handling_cost": re.compile("handling"),
    "demand": re.compile("demand"),
}
MAY_LACK = [role for role, column in COLUMNS.items() if column.may_lack]


class Column(NamedTuple):
    sheet: Sheet
    header: int
    position: int
    names: int  # the position of the sites' names
    rows: Sequence[int | None]  # per site

    @property
    def heading(self) -> str:
        return self.sheet.name(self.header, self.position)

    def texts(self) -> list[str]:
        return ["" if r is None else self.sheet.sound_name(r, self.position) for r in self.rows]


def joined_column(sheet: Sheet, role: str, names: Names, options: TableOptions) -> Column:
    header, position, side = _layout(sheet, role, names, options)
    rows: list[int | None] = [None] * len(names)
    skipped = 0
    for row in sheet.filled_rows(header + 1):
        sheet.check_width(row, len(sheet.rows[header]))
        name = sheet.sound_name(row, side)
        if (site := names.find(name)) is not None:
            if (first := rows[site]) is not None:
                raise sheet.repeat(row, side, first)
            rows[site] = row
        elif role not in COORDINATES and not TOTAL.fullmatch(name):
            if not options.ignore_unknown or names.resembles(name):
                noun = "warehouse" if role in OPTIONAL["warehouses"] else "store"
                way_out = f"; {option('ignore_unknown')} skips it" * (not names.resembles(name))
                raise InputError(f"{sheet.unknown(row, side, names, noun)}{way_out}")
            skipped += 1
    if skipped:
        note(f"{sheet.title}: skipped {skipped:,} rows of sites that the tables do not list")
    if None in rows and role not in MAY_LACK:
        name = list(names.exact)[rows.index(None)]
        raise InputError(f"{sheet.title} has no row for {shorten(name)}, expected its {role}")
    if role in RANGES:
        sheet.numeric = [*sheet.numeric, *((row, position) for row in rows if row is not None)]
    return Column(sheet, header, position, side, rows)


def _layout(sheet: Sheet, role: str, names: Names, options: TableOptions) -> tuple[int, int, int]:
    """The header; the role's column, by heading or as the only one; and that of the names."""
    words = (*options.headings.of(role), role)
    header, found = sheet.find_header({role: words}) or (sheet.likeliest_header() or 0, {})
    columns = sheet.unused_columns(header, found.values()) if sheet.rows else {}
    below = list(sheet.filled_rows(header + 1))
    named = {c: sum(names.resembles(sheet.name(row, c)) for row in below) for c in columns}
    if not any(named.values()):
        raise InputError(f"{sheet.title}: found no column with the names of the sites")
    headings, noun = options.headings, "warehouse" if role in OPTIONAL["warehouses"] else "store"
    usual = (*headings.of(noun, f"{noun}s"), *headings.of("store", "places"))
    headed = sheet.match(header, {noun: usual}).get(noun, [])
    side = max(named, key=lambda column: (named[column] > 0, column in headed, named[column]))
    if sheet.name(header, side) in names and not found:
        raise sheet.error(header, side, f"a row of headings, such as name, {role}")
    others = [
        c for c in columns if c != side and (role not in RANGES or mostly_numeric(columns[c]))
    ]
    taken = sheet.match(header, {other: headings.of(other) for other in OPTIONAL["places"]})
    others = [column for column in others if [column] not in taken.values()]
    if not found and (len(others) != 1 or role in headings.chosen):
        raise InputError(
            f"{sheet.title} has no column for {role} (found {sheet.headings_found(header)}): "
            f"give {option('columns', {role: 'HEADING'})}"
        )
    return header, found[role] if found else others[0], side


def misplaced(
    table: str, sheet: Sheet, options: TableOptions, unread: Mapping[str, Peek]
) -> Iterator[str]:
    """Complaints about values that these sites lack, and that an unread table seems to have."""
    headings = options.headings
    header, found = headings.header(table, sheet)
    present = {*found, *headings.elsewhere}
    roles = [role for role in TELLTALES if role in OPTIONAL[table] and role not in present]
    # The other table may list the sites by any of their texts, such as a code.
    cells = [cell for row in sheet.rows[(header or 0) + 1 :] for cell in row]
    texts = {str(cell) for cell in cells if not looks_numeric(cell)} - {""}
    names = Names(texts | headings.names_in(table, sheet))
    for title, peek in unread.items() if roles else ():
        others = [(other, _mentions(other, names)) for other in peek() if not other.verbatim]
        for role in roles:
            is_titled = TELLTALES[role].search(heading(title))
            # A table with several rows per site is about something else, such as its trucks.
            if any(
                (is_titled and most) or (most == 1 and _has_numbers(other, role, options))
                for other, most in others
            ):
                stand_in = f", or {option(STAND_INS[role][0])}" if role in STAND_INS else ""
                yield (
                    f"{sheet.title} has no column for {role}, and {title} is not read: give "
                    f"{option('tables', {role: title})} to take it from there{stand_in}, or "
                    f"{option('ignore_tables', title)} to go without"
                )


def _mentions(sheet: Sheet, names: Names) -> int:
    """The most rows that name one site, in the column that names most."""
    columns = zip_longest(*sheet.rows, fillvalue="")
    counts = [Counter(filter(names.resembles, map(as_name, cells))) for cells in columns]
    return max(max(counts, key=len, default=Counter()).values(), default=0)


def _has_numbers(sheet: Sheet, role: str, options: TableOptions) -> bool:
    """Whether it has a column for the role, with more than zeros."""
    header = sheet.likeliest_header() or 0
    return any(
        looks_numeric(sheet.cell(row, column)) and sheet.name(row, column) != "0"
        for column in sheet.match(header, {role: options.headings.of(role)}).get(role, ())
        for row in sheet.filled_rows(header + 1)
    )
