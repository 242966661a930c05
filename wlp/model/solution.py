"""Who ships how much to whom."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wlp.errors import InputError
from wlp.model import limits
from wlp.model.distance import between
from wlp.model.goods import decimals_of, from_grains, in_grains
from wlp.model.instance import Instance
from wlp.support.arguments import check_range, check_type, numeric_array
from wlp.support.arrays import Array
from wlp.support.readonly import ReadOnly, unchecked_copy


class Solution(ReadOnly):
    """Who ships how much to whom.

    Iterating gives the shipments by store, then warehouse. `stores`, `warehouses` and `quantities`
    hold the same as read-only arrays.

    Args:
        shipments: 0-based (store, warehouse, quantity) triples. Repeated lanes are added up, and
            empty shipments dropped.
    """

    stores: Array
    warehouses: Array
    quantities: Array
    _lacks_shipments: bool  # whether reading left out some, from warehouses that are unknown
    _record: Any  # what its file says of the data that it was made for
    _protected = frozenset(("stores", "warehouses", "quantities"))

    def __init__(self, shipments: ArrayLike) -> None:
        if isinstance(shipments, Solution | Iterator):
            shipments = list(shipments)
        if isinstance(shipments, Sequence) and not shipments:
            shipments = np.empty((0, 3), int)
        rows = numeric_array(shipments, "shipments", 2)
        if rows.shape[1] != 3:
            raise InputError("shipments: expected (store, warehouse, quantity) triples")
        for column, (noun, limit, decimals) in enumerate(
            [
                ("store", limits.MAX_STORES, 0),
                ("warehouse", limits.MAX_WAREHOUSES, 0),
                ("quantity", limits.MAX_DEMAND, limits.MAX_DECIMALS),
            ]
        ):
            check_range(
                rows[:, column],
                lambda i, n=noun: f"{n} of shipment {i + 1}",
                limit,
                decimals=decimals,
            )
        decimals = decimals_of(rows[:, 2])
        rows = np.column_stack([in_grains(rows[:, :2], 0), in_grains(rows[:, 2], decimals)])
        rows = rows[rows[:, 2] > 0]
        lanes, position = np.unique(rows[:, 0] << 32 | rows[:, 1], return_inverse=True)
        grains = np.zeros(len(lanes), np.int64)
        np.add.at(grains, position, rows[:, 2])
        quantities = from_grains(grains, decimals)
        self._set(stores=lanes >> 32, warehouses=lanes & 0xFFFFFFFF, quantities=quantities)
        self._set(_lacks_shipments=False, _record=None)

    def _remedy_for(self, name: str) -> str:
        return "make a new Solution"

    def __iter__(self) -> Iterator[tuple[int, int, float]]:
        return zip(
            self.stores.tolist(), self.warehouses.tolist(), self.quantities.tolist(), strict=True
        )

    def __len__(self) -> int:
        return len(self.quantities)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Solution) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<Solution: {len(self)} shipments from {len(set(self.warehouses))} warehouses>"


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
    return unchecked_copy(
        plan, _lacks_shipments=solution._lacks_shipments, _record=solution._record
    )


def shipment_lengths(instance: Instance, solution: Solution) -> Array:
    """The distance of each shipment, infinite if it is unknown. The instance must have lengths."""
    if instance.distances is not None:
        return np.asarray(instance.distances[solution.stores, solution.warehouses], float)
    origins, destinations = instance.warehouse_coordinates, instance.store_coordinates
    assert origins is not None and destinations is not None
    return between(destinations[solution.stores], origins[solution.warehouses], instance.geographic)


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


def _grains(instance: Instance, solution: Solution, sites: Array, count: int) -> Array:
    grains = np.zeros(count, np.int64)
    np.add.at(grains, sites, in_grains(solution.quantities, instance.decimals))
    return grains
