"""The search's candidate lanes.

Every store gets its best lanes at the relaxation's prices, enough of them to reach several open
warehouses. Where few of many warehouses open, that would take too many, so only a core of those
with small reduced costs gets lanes, as far as each store has lanes to it.
"""

from collections.abc import Callable

import numpy as np

from wlp.bound.guidance import Guidance
from wlp.problem.problem import CLOSED, Problem
from wlp.search.state.crowding import is_crowded, spread
from wlp.support.arrays import Array, row_blocks

FIRST_LANES = 15  # per store
ALL_LANES = 31  # with no more warehouses than this, every lane is a candidate
USUAL_ARCS = 700_000  # beyond this the core shrinks, rather than lists grow
MAX_ARCS = 4_000_000
OPEN_CANDIDATES = 4.0  # that a store should have on average, beyond those it needs
CORE_SHRINKAGE = 0.7
LEAST_SHARE = 0.02  # of a store's demand, for a lane of the relaxation to be kept for sure


def choose_lanes(
    problem: Problem, guidance: Guidance, least: int, pause: Callable[[int], None]
) -> Array:
    """A row of at least `least` warehouses per store, best first; -1 pads."""
    openness = guidance.openness
    needed = problem.demand.mean() / problem.typical_capacity
    wanted = min((OPEN_CANDIDATES + 2 * needed) / _welcome(problem, guidance), 0.9 * openness.sum())
    count = problem.warehouses if problem.warehouses <= ALL_LANES else least
    ranked = np.lexsort((guidance.reduced_cost, -openness.round(2), problem.lock == CLOSED))
    core, last_resort = problem.warehouses, 1e6 * float(np.abs(guidance.values).max())
    while True:
        surcharge = guidance.surcharge.copy()
        surcharge[ranked[core:]] += last_resort
        lanes = problem.cheapest_lanes(surcharge, count, pause)
        likely_open = np.where(lanes >= 0, openness[lanes], 0).sum(axis=1).mean()
        smaller, wider = int(CORE_SHRINKAGE * core), wider_count(problem, count)
        if likely_open >= wanted or not (lanes[:, -1] >= 0).any():
            break
        if count < wider <= USUAL_ARCS / problem.stores:
            count = wider
        elif smaller >= max(count, 2 * openness.sum()):
            core = smaller
        else:
            break
    if count < problem.warehouses and is_crowded(problem, lanes, openness):
        return spread(problem, lanes, surcharge, pause)
    stores, warehouses, shares = guidance.favourites
    order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares >= LEAST_SHARE)]
    return with_lanes(lanes, stores[order], warehouses[order])


def wider_count(problem: Problem, count: int) -> int:
    """The next list length, or the same if lists cannot grow."""
    wider = min(problem.warehouses, 2 * max(count, FIRST_LANES) + 1)
    return wider if wider * problem.stores <= MAX_ARCS else count


def with_lanes(lanes: Array, stores: Array, warehouses: Array) -> Array:
    """The lanes, with each store's worst others giving way to these, the earlier first."""
    lanes, width = lanes.copy(), lanes.shape[1]
    lacking = np.zeros(len(lanes), bool)
    for rows in row_blocks(len(stores), width):
        absent = ~(lanes[stores[rows]] == warehouses[rows, None]).any(axis=1)
        lacking[stores[rows][absent]] = True
    wanted: dict[int, list[int]] = {}
    for store, warehouse in np.column_stack([stores, warehouses])[lacking[stores]].tolist():
        wanted.setdefault(store, []).append(warehouse)
    for store, first in wanted.items():
        row = [warehouse for warehouse in lanes[store].tolist() if warehouse >= 0]
        kept = list(dict.fromkeys([*first, *row]))[:width]
        ordered = dict.fromkeys([*filter(set(kept).__contains__, row), *kept])
        lanes[store, : len(ordered)] = list(ordered)
    return lanes


def _welcome(problem: Problem, guidance: Guidance) -> float:
    """Roughly the share of open warehouses in which a store meets no rival."""
    stores, warehouses, shares = guidance.favourites
    welcome, weight = 1e-9, 1e-9
    for store in range(0, problem.stores, 1 + problem.stores // 20):
        rivals = problem.conflicts.rivals(store)[stores]
        met = np.bincount(warehouses[rivals], shares[rivals], problem.warehouses)
        welcome += float((guidance.openness * (met < 0.5)).sum())
        weight += float(guidance.openness.sum())
    return max(0.05, welcome / weight)
