"""Arguments that several commands share."""

import contextlib
import math
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from wlp.cli.progress_bar import reading_bar
from wlp.errors import InputError, located, note, shorten
from wlp.formats.classic.layouts import LAYOUT_NAMES
from wlp.formats.instances import files_of, holds_tables, read_instance
from wlp.formats.overrides import SCALABLE
from wlp.formats.solutions import read_solution
from wlp.formats.tables.cells import DECIMAL_MARKS
from wlp.formats.tables.choice import TABLE_ROLES
from wlp.formats.tables.roles import HEADINGS
from wlp.model.instance import Instance
from wlp.model.rules import RULES
from wlp.model.solution import Solution
from wlp.support.wording import flag_of, suggestion

Flag = tuple[str, str, dict[str, Any]]  # an argument of the library, its help, and how it parses
MAX_LISTED = 100_000  # numbers in ranges
SWITCH: dict[str, Any] = {"action": "store_const", "const": True}


def _value(metavar: str, kind: Callable[[str], object] = float, **more: object) -> dict[str, Any]:
    return {"type": kind, "metavar": metavar, **more}


def _capacity(text: str) -> float | str:
    """Campaigns keep it in JSON, which has no infinity."""
    with contextlib.suppress(ValueError):
        return int(text) if text.isdecimal() else "inf" if float(text) == math.inf else float(text)
    return text


def _factor(text: str) -> float | str:
    """A number, or a quotient such as 1/365."""
    numerator, slash, denominator = text.partition("/")
    with contextlib.suppress(ValueError, ZeroDivisionError):
        return float(numerator) / float(denominator if slash else 1)
    return text


def _roles(name: str, meaning: str, value: str, roles: Iterable[str]) -> Flag:
    parsing = {"action": "append", "default": [], "metavar": f"ROLE={value}"}
    return name, f"{meaning}; repeat it. Roles: {', '.join(roles)}", parsing


READING: dict[str, list[Flag]] = {
    "reading tables": [
        (
            "cost_per_distance",
            "per unit of goods and of distance: from a distances table, or in straight lines",
            _value("COST"),
        ),
        ("whole_demand_costs", "a lane's cost is for the store's whole demand", SWITCH),
        ("symmetric", "a pair of places that is given one way counts both ways", SWITCH),
        ("ignore_unknown", "skip the lanes of sites that the tables do not list", SWITCH),
        _roles("columns", "a column's heading", "HEADING", HEADINGS),
        _roles("tables", "the file or sheet of a table, or of one column", "NAME", TABLE_ROLES),
        ("ignore_tables", "a file or sheet to leave out", _value("NAME", str, action="append")),
        ("decimal", "the tables' decimal mark", {"choices": DECIMAL_MARKS}),
        ("encoding", "the code page of text that is not UTF", _value("NAME", str)),
    ],
    "reading benchmark files": [
        ("layout", "of bare numbers: %(choices)s", _value("NAME", str, choices=LAYOUT_NAMES)),
        ("capacity", "stands in for that word in an OR-Library file", _value("N", int)),
        ("round_down", "a TSPLIB file's distances, as the p-median literature does", SWITCH),
    ],
    "changing the data": [
        ("set_capacity", "replaces every capacity; inf for no limit", _value("N", _capacity)),
        ("set_fixed_cost", "replaces every fixed cost", _value("COST")),
        ("set_demand", "replaces every demand", _value("N")),
        ("scale_demand", "multiplies every demand", _value("F")),
        _roles("scale", "multiplies a column, as by 1e6 or 1/365", "F", SCALABLE),
        ("penalty", "lets any demand go unmet, at this cost per unit", _value("COST")),
    ],
}
READING_OPTIONS = [name for flags in READING.values() for name, _, _ in flags]


def add_reading_options(parser: ArgumentParser, without: str = "") -> None:
    for title, flags in READING.items():
        add = parser.add_argument_group(title).add_argument
        for name, meaning, parsing in flags:
            if name != without:
                add(flag_of(name), dest=name, help=meaning, **parsing)


