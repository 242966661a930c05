"""The named fields that MiniZinc data and JSON share, and how they make an instance."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from wlp.errors import InputError, located
from wlp.formats.account import Account, UnknownField
from wlp.formats.text.numbers import Numbers
from wlp.formats.words import suggested_role
from wlp.model import limits
from wlp.model.columns import COLUMNS, TERMS
from wlp.model.instance import Instance
from wlp.model.plants import Plants
from wlp.model.set_limits import tie_codes
from wlp.model.terms import checked_texts
from wlp.support.arguments import check_pairs, check_range
from wlp.support.arrays import Array
from wlp.support.doubts import Unreviewed
from wlp.support.numerals import show_number

COUNTS = {
    "Warehouses": limits.MAX_WAREHOUSES,
    "Stores": limits.MAX_STORES,
    "Incompatibilities": limits.MAX_PAIRS,
}
ARRAYS = {  # and the most values that each may hold
    "Capacity": limits.MAX_WAREHOUSES,
    "FixedCost": limits.MAX_WAREHOUSES,
    "Goods": limits.MAX_STORES,
    "SupplyCost": limits.MAX_LANES,
    "IncompatiblePairs": 2 * limits.MAX_PAIRS,
    "WarehouseXY": 2 * limits.MAX_WAREHOUSES,
    "StoreXY": 2 * limits.MAX_STORES,
    "WarehouseLonLat": 2 * limits.MAX_WAREHOUSES,
    "StoreLonLat": 2 * limits.MAX_STORES,
}
# Users' own fields may resemble these, so only the exact names count.
FURTHER = {each.field: each for each in (COLUMNS["distance"], *TERMS.values())}
TEXTS = [field for field, each in FURTHER.items() if each.check is checked_texts]
MOST = {"warehouse": limits.MAX_WAREHOUSES, "store": limits.MAX_STORES, "lane": limits.MAX_LANES}
OF_PLANTS = {
    "PlantInboundCost": limits.MAX_PLANTS * limits.MAX_WAREHOUSES,
    **dict.fromkeys(("PlantOutputLimit", "PlantUnitCost"), limits.MAX_PLANTS),
    "PlantPosition": 2 * limits.MAX_PLANTS,
}
RATES = ("CostPerDistance", "PlantCostPerDistance")  # each a list of one number
ARRAYS |= dict.fromkeys(RATES, 1)
ARRAYS |= {
    field: MOST[each.of] for field, each in FURTHER.items() if field not in TEXTS
} | OF_PLANTS
ADDITIONS = (*FURTHER, *OF_PLANTS, *RATES, "PlantLabels")
REQUIRED = ("Capacity", "FixedCost", "Goods", "SupplyCost")
MAY_BE_INFINITE = ("SupplyCost", "PlantInboundCost", *(f for f in FURTHER if FURTHER[f].infinite))
STATUS_CODES = {1: "open", 0: None, -1: "closed"}
NAMES = ("WarehouseNames", "StoreNames", "PlantLabels", *TEXTS)
SYNONYMS = {
    "Facilities": "Warehouses",
    "Customers": "Stores",
    "Demand": "Goods",
    "ShippingCost": "SupplyCost",
}
SPELLINGS = {
    name.lower(): SYNONYMS.get(name, name) for name in (*COUNTS, *ARRAYS, *NAMES, *SYNONYMS)
}
SIMILARITY = 0.75
BY_LANE = "a row per store, a column per warehouse"


@dataclass
class Field:
    """A field's name and place as the file has them, and its value."""

    place: str
    value: Any
    shape: tuple[int | None, ...] | None = None  # as declared; None where an axis is unknown


def known_field(name: str) -> str | None:
    return SPELLINGS.get(name.lower().replace("_", "").replace(" ", ""))


