"""What the bound alone can tell. The plan's relaxation is solved once, and starts all others."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wlp.bound.branching import root_tree
from wlp.bound.dual import Dual
from wlp.bound.flow import exact_flow
from wlp.bound.infeasibility import prove_infeasible
from wlp.bound.relaxation import ROUNDING
from wlp.bound.scales import nearby_scales
from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.problem import work
from wlp.problem.budget import Budget, Meter, Steps, Stop
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import FREE, OPEN, Problem
from wlp.problem.surcharges import surcharged
from wlp.studies.plants.folding import folded
from wlp.support.arrays import Array

PLANNED = 2 * work.PER_SECOND  # per second, so that the ascent's rounds are not cut short


class Warm(NamedTuple):
    multipliers: Array
    surcharge: Array
    lot: float


@dataclass
class Root:
    """It takes plants as unlimited, which is a relaxation too."""

    reversed_bounds: Array  # per warehouse: on the plans that reverse its decision
    bound: float = 0
    warm: Warm | None = None  # if the time was enough


def root_of(
    instance: Instance, plan: Solution, is_open: Array, seconds: float, stop: Callable[[], bool]
) -> Root:
    relaxed, root = folded(surcharged(instance)), Root(np.zeros(instance.num_warehouses))
    (best := Incumbent(relaxed)).offer(plan)

    def ascent(dual: Dual) -> Steps[None]:
        for stage in dual.rise, dual.converge, dual.polish:
            yield from stage()
            proof = yield from dual.prove()
            loss = np.where(is_open, -proof.reduced_cost, proof.reduced_cost).clip(0)
            bounds = proof.bound - proof.margin + loss * (1 - ROUNDING)
            root.reversed_bounds = np.maximum(root.reversed_bounds, bounds)
        guidance = dual.guidance()
        scales = yield from nearby_scales(dual.problem, guidance, dual.meter)
        root.warm = Warm(guidance.multipliers, guidance.surcharge, scales.lot)

    _within(seconds, stop, relaxed, best, ascent)
    root.bound = best.lower_bound
    return root


def branch(
    variant: Instance, warm: Warm, best: Incumbent, seconds: float, stop: Callable[[], bool]
) -> None:
    """Branch and bound, with the exact flow through the warehouses that each node leans to."""

    def grow(dual: Dual) -> Steps[None]:
        problem, seen = dual.problem, set[bytes]()
        yield from dual.rise((warm.multipliers, warm.surcharge))
        tree = root_tree(dual, (yield from dual.prove()), warm.lot)
        while tree.can_grow and tree.fullness < 1:
            lock, openness = tree.nodes[0].lock, tree.nodes[0].openness
            leaning = (lock == OPEN) | ((lock == FREE) & (openness > 1 / 2))
            is_open = problem.within_limits(leaning & (problem.lock == FREE), openness)
            if (opened := np.flatnonzero(is_open | (problem.lock == OPEN))).tobytes() not in seen:
                seen.add(opened.tobytes())
                cost = np.ascontiguousarray(problem.cost[:, opened], float)
                flow = yield from exact_flow(tree.part, opened, cost, dual.meter)
                if flow and not (flow.clash or flow.split):
                    best.offer(problem.solution(flow.shipments))
            tree.cutoff = best.proving_bound
            yield from tree.branch()
            while tree.plans:
                best.offer(problem.solution(tree.plans.pop()))
            tree.cutoff = best.proving_bound
            if (bound := min(tree.bound, best.cost)) < math.inf:
                best.raise_bound(bound)

    _within(seconds, stop, folded(surcharged(variant)), best, grow)


def _within(
    seconds: float,
    stop: Callable[[], bool],
    relaxed: Instance,
    best: Incumbent,
    job: Callable[[Dual], Iterator[object]],
) -> None:
    budget = Budget(seconds * PLANNED, time.monotonic() + seconds)
    with contextlib.suppress(Stop):
        problem = Problem(relaxed, budget=budget)
        if not (prove_infeasible(problem, budget) or problem.is_empty):
            for _ in job(Dual(problem, best, Meter(budget))):
                if stop():
                    break
