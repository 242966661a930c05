"""The table of incompatible stores and groups, whose header is optional."""

import difflib
import re

from wlp.errors import note
from wlp.formats.tables.sheet import Names, Sheet, heading
from wlp.groups import Party, Rule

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


def read_pairs(sheet: Sheet, parties: Parties) -> tuple[list[tuple[int, int]], list[Rule]]:
    """The pairs of two stores, and those that name a group."""
    rows, columns, remarks = _layout(sheet, parties)
    pairs, rules = [], []
    for row in rows:
        first, second = (parties.look_up(sheet, row, column) for column in columns)
        if isinstance(first, int) and isinstance(second, int):
            if first == second:
                raise sheet.error(row, columns[1], "another store: this one is paired with itself")
            pairs.append((first, second))
            telltales = parties.stores  # beside two stores, a group's name is a remark
        else:
            rules.append((first, second))
            telltales = parties.all
        for column in _filled(sheet, row):
            if column not in (*columns, *remarks) and sheet.name(row, column) in telltales:
                raise sheet.error(row, column, "two stores a row; give each pair a row of its own")
    return pairs, rules


def _filled(sheet: Sheet, row: int) -> list[int]:
    return [column for column, cell in enumerate(sheet.rows[row]) if cell != ""]


def _layout(sheet: Sheet, parties: Parties) -> tuple[list[int], list[int], list[int]]:
    """The rows of pairs, their two columns, and the columns headed as something else."""
    rows = list(sheet.filled_rows())
    for position, row in enumerate(rows):
        filled = _filled(sheet, row)
        named = [column for column in filled if sheet.name(row, column) in parties.stores]
        if len(named) != 2:
            named = [c for c in filled if parties.find(sheet.name(row, c)) is not None]
        headed = [c for c in filled if PAIR_HEADING.fullmatch(heading(sheet.cell(row, c)))]
        ours = tuple(sheet.name(row, column) for column in filled) == OUR_HEADER
        if ours or (len(headed) > 1 and not named):
            first = sheet.name(row, headed[0])
            close = difflib.get_close_matches(first[:200], parties.all.exact, 1, NAME_LIKENESS)
            if close and not ours:
                note(f"{sheet.place(row, headed[0])} names no store; its row was taken as a header")
            return rows[position + 1 :], headed[:2], sorted(set(filled) - set(headed))
        if named or len(filled) > 1:
            columns = named if len(named) == 2 else [*filled, filled[0] + 1][:2]
            return rows[position:], columns, []
    if len(rows) > 1:
        raise sheet.error(rows[-1], 0, "two store names in two columns")
    note(f"{sheet.title} holds no pair: all stores are taken as compatible")
    return [], [], []
