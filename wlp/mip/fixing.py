"""Reduced-cost fixing: what no solution as cheap as a given one can use.

One Lagrangian bound leaves too much slack to fix much. So, on instances small enough for HiGHS,
branching first divides the solutions into nodes, each with a closer bound of its own.
"""

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from wlp.solver.bound.dual import Dual
from wlp.solver.bound.exploring import explore, root_tree
from wlp.solver.bound.part import least_idle
from wlp.solver.bound.relaxation import Proof
from wlp.solver.problem.budget import Stop, finish
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import CLOSED, FREE, OPEN, Problem
from wlp.support.arrays import Array

BRANCHING_ARCS = 300_000  # of the instance; beyond this, the root's bound alone is used
SEPARATE_NODES = 20
BRANCHING_CELLS = 300_000_000  # arcs times nodes


@dataclass(frozen=True)
class Fixing:
    """What is left of the model."""

    most: Array  # per store and warehouse: the most that the arc can carry
    needed: Array  # per warehouse: whether it must be open


@dataclass(frozen=True)
class OpenNode:
    """The solutions that keep some locks."""

    bound: float
    lock: Array
    proof: Proof


def divide(
    dual: Dual, root: Proof, lot: float, best: Incumbent, deadline: float
) -> tuple[float, list[list[OpenNode]]]:
    """A bound on what branching settles, which may improve `best`; and the rest, in groups.

    Few nodes are a group each. Many form one, since HiGHS takes seconds over even a small model.
    """
    problem = dual.problem
    if problem.cost.size > BRANCHING_ARCS:
        return math.inf, [[OpenNode(root.bound, problem.lock, root)]]
    tree = root_tree(dual, root, lot)
    finish(tree.branch())
    dual.meter.budget.deadline, most_nodes = deadline, BRANCHING_CELLS / problem.cost.size
    with contextlib.suppress(Stop):
        finish(explore(tree, problem, best, lambda: len(tree.nodes) >= most_nodes))
    dual.meter.budget.deadline = math.inf
    left = sorted([*tree.nodes, *tree.leaves])
    nodes = [
        OpenNode(n.bound, n.lock, finish(tree.proof(n))) for n in left if n.bound <= tree.cutoff
    ]
    settled = min([tree.cut_bound, *(node.bound for node in left[len(nodes) :])])
    return settled, [nodes] if len(nodes) > SEPARATE_NODES else [[node] for node in nodes]


def fix(problem: Problem, nodes: list[OpenNode], cost: float) -> Fixing:
    """Keep whatever a solution of at most `cost` can use in any of the nodes."""
    most = np.zeros(problem.cost.shape, np.int64)
    needed = np.ones(problem.warehouses, bool)
    for node in nodes:
        lock, proof = node.lock, node.proof
        slack = cost - proof.bound + proof.margin
        needed &= (lock == OPEN) | ((lock == FREE) & (-proof.reduced_cost > slack))
        left = slack - np.where(lock == FREE, proof.reduced_cost.clip(0), 0)
        usable = np.flatnonzero((lock != CLOSED) & (left >= 0))
        limits = _arc_limits(problem, proof, usable, left[usable])
        most[:, usable] = np.maximum(most[:, usable], limits)
    return Fixing(most, needed)


def _arc_limits(problem: Problem, proof: Proof, warehouses: Array, slack: Array) -> Array:
    """The most that each arc of these warehouses can carry without using up the slack.

    At any price, linear programming duality bounds a load's profit, and each unit to a store
    lowers that bound by what its gain falls short of the price. At price 0, the Lagrangian profit
    itself is such a bound.
    """
    cost, capacity = problem.cost[:, warehouses], problem.capacity[warehouses]
    most = np.where(np.isfinite(cost), np.minimum(problem.demand[:, None], capacity), 0)
    gain = np.where(most > 0, proof.multipliers[:-1, None] - cost, 0)
    order = np.argsort(-gain, axis=0)
    spills = np.cumsum(np.take_along_axis(most, order, axis=0), axis=0) >= capacity
    price = np.where(spills, np.take_along_axis(gain, order, axis=0), 0).max(axis=0, initial=0)
    relaxed = price * capacity + (most * (gain - price).clip(0)).sum(axis=0)
    relaxed += least_idle(problem) * (proof.multipliers[-1] - price).clip(0)
    overshoot = (relaxed - proof.profit[warehouses]).clip(0)
    for loss, room in ((-gain, slack), (price - gain, slack + overshoot)):
        most = np.floor(
            np.divide(room * (1 + 1e-9), loss, out=most * 1.0, where=loss * most > room)
        )
    return most.astype(np.int64)
