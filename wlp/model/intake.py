"""Checking the arguments of `Instance`, and making its attributes of them."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from wlp.errors import InputError
from wlp.model.catalogue import Catalogue
from wlp.model.checks import checked_fixed_cost, checked_pairs, checked_quantities
from wlp.model.columns import COLUMNS, TERMS
from wlp.model.coordinates import checked_points, doubts_of_coordinates
from wlp.model.groups import checked_groups, checked_rules, count_parties, misspelt_groups
from wlp.model.labels import aligned
from wlp.model.lanes import Lanes, divisor_for
from wlp.model.limits import MAX_PARTIES, MAX_VALUE, UNLIMITED, check_parties, check_size
from wlp.model.names import checked_names
from wlp.model.plants import Plants
from wlp.model.terms import Listing
from wlp.support.arguments import check_type, numeric_array, real_number
from wlp.support.doubts import Doubt

COORDINATES = ("warehouse_coordinates", "store_coordinates")
CATALOGUED = ("sites", "regions", "direct")  # in the order of their columns
OF_LANES = ("supply_cost", "distances", "cost_per_distance")  # `Lanes` keeps these
SHAPING_LANES = frozenset((*OF_LANES, *COORDINATES, "geographic", "included_handling"))
ARGUMENTS = (
    *(column.argument for column in COLUMNS.values() if column.argument),
    *("warehouse_names", "store_names", *COORDINATES, "cost_per_distance"),
    *("incompatible_pairs", "incompatible_groups", "geographic", "plants"),
)


class Intake:
    """Only the `new` arguments are reviewed. The `former` lanes say how they were measured.

    `is_unlimited` says that the former capacities had one without a limit.
    """

    def __init__(
        self, given: dict[str, Any], new: Collection[str], former: Lanes | None, is_unlimited: bool
    ) -> None:
        self._given, self._new = aligned(**given), set(new)
        self.kept: dict[str, Any] = {}  # the attributes
        self.doubts: list[Doubt] = []
        self._take_sizes(is_unlimited)
        self._take_terms()
        self._take_quantities()
        self._take_coordinates()
        self._take_lanes(former)
        self._take_conflicts()

    def _take_sizes(self, is_unlimited: bool) -> None:
        given = self._given
        for name in "capacity", "demand":
            given[name] = numeric_array(given[name], name, 1)
        if is_unlimited:  # a multiple of no limit is none
            given["capacity"] = np.minimum(given["capacity"], UNLIMITED)
        warehouses, stores = len(given["capacity"]), len(given["demand"])
        check_size(warehouses, stores)
        names = (
            checked_names(given["warehouse_names"], warehouses, "warehouse"),
            checked_names(given["store_names"], stores, "store"),
        )
        self._shape, self._catalogue = (stores, warehouses), Catalogue(warehouses, *names)
        self.kept |= {"num_warehouses": warehouses, "num_stores": stores}
        self.kept |= {"warehouse_names": names[0], "store_names": names[1]}

    def _take_quantities(self) -> None:
        """Those of the plants count for the decimals too, and so do least throughputs."""
        plants, least, count = self._given["plants"], self.kept["min_throughput"], self._shape[1]
        if plants is not None:
            check_type(plants, Plants, "plants")
            plants._check_rows(count)
        amounts = (
            self._given["capacity"] if least is None else np.append(self._given["capacity"], least)
        )
        first_plant = len(amounts)
        if plants is not None:
            amounts = np.append(amounts, plants.capacity)

        def describe(index: int) -> str:
            if index < first_plant:
                return self._catalogue.warehouse(index % count)
            if index < len(amounts):
                return f"plant {plants.label(index - first_plant)}"
            return self._catalogue.store(index - len(amounts))

        fit = checked_quantities(amounts, self._given["demand"], describe)
        if plants is not None:
            geographic = bool(self._given["geographic"])
            plants = plants._fitted(fit.capacity[first_plant:].copy(), geographic)
        fixed_cost = checked_fixed_cost(self._given["fixed_cost"], count, self._catalogue.warehouse)
        self.kept |= {"capacity": fit.capacity[:count].copy(), "demand": fit.demand}
        self.kept |= {"decimals": fit.decimals, "rounding": fit.rounding}
        self.kept |= {"plants": plants, "fixed_cost": fixed_cost}
        self.doubts += fit.doubts

    def _take_terms(self) -> None:
        """Suppliers may name sites, so those come first."""
        kept, (stores, warehouses) = self.kept, self._shape
        for column in TERMS.values():
            assert column.argument and column.check
            catalogue = self._catalogue
            listing = Listing(column.argument, "store", stores, catalogue.store, catalogue.find)
            if column.of == "warehouse":
                listing = Listing(
                    column.argument, column.of, warehouses, catalogue.warehouse, catalogue.find
                )
            kept[column.argument] = column.check(self._given[column.argument], listing)
            sets = [kept.get(name) for name in CATALOGUED]
            if column.argument == CATALOGUED[-1] and any(each is not None for each in sets):
                names = kept["warehouse_names"], kept["store_names"]
                self._catalogue = Catalogue(warehouses, *names, *sets)
        kept["_catalogue"] = self._catalogue

    def _take_coordinates(self) -> None:
        given, catalogue, geographic = self._given, self._catalogue, bool(self._given["geographic"])
        origins, ends = (given[name] for name in COORDINATES)
        if (origins is None) != (ends is None):
            raise InputError("coordinates: give them for both warehouses and stores, or neither")
        stores, warehouses = self._shape
        origins = checked_points(origins, warehouses, "warehouse", catalogue.warehouse, geographic)
        ends = checked_points(ends, stores, "store", catalogue.store, geographic)
        self.kept |= dict(zip(COORDINATES, (origins, ends), strict=True), geographic=geographic)
        if not self._new.isdisjoint(COORDINATES):
            doubts = []
            if origins is not None and ends is not None:
                points = np.concatenate([origins, ends])
                doubts = doubts_of_coordinates(points, catalogue.either, given["geographic"])
            self.kept["_doubts_of_coordinates"] = tuple(doubts)

    def _take_lanes(self, former: Lanes | None) -> None:
        given, kept, new = self._given, self.kept, self._new
        if former is not None and former.shape == self._shape and not new & SHAPING_LANES:
            kept["_lanes"] = former
            return
        matrix, table, rate = (given[name] for name in OF_LANES)
        if rate is not None:
            rate = real_number(rate, "cost_per_distance", allow_zero=True, most=MAX_VALUE)
        lanes = former or Lanes(self._shape, None)
        if "distances" in new:
            lanes = replace(lanes, road_factor=None)
        if "supply_cost" in new or lanes.shape != self._shape:
            lanes = replace(lanes, divisor=None)
        origins, ends = (kept[name] for name in COORDINATES)
        lanes = replace(
            lanes,
            shape=self._shape,
            matrix=None if matrix is None else numeric_array(matrix, "supply_cost", 2),
            table=None if table is None else numeric_array(table, "distances", 2),
            rate=rate,
            handling=kept["included_handling"],
            points=None if ends is None else (ends, origins),
            geographic=kept["geographic"],
        )
        if matrix is None and (rate is None or not lanes.has_lengths):
            raise InputError(
                "supply_cost: found None, expected costs, or else a cost_per_distance with "
                "distances or coordinates"
            )
        if former is None and lanes.is_own_metric:  # one array for both need not mean that
            lanes = replace(lanes, table=np.asarray(table).view())
        lanes = lanes.checked(self._catalogue.either)
        if matrix is not None and rate is not None:
            readings = lanes, replace(lanes, divisor=divisor_for(kept["demand"]))
            lanes = next(filter(Lanes.fits_its_rate, readings), replace(lanes, rate=None))
        kept["_lanes"] = lanes

    def _take_conflicts(self) -> None:
        given, stores = self._given, self._shape[0]
        pairs = checked_pairs(given["incompatible_pairs"], stores, self._catalogue.store)
        groups, names = checked_groups(given["store_groups"], stores), self.kept["store_names"]
        apart = checked_rules(given["incompatible_groups"], groups or (), names or (), stores)
        if stores > MAX_PARTIES:
            check_parties(*count_parties(pairs, apart, stores))
        self.kept |= {"incompatible_pairs": pairs, "store_groups": groups}
        self.kept["incompatible_groups"] = apart
        if not self._new.isdisjoint(("store_groups", "incompatible_groups")):
            self.doubts += misspelt_groups(groups or (), apart)
