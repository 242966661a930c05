"""The p-median problem's files: OR-Library's graphs and TSPLIB's point sets.

Every node is a store of demand 1, and a warehouse without a fixed cost or a capacity.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from wlp.errors import InputError, located, shorten
from wlp.formats.classic.bare import read_rest
from wlp.formats.decode.source import joined
from wlp.formats.minizinc.fields import checked_count
from wlp.formats.text.lexer import LOOKAHEAD, Lexer
from wlp.model import limits
from wlp.model.instance import Instance
from wlp.support.arguments import check_range
from wlp.support.arrays import Array, first_true, row_blocks
from wlp.support.numerals import show_number

TSPLIB_MARK = re.compile(rb"(NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*:(?!=)")
EDGE = re.compile(rb"\s*(\d{1,9})\s+(\d{1,9})\s+\d+(\.\d*)?\s*")
MAX_GRAPH_NODES = 5000  # whose shortest paths take about a minute
TSPLIB_PI, TSPLIB_RADIUS = 3.141592, 6378.388  # as its definition of GEO has them


def median_instance(cost: Array, **extras: Any) -> Instance:
    """Its costs are its distances too, and are kept once."""
    cost.flags.writeable = False
    nodes = len(cost)
    instance = Instance(np.full(nodes, np.inf), np.zeros(nodes), np.ones(nodes), cost, **extras)
    return instance._with_lanes(replace(instance._lanes, table=instance.supply_cost))


def looks_like_graph(start: bytes) -> bool:
    """Whether a line of three counts is followed by as many edges, as far as `start` goes."""
    is_all = len(start) < LOOKAHEAD
    lines = [line for line in start[:LOOKAHEAD].replace(b"\x1a", b"").split(b"\n") if line.strip()]
    head, *edges = map(EDGE.fullmatch, lines if is_all else lines[:-1] or [b""])
    if not head or (len(edges) != int(head[2]) if is_all else len(edges) > int(head[2])):
        return False
    return all(edge and 1 <= int(edge[end]) <= int(head[1]) for edge in edges for end in (1, 2))


def read_graph(lexer: Lexer) -> Instance:
    """Costs are shortest paths. Of repeated edges the last counts, as OR-Library has it."""
    with located("the numbers of nodes, edges and medians"):
        nodes, count, medians = (
            checked_count(lexer.number(), limit)
            for limit in (MAX_GRAPH_NODES, limits.MAX_PAIRS, MAX_GRAPH_NODES)
        )
    limits.check_size(nodes, nodes)
    values, _ = read_rest(lexer, 3 * count)
    if len(values) != 3 * count:
        raise InputError(f"found {len(values)} numbers after the counts, expected {3 * count}")
    edges = values.reshape(count, 3).astype(float)
    if len(strays := np.argwhere(~np.isin(edges[:, :2], np.arange(1, nodes + 1)))):
        edge, end = strays[0]
        found = show_number(edges[edge, end])
        raise InputError(f"edge {edge + 1}: found {found}, expected a node from 1 to {nodes}")
    if count:
        check_range(edges[:, 2], lambda edge: f"length of edge {edge + 1}", limits.MAX_VALUE)
    cost = np.full((nodes, nodes), np.inf)
    for first, second, length in edges.tolist():
        cost[int(first) - 1, int(second) - 1] = cost[int(second) - 1, int(first) - 1] = length
    np.fill_diagonal(cost, 0)
    for via in range(nodes):
        np.minimum(cost, cost[:, via, None] + cost[via], out=cost)
    return median_instance(cost).restrict(max_open=medians)


def read_tsplib(lexer: Lexer, round_down: bool) -> Instance:
    """Distances are rounded by TSPLIB's rules, or else down, as in the p-median literature."""
    head, mark, body = joined(lexer.rest()).partition(b"NODE_COORD_SECTION")
    fields = dict(re.findall(r"(?m)^\s*(\w+)[ \t]*:[ \t]*(\S*)", head.decode(errors="replace")))
    for name, usual, known in ("TYPE", "TSP", ["TSP"]), ("EDGE_WEIGHT_TYPE", "", [*METRICS]):
        if (found := fields.get(name, usual)) not in known:
            raise InputError(f"{name}: found {shorten(found)}, expected {' or '.join(known)}")
    if not (mark and re.fullmatch(r"[0-9]{1,9}", fields.get("DIMENSION", ""))):
        raise InputError("expected a DIMENSION and a NODE_COORD_SECTION")
    limits.check_size(nodes := int(fields["DIMENSION"]), nodes)
    numbers = re.split(rb"EOF|[A-Z_]+_SECTION", body)[0].lstrip(b": \t")
    values, _ = read_rest(Lexer(iter([b"\n" * head.count(b"\n") + numbers])), 3 * nodes)
    if len(values) != 3 * nodes:
        raise InputError(
            f"found {len(values)} numbers for {nodes} nodes, expected each one's number, x and y"
        )
    rows = values.reshape(nodes, 3).astype(float)
    if (row := first_true(rows[:, 0] != np.arange(1, nodes + 1))) is not None:
        raise InputError(f"node {row + 1} is numbered {rows[row, 0]:g}, expected its own number")
    points, (measure, rounding) = rows[:, 1:], METRICS[fields["EDGE_WEIGHT_TYPE"]]
    check_range(abs(points), lambda node, _: f"a coordinate of node {node + 1}", 2**29 - 1)
    cost = np.empty((nodes, nodes), np.int32)
    for block in row_blocks(nodes, nodes):
        cost[block] = (np.floor if round_down else rounding)(measure(points[block, None], points))
    np.fill_diagonal(cost, 0)
    if measure is _on_globe:
        return median_instance(cost)
    return median_instance(
        cost, warehouse_coordinates=points, store_coordinates=points, geographic=False
    )


def _offsets(first: Array, second: Array) -> tuple[Array, Array]:
    return abs(first[..., 0] - second[..., 0]), abs(first[..., 1] - second[..., 1])


def _straight(first: Array, second: Array, shrinkage: float = 1) -> Array:
    east, north = _offsets(first, second)
    return np.asarray(np.sqrt((east * east + north * north) / shrinkage))


def _on_globe(first: Array, second: Array) -> Array:
    """Points are latitude and longitude, in degrees with the minutes as their decimals."""
    first, second = (
        TSPLIB_PI * (np.trunc(each) + np.fmod(each, 1) * 5 / 3) / 180 for each in (first, second)
    )
    north, east = np.cos(_offsets(first, second))
    cosine = ((1 + east) * north - (1 - east) * np.cos(first[..., 0] + second[..., 0])) / 2
    return np.asarray(TSPLIB_RADIUS * np.arccos(cosine.clip(-1, 1)))


def _nearest(lengths: Array) -> Array:
    return np.asarray(np.floor(lengths + 0.5))


METRICS: dict[str, tuple[Callable[[Array, Array], Array], Callable[[Array], Array]]] = {
    "EUC_2D": (_straight, _nearest),
    "CEIL_2D": (_straight, np.ceil),
    "ATT": (lambda first, second: _straight(first, second, 10), np.ceil),
    "MAN_2D": (lambda first, second: np.add(*_offsets(first, second)), _nearest),
    "MAX_2D": (lambda first, second: np.maximum(*_offsets(first, second)), _nearest),
    "GEO": (_on_globe, lambda lengths: np.floor(lengths + 1)),
}
