"""Branching on the warehouses, with the ascent's bound at every node."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from wlp.solver.bound.part import most_capacity
from wlp.solver.pricing.ascent import Ascent, Point, Schedule
from wlp.solver.pricing.effort import Effort
from wlp.solver.problem.problem import CLOSED, FREE, OPEN, nest_limits
from wlp.support.arrays import Array

STEPS = 25  # of the ascent, per node
WEIGHT = 0.1  # of the latest subgradient in the direction
PATIENCE = 3
FIRST_STEP_SIZE = 0.3  # of the gain that a child is expected to make
UNDECIDED = 0.03  # how far from 0 and 1 an openness must be to branch on it
PRIOR = 0.25  # trials: the weight of the usual gain in a pseudo-cost
MAX_GAIN = 1e3  # times more, or less, than the typical gain may a child count with
MEMORY = 20  # branchings, over which the typical gain is averaged
STORED_NUMBERS = 15_000_000  # over all open nodes


@dataclass(order=True)
class Node:
    """The networks that keep some locks."""

    bound: float
    age: int  # among equal bounds, the latest comes first
    lock: Array = field(compare=False)
    point: Point = field(compare=False)

    @property
    def is_leaf(self) -> bool:
        return not (self.lock == FREE).any()


class NetworkTree:
    """Best first. Networks that cost more than `cutoff()` are of no interest."""

    def __init__(
        self, ascent: Ascent, effort: Effort, cutoff: Callable[[], float], typical_gain: float
    ) -> None:
        self._ascent, self._effort, self._cutoff = ascent, effort, cutoff
        self._typical_gain, self._ages = typical_gain, itertools.count(0, -1)
        self.nodes: list[Node] = []
        self._dropped = math.inf  # the bound on the networks that no node holds
        problem = ascent.scenarios[0].rows.problem
        self._limits = nest_limits(problem.nesting, None)
        # What closing and opening each warehouse have gained, per unit of openness.
        self._gains, self._trials = np.zeros((problem.warehouses, 2)), np.zeros(problem.warehouses)

    @property
    def bound(self) -> float:
        return min([self._dropped, *(node.bound for node in self.nodes[:1])])

    @property
    def can_grow(self) -> bool:
        if not self.nodes or self.nodes[0].bound > self._cutoff():
            return False
        point = self.nodes[0].point
        numbers = point.duals.size + point.profits.size + 5 * point.openness.size
        return len(self.nodes) * numbers < STORED_NUMBERS

    def add(self, lock: Array, point: Point, bound: float) -> None:
        """A warehouse whose other state would pass the cutoff is locked as it is."""
        otherwise = point.bound + abs(point.reduced_cost)
        if (settled := (lock == FREE) & (otherwise > self._cutoff())).any():
            self._dropped = min(self._dropped, float(otherwise[settled].min()))
            lock = np.where(settled, np.where(point.reduced_cost < 0, OPEN, CLOSED), lock)
        self._push(Node(max(bound, point.bound), next(self._ages), lock.astype(np.int8), point))

    def raise_first(self, bound: float, is_final: bool) -> None:
        """Raise the bound of the first node. A final one leaves the tree."""
        node = heapq.heappop(self.nodes)
        self._push(replace(node, bound=max(node.bound, bound)), is_final)

    def branch(self) -> list[tuple[Array, Point]]:
        """Replace the first node, which is no leaf, by its children. Returns their relaxations."""
        parent, children = self.nodes[0], []
        stakes = np.column_stack([parent.point.openness, 1 - parent.point.openness])
        is_free = parent.lock == FREE
        if (is_hesitant := is_free & (stakes.min(axis=1) > UNDECIDED)).any():
            usual = (self._gains.sum(axis=0) + self._typical_gain) / (self._trials.sum() + 1)
            expected = stakes * (self._gains + usual * PRIOR) / (self._trials[:, None] + PRIOR)
            warehouse = int(np.where(is_hesitant, expected.prod(axis=1), -1).argmax())
        else:
            warehouse = int(np.where(is_free, abs(parent.point.reduced_cost), np.inf).argmin())
        for state in CLOSED, OPEN:
            (lock := parent.lock.copy())[warehouse] = state
            children.append(self._evaluate(parent.point, lock))
        bounds = [math.inf if child is None else child[1].bound for child in children]
        gains = (np.minimum(bounds, self._cutoff()) - parent.bound).clip(
            0, MAX_GAIN * self._typical_gain
        )
        if is_hesitant.any():
            self._gains[warehouse] += gains / stakes[warehouse]
            self._trials[warehouse] += 1
        gain = max(gains.mean(), self._typical_gain / MEMORY)
        self._typical_gain += (gain - self._typical_gain) / MEMORY
        heapq.heappop(self.nodes)
        for child in filter(None, children):
            self.add(*child, parent.bound)
        return list(filter(None, children))

    def _evaluate(self, start: Point, lock: Array) -> tuple[Array, Point] | None:
        """The locks with all that they imply, and their bound. None if they plainly cannot hold."""
        limits = self._limits.under(lock)
        if limits.is_capped:
            lock = np.where((lock == FREE) & ~limits.room(), CLOSED, lock).astype(np.int8)
        if not self.may_hold(lock):
            return None
        cutoff = self._cutoff()
        hope = min(self._typical_gain, max(cutoff - start.bound, self._typical_gain / MAX_GAIN))
        schedule = Schedule(STEPS, FIRST_STEP_SIZE * hope, WEIGHT, PATIENCE)
        openness = np.where(lock == FREE, start.openness, lock == OPEN)
        steps = self._ascent.ascend(start.duals, openness, lock, schedule, cutoff)
        return lock, self._effort.finish(steps)

    def may_hold(self, lock: Array) -> bool:
        """False if capacities, least loads or limits plainly rule these locks out."""
        limits, is_open = self._limits.under(lock), lock == OPEN
        for rows, _ in self._ascent.scenarios:
            problem = rows.problem
            required = int(problem.demand.sum(where=np.isinf(problem.penalty)))
            if most_capacity(rows.capacity, lock, limits) < required:
                return False
            loads = problem.least_load
            if loads is not None and loads[is_open].sum() > problem.total_demand:
                return False
        for members, least, most, _ in problem.nesting.overlapping:
            locks = lock[list(members)]
            is_crowded = most is not None and (locks == OPEN).sum() > most
            if is_crowded or (locks != CLOSED).sum() < least:
                return False
        return True

    def _push(self, node: Node, is_final: bool = False) -> None:
        if is_final or node.bound > self._cutoff():
            self._dropped = min(self._dropped, node.bound)
        else:
            heapq.heappush(self.nodes, node)
