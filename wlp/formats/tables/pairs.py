"""The table of incompatible stores and groups, whose header is optional."""

import difflib
import re
from collections.abc import Collection

import numpy as np

from wlp.errors import InputError, note
from wlp.formats.tables.cells import Names, heading
from wlp.formats.tables.columns import UNKNOWN, Finder, even_batches, longer_rows
from wlp.formats.tables.remarks import note_unused
from wlp.formats.tables.sheet import Sheet
from wlp.model import limits
from wlp.model.groups import Party, Rule
from wlp.support.arrays import Array

OUR_HEADER = ("store", "other_store")
PAIR_HEADING = re.compile(r".*(store|customer|group|name|first|second).*|[ab]|from|to|other")
NAME_LIKENESS = 0.8


class Parties:
    """The stores and their groups, found by name. A store's name wins a tie."""

    def __init__(self, stores: Names, groups: Names) -> None:
        self.stores, self._groups = stores, groups
        self._group_names = list(groups.exact)
        self.all = Names([*stores.exact, *groups.exact]) if groups else stores

    def find(self, name: str) -> Party | None:
        if name in self._groups.exact and name not in self.stores.exact:
            return name
        store, group = self.stores.find(name), self._groups.find(name) if self._groups else None
        return self._group_names[group] if store is None and group is not None else store

    def look_up(self, sheet: Sheet, row: int, column: int) -> Party:
        party = self.find(sheet.name(row, column))
        if party is None:
            raise sheet.unknown(
                row, column, self.all, "store or group" if self._groups else "store"
            )
        return party


def read_pairs(
    sheet: Sheet, parties: Parties, headings: Collection[str]
) -> tuple[Array, list[Rule]]:
    """The pairs of two stores, and those that name a group. `headings` are the user's for them."""
    first, columns, remarks = _layout(sheet, parties, set(map(heading, headings)))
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
    if remarks:
        note_unused(sheet, first - 1, set(range(max(map(len, sheet.rows)))) - set(remarks))
    return np.concatenate(pairs), rules


def _check_row(row: Sheet, parties: Parties, columns: list[int], remarks: list[int]) -> Rule:
    first, second = (parties.look_up(row, 0, column) for column in columns)
    of_stores = isinstance(first, int) and isinstance(second, int)
    if of_stores and first == second:
        raise row.error(0, columns[1], "another store: this one is paired with itself")
    telltales = parties.stores if of_stores else parties.all  # beside stores, a group is a remark
    for column in _filled(row, 0):
        if column not in (*columns, *remarks) and row.name(0, column) in telltales:
            raise row.error(0, column, "two stores a row; give each pair a row of its own")
    return first, second


def _filled(sheet: Sheet, row: int) -> list[int]:
    return [column for column in range(len(sheet.rows[row])) if sheet.name(row, column)]


def _layout(sheet: Sheet, parties: Parties, headings: set[str]) -> tuple[int, list[int], list[int]]:
    """The first row of pairs, their two columns, and the columns headed as something else."""
    rows = list(sheet.filled_rows())
    for row in rows:
        filled = _filled(sheet, row)
        named = [column for column in filled if sheet.name(row, column) in parties.stores]
        if len(named) != 2:
            named = [c for c in filled if parties.find(sheet.name(row, c)) is not None]
        words = {column: heading(sheet.cell(row, column)) for column in filled}
        headed = [
            c for c, word in words.items() if word in headings or PAIR_HEADING.fullmatch(word)
        ]
        ours = tuple(sheet.name(row, column) for column in filled) == OUR_HEADER
        if sheet.is_frame and len(filled) > 1:
            headed, ours = headed if len(headed) > 1 else filled[:2], True
        if ours or (len(headed) > 1 and not named):
            first = sheet.name(row, headed[0])
            close = difflib.get_close_matches(first[:200], parties.all.exact, 1, NAME_LIKENESS)
            if close and not ours:
                note(f"{sheet.place(row, headed[0])} names no store; its row was taken as a header")
            return row + 1, headed[:2], sorted(set(filled) - set(headed))
        if named or len(filled) > 1:
            return row, named if len(named) == 2 else [*filled, filled[0] + 1][:2], []
    if len(rows) > 1:
        raise sheet.error(rows[-1], 0, "two store names in two columns")
    note(f"{sheet.title} holds no pair: all stores are taken as compatible")
    return len(sheet.rows), [0, 1], []
