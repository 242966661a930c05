"""The problem data."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wlp.errors import InputError
from wlp.model.catalogue import Catalogue
from wlp.model.charges import CHARGES, are_whole
from wlp.model.groups import Party, Rule, count_pairs, expanded, members_of
from wlp.model.intake import ARGUMENTS, OF_LANES, SHAPING_LANES, Intake
from wlp.model.lanes import Lanes
from wlp.model.limits import MAX_PAIRS, UNLIMITED
from wlp.model.origin import Origin
from wlp.model.plants import Plants
from wlp.model.restrictions import Restrictions
from wlp.model.rules import RULES, Rules
from wlp.model.set_limits import Limit, members_by_name
from wlp.support.arguments import one_of
from wlp.support.arrays import Array, is_whole
from wlp.support.doubts import Accepted, Doubt, refuse
from wlp.support.notebook import html_table
from wlp.support.numerals import show_number
from wlp.support.readonly import ReadOnly
from wlp.support.wording import abridged, option, plural

RESTRICTIONS = ("must_open", "must_close", "limits", "rules", *RULES)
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
            lane. It may be None with a `cost_per_distance`.
        incompatible_pairs: Rows of two stores.
        warehouse_names: For messages, tables and maps.
        store_names: Likewise.
        warehouse_coordinates: Rows of (x, y), or of (longitude, latitude).
        store_coordinates: Likewise; give both or neither.
        geographic: Whether the coordinates are degrees. If it is not given, they are on a plane,
            and rules on distances are refused if they look like degrees.
        store_groups: Per store, a group's name or None.
        incompatible_groups: Pairs of parties to keep apart: groups, or stores by index or name. A
            group paired with itself keeps its own stores apart.
        distances: The lanes' lengths, laid out as `supply_cost`; `math.inf` where one is unknown.
            Without them, lengths are straight lines between the coordinates.
        penalty: The cost per unit of demand that is not met: one for all stores, or one for each,
            with None where it must be met.
        suppliers: Per store, the only warehouse that may supply it, by index or name; or a site,
            for any of its sizes; or None.
        statuses: Per warehouse, `"open"` or `"closed"` to lock it as `restrict` does; or None.
        sites: Per warehouse, a name or None. Those that share one are the *sizes* of that site, of
            which at most one opens.
        regions: Per warehouse, a name or None, for the `limits` of `restrict`.
        plants: The `Plants` that feed the warehouses.
        min_throughput: What an open warehouse ships at least: one for all, or one for each.
        direct: Per warehouse, whether it stands for a plant's own lanes to stores. It then does not
            count among the open warehouses.
        included_handling: Per warehouse, the part of its supply costs that is for handling.
            A factor on the costs leaves it alone.
        cost_per_distance: The rest of a lane's cost, per unit of its length. It then follows a
            factor on distances. Beside supply costs that do not fit it, it is dropped.
        accept: The keys of doubts to take as written, as the refusal names them.
    """

    num_warehouses: int
    num_stores: int
    capacity: Array
    fixed_cost: Array
    demand: Array
    incompatible_pairs: Array
    warehouse_names: tuple[str, ...] | None
    store_names: tuple[str, ...] | None
    warehouse_coordinates: Array | None
    store_coordinates: Array | None
    geographic: bool
    store_groups: tuple[str | None, ...] | None
    incompatible_groups: tuple[Rule, ...]
    penalty: Array | None
    suppliers: tuple[int | str | None, ...] | None
    statuses: tuple[str | None, ...] | None
    sites: tuple[str | None, ...] | None
    regions: tuple[str | None, ...] | None
    plants: Plants | None
    min_throughput: Array | None
    direct: Array | None
    included_handling: Array | None
    decimals: int
    rounding: float
    must_open: frozenset[int]
    must_close: frozenset[int]
    _catalogue: Catalogue
    _lanes: Lanes
    _restrictions: Restrictions
    _origin: Origin
    _has_whole_data: bool
    _doubts: tuple[Doubt, ...]  # about its data, accepted or not
    _doubts_of_coordinates: tuple[Doubt, ...]  # which count once these measure the lanes
    _protected = frozenset((*ARGUMENTS, *RESTRICTIONS, *DERIVED))

    def __init__(
        self,
        capacity: ArrayLike,
        fixed_cost: ArrayLike,
        demand: ArrayLike,
        supply_cost: ArrayLike | None,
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
        sites: Iterable[str | None] | None = None,
        regions: Iterable[str | None] | None = None,
        plants: Plants | None = None,
        min_throughput: float | Iterable[float | None] | None = None,
        direct: Iterable[bool] | None = None,
        included_handling: ArrayLike | None = None,
        cost_per_distance: float | None = None,
        accept: str | Iterable[str] | Accepted | None = None,
    ) -> None:
        passed = locals()
        accepted = accept if isinstance(accept, Accepted) else Accepted(accept)
        self._set(_origin=Origin(accepted=accepted), _doubts=())
        self._take({name: passed[name] for name in ARGUMENTS}, ARGUMENTS, None)

    def __repr__(self) -> str:
        rules = len(self.incompatible_groups)
        return (
            f"<Instance: {self.num_warehouses} warehouses, {self.num_stores} stores, "
            f"{len(self.incompatible_pairs)} incompatible pairs"
            f"{f', {rules} incompatible groups' if rules else ''}>"
        )

    def _repr_html_(self) -> str:
        amounts = {
            "Warehouses": self.num_warehouses,
            "Stores": self.num_stores,
            "Total demand": self.demand.sum(),
            "Total capacity": self.capacity.sum() if self.capacity.max() < UNLIMITED else 0,
            **{plural(noun).capitalize(): count for noun, count in self._counts().items()},
        }
        rows: dict[str, object] = {name: n and show_number(n) for name, n in amounts.items()}
        for name, locks in ("Must open", self.must_open), ("Must stay closed", self.must_close):
            rows[name] = abridged([self.warehouse_label(each) for each in sorted(locks)])
        return html_table("Instance", rows | {"Rules": abridged(self._worded_rules())})

    @property
    def competition_time(self) -> int:
        """The seconds that the competition allows for this size."""
        return math.ceil(10 * math.sqrt(self.num_warehouses))

    @property
    def num_missing_lanes(self) -> int:
        """How many (store, warehouse) lanes may not be used."""
        return self._lanes.num_barred

    @property
    def supply_cost(self) -> Array:
        """As given, or as it follows from the `cost_per_distance`."""
        return self._lanes.cost_matrix

    @property
    def distances(self) -> Array | None:
        """None if they are plain straight lines, or unknown."""
        return self._lanes.length_matrix

    @property
    def cost_per_distance(self) -> float | None:
        """None unless the costs come from one."""
        return self._lanes.rate

    @property
    def limits(self) -> tuple[Limit, ...]:
        """Those of `restrict`."""
        return self._restrictions.limits

    @property
    def rules(self) -> Rules:
        """Likewise."""
        return self._restrictions.rules

    @property
    def has_whole_costs(self) -> bool:
        """Whether every plan costs a whole number."""
        return self._has_whole_data and are_whole(self.rules)

    @property
    def restrictions(self) -> dict[str, Any]:
        """The arguments of `restrict` that this instance has been given."""
        locked = {"open": self.must_open, "closed": self.must_close}
        given = {name: sorted(locks - self._with_status(name)) for name, locks in locked.items()}
        listed = given | {"limits": list(self.limits)}
        return {name: each for name, each in listed.items() if each} | self.rules.given

    @property
    def sizes(self) -> dict[str, list[int]]:
        """The warehouses of each of the `sites`."""
        return members_by_name(self.sites)

    @property
    def has_lengths(self) -> bool:
        """Whether lanes can be measured, by `distances` or else by the coordinates."""
        return self._lanes.has_lengths

    @property
    def distance_unit(self) -> str | None:
        """`"km"` or `"miles"`, where that is known."""
        if self._lanes.in_miles:
            return "miles"
        return "km" if self.geographic and self._lanes.table is None else None

    def replace(self, **changes: Any) -> Instance:
        """A copy with other data. All else is kept: names, coordinates, groups, locks and rules.

        The supply costs are kept too, unless `cost_per_distance` is among the changes.

        Args:
            **changes: Any arguments of `Instance`, which are checked alike.
        """
        for name in changes:
            one_of(name, ARGUMENTS, "replace")
        lanes = self._lanes
        given = {name: getattr(self, name) for name in ARGUMENTS if name not in OF_LANES}
        given |= {"supply_cost": lanes.matrix, "distances": lanes.table}
        given |= {"cost_per_distance": lanes.rate} | changes
        if "supply_cost" not in changes:
            if changes.get("cost_per_distance") is not None:
                given["supply_cost"] = None
            elif not SHAPING_LANES.isdisjoint(changes):
                given["supply_cost"] = self.supply_cost
        changed = self._copy()
        changed._take(given, changes, lanes)
        if not {"capacity", "demand"} <= changes.keys():
            changed._set(rounding=max(self.rounding, changed.rounding))
        ids = {n: each for n, each in self._origin.ids.items() if f"{n}_names" not in changes}
        # The locks and rules must suit the new data as well.
        return changed._from(ids=ids).restrict(
            open=self._restrictions.opened,
            closed=self._restrictions.closed,
            limits=self.limits,
            **self.rules.given,
        )

    def restrict(
        self,
        *,
        open: Iterable[int | str] = (),
        closed: Iterable[int | str] = (),
        single_source: bool = False,
        max_open: int | None = None,
        max_distance: float | None = None,
        min_open: int | None = None,
        limits: Mapping[Any, Any] | Iterable[tuple[Any, int | None, int | None]] = (),
        service_distance: float | None = None,
        late_cost: float | None = None,
        min_service: float | None = None,
    ) -> Instance:
        """A copy with further locks and rules.

        Args:
            open: Warehouses, by index or name, that pay their fixed cost even if they ship nothing.
                Of a site, some size must open.
            closed: Warehouses or sites that may not ship.
            single_source: Whether each store must have exactly one supplier.
            max_open: The most warehouses that may be open, with those of `open`.
            max_distance: The longest lane that may be used, by `distances`, or else in a straight
                line; that is in km if the coordinates are geographic.
            min_open: The fewest that may be open. A plan that uses fewer pays for the cheapest
                others.
            limits: The least and the most that open of each set, as `{"West": (1, 2)}` or as
                `[(["A", "B"], 0, 1)]`. A set is a region's name, or lists warehouses and sites.
                None is no limit, and a single number is both. Sets may nest or overlap.
            service_distance: Results then tell the share of demand that comes from within it.
            late_cost: A surcharge on each unit from beyond that. It is a price, not a guarantee.
            min_service: The share of all demand that must come from within it; 0.95 is 95%.
        """
        passed = locals()
        rules = {name: passed[name] for name in RULES}
        restricted = self._under(self._restrictions.tightened(open, closed, limits, **rules))
        by_length = {"max_distance", "service_distance", *(charge.rule for charge in CHARGES)}
        for name in sorted(restricted.rules.given.keys() & by_length, reverse=True):
            if self._lanes.table is None:
                refuse(self._origin.accepted.unsettled(self._doubts_of_coordinates))
            if not self.has_lengths:
                raise InputError(
                    f"{option(name)} needs coordinates for both warehouses and stores, or a table "
                    "of distances"
                )
        return restricted

    def all_pairs(self) -> Array:
        """`incompatible_pairs`, followed by the pairs that `incompatible_groups` stand for."""
        rules = self.incompatible_groups
        if not rules:
            return self.incompatible_pairs
        members = members_of(self.store_groups, rules)
        count = len(self.incompatible_pairs) + count_pairs(rules, members)
        if count > MAX_PAIRS:
            raise InputError(
                f"the groups stand for {count:,} pairs, beyond the limit of {MAX_PAIRS:,}; "
                "tables keep them as groups"
            )
        return np.concatenate([self.incompatible_pairs, *expanded(rules, members)])

    def warehouse_label(self, warehouse: int) -> str:
        """The warehouse's name, or else its 1-based number.

        Args:
            warehouse: Its index.
        """
        return self._catalogue.warehouse_label(warehouse)

    def full_label(self, warehouse: int) -> str:
        """Its `warehouse_label`, with its site unless that says so already, or with `direct`.

        Args:
            warehouse: Its index.
        """
        label, site = self.warehouse_label(warehouse), self.sites and self.sites[warehouse]
        if self.direct is not None and self.direct[warehouse]:
            return f"{label} (direct)"
        return f"{label} ({site})" if site and str(site) not in label else label

    def store_label(self, store: int) -> str:
        """The store's name, or else its 1-based number.

        Args:
            store: Its index.
        """
        return self._catalogue.store_label(store)

    def _remedy_for(self, name: str) -> str:
        if name in RESTRICTIONS:
            return "instance.restrict(...) gives a copy with further locks and rules"
        argument = name if name in ARGUMENTS else "supply_cost"
        return f"instance.replace({argument}=...) gives a checked copy with other data"

    def _with_status(self, status: str) -> frozenset[int]:
        return frozenset(w for w, each in enumerate(self.statuses or ()) if each == status)

    def _counts(self) -> dict[str, int]:
        """Of what only some instances have, by a noun that `counted` takes."""
        counts = {
            "plant": len(self.plants or ()),
            "incompatible pair": len(self.incompatible_pairs),
            "rule[|s] between groups": len(self.incompatible_groups),
            "barred lane": self.num_missing_lanes,
        }
        return {noun: count for noun, count in counts.items() if count}

    def _count_of(self, opened: Iterable[int]) -> int:
        """How many warehouses these are, without the plants that ship direct."""
        return sum(self.direct is None or not self.direct[warehouse] for warehouse in opened)

    def _texts(self) -> list[str]:
        """Every name that it has."""
        lists = [self.warehouse_names, self.store_names, self.sites, self.regions]
        if self.plants is not None:
            lists.append(self.plants.names)
        return [name for names in lists for name in names or () if name]

    def _worded_rules(self, shown: Callable[[float], str] = show_number) -> list[str]:
        return self._restrictions.worded(self.distance_unit, shown)

    def _from(self, **changes: Any) -> Instance:
        """A copy with another record of its origin."""
        return self._copy(_origin=dataclasses.replace(self._origin, **changes))

    def _with_lanes(self, lanes: Lanes) -> Instance:
        changed = self._copy(_lanes=lanes.checked(self._catalogue.either))
        changed._set(included_handling=lanes.handling)
        changed._note_wholeness()
        return changed

    def _loosened(
        self, *rules: str, limits: Iterable[Limit] | None = None, unlocked: bool = False
    ) -> Instance:
        """A copy without these rules, with only some of its limits, or without any lock."""
        loose = dataclasses.replace(self._restrictions, rules=self.rules.without(*rules))
        if limits is not None:
            loose = dataclasses.replace(loose, limits=tuple(limits))
        if not unlocked:
            return self._under(loose)
        loose = dataclasses.replace(loose, opened=frozenset(), closed=frozenset())
        return self._copy(statuses=None)._under(loose)

    def _under(self, restrictions: Restrictions) -> Instance:
        must_open = self._with_status("open") | restrictions.opened
        must_close = self._with_status("closed") | restrictions.closed
        if both := must_open & must_close:
            name = self._catalogue.warehouse(min(both))
            raise InputError(f"{name} cannot be both open and closed")
        return self._copy(_restrictions=restrictions, must_open=must_open, must_close=must_close)

    def _take(self, given: dict[str, Any], new: Collection[str], former: Lanes | None) -> None:
        is_unlimited = former is not None and bool(self.capacity.max() >= UNLIMITED)
        intake = Intake(given, new, former, is_unlimited)
        self._set(**intake.kept, _doubts=(*self._doubts, *intake.doubts))
        self._set(must_open=self._with_status("open"), must_close=self._with_status("closed"))
        self._set(_restrictions=Restrictions(self._catalogue))
        self._note_wholeness()
        refuse(self._origin.accepted.unsettled(intake.doubts))

    def _note_wholeness(self) -> None:
        costs = [self.fixed_cost, self.penalty]
        if self.plants is not None:
            costs += [self.plants.inbound_cost, self.plants.unit_cost, self.included_handling]
        is_exact = not self.decimals and all(each is None or is_whole(each) for each in costs)
        self._set(_has_whole_data=is_exact and self._lanes.has_whole_costs)
