"""A column of the sites that stands in a table of its own, and is joined by name."""

from collections.abc import Sequence
from typing import NamedTuple

from wlp.errors import InputError, shorten
from wlp.formats.account import Account, Column
from wlp.formats.decode.cells import as_name
from wlp.formats.decode.numbers import RANGES, Numbers, mostly_numeric
from wlp.formats.decode.sheet import Sheet
from wlp.formats.locate.header import Header, find_header
from wlp.formats.locate.layouts import repeat_error
from wlp.formats.request import Request
from wlp.formats.words import COORDINATES, OPTIONAL, TOTAL
from wlp.model.columns import COLUMNS
from wlp.model.names import Names
from wlp.support.wording import option, switch


class Cells(NamedTuple):
    """Those of one role."""

    sheet: Sheet
    column: Column
    rows: Sequence[int | None]  # per site
    numbers: Numbers

    def texts(self) -> list[str]:
        position = self.column.position
        return ["" if row is None else self.sheet.sound_name(row, position) for row in self.rows]


def joined_cells(
    sheet: Sheet, role: str, names: Names, request: Request, account: Account
) -> Cells:
    noun = "warehouse" if role in OPTIONAL["warehouses"] else "store"
    header, position, side = _layout(sheet, role, noun, names, request)
    rows: list[int | None] = [None] * len(names)
    skipped = 0
    for row in header.data_rows():
        name = sheet.sound_name(row, side)
        if (site := names.find(name)) is not None:
            if (first := rows[site]) is not None:
                both = [sheet.excerpt(each, sheet.rows[each]) for each in (first, row)]
                raise repeat_error(header, both[0], both[1], [side, position], "name")
            rows[site] = row
        elif role not in COORDINATES and not TOTAL.fullmatch(name):
            if names.resembles(name):
                raise sheet.unknown(row, side, names, noun)
            if not request.ignore_unknown:
                error = sheet.unknown(row, side, names, noun)
                raise InputError(f"{error}; if it has left, {switch('ignore_unknown')} skips it")
            skipped += 1
    if skipped:
        account.assume(
            f"{sheet.title}: skipped {skipped:,} rows of sites that are not listed", True
        )
    if None in rows and not (role in COLUMNS and COLUMNS[role].may_lack):
        name = names.listed[rows.index(None)]
        raise InputError(f"{sheet.title} has no row for {shorten(name)}, expected its {role}")
    table = header.entered(account, role)
    table.use(side, noun)
    numbers = Numbers(
        sheet, header.first, [position], None if role in COORDINATES else request.mark, request.mark
    )
    return Cells(sheet, table.use(position, role), rows, numbers)


def _layout(
    sheet: Sheet, role: str, noun: str, names: Names, request: Request
) -> tuple[Header, int, int]:
    """The header; the role's column, by heading or as the only one; and that of the names."""
    wanted = {role: (*request.headings(role), role)}
    header = find_header(sheet, wanted)
    found = header.match(wanted)
    columns = header.columns(but=found.values())
    named = {c.position: sum(names.resembles(as_name(cell)) for cell in c.cells) for c in columns}
    if not any(named.values()):
        raise InputError(f"{sheet.title}: found no column with the names of the sites")
    usual = (*request.headings(noun, f"{noun}s"), *request.headings("store", "places"))
    headed = header.match({noun: usual}).get(noun)
    side = max(named, key=lambda column: (named[column] > 0, column == headed, named[column]))
    if found:
        return header, found[role], side
    if header.column(side).heading in names:
        raise sheet.error(header.row, side, f"a row of headings, such as name, {role}")
    taken = {side, *header.match({r: request.headings(r) for r in OPTIONAL["places"]}).values()}
    others = [c for c in columns if c.position not in taken]
    others = [c for c in others if role not in RANGES or mostly_numeric(c.cells)]
    if len(others) != 1 or role in request.columns:
        raise InputError(
            f"{sheet.title} has no column for {role} (found {header.listing}): "
            f"give {option('columns', {role: 'HEADING'})}"
        )
    return header, others[0].position, side
