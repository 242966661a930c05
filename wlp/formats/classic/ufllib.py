"""UflLib's simple format, for the problem without capacities and demands."""

import numpy as np

from wlp.errors import InputError
from wlp.formats.classic.bare import read_counts, read_rest
from wlp.formats.text.lexer import Lexer
from wlp.model.instance import Instance
from wlp.support.arrays import first_true

MARK = b"FILE:"


def read_ufllib(lexer: Lexer) -> Instance:
    """Every store gets a demand of 1, and every warehouse room for them all."""
    if lexer.window().upper().startswith(MARK):
        lexer.skip_past(b"\n")
    warehouses, stores = read_counts(lexer)
    lexer.expect(b"0", "0 after the two counts")
    expected = warehouses * (stores + 2)
    values, _ = read_rest(lexer, expected)
    if len(values) != expected:
        raise InputError(
            f"found {len(values)} numbers after the counts, expected {expected}: for each "
            f"warehouse its number, its fixed cost and {stores} costs"
        )
    rows = values.reshape(warehouses, stores + 2)
    if (row := first_true(rows[:, 0] != np.arange(warehouses) + (rows[0, 0] != 0))) is not None:
        raise InputError(f"row {row + 1} starts with {rows[row, 0]:g}, expected its own number")
    return Instance(np.full(warehouses, stores), rows[:, 1], np.ones(stores), rows[:, 2:].T)
