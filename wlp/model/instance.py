"""The problem data."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wlp.errors import InputError, shorten
from wlp.model import limits
from wlp.model.checks import checked_fixed_cost, checked_lanes, checked_pairs, checked_quantities
from wlp.model.coordinates import checked_points, note_degrees, note_lone_origin
from wlp.model.groups import (
    Party,
    Rule,
    checked_groups,
    checked_rules,
    count_pairs,
    count_parties,
    expanded,
    members_of,
    note_misspelt,
)
from wlp.model.labels import aligned
from wlp.model.names import checked_names
from wlp.model.rules import RULES, Rules
from wlp.model.terms import checked_penalty, checked_statuses, checked_suppliers
from wlp.support.arguments import as_list, numeric_array, one_of
from wlp.support.arrays import Array, is_whole, row_blocks
from wlp.support.readonly import ReadOnly, unchecked_copy
from wlp.support.wording import option, suggestion

ARGUMENTS = (
    "capacity",
    "fixed_cost",
    "demand",
    "supply_cost",
    "incompatible_pairs",
    "warehouse_names",
    "store_names",
    "warehouse_coordinates",
    "store_coordinates",
    "geographic",
    "store_groups",
    "incompatible_groups",
    "distances",
    "penalty",
    "suppliers",
    "statuses",
)
RESTRICTIONS = ("must_open", "must_close", "rules", *RULES)
DERIVED = ("num_warehouses", "num_stores", "decimals", "rounding", "has_whole_costs")


class Instance(ReadOnly):
    """Warehouses, stores, and the pairs of stores that may not share a warehouse.

    Indexes are 0-based. Inputs with labels, as from pandas, take the order of the names, or else of
    the first with those labels. What is given per site may also be a dict, by name or by index.
    Quantities keep up to six `decimals`, and `rounding` is the most that one was changed to fit.
    All data are kept read-only under the arguments' names; `replace` and `restrict` give changed
    copies.

    Args:
        capacity: Per warehouse; `math.inf` for no limit.
        fixed_cost: Per warehouse, paid if it ships anything.
        demand: Per store.
        supply_cost: A row per store, with a cost per unit for each warehouse; `math.inf` bars a
            lane.
        incompatible_pairs: Rows of two stores.
        warehouse_names: For messages, tables and maps.
        store_names: Likewise.
        warehouse_coordinates: Rows of (x, y), or of (longitude, latitude).
        store_coordinates: Likewise; give both or neither.
        geographic: Whether the coordinates are degrees. If it is not given, they are on a plane,
            with a warning if they look like degrees.
        store_groups: Per store, a group's name or None.
        incompatible_groups: Pairs of parties to keep apart: groups, or stores by index or name. A
            group paired with itself keeps its own stores apart.
        distances: The lanes' lengths, laid out as `supply_cost`; `math.inf` where one is unknown.
            Without them, lengths are straight lines between the coordinates.
        penalty: The cost per unit of demand that is not met: one for all stores, or one for each,
            with None where it must be met.
        suppliers: Per store, the only warehouse that may supply it, by index or name; or None.
        statuses: Per warehouse, `"open"` or `"closed"` to lock it as `restrict` does; or None.
    """

    num_warehouses: int
    num_stores: int
    capacity: Array
    fixed_cost: Array
    demand: Array
    supply_cost: Array
    incompatible_pairs: Array
    warehouse_names: tuple[str, ...] | None
    store_names: tuple[str, ...] | None
    warehouse_coordinates: Array | None
    store_coordinates: Array | None
    geographic: bool
    store_groups: tuple[str | None, ...] | None
    incompatible_groups: tuple[Rule, ...]
    distances: Array | None = None
    penalty: Array | None = None
    suppliers: tuple[int | None, ...] | None = None
    statuses: tuple[str | None, ...] | None = None
    decimals: int
    has_whole_costs: bool
    rounding: float = 0.0
    must_open: frozenset[int] = frozenset()
    must_close: frozenset[int] = frozenset()
    rules: Rules = Rules()
    # The names as a data frame had them, where they came from one.
    _warehouse_ids: tuple[object, ...] | None = None
    _store_ids: tuple[object, ...] | None = None
    _warehouse_id_type: Any = None  # of that frame's column, as narwhals has it
    _store_id_type: Any = None
    # What `restrict` has locked, which stays so whatever becomes of the statuses.
    _kept_open: frozenset[int] = frozenset()
    _kept_closed: frozenset[int] = frozenset()
    _distance_flaw: str | None = None  # why the distances that came with the costs were left out
    _protected = frozenset((*ARGUMENTS, *RESTRICTIONS, *DERIVED))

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
        geographic: bool | None = None,
        store_groups: Sequence[str | None] | None = None,
        incompatible_groups: Iterable[Sequence[Party]] = (),
        distances: ArrayLike | None = None,
        penalty: float | Iterable[float | None] | None = None,
        suppliers: Iterable[int | str | None] | None = None,
        statuses: Iterable[str | None] | None = None,
    ) -> None:
        passed = locals()
        self._take({name: passed[name] for name in ARGUMENTS}, ARGUMENTS)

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

    @property
    def restrictions(self) -> dict[str, Any]:
        """The arguments of `restrict` that this instance has been given."""
        locked = {"open": self.must_open, "closed": self.must_close}
        given = {name: sorted(locks - self._with_status(name)) for name, locks in locked.items()}
        return {name: locks for name, locks in given.items() if locks} | self.rules.given

    @property
    def has_lengths(self) -> bool:
        """Whether lanes can be measured, by `distances` or else by the coordinates."""
        return self.distances is not None or self.store_coordinates is not None

    def replace(self, **changes: Any) -> Instance:
        """A copy with other data. All else is kept: names, coordinates, groups, locks and rules.

        Args:
            **changes: Any arguments of `Instance`, which are checked alike.
        """
        for name in changes:
            one_of(name, ARGUMENTS, "replace")
        given = {name: getattr(self, name) for name in ARGUMENTS} | changes
        changed = unchecked_copy(self)
        changed._take(given, changes)
        if not {"capacity", "demand"} <= changes.keys():
            changed._set(rounding=max(self.rounding, changed.rounding))
        for noun in ("warehouse", "store"):
            if f"{noun}_names" in changes:
                changed._set(**{f"_{noun}_ids": None, f"_{noun}_id_type": None})
        # The locks and rules must suit the new data as well.
        changed = changed.restrict(open=self._kept_open, closed=self._kept_closed)
        return changed.restrict(**self.restrictions)

    def restrict(
        self,
        *,
        open: Iterable[int | str] = (),
        closed: Iterable[int | str] = (),
        single_source: bool = False,
        max_open: int | None = None,
        max_distance: float | None = None,
        min_open: int | None = None,
    ) -> Instance:
        """A copy with further locks and rules.

        Args:
            open: Warehouses, by index or name, that pay their fixed cost even if they ship nothing.
            closed: Warehouses that may not ship.
            single_source: Whether each store must have exactly one supplier.
            max_open: The most warehouses that may be open, with those of `open`.
            max_distance: The longest lane that may be used, by `distances`, or else in a straight
                line; that is in km if the coordinates are geographic.
            min_open: The fewest that may be open. A plan that uses fewer pays for the cheapest
                others.
        """
        opened, shut = (
            frozenset(map(self._warehouse_index, as_list(each, "warehouses")))
            for each in (open, closed)
        )
        must_open, must_close = self.must_open | opened, self.must_close | shut
        if both := must_open & must_close:
            raise InputError(f"{self._warehouse(min(both))} cannot be both open and closed")
        rules = self.rules.tightened(
            single_source=single_source,
            max_open=max_open,
            max_distance=max_distance,
            min_open=min_open,
        )
        if rules.max_distance is not None and self.distances is None and self._distance_flaw:
            raise InputError(f"{option('max_distance')} needs the distances: {self._distance_flaw}")
        if rules.max_distance is not None and not self.has_lengths:
            raise InputError(
                f"{option('max_distance')} needs coordinates for both warehouses and stores, or a "
                "table of distances"
            )
        kept = {"_kept_open": self._kept_open | opened, "_kept_closed": self._kept_closed | shut}
        return unchecked_copy(self, must_open=must_open, must_close=must_close, rules=rules, **kept)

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
        """The warehouse's name, or else its 1-based number.

        Args:
            warehouse: Its index.
        """
        return self.warehouse_names[warehouse] if self.warehouse_names else str(warehouse + 1)

    def store_label(self, store: int) -> str:
        """The store's name, or else its 1-based number.

        Args:
            store: Its index.
        """
        return self.store_names[store] if self.store_names else str(store + 1)

    def _remedy_for(self, name: str) -> str:
        if name in RESTRICTIONS:
            return "instance.restrict(...) gives a copy with further locks and rules"
        argument = name if name in ARGUMENTS else "supply_cost"
        return f"instance.replace({argument}=...) gives a checked copy with other data"

    def _site(self, site: int) -> str:
        """Counting the warehouses first, and then the stores."""
        store = site - self.num_warehouses
        return self._warehouse(site) if store < 0 else self._store(store)

    def _warehouse(self, warehouse: int) -> str:
        return f"warehouse {self.warehouse_label(warehouse)}"

    def _store(self, store: int) -> str:
        return f"store {self.store_label(store)}"

    def _with_status(self, status: str) -> frozenset[int]:
        return frozenset(w for w, each in enumerate(self.statuses or ()) if each == status)

    def _warehouse_index(self, warehouse: object) -> int:
        if isinstance(warehouse, str):
            names = self.warehouse_names or ()
            if warehouse not in names:
                hint = suggestion(warehouse, names)
                raise InputError(f"no warehouse is named {shorten(warehouse)}{hint}")
            return names.index(warehouse)
        if isinstance(warehouse, int | np.integer) and not isinstance(warehouse, bool):  # noqa: SIM102
            if 0 <= warehouse < self.num_warehouses:
                return int(warehouse)
        raise InputError(
            f"found {shorten(warehouse)}, expected a warehouse name or an index from 0 to "
            f"{self.num_warehouses - 1}"
        )

    def _take(self, given: dict[str, Any], new: Collection[str]) -> None:
        """Check and keep the constructor's arguments. Only the `new` ones may give notes."""
        given = aligned(**given)
        capacity = numeric_array(given["capacity"], "capacity", 1)
        demand = numeric_array(given["demand"], "demand", 1)
        limits.check_size(len(capacity), len(demand))
        if hasattr(self, "capacity") and self.capacity.max() >= limits.UNLIMITED:
            capacity = np.minimum(capacity, limits.UNLIMITED)  # a multiple of no limit is none
        self._set(
            num_warehouses=len(capacity),
            num_stores=len(demand),
            warehouse_names=checked_names(given["warehouse_names"], len(capacity), "warehouse"),
            store_names=checked_names(given["store_names"], len(demand), "store"),
        )
        self._set(**checked_quantities(capacity, demand, self._site)._asdict())
        stores, warehouses = shape = len(demand), len(capacity)
        self._set(
            fixed_cost=checked_fixed_cost(given["fixed_cost"], warehouses, self._warehouse),
            supply_cost=checked_lanes(given["supply_cost"], "supply_cost", shape, self._site),
            incompatible_pairs=checked_pairs(given["incompatible_pairs"], stores, self._store),
        )
        self._take_terms(given)
        costs = self.fixed_cost, self.supply_cost, self.penalty
        whole = not self.decimals and all(each is None or is_whole(each) for each in costs)
        groups = checked_groups(given["store_groups"], self.num_stores)
        apart = checked_rules(
            given["incompatible_groups"], groups or (), self.store_names or (), self.num_stores
        )
        if stores > limits.MAX_PARTIES:
            limits.check_parties(*count_parties(self.incompatible_pairs, apart, stores))
        self._set(has_whole_costs=whole, store_groups=groups, incompatible_groups=apart)
        if "store_groups" in new or "incompatible_groups" in new:
            note_misspelt(groups or (), apart)
        self._take_coordinates(given, "warehouse_coordinates" in new or "store_coordinates" in new)

    def _take_terms(self, given: dict[str, Any]) -> None:
        stores, distances = (self.num_stores, self._store), given["distances"]
        if distances is not None:
            distances = checked_lanes(distances, "distances", self.supply_cost.shape, self._site)
        self._set(
            distances=distances,
            penalty=checked_penalty(given["penalty"], *stores),
            suppliers=checked_suppliers(given["suppliers"], *stores, self._warehouse_index),
            statuses=checked_statuses(given["statuses"], self.num_warehouses, self._warehouse),
        )
        self._set(must_open=self._with_status("open"), must_close=self._with_status("closed"))

    def _take_coordinates(self, given: dict[str, Any], are_new: bool) -> None:
        sites, stores = given["warehouse_coordinates"], given["store_coordinates"]
        if (sites is None) != (stores is None):
            raise InputError("coordinates: give them for both warehouses and stores, or neither")
        geographic = bool(given["geographic"])
        sites = checked_points(sites, self.num_warehouses, "warehouse", self._warehouse, geographic)
        stores = checked_points(stores, self.num_stores, "store", self._store, geographic)
        self._set(warehouse_coordinates=sites, store_coordinates=stores, geographic=geographic)
        if sites is not None and stores is not None and are_new:
            points = np.concatenate([sites, stores])
            note_lone_origin(points, self._site, geographic)
            if given["geographic"] is None:
                note_degrees(points)
