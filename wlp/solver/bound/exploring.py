"""Branch and bound on one tree over the whole problem."""

import math
from collections.abc import Callable, Iterable

from wlp.solver.bound.dual import Dual
from wlp.solver.bound.relaxation import Proof
from wlp.solver.bound.tree import Tree
from wlp.solver.problem.budget import Steps
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import Problem


def root_tree(dual: Dual, proof: Proof, lot: float) -> Tree:
    relaxation = dual.relaxation
    openness = relaxation.volume.openness.copy()
    overhead = relaxation.overhead()
    return Tree(relaxation.part, proof.multipliers, overhead, openness, lot, dual.meter)


def explore(
    tree: Tree,
    problem: Problem,
    incumbent: Incumbent,
    until: Callable[[], bool] = lambda: False,
    heuristic: Callable[[], Iterable[int | None]] = tuple,
) -> Steps[None]:
    """Branch while that is of use and fits in memory. Plans and bounds go to the incumbent.

    The `heuristic` is a job that may offer plans of its own before each branching.
    """
    tree.cutoff = incumbent.proving_bound
    while tree.can_grow and tree.fullness < 1 and not until():
        yield from heuristic()
        tree.cutoff = incumbent.proving_bound
        yield from tree.branch()
        while tree.plans:
            if problem.cost_of(plan := tree.plans.pop()) < math.inf:
                incumbent.offer(problem.solution(plan))
        if (bound := min(tree.bound, incumbent.cost)) < math.inf:
            incumbent.raise_bound(bound)
        tree.cutoff = incumbent.proving_bound
