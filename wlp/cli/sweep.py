"""Solve for exactly each number of open warehouses, or each level of demand, and compare."""

import sys
from argparse import ArgumentParser, Namespace

from wlp.cli.options import (
    add_instance,
    add_page_options,
    instance_files,
    load_instance,
    load_solution,
    parse_ranges,
)
from wlp.cli.process import deferred_signals
from wlp.cli.progress_bar import on_terminal, progress_bar
from wlp.errors import InputError, shorten
from wlp.formats.output import Output
from wlp.model.result import Progress
from wlp.report.sweeps import TITLE, SweepWriter
from wlp.support.arguments import real_number, whole_number
from wlp.support.numerals import show_number
from wlp.support.wording import printable
from wlp.sweeping import SweepResult, sweep

EXAMPLES = """\
  wlp sweep places.csv sweep.html 10 --open-count 3-8 --cost-per-distance 1
  wlp sweep tables/ sweep.xlsx --open-count 4,6 --scale-demand 0.9,1,1.2"""


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("what to sweep").add_argument
    add("--open-count", metavar="COUNTS", help="such as 3-8 or 2,4,8")
    add("--scale-demand", dest="scales", metavar="FACTORS", help="such as 0.9,1,1.2")
    add_instance(parser, without="scale_demand")
    add = parser.add_argument
    add("output", metavar="OUTPUT", help="a row per run in a .csv or .xlsx, or an .html page")
    add("timeout", metavar="TIMEOUT", nargs="?", type=float, help="seconds per run (as solve)")
    add("seed", metavar="SEED", nargs="?", type=int, default=0, help="0 or more (0)")
    add("--initial", metavar="SOLUTION", help="start the first run from this solution")
    add("--threads", type=int, default=1, metavar="N", help="cores per run (1)")
    add("--jobs", type=int, default=1, metavar="N", help="local runs at a time (1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster ('cluster' extra)")
    add("--quiet", "-q", action="store_true", help="print no progress and no summary")
    add_page_options(parser)


def run(arguments: Namespace) -> int:
    counts, scales = _swept(arguments)
    whole_number(arguments.seed, "SEED")
    if arguments.timeout is not None:
        real_number(arguments.timeout, "TIMEOUT")
    output = Output(arguments.output, [*instance_files(arguments), arguments.initial])
    instance, initial = load_instance(arguments), None
    if arguments.initial is not None:
        initial = load_solution(arguments, instance, arguments.initial, skip_unknown=True)
    writer = SweepWriter(instance, output, arguments.title or TITLE, arguments.currency)
    total = len(counts or [None]) * len(scales or [None])
    seconds = arguments.timeout or instance.competition_time
    stream = sys.stderr if output.is_standard_output else sys.stdout
    shown, layout = on_terminal() and not arguments.quiet, "{percentage:3.0f}% |{bar}| {desc}"
    with (
        deferred_signals() as signals,
        progress_bar(total, shown, bar_format=layout, leave=False, miniters=0) as bar,
    ):

        def on_progress(results: list[SweepResult], progress: Progress | None) -> bool:
            if progress is not None:
                bar.set_description_str(f"run {len(results) + 1} of {total}", refresh=False)
                bar.update(len(results) + min(1, progress.seconds / seconds) - bar.n)
            else:
                if not output.is_stream:
                    output.refresh(writer.text(results))
                if not arguments.quiet:
                    bar.write(printable(_line(results[-1])), stream)
            return bool(signals)

        given = {"initial": initial, "threads": arguments.threads, "progress": on_progress}
        given |= {"jobs": arguments.jobs, "scheduler": arguments.scheduler}
        results = sweep(instance, counts, seconds, arguments.seed, scale_demand=scales, **given)
    was_in_turn = arguments.jobs == 1 and arguments.scheduler is None  # or else out of order
    if results and (output.is_stream or output.is_behind or not was_in_turn):
        output.write_last(lambda: writer.text(results))
    if len(results) < total:
        print(f"wlp: kept the {len(results)} of {total} runs that had finished", file=sys.stderr)
        raise KeyboardInterrupt
    return 0


def _swept(arguments: Namespace) -> tuple[list[int] | None, list[float] | None]:
    counts = scales = None
    if arguments.open_count is not None:
        counts = parse_ranges(arguments.open_count, "--open-count", "number")
        if arguments.min_open is not None or arguments.max_open is not None:
            raise InputError("--open-count sets both --min-open and --max-open; leave those out")
    if arguments.scales is not None:
        try:
            scales = list(dict.fromkeys(map(float, arguments.scales.split(","))))
        except ValueError:
            raise InputError(
                f"--scale-demand: found {shorten(arguments.scales)}, expected factors such as "
                "0.9,1,1.2"
            ) from None
    return counts, scales


def _line(run: SweepResult) -> str:
    count = len(run.open_warehouses) if run.open_count is None else run.open_count
    varied = [f"{count} open"] * (run.open_count is not None or run.cost is not None)
    varied += [f"demand x {show_number(run.scale_demand)}"] * (run.scale_demand != 1 or not varied)
    if run.cost is None:
        return f"{', '.join(varied)}: {run.message}"
    return f"{', '.join(varied)}: cost {show_number(run.cost)} (gap {run.gap:.3%})"
