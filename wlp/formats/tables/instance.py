"""An instance as a planner's tables: warehouses, stores, costs and incompatible."""

import difflib
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from wlp import limits
from wlp.checks import Array, plain_name
from wlp.distance import distances
from wlp.errors import InputError, note, shorten
from wlp.formats.tables.pairs import OUR_HEADER, Parties, read_pairs
from wlp.formats.tables.sheet import HEADER_ROWS, Cell, Columns, Names, Sheet, heading
from wlp.groups import Party, Rule, expanded, members_of
from wlp.instance import Instance

TABLES = {
    "warehouses": ("warehouses", "warehouse", "facilities"),
    "stores": ("stores", "store", "customers"),
    "costs": ("costs", "cost", "supplycost", "supplycosts"),
    "incompatible": ("incompatible", "incompatibles", "incompatibilities", "incompatiblepairs"),
}
STORE = ("store", "storename", "customer")
WAREHOUSE = ("warehouse", "warehousename", "facility")
WAREHOUSE_COLUMNS = {
    "name": ("name", *WAREHOUSE),
    "capacity": ("capacity",),
    "fixed_cost": ("fixedcost", "fixedcosts", "openingcost"),
}
STORE_COLUMNS = {"name": ("name", *STORE), "demand": ("demand", "goods")}
LANE_COLUMNS = {"store": STORE, "warehouse": WAREHOUSE, "cost": ("cost", "unitcost", "supplycost")}
COORDINATES = {
    "x": ("x",),
    "y": ("y",),
    "longitude": ("longitude", "lon", "long", "lng"),
    "latitude": ("latitude", "lat"),
}
GROUP = {"group": ("group", "storegroup", "customergroup")}
RANGES = {
    "capacity": (0, limits.MAX_VALUE),
    "fixed_cost": (0, limits.MAX_VALUE),
    "cost": (0, limits.MAX_VALUE),
    "demand": (0, limits.MAX_DEMAND),
    "quantity": (0, limits.MAX_DEMAND),
    "x": (-limits.MAX_VALUE, limits.MAX_VALUE),
    "y": (-limits.MAX_VALUE, limits.MAX_VALUE),
    "longitude": (-180, 180),
    "latitude": (-90, 90),
}


@dataclass
class Sites:
    """The warehouses or the stores."""

    names: Names
    values: dict[str, Array]
    groups: list[str]  # empty without such a column

    def coordinates(self, geographic: bool) -> Array | None:
        axes = ("longitude", "latitude") if geographic else ("x", "y")
        if not all(axis in self.values for axis in axes):
            return None
        return np.column_stack([self.values[axis] for axis in axes])


def choose_tables(titles: Sequence[str]) -> dict[str, str]:
    """Which file or sheet holds each table."""
    spellings = {word: table for table, words in TABLES.items() for word in words}
    chosen: dict[str, str] = {}
    words = {title: heading(re.sub(r"(?i)\.(csv|tsv|txt)$", "", title)) for title in titles}
    for title, word in words.items():
        if word in spellings and chosen.setdefault(spellings[word], title) != title:
            raise InputError(f"found both {chosen[spellings[word]]} and {title}, expected one")
    for title, word in words.items():
        close = [spellings[each] for each in difflib.get_close_matches(word, spellings, 1, 0.75)]
        close += ["incompatible"] * ("compat" in word or "conflict" in word)
        if word not in spellings and close and close[0] not in chosen:
            raise InputError(f"found a table named {shorten(title)}, expected {close[0]!r}")
    for table in ("warehouses", "stores"):
        if table not in chosen:
            raise InputError(f"the table {table!r} is missing; found {shorten(list(titles), 100)}")
    return chosen


