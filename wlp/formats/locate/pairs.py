"""The table of incompatible stores and groups, whose header is optional."""

import difflib
import re

import numpy as np

from wlp.errors import InputError, shorten
from wlp.formats.account import Account, Table
from wlp.formats.decode.batches import UNKNOWN, Finder, even_batches, longer_rows
from wlp.formats.decode.cells import as_name
from wlp.formats.decode.sheet import Sheet
from wlp.formats.locate.header import Header
from wlp.formats.request import Request
from wlp.formats.words import heading
from wlp.model import limits
from wlp.model.groups import Parties, Party, Rule
from wlp.model.names import Names
from wlp.support.arrays import Array
from wlp.support.doubts import Doubt

OUR_HEADER = ("store", "other_store")
PAIR_HEADING = re.compile(r".*(store|customer|group|name|first|second).*|[ab]|from|to|other")
NAME_LIKENESS = 0.8


def read_pairs(
    sheet: Sheet, parties: Parties, request: Request, account: Account
) -> tuple[Array, list[Rule]]:
    """The pairs of two stores, and those that name a group."""
    headings = set(map(heading, request.columns.get("store", [])))
    first, columns, remarks = _layout(sheet, parties, headings, account)
    _enter(sheet, first, columns, account)
    width = max(columns + remarks) + 1
    others = sorted(set(range(width)) - {*columns, *remarks})
    stores = Finder(sheet, lambda name: s if isinstance(s := parties.find(name), int) else None)
    pairs, rules, count = [np.empty((0, 2), np.int32)], [], 0
    for start, rows in even_batches(sheet, first, width):
        found = np.column_stack([stores.column(rows, column) for column in columns])
        plain = (found != UNKNOWN).all(axis=1) & (found[:, 0] != found[:, 1])
        for column in others:
            plain &= stores.column(rows, column) == UNKNOWN
        for row in longer_rows(sheet, start, rows, width):
            _check_row(row, parties, columns, remarks)
        for position in np.flatnonzero(~plain).tolist():
            row = sheet.excerpt(start + position, rows[position])
            if _filled(row, 0):
                rules.append(_check_row(row, parties, columns, remarks))
        pairs.append(found[plain].astype(np.int32))
        count += len(pairs[-1])
        if count + len(rules) > limits.MAX_PAIRS:
            raise InputError(
                f"{sheet.title}: found more pairs than the limit of {limits.MAX_PAIRS:,}"
            )
    if not (count or rules or sheet.rows):
        account.assume(f"{sheet.title} is empty, so any stores may share a warehouse", aloud=True)
    return np.concatenate(pairs), rules


def _enter(sheet: Sheet, first: int, used: list[int], account: Account) -> None:
    headings = list(map(as_name, sheet.rows[first - 1])) if first else []
    columns = Header(sheet, first - 1, headings, []).columns()
    for column in columns:
        column.role = "store or group" if column.position in used else None
    account.tables.append(Table(sheet, "incompatible", "", columns))


def _party(row: Sheet, column: int, parties: Parties) -> Party:
    if (party := parties.find(row.name(0, column))) is None:
        names = Names([*parties.stores.listed, *parties.groups])
        raise row.unknown(0, column, names, "store or group" if parties.groups else "store")
    return party


def _check_row(row: Sheet, parties: Parties, columns: list[int], remarks: list[int]) -> Rule:
    first, second = (_party(row, column, parties) for column in columns)
    of_stores = isinstance(first, int) and isinstance(second, int)
    if of_stores and first == second:
        raise row.error(0, columns[1], "another store: this one is paired with itself")
    for column in _filled(row, 0):
        party = parties.find(row.name(0, column))
        # Beside two stores, a group is a remark.
        is_party = isinstance(party, int) if of_stores else party is not None
        if is_party and column not in (*columns, *remarks):
            raise row.error(0, column, "two stores a row; give each pair a row of its own")
    return first, second


def _filled(sheet: Sheet, row: int) -> list[int]:
    return [column for column in range(len(sheet.rows[row])) if sheet.name(row, column)]


def _layout(
    sheet: Sheet, parties: Parties, headings: set[str], account: Account
) -> tuple[int, list[int], list[int]]:
    """The first row of pairs, their two columns, and the columns headed as something else."""
    rows = list(sheet.filled_rows())
    for row in rows:
        filled = _filled(sheet, row)
        named = [column for column in filled if sheet.name(row, column) in parties.stores]
        if len(named) != 2:
            named = [c for c in filled if parties.find(sheet.name(row, c)) is not None]
        words = {column: heading(sheet.name(row, column)) for column in filled}
        headed = [
            c for c, word in words.items() if word in headings or PAIR_HEADING.fullmatch(word)
        ]
        ours = tuple(sheet.name(row, column) for column in filled) == OUR_HEADER
        if sheet.is_frame and len(filled) > 1:
            headed, ours = headed if len(headed) > 1 else filled[:2], True
        if ours or (len(headed) > 1 and not named):
            first = sheet.name(row, headed[0])
            names = [*parties.stores.listed, *parties.groups]
            if not ours and difflib.get_close_matches(first[:200], names, 1, NAME_LIKENESS):
                account.open_points.append(
                    Doubt(
                        f"{sheet.place(row, headed[0])}: {shorten(first)} may be a heading, "
                        "or a store",
                        ("if it is a store: spell it as the table of stores does",),
                        key=first,
                        as_written="if it is a heading",
                        table=sheet.name_in_flags,
                    )
                )
            return row + 1, headed[:2], sorted(set(filled) - set(headed))
        if named or len(filled) > 1:
            return row, named if len(named) == 2 else [*filled, filled[0] + 1][:2], []
    if len(rows) > 1:
        raise sheet.error(rows[-1], 0, "two store names in two columns")
    return len(sheet.rows), [0, 1], []
