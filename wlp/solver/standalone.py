"""A lower bound for a plan that comes without one."""

import time

from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.solver.bound.branching import Branching
from wlp.solver.bound.infeasibility import prove_infeasible
from wlp.solver.bound.root import converged_dual
from wlp.solver.compile import compile_problem
from wlp.solver.problem import work
from wlp.solver.problem.incumbent import incumbent_of
from wlp.solver.run import Run

BRANCHING_SECONDS = 3
PRICING_SECONDS = 10  # for a whole run, where rows are priced


def lower_bound(instance: Instance, feasible: Solution | None) -> float | None:
    """What a few seconds of branching prove; None if the instance is plainly infeasible."""
    if (problem := compile_problem(instance)).has_priced_rows:
        return (
            Run(instance, PRICING_SECONDS, initial=feasible, prices_promise=False)
            .execute(time.monotonic())
            .lower_bound
        )
    best = incumbent_of(problem)
    if prove_infeasible(problem):
        return None
    if problem.is_empty:
        return best.cost_of(Solution([]))
    if feasible is not None:
        best.offer(feasible)
    dual, proof, scales = converged_dual(problem, best)
    if feasible is not None:
        last_work = dual.meter.work + BRANCHING_SECONDS * work.PER_SECOND
        for _ in Branching(dual, proof, scales, best).run():
            if dual.meter.work > last_work:
                break
    return best.reported_bound
