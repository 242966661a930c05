"""The .cfl files of Klose and Görtz, with bracketed sections."""

import re

import numpy as np

from wlp.errors import InputError, located, shorten
from wlp.formats.account import Account
from wlp.formats.classic.bare import read_rest
from wlp.formats.classic.layouts import Arrays, instance_of
from wlp.formats.decode.source import joined
from wlp.formats.text.lexer import Lexer
from wlp.model import limits
from wlp.model.distance import distances
from wlp.model.instance import Instance
from wlp.support.arguments import check_range
from wlp.support.arrays import Array

MARK = b"[CFLP-PROBLEMFILE]"
COLUMNS = {
    "DEPOTS": ("capacity", "fixcost", "varcost", "xcoord", "ycoord"),
    "CUSTOMERS": ("demand", "xcoord", "ycoord"),
}
FORMULA = re.compile(rb"\s*c\s*=\s*d_eucli\(a,\s*b\)\s*\*\s*(\d+\.?\d*)\s*")


def read_klose_goertz(lexer: Lexer, account: Account) -> Instance:
    text = joined(lexer.rest())
    marks = list(re.finditer(rb"(?m)^[ \t]*\[([\w-]+)\]", text))
    sections: dict[str, bytes] = {}
    for mark, end in zip(marks, [*(each.start() for each in marks[1:]), len(text)], strict=False):
        name = mark[1].decode().upper()
        if name in sections:
            raise InputError(f"found [{name}] twice, expected once")
        # Empty lines stand in for the text above, so that messages have the file's line numbers.
        sections[name] = b"\n" * text.count(b"\n", 0, mark.end()) + text[mark.end() : end]
    depots, customers = (_table(sections, name) for name in COLUMNS)
    limits.check_size(len(depots), len(customers))
    demand, origins, destinations = customers[:, :1], depots[:, 3:], customers[:, 1:]
    if "MATRIX" in sections:
        with located("[MATRIX]"):
            cost = _matrix(Lexer(iter([sections["MATRIX"]])), len(depots), len(customers))
    elif formula := FORMULA.fullmatch(sections.get("COSTMATRIX", b"")):
        cost = float(formula[1]) * demand * distances(destinations, origins, geographic=False)
    else:
        raise InputError("the section [MATRIX] is missing")
    check_range(depots[:, 2], lambda w: f"varcost of depot {w + 1}", limits.MAX_VALUE)
    if depots[:, 2].any():
        account.assume("varcost is a cost per unit through the depot, on top of the matrix")
    return instance_of(
        Arrays(depots[:, 0], depots[:, 1], demand[:, 0], cost + demand * depots[:, 2]),
        warehouse_coordinates=origins,
        store_coordinates=destinations,
        geographic=False,
    )


def _table(sections: dict[str, bytes], name: str) -> Array:
    """The section's numeric columns, in the order of `COLUMNS`."""
    lines = sections.get(name, b"").decode(errors="replace").lower().split("\n")
    rows = [(number, line.split()) for number, line in enumerate(lines, 1) if line.strip()]
    if len(rows) < 2 or not set(COLUMNS[name]) <= set(rows[0][1]):
        raise InputError(f"expected a section [{name}] with the columns {' '.join(COLUMNS[name])}")
    columns, table = [rows[0][1].index(column) for column in COLUMNS[name]], []
    for number, cells in rows[1:]:
        try:
            table.append([float(cells[column]) for column in columns])
            sound = len(cells) >= len(rows[0][1]) and np.all(np.abs(table[-1]) <= limits.MAX_VALUE)
        except (ValueError, IndexError):
            sound = False
        if not sound:
            raise InputError(
                f"line {number}: found {shorten(' '.join(cells))}, expected {' '.join(rows[0][1])}"
            )
    return np.array(table)


def _matrix(lexer: Lexer, depots: int, customers: int) -> Array:
    lexer.expect(b"Dim")
    if sorted([lexer.number(), lexer.number()]) != sorted([depots, customers]):
        raise InputError(f"expected Dim {depots} {customers}, the numbers of depots and customers")
    values, _ = read_rest(lexer, depots * customers)
    if len(values) != depots * customers:
        raise InputError(f"found {len(values)} costs, expected {depots} rows of {customers}")
    return values.reshape(depots, customers).T
