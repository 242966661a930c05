"""An instance as tables to write."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from wlp.errors import InputError, shorten
from wlp.formats.tables.cells import TOTAL, Cell
from wlp.formats.tables.pairs import OUR_HEADER
from wlp.formats.tables.roles import HEADINGS
from wlp.model.groups import Party, expanded, members_of
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.names import plain_name
from wlp.support.arrays import Array


def tables_of(instance: Instance) -> dict[str, Iterable[Sequence[Cell]]]:
    """Its tables, with costs and distances as grids."""
    warehouses = [instance.warehouse_label(index) for index in range(instance.num_warehouses)]
    stores = [instance.store_label(index) for index in range(instance.num_stores)]
    _refuse_totals(warehouses, instance.capacity)
    _refuse_totals(stores, instance.demand)

    def sites(
        names: list[str], columns: dict[str, Array], points: Array | None
    ) -> Iterator[Sequence[Cell]]:
        if points is not None:
            axes = ("longitude", "latitude") if instance.geographic else ("x", "y")
            columns |= dict(zip(axes, points.T, strict=True))
        yield ["name", *columns]
        yield from zip(names, *(values.tolist() for values in columns.values()), strict=True)

    def grid(values: Array) -> Iterator[Sequence[Cell]]:
        yield ["store", *warehouses]
        for store, row in zip(stores, values, strict=True):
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

    capacity = np.array([c if c < UNLIMITED else "inf" for c in instance.capacity.tolist()], object)
    sizes = {"capacity": capacity, "fixed_cost": instance.fixed_cost}
    demands = {"demand": instance.demand}
    if instance.store_groups:
        demands["group"] = np.array([group or "" for group in instance.store_groups], object)
    tied = instance.suppliers and [w is not None and warehouses[w] for w in instance.suppliers]
    penalty = None if instance.penalty is None else instance.penalty.tolist()
    for columns, role, cells in (
        (sizes, "status", instance.statuses),
        (demands, "supplier", tied),
        (demands, "penalty", penalty),
    ):
        if cells:
            filled = [c if isinstance(c, float | str) and c != np.inf else "" for c in cells]
            columns[HEADINGS[role][0]] = np.array(filled, object)
    return {
        "warehouses": sites(warehouses, sizes, instance.warehouse_coordinates),
        "stores": sites(stores, demands, instance.store_coordinates),
        "costs": grid(instance.supply_cost),
        "incompatible": pairs(),
    } | ({} if instance.distances is None else {"distances": grid(instance.distances)})


def _refuse_totals(names: list[str], sizes: Array) -> None:
    for row in (0, -1) if len(names) > 2 else ():
        if TOTAL.fullmatch(plain_name(names[row])) and 2 * sizes[row] == sizes.sum():
            raise InputError(
                f"{shorten(names[row])} would be read back as a row of totals; rename it"
            )
