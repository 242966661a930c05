"""Unmet demand as shipments from dummy warehouses, which are always open and cost the penalty.

Rivals may go unserved together, so there is a dummy for each colour of a greedy colouring, and
each store has an arc to that of its own colour.
"""

from dataclasses import replace

import numpy as np

from wlp.errors import located
from wlp.model import limits
from wlp.model.instance import Instance
from wlp.model.plants import Plants
from wlp.model.solution import Solution, unmet
from wlp.problem.kinds import conflicts_among
from wlp.problem.usable_costs import usable_costs
from wlp.support.arrays import Array
from wlp.support.readonly import unchecked_copy
from wlpcore.base.conflicts import Conflicts


def with_dummies(instance: Instance) -> Instance:
    """An instance of the same costs in which all demand is met. The dummies come last."""
    if instance.penalty is None:
        return instance
    stores, real = np.flatnonzero(np.isfinite(instance.penalty)), instance.num_warehouses
    colours = _colours(conflicts_among(instance, stores))
    count, rules = int(colours.max()) + 1, instance.rules
    with located(f"the rivals among the stores with a penalty need {count:,} dummy warehouses"):
        limits.check_size(real + count, instance.num_stores)
    usable = usable_costs(instance)
    is_compact = count == 1 and instance.has_whole_costs and instance.penalty.max() < 2**31
    cost = np.empty((len(usable), real + count), usable.dtype if is_compact else float)
    cost[:, :real], cost[:, real:] = usable, 0 if is_compact else np.inf
    cost[stores, real + colours] = instance.penalty[stores]
    counts = {n: v + count for n, v in rules.given.items() if n in ("min_open", "max_open")}
    none = (None,) * count
    return unchecked_copy(
        instance,
        sites=instance.sites and instance.sites + none,
        regions=instance.regions and instance.regions + none,
        plants=instance.plants and _with_dummy_plant(instance.plants, count),
        included_handling=None,
        num_warehouses=real + count,
        capacity=np.append(instance.capacity, [limits.UNLIMITED] * count),
        fixed_cost=np.append(instance.fixed_cost, [0] * count),
        supply_cost=cost,
        must_open=instance.must_open.union(range(real, real + count)),
        rules=replace(rules, max_distance=None, **counts),
        **dict.fromkeys(("penalty", "suppliers", "statuses", "distances", "warehouse_names")),
    )


def _with_dummy_plant(plants: Plants, dummies: int) -> Plants:
    """It supplies the dummies alone, for nothing."""
    inbound = np.pad(plants.inbound_cost, ((0, dummies), (0, 1)), constant_values=np.inf)
    inbound[-dummies:, -1] = 0
    return unchecked_copy(
        plants,
        inbound_cost=inbound,
        capacity=np.append(plants.capacity, limits.UNLIMITED),
        unit_cost=np.append(plants.unit_cost, 0),
        names=None,
    )


def dummy_shipments(instance: Instance, cost: Array, solution: Solution) -> Solution:
    """The plan, with the unmet demand from the dummies, whose columns of costs these are."""
    if instance.penalty is None:
        return solution
    lacking, real = unmet(instance, solution), instance.num_warehouses
    stores = np.flatnonzero(lacking)
    dummies = real + cost[stores].argmin(axis=1)
    rows = np.column_stack([stores, dummies, lacking[stores]])
    return Solution(np.vstack([_rows(solution), rows]))


def real_shipments(instance: Instance, solution: Solution) -> Solution:
    """The plan, less what the dummies ship."""
    if instance.penalty is None:
        return solution
    return Solution(_rows(solution)[solution.warehouses < instance.num_warehouses])


def _rows(solution: Solution) -> Array:
    return np.column_stack([solution.stores, solution.warehouses, solution.quantities])


def _colours(conflicts: Conflicts) -> Array:
    kind, colours = conflicts.kind_of, np.zeros(conflicts.stores, int)
    order = np.argsort(kind, kind="stable")
    barred = np.zeros((conflicts.kinds, 0), bool)  # per kind and colour
    for members in np.split(order, np.flatnonzero(np.diff(kind[order])) + 1):
        own = int(kind[members[0]])
        rivals = conflicts.rival_kinds(own)
        needed = len(members) if rivals[own] else 1
        if (lacking := needed - int(np.count_nonzero(~barred[own]))) > 0:
            barred = np.pad(barred, ((0, 0), (0, max(lacking, barred.shape[1]))))
        colours[members] = taken = np.flatnonzero(~barred[own])[:needed]
        barred[np.ix_(np.flatnonzero(rivals), taken)] = True
    return colours


def rescaled(solution: Solution, factor: float) -> Solution:
    quantities = solution.quantities * factor
    return Solution(np.column_stack([solution.stores, solution.warehouses, quantities]))
