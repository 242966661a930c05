"""The problem data."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wlp.errors import InputError, located, shorten
from wlp.model.checks import checked_fixed_cost, checked_lanes, checked_pairs, checked_quantities
from wlp.model.columns import COLUMNS, TERMS
from wlp.model.coordinates import checked_points, doubts_of_coordinates
from wlp.model.groups import (
    Party,
    Rule,
    checked_groups,
    checked_rules,
    count_pairs,
    count_parties,
    expanded,
    members_of,
    misspelt_groups,
)
from wlp.model.labels import aligned
from wlp.model.limits import MAX_PAIRS, MAX_PARTIES, UNLIMITED, check_parties, check_size
from wlp.model.names import Names, checked_names, plain_name
from wlp.model.plants import Plants
from wlp.model.rules import RULES, Rules
from wlp.model.set_limits import (
    Limit,
    LimitedSet,
    Nesting,
    NewSites,
    listed_limits,
    members_by_name,
    nested,
)
from wlp.model.terms import Listing
from wlp.support.arguments import as_list, check_type, numeric_array, one_of
from wlp.support.arrays import Array, is_whole, row_blocks
from wlp.support.doubts import Accepted, Doubt, refuse
from wlp.support.notebook import html_table
from wlp.support.numerals import show_number
from wlp.support.readonly import ReadOnly, unchecked_copy
from wlp.support.wording import abridged, counted, either, option, suggestion

ARGUMENTS = (
    *(column.argument for column in COLUMNS.values() if column.argument),
    *(f"{noun}_{each}" for each in ("names", "coordinates") for noun in ("warehouse", "store")),
    *("incompatible_pairs", "incompatible_groups", "geographic", "plants"),
)
RESTRICTIONS = ("must_open", "must_close", "limits", "rules", *RULES)
DERIVED = ("num_warehouses", "num_stores", "decimals", "rounding", "has_whole_costs")
MAX_NAMED = 4  # warehouses, where a set is named by them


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
        included_handling: Per warehouse, the part of its supply costs that is for handling. With
            plants, results show it apart.
        accept: The keys of doubts to take as written, as the refusal names them.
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
    distances: Array | None
    penalty: Array | None
    suppliers: tuple[int | str | None, ...] | None
    statuses: tuple[str | None, ...] | None
    sites: tuple[str | None, ...] | None
    regions: tuple[str | None, ...] | None
    plants: Plants | None
    included_handling: Array | None
    decimals: int
    has_whole_costs: bool
    rounding: float
    must_open: frozenset[int]
    must_close: frozenset[int]
    limits: tuple[Limit, ...]
    rules: Rules
    _names: Names  # of the warehouses
    _site_names: Names
    _region_names: Names
    _sizes: dict[str, list[int]]  # the warehouses of each site
    _regions: dict[str, list[int]]  # and of each region
    # The names as a data frame had them, where they came from one.
    _warehouse_ids: tuple[object, ...] | None
    _store_ids: tuple[object, ...] | None
    _warehouse_id_type: Any  # of that frame's column, as narwhals has it
    _store_id_type: Any
    # What `restrict` has locked, which stays so whatever becomes of the statuses.
    _kept_open: frozenset[int]
    _kept_closed: frozenset[int]
    _road_factor: float | None  # if the distances are straight lines: what multiplied them
    _in_miles: bool
    _reading: tuple[tuple[str, object], ...]  # the options with which it was read
    _assumed: tuple[str, ...]  # what its reading took the data to mean
    _notes: tuple[str, ...]  # that its reading gave
    _accepted: Accepted
    _doubts: tuple[Doubt, ...]  # about its data, accepted or not
    _doubts_of_coordinates: tuple[Doubt, ...]  # which count once these measure the lanes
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
        sites: Iterable[str | None] | None = None,
        regions: Iterable[str | None] | None = None,
        plants: Plants | None = None,
        included_handling: ArrayLike | None = None,
        accept: str | Iterable[str] | Accepted | None = None,
    ) -> None:
        passed = locals()
        self._set(limits=(), rules=Rules(), _kept_open=frozenset(), _kept_closed=frozenset())
        self._set(
            _warehouse_ids=None, _warehouse_id_type=None, _store_ids=None, _store_id_type=None
        )
        self._set(_road_factor=None, _in_miles=False, _reading=(), _assumed=(), _notes=())
        self._set(_accepted=accept if isinstance(accept, Accepted) else Accepted(accept))
        self._set(_doubts=(), _doubts_of_coordinates=())
        self._take({name: passed[name] for name in ARGUMENTS}, ARGUMENTS)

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
            "Plants": len(self.plants or ()),
            "Total demand": self.demand.sum(),
            "Total capacity": self.capacity.sum() if self.capacity.max() < UNLIMITED else 0,
            "Incompatible pairs": len(self.incompatible_pairs),
            "Rules between groups": len(self.incompatible_groups),
            "Lanes that may not be used": self.num_missing_lanes,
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
        if self.supply_cost.dtype.kind != "f":
            return 0
        blocks = row_blocks(*self.supply_cost.shape)
        return sum(int(np.isinf(self.supply_cost[rows]).sum()) for rows in blocks)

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
        return self.distances is not None or self.store_coordinates is not None

    @property
    def distance_unit(self) -> str | None:
        """`"km"` or `"miles"`, where that is known."""
        if self._in_miles:
            return "miles"
        return "km" if self.geographic and self._has_straight_lines else None

    @property
    def _has_straight_lines(self) -> bool:
        """Whether lengths, if there are any, come from the coordinates."""
        return self.distances is None or self._road_factor is not None

    def replace(self, **changes: Any) -> Instance:
        """A copy with other data. All else is kept: names, coordinates, groups, locks and rules.

        Args:
            **changes: Any arguments of `Instance`, which are checked alike.
        """
        for name in changes:
            one_of(name, ARGUMENTS, "replace")
        given = {name: getattr(self, name) for name in ARGUMENTS} | changes
        changed = unchecked_copy(self, limits=())
        changed._take(given, changes)
        if not {"capacity", "demand"} <= changes.keys():
            changed._set(rounding=max(self.rounding, changed.rounding))
        if "distances" in changes:
            changed._set(_road_factor=None)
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
        limits: Mapping[Any, Any] | Iterable[tuple[Any, int | None, int | None]] = (),
        service_distance: float | None = None,
        late_cost: float | None = None,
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
                None is no limit, and a single number is both. Sets may nest, but not overlap.
            service_distance: Results then tell the share of demand that comes from within it.
            late_cost: A surcharge on each unit from beyond that. It is a price, not a guarantee.
        """
        found, sizes = list(map(self._find, as_list(open, "warehouses"))), self._sizes
        opened, shut = frozenset(w for w in found if isinstance(w, int)), self._indexes(closed)
        # A region may have the name of a site.
        further = [
            Limit(tuple(sizes[site]) if site in self._regions else site, 1, 1)
            for site in found
            if isinstance(site, str)
        ]
        further += [self._limit(*each) for each in listed_limits(limits)]
        must_open, must_close = self.must_open | opened, self.must_close | shut
        if both := must_open & must_close:
            raise InputError(f"{self._warehouse(min(both))} cannot be both open and closed")
        rules = self.rules.tightened(
            single_source=single_source,
            max_open=max_open,
            max_distance=max_distance,
            min_open=min_open,
            service_distance=service_distance,
            late_cost=late_cost,
        )
        for name in sorted(rules.given.keys() & {"max_distance", "service_distance"}):
            if self._has_straight_lines:
                refuse(self._accepted.unsettled(self._doubts_of_coordinates))
            if not self.has_lengths:
                raise InputError(
                    f"{option(name)} needs coordinates for both warehouses and stores, or a table "
                    "of distances"
                )
        kept = {"_kept_open": self._kept_open | opened, "_kept_closed": self._kept_closed | shut}
        copy = unchecked_copy(self, must_open=must_open, must_close=must_close, rules=rules, **kept)
        if (rules.late_cost or 0) % 1:
            copy._set(has_whole_costs=False)
        if further:
            copy._set(limits=tuple(dict.fromkeys((*self.limits, *further))))
            copy._nesting()  # which refuses sets that overlap
        return copy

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
        return self.warehouse_names[warehouse] if self.warehouse_names else str(warehouse + 1)

    def full_label(self, warehouse: int) -> str:
        """Its `warehouse_label`, with its site unless that says so already.

        Args:
            warehouse: Its index.
        """
        label, site = self.warehouse_label(warehouse), self.sites and self.sites[warehouse]
        return f"{label} ({site})" if site and str(site) not in label else label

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

    def _supplier(self, tied: int | str) -> str:
        return f"site {tied}" if isinstance(tied, str) else self._warehouse(tied)

    def _with_status(self, status: str) -> frozenset[int]:
        return frozenset(w for w, each in enumerate(self.statuses or ()) if each == status)

    def _find(self, warehouse: object) -> int | str:
        """A warehouse's index; or else the name of a site, which stands for any of its sizes."""
        if isinstance(warehouse, str):
            return self._named(warehouse)
        if isinstance(warehouse, int | np.integer) and not isinstance(warehouse, bool):  # noqa: SIM102
            if 0 <= warehouse < self.num_warehouses:
                return int(warehouse)
        raise InputError(
            f"found {shorten(warehouse)}, expected a warehouse name or an index from 0 to "
            f"{self.num_warehouses - 1}"
        )

    def _named(self, name: str) -> int | str:
        warehouse, site = self._names.find(name), self._site_names.spelling(name)
        if warehouse is not None and site is not None and len(sizes := self._sizes[site]) > 1:
            numbers = either(",".join(str(size + 1) for size in sizes), str(sizes))
            raise InputError(
                f"{shorten(name)} names both a site and one of its sizes; rename that size, or "
                f"give {numbers} for the site and {either(str(warehouse + 1), str(warehouse))} "
                "for the size"
            )
        if (found := site if warehouse is None else warehouse) is None:
            hint = suggestion(name, [*self._names.exact, *self._sizes])
            raise InputError(f"no warehouse is named {shorten(name)}{hint}")
        return found

    def _indexes(self, warehouses: object) -> frozenset[int]:
        """Of those that are listed, with all the sizes of a site."""
        found, sizes = map(self._find, as_list(warehouses, "warehouses")), self._sizes
        return frozenset(w for f in found for w in (sizes[f] if isinstance(f, str) else [f]))

    def _limit(self, warehouses: object, least: int, most: int | None) -> Limit:
        if isinstance(warehouses, NewSites):
            return Limit(warehouses, least, most)
        if not isinstance(warehouses, str):
            with located(option("limits")):
                if not (members := tuple(sorted(self._indexes(warehouses)))):
                    raise InputError("found an empty set, expected some warehouses")
            return Limit(members, least, most)
        name = self._region_names.spelling(warehouses) or self._site_names.spelling(warehouses)
        if name is None:
            name, names = warehouses, [*self._regions, *self._sizes]
            way = either("--column region=HEADING", "the instance regions, or list the warehouses")
            hint = suggestion(name, names) or ("" if self.regions else f"; give {way}")
            raise InputError(
                f"{option('limits')}: no region or site is named {shorten(name)}{hint}"
            )
        return Limit(name, least, most)

    def _limited_sets(self) -> list[LimitedSet]:
        """Those of `limits`."""
        regions, sizes, sets = self._regions, self._sizes, []
        for given, least, most in self.limits:
            if isinstance(given, NewSites):
                sets.append(LimitedSet(given, least, most, " that the plan in use lacks"))
            elif not isinstance(given, str):
                named = ", ".join(map(self.warehouse_label, given[:MAX_NAMED]))
                title = f" among {named}{', ...' * (len(given) > MAX_NAMED)}"
                sets.append(LimitedSet(given, least, most, title))
            elif given in regions:
                sets.append(LimitedSet(regions[given], least, most, f" in region {given}"))
            else:
                sets.append(LimitedSet(sizes[given], least, most, f" of site {given}"))
        return sets

    def _worded_rules(self, shown: Callable[[float], str] = show_number) -> list[str]:
        given, texts = self.rules.given, []
        if "min_open" in given and given["min_open"] == given.get("max_open"):
            del given["max_open"]
            texts.append(f"exactly {counted(given.pop('min_open'), 'warehouse')} open")
        unit = f" {self.distance_unit}" if self.distance_unit else ""
        for name, value in given.items():
            text = RULES[name].wording.format(value=shown(value), unit=unit)
            texts.append(text.replace(" 1 warehouses", " 1 warehouse"))
        texts += ["one size per site"] * any(sizes[1:] for sizes in self.sizes.values())
        return texts + [each.wording for each in self._limited_sets()]

    def _nesting(self) -> Nesting:
        """Every limit on open warehouses, whether from the sizes, `limits` or the rules."""
        sites = [LimitedSet(each, 0, 1, f" of site {name}") for name, each in self.sizes.items()]
        least, most = self.rules.min_open or 0, self.rules.max_open
        everything = LimitedSet(range(self.num_warehouses), least, most, "")
        return nested(everything, [*(s for s in sites if s.members[1:]), *self._limited_sets()])

    def _take(self, given: dict[str, Any], new: Collection[str]) -> None:
        """Check and keep the constructor's arguments. Only the `new` ones are reviewed."""
        given = aligned(**given)
        capacity = numeric_array(given["capacity"], "capacity", 1)
        demand = numeric_array(given["demand"], "demand", 1)
        check_size(len(capacity), len(demand))
        if hasattr(self, "capacity") and self.capacity.max() >= UNLIMITED:
            capacity = np.minimum(capacity, UNLIMITED)  # a multiple of no limit is none
        self._set(
            num_warehouses=len(capacity),
            num_stores=len(demand),
            warehouse_names=checked_names(given["warehouse_names"], len(capacity), "warehouse"),
            store_names=checked_names(given["store_names"], len(demand), "store"),
        )
        self._set(_names=Names(self.warehouse_names or ()))
        doubts = self._take_quantities(capacity, demand, given["plants"])
        stores, warehouses = shape = len(demand), len(capacity)
        self._set(
            fixed_cost=checked_fixed_cost(given["fixed_cost"], warehouses, self._warehouse),
            supply_cost=checked_lanes(given["supply_cost"], "supply_cost", shape, self._site),
            incompatible_pairs=checked_pairs(given["incompatible_pairs"], stores, self._store),
        )
        self._take_terms(given)
        costs = [self.fixed_cost, self.supply_cost, self.penalty]
        if self.plants is not None:
            costs += [self.plants.inbound_cost, self.plants.unit_cost, self.included_handling]
        whole = not self.decimals and all(each is None or is_whole(each) for each in costs)
        groups = checked_groups(given["store_groups"], self.num_stores)
        apart = checked_rules(
            given["incompatible_groups"], groups or (), self.store_names or (), self.num_stores
        )
        if stores > MAX_PARTIES:
            check_parties(*count_parties(self.incompatible_pairs, apart, stores))
        self._set(has_whole_costs=whole, store_groups=groups, incompatible_groups=apart)
        if "store_groups" in new or "incompatible_groups" in new:
            doubts += misspelt_groups(groups or (), apart)
        self._take_coordinates(given, "warehouse_coordinates" in new or "store_coordinates" in new)
        self._set(_doubts=(*self._doubts, *doubts))
        refuse(self._accepted.unsettled(doubts))

    def _take_terms(self, given: dict[str, Any]) -> None:
        if (distances := given["distances"]) is not None:
            distances = checked_lanes(distances, "distances", self.supply_cost.shape, self._site)
        self._set(distances=distances)
        nouns = {
            "warehouse": (self.num_warehouses, self._warehouse),
            "store": (self.num_stores, self._store),
        }
        for column in TERMS.values():
            assert column.argument and column.check
            listing = Listing(column.argument, column.of, *nouns[column.of], self._find)
            self._set(**{column.argument: column.check(given[column.argument], listing)})
            if column.argument == "sites":  # suppliers may name them
                self._set(_sizes=(sizes := members_by_name(self.sites)), _site_names=Names(sizes))
        self._set(_regions=members_by_name(self.regions))
        self._set(_region_names=Names(self._regions))
        self._set(must_open=self._with_status("open"), must_close=self._with_status("closed"))
        for warehouse, name in enumerate(self.warehouse_names or () if sizes else ()):
            if warehouse not in sizes.get(plain_name(name), [warehouse]):
                raise InputError(
                    f"{shorten(name)} names both a site and a warehouse that is none of its sizes; "
                    "rename one, or give that warehouse this site"
                )

    def _take_quantities(
        self, capacity: Array, demand: Array, plants: Plants | None
    ) -> list[Doubt]:
        """Those of the plants count for the decimals too."""
        count = len(capacity)
        if plants is not None:
            check_type(plants, Plants, "plants")
            if (rows := len(plants.inbound_cost)) != count:
                raise InputError(
                    f"inbound_cost: found {rows} rows, expected a row per warehouse ({count}) with "
                    "a cost per plant"
                )
            capacity = np.append(capacity, plants.capacity)

        def describe(site: int) -> str:
            if plants is not None and count <= site < len(capacity):
                return f"plant {plants.label(site - count)}"
            return self._site(site if site < count else site - len(capacity) + count)

        fit = checked_quantities(capacity, demand, describe)
        self._set(
            plants=plants and unchecked_copy(plants, capacity=fit.capacity[count:].copy()),
            capacity=fit.capacity[:count].copy(),
            demand=fit.demand,
            decimals=fit.decimals,
            rounding=fit.rounding,
        )
        return fit.doubts

    def _take_coordinates(self, given: dict[str, Any], are_new: bool) -> None:
        sites, stores = given["warehouse_coordinates"], given["store_coordinates"]
        if (sites is None) != (stores is None):
            raise InputError("coordinates: give them for both warehouses and stores, or neither")
        geographic = bool(given["geographic"])
        sites = checked_points(sites, self.num_warehouses, "warehouse", self._warehouse, geographic)
        stores = checked_points(stores, self.num_stores, "store", self._store, geographic)
        self._set(warehouse_coordinates=sites, store_coordinates=stores, geographic=geographic)
        if (plants := self.plants) is not None:
            made = checked_points(
                plants.coordinates, len(plants), "plant", plants.label, geographic
            )
            self._set(plants=unchecked_copy(plants, coordinates=made))
        if are_new:
            self._set(_doubts_of_coordinates=())
        if sites is not None and stores is not None and are_new:
            points = np.concatenate([sites, stores])
            doubts = doubts_of_coordinates(points, self._site, given["geographic"])
            self._set(_doubts_of_coordinates=tuple(doubts))
