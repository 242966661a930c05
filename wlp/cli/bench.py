"""Run every instance with every seed into a folder, or rank such folders.

A campaign resumes where it was interrupted. It exits with 1 if any run found no solution.
"""

import glob
import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from wlp.bench.campaign import read_campaign
from wlp.bench.ranking import note_differences
from wlp.bench.running import checked_conditions, make_runs
from wlp.bench.tables import comparison_table, latex_table, rank_table, summary_table
from wlp.bench.task import Outcome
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
from wlp.errors import InputError
from wlp.formats.decode.source import as_path
from wlp.formats.write.existing import Content
from wlp.formats.write.output import Outputs, make_folder
from wlp.support.wording import printable

EXAMPLES = """\
  wlp bench instances/*.dzn --seeds 1-10 --time-factor 0.1 --out short --jobs 4
  wlp bench instances/*.dzn --seeds 1-10 --out full --scheduler tcp://scheduler:8786
  wlp bench --compare short full --latex table.tex"""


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
    add(
        "--compare",
        nargs="+",
        default=[],
        metavar="DIR",
        help="folders to set side by side and rank",
    )
    add("--latex", metavar="FILE", help="write the table of results there, for booktabs")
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
    by_folder = {folder: read_campaign(folder) for folder in _expanded(arguments.compare)}
    inputs = [*arguments.instances, arguments.options, arguments.params]
    for folder in filter(None, [*by_folder, arguments.out]):
        inputs += [Path(folder, "runs.csv"), Path(folder, "campaign.json")]
    outputs = Outputs(filter(None, inputs), arguments.overwrite)
    if arguments.latex and arguments.out:
        make_folder(as_path(arguments.out))  # the table may be meant to go there
    latex = outputs.claim(arguments.latex, Content.LATEX_TABLE) if arguments.latex else None
    status = 0
    if arguments.out:
        status = 0 if _make_runs(arguments, outputs) else 1
        by_folder[arguments.out] = read_campaign(arguments.out)
    tables = [f"{folder}\n{summary_table(each)}" for folder, each in by_folder.items()]
    if len(campaigns := list(by_folder.values())) > 1:
        tables += [comparison_table(campaigns), rank_table(campaigns)]
        note_differences(campaigns)
    print(*tables, sep="\n\n", file=sys.stderr if latex and latex.is_standard_output else None)
    if latex:
        latex.write(latex_table(campaigns))
    return status


def _expanded(patterns: list[str]) -> list[str]:
    """The shells of Windows leave `*.dzn` to the program."""
    return [
        path
        for pattern in patterns
        for path in (not os.path.lexists(pattern) and sorted(glob.glob(pattern))) or [pattern]  # noqa: PTH207
    ]


def _make_runs(arguments: Namespace, outputs: Outputs) -> bool:
    conditions = checked_conditions(
        arguments.time_factor,
        arguments.min_seconds,
        arguments.threads,
        reading_options(arguments),
        rule_options(arguments),
        given_params(arguments),
        stop_options(arguments),
    )
    instances, seeds = arguments.instances, parse_ranges(arguments.seeds, "--seeds", "seed")
    hidden = arguments.quiet or not on_terminal()
    with progress_bar(len(instances) * len(seeds), not hidden, unit="run") as bar:

        def report(done: int, total: int, outcome: Outcome | None) -> None:
            bar.update(done - bar.n)
            if outcome and (outcome.solution is None or (hidden and not arguments.quiet)):
                row = outcome.row
                news = row["error"] if outcome.solution is None else row["cost"]
                line = f"[{done}/{total}] {row['instance']}, seed {row['seed']}: {news}"
                bar.write(printable(line), sys.stderr)

        where = arguments.jobs, arguments.scheduler
        return make_runs(arguments.out, conditions, instances, seeds, *where, outputs, report)
