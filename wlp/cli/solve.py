"""Search for the cheapest plan, and keep OUTPUT up to date on the way."""

import contextlib
import json
import math
import sys
import time
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import TextIO

from wlp.cli.autosave import Autosave
from wlp.cli.options import (
    add_instance,
    add_overwrite,
    add_page_options,
    load_instance,
    load_solution,
    outputs_of,
)
from wlp.cli.progress_bar import run_bar
from wlp.cli.search_options import add_search_options, given_params, stop_options
from wlp.cli.summary import further_keys, open_names, summary_lines
from wlp.errors import InputError
from wlp.formats.plans.files import SOLUTION_FORMATS, solution_format
from wlp.formats.review.doubts import doubts_of_a_run
from wlp.formats.trace import note_trace_name
from wlp.formats.write.existing import Content
from wlp.formats.write.output import Output
from wlp.model.changes import changes
from wlp.model.instance import Instance
from wlp.model.result import Progress, Result
from wlp.model.solution import Solution
from wlp.model.stops import Stops
from wlp.solver.run import Run
from wlp.solver.search.params import Params
from wlp.studies.baselines import reassign
from wlp.support.arguments import real_number, whole_number
from wlp.support.doubts import refuse
from wlp.support.this_process import deferred_signals, immediate_signals, peak_memory_mb, start_time
from wlp.support.wording import printable

EXAMPLES = """\
  wlp inst.dzn out.txt 548 7
  wlp inst.dzn out.txt 548 7 --iterations 123456    (replay a run)
  wlp tables/ plan.csv 30 --initial current.csv --open Northgate --closed 3,4"""

EXIT_SECONDS = 0.07  # for the interpreter to shut down
EXIT_SHARE = 0.01  # of the time limit, up to a second, against a busy machine
REASSIGNING_SHARE, MAX_REASSIGNING = 0.1, 5.0  # of the time, and seconds


def configure(parser: ArgumentParser) -> None:
    add_instance(parser)
    add = parser.add_argument
    add(
        "output",
        metavar="OUTPUT",
        help="the plan file; a .csv or .xlsx is a table, a .geojson a map; .gz compresses",
    )
    add("timeout", metavar="TIMEOUT", nargs="?", type=float, help="seconds (competition time)")
    add("seed", metavar="SEED", nargs="?", type=int, default=0, help="0 or more (0)")
    add = parser.add_argument_group("the search").add_argument
    add("--initial", metavar="PLAN", help="start from this plan, repaired if need be")
    add("--iterations", type=int, metavar="N", help="replay the run that reported N iterations")
    add("--threads", type=int, default=1, metavar="N", help="cores to use (1)")
    add = parser.add_argument_group("output").add_argument
    add("--format", choices=SOLUTION_FORMATS, help="of OUTPUT (list)")
    add("--trace", metavar="FILE", help="write cost and bound over time as CSV")
    add("--report", metavar="FILE", help="then write the plan's HTML page, which takes extra time")
    add("--json", action="store_true", help="print the summary as JSON")
    add("--quiet", "-q", action="store_true", help="print no progress and no summary")
    add_overwrite(parser)
    add_search_options(parser)
    add_page_options(parser, explains=True)


