"""The Lagrangian bound on its own, without a search."""

from dataclasses import replace

import numpy as np

from wlp.instance import Instance
from wlp.search.budget import Budget
from wlp.search.dual import Dual, Proof
from wlp.search.infeasibility import prove_infeasible
from wlp.search.problem import Problem
from wlp.search.settings import WORK_PER_SECOND

PLANNED_SECONDS = 60  # of which the relaxation takes a small share


def lagrangian_proof(instance: Instance, seconds: float = PLANNED_SECONDS) -> Proof | None:
    """A proof with a value for every store; None if the instance is plainly infeasible."""
    problem, values = Problem(instance), np.zeros(instance.num_stores)
    if not problem.stores:
        paid = sum(instance.fixed_cost[sorted(instance.must_open)].tolist())
        return Proof(paid, values, problem.fixed_cost, np.zeros(problem.warehouses), 0.0)
    if prove_infeasible(problem):
        return None
    dual = Dual(problem, Budget(min(seconds, PLANNED_SECONDS) * WORK_PER_SECOND))
    dual.guide()
    dual.polish()
    proof = dual.prove()
    values[problem.store_ids] = proof.values
    return replace(proof, values=values)
