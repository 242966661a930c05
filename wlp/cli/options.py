"""Arguments that several commands share."""

import contextlib
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Collection
from typing import Any

from wlp.cli.progress_bar import reading_bar
from wlp.errors import InputError, located, note, shorten
from wlp.formats.decode.source import as_path, reading
from wlp.formats.plans.files import load_plan, read_solution
from wlp.formats.reading import Reading, files_of, survey
from wlp.formats.reading_options import OPTIONS, SWITCH, value
from wlp.formats.request import Request
from wlp.formats.text_files import holds_tables
from wlp.formats.write.output import Outputs
from wlp.model.instance import Instance
from wlp.model.names import Names
from wlp.model.rules import RULES
from wlp.model.solution import Solution
from wlp.studies.baselines import limit_new_sites
from wlp.studies.sites.explanation import EXPLAIN_SECONDS
from wlp.support.wording import flag_of, suggestion

INPUT_ARGUMENTS = ("solution", "baseline", "initial", "options", "params")
MAX_LISTED = 100_000  # numbers in ranges
LIMIT = re.compile(r"(.+)=\s*(?=.*\d)(\d{1,15})?\s*(-?)\s*(\d{1,15})?\s*")


def parse_factor(text: str) -> float | str:
    """A number, or a quotient such as 1/365."""
    numerator, slash, denominator = text.partition("/")
    with contextlib.suppress(ValueError, ZeroDivisionError):
        return float(numerator) / float(denominator if slash else 1)
    return text


def add_reading_options(parser: ArgumentParser, without: Collection[str] = ()) -> None:
    titles = dict.fromkeys(each.group for each in OPTIONS.values())
    groups = {title: parser.add_argument_group(title) for title in titles}
    for name, each in OPTIONS.items():
        meaning = each.meaning
        if each.roles:
            meaning += f"; repeat it. Roles: {', '.join(each.roles)}"
        if name not in without:
            groups[each.group].add_argument(flag_of(name), dest=name, help=meaning, **each.parsing)


def add_rules(parser: ArgumentParser, without: Collection[str] = ()) -> None:
    add = parser.add_argument_group("rules").add_argument
    for name, rule in RULES.items():
        parsing = SWITCH if rule.kind is bool else value("N", rule.kind)
        if name not in without:
            add(flag_of(name), help=rule.wording.format(value="N", unit=""), **parsing)


def rule_options(arguments: Namespace) -> dict[str, Any]:
    """Those that were given."""
    return {name: each for name in RULES if (each := getattr(arguments, name, None)) is not None}


def add_instance(parser: ArgumentParser, without: Collection[str] = ()) -> None:
    """The INSTANCE argument, with the options that say how to read and restrict it."""
    parser.add_argument(
        "instance", metavar="INSTANCE", help="a data file, a table, a folder of such or a workbook"
    )
    add_reading_options(parser, without)
    add_rules(parser, without)
    group = parser.add_argument_group("what if (names or numbers; repeat, or part with commas)")
    for flag, meaning in (("--open", "must stay open, and are paid"), ("--closed", "may not ship")):
        group.add_argument(
            flag, action="append", default=[], metavar="WAREHOUSES", help=f"those that {meaning}"
        )
    group.add_argument(
        "--limit",
        action="append",
        default=[],
        metavar="REGION=N-M",
        help="from N to M open there; needs --column region=HEADING",
    )
    group.add_argument("--baseline", metavar="PLAN", help="the plan in use: show what changes")
    if "max_new" not in without:
        group.add_argument(
            "--max-new", type=int, metavar="N", help="at most N sites that the baseline lacks"
        )


def add_page_options(parser: ArgumentParser, explains: bool = False) -> None:
    add = parser.add_argument_group("the page").add_argument
    add("--title", metavar="TEXT", help="its heading")
    add("--currency", default="", metavar="SIGN", help="for amounts of money, such as $ or EUR")
    if explains:
        meaning = "for its section on why these sites; 0 for none (%(default)g)"
        add("--explain-seconds", type=float, default=EXPLAIN_SECONDS, metavar="S", help=meaning)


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
    options = {name: getattr(arguments, name, None) for name in OPTIONS}
    for name in [name for name, each in OPTIONS.items() if each.roles]:
        choices: dict[str, list[str]] = {}
        for text in getattr(arguments, name):
            role, equals, chosen = text.partition("=")
            if not equals:
                form = OPTIONS[name].parsing["metavar"]
                raise InputError(f"{flag_of(name)}: found {shorten(text)}, expected {form}")
            choices.setdefault(role.strip().lower().replace("-", "_"), []).append(chosen)
        options[name] = choices or None
    scales = options["scale"] or {}
    for role, factors in scales.items():
        if len(factors) > 1:
            raise InputError(f"--scale: found {shorten(role)} twice, expected one factor")
        scales[role] = parse_factor(factors[0])
    return options


