"""Raising the lower bound by branching, in each region by itself."""

import math

from wlp.bound.dual import Dual
from wlp.bound.regions import region_count, split_bound
from wlp.bound.relaxation import ROUNDING, Proof
from wlp.bound.scales import Scales
from wlp.bound.tree import Tree
from wlp.run.incumbent import Incumbent

SET_UP_WORK = 2.5  # per lane
TRIAL_BRANCHINGS = 8
TRIAL_SHARE = 0.1  # of the work that is left, at most
OPTIMISM = 1.5


def whole_tree(dual: Dual, proof: Proof, lot: float) -> Tree:
    relaxation = dual.relaxation
    openness = relaxation.volume.openness.copy()
    return Tree(relaxation.part, proof.values, relaxation.surcharge(), openness, lot, dual.budget)


class Branching:
    """The trees of all regions, grown in turn. With few open warehouses there is only one."""

    def __init__(self, dual: Dual, proof: Proof, scales: Scales) -> None:
        self._dual, self._proof, self._scales = dual, proof, scales
        self._trees: list[Tree] | None = None
        self._constant = 0.0  # beside the trees' bounds
        self._turn = 0
        self.work = SET_UP_WORK * dual.problem.cost.size * (region_count(dual) > 1)  # so far
        self.is_whole = region_count(dual) == 1

    def is_promising(self, incumbent: Incumbent, work_left: float) -> bool:
        """Whether the bound, rising as it has with each doubling of work, may meet the cost."""
        if not self.is_whole:
            return False
        if self._turn < TRIAL_BRANCHINGS:
            return self.work < TRIAL_SHARE * work_left
        doublings = math.log2(max(self.work, work_left) / self.work)
        rise = (incumbent.lower_bound - self._proof.bound) / math.log2(self._turn)
        return incumbent.lower_bound + OPTIMISM * rise * doublings >= incumbent.cost

    def advance(self, total_work: float, incumbent: Incumbent) -> None:
        """Branch until the work so far reaches `total_work`, or nothing is left to do."""
        while self.work < total_work and self.grow(incumbent):
            pass

    def grow(self, incumbent: Incumbent) -> bool:
        """Branch once, if that is of use and fits in memory. Its news go to the incumbent."""
        trees = self._plant() if self._trees is None else self._trees
        if self.is_whole:
            trees[0].cutoff = incumbent.proving_bound
        growing = [tree for tree in trees if tree.can_grow]
        grows = bool(growing) and sum(tree.fullness for tree in trees) < 1
        if grows:
            tree, work = growing[self._turn % len(growing)], self._dual.budget.work
            tree.branch()
            self._turn += 1
            self.work += self._dual.budget.work - work
            while tree.plans:
                incumbent.offer(self._dual.problem.solution(tree.plans.pop()))
        if trees:
            terms = [self._constant, *(tree.bound for tree in trees)]
            margin = 0 if self.is_whole else ROUNDING * math.fsum(map(abs, terms))
            incumbent.raise_bound(min(math.fsum(terms) - margin, incumbent.cost))
        return grows and not incumbent.is_optimal

    def _plant(self) -> list[Tree]:
        dual, lot = self._dual, self._scales.lot
        if self.is_whole:
            self._trees = [whole_tree(dual, self._proof, lot)]
            return self._trees
        self._constant, regions = split_bound(dual, self._proof, self._scales.step)
        surcharge, openness = dual.relaxation.surcharge(), dual.relaxation.volume.openness
        self._trees = [
            Tree(part, values, surcharge[warehouses], openness[warehouses], lot, dual.budget)
            for part, warehouses, values in regions
        ]
        return self._trees
