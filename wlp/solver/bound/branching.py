"""Raising the lower bound by branching, in each district by itself."""

import math

import numpy as np

from wlp.solver.bound.districts import district_count, split_bound
from wlp.solver.bound.dual import Dual
from wlp.solver.bound.exploring import explore, root_tree
from wlp.solver.bound.relaxation import ROUNDING, Proof
from wlp.solver.bound.scales import Scales
from wlp.solver.bound.tree import Tree
from wlp.solver.problem.budget import Steps
from wlp.solver.problem.incumbent import Incumbent
from wlp.support.arrays import Array

TRIAL_SHARE = 0.04  # of the work that is left, before the rise of the bound is judged
NARROW_GAP = 0.0015  # of the cost: where nothing binds, branching mostly closes that
OPTIMISM = 2  # on that rise
MIN_DOUBLINGS = 7  # of the turns, before districts may be spent
SPENT = 0.5  # of the best doubling's gain
ROOM = 5  # the run's work that must be left, relative to that of branching so far
MERGING = 0.75  # on the number of districts
RETRY_GAIN = 0.03  # lots, credited to each tree so that one which has stalled gets another turn


class Branching:
    """The trees of all districts, each as it pays. With few open warehouses there is only one.

    Small districts gain quickly but soon have no more to give. Larger ones then take their place.
    """

    def __init__(self, dual: Dual, proof: Proof, scales: Scales, incumbent: Incumbent) -> None:
        self._dual, self._proof, self._scales, self._incumbent = dual, proof, scales, incumbent
        self._meter, self._first_work = dual.meter, dual.meter.work
        self._trees: list[tuple[Tree, Array | slice]] = []  # that grow now, and their warehouses

    def openness(self) -> Array:
        """Of the warehouses, at the nodes of least bound."""
        openness: Array = self._dual.relaxation.volume.openness.copy()
        for tree, warehouses in self._trees:
            for node in sorted(tree.nodes[:1] + tree.leaves)[:1]:
                openness[warehouses] = node.openness
        return openness

    def run(self) -> Steps[None]:
        """Branch for as long as that is of use and fits in memory."""
        count = district_count(self._dual)
        while count > 1:
            yield from self._grow_districts(count)
            count = int(count * MERGING)
        tree = root_tree(self._dual, self._proof, self._scales.lot)
        self._trees = [(tree, slice(None))]
        yield from explore(tree, self._dual.problem, self._incumbent)

    def is_promising(self) -> bool:
        """Whether the bound, rising as it has with each doubling of work, may meet the cost."""
        incumbent, (work, work_left) = self._incumbent, self._work_done_and_left()
        is_narrow = incumbent.lower_bound > (1 - NARROW_GAP) * incumbent.cost
        if is_narrow and not self._dual.problem.can_bind:
            return True
        if work <= TRIAL_SHARE * work_left:
            return len(self._trees) == 1
        branchings = sum(tree.branchings for tree, _ in self._trees) / max(1, len(self._trees))
        rise = (incumbent.lower_bound - self._proof.bound) / math.log2(2 + branchings)
        doublings = math.log2(max(1, work_left / max(1, work)))
        return incumbent.lower_bound + OPTIMISM * rise * doublings >= incumbent.cost

    def _grow_districts(self, count: int) -> Steps[None]:
        dual, incumbent, (regret, lot) = self._dual, self._incumbent, self._scales
        constant, districts = yield from split_bound(dual, self._proof, regret, count)
        overhead, openness = dual.relaxation.overhead(), dual.relaxation.volume.openness
        history: dict[Tree, list[float]] = {}  # each tree's bounds, by branching
        self._trees = []
        for part, warehouses, multipliers in districts:
            tree = Tree(
                part, multipliers, overhead[warehouses], openness[warehouses], lot, dual.meter
            )
            yield from tree.branch()
            history[tree] = []
            self._trees.append((tree, warehouses))
        milestones: list[float] = []  # the whole bound, at each doubling of the branchings
        while (growing := [tree for tree in history if tree.can_grow]) and (
            sum(tree.fullness for tree in history) < 1 and not self._is_spent(milestones)
        ):
            tree = max(
                growing, key=lambda each: _pace(history[each], each.bound + RETRY_GAIN * lot)
            )
            history[tree].append(tree.bound)
            yield from tree.branch()
            tree.plans.clear()  # those of one district are no plans for the whole
            terms = [constant, *(tree.bound for tree in history)]
            bound = math.fsum(terms) - ROUNDING * math.fsum(map(abs, terms))
            incumbent.raise_bound(min(bound, incumbent.cost))
            if sum(map(len, history.values())) >= count << len(milestones):
                milestones.append(bound)

    def _is_spent(self, milestones: list[float]) -> bool:
        """Whether doubling the work has come to gain little, with time for larger districts."""
        gains, (work, work_left) = np.diff(milestones), self._work_done_and_left()
        if len(gains) < MIN_DOUBLINGS or work_left < ROOM * work:
            return False
        return bool(gains[-1] <= SPENT * gains.max())

    def _work_done_and_left(self) -> tuple[float, float]:
        budget = self._meter.budget
        return self._meter.work - self._first_work, budget.planned_work - budget.work


def _pace(bounds: list[float], credited: float) -> float:
    """The gain per branching over the later half of a tree's life."""
    return (credited - bounds[len(bounds) // 2]) / len(bounds) if bounds else math.inf
