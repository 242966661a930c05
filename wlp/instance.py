"""The problem data."""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from wlp import limits
from wlp.checks import (
    Array,
    as_list,
    check_pairs,
    check_range,
    is_whole,
    numeric_array,
    plain_name,
    row_blocks,
)
from wlp.errors import InputError, shorten
from wlp.goods import decimals_of
from wlp.groups import Party, checked_groups, checked_rules, count_pairs, expanded, members_of
from wlp.labels import aligned
from wlp.rules import Rules


class Instance:
    """Warehouses, stores, and the pairs of stores that may not share a warehouse.

    `supply_cost` has a row per store and a cost per unit for each warehouse; `math.inf` marks a
    lane that may not be used, or a capacity without a limit. Quantities may have up to six
    `decimals`. Indexes are 0-based. The arrays are read-only copies. Inputs with labels, as from
    pandas, take the order of the names, or else of the first with those labels.

    `store_groups` gives each store a group's name, or None. Each pair in `incompatible_groups`
    keeps two parties apart: groups, or stores by index or name. A group paired with itself keeps
    its own stores apart.

    Names and coordinates are optional and serve messages, tables and maps. Coordinates are
    (x, y) rows, or (longitude, latitude) rows if `geographic`.
    """

    def __init__(
        self,
        capacity: ArrayLike,
        fixed_cost: ArrayLike,
        demand: ArrayLike,
        supply_cost: ArrayLike,
        incompatible_pairs: ArrayLike = (),
        *,
        warehouse_names: Sequence[str] | None = None,
        store_names: Sequence[str] | None = None,
        warehouse_coordinates: ArrayLike | None = None,
        store_coordinates: ArrayLike | None = None,
        geographic: bool = False,
        store_groups: Sequence[str | None] | None = None,
        incompatible_groups: Iterable[Sequence[Party]] = (),
    ) -> None:
        given = aligned(
            capacity=capacity,
            fixed_cost=fixed_cost,
            demand=demand,
            supply_cost=supply_cost,
            warehouse_names=warehouse_names,
            store_names=store_names,
            warehouse_coordinates=warehouse_coordinates,
            store_coordinates=store_coordinates,
            store_groups=store_groups,
        )
        capacity = numeric_array(given["capacity"], "capacity", 1)
        demand = numeric_array(given["demand"], "demand", 1)
        self.num_warehouses, self.num_stores = len(capacity), len(demand)
        limits.check_size(self.num_warehouses, self.num_stores)
        self.warehouse_names = _names(warehouse_names, self.num_warehouses, "warehouse")
        self.store_names = _names(store_names, self.num_stores, "store")

        self._set_quantities(capacity, demand)
        self.fixed_cost = self._checked_fixed_cost(given["fixed_cost"])
        self.supply_cost = self._checked_supply_cost(given["supply_cost"])
        self.incompatible_pairs = self._checked_pairs(incompatible_pairs)
        self.store_groups = checked_groups(given["store_groups"], self.num_stores)
        self.incompatible_groups = checked_rules(
            incompatible_groups, self.store_groups or (), self.store_names or (), self.num_stores
        )
        self.has_whole_costs = (
            not self.decimals and is_whole(self.fixed_cost) and is_whole(self.supply_cost)
        )

        if (warehouse_coordinates is None) != (store_coordinates is None):
            raise InputError("coordinates: give them for both warehouses and stores, or neither")
        self.warehouse_coordinates = _points(
            given["warehouse_coordinates"], self.num_warehouses, "warehouse"
        )
        self.store_coordinates = _points(given["store_coordinates"], self.num_stores, "store")
        self.geographic = bool(geographic)
        self.must_open: frozenset[int] = frozenset()
        self.must_close: frozenset[int] = frozenset()
        self.rules = Rules()

    def __repr__(self) -> str:
        rules = len(self.incompatible_groups)
        return (
            f"<Instance: {self.num_warehouses} warehouses, {self.num_stores} stores, "
            f"{len(self.incompatible_pairs)} incompatible pairs"
            f"{f', {rules} incompatible groups' if rules else ''}>"
        )

    @property
    def competition_time(self) -> int:
        """The seconds that the competition allows for this size."""
        return math.ceil(10 * math.sqrt(self.num_warehouses))

    @property
    def num_missing_lanes(self) -> int:
        """How many (store, warehouse) lanes may not be used."""
        if self.supply_cost.dtype.kind != "f":
            return 0
        blocks = row_blocks(*self.supply_cost.shape)
        return sum(int(np.isinf(self.supply_cost[rows]).sum()) for rows in blocks)

    def restrict(
        self,
        *,
        open: Iterable[int | str] = (),
        closed: Iterable[int | str] = (),
        single_source: bool = False,
        max_open: int | None = None,
        max_distance: float | None = None,
    ) -> Instance:
        """A copy in which the given warehouses, by index or name, must be open or closed.

        One that must be open pays its fixed cost even if it ships nothing. The other arguments
        add to `rules`: one supplier per store, and limits on open warehouses and on distance.
        """
        restricted = copy.copy(self)
        restricted.must_open = self.must_open | self._warehouse_indexes(open)
        restricted.must_close = self.must_close | self._warehouse_indexes(closed)
        if both := restricted.must_open & restricted.must_close:
            raise InputError(f"{self._warehouse(min(both))} cannot be both open and closed")
        restricted.rules = self.rules.tightened(single_source, max_open, max_distance)
        if max_distance is not None and self.store_coordinates is None:
            raise InputError("--max-distance needs coordinates for both warehouses and stores")
        return restricted

    def all_pairs(self) -> Array:
        """`incompatible_pairs`, followed by the pairs that `incompatible_groups` stand for."""
        rules = self.incompatible_groups
        if not rules:
            return self.incompatible_pairs
        members = members_of(self.store_groups, rules)
        count = len(self.incompatible_pairs) + count_pairs(rules, members)
        if count > limits.MAX_PAIRS:
            raise InputError(
                f"the groups stand for {count:,} pairs, beyond the limit of {limits.MAX_PAIRS:,}; "
                "tables keep them as groups"
            )
        return np.concatenate([self.incompatible_pairs, *expanded(rules, members)])

    def warehouse_label(self, warehouse: int) -> str:
        """The warehouse's name, or else its 1-based number."""
        return self.warehouse_names[warehouse] if self.warehouse_names else str(warehouse + 1)

    def store_label(self, store: int) -> str:
        """The store's name, or else its 1-based number."""
        return self.store_names[store] if self.store_names else str(store + 1)

    def _warehouse(self, warehouse: int) -> str:
        return f"warehouse {self.warehouse_label(warehouse)}"

    def _store(self, store: int) -> str:
        return f"store {self.store_label(store)}"

    def _warehouse_indexes(self, warehouses: Iterable[int | str]) -> frozenset[int]:
        indexes = set()
        for warehouse in as_list(warehouses, "warehouses"):
            if isinstance(warehouse, str):
                if warehouse not in (self.warehouse_names or ()):
                    raise InputError(f"no warehouse is named {shorten(warehouse)}")
                indexes.add((self.warehouse_names or ()).index(warehouse))
            elif (
                isinstance(warehouse, int | np.integer)
                and not isinstance(warehouse, bool)
                and 0 <= warehouse < self.num_warehouses
            ):
                indexes.add(int(warehouse))
            else:
                raise InputError(
                    f"found {shorten(warehouse)}, expected a warehouse name or an index from 0 "
                    f"to {self.num_warehouses - 1}"
                )
        return frozenset(indexes)

    def _set_quantities(self, capacity: Array, demand: Array) -> None:
        capacity = np.where(capacity == np.inf, limits.UNLIMITED, capacity)
        for values, describe, limit in (
            (capacity, lambda w: f"capacity of {self._warehouse(w)}", limits.MAX_VALUE),
            (demand, lambda s: f"demand of {self._store(s)}", limits.MAX_DEMAND),
        ):
            check_range(values, describe, limit, decimals=limits.MAX_DECIMALS)
        self.decimals = decimals = decimals_of(capacity, demand)
        self.capacity, self.demand = (
            _frozen(each.astype(float).round(decimals), np.float64 if decimals else np.int64)
            for each in (capacity, demand)
        )
        largest = int(demand.argmax())
        for what, amount, limit in (
            (f"demand of {self._store(largest)}", self.demand[largest], limits.MAX_DEMAND),
            ("total demand", self.demand.sum(), limits.MAX_TOTAL_DEMAND),
        ):
            if amount > (most := limit // 10**decimals):
                remedy = f" for quantities with {decimals} decimals; round them" * bool(decimals)
                raise InputError(
                    f"{what} is {round(amount, decimals):,}, beyond the limit of {most:,}"
                    f"{remedy or '; use a larger unit'}"
                )

    def _checked_fixed_cost(self, values: ArrayLike) -> Array:
        array = numeric_array(values, "fixed_cost", 1)
        if len(array) != self.num_warehouses:
            raise InputError(
                f"fixed_cost: found {len(array)} values, expected {self.num_warehouses}, "
                "one per warehouse"
            )
        check_range(array, lambda w: f"fixed cost of {self._warehouse(w)}", limits.MAX_VALUE)
        return _frozen(array, np.int64 if is_whole(array) else np.float64)

    def _checked_supply_cost(self, values: ArrayLike) -> Array:
        array = numeric_array(values, "supply_cost", 2)
        if array.shape != (self.num_stores, self.num_warehouses):
            raise InputError(
                f"supply_cost: found {array.shape[0]} rows of {array.shape[1]}, expected a row "
                f"per store ({self.num_stores}) with a cost per warehouse ({self.num_warehouses})"
            )
        check_range(
            array,
            lambda s, w: f"supply cost from {self._warehouse(w)} to {self._store(s)}",
            limits.MAX_VALUE,
            allow_infinite=True,
        )
        compact = float(array.max()) < 2**31 and is_whole(array)
        return _frozen(array, np.int32 if compact else np.float64)

    def _checked_pairs(self, values: ArrayLike) -> Array:
        if isinstance(values, set | frozenset):
            values = list(values)
        if (isinstance(values, Sequence) and not values) or getattr(values, "size", None) == 0:
            values = np.empty((0, 2), np.int32)
        pairs = numeric_array(values, "incompatible_pairs", 2)
        if pairs.shape[1] != 2 or len(pairs) > limits.MAX_PAIRS:
            raise InputError(
                f"incompatible_pairs: found {len(pairs):,} rows of {pairs.shape[1]}, expected "
                f"rows of 2, up to the limit of {limits.MAX_PAIRS:,}"
            )
        check_pairs(pairs, 0, self.num_stores - 1, "a store index")
        for row in np.flatnonzero(pairs[:, 0] == pairs[:, 1])[:1]:
            raise InputError(
                f"incompatible pair {row + 1}: {self._store(int(pairs[row, 0]))} is paired with "
                "itself, expected two different stores"
            )
        return _frozen(pairs, np.int32)


def _frozen(array: Array, dtype: type) -> Array:
    """A read-only array; one that is so already is shared, as large matrices must be."""
    shareable = array.flags.owndata and array.flags.c_contiguous and not array.flags.writeable
    if not (shareable and array.dtype == dtype):
        rounded = np.rint(array) if array.dtype.kind == "f" and dtype is np.int64 else array
        array = np.array(rounded, dtype, order="C")
        array.flags.writeable = False
    return array


def _names(names: Sequence[str] | None, count: int, noun: str) -> tuple[str, ...] | None:
    if names is None:
        return None
    listed = as_list(names, f"{noun} names")
    if len(listed) != count or not all(isinstance(name, str) and name.strip() for name in listed):
        raise InputError(f"{noun} names: expected {count} non-empty strings, one per {noun}")
    name, uses = Counter(map(plain_name, listed)).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{noun} names: {shorten(name)} appears {uses} times, expected once")
    if any("\ud800" <= character <= "\udfff" for character in "".join(listed)):
        raise InputError(f"{noun} names: found a lone surrogate, expected Unicode text")
    return tuple(map(str, listed))


def _points(values: ArrayLike | None, count: int, noun: str) -> Array | None:
    if values is None:
        return None
    points = numeric_array(values, f"{noun} coordinates", 2)
    if points.shape != (count, 2) or not np.isfinite(points).all():
        raise InputError(f"{noun} coordinates: expected two finite numbers for each of {count}")
    return _frozen(points, np.float64)
