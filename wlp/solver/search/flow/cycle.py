"""One cycle: a start, elastic stages with widening price boxes, then strict search."""

import math
import random

import numpy as np

from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem.budget import Steps
from wlp.solver.problem.problem import Problem, Shipments
from wlp.solver.problem.work import ENTRY
from wlp.solver.search.flow.elite import Elite
from wlp.solver.search.flow.episode import run_episode
from wlp.solver.search.flow.feasibility import make_feasible
from wlp.solver.search.flow.workspace import Workspace
from wlp.support.arrays import Array

CYCLE_WORK = 7_000  # per warehouse
MIN_CYCLE_SIZE = 40  # warehouses, for that purpose
STORES_PER_WAREHOUSE = 3  # beyond which stores set a cycle's work
STAGES = 10  # elastic ones; up to as many again follow, while capacity is far from kept
FAR_FROM_KEPT = 0.002  # overload and idle room, as a share of demand
MISPRICED = 0.02  # likewise: beyond that, the boxes follow the flow's own prices
EARLY_STAGES = 3  # in which they do not yet
CENTRE_SHIFT = 0.3  # of the way to those prices, per stage
STRICT_SHARE, MIN_STRICT_WORK = 0.1, 350_000  # of a cycle's work; and in any case
FIRST_RADIUS, LAST_RADIUS = 0.56, 1.25  # regrets: half the width of the price boxes
DECIDED = 0.02  # how near to 0 or 1 an openness must be to be kept as it is
START_NOISE, ARC_NOISE = 0.16, 0.4  # on the openness, and on the relaxation's use of an arc
REPETITION_NOISE = 1.5  # on every openness, if all restarts were to repeat themselves


def usual_cycle_work(problem: Problem) -> float:
    return CYCLE_WORK * max(
        MIN_CYCLE_SIZE, problem.warehouses, problem.stores / STORES_PER_WAREHOUSE
    )


def construct(space: Workspace, repetition: float = 0) -> Steps[None]:
    """Open warehouses by falling openness, a little shuffled, until they cover demand."""
    problem, guidance, rng = space.context.problem, space.guidance, space.context.rng
    priority = guidance.openness.copy()
    is_undecided = np.minimum(priority, 1 - priority) > DECIDED
    noise = START_NOISE * is_undecided + REPETITION_NOISE * repetition
    for warehouse in np.flatnonzero(noise * uses(Mechanism.NOISE)):
        priority[warehouse] += rng.gauss(0, noise[warehouse])
    is_sure = (guidance.openness > 1 - DECIDED) & (2 * priority > 1)
    opened = guidance.likely_open(problem, priority) | is_sure
    opened |= problem.fixed_cost == 0
    space.make_elastic(_radius(space, 0))
    space.context.meter.add(ENTRY * len(guidance.favourites.stores))
    drawn = _drawn_shipments(guidance.favourites, problem.demand, rng)
    space.flow.load(problem.within_limits(opened, priority), drawn)
    yield from space.flow.settle()


def _drawn_shipments(favourites: Shipments, demand: Array, rng: random.Random) -> Shipments:
    """The relaxation's arcs, the more used the earlier: they settle most conflicts well."""
    stores, warehouses, shares = favourites
    draws = np.frombuffer(rng.randbytes(len(stores)), np.uint8) / 256
    order = np.argsort(-shares * (1 - ARC_NOISE * draws * uses(Mechanism.NOISE)), kind="stable")
    return Shipments(stores[order], warehouses[order], demand[stores[order]])


def run_cycle(space: Workspace, work: float) -> Steps[Elite | None]:
    """Search on from the current state. Returns the best feasible solution, if any."""
    meter, demand = space.context.meter, space.context.problem.total_demand
    if not uses(Mechanism.ELASTIC_STAGES):
        is_feasible = yield from make_feasible(space)
        return (yield from polish(space, work / STRICT_SHARE)) if is_feasible else None
    for stage in range(2 * STAGES):
        *excesses, unserved = np.abs(space.flow.state.excesses).tolist()
        imbalance = sum(excesses) + max(0, unserved - demand + space.guidance.wanted_capacity)
        if stage >= STAGES and imbalance <= FAR_FROM_KEPT * demand:
            break
        if stage >= EARLY_STAGES and imbalance > MISPRICED * demand:
            space.move_centres(CENTRE_SHIFT * uses(Mechanism.MOVING_CENTRES))
        space.make_elastic(_radius(space, stage))
        yield from space.flow.settle()
        last_work = meter.work + (1 - STRICT_SHARE) * work / STAGES
        while meter.work < last_work:
            yield from run_episode(space)
    if not (yield from make_feasible(space)):
        return None
    return (yield from polish(space, work))


def polish(space: Workspace, cycle_work: float) -> Steps[Elite]:
    """The best of a strict search from a feasible state."""
    best = space.flow.snapshot()
    last_work = space.context.meter.work + max(MIN_STRICT_WORK, STRICT_SHARE * cycle_work)
    while space.context.meter.work < last_work:
        yield from run_episode(space)
        if space.flow.state.cost < best.cost:
            best = space.flow.snapshot()
    return best


def _radius(space: Workspace, stage: int) -> float:
    widening = math.pow(LAST_RADIUS / FIRST_RADIUS, stage / (STAGES - 1))
    return FIRST_RADIUS * widening * space.graph.units.regret
