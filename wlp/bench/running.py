"""Making the runs that a campaign's folder still lacks."""

import json
import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from typing import Any

from wlp.bench.campaign import SUMMARY, Campaign, read_campaign
from wlp.bench.executors import run_locally, run_on_cluster
from wlp.bench.folder import Folder, Row
from wlp.bench.task import Conditions, Outcome
from wlp.errors import InputError, note
from wlp.formats.decode.source import PathLike, as_path
from wlp.formats.reading_options import OPTIONS
from wlp.formats.request import Request
from wlp.formats.write.csv_files import spreadsheet_text
from wlp.formats.write.existing import Content
from wlp.formats.write.output import Outputs
from wlp.model.rules import RULES, Rules
from wlp.model.stops import Stops
from wlp.solver.run import MAX_THREADS
from wlp.solver.search.params import Params
from wlp.support.arguments import as_list, check_type, one_of, real_number, whole_number
from wlp.support.wording import counted, option

# A run is starved if it got less than this share of its cores' time, and lost more than so much.
FAIR_CPU_SHARE, MIN_LOST_SECONDS = 0.75, 0.4

# Gets the number of finished runs and of all; and the latest outcome, or None before the first.
Report = Callable[[int, int, Outcome | None], object]


def run_campaign(
    instances: Iterable[PathLike],
    folder: PathLike,
    seeds: Iterable[int] = (1,),
    *,
    time_factor: float = 1,
    min_seconds: float = 1,
    threads: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    params: Params | None = None,
    **options: Any,
) -> Campaign:
    """Run every instance with every seed, as `wlp bench` does. Runs in the folder are kept.

    Args:
        instances: Their files.
        folder: The campaign's; it is made if need be.
        seeds: Whole numbers of 0 or more.
        time_factor: A run gets this much of its instance's competition time.
        min_seconds: And at least so much.
        threads: Cores per run.
        jobs: Runs at a time.
        scheduler: The address of a Dask cluster, to make the runs there (extra `cluster`).
        params: Other parameters of the search than the defaults.
        **options: The stops of `solve`, the rules of `restrict` and the options of `read_instance`.
    """
    groups = OPTIONS, RULES, asdict(Stops())
    for name in options:
        one_of(name, [key for group in groups for key in group], "run_campaign")
    reading, rules, stops = (
        {name: options[name] for name in group if options.get(name) is not None} for group in groups
    )
    Request(reading)  # which checks them
    reading = {name: _as_from_flags(name, reading.get(name)) for name in OPTIONS}
    if params is not None:
        check_type(params, Params, "params")
    usual = asdict(Params())
    changed = {name: v for name, v in asdict(params or Params()).items() if v != usual[name]}
    conditions = checked_conditions(
        time_factor, min_seconds, threads, reading, rules, changed, stops
    )
    paths = [os.fspath(as_path(each)) for each in as_list(instances, "instances")]
    listed = list(dict.fromkeys(whole_number(each, "seeds") for each in as_list(seeds, "seeds")))
    if not (paths and listed):
        raise InputError("expected at least one instance and one seed")
    make_runs(folder, conditions, paths, listed, jobs, scheduler, Outputs(paths, False))
    return read_campaign(folder)


def _as_from_flags(name: str, value: Any) -> object:
    """So that the library and the command line can go on with each other's folders."""
    if name in ("columns", "tables") and value:
        return {role: [each] if isinstance(each, str) else each for role, each in value.items()}
    if name in ("ignore_tables", "accept") and isinstance(value, str):
        return [value]
    if name == "set_capacity" and value == math.inf:
        return "inf"
    return None if value is False else value


def checked_conditions(
    time_factor: float, min_seconds: float, threads: int, *settings: dict[str, Any]
) -> Conditions:
    """The `settings` are its further fields. They take the form that they have in its JSON."""
    try:
        stored = json.loads(json.dumps(settings, allow_nan=False))
    except (TypeError, ValueError) as error:
        raise InputError(f"a campaign keeps its options as JSON: {error}") from None
    conditions = Conditions(
        real_number(time_factor, option("time_factor"), most=1e5),
        real_number(min_seconds, option("min_seconds"), allow_zero=True),
        whole_number(threads, option("threads"), 1, MAX_THREADS),
        *stored,
    )
    Rules().tightened(**conditions.rules)
    Stops(**conditions.stops)
    return conditions


def make_runs(
    path: PathLike,
    conditions: Conditions,
    instances: Sequence[str],
    seeds: Sequence[int],
    jobs: int,
    scheduler: str | None,
    outputs: Outputs,
    report: Report = lambda *_: None,
) -> bool:
    """Returns whether each of these runs has a solution."""
    jobs, rows = whole_number(jobs, option("jobs"), 1), []
    with Folder(path, conditions) as folder:
        tasks, total = folder.unfinished(instances, seeds), len(instances) * len(seeds)
        folder.claim(tasks, outputs)
        outcomes = run_on_cluster(tasks, scheduler) if scheduler else run_locally(tasks, jobs)
        report(kept := total - len(tasks), total, None)
        try:
            for outcome in outcomes:
                folder.record(outcome)
                rows.append(outcome.row)
                for text in outcome.row.get("notes", ()):
                    note(f"{outcome.row['instance']}: {text}")
                report(kept + len(rows), total, outcome)
        finally:
            outcomes.close()
            folder.finish()
            _write_summary(path, outputs)
            note_starved_runs(rows, conditions.threads)
        return folder.has_solved(instances, seeds)


def note_starved_runs(runs: Sequence[Row], threads: int) -> None:
    """Only runs that the clock ended can have been weakened."""
    shares = [
        run["cpu_seconds"] / due
        for run in runs
        if run.get("stopped_by") in ("time_limit", "stall_seconds")
        and run["cpu_seconds"] < FAIR_CPU_SHARE * (due := run["seconds"] * threads)
        and due - run["cpu_seconds"] > MIN_LOST_SECONDS * threads
    ]
    if shares:
        note(
            f"{counted(len(shares), 'run')} got as little as {min(shares):.0%} of the CPU time "
            "that the time limit allows, so the costs may be too high; see cpu_seconds in "
            f"runs.csv. Give fewer {option('jobs')} or {option('threads')}, or a "
            f"{option('work_limit')}, in another folder"
        )


def _write_summary(folder: PathLike, outputs: Outputs) -> None:
    """It follows from `runs.csv`, so nothing is lost if it cannot be written."""
    if not (as_path(folder) / "runs.csv").exists():
        return
    rows = [[row[key] for key in SUMMARY] for row in read_campaign(folder).summary()]
    try:
        output = outputs.claim(as_path(folder) / "summary.csv", Content.SUMMARY)
        output.write(spreadsheet_text([SUMMARY, *rows]))
    except InputError as error:
        note(f"no summary was written, since {error}")
