"""Find the one network with the least expected cost, where each scenario has its own shipments.

Scenarios come from --demand, from --column scenario=HEADING, or from [[scenario]] tables in the
options file.
"""

import json
import math
import re
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TextIO

from wlp.cli.autosave import REFRESH_SECONDS, WRITING_SHARE
from wlp.cli.options import (
    add_instance,
    add_overwrite,
    add_page_options,
    outputs_of,
    parse_factor,
    reading_options,
    rule_options,
    survey_instance,
    with_rules,
)
from wlp.cli.options_file import SCENARIOS
from wlp.cli.progress_bar import reading_bar, run_bar
from wlp.cli.scenario_file import changed, listed_scenarios
from wlp.errors import InputError, located
from wlp.formats.plans.files import solution_text
from wlp.formats.review.doubts import doubts_of_a_run
from wlp.formats.scenarios import scenario_readings
from wlp.formats.toml import read_toml
from wlp.formats.write.existing import Content
from wlp.formats.write.output import Output, Outputs, make_folder, write_all_last
from wlp.model.instance import Instance
from wlp.model.result import Progress
from wlp.report.scenarios import WITHOUT_PLAN, ScenarioWriter
from wlp.studies.futures.result import ScenarioResult
from wlp.studies.futures.study import Study
from wlp.support.arguments import real_number, whole_number
from wlp.support.doubts import refuse
from wlp.support.numerals import show_money
from wlp.support.this_process import deferred_signals, start_time
from wlp.support.wording import abridged, printable

EXAMPLES = """\
  wlp scenarios tables/ network.html 60 --demand Low,Base,High --weights 1,2,1
  wlp scenarios tables/ network.xlsx --column scenario=Year --keep-plans plans/
  wlp scenarios tables/ network.csv --options futures.toml --json"""

# What is kept back for writing, in seconds.
EXIT_SECONDS, WORKBOOK_SECONDS, PAGE_SECONDS = 0.15, 0.2, 2.5
SECONDS_PER_STORE = 1e-5  # and scenario
MAP_SECONDS_PER_STORE, MAX_MAP_SECONDS = 3e-4, 6
MAX_FILE_NAME = 60
LAST_REFRESH = 0.8  # of the time limit


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the scenarios").add_argument
    for flag, metavar, meaning in (
        ("--demand", "HEADINGS", "a column of demand for each: Low,Base,High"),
        ("--weights", "NUMBERS", "one for each, in their order: 1,2,1 (all alike)"),
    ):
        add(flag, action="append", default=[], metavar=metavar, help=meaning)
    add_instance(parser)
    add = parser.add_argument
    add("output", metavar="OUTPUT", help="the network: a .csv, an .xlsx, or an .html page")
    add("timeout", metavar="TIMEOUT", nargs="?", type=float, help="seconds in all (as solve)")
    add("seed", metavar="SEED", nargs="?", type=int, default=0, help="0 or more (0)")
    add("--keep-plans", metavar="DIR", help="write each scenario's plan there, as a table")
    add("--jobs", type=int, default=1, metavar="N", help="processes to use (1)")
    add("--json", action="store_true", help="print the summary as JSON")
    add("--quiet", "-q", action="store_true", help="print no progress and no summary")
    add_overwrite(parser)
    add_page_options(parser)


def run(arguments: Namespace) -> int:
    started, outputs = start_time(), outputs_of(arguments)
    whole_number(arguments.seed, "SEED")
    if arguments.timeout is not None:
        real_number(arguments.timeout, "TIMEOUT")
    output = outputs.claim(arguments.output, Content.NETWORK)
    if output.is_standard_output and arguments.json:
        raise InputError("--json needs standard output to itself; write the files elsewhere")
    instances, weights = _scenarios(arguments)
    study = Study(instances, weights, arguments.timeout, arguments.seed, arguments.jobs)
    plan_files = _plan_files(arguments.keep_plans, study.names, outputs)
    writer = ScenarioWriter(study.shared, output, arguments.title or "", arguments.currency)
    autosave = _Autosave(study, writer, output)
    with deferred_signals() as signals:
        with run_bar(study.seconds, arguments.quiet) as show:

            def on_progress(progress: Progress) -> bool:
                show(progress)
                autosave.update(progress)
                return bool(signals)

            result = study.execute(started, on_progress, _seconds_to_write(study, writer))
        if signals:
            result = replace(result, stopped_by="interrupt")
        try:
            if result.cost is not None:
                plans = zip(plan_files, result.instances, result.solutions, strict=False)
                files = [
                    (file, partial(solution_text, own, plan, "csv")) for file, own, plan in plans
                ]
                write_all_last([(output, partial(writer.text, result)), *files])
        finally:
            _summarise(arguments, result, sys.stderr if output.is_standard_output else sys.stdout)
    return 1 if result.cost is None else 0


class _Autosave:
    """Keeps a table or a workbook up to date, against a crash. A page would take too long."""

    def __init__(self, study: Study, writer: ScenarioWriter, output: Output) -> None:
        self._study, self._writer, self._output = study, writer, output
        self._cost, self._due = math.inf, math.inf if writer.renderer or output.is_stream else 0.0

    def update(self, progress: Progress) -> None:
        is_due = self._due <= progress.seconds < LAST_REFRESH * self._study.seconds
        if is_due and progress.cost is not None and progress.cost < self._cost:
            started, self._cost = time.monotonic(), progress.cost
            self._output.refresh(self._writer.text(self._study.result()))
            pause = (time.monotonic() - started) / WRITING_SHARE
            self._due = progress.seconds + max(REFRESH_SECONDS, pause)


