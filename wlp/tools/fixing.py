"""Reduced-cost fixing: what no solution as cheap as a given one can use.

One Lagrangian bound leaves too much slack to fix many lanes. So, on instances small enough for
HiGHS, branching first divides the solutions into cases, each with a closer bound of its own, and
a lane goes only as far as every case rules it out.
"""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from wlp.checks import Array
from wlp.instance import Instance
from wlp.search.branching import Tree
from wlp.search.budget import Stop
from wlp.search.dual import Dual, Proof
from wlp.search.problem import CLOSED, FREE, OPEN
from wlp.search.regions import whole_region
from wlp.tools.bounding import converged_dual

BRANCHING_LANES = 300_000  # of the instance; beyond this, the root's bound alone is used
BRANCHING_CELLS = 300_000_000  # lanes times cases


@dataclass(frozen=True)
class Fixing:
    bound: float
    most: Array  # per store and warehouse: the most that the lane can carry
    needed: Array  # per warehouse: whether it must be open
    surcharge: Array  # per warehouse: added to unit costs to rank a store's lanes


def fix(instance: Instance, cost: float, deadline: float) -> Fixing:
    """Keep every solution of at most `cost`, one of which must exist. Branch until `deadline`."""
    dual, step, lot = converged_dual(instance)
    problem, root = dual.problem, dual.prove()
    cases, bound = [(problem.lock, root)], root.bound
    if problem.cost.size <= BRANCHING_LANES:
        cases, bound = _branch(dual, root, cost, step, lot, deadline)
    most = np.zeros(instance.supply_cost.shape, np.int64)
    needed = np.ones(problem.warehouses, bool)
    for lock, proof in cases:
        slack = cost - proof.bound + proof.margin
        needed &= (lock == OPEN) | (-proof.reduced_cost > slack)
        left = slack - np.where(lock == FREE, proof.reduced_cost.clip(0), 0)
        usable = np.flatnonzero((lock != CLOSED) & (left >= 0))
        lanes = np.ix_(problem.store_ids, usable)
        most[lanes] = np.maximum(most[lanes], _lane_limits(dual, proof, usable, left[usable]))
    return Fixing(bound, most, needed, dual.surcharge())


def _branch(
    dual: Dual, root: Proof, cost: float, step: float, lot: float, deadline: float
) -> tuple[list[tuple[Array, Proof]], float]:
    """The cases that may hold a solution of at most `cost`, and their least bound."""
    tree = Tree(dual, whole_region(dual, root), dual.ceiling, step)
    limit, settled = cost - dual.rebate_term + root.margin, []
    most_cases = BRANCHING_CELLS // dual.problem.cost.size
    dual.budget.deadline = deadline
    with contextlib.suppress(Stop):
        while tree.nodes and tree.nodes[0].bound <= limit and len(tree.nodes) < most_cases:
            tree.branch(lot)
            if tree.exhausted:
                settled.append(tree.set_aside())
    dual.budget.deadline = math.inf
    nodes = [node for node in (*settled, *tree.nodes) if node.bound <= limit]
    shift = dual.rebate_term - root.margin
    cases = [(node.lock, replace(node.proof, bound=node.proof.bound + shift)) for node in nodes]
    return cases, max(root.bound, min(node.bound for node in nodes) + shift)


def _lane_limits(dual: Dual, proof: Proof, warehouses: Array, slack: Array) -> Array:
    """The most that each lane of these warehouses can carry without using up the slack.

    At any price, linear programming duality bounds a load's profit, and each unit to a store
    lowers that bound by what its gain falls short of the price. At price 0, the Lagrangian profit
    itself is such a bound.
    """
    problem = dual.problem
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
