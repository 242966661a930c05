"""From an instance to a problem: the only place where data and rules become arrays."""

from functools import partial

import numpy as np

from wlp.model import limits
from wlp.model.charges import charges_under
from wlp.model.costing import total_cost
from wlp.model.goods import from_grains, in_grains
from wlp.model.inbound import inbound_arcs
from wlp.model.instance import Instance
from wlp.model.promises import least_loads, promised_service
from wlp.model.set_limits import tie_codes
from wlp.solver.kinds import conflicts_among
from wlp.solver.problem.budget import Budget
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import (
    CLOSED,
    FREE,
    OPEN,
    PlantArcs,
    Problem,
    ServiceArcs,
    numbering,
)
from wlp.support.arrays import Array


def compile_problem(instance: Instance, budget: Budget | None = None) -> Problem:
    """Its plans cost the same as in the instance, but for rounding. The budget may raise `Stop`."""
    decimals, stores = instance.decimals, np.flatnonzero(instance.demand)
    lock = np.full(instance.num_warehouses, FREE, np.int8)
    lock[list(instance.must_open)], lock[list(instance.must_close)] = OPEN, CLOSED
    penalty = np.full(len(stores), np.inf) if instance.penalty is None else instance.penalty[stores]
    cost, inbound = _arc_costs(instance, budget or Budget(0)), inbound_arcs(instance)
    return Problem(
        demand=in_grains(instance.demand[stores], decimals),
        capacity=in_grains(instance.capacity.clip(0, limits.UNLIMITED // 10**decimals), decimals),
        fixed_cost=instance.fixed_cost.astype(float),
        cost=cost if len(stores) == instance.num_stores else cost[stores],
        penalty=from_grains(penalty, decimals),
        given_lock=lock,
        nesting=instance._restrictions.nesting(),
        conflicts=conflicts_among(instance, stores),
        single_source=instance.rules.single_source,
        has_whole_costs=instance.has_whole_costs,
        store_index=numbering(stores, instance.num_stores),
        decimals=decimals,
        plants=inbound and PlantArcs(*inbound),
        service=_service_arcs(instance, stores, budget or Budget(0)),
        least_load=least_loads(instance),
    )


def validated_incumbent(instance: Instance) -> Incumbent:
    """One whose costs are the validator's, from the original data."""
    return Incumbent(partial(total_cost, instance), instance.has_whole_costs)


def _arc_costs(instance: Instance, budget: Budget) -> Array:
    """The instance's own matrix, unless something changes it."""
    lanes, rules, charges = instance._lanes, instance.rules, charges_under(instance.rules)
    may_bar = rules.single_source or instance.suppliers or rules.max_distance is not None
    is_changed = bool(charges or instance.decimals)
    # Where a rate gives the costs, only the problem holds a matrix of them.
    may_stay_compact = lanes.has_whole_costs and rules.max_distance is None
    is_own = is_changed or (may_bar and lanes.matrix is None and not may_stay_compact)
    cost = np.empty(lanes.shape) if is_own else instance.supply_cost
    budget.excuse()  # a rate's matrix has just been worked out in one piece
    if not (is_changed or may_bar):
        return cost
    ties = tie_codes(instance.suppliers, instance.sites, instance.num_warehouses)
    for rows in budget.in_time(lanes.blocks()):
        needs_lengths = charges or rules.max_distance is not None
        lengths = lanes.length_rows(rows) if needs_lengths else np.zeros(0)
        if is_own:
            block = lanes.cost_rows(rows) + sum(each.rates(rules, lengths) for each in charges)
            cost[rows] = from_grains(block, instance.decimals)
        if not may_bar:
            continue
        barred = _barred(instance, rows, lengths, *ties)
        if (barred & np.isfinite(cost[rows])).any():
            if not cost.flags.writeable:
                cost = cost.astype(float)
            cost[rows][barred] = np.inf
    return cost


def _service_arcs(instance: Instance, stores: Array, budget: Budget) -> ServiceArcs | None:
    if not (promised := promised_service(instance)):
        return None
    lanes, reach = instance._lanes, instance.rules.service_reach
    is_late = np.vstack(
        [lanes.length_rows(rows) > reach for rows in budget.in_time(lanes.blocks())]
    )
    demand = int(in_grains(instance.demand, instance.decimals).sum())
    return ServiceArcs(is_late[stores], demand - promised)


def _barred(instance: Instance, stores: slice, lengths: Array, ties: Array, sites: Array) -> Array:
    rules = instance.rules
    barred: Array = (instance.demand[stores, None] > instance.capacity) & rules.single_source
    if rules.max_distance is not None:
        barred |= lengths > rules.reach
    if instance.suppliers:
        tied = ties[stores, None]
        barred |= (tied != 0) & (tied != np.arange(len(sites)) + 1) & (tied != sites)
    return barred
