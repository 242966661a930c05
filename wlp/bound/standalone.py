"""Lower bounds on their own, without a search."""

from wlp.bound.branching import Branching
from wlp.bound.dual import Dual
from wlp.bound.infeasibility import prove_infeasible
from wlp.bound.scales import Scales, nearby_scales
from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.problem import work
from wlp.problem.budget import Budget, Meter, finish
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem

PLANNED_SECONDS = 60  # of which the relaxation takes a small share
BRANCHING_SECONDS = 3


def converged_dual(problem: Problem, best: Incumbent) -> tuple[Dual, Scales]:
    """The relaxation of a feasible problem that is not empty, and its scales."""
    dual = Dual(problem, best, Meter(Budget(PLANNED_SECONDS * work.PER_SECOND)))
    finish(dual.rise())
    guidance = finish(dual.converge())
    finish(dual.polish())
    return dual, finish(nearby_scales(problem, guidance, dual.meter))


def lower_bound(instance: Instance, feasible: Solution | None) -> float | None:
    """What a few seconds of branching prove; None if the instance is plainly infeasible."""
    problem, best = Problem(instance), Incumbent(instance)
    if prove_infeasible(problem):
        return None
    if problem.is_empty:
        best.offer(Solution([]))
        return best.cost
    if feasible is not None:
        best.offer(feasible)
    dual, scales = converged_dual(problem, best)
    proof, last_work = finish(dual.prove()), dual.meter.work + BRANCHING_SECONDS * work.PER_SECOND
    for _ in Branching(dual, proof, scales, best).run() if feasible is not None else ():
        if dual.meter.work > last_work:
            break
    return best.reported_bound
