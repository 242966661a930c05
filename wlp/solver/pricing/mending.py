"""Two ways to keep all rules at once: a flow in a plan's pattern, or a search near a flow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wlp.solver.pricing.flow import PricedFlow
from wlp.solver.pricing.rows import Rows
from wlp.solver.problem.problem import OPEN, Problem, Shipments
from wlp.support.arrays import Array


def within_pattern(problem: Problem, plans: Sequence[Shipments]) -> Array:
    """The costs of the arcs that these plans use, and of those to twins of their stores.

    If the plans together keep all rivals apart, so does any flow on those arcs.
    """
    conflicts = problem.conflicts
    is_used = np.zeros(problem.cost.shape, bool)
    is_welcome = np.zeros((conflicts.kinds, problem.warehouses), bool)
    for stores, warehouses, _ in plans:
        is_used[stores, warehouses] = is_welcome[conflicts.kind_of[stores], warehouses] = True
    is_welcome[conflicts.own_rivals.astype(bool)] = False
    is_welcome[0] = True  # the kind that has no rivals
    return np.where(is_used | is_welcome[conflicts.kind_of], problem.cost, np.inf)


def secured(rows: Rows, flow: PricedFlow, lock: Array) -> Problem | None:
    """The ordinary problem near the flow, all of whose plans keep the rows; None if that fails.

    Plants are secured by the allowances, service by keeping stores near that the flow serves from
    near, and each least throughput by tying enough stores to its warehouse.
    """
    problem, (stores, warehouses, _) = rows.problem, flow.shipments
    folded = rows.folded(flow.prices, lock=lock, capacity=flow.allowance).problem
    cost, penalty = folded.cost.astype(float), folded.penalty.copy()
    if problem.service is not None:
        near = np.unique(stores[~problem.service.is_late[stores, warehouses]])
        cost[near] = np.where(problem.service.is_late[near], np.inf, cost[near])
        penalty[near] = np.inf
    if problem.least_load is not None:
        if (homes := _ties(folded, cost, flow, problem.least_load * (lock == OPEN))) is None:
            return None
        cost[(homes[:, None] >= 0) & (homes[:, None] != np.arange(problem.warehouses))] = np.inf
        penalty[homes >= 0] = np.inf
    return replace(folded, cost=cost, penalty=penalty)


def _ties(problem: Problem, cost: Array, flow: PricedFlow, least: Array) -> Array | None:
    """Per store its warehouse, or -1. Each takes the stores that lose least by that."""
    demand, kind = problem.demand, problem.conflicts.kind_of
    stores, warehouses, quantities = flow.shipments
    opened = np.flatnonzero(problem.capacity)
    rates = np.sort(np.column_stack([cost[:, opened] + flow.scarcity[opened], problem.penalty]))
    homes, loads = np.full(problem.stores, -1), np.zeros(problem.warehouses, np.int64)
    is_banned = np.zeros((problem.warehouses, problem.conflicts.kinds), bool)

    def tie(store: int, warehouse: int) -> None:
        homes[store] = warehouse
        loads[warehouse] += demand[store]
        if kind[store]:
            is_banned[warehouse] |= problem.conflicts.rival_kinds(kind[store]).astype(bool)

    # First the flow's own whole stores, those that would lose most elsewhere before the others.
    whole = np.flatnonzero((quantities == demand[stores]) & (least[warehouses] > 0))
    whole = whole[np.argsort(rates[stores[whole], 0] - rates[stores[whole], 1], kind="stable")]
    for store, warehouse in zip(stores[whole].tolist(), warehouses[whole].tolist(), strict=True):
        if loads[warehouse] < least[warehouse] and not is_banned[warehouse, kind[store]]:
            tie(store, warehouse)
    for warehouse in np.flatnonzero(loads < least).tolist():
        while (lacking := least[warehouse] - loads[warehouse]) > 0:
            fits = (homes < 0) & (demand <= problem.capacity[warehouse] - loads[warehouse])
            is_allowed = np.isfinite(cost[:, warehouse]) & ~is_banned[warehouse, kind]
            if not len(free := np.flatnonzero(fits & is_allowed)):
                return None
            extra = cost[free, warehouse] + flow.scarcity[warehouse] - rates[free, 0]
            surplus = (demand[free] - lacking).clip(0) * flow.subsidy[warehouse]
            per_unit = (extra * demand[free] + surplus) / np.minimum(demand[free], lacking)
            tie(free[per_unit.argmin()], warehouse)
    return homes
