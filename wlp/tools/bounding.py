"""Lower bounds on their own, without a search."""

from dataclasses import replace

import numpy as np

from wlp.instance import Instance
from wlp.search.branching import RegionalBound
from wlp.search.budget import Budget
from wlp.search.candidates import choose_lanes
from wlp.search.dual import Dual, Proof
from wlp.search.incumbent import Incumbent
from wlp.search.infeasibility import prove_infeasible
from wlp.search.problem import Problem
from wlp.search.settings import WORK_PER_SECOND
from wlp.search.units import Units
from wlp.solution import Solution

PLANNED_SECONDS = 60  # of which the relaxation takes a small share
BRANCHING_SECONDS = 3


def lagrangian_proof(instance: Instance, seconds: float = PLANNED_SECONDS) -> Proof:
    """A proof with a value for every store, for a feasible instance with some demand."""
    problem, values = Problem(instance), np.zeros(instance.num_stores)
    dual = Dual(problem, Budget(min(seconds, PLANNED_SECONDS) * WORK_PER_SECOND))
    dual.guide()
    dual.polish()
    proof = dual.prove()
    values[problem.store_ids] = proof.values
    return replace(proof, values=values)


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
    dual = Dual(problem, Budget(PLANNED_SECONDS * WORK_PER_SECOND))
    guidance = dual.guide()
    dual.polish()
    units = Units(problem, guidance, choose_lanes(problem, guidance, dual.lane_count, dual.budget))
    branching = RegionalBound(dual, dual.prove(), units.money_step)
    work = branching.work + BRANCHING_SECONDS * WORK_PER_SECOND
    branching.advance(work, units.lot / units.scale, best.proving_bound)
    best.raise_bound(branching.bound)
    return min(best.lower_bound, best.cost)
