"""A plan as tables, and from a table of shipments or of each store's warehouse."""

import contextlib
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from wlp.errors import InputError, note
from wlp.formats.tables.cells import Cell, Names, heading, shown_mark
from wlp.formats.tables.remarks import note_unused
from wlp.formats.tables.roles import Headings
from wlp.formats.tables.sheet import Columns, Sheet
from wlp.formats.tables.sites import without_totals
from wlp.formats.tables.sizes import Sizes, with_sizes
from wlp.formats.tables.stated_costs import Item, note_other_costs
from wlp.model.inbound import Inbound
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.solution import Solution, loads, shipment_lengths
from wlp.model.validation import (
    open_warehouses,
    shipment_costs,
    shortfalls,
    warehouse_totals,
)
from wlp.support.arrays import nearly_whole
from wlp.support.numerals import show_number, tidy, with_decimals
from wlp.support.readonly import unchecked_copy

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
QUANTITY = {"quantity": ("quantity", "qty")}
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
    warehouses, nobody = solution.warehouses.tolist(), _unmet_label(instance)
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


def plan_columns(sheet: Sheet, headings: Headings) -> Columns:
    """The first that the sheet has: our own headings go before the user's, and quantities first."""
    choices = [
        {
            "store": (*each.of("store"), "name"),
            "warehouse": (*each.of("warehouse"), "supplier", "site"),
        }
        | quantity
        for quantity in (QUANTITY, {})
        for each in (Headings(), headings)
    ]
    return next(filter(sheet.find_header, choices), choices[-1])


def workbook_plan(path: Path, headings: Headings) -> tuple[Sheet, Sheet | None]:
    """The only sheet with a plan's header, or the one of them named so; and that of warehouses."""
    from wlp.formats.tables.workbook import Workbook

    book = Workbook(path, None)
    sheets = {title: book.sheet(title, f"sheet {title}") for title in book.titles}
    wanted = {title: plan_columns(sheet, headings) for title, sheet in sheets.items()}
    plans = [title for title in sheets if sheets[title].find_header(wanted[title])]
    plans = [title for title in plans if "quantity" in wanted[title]] or plans
    plans = [title for title in plans if heading(title) == SHEET] or plans
    if len(plans) != 1:
        raise InputError(
            f"found the sheets {', '.join(plans or sheets)}, expected one with the columns store, "
            f"warehouse, quantity; among several, name it {SHEET!r}"
        )
    return sheets[plans[0]].whole(), sheets.get("warehouses")


def note_other_fixed_costs(instance: Instance, plan: Solution, sheet: Sheet, path: Path) -> None:
    """Check the fixed costs in the sheet of warehouses, if that is the one that wlp writes."""
    if not sheet.rows or tuple(sheet.rows[0][: len(WAREHOUSE_HEADER)]) != WAREHOUSE_HEADER:
        return
    sheet, names = sheet.whole(), _warehouse_names(instance)
    opened, items = set(open_warehouses(instance, plan)), []
    for row in sheet.filled_rows(1):
        warehouse = names.find(sheet.name(row, 0))
        if warehouse is not None and sheet.name(row, WAREHOUSE_HEADER.index("status")) == "open":
            items.append(Item(row, warehouse in opened, instance.fixed_cost[warehouse].item()))
    note_other_costs(path, "opening", sheet, WAREHOUSE_HEADER.index("fixed_cost"), items)


