"""For each warehouse, find what it costs to reverse its decision, and to lose it if it is open."""

import sys
import time
from argparse import ArgumentParser, Namespace
from collections import Counter
from functools import partial

from wlp.cli.options import (
    add_instance,
    add_overwrite,
    add_page_options,
    load_instance,
    load_solution,
    outputs_of,
)
from wlp.cli.progress_bar import on_terminal, progress_bar
from wlp.formats.plans.files import solution_format, solution_text
from wlp.formats.plans.records import refuse_other_data
from wlp.formats.write.existing import Content
from wlp.formats.write.output import write_all_last
from wlp.model.validation import validate
from wlp.report.explanations import TITLE, Calls, ExplanationWriter, better_plan
from wlp.studies.sites.explaining import explain
from wlp.studies.sites.explanation import Explanation
from wlp.support.arguments import real_number, whole_number
from wlp.support.numerals import show_number
from wlp.support.this_process import deferred_signals, start_time
from wlp.support.wording import counted, printable

EXAMPLES = """\
  wlp explain tables/ plan.csv why.xlsx 30
  wlp explain places.csv plan.xlsx why.html --cost-per-distance 1 --jobs 4"""

WRITING_SECONDS, SECONDS_PER_ROW = 0.4, 6e-4
MAX_LISTED = 5  # close calls


def configure(parser: ArgumentParser) -> None:
    add_instance(parser)
    add = parser.add_argument
    add("solution", metavar="PLAN", help="a feasible plan in any format")
    add("output", metavar="OUTPUT", help="a row per warehouse in a .csv or .xlsx, or an .html page")
    add("timeout", metavar="TIMEOUT", nargs="?", type=float, help="seconds in all (as solve)")
    add("seed", metavar="SEED", nargs="?", type=int, default=0, help="0 or more (0)")
    add("--jobs", type=int, default=1, metavar="N", help="runs at a time (1)")
    add("--better", metavar="FILE", help="where to write a better plan, if one is found")
    add("--quiet", "-q", action="store_true", help="print no progress and no summary")
    add_overwrite(parser)
    add_page_options(parser)


def run(arguments: Namespace) -> int:
    started = start_time()
    whole_number(arguments.seed, "SEED")
    if arguments.timeout is not None:
        real_number(arguments.timeout, "TIMEOUT")
    outputs = outputs_of(arguments)
    output = outputs.claim(arguments.output, Content.EXPLANATION)
    kept = arguments.better and outputs.claim(arguments.better, Content.PLAN)
    instance = load_instance(arguments)
    plan = load_solution(arguments, instance, arguments.solution)
    refuse_other_data(instance, plan)
    format = solution_format(instance, arguments.better, None) if kept else ""
    if violations := validate(instance, plan).violations:
        print(f"wlp: the plan is not feasible. {printable(violations[0])}", file=sys.stderr)
        return 1
    writer = ExplanationWriter(instance, output, arguments.title or TITLE, arguments.currency)
    seconds = (arguments.timeout or instance.competition_time) - (time.monotonic() - started)
    seconds = max(1e-3, seconds - WRITING_SECONDS - SECONDS_PER_ROW * instance.num_warehouses)
    shown, layout = on_terminal() and not arguments.quiet, "{n:.0f}/{total:.0f} s |{bar}| {desc}"
    with deferred_signals() as signals:
        with progress_bar(seconds, shown, bar_format=layout, leave=False, miniters=0) as bar:

            def on_progress(so_far: float, runs: int) -> bool:
                bar.set_description_str(counted(runs, "run"), refresh=False)
                bar.update(min(seconds, so_far) - bar.n)
                return bool(signals)

            found = explain(
                instance, plan, seconds, arguments.seed, jobs=arguments.jobs, progress=on_progress
            )
        stream = sys.stderr if output.is_standard_output or arguments.quiet else sys.stdout
        if news := better_plan(found):
            print(news if kept else f"{news}; --better FILE keeps it", file=stream)
        files = [(output, partial(writer.text, found))]
        if kept and found.better is not None:
            files.append((kept, partial(solution_text, instance, found.better, format)))
        write_all_last(files)
    for line in () if arguments.quiet else _summary(found):
        print(printable(line), file=stream)
    if signals:
        print("wlp: kept the rows so far", file=sys.stderr)
        raise KeyboardInterrupt
    return 0


def _summary(found: Explanation) -> list[str]:
    label, counts = found.instance._catalogue.site_label, Counter(row.status for row in found)
    lines = [
        "Reversals: " + ", ".join(f"{count} {status}" for status, count in counts.most_common())
    ]
    for row in Calls.of(found).close[:MAX_LISTED]:
        steps = [f"{'close' if row.is_open else 'open'} {label(row.warehouse)}"]
        others = [("open", w) for w in row.opens] + [("close", w) for w in row.closes]
        others += [("resize", w) for w in row.resizes]
        steps += [f"{verb} {label(w)}" for verb, w in others[:MAX_LISTED]]
        if len(others) > MAX_LISTED:
            steps.append(f"and {len(others) - MAX_LISTED} more")
        extra = round(row.extra_cost or 0, 2)
        amount = f"+{show_number(extra)}" if extra >= 0 else show_number(extra)
        if row.status != "proven":
            amount = f"at most {amount}"
        lines.append(f"Close call, {amount}: {'; '.join(steps)}")
    return lines