def instance_from_tables(tables: Mapping[str, Sheet], cost_per_distance: float | None) -> Instance:
    warehouses = _sites(tables["warehouses"], WAREHOUSE_COLUMNS, COORDINATES)
    stores = _sites(tables["stores"], STORE_COLUMNS, COORDINATES | GROUP)
    limits.check_size(len(warehouses.names), len(stores.names))
    geographic = all(sites.coordinates(True) is not None for sites in (warehouses, stores))
    origins, destinations = warehouses.coordinates(geographic), stores.coordinates(geographic)
    if origins is None or destinations is None:
        origins = destinations = None
    if "costs" in tables:
        if cost_per_distance is not None:
            raise InputError("found both a costs table and --cost-per-distance, expected one")
        cost = _costs(tables["costs"], stores.names, warehouses.names)
    elif origins is None or destinations is None:
        raise InputError(
            "expected a 'costs' table, or coordinates (x, y or latitude, longitude) for both "
            "warehouses and stores"
        )
    elif cost_per_distance is None:
        raise InputError("there is no 'costs' table: give --cost-per-distance to use coordinates")
    else:
        cost = cost_per_distance * distances(destinations, origins, geographic=geographic)
    pairs, rules = _conflicts(tables.get("incompatible"), stores)
    instance = Instance(
        warehouses.values["capacity"],
        warehouses.values["fixed_cost"],
        stores.values["demand"],
        cost,
        pairs,
        warehouse_names=list(warehouses.names.exact),
        store_names=list(stores.names.exact),
        warehouse_coordinates=origins,
        store_coordinates=destinations,
        geographic=geographic,
        store_groups=stores.groups or None,
        incompatible_groups=rules,
    )
    if missing := instance.num_missing_lanes:
        note(f"{missing:,} of {cost.size:,} lanes have no cost and will not be used")
    return instance


def tables_of(instance: Instance) -> dict[str, Iterable[Sequence[Cell]]]:
    """All four tables, with the costs as a grid."""
    warehouses = [instance.warehouse_label(index) for index in range(instance.num_warehouses)]
    stores = [instance.store_label(index) for index in range(instance.num_stores)]

    def sites(
        names: list[str], columns: dict[str, Array], points: Array | None
    ) -> Iterator[Sequence[Cell]]:
        if points is not None:
            axes = ("longitude", "latitude") if instance.geographic else ("x", "y")
            columns |= dict(zip(axes, points.T, strict=True))
        yield ["name", *columns]
        yield from zip(names, *(values.tolist() for values in columns.values()), strict=True)

    def costs() -> Iterator[Sequence[Cell]]:
        yield ["store", *warehouses]
        for store, row in zip(stores, instance.supply_cost, strict=True):
            yield [store, *row.tolist()]

    def pairs() -> Iterator[Sequence[Cell]]:
        yield OUR_HEADER
        for first, second in instance.incompatible_pairs:
            yield [stores[first], stores[second]]
        taken = set(map(plain_name, stores))
        for rule in instance.incompatible_groups:
            # A group with a store's name would be read back as that store.
            sides: Iterable[Sequence[Party]] = [rule]
            if taken.intersection(rule):
                blocks = expanded([rule], members_of(instance.store_groups, [rule]))
                sides = (pair for block in blocks for pair in block.tolist())
            yield from ([p if isinstance(p, str) else stores[p] for p in pair] for pair in sides)

    sizes = {"capacity": instance.capacity, "fixed_cost": instance.fixed_cost}
    demands = {"demand": instance.demand}
    if instance.store_groups:
        demands["group"] = np.array([group or "" for group in instance.store_groups], object)
    return {
        "warehouses": sites(warehouses, sizes, instance.warehouse_coordinates),
        "stores": sites(stores, demands, instance.store_coordinates),
        "costs": costs(),
        "incompatible": pairs(),
    }


def checked_number(sheet: Sheet, row: int, column: int, kind: str) -> float:
    whole = kind in ("capacity", "demand", "quantity")
    least, most = RANGES[kind]
    value = sheet.number(row, column, whole=whole, small=most < 1000)
    if not least <= value <= most:
        raise sheet.error(row, column, f"a {kind} from {least:,} to {most:,}")
    if whole and value != int(value):
        raise sheet.error(row, column, f"a whole {kind}; use a smaller unit")
    return value


