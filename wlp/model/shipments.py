"""What a solution's shipments add up to, in an instance."""

from typing import NamedTuple

import numpy as np

from wlp.errors import InputError
from wlp.model import limits
from wlp.model.goods import from_grains, in_grains
from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.support.arguments import check_range, check_type
from wlp.support.arrays import Array


def check_fits(instance: Instance, solution: Solution) -> None:
    """Refuse a solution that mentions stores or warehouses that the instance lacks."""
    check_type(instance, Instance, "instance")
    check_type(solution, Solution, "solution")
    for indexes, count, noun in (
        (solution.stores, instance.num_stores, "store"),
        (solution.warehouses, instance.num_warehouses, "warehouse"),
    ):
        if len(indexes) and indexes.max() >= count:
            raise InputError(
                f"the solution mentions {noun} {indexes.max() + 1}, but the instance has {count}"
            )
    if solution.quantities.dtype.kind == "f":
        check_range(
            solution.quantities,
            lambda i: f"quantity for store {instance.store_label(int(solution.stores[i]))}",
            limits.MAX_TOTAL_DEMAND,
            decimals=instance.decimals,
        )


def loads(instance: Instance, solution: Solution) -> Array:
    """What each warehouse ships."""
    grains = _grains(instance, solution, solution.warehouses, instance.num_warehouses)
    return np.asarray(from_grains(grains, instance.decimals))


def receipts(instance: Instance, solution: Solution) -> Array:
    """What each store gets."""
    grains = _grains(instance, solution, solution.stores, instance.num_stores)
    return np.asarray(from_grains(grains, instance.decimals))


def unmet(instance: Instance, solution: Solution) -> Array:
    """What each store lacks, where a penalty allows that."""
    if instance.penalty is None:
        return np.zeros_like(instance.demand)
    received = _grains(instance, solution, solution.stores, instance.num_stores)
    lacking = (in_grains(instance.demand, instance.decimals) - received).clip(0)
    return np.asarray(from_grains(lacking * np.isfinite(instance.penalty), instance.decimals))


def trimmed(instance: Instance, solution: Solution) -> Solution:
    """The plan, less the last decimals by which it exceeds demands that were rounded down."""
    if not instance.rounding:
        return solution
    decimals, stores = instance.decimals, solution.stores
    received = _grains(instance, solution, stores, instance.num_stores)
    excess = (received - in_grains(instance.demand, decimals))[stores]
    rank = np.arange(len(stores)) - np.searchsorted(stores, stores)  # among its store's shipments
    is_cut = (rank < excess) & (excess <= np.bincount(stores)[stores])
    grains = in_grains(solution.quantities, decimals) - is_cut
    plan = Solution(np.column_stack([stores, solution.warehouses, from_grains(grains, decimals)]))
    return plan._as_read(solution._record, solution._lacks_shipments)


def shipment_lengths(instance: Instance, solution: Solution) -> Array:
    """The distance of each shipment, infinite if it is unknown. The instance must have lengths."""
    return instance._lanes.lengths(solution.stores, solution.warehouses)


class Reach(NamedTuple):
    mean: float  # per unit of goods
    longest: float


def reach(instance: Instance, solution: Solution) -> Reach | None:
    """How far the goods travel, on the lanes whose length is known; None if there are none."""
    lengths = shipment_lengths(instance, solution) if instance.has_lengths else np.zeros(0)
    if not (known := np.isfinite(lengths)).any():
        return None
    mean = np.average(lengths[known], weights=solution.quantities[known])
    return Reach(float(mean), float(lengths[known].max()))


def _grains(instance: Instance, solution: Solution, ends: Array, count: int) -> Array:
    grains = np.zeros(count, np.int64)
    np.add.at(grains, ends, in_grains(solution.quantities, instance.decimals))
    return grains
