"""Arguments that several commands share."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from wlp.cli.progress_bar import reading_bar
from wlp.errors import InputError, located, shorten
from wlp.formats.classic.layouts import LAYOUT_NAMES
from wlp.formats.instances import files_of, read_instance
from wlp.formats.solutions import read_solution
from wlp.formats.tables.cells import DECIMAL_MARKS
from wlp.formats.tables.roles import HEADINGS, TABLES
from wlp.model.instance import Instance
from wlp.model.rules import RULES
from wlp.model.solution import Solution
from wlp.support.wording import flag_of

READING_OPTIONS = (
    "capacity",
    "cost_per_distance",
    "decimal",
    "encoding",
    "layout",
    "round_down",
    "set_capacity",
    "whole_demand_costs",
)


def add_reading_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading the instance")
    group.add_argument(
        "--capacity", type=int, metavar="N", help="stands in for that word in an OR-Library file"
    )
    group.add_argument(
        "--set-capacity",
        type=lambda text: int(text) if text.isdecimal() else text.lower(),
        metavar="N",
        help="replaces every capacity; inf for no limit",
    )
    group.add_argument("--layout", choices=LAYOUT_NAMES, help="of a file of bare numbers")
    group.add_argument(
        "--round-down",
        action="store_const",
        const=True,
        help="a TSPLIB file's distances, as the p-median literature does",
    )
    group.add_argument(
        "--cost-per-distance",
        type=float,
        metavar="COST",
        help="per unit of goods and of distance (or km), for tables without costs",
    )
    group.add_argument(
        "--whole-demand-costs",
        action="store_const",
        const=True,
        help="a lane's cost in tables is for the store's whole demand, not per unit",
    )
    for flag, value, roles, meaning in (
        ("--column", "HEADING", HEADINGS, "a column's heading"),
        ("--table", "NAME", TABLES, "a table's file or sheet"),
    ):
        group.add_argument(
            flag,
            action="append",
            default=[],
            metavar=f"ROLE={value}",
            help=f"{meaning}; repeat it. Roles: {', '.join(roles)}",
        )
    group.add_argument("--decimal", choices=DECIMAL_MARKS, help="the tables' decimal mark")
    group.add_argument("--encoding", metavar="NAME", help="the code page of text that is not UTF")


def add_rules(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("rules").add_argument
    for name, rule in RULES.items():
        meaning = rule.wording.format(value="N", unit=", by coordinates (or in km)")
        if rule.kind is bool:
            add(flag_of(name), action="store_const", const=True, help=meaning)
        else:
            add(flag_of(name), type=rule.kind, metavar="N", help=meaning)


def rule_options(arguments: Namespace) -> dict[str, Any]:
    """Those that were given."""
    return {name: value for name in RULES if (value := getattr(arguments, name)) is not None}


def add_instance(parser: ArgumentParser) -> None:
    """The INSTANCE argument, with the options that say how to read and restrict it."""
    parser.add_argument(
        "instance", metavar="INSTANCE", help="a data file, a folder of CSV tables or a workbook"
    )
    add_reading_options(parser)
    add_rules(parser)
    group = parser.add_argument_group("what if (names or numbers; repeat, or part with commas)")
    for flag, meaning in (("--open", "must stay open, and are paid"), ("--closed", "may not ship")):
        group.add_argument(
            flag, action="append", default=[], metavar="WAREHOUSES", help=f"those that {meaning}"
        )


def reading_options(arguments: Namespace) -> dict[str, Any]:
    options = {name: getattr(arguments, name) for name in READING_OPTIONS}
    for flag in ("column", "table"):
        choices: dict[str, list[str]] = {}
        for text in getattr(arguments, flag):
            role, equals, name = text.partition("=")
            if not equals:
                raise InputError(f"--{flag}: found {shorten(text)}, expected ROLE=NAME")
            choices.setdefault(role.strip().lower().replace("-", "_"), []).append(name)
        options[f"{flag}s"] = choices or None
    return options


def read_given_instance(arguments: Namespace) -> Instance:
    with reading_bar(not getattr(arguments, "quiet", False)):
        limit = getattr(arguments, "max_open", None)
        return read_instance(arguments.instance, max_open=limit, **reading_options(arguments))


def load_instance(arguments: Namespace) -> Instance:
    instance = read_given_instance(arguments)
    with located("--open"):
        opened = [w for text in arguments.open for w in _warehouses(instance, text)]
    with located("--closed"):
        closed = [w for text in arguments.closed for w in _warehouses(instance, text)]
    return instance.restrict(open=opened, closed=closed, **rule_options(arguments))


def load_solution(
    arguments: Namespace, instance: Instance, path: str, skip_unknown: bool = False
) -> Solution:
    given = {"encoding": arguments.encoding, "decimal": arguments.decimal}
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
        f"{instance.num_warehouses}"
    )
