"""The flow's candidate lists: each store's best arcs at the relaxation's prices."""

import numpy as np

from wlp.solver.bound.guidance import Guidance
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import Problem
from wlp.support.arrays import Array, row_blocks

USUAL_ARCS, MAX_ARCS = 100_000, 4_000_000  # in first lists, and in those that have failed
OPEN_CANDIDATES = 4  # that a store should have on average, beyond those it needs
LAST_RESORT = 1e6  # times the largest multiplier: the overhead outside the core
MIN_SHARE = 0.02  # of a store's demand, for an arc of the relaxation to be kept for sure


def choose_candidates(
    problem: Problem, guidance: Guidance, least: int, meter: Meter
) -> Steps[Array]:
    """A row of at least `least` warehouses per store, best first; -1 pads.

    A list should hold several that open. So it is long where few do, and where it cannot be
    long enough, it draws on a core of the warehouses of least reduced cost.
    """
    opened, count = guidance.openness.sum(), least
    wanted = OPEN_CANDIDATES + 2 * problem.demand.mean() / problem.typical_capacity
    if not uses(Mechanism.LISTS_BY_OPENNESS):
        wanted -= OPEN_CANDIDATES
    while count < (wider := wider_count(problem, count)) <= USUAL_ARCS / problem.stores and (
        count * opened < wanted * problem.warehouses or wider == problem.warehouses
    ):
        count = wider
    ranked = np.lexsort((guidance.reduced_cost, -guidance.openness.round(2), problem.capacity == 0))
    outside, overhead = ranked[int(count * max(1, opened / wanted)) :], guidance.overhead.copy()
    overhead[outside] += LAST_RESORT * np.abs(guidance.multipliers).max()
    candidates = yield from problem.cheapest_warehouses(overhead, count, meter)
    stores, warehouses, shares = guidance.favourites
    order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares >= MIN_SHARE)]
    return with_arcs(candidates, stores[order], warehouses[order])


def wider_count(problem: Problem, count: int) -> int:
    """The next list length, or the same if lists cannot grow."""
    wider = min(problem.warehouses, 2 * count + 1)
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
