"""Cost a plan line by line and list its violations. Exits with 1 if there are any."""

import json
from argparse import ArgumentParser, Namespace

from wlp.cli.options import add_instance, load_instance, load_noted_solution
from wlp.cli.summary import open_names
from wlp.model.evaluation import Evaluation
from wlp.support.wording import printable

EXAMPLES = "  wlp validate inst.dzn out.txt\n  wlp validate tables/ plan.csv --open Northgate"


def configure(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("solution", metavar="PLAN", help="a plan in any format")
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON instead")
    parser.add_argument("--quiet", "-q", action="store_true", help="let the exit status tell")


def run(arguments: Namespace) -> int:
    instance = load_instance(arguments)
    solution = load_noted_solution(arguments, instance)
    verdict = (plan := Evaluation(instance, solution)).verdict
    if arguments.json:
        keys: dict[str, object] = {"feasible": verdict.feasible, "violations": verdict.violations}
        keys |= {"penalty_cost": verdict.penalty_cost, "unmet_demand": verdict.unmet_demand}
        keys |= plan.figures
        print(
            json.dumps(
                keys | {"open_warehouses": open_names(instance, verdict), "notes": arguments.notes}
            )
        )
    elif not arguments.quiet:
        print(*map(printable, plan.itemised()), sep="\n")
    return 0 if verdict.feasible else 1
