"""Which column of a table has which role, and what to say where one lacks."""

from collections.abc import Sequence
from typing import NamedTuple

from wlp.errors import InputError, shorten
from wlp.formats.account import Account, Column, Table
from wlp.formats.decode.cells import column_letters
from wlp.formats.decode.numbers import RANGES, looks_numeric, mostly_numeric
from wlp.formats.decode.sheet import Sheet
from wlp.formats.locate.header import Header, find_header
from wlp.formats.request import Request
from wlp.formats.words import (
    COORDINATES,
    DESCRIPTIVE_WORDS,
    ENDS,
    OPTIONAL,
    REQUIRED,
    has_word,
    heading,
    suggested_role,
)
from wlp.model.columns import TERMS
from wlp.support.doubts import Doubt
from wlp.support.wording import either, option, setting

MAX_CANDIDATES = 3  # columns that a message offers for one role


class Layout(NamedTuple):
    """Of a table of warehouses, stores, places or plants."""

    header: Header
    table: Table
    columns: dict[str, int]  # by role
    names: int | None  # the column that names the rows; None if a required column lacks


def lay_out(sheet: Sheet, kind: str, request: Request, account: Account) -> Layout:
    name_role, *others = REQUIRED[kind]
    # Both kinds of site have coordinates, so those from another table only fill in.
    joined = [] if kind == "plants" else [r for r in request.joined if r not in COORDINATES]
    roles = [role for role in (*REQUIRED[kind], *OPTIONAL[kind]) if role not in joined]
    required = [role for role in others if role not in (*request.replaced, *joined)]
    required += [role for role in TERMS if role in request.columns and role in roles]
    if not (kind == "warehouses" and "site" in required):  # sizes need no names of their own
        required.insert(0, name_role)
    wanted = {role: request.headings(role, kind) for role in roles}
    header = find_header(sheet, {role: wanted[role] for role in required}, wanted)
    refuse_side_by_side(header)
    columns, table = header.match(wanted), header.entered(account, kind)
    if name_role not in columns and (unheaded := _unheaded_names(table, columns)) is not None:
        columns[name_role] = unheaded
    for role, position in columns.items():
        if role not in request.replaced or kind == "plants":
            table.use(position, role)
    if missing := [role for role in required if role not in columns]:
        account.open_points.append(lacking(header, table, missing))
        return Layout(header, table, columns, None)
    return Layout(header, table, columns, columns.get(name_role, columns.get("site")))


def _unheaded_names(table: Table, columns: dict[str, int]) -> int | None:
    """A first column without a heading has the names, unless it only counts rows that have some."""
    if not table.columns or table.columns[0].heading or not columns:
        return None
    first, *others = (column for column in table.columns if column.position not in columns.values())
    has_other_names = any(not mostly_numeric(column.cells) for column in others)
    return None if mostly_numeric(first.cells) and has_other_names else first.position


def refuse_side_by_side(header: Header) -> None:
    """Beyond an empty column, a heading for names begins another table."""
    filled, words = (
        {column.position for column in header.columns()},
        {"name", *ENDS["warehouse"], *ENDS["store"]},
    )
    for position in sorted(filled)[2:-1]:
        if position - 1 not in filled and heading(header.column(position).heading) in words:
            raise InputError(
                f"{header.sheet.title}: found tables side by side, one of them from column "
                f"{column_letters(position)} on; give each a sheet or a file of its own"
            )


def lacking(header: Header, table: Table, missing: Sequence[str], *further_ways: str) -> Doubt:
    sheet, unused = header.sheet, [c for c in table.columns if c.role is None and c.heading]
    ways = []
    if (
        table.columns
        and not any(c.role for c in table.columns)
        and any(map(looks_numeric, header.headings))
    ):
        usual = [
            "name" if table.role in OPTIONAL else REQUIRED[table.role][0],
            *REQUIRED[table.role][1:],
        ]
        ways.append(f"if it has no row of headings: add one with {', '.join(usual)}")
        unused = []
    for role in missing:
        candidates = _candidates(role, unused)
        for column in candidates[:MAX_CANDIDATES]:
            flag = option("columns", {role: column.heading})
            ways.append(f"if {shorten(column.heading)} has the {role}: {flag}")
        if not 0 < len(candidates) <= MAX_CANDIDATES:
            ways.append(f"to name its column: {option('columns', {role: 'HEADING'})}")
        if role == "demand" and not candidates:
            ways.append(f"if all stores are alike: {setting('set_demand', '1')}")
    found = f"{sheet.title} has no {sheet.line} for {', '.join(missing)} (found {header.listing})"
    return Doubt(found, (*ways, *further_ways))


def _candidates(role: str, unused: list[Column]) -> list[Column]:
    """The columns whose words suggest the role; or else all that hold the right kind of cell."""
    if role not in RANGES:
        fitting = [column for column in unused if not mostly_numeric(column.cells)]
        words = " ".join((*ENDS.get(role, ()), role, "site" if role == "warehouse" else ""))
        return [column for column in unused if has_word(column.heading, words)] or fitting
    fitting = [column for column in unused if mostly_numeric(column.cells)]
    fitting = [
        column for column in fitting if not has_word(column.heading, DESCRIPTIVE_WORDS)
    ] or fitting
    return [column for column in fitting if suggested_role(column.heading) == role] or fitting


def repeat_error(
    header: Header, first: Sheet, second: Sheet, used: Sequence[int], noun: str
) -> InputError:
    """For two rows, as excerpts, that are about the same `noun`. `used` starts with its name."""
    error = second.error(0, used[0], f"one row per {noun}; this is a duplicate of {first.where(0)}")
    differing = [
        text
        for column, text in enumerate(header.headings)
        if text and column not in used and first.name(0, column) != second.name(0, column)
    ]
    if not differing:
        return error
    return InputError(
        f"{error}. The rows differ in {shorten(', '.join(differing), 100)}, but wlp cannot model "
        "rows that repeat per period, product or mode: keep one row each, or add them up. If they "
        f"are other futures, {either('wlp scenarios', 'read_scenarios')} takes "
        f"{option('columns', {'scenario': differing[0]})}"
    )
