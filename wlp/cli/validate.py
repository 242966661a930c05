"""Cost a solution line by line and list its violations. Exits with 1 if there are any."""

from argparse import ArgumentParser, Namespace

from wlp.cli.options import add_instance, load_instance, load_solution
from wlp.model.validation import itemise, validate
from wlp.support.wording import printable

EXAMPLES = "  wlp validate inst.dzn out.txt\n  wlp validate tables/ plan.csv --open Northgate"


def configure(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a plan in any format")


def run(arguments: Namespace) -> int:
    instance = load_instance(arguments)
    solution = load_solution(arguments, instance, arguments.solution)
    verdict = validate(instance, solution)
    print(*map(printable, itemise(instance, solution, verdict)), sep="\n")
    return 0 if verdict.feasible else 1