def _scenarios(arguments: Namespace) -> tuple[dict[str, Instance], Sequence[float | str] | None]:
    """By name, with all their rules; and their weights, if any are given."""
    demand, weights = (
        [part.strip() for text in texts for part in text.split(",")]
        for texts in (arguments.demand, arguments.weights)
    )
    options = reading_options(arguments) | {"max_open": arguments.max_open}
    read = partial(scenario_readings, arguments.instance, options, list(rule_options(arguments)))
    tables = read_toml(arguments.options).get(SCENARIOS) if arguments.options else None
    if demand or "scenario" in (options["columns"] or ()):
        with reading_bar(not arguments.quiet):
            instances = {name: each.settled() for name, each in read(demand).items()}
        own_weights = None
    elif tables is None:
        raise InputError(
            "found no scenarios: give --demand HEADINGS, --column scenario=HEADING, or "
            "[[scenario]] tables in an options file"
        )
    else:
        with located(arguments.options):
            listed = listed_scenarios(tables)
        headings = list(dict.fromkeys(each.demand for each in listed if each.demand))
        readings = {"": survey_instance(arguments)} if not all(e.demand for e in listed) else {}
        readings |= read(headings) if headings else {}
        instances, own_weights = {}, [each.weight for each in listed]
        for name, _, heading, changes in listed:
            with located(arguments.instance):
                instance = (reading := readings[heading or ""]).settled()
            with located(f"{arguments.options}: scenario {name}"):
                instances[name] = changed(instance, reading.account, changes)
    instances = {name: with_rules(arguments, each) for name, each in instances.items()}
    for each in instances.values():
        refuse(each._origin.accepted.unsettled(doubts_of_a_run(each)))
    return instances, list(map(parse_factor, weights)) or own_weights


def _plan_files(folder: str | None, names: tuple[str, ...], outputs: Outputs) -> list[Output]:
    """Each is named for its scenario. Where such names would clash, they start with its number."""
    if folder is None:
        return []
    make_folder(Path(folder))
    stems = [re.sub(r"[^\w+=-]+", "_", name).strip("_")[:MAX_FILE_NAME] for name in names]
    if len(set(map(str.casefold, filter(None, stems)))) < len(stems):
        stems = [f"{number}_{stem}" for number, stem in enumerate(stems, 1)]
    return [outputs.claim(Path(folder, f"plan_{stem}.csv"), Content.PLAN) for stem in stems]


def _seconds_to_write(study: Study, writer: ScenarioWriter) -> float:
    seconds = EXIT_SECONDS + SECONDS_PER_STORE * sum(each.num_stores for each in study.instances)
    if writer.renderer:
        seconds += PAGE_SECONDS + min(
            MAX_MAP_SECONDS, MAP_SECONDS_PER_STORE * writer.instance.num_stores
        )
    return seconds + (WORKBOOK_SECONDS if writer.is_workbook else 0)


def _summarise(arguments: Namespace, result: ScenarioResult, stream: TextIO) -> None:
    if result.cost is None:
        print(f"wlp: {result.status}: {printable(result.message)}", file=sys.stderr)
    if arguments.json:
        extras = {"interrupted": result.stopped_by == "interrupt", "notes": arguments.notes}
        print(json.dumps(result.summary() | extras))
    elif not arguments.quiet:
        print(*map(printable, _lines(result)), sep="\n", file=stream)


def _lines(result: ScenarioResult) -> list[str]:
    lines = [
        f"Status: {result.status}{' (interrupted)' if result.stopped_by == 'interrupt' else ''}"
    ]
    if result.cost is not None:
        label = result.instances[0].full_label
        lines += [
            f"Expected cost: {show_money(result.cost)}",
            f"Lower bound: {show_money(result.lower_bound or 0)} (gap {result.gap:.3%})",
            _saving(result),
            f"Open: {abridged(list(map(label, result.open_warehouses))) or 'none'}",
        ]
        if result.always_open is not None:
            lines.append(f"Open in every future: {abridged(list(result.always_open)) or 'none'}")
        lines += _comparison(result)
    return [*lines, f"Seed {result.seed}, {result.seconds:.2f} s"]


def _saving(result: ScenarioResult) -> str:
    if result.saving is None:
        return f"No saving against planning for the mean can be given, since {result.why_no_saving}"
    return f"Saving against planning for the mean: {show_money(result.saving)}"


def _comparison(result: ScenarioResult) -> list[str]:
    rows = [["Network", "Expected", *result.names]]
    for each in result.networks:
        costs = zip(each.costs, each.outcomes, strict=True)
        cells = [WITHOUT_PLAN[outcome] if c is None else show_money(c) for c, outcome in costs]
        rows.append([each.title, "none" if each.cost is None else show_money(each.cost), *cells])
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        "  ".join([title.ljust(first), *map(str.rjust, cells, widths)]) for title, *cells in rows
    ]