def add_rules(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("rules").add_argument
    for name, rule in RULES.items():
        parsing = SWITCH if rule.kind is bool else _value("N", rule.kind)
        add(flag_of(name), help=rule.wording.format(value="N", unit=""), **parsing)


def rule_options(arguments: Namespace) -> dict[str, Any]:
    """Those that were given."""
    return {name: value for name in RULES if (value := getattr(arguments, name)) is not None}


def add_instance(parser: ArgumentParser, without: str = "") -> None:
    """The INSTANCE argument, with the options that say how to read and restrict it."""
    parser.add_argument(
        "instance", metavar="INSTANCE", help="a data file, a table, a folder of such or a workbook"
    )
    add_reading_options(parser, without)
    add_rules(parser)
    group = parser.add_argument_group("what if (names or numbers; repeat, or part with commas)")
    for flag, meaning in (("--open", "must stay open, and are paid"), ("--closed", "may not ship")):
        group.add_argument(
            flag, action="append", default=[], metavar="WAREHOUSES", help=f"those that {meaning}"
        )


def add_page_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the page").add_argument
    add("--title", metavar="TEXT", help="its heading")
    add("--currency", default="", metavar="SIGN", help="for amounts of money, such as $ or EUR")


def parse_ranges(text: str, flag: str, noun: str) -> list[int]:
    numbers: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,15})(?:-(\d{1,15}))?\s*", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span or len(numbers) + len(span) > MAX_LISTED:
            raise InputError(
                f"{flag}: found {shorten(part)}, expected a {noun} or a range such as 1-10, "
                f"{MAX_LISTED:,} {noun}s at most"
            )
        numbers += span
    return list(dict.fromkeys(numbers))


def reading_options(arguments: Namespace) -> dict[str, Any]:
    options = {name: getattr(arguments, name, None) for name in READING_OPTIONS}
    for name, value in ("columns", "HEADING"), ("tables", "NAME"), ("scale", "F"):
        choices: dict[str, list[str]] = {}
        for text in getattr(arguments, name):
            role, equals, chosen = text.partition("=")
            if not equals:
                raise InputError(f"{flag_of(name)}: found {shorten(text)}, expected ROLE={value}")
            choices.setdefault(role.strip().lower().replace("-", "_"), []).append(chosen)
        options[name] = choices or None
    scales = options["scale"] or {}
    for role, factors in scales.items():
        if len(factors) > 1:
            raise InputError(f"--scale: found {shorten(role)} twice, expected one factor")
        scales[role] = _factor(factors[0])
    return options


def load_instance(arguments: Namespace) -> Instance:
    with reading_bar(not getattr(arguments, "quiet", False)):
        options = reading_options(arguments)
        if getattr(arguments, "baseline", None) and not holds_tables(arguments.instance):
            options["ignore_unknown"] = None  # it is for the baseline alone
        instance = read_instance(arguments.instance, max_open=arguments.max_open, **options)
    with located("--open"):
        opened = [w for text in arguments.open for w in _warehouses(instance, text)]
    with located("--closed"):
        closed = [w for text in arguments.closed for w in _warehouses(instance, text)]
    instance = instance.restrict(open=opened, closed=closed, **rule_options(arguments))
    by_distance = {arguments.cost_per_distance, arguments.max_distance} != {None}
    if by_distance and instance.distances is None:
        note(
            f"distances are straight lines between the coordinates{', in km' * instance.geographic}"
            "; for roads, add a distances table"
        )
    is_counted = instance.rules.max_open is not None or getattr(arguments, "open_count", None)
    if instance.distances is instance.supply_cost and not (is_counted or instance.fixed_cost.any()):
        note("every point may open for free, so the best plan costs nothing; give --max-open")
    return instance


def load_solution(
    arguments: Namespace, instance: Instance, path: str, skip_unknown: bool = False
) -> Solution:
    options = reading_options(arguments)
    given = {name: options[name] for name in ("encoding", "decimal", "columns")}
    return read_solution(instance, path, skip_unknown=skip_unknown, **given)


def instance_files(arguments: Namespace) -> list[Path]:
    return files_of(arguments.instance, reading_options(arguments))


def _warehouses(instance: Instance, text: str) -> list[int]:
    """A name wins over a number, and over a list that looks the same."""
    text, names = text.strip(), instance.warehouse_names or ()
    if text in names:
        return [names.index(text)]
    if "," in text:
        return [w for part in text.split(",") for w in _warehouses(instance, part)]
    if text.isdecimal() and 1 <= float(text) <= instance.num_warehouses:
        return [int(float(text)) - 1]
    raise InputError(
        f"found {shorten(text)}, expected a warehouse's name or a number from 1 to "
        f"{instance.num_warehouses}{suggestion(text, names)}"
    )
