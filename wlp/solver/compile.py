"""From an instance to a problem: the only place where data and rules become arrays."""

from functools import partial

import numpy as np

from wlp.model import limits
from wlp.model.distance import distances
from wlp.model.goods import from_grains, in_grains
from wlp.model.inbound import plant_room
from wlp.model.instance import Instance
from wlp.model.set_limits import tie_codes
from wlp.model.validation import total_cost
from wlp.solver.kinds import conflicts_among
from wlp.solver.problem.budget import Budget
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import CLOSED, FREE, OPEN, Problem, Sources, numbering
from wlp.support.arrays import Array, row_blocks


def compile_problem(instance: Instance, budget: Budget | None = None) -> Problem:
    """Its plans cost the same as in the instance, but for rounding. The budget may raise `Stop`."""
    decimals, stores = instance.decimals, np.flatnonzero(instance.demand)
    lock = np.full(instance.num_warehouses, FREE, np.int8)
    lock[list(instance.must_open)], lock[list(instance.must_close)] = OPEN, CLOSED
    penalty = np.full(len(stores), np.inf) if instance.penalty is None else instance.penalty[stores]
    cost, sources = _arc_costs(instance, budget or Budget(0)), None
    if instance.plants is not None:
        sources = Sources(from_grains(instance.plants.rates, decimals), plant_room(instance))
    return Problem(
        demand=in_grains(instance.demand[stores], decimals),
        capacity=in_grains(instance.capacity.clip(0, limits.UNLIMITED // 10**decimals), decimals),
        fixed_cost=instance.fixed_cost.astype(float),
        cost=cost if len(stores) == instance.num_stores else cost[stores],
        penalty=from_grains(penalty, decimals),
        given_lock=lock,
        nesting=instance._nesting(),
        conflicts=conflicts_among(instance, stores),
        single_source=instance.rules.single_source,
        has_whole_costs=instance.has_whole_costs,
        store_index=numbering(stores, instance.num_stores),
        decimals=decimals,
        sources=sources,
    )


def validated_incumbent(instance: Instance) -> Incumbent:
    """One whose costs are the validator's, from the original data."""
    return Incumbent(partial(total_cost, instance), instance.has_whole_costs)


def _arc_costs(instance: Instance, budget: Budget) -> Array:
    """The instance's own matrix, unless something changes it."""
    rules, cost = instance.rules, instance.supply_cost
    may_bar = rules.single_source or instance.suppliers or rules.max_distance is not None
    if rules.late_cost or instance.decimals:
        cost = cost.astype(float)
    elif not may_bar:
        return cost
    ties = tie_codes(instance.suppliers, instance.sites, instance.num_warehouses)
    for rows in budget.in_time(row_blocks(*cost.shape)):
        if rules.late_cost:
            cost[rows] += rules.late_cost * (arc_lengths(instance, rows) > rules.service_reach)
        if instance.decimals:
            cost[rows] = from_grains(cost[rows], instance.decimals)
        if may_bar and ((barred := _barred(instance, rows, *ties)) & np.isfinite(cost[rows])).any():
            if cost is instance.supply_cost:
                cost = cost.astype(float)
            cost[rows][barred] = np.inf
    return cost


def _barred(instance: Instance, stores: slice, ties: Array, sites: Array) -> Array:
    rules = instance.rules
    barred: Array = (instance.demand[stores, None] > instance.capacity) & rules.single_source
    if rules.max_distance is not None:
        barred |= arc_lengths(instance, stores) > rules.reach
    if instance.suppliers:
        tied = ties[stores, None]
        barred |= (tied != 0) & (tied != np.arange(len(sites)) + 1) & (tied != sites)
    return barred


def arc_lengths(instance: Instance, stores: slice) -> Array:
    if instance.distances is not None:
        return instance.distances[stores]
    origins, destinations = instance.warehouse_coordinates, instance.store_coordinates
    assert origins is not None and destinations is not None
    return distances(destinations[stores], origins, geographic=instance.geographic)
