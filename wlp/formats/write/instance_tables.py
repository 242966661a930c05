"""An instance as tables to write."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from wlp.errors import InputError, shorten
from wlp.formats.decode.cells import Cell
from wlp.formats.locate.pairs import OUR_HEADER
from wlp.formats.words import HEADINGS, LANES, OUR_PLANTS, OUR_RATE, SITES, TOTAL
from wlp.model.columns import TERMS
from wlp.model.groups import Party, expanded, members_of
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.names import plain_name
from wlp.support.arrays import Array

TABLES = (*SITES, *LANES, "incompatible", OUR_PLANTS, "inbound")  # that it may write


def tables_of(instance: Instance) -> dict[str, Iterable[Sequence[Cell]]]:
    """Its tables, with costs and distances as grids."""
    warehouses = [instance.warehouse_label(index) for index in range(instance.num_warehouses)]
    stores = [instance.store_label(index) for index in range(instance.num_stores)]
    _refuse_totals(warehouses, instance.capacity)
    _refuse_totals(stores, instance.demand)

    def sites(
        names: list[str], columns: dict[str, Array], points: Array | None, rate: float | None = None
    ) -> Iterator[Sequence[Cell]]:
        if rate is not None:
            columns[OUR_RATE] = np.full(len(names), rate)
        if points is not None:
            axes = ("longitude", "latitude") if instance.geographic else ("x", "y")
            columns |= dict(zip(axes, points.T, strict=True))
        yield ["name", *columns]
        yield from zip(names, *(values.tolist() for values in columns.values()), strict=True)

    def grid(corner: str, names: list[str], values: Array) -> Iterator[Sequence[Cell]]:
        yield [corner, *warehouses]
        for name, row in zip(names, values, strict=True):
            yield [name, *row.tolist()]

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

    sizes = {"capacity": _capacities(instance.capacity), "fixed_cost": instance.fixed_cost}
    demands = {"demand": instance.demand}
    if instance.store_groups:
        demands["group"] = np.array([group or "" for group in instance.store_groups], object)
    for role, column in TERMS.items():
        if (values := getattr(instance, column.argument or "")) is not None:
            cells = values.astype(float).tolist() if isinstance(values, np.ndarray) else values
            cells = [warehouses[c] if type(c) is int else c for c in cells]  # an index
            filled = np.array(["" if c in (None, np.inf) else c for c in cells], object)
            (demands if column.of == "store" else sizes)[HEADINGS[role][0]] = filled
    tables: dict[str, Iterable[Sequence[Cell]]] = {
        "warehouses": sites(
            warehouses, sizes, instance.warehouse_coordinates, instance.cost_per_distance
        ),
        "stores": sites(stores, demands, instance.store_coordinates),
        "costs": grid("store", stores, instance.supply_cost),
        "incompatible": pairs(),
    }
    if instance.distances is not None:
        tables["distances"] = grid("store", stores, instance.distances)
    if (plants := instance.plants) is not None:
        names = list(map(plants.label, range(len(plants))))
        _refuse_totals(names, plants.capacity)
        columns = {"capacity": _capacities(plants.capacity), "unit_cost": plants.unit_cost}
        tables[OUR_PLANTS] = sites(names, columns, plants.coordinates, plants.cost_per_distance)
        tables["inbound"] = grid("plant", names, plants.inbound_cost.T)
    return tables


def _capacities(capacity: Array) -> Array:
    return np.array([each if each < UNLIMITED else "inf" for each in capacity.tolist()], object)


def _refuse_totals(names: list[str], sizes: Array) -> None:
    for row in (0, -1) if len(names) > 2 else ():
        if TOTAL.fullmatch(plain_name(names[row])) and 2 * sizes[row] == sizes.sum():
            raise InputError(
                f"{shorten(names[row])} would be read back as a row of totals; rename it"
            )
