"""Lower bounds on their own, without a search."""

from wlp.instance import Instance
from wlp.search.branching import RegionalBound
from wlp.search.budget import Budget
from wlp.search.candidates import choose_lanes
from wlp.search.dual import Dual
from wlp.search.incumbent import Incumbent
from wlp.search.infeasibility import prove_infeasible
from wlp.search.problem import Problem
from wlp.search.settings import WORK_PER_SECOND
from wlp.search.units import Units
from wlp.solution import Solution

PLANNED_SECONDS = 60  # of which the relaxation takes a small share
BRANCHING_SECONDS = 3


def converged_dual(problem: Problem) -> tuple[Dual, float, float]:
    """The relaxation of a feasible problem with some demand, and its step and lot in money."""
    dual = Dual(problem, Budget(PLANNED_SECONDS * WORK_PER_SECOND))
    guidance = dual.guide()
    dual.polish()
    units = Units(problem, guidance, choose_lanes(problem, guidance, dual.lane_count, dual.budget))
    return dual, units.money_step, units.lot / units.scale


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
