"""The search's candidate lists.

Every store gets its best arcs at the relaxation's prices, enough of them to reach several open
warehouses. Where few of many warehouses open, that would take too many, so only a core of those
with small reduced costs gets arcs, as far as each store has arcs to it.
"""

from collections.abc import Callable

import numpy as np

from wlp.bound.guidance import Guidance
from wlp.problem.problem import CLOSED, Problem
from wlp.search.state.crowding import is_crowded, spread
from wlp.support.arrays import Array, row_blocks

FIRST_CANDIDATES = 15  # per store
ALL_CANDIDATES = 31  # with no more warehouses than this, every arc is a candidate
USUAL_ARCS = 700_000  # beyond this the core shrinks, rather than lists grow
MAX_ARCS = 4_000_000
OPEN_CANDIDATES = 4.0  # that a store should have on average, beyond those it needs
CORE_SHRINKAGE = 0.7  # of its warehouses, that are left each time
MIN_SHARE = 0.02  # of a store's demand, for an arc of the relaxation to be kept for sure
MAX_OPEN_SHARE = 0.9  # of all open warehouses, that a list is asked to reach
LAST_RESORT = 1e6  # times the largest multiplier: the surcharge outside the core
WELCOME_SAMPLE = 20  # stores
MIN_WELCOME = 0.05  # of the open warehouses, that are taken to be free of a store's rivals


def choose_candidates(
    problem: Problem, guidance: Guidance, least: int, pause: Callable[[int], None]
) -> Array:
    """A row of at least `least` warehouses per store, best first; -1 pads."""
    openness = guidance.openness
    needed = problem.demand.mean() / problem.typical_capacity
    wanted = min(
        (OPEN_CANDIDATES + 2 * needed) / _welcome(problem, guidance),
        MAX_OPEN_SHARE * openness.sum(),
    )
    count = problem.warehouses if problem.warehouses <= ALL_CANDIDATES else least
    ranked = np.lexsort((guidance.reduced_cost, -openness.round(2), problem.lock == CLOSED))
    core, last_resort = problem.warehouses, LAST_RESORT * float(np.abs(guidance.multipliers).max())
    while True:
        surcharge = guidance.surcharge.copy()
        surcharge[ranked[core:]] += last_resort
        candidates = problem.cheapest_warehouses(surcharge, count, pause)
        likely_open = np.where(candidates >= 0, openness[candidates], 0).sum(axis=1).mean()
        smaller, wider = int(CORE_SHRINKAGE * core), wider_count(problem, count)
        if likely_open >= wanted or not (candidates[:, -1] >= 0).any():
            break
        if count < wider <= USUAL_ARCS / problem.stores:
            count = wider
        elif smaller >= max(count, 2 * openness.sum()):
            core = smaller
        else:
            break
    if count < problem.warehouses and is_crowded(problem, candidates, openness):
        return _with_dummies(problem, spread(problem, candidates, surcharge, pause))
    stores, warehouses, shares = guidance.favourites
    order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares >= MIN_SHARE)]
    return _with_dummies(problem, with_arcs(candidates, stores[order], warehouses[order]))


def wider_count(problem: Problem, count: int) -> int:
    """The next list length, or the same if lists cannot grow."""
    wider = min(problem.warehouses, 2 * max(count, FIRST_CANDIDATES) + 1)
    return wider if wider * problem.stores <= MAX_ARCS else count


def with_arcs(candidates: Array, stores: Array, warehouses: Array) -> Array:
    """The arcs, with each store's worst others giving way to these, the earlier first."""
    candidates, width = candidates.copy(), candidates.shape[1]
    lacking = np.zeros(len(candidates), bool)
    for rows in row_blocks(len(stores), width):
        absent = ~(candidates[stores[rows]] == warehouses[rows, None]).any(axis=1)
        lacking[stores[rows][absent]] = True
    wanted: dict[int, list[int]] = {}
    for store, warehouse in np.column_stack([stores, warehouses])[lacking[stores]].tolist():
        wanted.setdefault(store, []).append(warehouse)
    for store, first in wanted.items():
        row = [warehouse for warehouse in candidates[store].tolist() if warehouse >= 0]
        kept = list(dict.fromkeys([*first, *row]))[:width]
        ordered = dict.fromkeys([*filter(set(kept).__contains__, row), *kept])
        candidates[store, : len(ordered)] = list(ordered)
    return candidates


def _with_dummies(problem: Problem, candidates: Array) -> Array:
    """A store that may go short always can, so that it never makes a state infeasible."""
    real = problem.instance.num_warehouses
    stores, dummies = np.nonzero(np.isfinite(problem.cost[:, real:]))
    return with_arcs(candidates, stores, real + dummies)


def _welcome(problem: Problem, guidance: Guidance) -> float:
    """Roughly the share of open warehouses in which a store meets no rival."""
    stores, warehouses, shares = guidance.favourites
    welcome, weight = 1e-9, 1e-9
    for store in range(0, problem.stores, 1 + problem.stores // WELCOME_SAMPLE):
        rivals = problem.conflicts.rivals(store)[stores]
        met = np.bincount(warehouses[rivals], shares[rivals], problem.warehouses)
        welcome += float((guidance.openness * (2 * met < 1)).sum())
        weight += float(guidance.openness.sum())
    return max(MIN_WELCOME, welcome / weight)