class Fields:
    """Fields in the order that a file gives them."""

    def __init__(self, account: Account) -> None:
        self.given: dict[str, Field] = {}
        self._account = account

    def add(self, name: str, field: Field) -> None:
        with located(field.place):
            if name in self.given:
                raise InputError(f"given twice, expected once (see also {self.given[name].place})")
            if name in COUNTS:
                field.value = checked_count(field.value, COUNTS[name])
        self.given[name] = field
        if name in COUNTS and "Warehouses" in self.given and "Stores" in self.given:
            limits.check_size(self.given["Warehouses"].value, self.given["Stores"].value)

    def skip(self, name: str, place: str, count: int | None = None) -> None:
        """Enter an unknown field in the account."""
        known = [spelt for spelt, field in SPELLINGS.items() if field not in ADDITIONS]
        close = difflib.get_close_matches(name.lower()[:99], known, 1, SIMILARITY)
        meant = SPELLINGS[close[0]] if close else None
        if meant is None and suggested_role(name) == "incompatible":
            meant = "IncompatiblePairs"
        self._account.unknown_fields.append(UnknownField(name, place, meant, count))

    def instance(self) -> Instance:
        self._account.fields = list(self.given)
        if missing := [name for name in REQUIRED if name not in self.given]:
            listed = " and ".join(f"the field {name} is missing" for name in missing)
            if unknown := [field.name for field in self._account.unknown_fields]:
                listed += (
                    f" (found unknown {', '.join(unknown)}); name the fields {', '.join(REQUIRED)}"
                )
            raise InputError(listed)
        warehouses, stores = self._count("Warehouses", "Capacity"), self._count("Stores", "Goods")
        limits.check_size(warehouses, stores)
        geographic = "WarehouseLonLat" in self.given or "StoreLonLat" in self.given
        if geographic and ("WarehouseXY" in self.given or "StoreXY" in self.given):
            raise InputError("found both XY and LonLat coordinates, expected one kind")
        axes = "LonLat" if geographic else "XY"
        return Instance(
            self._amounts("Capacity", warehouses, "warehouse"),
            self._amounts("FixedCost", warehouses, "warehouse"),
            self._amounts("Goods", stores, "store"),
            self._matrix("SupplyCost", stores, warehouses, BY_LANE),
            self._pairs(stores),
            warehouse_names=self._value("WarehouseNames"),
            store_names=self._value("StoreNames"),
            warehouse_coordinates=self._points(f"Warehouse{axes}", warehouses),
            store_coordinates=self._points(f"Store{axes}", stores),
            geographic=geographic or None,
            **self._additions(warehouses, stores),
            accept=Unreviewed(),
        )

    def _additions(self, warehouses: int, stores: int) -> dict[str, Any]:
        found: dict[str, Any] = {"plants": self._plants(warehouses)}
        found["cost_per_distance"] = self._rate("CostPerDistance")
        for field in filter(self.given.__contains__, FURTHER):
            noun, argument = FURTHER[field].of, FURTHER[field].argument or ""
            count = stores if noun == "store" else warehouses
            if field in TEXTS:
                found[argument] = self._value(field)
            elif noun == "lane":
                found[argument] = self._matrix(field, stores, warehouses, BY_LANE)
            elif argument == "statuses":
                found[argument] = self._codes(field, count, noun, STATUS_CODES)
            elif argument == "suppliers":
                meanings: dict[int, Any] = dict(enumerate([None, *range(warehouses)]))
                meanings |= {
                    -1 - w: site for w, site in enumerate(found.get("sites") or ()) if site
                }
                found[argument] = self._codes(field, count, noun, meanings)
            else:
                found[argument] = self._vector(field, count, noun)
        return found

    def _plants(self, warehouses: int) -> Plants | None:
        if not (given := [name for name in (*OF_PLANTS, "PlantLabels") if name in self.given]):
            return None
        if given[0] != "PlantInboundCost":
            raise InputError(f"the field PlantInboundCost is missing, which {given[0]} needs")
        count = max(1, self._value(given[0]).count // warehouses)
        inbound = self._matrix(
            given[0], warehouses, count, "a row per warehouse, a column per plant"
        )
        capacity, unit_cost = (
            self._vector(name, count, "plant") if name in given else None
            for name in ("PlantOutputLimit", "PlantUnitCost")
        )
        names, points = self._value("PlantLabels"), self._points("PlantPosition", count)
        rate = self._rate("PlantCostPerDistance")
        return Plants(
            inbound, capacity, unit_cost, names=names, coordinates=points, cost_per_distance=rate
        )

    def _rate(self, name: str) -> float | None:
        return self._vector(name, 1, "instance").item() if name in self.given else None

    def _codes(self, name: str, length: int, noun: str, meanings: Mapping[int, Any]) -> list[Any]:
        codes = self._vector(name, length, noun).tolist()
        for site, code in enumerate(codes, 1):
            if code not in meanings:
                raise InputError(
                    f"{self.given[name].place}: {noun} {site}: found {show_number(code)}, expected "
                    f"a whole number from {min(meanings)} to {max(meanings)}"
                )
        return [meanings[code] for code in codes]

    def _value(self, name: str) -> Any:
        return self.given[name].value if name in self.given else None

    def _count(self, name: str, witness: str) -> int:
        return int(self._value(name) if name in self.given else self._value(witness).count)

    def _vector(self, name: str, length: int, noun: str) -> Array:
        field = self.given[name]
        numbers: Numbers = field.value
        with located(field.place):
            if min(numbers.rows, numbers.width or 0) > 1 or len(field.shape or ()) > 1:
                raise InputError(f"found a matrix, expected a list with a value per {noun}")
            if numbers.count != length:
                raise InputError(f"found {numbers.count} values, expected {length}, one per {noun}")
            if field.shape not in (None, (None,), (length,)):
                raise InputError(f"found {length} values, expected as many as its index set has")
            return numbers.take(length)

    def _amounts(self, name: str, length: int, noun: str) -> Array:
        values = self._vector(name, length, noun)
        with located(self.given[name].place):
            decimals = None if name == "FixedCost" else limits.MAX_DECIMALS
            check_range(values, lambda i: f"{noun} {i + 1}", limits.MAX_VALUE, decimals=decimals)
        return values

    def _matrix(self, name: str, rows: int, columns: int, meaning: str) -> Array:
        field = self.given[name]
        numbers: Numbers = field.value
        expected = f"expected {rows} rows of {columns} ({meaning})"
        shapes = [(numbers.rows, numbers.width)] if numbers.rows else []
        with located(field.place):
            if field.shape is not None and len(field.shape) == 2:
                height, width = field.shape
                shapes.append((rows if height is None else height, width or columns))
            if not shapes and numbers.count and min(rows, columns) > 1:
                raise InputError(f"found a flat list of {numbers.count} values, {expected}")
            for height, width in shapes:
                if (height, width) != (rows, columns) and (rows or numbers.count):
                    hint = "; it looks transposed" if (width, height) == (rows, columns) else ""
                    raise InputError(f"found {height} rows of {width}, {expected}{hint}")
            if numbers.count != rows * columns:
                raise InputError(f"found {numbers.count} values, {expected}")
            return numbers.take(rows, columns)

    def _points(self, name: str, count: int) -> Array | None:
        return self._matrix(name, count, 2, "two coordinates each") if name in self.given else None

    def _pairs(self, stores: int) -> Array:
        declared = self._value("Incompatibilities")
        if "IncompatiblePairs" not in self.given:
            if declared:
                raise InputError(f"the field IncompatiblePairs is missing: expected {declared}")
            if declared is None:
                self._account.assume("there are no IncompatiblePairs, so any stores may share")
            return np.empty((0, 2), np.int32)
        field = self.given["IncompatiblePairs"]
        count = field.value.rows if field.value.width else field.value.count // 2
        pairs = self._matrix("IncompatiblePairs", count, 2, "two stores a pair")
        with located(field.place):
            if declared not in (None, count):
                raise InputError(f"found {count} pairs, expected {declared} (Incompatibilities)")
            return zero_based_pairs(pairs, stores)


def checked_count(value: float, limit: int) -> int:
    if not 0 <= value <= limit or value != int(value):
        raise InputError(
            f"found {show_number(value)}, expected a whole number up to the limit of {limit:,}"
        )
    return int(value)


def zero_based_pairs(pairs: Array, stores: int) -> Array:
    """Check a file's 1-based pairs and renumber them."""
    check_pairs(pairs, 1, stores, "a store")
    result = pairs.astype(np.int32)
    result -= 1
    result.flags.writeable = False
    return result


def optional_fields(instance: Instance) -> dict[str, Any]:
    """The names, coordinates and terms that follow the competition's fields, if any."""
    axes = "LonLat" if instance.geographic else "XY"
    fields: dict[str, Any] = {
        "WarehouseNames": instance.warehouse_names,
        "StoreNames": instance.store_names,
        f"Warehouse{axes}": instance.warehouse_coordinates,
        f"Store{axes}": instance.store_coordinates,
    }
    codes = {status: code for code, status in STATUS_CODES.items()}
    for field, column in FURTHER.items():
        if (values := getattr(instance, column.argument or "")) is None:
            continue
        if column.argument == "suppliers":
            values = tie_codes(values, instance.sites, instance.num_warehouses)[0]
        elif column.argument == "statuses":
            values = np.array([codes[status] for status in values])
        elif column.argument == "direct":
            values = values.astype(int)
        fields[field] = [text or "" for text in values] if field in TEXTS else values
    if (plants := instance.plants) is not None:
        arrays = plants.inbound_cost, plants.capacity, plants.unit_cost, plants.coordinates
        fields |= dict(zip(OF_PLANTS, arrays, strict=True)) | {"PlantLabels": plants.names}
    rates = instance.cost_per_distance, plants.cost_per_distance if plants else None
    fields |= {name: np.array([r]) for name, r in zip(RATES, rates, strict=True) if r is not None}
    return {name: value for name, value in fields.items() if value is not None}
