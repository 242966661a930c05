"""Ask HiGHS whether a plan is optimal. Needs the 'exact' extra."""

import json
from argparse import ArgumentParser, Namespace

from wlp.cli.options import (
    add_instance,
    add_overwrite,
    load_instance,
    load_noted_solution,
    outputs_of,
)
from wlp.formats.plans.files import solution_format, solution_text
from wlp.formats.write.existing import Content
from wlp.mip.proof import NO_TIME, PROVEN, TIME_LIMIT, prove
from wlp.model.validation import validate
from wlp.solver.run import checked
from wlp.support.arguments import real_number
from wlp.support.numerals import show_money
from wlp.support.wording import printable

EXAMPLES = "  wlp prove inst.dzn out.txt\n  wlp prove inst.dzn out.txt --time-limit 60 --json"


def configure(parser: ArgumentParser) -> None:
    add_instance(parser)
    add = parser.add_argument
    add("solution", metavar="PLAN", help="a feasible plan")
    add("--time-limit", type=float, default=TIME_LIMIT, metavar="SECONDS", help="(%(default)g)")
    add("--output", metavar="FILE", help="where to write a better plan (else it is printed)")
    add("--json", action="store_true", help="print the verdict as JSON")
    add_overwrite(parser)


def run(arguments: Namespace) -> int:
    output = None
    if arguments.output is not None:
        output = outputs_of(arguments).claim(arguments.output, Content.PLAN)
    instance = load_instance(arguments)
    solution = load_noted_solution(arguments, instance)
    real_number(arguments.time_limit, "--time-limit")
    format = None if arguments.output is None else solution_format(instance, arguments.output, None)
    if violations := validate(instance, solution).violations:
        print(f"The solution is not feasible. {printable(violations[0])}")
        return 1
    result = prove(instance, solution, arguments.time_limit)
    better = None
    if result.status == "improved":
        better = b"".join(solution_text(instance, result.solution, "list")).decode()
        if output and format:
            checked(instance, result.solution)
            output.write_last(lambda: solution_text(instance, result.solution, format))
    if arguments.json:
        keys = ("status", "given_cost", "cost", "lower_bound", "gap", "seconds", "message")
        print(
            json.dumps(
                {key: getattr(result, key) for key in keys}
                | {"better_solution": better, "notes": arguments.notes}
            )
        )
        return 0
    cost, given = show_money(result.cost), show_money(result.given_cost)
    when = " in the time" if result.message == NO_TIME else ""
    verdicts = {
        "optimal": f"Optimal: no solution costs less than {cost}",
        "improved": f"Better solution found: {cost} instead of {given}",
        "unproven": f"Not proven{when}: nothing cheaper than {cost} was found",
    }
    print(verdicts[result.status])
    bound = cost if result.message == PROVEN else show_money(result.lower_bound)
    print(f"Lower bound: {bound} (gap {result.gap:.3%})")
    if result.message not in (PROVEN, NO_TIME):
        print(f"No proof: {result.message}")
    if better and arguments.output is None:
        print(better)
    return 0
