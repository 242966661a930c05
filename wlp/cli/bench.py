"""Run every instance with every seed into a folder, or rank such folders.

A campaign resumes where it was interrupted. It exits with 1 if any run found no solution.
"""

import glob
import os
import sys
from argparse import ArgumentParser, Namespace

from wlp.bench.campaign import Campaign, is_as_published, note_differences, read_runs
from wlp.bench.executors import run_locally, run_on_cluster
from wlp.bench.summary import rank_table, summary_table
from wlp.bench.task import Conditions
from wlp.cli.options import (
    add_overwrite,
    add_reading_options,
    add_rules,
    parse_ranges,
    reading_options,
    rule_options,
)
from wlp.cli.progress_bar import on_terminal, progress_bar
from wlp.cli.search_options import add_search_options, given_params, stop_options
from wlp.errors import InputError, note
from wlp.formats.write.output import Outputs
from wlp.model.rules import Rules
from wlp.solver.run import MAX_THREADS
from wlp.support.arguments import real_number, whole_number
from wlp.support.wording import printable

EXAMPLES = """\
  wlp bench instances/*.dzn --seeds 1-10 --time-factor 0.1 --out short --jobs 4
  wlp bench instances/*.dzn --seeds 1-10 --out full --scheduler tcp://scheduler:8786
  wlp bench --compare short full"""


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("instances", metavar="INSTANCE", nargs="*")
    add("--out", metavar="DIR", help="the campaign's folder")
    add("--seeds", default="1", help="such as 1-10 or 1,5,9 (1)")
    add("--time-factor", type=float, default=1.0, metavar="F", help="of competition time (1)")
    add("--min-seconds", type=float, default=1.0, metavar="S", help="the shortest run (1)")
    add("--threads", type=int, default=1, metavar="N", help="cores per run (1)")
    add("--jobs", type=int, default=1, metavar="N", help="local runs at a time (1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster ('cluster' extra)")
    add("--compare", nargs="+", default=[], metavar="DIR", help="folders to summarise and rank")
    add("--quiet", "-q", action="store_true", help="show no progress")
    add_overwrite(parser)
    add_search_options(parser)
    add_reading_options(parser)
    add_rules(parser)


def run(arguments: Namespace) -> int:
    if bool(arguments.instances) != bool(arguments.out) or not (arguments.out or arguments.compare):
        raise InputError(
            "expected INSTANCE... --out DIR, or --compare DIR... (see wlp bench --help)"
        )
    arguments.instances = _expanded(arguments.instances)
    campaigns = {folder: read_runs(folder) for folder in _expanded(arguments.compare)}
    status = 0
    if arguments.out:
        status = _run_campaign(arguments)
        campaigns[arguments.out] = read_runs(arguments.out)
    tables = [
        f"{folder}\n{summary_table(runs, is_as_published(folder))}"
        for folder, runs in campaigns.items()
    ]
    if len(campaigns) > 1:
        tables.append(rank_table(campaigns))
        note_differences(campaigns)
    print(*tables, sep="\n\n")
    return status


def _expanded(patterns: list[str]) -> list[str]:
    """The shells of Windows leave `*.dzn` to the program."""
    return [
        path
        for pattern in patterns
        for path in (not os.path.lexists(pattern) and sorted(glob.glob(pattern))) or [pattern]  # noqa: PTH207
    ]


def _run_campaign(arguments: Namespace) -> int:
    plan = Conditions(
        real_number(arguments.time_factor, "--time-factor", most=1e5),
        real_number(arguments.min_seconds, "--min-seconds", allow_zero=True),
        whole_number(arguments.threads, "--threads", 1, MAX_THREADS),
        reading_options(arguments),
        rule_options(arguments),
        given_params(arguments),
        stop_options(arguments),
    )
    Rules().tightened(**plan.rules)
    jobs = whole_number(arguments.jobs, "--jobs", 1)
    seeds = parse_ranges(arguments.seeds, "--seeds", "seed")
    with Campaign(arguments.out, plan) as campaign:
        tasks = campaign.unfinished(arguments.instances, seeds)
        inputs = [*arguments.instances, arguments.options, arguments.params]
        campaign.claim(tasks, Outputs(filter(None, inputs), arguments.overwrite))
        total = len(arguments.instances) * len(seeds)
        outcomes = (
            run_on_cluster(tasks, arguments.scheduler)
            if arguments.scheduler
            else run_locally(tasks, jobs)
        )
        hidden = arguments.quiet or not on_terminal()
        with progress_bar(total, not hidden, initial=total - len(tasks), unit="run") as bar:
            try:
                for done, outcome in enumerate(outcomes, total - len(tasks) + 1):
                    campaign.record(outcome)
                    row = outcome.row
                    for text in row.get("notes", ()):
                        note(f"{row['instance']}: {text}")
                    if outcome.solution is None or (hidden and not arguments.quiet):
                        news = row["error"] if outcome.solution is None else row["cost"]
                        line = f"[{done}/{total}] {row['instance']}, seed {row['seed']}: {news}"
                        bar.write(printable(line), sys.stderr)
                    bar.update()
            finally:
                outcomes.close()
                campaign.finish()
        return 0 if campaign.has_solved(arguments.instances, seeds) else 1
