"""What the bound alone can tell. The plan's relaxation is solved once, and starts all others."""

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.solver.bound.dual import Dual
from wlp.solver.bound.exploring import explore, root_tree
from wlp.solver.bound.flow import exact_flow
from wlp.solver.bound.guidance import Guidance
from wlp.solver.bound.infeasibility import prove_infeasible
from wlp.solver.bound.relaxation import ROUNDING, Proof
from wlp.solver.bound.root import Listener, bound_root
from wlp.solver.bound.tree import Tree
from wlp.solver.compile import compile_problem
from wlp.solver.pricing.rows import relaxed
from wlp.solver.problem import work
from wlp.solver.problem.budget import Budget, Meter, Steps, Stop
from wlp.solver.problem.incumbent import Incumbent, incumbent_of
from wlp.solver.problem.problem import FREE, OPEN, Problem
from wlp.support.arrays import Array

PLANNED = 2 * work.PER_SECOND  # per second, so that the ascent's rounds are not cut short


class Warm(NamedTuple):
    multipliers: Array
    overhead: Array
    lot: float


class Root(Listener):
    """It leaves out the priced rows, which is a relaxation too."""

    def __init__(self, is_open: Array) -> None:
        self._is_open = is_open
        # Per warehouse: on the plans that close it, if its site is open, or else open it.
        self.reversed_bounds: Array = np.zeros(len(is_open))
        self.bound: float = 0
        self.warm: Warm | None = None  # if the time was enough

    def on_rough(self, guidance: Guidance) -> Steps[bool]:
        yield from ()
        return True

    def on_proof(self, proof: Proof) -> None:
        loss = np.where(self._is_open, -proof.reduced_cost, proof.reduced_cost).clip(0)
        bounds = proof.bound - proof.margin + loss * (1 - ROUNDING)
        self.reversed_bounds = np.maximum(self.reversed_bounds, bounds)


def root_of(
    problem: Problem, plan: Solution, is_open: Array, seconds: float, stop: Callable[[], bool]
) -> Root:
    ordinary, root = relaxed(problem), Root(is_open)
    (best := incumbent_of(ordinary)).offer(plan)

    def ascent(dual: Dual) -> Steps[None]:
        *_, scales = yield from bound_root(dual, root)
        guidance = dual.guidance()
        root.warm = Warm(guidance.multipliers, guidance.overhead, scales.lot)

    _within(seconds, stop, lambda _: ordinary, best, ascent)
    root.bound = best.lower_bound
    return root


def branch(
    variant: Instance, warm: Warm, best: Incumbent, seconds: float, stop: Callable[[], bool]
) -> None:
    """Branch and bound, with the exact flow through the warehouses that each node leans to."""
    seen = set[bytes]()

    def try_leaning(tree: Tree, dual: Dual) -> Steps[None]:
        problem, lock, openness = dual.problem, tree.nodes[0].lock, tree.nodes[0].openness
        leaning = (lock == OPEN) | ((lock == FREE) & (openness > 1 / 2))
        is_open = problem.within_limits(leaning & (problem.lock == FREE), openness)
        if (opened := np.flatnonzero(is_open | (problem.lock == OPEN))).tobytes() not in seen:
            seen.add(opened.tobytes())
            cost = np.ascontiguousarray(problem.cost[:, opened], float)
            flow = yield from exact_flow(tree.part, opened, cost, dual.meter)
            if flow and not (flow.clash or flow.split):
                best.offer(problem.solution(flow.shipments))

    def grow(dual: Dual) -> Steps[None]:
        yield from dual.rise((warm.multipliers, warm.overhead))
        tree = root_tree(dual, (yield from dual.prove()), warm.lot)
        yield from explore(tree, dual.problem, best, heuristic=lambda: try_leaning(tree, dual))

    _within(seconds, stop, lambda budget: relaxed(compile_problem(variant, budget)), best, grow)


def _within(
    seconds: float,
    stop: Callable[[], bool],
    set_up: Callable[[Budget], Problem],
    best: Incumbent,
    job: Callable[[Dual], Iterator[object]],
) -> None:
    budget = Budget(seconds * PLANNED, time.monotonic() + seconds)
    with contextlib.suppress(Stop):
        problem = set_up(budget)
        if not (prove_infeasible(problem, budget) or problem.is_empty):
            for _ in job(Dual(problem, best, Meter(budget))):
                if stop():
                    break
