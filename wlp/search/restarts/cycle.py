"""One cycle: a start, elastic stages with widening price boxes, then strict search."""

import math
import random

import numpy as np

from wlp.problem.problem import Shipments
from wlp.problem.work import DRAWN_SHIPMENT
from wlp.search.restarts.first_plan import likeliest_open
from wlp.search.restarts.recombination import relink_towards
from wlp.search.state.elite import Elite
from wlp.search.state.workspace import Workspace
from wlp.search.tabu.episode import run_episodes
from wlp.search.tabu.feasibility import make_feasible
from wlp.support.arrays import Array

UNDECIDED = (0.02, 0.98)  # the openness that start noise applies to
SURELY_OPEN = 0.9  # openness
ELASTIC_RELINK_PATIENCE = 3  # trials per difference


def construct(space: Workspace, openness: Array) -> None:
    """Open warehouses by falling openness, a little shuffled, until they cover demand."""
    problem, guidance, settings = space.context.problem, space.guidance, space.context.settings
    priority = openness.copy()
    for warehouse in np.flatnonzero((priority > UNDECIDED[0]) & (priority < UNDECIDED[1])):
        priority[warehouse] += space.context.rng.gauss(0, settings.start_noise)
    # Distance or conflicts may call for more warehouses than capacity does.
    opened = likeliest_open(problem, guidance, priority, float(openness.sum()) - 1)
    opened |= (openness > SURELY_OPEN) | (problem.fixed_cost == 0)
    space.make_elastic(_radius(space, 0))
    space.context.budget.work += DRAWN_SHIPMENT * len(guidance.favourites.stores)
    drawn = _drawn_shipments(
        guidance.favourites, problem.demand, settings.arc_noise, space.context.rng
    )
    space.flow.load(problem.within_limit(opened, priority), drawn)
    space.flow.settle()


def reheat(space: Workspace, elite: Elite) -> None:
    """Start from an elite. Its strict prices lie lower than the boxes, so they are lifted."""
    space.restore(elite)
    prices = space.flow.state.prices
    lift = (space.boxes.centres - prices[:-1])[elite.opened > 0].mean(keepdims=True)
    space.flow.state.set_prices(prices + space.graph.units.prices(lift))
    space.make_elastic(_radius(space, space.context.settings.reheat_stage))
    space.flow.settle_faithfully()


def _drawn_shipments(
    favourites: Shipments, demand: Array, noise: float, rng: random.Random
) -> Shipments:
    """The relaxation's arcs, the more used the earlier: they settle most conflicts well."""
    stores, warehouses, shares = favourites
    draws = np.frombuffer(rng.randbytes(len(stores)), np.uint8) / 256
    order = np.argsort(-shares * (1 - noise * draws), kind="stable")
    return Shipments(stores[order], warehouses[order], demand[stores[order]])


def run_cycle(
    space: Workspace, work: float, first_stage: int, guides: list[Elite], rescue_patience: int
) -> Elite | None:
    """Search on from the current state. Returns the best feasible solution, if any."""
    _run_elastic_stages(space, work * space.context.settings.elastic_share, first_stage, guides)
    problem = space.context.problem
    lacking = problem.total_demand - space.flow.state.open_capacity
    space.boxes.learn(2 * lacking > problem.typical_capacity)
    if not make_feasible(space, rescue_patience):
        return None
    return polish(space, work * (1 - space.context.settings.elastic_share))


def polish(space: Workspace, work: float) -> Elite:
    """The best of a strict search from a feasible state."""
    best = space.flow.snapshot()
    last_work = space.context.budget.work + work
    while space.context.budget.work < last_work:
        run_episodes(space, 1)
        if space.flow.state.cost < best.cost:
            best = space.flow.snapshot()
    return best


def _run_elastic_stages(
    space: Workspace, work: float, first_stage: int, guides: list[Elite]
) -> None:
    settings, demand = space.context.settings, space.context.problem.total_demand
    for stage in range(first_stage, 2 * settings.stages):
        imbalance = np.abs(space.flow.state.excesses).sum()
        if stage >= settings.stages and imbalance <= settings.far_from_kept * demand:
            break
        space.make_elastic(_radius(space, stage))
        space.flow.settle()
        if guides and (first_stage or stage >= settings.stages - 1):
            relink_towards(space, space.context.rng.choice(guides), ELASTIC_RELINK_PATIENCE)
        run_episodes(space, work / (settings.stages - first_stage))


def _radius(space: Workspace, stage: int) -> float:
    settings = space.context.settings
    widening = math.pow(settings.last_radius / settings.first_radius, stage / (settings.stages - 1))
    return settings.first_radius * widening * space.graph.units.regret
