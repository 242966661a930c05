"""Reduced-cost fixing: what no solution as cheap as a given one can use.

One Lagrangian bound leaves too much slack to fix much. So, on instances small enough for HiGHS,
branching first divides the solutions into cases, each with a closer bound of its own.
"""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from wlp.bound.branching import Tree
from wlp.bound.dual import Dual
from wlp.bound.proving import Proof
from wlp.bound.regions import whole_region
from wlp.checks import Array
from wlp.run.budget import Stop
from wlp.run.problem import CLOSED, FREE, OPEN, Problem

BRANCHING_LANES = 300_000  # of the instance; beyond this, the root's bound alone is used
SEPARATE_CASES = 20
BRANCHING_CELLS = 300_000_000  # lanes times cases


@dataclass(frozen=True)
class Fixing:
    """What is left of the model."""

    most: Array  # per store and warehouse: the most that the lane can carry
    needed: Array  # per warehouse: whether it must be open


@dataclass(frozen=True)
class Case:
    """The solutions that keep some locks."""

    bound: float
    lock: Array
    proof: Proof


def divide(dual: Dual, step: float, lot: float, cost: float, deadline: float) -> list[list[Case]]:
    """Groups of cases that hold every solution of at most `cost`, to be solved a group at a time.

    If branching ends before `deadline` with few cases, each is a group. Otherwise they form one,
    since HiGHS takes seconds over even a small model.
    """
    problem, root = dual.problem, dual.prove()
    if problem.cost.size > BRANCHING_LANES:
        return [[Case(root.bound, problem.lock, root)]]
    tree = Tree(dual, whole_region(dual, root), dual.ceiling, step)
    shift, settled = dual.rebate.term - root.margin, []

    def unfinished() -> bool:
        return bool(tree.nodes) and tree.nodes[0].bound + shift <= cost

    dual.budget.deadline = deadline
    with contextlib.suppress(Stop):
        while unfinished() and len(tree.nodes) * problem.cost.size < BRANCHING_CELLS:
            tree.branch(lot)
            if tree.exhausted:
                settled.append(tree.set_aside())
    cases = [
        Case(
            max(root.bound, node.bound + shift),
            node.lock,
            replace(node.proof, bound=node.proof.bound + shift),
        )
        for node in sorted([*settled, *tree.nodes])
        if node.bound + shift <= cost
    ]
    return [cases] if unfinished() or len(cases) > SEPARATE_CASES else [[case] for case in cases]


def fix(problem: Problem, cases: list[Case], cost: float) -> Fixing:
    """Keep whatever a solution of at most `cost` can use in any of the cases."""
    most = np.zeros(problem.instance.supply_cost.shape, np.int64)
    needed = np.ones(problem.warehouses, bool)
    for case in cases:
        lock, proof = case.lock, case.proof
        slack = cost - proof.bound + proof.margin
        needed &= (lock == OPEN) | ((lock == FREE) & (-proof.reduced_cost > slack))
        left = slack - np.where(lock == FREE, proof.reduced_cost.clip(0), 0)
        usable = np.flatnonzero((lock != CLOSED) & (left >= 0))
        lanes = np.ix_(problem.store_ids, usable)
        most[lanes] = np.maximum(most[lanes], _lane_limits(problem, proof, usable, left[usable]))
    return Fixing(most, needed)


def _lane_limits(problem: Problem, proof: Proof, warehouses: Array, slack: Array) -> Array:
    """The most that each lane of these warehouses can carry without using up the slack.

    At any price, linear programming duality bounds a load's profit, and each unit to a store
    lowers that bound by what its gain falls short of the price. At price 0, the Lagrangian profit
    itself is such a bound.
    """
    cost, capacity = problem.cost[:, warehouses], problem.capacity[warehouses]
    most = np.where(np.isfinite(cost), np.minimum(problem.demand[:, None], capacity), 0)
    gain = np.where(most > 0, proof.values[:, None] - cost, 0)
    order = np.argsort(-gain, axis=0)
    spills = np.cumsum(np.take_along_axis(most, order, axis=0), axis=0) >= capacity
    price = np.where(spills, np.take_along_axis(gain, order, axis=0), 0).max(axis=0, initial=0)
    relaxed = price * capacity + (most * (gain - price).clip(0)).sum(axis=0)
    overshoot = (relaxed - proof.profit[warehouses]).clip(0)
    for loss, room in ((-gain, slack), (price - gain, slack + overshoot)):
        most = np.floor(
            np.divide(room * (1 + 1e-9), loss, out=most * 1.0, where=loss * most > room)
        )
    return most.astype(np.int64)
