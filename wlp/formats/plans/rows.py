"""A plan as rows of tables."""

import math
from collections.abc import Iterable, Sequence

from wlp.formats.decode.cells import Cell
from wlp.model.inbound import Inbound
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.names import Names
from wlp.model.shipments import loads, shipment_lengths
from wlp.model.solution import Solution
from wlp.model.validation import (
    open_warehouses,
    shipment_costs,
    shortfalls,
    warehouse_totals,
)
from wlp.support.numerals import show_number, tidy

SHEET = "shipments"
SHIPMENT_HEADER = ("store", "warehouse", "quantity", "cost")
WAREHOUSE_HEADER = (
    "warehouse",
    "status",
    "load",
    "capacity",
    "stores",
    "fixed_cost",
    "supply_cost",
)
UNMET = "(unmet)"

Row = Sequence[Cell | None]


def shipment_header(instance: Instance) -> tuple[str, ...]:
    return (
        *SHIPMENT_HEADER,
        *["distance"] * instance.has_lengths,
        *["site"] * bool(instance.sites),
    )


def shipment_rows(instance: Instance, solution: Solution) -> list[Row]:
    """The shipments, and then the demand that is not met."""
    warehouses, nobody = solution.warehouses.tolist(), unmet_label(instance)
    columns: list[Iterable[Cell | None]] = [
        map(instance.store_label, solution.stores.tolist()),
        map(instance.warehouse_label, warehouses),
        solution.quantities.tolist(),
        map(tidy, shipment_costs(instance, solution)),
    ]
    if instance.has_lengths:
        lengths = shipment_lengths(instance, solution).tolist()
        columns.append([round(each, 6) if each < math.inf else None for each in lengths])
    if sites := instance.sites:
        columns.append([sites[warehouse] for warehouse in warehouses])
    nothing = (None,) * (len(columns) - len(SHIPMENT_HEADER))
    return [
        *zip(*columns, strict=True),
        *(
            (instance.store_label(store), nobody, quantity, tidy(quantity * rate), *nothing)
            for store, quantity, rate in shortfalls(instance, solution)
        ),
    ]


def plant_tables(instance: Instance, inbound: Inbound | None) -> dict[str, list[Row]]:
    """Each plant's load, and the inbound shipments, below their headers; none without plants."""
    if (plants := instance.plants) is None or inbound is None:
        return {}
    made = zip(
        inbound.plant_loads, plants.capacity.tolist(), plants.unit_cost.tolist(), strict=True
    )
    plant_rows: list[Row] = [("plant", "load", "capacity", "production_cost")]
    for plant, (load, most, rate) in enumerate(made):
        plant_rows.append(
            (plants.label(plant), load, most if most < UNLIMITED else None, tidy(load * rate))
        )
    lanes: list[Row] = [("plant", "warehouse", "quantity", "cost")]
    for plant, warehouse, quantity in inbound.shipments:
        cost = tidy(quantity * float(plants.inbound_cost[warehouse, plant]))
        lanes.append((plants.label(plant), instance.warehouse_label(warehouse), quantity, cost))
    return {"plants": plant_rows, "inbound": lanes}


def warehouse_rows(instance: Instance, solution: Solution) -> list[Row]:
    """Below their header."""
    opened, load = set(open_warehouses(instance, solution)), loads(instance, solution).tolist()
    stores, supply = warehouse_totals(instance, solution)
    texts = {"site": instance.sites, "region": instance.regions}
    named = {role: names for role, names in texts.items() if names}
    rows: list[Row] = [
        (
            instance.warehouse_label(w),
            "open" if w in opened else "closed",
            load[w],
            instance.capacity[w].item() if instance.capacity[w] < UNLIMITED else None,
            stores[w],
            instance.fixed_cost[w].item() * (w in opened),
            tidy(supply[w]),
            *(names[w] for names in named.values()),
        )
        for w in range(instance.num_warehouses)
    ]
    return [(*WAREHOUSE_HEADER, *named), *rows]


def measure(instance: Instance) -> str:
    """How the lanes' lengths come about, for an instance that has any."""
    if instance.distances is instance.supply_cost:
        return "by the file's own metric"
    unit, factor = (
        f" in {instance.distance_unit}" * bool(instance.distance_unit),
        instance._road_factor,
    )
    if instance.distances is not None and factor is None:
        return f"from the table of distances{unit}"
    return f"straight lines{unit}" + f", times {show_number(factor or 1)}" * (
        factor not in (None, 1)
    )


def unmet_label(instance: Instance) -> str:
    """What stands for the supplier of unmet demand; never the name of a warehouse."""
    label, taken = UNMET, Names([*(instance.warehouse_names or ()), *instance.sizes])
    while label in taken:
        label = f"({label})"
    return label
