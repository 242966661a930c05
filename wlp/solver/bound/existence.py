"""Deciding whether any plan exists, by branching on a problem whose only cost is unserved goods."""

import numpy as np

from wlp.model.solution import Solution
from wlp.solver.bound.exploring import explore
from wlp.solver.bound.part import Part
from wlp.solver.bound.tree import Tree
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.cause import Cause
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import CLOSED, OPEN, Problem

MAX_ARCS = 2_000_000


def decide_existence(problem: Problem, incumbent: Incumbent, meter: Meter) -> Steps[None]:
    """Branch while the incumbent has no plan: find it one, or tell it that there is none."""
    if problem.cost.size > MAX_ARCS or incumbent.solution is not None:
        return
    tree = _tree_of_shortage(problem, meter)
    yield from explore(tree, problem, _Witness(incumbent), lambda: incumbent.solution is not None)
    if incumbent.solution is None and tree.bound > 0:
        incumbent.impossibility = Cause(_cause(problem))


class _Witness(Incumbent):
    """It passes plans on. Bounds here are on unserved goods, and any above 0 rules a node out."""

    def __init__(self, incumbent: Incumbent) -> None:
        super().__init__(incumbent.cost_of, has_whole_costs=False)
        self._incumbent = incumbent

    def offer(self, solution: Solution) -> None:
        self._incumbent.offer(solution)

    @property
    def proving_bound(self) -> float:
        return 0


def _tree_of_shortage(problem: Problem, meter: Meter) -> Tree:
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
    return Tree(part, np.zeros(problem.stores + 1), nothing, nothing, lot, meter)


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
