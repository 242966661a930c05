"""Lower bounds on their own, without a search."""

from wlp.bound.branching import RegionalBound
from wlp.bound.dual import Dual
from wlp.bound.infeasibility import prove_infeasible
from wlp.bound.scales import measure_scales
from wlp.instance import Instance
from wlp.run.budget import WORK_PER_SECOND, Budget
from wlp.run.incumbent import Incumbent
from wlp.run.problem import Problem
from wlp.solution import Solution

PLANNED_SECONDS = 60  # of which the relaxation takes a small share
BRANCHING_SECONDS = 3


def converged_dual(problem: Problem) -> tuple[Dual, float, float]:
    """The relaxation of a feasible problem with some demand, and its step and lot in money."""
    dual = Dual(problem, Budget(PLANNED_SECONDS * WORK_PER_SECOND))
    guidance = dual.guide()
    dual.polish()
    lanes = dual.lanes.for_search(guidance, dual.lanes.count)
    return dual, *measure_scales(problem, guidance, lanes)


def lower_bound(instance: Instance, feasible: Solution | None) -> float | None:
    """What a few seconds of branching prove; None if the instance is plainly infeasible."""
    problem, best = Problem(instance), Incumbent(instance)
    if not problem.stores:
        best.offer(Solution([]))
        return best.cost
    if prove_infeasible(problem):
        return None
    if feasible is not None:
        best.offer(feasible)
    dual, step, lot = converged_dual(problem)
    branching = RegionalBound(dual, dual.prove(), step)
    work = branching.work + BRANCHING_SECONDS * WORK_PER_SECOND
    branching.advance(work, lot, best.proving_bound)
    best.raise_bound(branching.bound)
    return min(best.lower_bound, best.cost)
