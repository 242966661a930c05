"""The table of incompatible stores, whose header is optional."""

import difflib
import re

from wlp.errors import note
from wlp.formats.tables.sheet import Names, Sheet, heading

OUR_HEADER = ("store", "other_store")
PAIR_HEADING = re.compile(r".*(store|customer|name|first|second).*|[ab]|from|to|other")
NAME_LIKENESS = 0.8


def read_pairs(sheet: Sheet, stores: Names) -> list[tuple[int, int]]:
    rows, columns, remarks = _layout(sheet, stores)
    pairs = []
    for row in rows:
        first, second = (sheet.look_up(row, column, stores, "store") for column in columns)
        if first == second:
            raise sheet.error(row, columns[1], "another store: this one is paired with itself")
        for column in _filled(sheet, row):
            if column not in (*columns, *remarks) and sheet.name(row, column) in stores:
                raise sheet.error(row, column, "two stores a row; give each pair a row of its own")
        pairs.append((first, second))
    return pairs


def _filled(sheet: Sheet, row: int) -> list[int]:
    return [column for column, cell in enumerate(sheet.rows[row]) if cell != ""]


def _layout(sheet: Sheet, stores: Names) -> tuple[list[int], list[int], list[int]]:
    """The rows of pairs, their two columns, and the columns headed as something else."""
    rows = list(sheet.filled_rows())
    for position, row in enumerate(rows):
        filled = _filled(sheet, row)
        named = [column for column in filled if sheet.name(row, column) in stores]
        headed = [c for c in filled if PAIR_HEADING.fullmatch(heading(sheet.cell(row, c)))]
        ours = tuple(sheet.name(row, column) for column in filled) == OUR_HEADER
        if ours or (len(headed) > 1 and not named):
            first = sheet.name(row, headed[0])
            if not ours and difflib.get_close_matches(first[:200], stores.exact, 1, NAME_LIKENESS):
                note(f"{sheet.place(row, headed[0])} names no store; its row was taken as a header")
            return rows[position + 1 :], headed[:2], sorted(set(filled) - set(headed))
        if named or len(filled) > 1:
            columns = named if len(named) == 2 else [*filled, filled[0] + 1][:2]
            return rows[position:], columns, []
    if len(rows) > 1:
        raise sheet.error(rows[-1], 0, "two store names in two columns")
    note(f"{sheet.title} holds no pair: all stores are taken as compatible")
    return [], [], []
