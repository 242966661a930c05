"""Telling when candidate lists are too short."""

import numpy as np

from wlp.bound.lanes import BINDING_SHARE, wider_count
from wlp.checks import Array
from wlp.run.problem import Problem
from wlp.search.elite import Elite
from wlp.search.workspace import Workspace

LEAST_SAVING = 0.1  # steps per unit


def can_widen(problem: Problem, lanes: Array) -> bool:
    count: int = lanes.shape[1]
    return wider_count(problem, count) > count


def lanes_bind(space: Workspace, elite: Elite) -> bool:
    """Whether, at the elite's prices, many stores would rather use a lane that they lack."""
    problem, units, lanes = space.problem, space.units, space.lanes
    space.restore(elite)
    prices = np.where(elite.opened, space.state.prices[:-1] / units.scale, np.inf)
    rates = (space.store_rates() - LEAST_SAVING * units.step) / units.scale + units.offset
    count = min(problem.warehouses, lanes.shape[1] // 2 + 1)
    best = problem.cheapest_lanes(prices, count, space.budget.tick)
    stores, ranks = np.nonzero(problem.lane_costs(best) + prices[best] < rates[:, None])
    excluded = ~(lanes[stores] == best[stores, ranks, None]).any(axis=1)
    return len(np.unique(stores[excluded])) / problem.stores > BINDING_SHARE