def read_plan(
    instance: Instance,
    sheet: Sheet,
    path: Path,
    headings: Headings,
    skip_unknown: bool,
    mark: str | None,
) -> Solution:
    """Without quantities, each store gets its whole demand from the warehouse beside it."""
    rows, columns = sheet.header(wanted := plan_columns(sheet, headings))
    header = (sheet.find_header(wanted) or [0])[0]
    of_store, of_warehouse, quantities = (
        columns["store"],
        columns["warehouse"],
        columns.get("quantity"),
    )
    stores = Names(map(instance.store_label, range(instance.num_stores)))
    warehouses = Sizes(list(_warehouse_names(instance).exact), instance.sites)
    nobody = [_unmet_label(instance)] + [""] * (quantities is None or sheet.is_frame)
    if quantities is None:
        note(f"{sheet.title} has no quantity column, so each store gets its whole demand")
        note_unused(sheet, header, columns.values())
    else:
        sheet.numeric = [(row, quantities) for row in rows]
        # The mark is mostly given for the instance's tables, which our own plans need not follow.
        if mark and not any(shown_mark(sheet.cell(*cell)) for cell in sheet.numeric):
            sheet.decimal = mark
        if not all(sheet.name(row, of_store) in stores for row in rows[:1] + rows[-1:]):
            rows = without_totals(sheet, rows, of_store, quantities)
    short = [row for row in rows if sheet.sound_name(row, of_warehouse) in nobody]
    rows = [row for row in rows if sheet.sound_name(row, of_warehouse) not in nobody]
    known = [
        row
        for row in rows
        if sheet.name(row, of_store) in stores and sheet.name(row, of_warehouse) in warehouses
    ]
    lacks_shipments = sum(sheet.name(row, of_store) in stores for row in rows) > len(known)
    if skip_unknown and 0 < len(known) < len(rows):
        first = min(set(rows) - set(known)) + 1
        note(f"left out {len(rows) - len(known)} shipments with unknown names, from row {first} on")
        rows = known
    listed, first_rows = [], dict[int, int]()
    for row in rows:
        store = sheet.look_up(row, of_store, stores, "store")
        warehouse = warehouses.meaning(sheet.look_up(row, of_warehouse, warehouses, "warehouse"))
        if quantities is not None:
            listed.append((store, warehouse, _shipped(instance, sheet, row, quantities)))
        elif first_rows.setdefault(store, row) == row:
            listed.append((store, warehouse, instance.demand[store].item()))
        else:
            way_out = "a store with several suppliers needs a column headed quantity"
            raise sheet.error(row, of_store, f"no repeat of row {first_rows[store] + 1}; {way_out}")
    shipments = with_sizes(instance, listed)
    if quantities is not None and (costs := sheet.match(header, {"cost": ["cost"]}).get("cost")):
        grain = bool(instance.rounding) / 10**instance.decimals
        rates = [instance.supply_cost[store, w].item() for store, w, _ in shipments]
        items = map(Item, rows, (each[2] for each in shipments), rates)
        usable = [item for item in items if item.unit_cost < math.inf]
        note_other_costs(path, "supply", sheet, costs[0], usable, grain)
        with contextlib.suppress(InputError):
            penalties = [
                Item(row, sheet.amount(row, quantities, "quantity"), _penalty(instance, each))
                for row in short
                if (each := stores.find(sheet.name(row, of_store))) is not None
            ]
            note_other_costs(path, "penalty", sheet, costs[0], penalties, grain)
    return unchecked_copy(Solution(shipments), _lacks_shipments=lacks_shipments)


def _penalty(instance: Instance, store: int) -> float:
    """What a unit that is not met adds to the cost; nothing if that is a violation."""
    rate = math.inf if instance.penalty is None else float(instance.penalty[store])
    return rate if rate < math.inf else 0


def _warehouse_names(instance: Instance) -> Names:
    return Names(map(instance.warehouse_label, range(instance.num_warehouses)))


def _unmet_label(instance: Instance) -> str:
    """What stands for the supplier of unmet demand; never the name of a warehouse."""
    label, taken = UNMET, Names([*(instance.warehouse_names or ()), *instance.sizes])
    while label in taken:
        label = f"({label})"
    return label


def _shipped(instance: Instance, sheet: Sheet, row: int, column: int) -> float:
    """A cell's quantity. If the instance's were rounded, so is this."""
    quantity, decimals = sheet.amount(row, column, "quantity"), instance.decimals
    if not (instance.rounding or nearly_whole(quantity * 10**decimals)):
        raise sheet.error(row, column, f"a quantity that is {with_decimals(decimals)}")
    return float(np.round(quantity, decimals))
