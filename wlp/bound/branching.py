"""Raising the lower bound by branching on warehouses, in each region by itself."""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from wlp.bound.dual import Dual
from wlp.bound.proving import ROUNDING, Proof, proof_branches
from wlp.bound.regions import REACH_STEPS, Region, split_bound
from wlp.checks import Array
from wlp.run.problem import CLOSED, FREE, OPEN
from wlpcore.knapsack import Knapsack
from wlpcore.lagrangian import Relaxation, most_profit
from wlpcore.lanes import cheapest_lanes

NODE_STEPS = 220
PATIENCE = 5
LEAST_WEIGHT = 0.03
FIRST_STEP = 0.3  # lots that a node's first step hopes to gain
UNDECIDED = 0.03  # how far from 0 and 1 an openness must be to branch on it
RETRIES = 3  # further ascents for a node with nothing to branch on
STORED_VALUES = 8_000_000  # over all open nodes
SET_UP_WORK = 2.5  # per lane


@dataclass(order=True)
class Node:
    bound: float  # proven over all lanes
    lock: Array = field(compare=False)
    proof: Proof = field(compare=False)  # its own, which may be weaker than its parent's
    openness: Array = field(compare=False)
    retries: int = field(default=0, compare=False)


class Tree:
    """Best-first branch and bound on one region's least net cost."""

    def __init__(self, dual: Dual, region: Region, prizes: Array, step: float) -> None:
        problem, warehouses = dual.problem, region.warehouses
        self._budget, self._floor, self._step = dual.budget, region.floor, step
        self._cost = problem.cost[np.ix_(region.stores, warehouses)]
        self._prizes, self._demand = prizes[region.stores], problem.demand[region.stores]
        self._capacity, self._fixed_cost = (
            problem.capacity[warehouses],
            dual.rebate.fixed_cost[warehouses],
        )
        self._branches = proof_branches(len(region.stores), problem) // 10
        conflicts = problem.conflicts.among(region.stores.astype(np.int32))
        self._knapsack = Knapsack(self._demand, conflicts)
        lock = problem.lock[warehouses]
        self._relaxation = Relaxation(
            self._capacity, self._fixed_cost, lock, region.values, self._prizes, self._knapsack
        )
        surcharge = np.where(self._capacity > 0, dual.surcharge()[warehouses], np.inf)
        lanes = cheapest_lanes(self._cost, surcharge, min(len(warehouses), dual.lanes.count))
        costs = np.take_along_axis(self._cost, lanes, axis=1)
        lanes[costs + self._floor[lanes] >= self._prizes[:, None]] = -1
        self._relaxation.use_lanes(lanes, costs)
        self._gains = np.ones((len(warehouses), 2))  # per unit of openness, closing and opening
        self._trials = np.zeros(len(warehouses))
        openness = dual.relaxation.openness[warehouses]
        proof = self._prove(lock)
        self.nodes = [Node(proof.bound, lock, proof, openness)]
        self.exhausted = False
        self._budget.tick(self._cost.size + len(region.stores) ** 2 // 16)

    def branch(self, lot: float) -> None:
        """Replace the node of least bound by its children."""
        parent = self.nodes[0]
        shift = np.column_stack([parent.openness, 1 - parent.openness])
        undecided = (shift.min(axis=1) > UNDECIDED) & (parent.lock == FREE)
        if not undecided.any():
            child = self._ascend(parent, parent.lock, lot / 4**parent.retries)
            child.retries = parent.retries + 1
            self.exhausted = child.retries > RETRIES
            heapq.heapreplace(self.nodes, child)
            return
        tried = self._trials > 0
        gains = np.where(
            tried[:, None], self._gains, self._gains[tried].mean() if tried.any() else 1
        )
        promise = (gains * shift + 1e-3 * lot).prod(axis=1) * self._capacity
        warehouse = np.where(undecided, promise, -1).argmax()
        children = []
        for decision in (CLOSED, OPEN):
            lock = parent.lock.copy()
            lock[warehouse] = decision
            children.append(self._ascend(parent, lock, lot))
        self._trials[warehouse] += 1
        gained = [child.bound - parent.bound for child in children] / shift[warehouse]
        self._gains[warehouse] += (gained - self._gains[warehouse]) / self._trials[warehouse]
        heapq.heapreplace(self.nodes, children[0])
        heapq.heappush(self.nodes, children[1])

    def set_aside(self) -> Node:
        """Take out the node of least bound, so that the others can be branched on."""
        self.exhausted = False
        return heapq.heappop(self.nodes)

    def _ascend(self, parent: Node, lock: Array, lot: float) -> Node:
        relaxation = self._relaxation
        relaxation.restart(parent.proof.values, lock)
        relaxation.scale = max(abs(relaxation.estimate), lot)
        relaxation.step_size = FIRST_STEP * lot / relaxation.scale
        for number in range(NODE_STEPS):
            work = relaxation.work
            relaxation.step(max(LEAST_WEIGHT, 1 / (number + 10)), PATIENCE)
            self._budget.tick((relaxation.work - work) // 5 + 60)
        relaxation.refresh()
        proof = self._prove(lock)
        return Node(max(parent.bound, proof.bound), lock, proof, relaxation.openness.copy())

    def _prove(self, lock: Array) -> Proof:
        values = np.minimum(self._relaxation.values, self._prizes)
        floor = np.maximum(self._floor, self._relaxation.price - REACH_STEPS * self._step)
        profit = most_profit(
            self._cost, values, self._capacity, floor, self._knapsack, 0, len(lock), self._branches
        )
        self._budget.work += self._cost.size // 4 + 5000
        reduced_cost = self._fixed_cost - profit
        opens = (lock == OPEN) | ((lock == FREE) & (reduced_cost < 0))
        terms = np.append(values * self._demand, reduced_cost[opens])
        magnitude = np.abs(terms).sum() + profit.sum() + np.abs(self._fixed_cost[opens]).sum()
        margin = ROUNDING * float(magnitude)
        return Proof(math.fsum(terms) - margin, values, reduced_cost, profit, margin)


class RegionalBound:
    """The trees of all regions, grown in turn. A small instance is a single region."""

    def __init__(self, dual: Dual, proof: Proof, step: float) -> None:
        self._dual, self._proof, self._step = dual, proof, step
        self._trees: list[Tree] | None = None
        self._turn = self._stored = 0
        self.work = SET_UP_WORK * dual.problem.cost.size  # so far; the set-up is paid in advance
        self.bound = proof.bound

    def advance(self, total_work: float, lot: float, enough: float) -> None:
        """Branch until the work so far reaches `total_work`, or the bound passes `enough`."""
        budget = self._dual.budget
        while self.work < total_work and self.bound <= enough:
            trees = self._plant() if self._trees is None else self._trees
            growing = [tree for tree in trees if not tree.exhausted]
            if not growing or self._stored > STORED_VALUES:
                return
            tree, work = growing[self._turn % len(growing)], budget.work
            tree.branch(lot)
            self._turn += 1
            self._stored += len(tree.nodes[0].proof.values)
            self.work += budget.work - work
            terms = [self._constant, *(tree.nodes[0].bound for tree in trees)]
            margin = ROUNDING * math.fsum(map(abs, terms)) * (len(trees) > 1)
            self.bound = max(self.bound, math.fsum(terms) - margin)

    def _plant(self) -> list[Tree]:
        dual = self._dual
        prizes, regions = split_bound(dual, self._proof, self._step)
        # Trees charge their stores' demand in full, so each prize is paid back to all but one.
        others = np.ones(dual.problem.stores)
        for region in regions:
            others[region.stores] -= 1
        terms = np.append(prizes * dual.problem.demand * others, dual.rebate.term)
        self._constant = math.fsum(terms) - ROUNDING * float(np.abs(terms).sum())
        self._trees = [Tree(dual, region, prizes, self._step) for region in regions]
        return self._trees
