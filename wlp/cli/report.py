"""Explain a solution on one self-contained HTML page. Needs the 'plot' extra."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from wlp.cli.options import (
    add_instance,
    add_page_options,
    instance_files,
    load_instance,
    load_solution,
)
from wlp.errors import InputError
from wlp.formats.output import Output
from wlp.formats.trace import Trace
from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.report.page import write_report

EXAMPLES = """\
  wlp report inst.dzn out.txt report.html
  wlp report tables/ plan.csv report.html --baseline current.csv --currency EUR"""


def configure(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a plan in any format")
    parser.add_argument("report", metavar="REPORT", help="the HTML file to write")
    parser.add_argument("--baseline", metavar="CURRENT", help="the plan in use: show what changes")
    parser.add_argument("--trace", metavar="FILE", help="from wlp solve --trace: plot convergence")
    add_page_options(parser)


def run(arguments: Namespace) -> int:
    inputs = arguments.solution, arguments.trace, arguments.baseline
    Output(arguments.report, [*instance_files(arguments), *inputs])
    trace = None if arguments.trace is None else Trace.read(arguments.trace)
    instance = load_instance(arguments)
    title = arguments.title or Path(arguments.instance).resolve().name
    solution, baseline = load_solution(arguments, instance, arguments.solution), None
    if arguments.baseline is not None:
        baseline = _baseline(arguments, instance)
    verdict = write_report(
        instance,
        solution,
        arguments.report,
        trace=trace,
        title=title,
        baseline=baseline,
        currency=arguments.currency,
    )
    return 0 if verdict.feasible else 1


def _baseline(arguments: Namespace, instance: Instance) -> Solution:
    """The plan in use may still name sites that have left the tables."""
    try:
        return load_solution(arguments, instance, arguments.baseline, arguments.ignore_unknown)
    except InputError as error:
        if arguments.ignore_unknown or "expected the name of" not in str(error):
            raise
        raise InputError(f"{error}; --ignore-unknown leaves out the sites that have left") from None