def survey_instance(arguments: Namespace) -> Reading:
    """The reading of INSTANCE, before any lock or rule."""
    options, rules = reading_options(arguments), rule_options(arguments)
    if getattr(arguments, "open_count", None):
        rules |= {"min_open": None, "max_open": None}
    with reading_bar(not getattr(arguments, "quiet", False)):
        path = as_path(arguments.instance)
        if arguments.baseline and options["ignore_unknown"]:
            with reading(path):
                if not holds_tables(path, Request(options)):
                    options["ignore_unknown"] = None  # it is for the baseline alone
        return survey(path, options | {"max_open": arguments.max_open}, rules)


def load_instance(arguments: Namespace) -> Instance:
    found = survey_instance(arguments)
    with located(arguments.instance):
        instance = found.settled()
    return with_rules(arguments, instance)


def with_rules(arguments: Namespace, instance: Instance) -> Instance:
    with located("--open"):
        opened = [w for text in arguments.open for w in named_warehouses(instance, text)]
    with located("--closed"):
        closed = [w for text in arguments.closed for w in named_warehouses(instance, text)]
    limits = list(map(_limit, arguments.limit))
    instance = instance.restrict(
        open=opened, closed=closed, limits=limits, **rule_options(arguments)
    )
    arguments.baseline_plan = arguments.baseline and _baseline(arguments, instance)
    if getattr(arguments, "max_new", None) is not None:
        if not arguments.baseline:
            raise InputError("--max-new needs --baseline, the plan in use")
        instance = limit_new_sites(instance, arguments.baseline_plan, arguments.max_new)
    by_distance = {arguments.cost_per_distance, arguments.max_distance, arguments.service_distance}
    if (
        by_distance != {None}
        and instance._lanes.table is None
        and instance._lanes.road_factor in (None, 1)
    ):
        unit = f", in {instance.distance_unit}" if instance.distance_unit else ""
        note(f"distances are straight lines{unit}; --scale distance=1.3 would allow for roads")
    return instance


def load_solution(
    arguments: Namespace, instance: Instance, path: str, skip_unknown: bool = False
) -> Solution:
    return load_plan(instance, path, Request(reading_options(arguments)), skip_unknown)


def load_noted_solution(arguments: Namespace, instance: Instance) -> Solution:
    """PLAN, for a command whose verdict is plainly about the data as now read."""
    options = reading_options(arguments)
    given = {name: options[name] for name in ("encoding", "decimal", "columns")}
    return read_solution(instance, arguments.solution, **given)


def add_overwrite(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--overwrite",
        action="store_true",
        help="replace instances, tables and workbooks too, but never an input",
    )


def outputs_of(arguments: Namespace, *further_inputs: str | None) -> Outputs:
    """For a command with an INSTANCE, which knows the files that it reads."""
    named = [getattr(arguments, name, None) for name in INPUT_ARGUMENTS]
    instance = files_of(arguments.instance, reading_options(arguments))
    return Outputs([*instance, *filter(None, [*named, *further_inputs])], arguments.overwrite)


def _baseline(arguments: Namespace, instance: Instance) -> Solution:
    """The plan in use may still name sites that have left the tables."""
    try:
        return load_solution(arguments, instance, arguments.baseline, arguments.ignore_unknown)
    except InputError as error:
        if arguments.ignore_unknown or "expected the name of" not in str(error):
            raise
        raise InputError(f"{error}; --ignore-unknown leaves out the sites that have left") from None


def _limit(text: str) -> tuple[str, int | None, int | None]:
    if not (match := LIMIT.fullmatch(text)) or (match[4] and not match[3]):
        raise InputError(
            f"--limit: found {shorten(text)}, expected a region and its numbers, such as West=1-2, "
            "West=2, or West=1- for at least one"
        )
    ends = match[2], match[4] if match[3] else match[2]
    least, most = (None if each is None else int(each) for each in ends)
    return match[1], least, most


def named_warehouses(instance: Instance, text: str) -> list[int | str]:
    """A name, also a site's, wins over a number, and over a list that looks the same."""
    text, names = text.strip(), Names([*(instance.warehouse_names or ()), *instance.sizes])
    if text in instance._catalogue.names or text in instance._catalogue.site_names:
        return [text]
    if "," in text:
        return [w for part in text.split(",") for w in named_warehouses(instance, part)]
    if meant := names.but_for_zeros(text):
        raise InputError(f"found {shorten(text)}, expected a warehouse's name, such as {meant}")
    if any(name.isdecimal() for name in names.listed):  # then a number is never a position
        hint = suggestion(text, names.listed)
        raise InputError(f"found {shorten(text)}, expected a warehouse's name{hint}")
    if text.isdecimal() and 1 <= float(text) <= instance.num_warehouses:
        return [int(float(text)) - 1]
    raise InputError(
        f"found {shorten(text)}, expected a warehouse's name or a number from 1 to "
        f"{instance.num_warehouses}{suggestion(text, names.listed)}"
    )
