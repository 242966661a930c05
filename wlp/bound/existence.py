"""Deciding whether any plan exists, by branching on a problem whose only cost is unserved goods."""

import numpy as np

from wlp.bound.part import Part
from wlp.bound.tree import Tree
from wlp.problem.budget import Meter, Steps
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import CLOSED, OPEN, Problem

MAX_ARCS = 2_000_000


def decide_existence(problem: Problem, incumbent: Incumbent, meter: Meter) -> Steps[None]:
    """Branch while the incumbent has no plan: find it one, or tell it that there is none."""
    if problem.cost.size > MAX_ARCS or incumbent.solution is not None:
        return
    tree = _plant(problem, meter)
    while incumbent.solution is None and tree.can_grow and tree.fullness < 1:
        yield from tree.branch()
        while tree.plans:
            if problem.cost_of(plan := tree.plans.pop()) < np.inf:
                incumbent.offer(problem.solution(plan))
    if incumbent.solution is None and tree.bound > 0:
        incumbent.impossibility = _cause(problem)


def _plant(problem: Problem, meter: Meter) -> Tree:
    nothing, is_required = np.zeros(problem.warehouses), np.isinf(problem.penalty)
    all_open = np.where(problem.lock == CLOSED, CLOSED, OPEN).astype(np.int8)
    part = Part(
        np.where(np.isfinite(problem.cost) & is_required[:, None], 0.0, np.inf),
        problem.capacity,
        nothing,
        problem.lock if problem.limits.is_capped else all_open,
        np.append(problem.demand, 0),
        np.append(is_required, 1.0),
        nothing,
        problem.conflicts,
        problem.limits,
        problem.single_source,
    )
    lot = float(problem.demand.mean())
    tree = Tree(part, np.zeros(problem.stores + 1), nothing, nothing, lot, meter)
    tree.cutoff = 0
    return tree


def _cause(problem: Problem) -> str:
    limited = f"makes do with {problem.most_open} of the warehouses"
    limited = "keeps the limits on open warehouses" if len(problem.limits.most) > 1 else limited
    demands = {
        "keeps all incompatible stores apart": problem.conflicts.kinds > 1,
        "gives each store a single one": problem.single_source,
        limited: problem.limits.is_capped,
    }
    kept = " and ".join(text for text, holds in demands.items() if holds) or "meets all demand"
    return f"branching shows that no choice of suppliers {kept}"
