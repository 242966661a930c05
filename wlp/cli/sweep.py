"""Solve for each combination of the values given, and compare the plans."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from wlp.cli.options import (
    add_instance,
    add_overwrite,
    add_page_options,
    load_instance,
    load_solution,
    outputs_of,
    parse_factor,
    parse_ranges,
)
from wlp.cli.progress_bar import on_terminal, progress_bar
from wlp.errors import InputError, shorten
from wlp.formats.plans.files import solution_text
from wlp.formats.write.existing import Content
from wlp.formats.write.output import Output, Outputs, make_folder, write_all_last
from wlp.model.result import Progress
from wlp.report.sweeps import SweepWriter
from wlp.solver.run import Run
from wlp.studies.settings import AXES, Axis, Setting, axis_named, settings, values, variants
from wlp.studies.sweeping import SweepResult, run_variants, setting_of
from wlp.support.arguments import real_number, whole_number
from wlp.support.numerals import show_money, show_number
from wlp.support.this_process import deferred_signals
from wlp.support.wording import flag_of, printable

EXAMPLES = """\
  wlp sweep places.csv sweep.html 10 --open-count 3-8 --cost-per-distance 1
  wlp sweep tables/ sweep.xlsx --open-count 4,6 --scale-demand 0.9,1,1.2
  wlp sweep tables/ change.html --baseline today.csv --max-new 0-5 --keep-plans plans/
  wlp sweep tables/ service.html --service-distance 150 --min-service 0.8,0.9,0.95
  wlp sweep tables/ rents.csv --scale fixed_cost=0.5,1,2"""


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("what to sweep; also --scale with several factors").add_argument
    for name, axis in AXES.items():
        meaning = f"{axis.meaning}: {axis.example}"
        add(flag_of(name), dest=f"swept_{name}", metavar="VALUES", help=meaning)
    add_instance(parser, without=AXES)
    add = parser.add_argument
    add("output", metavar="OUTPUT", help="a row per run in a .csv or .xlsx, or an .html page")
    add("timeout", metavar="TIMEOUT", nargs="?", type=float, help="seconds per run (as solve)")
    add("seed", metavar="SEED", nargs="?", type=int, default=0, help="0 or more (0)")
    add("--initial", metavar="PLAN", help="start the first run from this plan")
    add("--keep-plans", metavar="DIR", help="write each run's plan there, as a table")
    add("--threads", type=int, default=1, metavar="N", help="cores per run (1)")
    add("--jobs", type=int, default=1, metavar="N", help="local runs at a time (1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster ('cluster' extra)")
    add("--quiet", "-q", action="store_true", help="print no progress and no summary")
    add_overwrite(parser)
    add_page_options(parser)


def run(arguments: Namespace) -> int:
    listed = _settings(arguments)
    whole_number(arguments.seed, "SEED")
    if arguments.timeout is not None:
        real_number(arguments.timeout, "TIMEOUT")
    outputs = outputs_of(arguments)
    output = outputs.claim(arguments.output, Content.SWEEP)
    plan_files = _plan_files(arguments, listed, outputs)
    instance, initial = load_instance(arguments), None
    if arguments.initial is not None:
        initial = load_solution(arguments, instance, arguments.initial, skip_unknown=True)
    writer = SweepWriter(instance, output, arguments.title or "", arguments.currency)
    baseline = arguments.baseline_plan if arguments.baseline else None
    varied = variants(listed, instance, baseline, _read_with(listed))
    shared = Run(
        instance, arguments.timeout, arguments.seed, initial=initial, threads=arguments.threads
    )
    total, seconds = len(listed), shared.seconds
    finished: list[SweepResult] = []
    stream = sys.stderr if output.is_standard_output else sys.stdout
    shown, layout = on_terminal() and not arguments.quiet, "{percentage:3.0f}% |{bar}| {desc}"

    def plan_text(run: SweepResult) -> Iterator[bytes]:
        assert run.solution is not None
        return solution_text(varied[setting_of(run)], run.solution, "csv")

    def keep(results: list[SweepResult]) -> None:
        """Write the latest run. The table has its rows in the order of the settings."""
        finished[:] = sorted(results, key=lambda run: listed.index(setting_of(run)))
        if not output.is_stream:
            output.refresh(writer.text(finished))
        if plan_files and results[-1].solution is not None:
            plan_files[setting_of(results[-1])].refresh(plan_text(results[-1]))

    def write_the_rest() -> None:
        files = []
        if finished and (output.is_stream or output.is_behind):
            files.append((output, partial(writer.text, finished)))
        for run in finished:
            if (file := plan_files.get(setting_of(run))) and file.is_behind:
                files.append((file, partial(plan_text, run)))
        write_all_last(files)

    try:
        with (
            deferred_signals() as signals,
            progress_bar(total, shown, bar_format=layout, leave=False, miniters=0) as bar,
        ):

            def on_progress(results: list[SweepResult], progress: Progress | None) -> bool:
                if progress is not None:
                    bar.set_description_str(f"run {len(results) + 1} of {total}", refresh=False)
                    bar.update(len(results) + min(1, progress.seconds / seconds) - bar.n)
                else:
                    keep(results)
                    if not arguments.quiet:
                        bar.write(printable(_line(results[-1])), stream)
                return bool(signals)

            results = run_variants(
                varied, shared, baseline, on_progress, arguments.jobs, arguments.scheduler
            )
    finally:
        write_the_rest()
    if len(results) < total:
        print(f"wlp: kept the {len(results)} of {total} runs that had finished", file=sys.stderr)
        raise KeyboardInterrupt
    return 0


def _settings(arguments: Namespace) -> list[Setting]:
    """This leaves the first of several rates or factors in the arguments, to read the data with."""
    swept: dict[str, Any] = {}
    for name, axis in AXES.items():
        text, flag = getattr(arguments, f"swept_{name}"), flag_of(name)
        if text is None or axis.is_whole:
            swept[name] = text and parse_ranges(text, flag, "number")
        else:
            swept[name] = _numbers(text, flag, axis)
    arguments.cost_per_distance, *further_rates = swept["cost_per_distance"] or [None]
    if not further_rates:
        swept["cost_per_distance"] = None
    if swept["open_count"] and (arguments.min_open, arguments.max_open) != (None, None):
        raise InputError("--open-count sets both --min-open and --max-open; leave those out")
    several = [text.partition("=") for text in arguments.scale if "," in text]
    arguments.scale = [text for text in arguments.scale if "," not in text]
    arguments.open_count = swept["open_count"]
    scale = {
        role.strip().lower().replace("-", "_"): _numbers(factors, "--scale", axis_named(role))
        for role, _, factors in several
    }
    if "demand" in scale and swept["scale_demand"] is None:
        swept["scale_demand"] = scale.pop("demand")
    listed = settings(swept, scale)
    arguments.scale += [f"{role}={factor}" for role, factor in _read_with(listed).items()]
    return listed


def _read_with(listed: list[Setting]) -> dict[str, float]:
    """The first factors, which may bring units in line; but none that would round quantities."""
    return {
        role: factor
        for role, factor in listed[0].scale
        if role not in ("capacity", "demand") or factor == int(factor)
    }


def _numbers(text: str, flag: str, axis: Axis) -> list[float | str]:
    numbers = list(map(parse_factor, text.split(",")))
    if any(isinstance(each, str) for each in numbers):
        noun = "factors" if flag.startswith("--scale") else "numbers"
        raise InputError(f"{flag}: found {shorten(text)}, expected {noun} such as {axis.example}")
    return numbers


def _plan_files(
    arguments: Namespace, listed: list[Setting], outputs: Outputs
) -> dict[Setting, Output]:
    if arguments.keep_plans is None:
        return {}
    make_folder(folder := Path(arguments.keep_plans))
    names = {
        setting: "_".join(f"{name}={show_number(value)}" for name, value in values(setting).items())
        for setting in listed
    }
    return {
        setting: outputs.claim(folder / f"{name or 'plan'}.csv", Content.PLAN)
        for setting, name in names.items()
    }


def _line(run: SweepResult) -> str:
    varied = values(setting_of(run))
    assert run.instance is not None
    count = varied.pop("open_count", run.instance._count_of(run.open_warehouses))
    parts = [] if run.open_count is None and run.cost is None else [f"{count} open"]
    for name, value in (varied or ({} if parts else {"scale_demand": 1})).items():
        words = name.replace("_", " ")
        words = f"{words.removeprefix('scale ')} x" if name.startswith("scale") else words
        parts.append(f"{words} {show_number(value)}")
    if run.costs is None:
        return f"{', '.join(parts)}: {run.message}"
    figures = [f"cost {show_money(run.costs.total)} (gap {run.gap:.3%})"]
    for line in run.costs.unpaid:
        if line.amount:
            figures.append(f"of which {line.title.lower()} {show_money(line.amount)}")
    if run.service:
        figures.append(f"service {run.service.share:.1%}")
    if run.saving is not None:
        figures.append(f"saving {show_money(run.saving)}")
    if run.why_no_saving:
        figures.append(f"no saving can be given, since {run.why_no_saving}")
    return f"{', '.join(parts)}: {', '.join(figures)}"
