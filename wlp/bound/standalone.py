"""Lower bounds on their own, without a search."""

from wlp.bound.branching import Branching
from wlp.bound.dual import Dual
from wlp.bound.infeasibility import prove_infeasible
from wlp.bound.scales import Scales, measure_scales
from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.problem import work
from wlp.problem.budget import Budget
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem

PLANNED_SECONDS = 60  # of which the relaxation takes a small share
BRANCHING_SECONDS = 3
SCALE_CANDIDATES = 31  # per store


def converged_dual(problem: Problem) -> tuple[Dual, Scales]:
    """The relaxation of a feasible problem with some demand, and its scales."""
    dual = Dual(problem, Budget(PLANNED_SECONDS * work.PER_SECOND))
    dual.start()
    dual.rise()
    guidance = dual.converge()
    dual.polish()
    candidates = problem.cheapest_warehouses(guidance.surcharge, SCALE_CANDIDATES, dual.budget.tick)
    return dual, measure_scales(problem, guidance, candidates)


def lower_bound(instance: Instance, feasible: Solution | None) -> float | None:
    """What a few seconds of branching prove; None if the instance is plainly infeasible."""
    problem, best = Problem(instance), Incumbent(instance)
    if prove_infeasible(problem):
        return None
    if not problem.stores:
        best.offer(Solution([]))
        return best.cost
    if feasible is not None:
        best.offer(feasible)
    dual, scales = converged_dual(problem)
    proof = dual.prove()
    best.raise_bound(proof.bound)
    if feasible is not None:
        branching = Branching(dual, proof, scales)
        branching.advance(branching.work + BRANCHING_SECONDS * work.PER_SECOND, best)
    return best.reported_bound
