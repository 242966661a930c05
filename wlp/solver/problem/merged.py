"""Merged stores: a much smaller problem, whose plans are also plans of the real one."""

from dataclasses import dataclass, replace

import numpy as np

from wlp.model import limits
from wlp.solver.problem import work
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import Problem, Shipments
from wlp.support.arrays import Array, row_blocks

MIN_STORES, MIN_PER_WAREHOUSE = 10_000, 10  # with fewer, the search is quick enough as it is
DEPTH = 8  # of the rankings, at most; at least the first two warehouses count
USUAL_COUNT = 4000  # of merged stores, up to which the rankings grow deeper
STRIPS = 2000  # into which all stores are cut along the borders, at least


@dataclass(frozen=True)
class Merged:
    fine: Problem
    coarse: Problem
    order: Array  # the real stores, by their merged ones
    owner: Array  # per real store, its merged one

    def refined(self, plan: Shipments) -> Shipments:
        """The same plan on the real stores. Each shipment goes to as few of them as it can."""
        stores = np.append(plan.stores, np.arange(self.coarse.stores))
        ranks = np.argsort(stores, kind="stable")
        sources = np.append(plan.warehouses, np.full(self.coarse.stores, -1))[ranks]
        shipped = np.cumsum(np.append(plan.quantities, self.coarse.unserved(plan))[ranks])
        wanted = np.cumsum(self.fine.demand[self.order])
        ends = np.sort(np.append(shipped, wanted), kind="stable")
        sources, amounts = sources[np.searchsorted(shipped, ends)], np.diff(ends, prepend=0)
        used = (sources >= 0) & (amounts > 0)
        served = self.order[np.searchsorted(wanted, ends[used])]
        return Shipments(served, sources[used], amounts[used])

    def coarsened(self, plan: Shipments) -> Shipments:
        """The same plan on the merged stores."""
        warehouses = self.coarse.warehouses
        arcs, which = np.unique(
            self.owner[plan.stores] * warehouses + plan.warehouses, return_inverse=True
        )
        return Shipments(
            *np.divmod(arcs, warehouses), np.bincount(which, plan.quantities).astype(np.int64)
        )


def merge_stores(problem: Problem, meter: Meter) -> Steps[Merged | None]:
    """Twins that rank their cheapest warehouses alike become one; None if too few would."""
    if problem.stores < max(MIN_STORES, MIN_PER_WAREHOUSE * problem.warehouses):
        return None
    nothing = np.zeros(problem.warehouses)
    nearest = yield from problem.cheapest_warehouses(nothing, DEPTH, meter, problem.has_penalties)
    order, begins = _by_rankings(problem, nearest, np.arange(problem.stores))
    depth = np.count_nonzero(begins[:, 1:].sum(axis=0) <= USUAL_COUNT)
    return (yield from _merged(problem, order, begins[:, depth], meter))


def merge_along_borders(problem: Problem, overhead: Array, meter: Meter) -> Steps[Merged | None]:
    """Merge stores that prefer the same of two warehouses by about as much, in strips.

    The overhead is a price for a plan's warehouses, and infinite for the others. The border
    between two of them can then be drawn almost as well as on the real stores.
    """
    nearest = yield from problem.cheapest_warehouses(overhead, 2, meter, problem.has_penalties)
    arcs = np.where(nearest < problem.warehouses, nearest, -1)  # the shortage is like no arc
    best, second = (problem.candidate_costs(arcs) + np.append(overhead, 0)[arcs]).T
    order, begins = _by_rankings(problem, nearest, np.argsort(second - best, kind="stable"))
    is_first = begins[:, 0].copy()
    is_first[:: -(-problem.stores // STRIPS)] = True
    return (yield from _merged(problem, order, is_first, meter))


def _by_rankings(problem: Problem, nearest: Array, ties: Array) -> tuple[Array, Array]:
    """The stores by kind and ranking, and otherwise in the order of `ties`.

    Also, per store in that order and per length of the rankings from 2, whether it differs from
    the one before.
    """
    kind = problem.conflicts.kind_of
    kind = np.where(problem.conflicts.own_rivals[kind], -1 - np.arange(problem.stores), kind)
    keys = np.column_stack([2 * kind + np.isinf(problem.penalty), nearest]).astype(">i4")
    order = ties[np.argsort(keys.view(f"S{keys[0].nbytes}").ravel()[ties], kind="stable")]
    differs = np.diff(keys[order], axis=0, prepend=-2) != 0
    return order, np.logical_or.accumulate(differs, axis=1)[:, 2:]


def _merged(problem: Problem, order: Array, is_first: Array, meter: Meter) -> Steps[Merged | None]:
    """Each merged store is a run of stores in `order`."""
    part = np.cumsum(problem.demand[order]) // (limits.MAX_DEMAND // 2)
    is_first = is_first | (np.diff(part, prepend=-1) != 0)
    owner, count = np.empty(problem.stores, int), np.count_nonzero(is_first)
    owner[order] = np.cumsum(is_first) - 1
    demand = np.add.reduceat(problem.demand[order], np.flatnonzero(is_first))
    if 2 * count > problem.stores or demand.max() > limits.MAX_DEMAND:
        return None
    cost, weight = np.zeros((count, problem.warehouses)), problem.demand / demand[owner]
    for rows in row_blocks(problem.stores, problem.warehouses):
        owners, starts = np.unique(owner[stores := order[rows]], return_index=True)
        cost[owners] += np.add.reduceat(problem.cost[stores] * weight[stores, None], starts)
        yield meter.tick(len(stores) * (work.ENTRY + problem.warehouses // work.COSTS_RANKED))
    coarse = replace(
        problem,
        demand=demand,
        cost=cost,
        penalty=np.bincount(owner, problem.penalty * weight),
        conflicts=problem.conflicts.among(order[is_first]),
        single_source=False,
        has_whole_costs=False,
        store_index=np.arange(count, dtype=np.int32),
        decimals=0,
    )
    return Merged(problem, coarse, order, owner)