def run(arguments: Namespace) -> int:
    started = start_time()
    whole_number(arguments.seed, "SEED")
    if arguments.timeout is not None:
        real_number(arguments.timeout, "TIMEOUT")
    output, trace = _outputs(arguments)
    shares_stdout = any(each and each.is_standard_output for each in (output, trace))
    if shares_stdout and arguments.json:
        raise InputError("--json needs standard output to itself; write the files elsewhere")
    summary_stream = sys.stderr if shares_stdout else sys.stdout
    try:
        task = _prepare(arguments)
        arguments.reassigned = _reassigned(arguments, task, started)
    except KeyboardInterrupt:
        seconds, message = round(time.monotonic() - started, 3), "interrupted while reading"
        result = Result(
            "unknown", None, None, None, 0, arguments.seed, 0, 0, seconds, None, message, None
        )
        return _summarise(arguments, None, result, True, summary_stream)

    format = solution_format(task.instance, arguments.output, arguments.format)
    autosave = Autosave(
        task.instance, output, format, trace, arguments.baseline_plan, arguments.reassigned
    )
    reserve = EXIT_SECONDS + min(1.0, EXIT_SHARE * task.seconds) + autosave.seconds_to_write
    if arguments.iterations is None:
        autosave.last_refresh = task.seconds - reserve - 3 * autosave.seconds_to_write
    with deferred_signals() as signals:
        with run_bar(min(task.seconds, task.stops.work_limit or math.inf), arguments.quiet) as show:

            def on_progress(progress: Progress) -> bool:
                show(progress)
                autosave.update(progress)
                return bool(signals)

            task.progress = on_progress
            result = task.execute(started, reserve)
        # A pipe may never be read, so waiting on one must stay interruptible.
        try:
            with immediate_signals() if output.is_stream else contextlib.nullcontext():
                autosave.finish(result)
        except InputError:
            _summarise(arguments, task.instance, result, bool(signals), summary_stream)
            raise
        status = _summarise(arguments, task.instance, result, bool(signals), summary_stream)
    if arguments.report and result.solution is not None:
        from wlp.cli.report import write_page

        summary_stream.flush()
        if signals:
            arguments.explain_seconds = 0
        write_page(
            arguments,
            task.instance,
            result,
            autosave.trace,
            result.lower_bound,
            arguments.reassigned,
        )
    return status


def _outputs(arguments: Namespace) -> tuple[Output, Output | None]:
    outputs = outputs_of(arguments)
    output = outputs.claim(arguments.output, Content.PLAN)
    if arguments.report is not None:
        from wlp.cli.report import check_page

        check_page(arguments, outputs)
    if arguments.trace is None:
        return output, None
    note_trace_name(arguments.trace)
    return output, outputs.claim(arguments.trace, Content.TRACE)


def _prepare(arguments: Namespace) -> Run:
    params, stops = Params(**given_params(arguments)), Stops(**stop_options(arguments))
    instance, initial = load_instance(arguments), None
    refuse(instance._origin.accepted.unsettled(doubts_of_a_run(instance)))
    if arguments.initial is not None:
        initial = load_solution(arguments, instance, arguments.initial, skip_unknown=True)
    return Run(
        instance,
        arguments.timeout,
        arguments.seed,
        arguments.iterations,
        initial,
        arguments.threads,
        params=params,
        stops=stops,
    )


def _reassigned(arguments: Namespace, task: Run, started: float) -> Solution | None:
    """The best plan from today's warehouses, by which the saving is split."""
    seconds = min(REASSIGNING_SHARE * (started + task.seconds - time.monotonic()), MAX_REASSIGNING)
    if not arguments.baseline or seconds <= 0:
        return None
    work = task.stops.work_limit and min(REASSIGNING_SHARE * task.stops.work_limit, MAX_REASSIGNING)
    limit = None if math.isinf(task.seconds) else seconds
    return reassign(
        task.instance, arguments.baseline_plan, limit, task.seed, work_limit=work
    ).solution


def _summarise(
    arguments: Namespace,
    instance: Instance | None,
    result: Result,
    interrupted: bool,
    stream: TextIO,
) -> int:
    if interrupted and result.stopped_by in (None, "callback"):
        result = replace(result, stopped_by="interrupt")
    if result.solution is None:
        print(f"wlp: {result.status}: {printable(result.message)}", file=sys.stderr)
    compared = None
    if instance is not None and result.solution is not None and arguments.baseline:
        compared = changes(instance, arguments.baseline_plan, result.solution, arguments.reassigned)
    if arguments.json:
        opened, further = None, {}
        if instance is not None and result.solution is not None:
            opened, further = open_names(instance, result), further_keys(instance, result, compared)
        extras = {
            "interrupted": interrupted,
            "peak_memory_mb": peak_memory_mb(),
            "notes": arguments.notes,
        }
        print(json.dumps(result.summary() | extras | {"open_warehouses": opened} | further))
    elif not arguments.quiet:
        text = "\n".join(summary_lines(instance, result, interrupted, compared))
        encoding = stream.encoding or "utf-8"
        print(text.encode(encoding, "replace").decode(encoding), file=stream)
    return 1 if result.solution is None else 0
