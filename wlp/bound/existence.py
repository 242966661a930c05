"""Deciding whether any plan exists, by branching on a problem whose only cost is unserved goods."""

import numpy as np

from wlp.bound.part import Part
from wlp.bound.tree import Tree
from wlp.problem.budget import Budget
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import CLOSED, OPEN, Problem

MAX_ARCS = 2_000_000


class Existence:
    """Grows until it has a plan for the incumbent, or tells it that there is none."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._tree: Tree | None = None
        self.work = 0

    def advance(self, total_work: float, incumbent: Incumbent) -> None:
        if self._problem.cost.size > MAX_ARCS:
            return
        tree = self._tree = self._tree or self._plant()
        while self.work < total_work and tree.can_grow and tree.fullness < 1 and not tree.plans:
            work = self._budget.work
            tree.branch()
            self.work += self._budget.work - work
        if tree.plans:
            incumbent.offer(self._problem.solution(tree.plans[0]))
        elif tree.bound > 0:
            incumbent.impossibility = _cause(self._problem)

    def _plant(self) -> Tree:
        problem, nothing = self._problem, np.zeros(self._problem.warehouses)
        all_open = np.where(problem.lock == CLOSED, CLOSED, OPEN).astype(np.int8)
        part = Part(
            np.where(np.isfinite(problem.cost), 0.0, np.inf),
            problem.capacity,
            nothing,
            problem.lock if problem.is_limited else all_open,
            np.append(problem.demand, 0),
            np.ones(problem.stores + 1),
            nothing,
            problem.conflicts,
            problem.max_open,
            problem.single_source,
        )
        lot = float(problem.demand.mean())
        tree = Tree(part, np.zeros(problem.stores + 1), nothing, nothing, lot, self._budget)
        tree.cutoff = 0
        return tree


def _cause(problem: Problem) -> str:
    demands = {
        "keeps all incompatible stores apart": problem.conflicts.kinds > 1,
        "gives each store a single one": problem.single_source,
        f"makes do with {problem.instance.rules.max_open} of the warehouses": problem.is_limited,
    }
    kept = " and ".join(text for text, holds in demands.items() if holds) or "meets all demand"
    return f"branching shows that no choice of suppliers {kept}"
