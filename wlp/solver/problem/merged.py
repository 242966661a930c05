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


def merge_stores(problem: Problem, meter: Meter) -> Steps[Merged | None]:
    """Twins that rank their cheapest warehouses alike become one; None if too few would."""
    if problem.stores < max(MIN_STORES, MIN_PER_WAREHOUSE * problem.warehouses):
        return None
    nothing, conflicts = np.zeros(problem.warehouses), problem.conflicts
    nearest = yield from problem.cheapest_warehouses(nothing, DEPTH, meter, problem.has_penalties)
    kind = conflicts.kind_of
    kind = np.where(conflicts.own_rivals[kind], -1 - np.arange(problem.stores), kind)
    keys = np.column_stack([2 * kind + np.isinf(problem.penalty), nearest]).astype(">i4")
    order = np.argsort(keys.view(f"S{keys[0].nbytes}").ravel(), kind="stable")
    # Per store in that order and per length of the rankings, whether a new merged store begins.
    begins = np.logical_or.accumulate(np.diff(keys[order], axis=0, prepend=-2) != 0, axis=1)[:, 2:]
    part = np.cumsum(problem.demand[order]) // (limits.MAX_DEMAND // 2)
    is_first = begins[:, np.count_nonzero(begins[:, 1:].sum(axis=0) <= USUAL_COUNT)]
    is_first |= np.diff(part, prepend=-1) != 0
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
        conflicts=conflicts.among(order[is_first]),
        single_source=False,
        has_whole_costs=False,
        store_index=np.arange(count, dtype=np.int32),
        decimals=0,
    )
    return Merged(problem, coarse, order, owner)
