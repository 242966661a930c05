"""Branch and bound on one part: on warehouses, and on which kinds of store they take.

The branching is complete. Once every warehouse is locked, the exact flow either has a conflict or
a barred split to branch on, or is the best plan of its node.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from wlp.solver.bound.flow import exact_flow
from wlp.solver.bound.part import Part, most_capacity
from wlp.solver.bound.relaxation import Bans, Proof, Relaxation
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem import work
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import CLOSED, FREE, OPEN, Shipments
from wlp.support.arrays import Array
from wlpcore.relaxation.restricted import Banned

MIN_STEPS, MAX_STEPS = 45, 200  # of the ascent, per node
ASCENT_RATIO = 6  # of its work to the rest of a node's, within those limits
PATIENCE = 3  # failed steps, after which the step size shrinks; one more in the longest ascents
WEIGHT = 1.8  # over the steps: that of the latest subgradient in the direction
LATEST = 0.15  # the least weight of the latest response to a decision, in their mean
SETTLED = 0.1  # of the first step size: below that, an ascent ends after its least steps
GROWTH = 1.1  # of the step size, after a good step
FIRST_STEP_SIZE = 7.5  # of the gain that a child is expected to make, times that weight
PENALTY = (
    1e3  # times the size of a plan's cost, for a store that the simplex method leaves unserved
)
BRANCHES = 300  # per knapsack of a proof
UNDECIDED = 0.03, 1e-5  # how far from 0 and 1 a share must be to branch on it; if it is exact
STORED_NUMBERS = 15_000_000  # over all open nodes
NODE_NUMBERS = 100  # what a node's own objects count as
PRIOR = 0.25  # trials: the weight of the usual gain in a pseudo-cost
MAX_GAIN = 1e3  # times more, or less, than the typical gain may a child count with
MEMORY = 20  # branchings, over which the typical gain is averaged

Decision = tuple[int, int | None, bool, int]  # a warehouse, a store, if it is alone; and the side


class Fractional(NamedTuple):
    """Where the relaxation most divides a warehouse between rivals, or else a single store."""

    units: float = 0
    warehouse: int = -1
    store: int = -1
    alone: bool = False  # whether it is about that store, and not its kind


@dataclass(order=True)
class Node:
    """The plans that keep some locks and bans."""

    bound: float  # proven over all arcs
    age: int  # among equal bounds, the latest comes first
    lock: Array = field(compare=False)
    bans: Bans = field(compare=False)
    multipliers: Array = field(compare=False)
    overhead: Array = field(compare=False)
    openness: Array = field(compare=False)
    fractional: Fractional = field(default=Fractional(), compare=False)


class Tree:
    """Best first. Plans that cost more than `cutoff` are of no interest."""

    def __init__(
        self,
        part: Part,
        multipliers: Array,
        overhead: Array,
        openness: Array,
        lot: float,
        meter: Meter,
    ) -> None:
        self.part, self._meter = part, meter
        self.cutoff, self.branchings = math.inf, 0
        self.plans: list[Shipments] = []  # found on the way; for the caller to take
        self._relaxation = Relaxation(part, meter)
        self._least_doubt = UNDECIDED[self._relaxation.is_tiny]
        self._ages = itertools.count(0, -1)
        self.leaves: list[Node] = []  # solved exactly, which leaves nothing to branch on
        self.cut_bound = math.inf  # on the plans that were dropped for passing the cutoff
        self._leaf_bound = math.inf
        self._typical_gain = self._lot = self._root_size = lot
        # What branching has gained per unit at stake: closing and opening, and then the two bans.
        self._gains = np.zeros((2, len(part.lock), 2))
        self._trials = np.zeros((2, len(part.lock)))
        self._responses: dict[Decision, tuple[Array | float, int]] = {}  # means, and counts
        self._loads = np.maximum(1, part.capacity)
        self._required = int(part.demand[:-1][np.isinf(part.prizes[:-1])].sum())
        self.nodes = [Node(-math.inf, 1, part.lock, (), multipliers, overhead, openness)]

    @property
    def bound(self) -> float:
        return min(self.cut_bound, self._leaf_bound, *(node.bound for node in self.nodes[:1]))

    @property
    def can_grow(self) -> bool:
        return bool(self.nodes) and self.nodes[0].bound <= self.cutoff

    @property
    def _cost_size(self) -> float:
        """About what a plan costs. It must not follow the nodes' bounds, which it helps to set."""
        return self.cutoff if self.cutoff < math.inf else self._root_size

    @property
    def fullness(self) -> float:
        """The share that it takes of the memory for all trees."""
        per_node = len(self.part.demand) + 2 * len(self.part.lock) + NODE_NUMBERS
        stored = len(self.nodes) + len(self.leaves) + len(self._responses)
        return stored * per_node / STORED_NUMBERS

    def proof(self, node: Node) -> Steps[Proof]:
        """The node's own, which may be weaker than that of an ancestor."""
        self._relaxation.decide(node.lock, node.bans)
        return (yield from self._relaxation.prove(node.multipliers, BRANCHES))

    def branch(self) -> Steps[None]:
        """Replace the node of least bound by its children. The first call only proves the root."""
        parent = self.nodes[0]
        if parent.bound == -math.inf:
            children = [replace(parent, bound=(yield from self.proof(parent)).bound)]
            self._root_size = max(self._lot, abs(children[0].bound))
        elif (stakes := self._stakes(parent)).any():
            children = yield from self._branch_on_doubt(parent, stakes)
        else:
            children = yield from self._branch_without_doubt(parent)
        heapq.heappop(self.nodes)
        for child in children:
            if child.bound <= self.cutoff and child.bound < math.inf:
                heapq.heappush(self.nodes, child)
            else:
                self.cut_bound = min(self.cut_bound, child.bound)
        self.branchings += 1

    def _stakes(self, node: Node) -> Array:
        """The units that each branching would shift, in the shape of `_gains`."""
        stakes = np.zeros_like(self._gains)
        hesitant = (np.minimum(node.openness, 1 - node.openness) > self._least_doubt) & (
            node.lock == FREE
        )
        loads = self._loads * hesitant
        stakes[0, :, 0], stakes[0, :, 1] = loads * node.openness, loads * (1 - node.openness)
        units, warehouse, store, _ = node.fractional
        if units > self._least_doubt * min(self.part.demand[store], self._loads[warehouse]):
            stakes[1, warehouse] = units
        return stakes

    def _branch_on_doubt(self, parent: Node, stakes: Array) -> Steps[list[Node]]:
        """Branch where the relaxation hesitates, by what that has gained before."""
        trials = self._trials[..., None]
        usual = self._gains.sum(axis=1, keepdims=True) + self._typical_gain / self._loads.mean()
        usual /= trials.sum(axis=1, keepdims=True) + 1
        expected = stakes * (self._gains + usual * PRIOR) / (trials + PRIOR)
        promise = (expected + self._typical_gain / MAX_GAIN * (stakes > 0)).prod(axis=2)
        on_conflict, warehouse = divmod(int(promise.argmax()), len(parent.lock))
        choice = parent.fractional[2:] if on_conflict else ()
        children = yield from self._children(parent, warehouse, *choice)
        most = self.cutoff
        if most == math.inf:
            most = parent.bound + MAX_GAIN * min(self._typical_gain, self._root_size)
        gains = np.array([min(child.bound, most) - parent.bound for child in children])
        self._gains[on_conflict, warehouse] += gains / stakes[on_conflict, warehouse]
        self._trials[on_conflict, warehouse] += 1
        self._typical_gain += (
            max(gains.mean(), self._typical_gain / MEMORY) - self._typical_gain
        ) / MEMORY
        return children

    def _branch_without_doubt(self, parent: Node) -> Steps[list[Node]]:
        """Lock one more warehouse. With none left, branch on a conflict of the exact flow."""
        relaxation, free = self._relaxation, np.flatnonzero(parent.lock == FREE)
        if len(free):
            reduced_cost = (yield from self.proof(parent)).reduced_cost
            return (yield from self._children(parent, int(free[abs(reduced_cost[free]).argmin()])))
        relaxation.decide(parent.lock, parent.bans)
        opened, restricted = np.flatnonzero(parent.lock == OPEN), relaxation.restricted
        part, cost = replace(self.part, prizes=restricted.prizes), restricted.matrix()
        if (flow := (yield from exact_flow(part, opened, cost, self._meter))) is None:
            return []
        if not (flow.clash or flow.split):
            self.plans.append(flow.shipments)
        proof = yield from relaxation.prove(flow.multipliers, BRANCHES)
        parent.bound = max(parent.bound, proof.bound)
        if parent.bound > self.cutoff:
            return [parent]
        if fault := flow.clash or flow.split:
            return (yield from self._children(parent, *fault, alone=not flow.clash))
        self.leaves.append(parent)
        self._leaf_bound = min(self._leaf_bound, parent.bound)
        return []

    def _children(
        self, parent: Node, warehouse: int, store: int | None = None, alone: bool = False
    ) -> Steps[list[Node]]:
        """Close and open the warehouse; or keep the store or its kind out of it, and let it in."""
        closed, opened = parent.lock.copy(), parent.lock.copy()
        closed[warehouse], opened[warehouse] = CLOSED, OPEN
        if store is None:
            branches = [(closed, parent.bans), (opened, parent.bans)]
        else:
            out, sure = (warehouse, store, Banned.TWINS), [(warehouse, store, Banned.RIVALS)]
            if alone:
                out = (warehouse, store, Banned.STORE)
                sure.append((warehouse, store, Banned.ELSEWHERE))
            branches = [(parent.lock, (*parent.bans, out)), (opened, (*parent.bans, *sure))]
        children = []
        for side, branch in enumerate(branches):
            child = yield from self._evaluate(parent, (warehouse, store, alone, side), *branch)
            children.append(child)
        return children

    def _most_fractional(self) -> Fractional:
        volume = self._relaxation.volume
        fractional = Fractional(*volume.most_fractional())
        if self.part.single_source:
            stores, warehouses, shares = volume.arc_usage()
            units = np.append(np.minimum(shares, 1 - shares) * self.part.demand[stores], 0)
            if units[arc := units.argmax()] > fractional.units:
                return Fractional(float(units[arc]), int(warehouses[arc]), int(stores[arc]), True)
        return fractional

    def _ascend(self, parent: Node, decision: Decision) -> Steps[None]:
        """A decision mostly moves the multipliers as it did in other nodes, so start from there."""
        relaxation, volume, first_work = self._relaxation, self._relaxation.volume, self._meter.work
        usual, count = self._responses.get(decision, (0.0, 0))
        yield from relaxation.restart(parent.multipliers + usual, parent.overhead, parent.openness)
        steps = self._steps(self._meter.work - first_work - relaxation.pass_work)
        weight, patience = WEIGHT / steps, PATIENCE + steps // MAX_STEPS
        hope = min(self._typical_gain, self.cutoff - parent.bound) if self.cutoff else self._lot
        first_size = FIRST_STEP_SIZE * weight * max(hope, parent.bound - volume.estimate)
        volume.step_size, volume.growth, volume.max_step_size = first_size, GROWTH, MAX_GAIN * hope
        for left in range(steps, 0, -MIN_STEPS):
            yield from relaxation.ascend(
                min(MIN_STEPS, left), patience, (weight, weight), self.cutoff
            )
            if volume.step_size < SETTLED * first_size or volume.estimate > self.cutoff:
                break
        surprise = volume.multipliers - parent.multipliers - usual
        if uses(Mechanism.RESPONSES):
            self._responses[decision] = usual + surprise * max(LATEST, 1 / (count + 1)), count + 1

    def _steps(self, listing_work: int) -> int:
        """The dearer it is to list a node's arcs, and to prove it, the longer its ascent may be."""
        if not uses(Mechanism.LONG_ASCENTS):
            return MIN_STEPS
        steps = ASCENT_RATIO * (work.NODE + 2 * listing_work) // (1 + self._relaxation.pass_work)
        return min(MAX_STEPS, max(MIN_STEPS, steps))

    def _evaluate(self, parent: Node, decision: Decision, lock: Array, bans: Bans) -> Steps[Node]:
        relaxation, volume = self._relaxation, self._relaxation.volume
        self._meter.add(work.NODE)
        relaxation.decide(lock, bans)
        limits = relaxation.restricted.limits
        if most_capacity(self.part.capacity, lock, limits) < self._required:
            return replace(parent, bound=math.inf)
        if limits.is_capped and (is_barred := (lock == FREE) & ~limits.room()).any():
            relaxation.decide(lock := np.where(is_barred, CLOSED, lock), bans)
        if relaxation.is_tiny:
            yield relaxation.solve_exactly(PENALTY * self._cost_size)
        else:
            yield from self._ascend(parent, decision)
        if relaxation.arcs.strands:
            return replace(parent, bound=math.inf)
        proof = yield from relaxation.prove(volume.multipliers, BRANCHES)
        bound = max(parent.bound, proof.bound)
        # A warehouse whose other state would pass the cutoff is locked as it is.
        otherwise = proof.bound + abs(proof.reduced_cost)
        settled = (lock == FREE) & (otherwise > self.cutoff)
        if bound <= self.cutoff and settled.any():
            self.cut_bound = min(self.cut_bound, float(otherwise[settled].min()))
            lock = np.where(settled, np.where(proof.reduced_cost < 0, OPEN, CLOSED), lock)
        return Node(
            bound,
            next(self._ages),
            lock.astype(np.int8),
            bans,
            proof.multipliers,
            relaxation.overhead(),
            volume.openness.copy(),
            self._most_fractional(),
        )
