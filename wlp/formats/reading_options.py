"""The options that say how to read an instance.

Each is described here once. Its flag, its line in the docstrings, its place in campaigns and its
refusal for formats that it does not apply to follow from that.
"""

import contextlib
import inspect
import math
import textwrap
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from wlp.formats.classic.layouts import LAYOUT_NAMES
from wlp.formats.decode.numbers import DECIMAL_MARKS
from wlp.formats.words import HEADINGS, TABLE_ROLES
from wlp.model.what_if import SCALABLE

TABLES, BENCHMARKS, CHANGES = "reading tables", "reading benchmark files", "changing the data"
SWITCH: dict[str, Any] = {"action": "store_const", "const": True}
Function = TypeVar("Function", bound=Callable[..., Any])


class Option(NamedTuple):
    group: str
    meaning: str
    parsing: dict[str, Any]  # for argparse
    example: str = ""  # in Python, of an option that has a value per role
    roles: tuple[str, ...] = ()
    tables_only: str | None = None  # what to add to its refusal for other formats


def value(metavar: str, kind: Callable[[str], object] = float, **more: object) -> dict[str, Any]:
    return {"type": kind, "metavar": metavar, **more}


def _per_role(metavar: str) -> dict[str, Any]:
    return {"action": "append", "default": [], "metavar": f"ROLE={metavar}"}


def _capacity(text: str) -> float | str:
    """Campaigns keep it in JSON, which has no infinity."""
    with contextlib.suppress(ValueError):
        return int(text) if text.isdecimal() else "inf" if float(text) == math.inf else float(text)
    return text


def _of_tables(*description: Any, why: str = "") -> Option:
    return Option(TABLES, *description)._replace(tables_only=why)


OPTIONS = {
    "cost_per_distance": Option(
        TABLES,
        "per unit of goods and of distance: from a distances table, or in straight lines",
        value("COST"),
    ),
    "inbound_cost_per_distance": _of_tables("the same from plants to warehouses", value("COST")),
    "whole_demand_costs": _of_tables(
        "a lane's cost is for the store's whole demand",
        SWITCH,
        why="; other formats have their own",
    ),
    "symmetric": _of_tables("a pair of places that is given one way counts both ways", SWITCH),
    "ignore_unknown": _of_tables("skip the lanes of sites that the tables do not list", SWITCH),
    "direct_lanes": _of_tables(
        "distances or inbound costs from a plant to a store are lanes too", SWITCH
    ),
    "columns": _of_tables(
        "a column's heading", _per_role("HEADING"), '{"demand": "pallets"}', tuple(HEADINGS)
    ),
    "tables": _of_tables(
        "the file or sheet of a table, or of one column",
        _per_role("NAME"),
        '{"stores": "Shops", "capacity": "Limits"}',
        TABLE_ROLES,
    ),
    "ignore_tables": _of_tables(
        "a file or sheet to leave out", value("NAME", str, action="append")
    ),
    "accept": Option(
        TABLES,
        "take as written what a refusal names by this key; in any format",
        value("KEY", str, action="append"),
    ),
    "decimal": Option(
        TABLES, "the tables' decimal mark, point or comma", {"choices": DECIMAL_MARKS}
    ),
    "encoding": Option(
        TABLES, "the code page of text that is not UTF, such as cp1250", value("NAME", str)
    ),
    "layout": Option(
        BENCHMARKS,
        f"of bare numbers: {', '.join(LAYOUT_NAMES)}",
        value("NAME", str, choices=LAYOUT_NAMES),
    ),
    "capacity": Option(
        BENCHMARKS, "stands in for that word in an OR-Library file", value("N", int)
    ),
    "round_down": Option(
        BENCHMARKS, "a TSPLIB file's distances, as the p-median literature does", SWITCH
    ),
    "set_capacity": Option(
        CHANGES, "replaces every warehouse's capacity; inf for no limit", value("N", _capacity)
    ),
    "set_fixed_cost": Option(CHANGES, "replaces every fixed cost", value("COST")),
    "set_demand": Option(CHANGES, "replaces every demand", value("N")),
    "scale_demand": Option(CHANGES, "multiplies every demand", value("F")),
    "scale": Option(
        CHANGES,
        "multiplies a column, as by 1e6 or 1/365; distance=1.3 makes roads of straight lines",
        _per_role("F"),
        '{"fixed_cost": 1e6}',
        SCALABLE,
    ),
    "miles": Option(
        CHANGES, "distances are in miles, also between latitudes and longitudes", SWITCH
    ),
    "penalty": Option(CHANGES, "lets any demand go unmet, at this cost per unit", value("COST")),
}


def documented(function: Function) -> Function:
    """Add the options among its arguments to its docstring, which ends in `Args`."""
    lines = [inspect.cleandoc(function.__doc__ or "")]
    for name in filter(OPTIONS.__contains__, inspect.signature(function).parameters):
        meaning, example = OPTIONS[name].meaning, OPTIONS[name].example
        text = meaning[0].upper() + meaning[1:] + (f", by role: `{example}`." if example else ".")
        lines += textwrap.wrap(f"    {name}: {text}", 96, subsequent_indent=" " * 8)
    function.__doc__ = "\n".join(lines)
    return function