def _sites(sheet: Sheet, required: Columns, optional: Columns) -> Sites:
    rows, columns = sheet.header(required, optional)
    name_column, group_column = columns.pop("name"), columns.pop("group", None)
    groups = [] if group_column is None else [sheet.name(row, group_column) for row in rows]
    index: dict[str, int] = {}
    for row in rows:
        name = sheet.name(row, name_column)
        if not name:
            raise sheet.error(row, name_column, "a name")
        if name in index:
            raise sheet.error(row, name_column, f"no duplicate of row {rows[index[name]] + 1}")
        index[name] = len(index)
    sheet.numeric = [(row, column) for row in rows for column in columns.values()]
    values = {
        kind: np.array([checked_number(sheet, row, column, kind) for row in rows])
        for kind, column in columns.items()
    }
    size = values.get("capacity", values.get("demand", np.zeros(0)))
    if len(rows) > 2 and size[-1] == size[:-1].sum():  # noqa: SIM102
        if re.match(r"(grand)?total|sum", heading(sheet.name(rows[-1], name_column))):
            raise sheet.error(rows[-1], name_column, "no row of totals; delete it")
    return Sites(Names(index), values, groups)


def _conflicts(sheet: Sheet | None, stores: Sites) -> tuple[list[tuple[int, int]], list[Rule]]:
    if sheet is None:
        return [], []
    groups = dict.fromkeys(filter(None, stores.groups))
    pairs, rules = read_pairs(sheet, Parties(stores.names, Names(groups)))
    named = {party for rule in rules for party in rule if isinstance(party, str)}
    folded = {name.casefold(): name for name in sorted(named)}
    for group in groups:
        if group not in named and group.casefold() in folded:
            note(
                f"the group {shorten(group)} is in no incompatible pair, since it is spelt "
                f"differently from {shorten(folded[group.casefold()])}"
            )
    return pairs, rules


def _costs(sheet: Sheet, stores: Names, warehouses: Names) -> Array:
    cost = np.full((len(stores), len(warehouses)), math.inf)
    listed = np.zeros(cost.shape, bool)
    for store, warehouse, row, column in _cost_cells(sheet, stores, warehouses):
        if listed[store, warehouse]:
            raise sheet.error(row, column, "one cost per store and warehouse; this is a duplicate")
        listed[store, warehouse] = True
        if sheet.cell(row, column) != "":
            cost[store, warehouse] = checked_number(sheet, row, column, "cost")
    return cost


def _cost_cells(
    sheet: Sheet, stores: Names, warehouses: Names
) -> Iterator[tuple[int, int, int, int]]:
    """The store, warehouse, row and column of every cell that holds a lane's cost."""
    if found := sheet.find_header(LANE_COLUMNS):
        rows, columns = found
        sheet.numeric = ((row, columns["cost"]) for row in rows)
        for row in rows:
            store = sheet.look_up(row, columns["store"], stores, "store")
            warehouse = sheet.look_up(row, columns["warehouse"], warehouses, "warehouse")
            yield store, warehouse, row, columns["cost"]
        return
    top, store_column = _grid_corner(sheet, stores, warehouses)
    rows = list(sheet.filled_rows(top + 1))
    others = sorted(set(range(max(len(sheet.rows[r]) for r in (top, *rows)))) - {store_column})
    lanes = {
        column: sheet.look_up(top, column, warehouses, "warehouse")
        for column in others
        # A column of remarks is no warehouse; one of numbers under an unknown name is a fault.
        if sheet.name(top, column) in warehouses
        or any(re.fullmatch(r"[\W\d]*\d[\W\d]*", sheet.name(row, column)) for row in rows)
    }
    sheet.numeric = ((row, column) for row in rows for column in lanes)
    for row in rows:
        store = sheet.look_up(row, store_column, stores, "store")
        yield from ((store, warehouse, row, column) for column, warehouse in lanes.items())


def _grid_corner(sheet: Sheet, stores: Names, warehouses: Names) -> tuple[int, int]:
    """The row that names warehouses, and the column that names stores."""
    for row in range(min(HEADER_ROWS, len(sheet.rows))):
        others = [c for c in range(len(sheet.rows[row])) if sheet.name(row, c) not in warehouses]
        if len(others) in (0, len(sheet.rows[row])):
            continue
        below = list(sheet.filled_rows(row + 1))
        column = max(others, key=lambda c: sum(sheet.name(r, c) in stores for r in below))
        if below and not any(sheet.name(r, column) in stores for r in below):
            break
        if sheet.name(row, column) in stores and heading(sheet.cell(row, column)) not in STORE:
            break
        return row, column
    raise InputError(
        f"{sheet.title}: expected the columns store, warehouse and cost, or a grid with warehouse "
        "names across the top and store names down the side"
    )
