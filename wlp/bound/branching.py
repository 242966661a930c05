"""Raising the lower bound by branching, in each region by itself."""

import math
from collections import defaultdict

import numpy as np

from wlp.bound.dual import Dual
from wlp.bound.regions import region_count, split_bound
from wlp.bound.relaxation import ROUNDING, Proof
from wlp.bound.scales import Scales
from wlp.bound.tree import NODE_STEPS, Tree
from wlp.problem.incumbent import Incumbent
from wlp.problem.work import ARC_SPLIT
from wlp.support.arrays import Array

TRIAL_BRANCHINGS = 8  # before the rise of the bound is judged
TRIAL_SHARE = 0.1  # of the work that is left, at most
OPTIMISM = 1.5  # on that rise
MIN_DOUBLINGS = 7  # of the turns, before regions may be spent
SPENT = 0.5  # of the best doubling's gain
ROOM = 5  # the run's work that must be left, relative to that of branching so far
MERGING = 0.75  # on the number of regions
HOPE = 0.03  # lots: lets a tree that has stalled try again


def whole_tree(dual: Dual, proof: Proof, lot: float) -> Tree:
    relaxation = dual.relaxation
    openness = relaxation.volume.openness.copy()
    return Tree(
        relaxation.part, proof.multipliers, relaxation.surcharge(), openness, lot, dual.budget
    )


class Branching:
    """The trees of all regions, each as it pays. With few open warehouses there is only one.

    Small regions gain quickly but soon have no more to give. Larger ones then take their place.
    """

    def __init__(self, dual: Dual, proof: Proof, scales: Scales) -> None:
        self._dual, self._proof, self._scales = dual, proof, scales
        self._start(region_count(dual))
        # So far. A step cannot be broken off, so the first is paid for in advance.
        self.work = ARC_SPLIT * dual.problem.cost.size * (not self.is_whole)
        self.work += 2 * NODE_STEPS * dual.relaxation.pass_work / self._regions

    def _start(self, regions: int) -> None:
        self._regions, self.is_whole = regions, regions == 1
        self._trees: list[Tree] | None = None
        self._constant = 0.0  # beside the trees' bounds
        self._turn = 0
        self._history: defaultdict[Tree, list[float]] = defaultdict(list)  # bounds, by branching
        self._milestones: list[float] = []  # the whole bound, at each doubling of the turns

    @property
    def favourite(self) -> Array | None:
        """The openness in the node of least bound, if there is only one tree."""
        trees = self._trees if self.is_whole else None
        return trees[0].nodes[0].openness if trees and trees[0].can_grow else None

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
            tree, work = max(growing, key=self._pace), self._dual.budget.work
            self._history[tree].append(tree.bound)
            tree.branch()
            self._turn += 1
            self.work += self._dual.budget.work - work
            while tree.plans:
                incumbent.offer(self._dual.problem.solution(tree.plans.pop()))
        if trees:
            terms = [self._constant, *(tree.bound for tree in trees)]
            margin = 0 if self.is_whole else ROUNDING * math.fsum(map(abs, terms))
            incumbent.raise_bound(min(math.fsum(terms) - margin, incumbent.cost))
            if not self.is_whole and (not grows or self._is_spent(math.fsum(terms))):
                self._start(max(1, int(self._regions * MERGING)))
                return not incumbent.is_optimal
        return grows and not incumbent.is_optimal

    def _is_spent(self, bound: float) -> bool:
        """Whether a doubling of the work has come to gain little, with time for larger regions."""
        if self._turn < self._regions << len(self._milestones):
            return False
        self._milestones.append(bound)
        gains, budget = np.diff(self._milestones), self._dual.budget
        if len(gains) < MIN_DOUBLINGS or budget.planned_work - budget.work < ROOM * self.work:
            return False
        return bool(gains[-1] <= SPENT * gains.max())

    def _pace(self, tree: Tree) -> float:
        """The gain per branching over the later half of the tree's life."""
        bounds = self._history[tree]
        if not bounds:
            return math.inf
        return (tree.bound - bounds[len(bounds) // 2] + HOPE * self._scales.lot) / len(bounds)

    def _plant(self) -> list[Tree]:
        dual, lot = self._dual, self._scales.lot
        if self.is_whole:
            self._trees = [whole_tree(dual, self._proof, lot)]
            return self._trees
        self._constant, regions = split_bound(dual, self._proof, self._scales.regret, self._regions)
        surcharge, openness = dual.relaxation.surcharge(), dual.relaxation.volume.openness
        self._trees = [
            Tree(part, multipliers, surcharge[warehouses], openness[warehouses], lot, dual.budget)
            for part, warehouses, multipliers in regions
        ]
        return self._trees
