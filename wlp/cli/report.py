"""Show a plan on one self-contained HTML page. Needs the 'plot' extra."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from wlp.cli.options import (
    add_instance,
    add_overwrite,
    add_page_options,
    load_instance,
    load_solution,
    outputs_of,
)
from wlp.formats.plans.frames import PlanLike
from wlp.formats.trace import Trace
from wlp.formats.write.existing import Content
from wlp.formats.write.output import Outputs
from wlp.model.instance import Instance
from wlp.report.page import write_report
from wlp.report.rendering import Renderer
from wlp.support.arguments import real_number

EXAMPLES = """\
  wlp report inst.dzn out.txt report.html
  wlp report tables/ plan.csv report.html --baseline current.csv --currency EUR"""


def configure(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("solution", metavar="PLAN", help="a plan in any format")
    parser.add_argument("report", metavar="REPORT", help="the HTML file to write")
    parser.add_argument("--trace", metavar="FILE", help="from wlp solve --trace: plot convergence")
    add_overwrite(parser)
    add_page_options(parser, explains=True)


def run(arguments: Namespace) -> int:
    check_page(arguments, outputs_of(arguments, arguments.trace))
    trace = None if arguments.trace is None else Trace.read(arguments.trace)
    instance = load_instance(arguments)
    solution = load_solution(arguments, instance, arguments.solution)
    return 0 if write_page(arguments, instance, solution, trace) else 1


def check_page(arguments: Namespace, outputs: Outputs) -> None:
    """Refuse what would keep it from being written, before any long work."""
    outputs.claim(arguments.report, Content.PAGE)
    Renderer("wlp report", "", arguments.currency)
    real_number(arguments.explain_seconds, "--explain-seconds", allow_zero=True)


def write_page(
    arguments: Namespace,
    instance: Instance,
    plan: PlanLike,
    trace: Trace | None,
    lower_bound: float | None = None,
    reassigned: PlanLike | None = None,
) -> bool:
    """Returns whether the plan is feasible."""
    return write_report(
        instance,
        plan,
        arguments.report,
        trace=trace,
        title=arguments.title or Path(arguments.instance).resolve().name,
        baseline=arguments.baseline_plan if arguments.baseline else None,
        currency=arguments.currency,
        explanation=arguments.explain_seconds,
        lower_bound=lower_bound,
        reassigned=reassigned,
    ).feasible
