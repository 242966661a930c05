"""An instance from a planner's tables: warehouses, stores, costs and incompatible."""

from collections.abc import Mapping, Sequence

import numpy as np

from wlp.errors import InputError, note
from wlp.formats.tables.cells import Names, as_name
from wlp.formats.tables.costs import read_costs
from wlp.formats.tables.pairs import Parties, read_pairs
from wlp.formats.tables.remarks import note_currencies, note_unused
from wlp.formats.tables.roles import COORDINATES, Headings
from wlp.formats.tables.sheet import Sheet
from wlp.formats.tables.sites import Sites, read_sites
from wlp.model import limits
from wlp.model.distance import distances
from wlp.model.groups import Rule
from wlp.model.instance import Instance
from wlp.support.arrays import Array
from wlp.support.readonly import unchecked_copy
from wlp.support.wording import option

GRID = "or make it a grid, with warehouse names across the top and store names down the side"


def instance_from_tables(
    tables: Mapping[str, Sheet],
    headings: Headings,
    cost_per_distance: float | None,
    unread: Sequence[str] = (),
    whole_demand_costs: bool = False,
) -> Instance:
    """`unread` has the titles of the other tables that came with these."""
    _refuse_what_lacks(tables, headings, cost_per_distance is not None, unread)
    if unread:
        note(f"not read: {', '.join(unread)} (see {option('tables')})")
    warehouses, stores = (read_sites(tables[t], t, headings) for t in ("warehouses", "stores"))
    limits.check_size(len(warehouses.names), len(stores.names))
    geographic = all(sites.coordinates(True) is not None for sites in (warehouses, stores))
    origins, destinations = warehouses.coordinates(geographic), stores.coordinates(geographic)
    idle = set(COORDINATES)
    if origins is None or destinations is None:
        origins = destinations = None
    else:
        idle -= {"longitude", "latitude"} if geographic else {"x", "y"}
    for sites in (warehouses, stores):
        note_unused(
            sites.sheet, sites.header, [c for r, c in sites.columns.items() if r not in idle]
        )

    if "costs" in tables:
        cost = read_costs(tables["costs"], headings, stores.names, warehouses.names)
        if cost is None:
            raise InputError(f"{headings.lacking('costs', tables['costs'])}, {GRID}")
    else:
        assert origins is not None and destinations is not None and cost_per_distance is not None
        cost = distances(destinations, origins, geographic=geographic)
        cost *= cost_per_distance
    if whole_demand_costs:
        demand = stores.values["demand"]
        cost /= np.where(demand > 0, demand, 1)[:, None]
    if "handling_cost" in warehouses.values:
        cost += warehouses.values["handling_cost"]
    cost.flags.writeable = False
    note_currencies(tables.values())
    if "capacity" not in warehouses.values:
        note(f"{warehouses.sheet.title} has no capacity column, so no warehouse has a limit")
    pairs, rules = _conflicts(tables.get("incompatible"), stores, headings)
    instance = Instance(
        warehouses.values.get("capacity", np.full(len(warehouses.names), np.inf)),
        warehouses.values["fixed_cost"],
        stores.values["demand"],
        cost,
        pairs,
        warehouse_names=warehouses.spelt,
        store_names=stores.spelt,
        warehouse_coordinates=origins,
        store_coordinates=destinations,
        geographic=geographic or None,
        store_groups=stores.groups or None,
        incompatible_groups=rules,
    )
    if missing := instance.num_missing_lanes:
        note(f"{missing:,} of {cost.size:,} lanes have no cost and will not be used")
    if stores.sheet.is_frame:
        return unchecked_copy(
            instance, _warehouse_ids=tuple(warehouses.ids), _store_ids=tuple(stores.ids)
        )
    return instance


def _refuse_what_lacks(
    tables: Mapping[str, Sheet], headings: Headings, by_distance: bool, unread: Sequence[str]
) -> None:
    """One message for all the tables and columns that are missing."""
    rate = option("cost_per_distance")
    if "costs" in tables and by_distance:
        raise InputError(f"found both a costs table and {rate}, expected one")
    of_frames = any(sheet.is_frame for sheet in tables.values())
    costs = "costs" if of_frames else option("tables", {"costs": "NAME"})
    others = f" (found {', '.join(unread)})" if unread else ""
    complaints, sites = [], [table for table in ("warehouses", "stores") if table in tables]
    for table in ("warehouses", "stores"):
        if table not in tables:
            remedy = option("tables", {table: "NAME"})
            complaints.append(f"the table {table!r} is missing{others}: give {remedy}")
        elif lacking := headings.lacking(table, tables[table]):
            complaints.append(lacking)
    if "costs" in tables:
        lacking = headings.lacking("costs", tables["costs"])
        if complaints and lacking and not _may_be_a_grid(tables["costs"], tables.get("warehouses")):
            complaints.append(f"{lacking}, {GRID}")
    elif not any(
        all(tables[table].find_header({a: headings.of(a) for a in axes}) for table in sites)
        for axes in (COORDINATES[:2], COORDINATES[2:])
    ):
        complaints.append(
            f"expected a 'costs' table{others}, or coordinates for both warehouses and stores: "
            f"give {costs}, or {option('columns')} for x and y or for latitude and longitude"
        )
    elif not by_distance:
        complaints.append(
            f"there is no 'costs' table{others}: give {rate} to use coordinates, or {costs}"
        )
    if len(sites) == 2:
        complaints += headings.unmatched(tables.values())
    if complaints:
        raise InputError("; ".join(complaints))


def _may_be_a_grid(costs: Sheet, warehouses: Sheet | None) -> bool:
    """Whether its header names warehouses, judged before those can be read."""
    top = costs.likeliest_header()
    if warehouses is None or top is None:
        return top is not None and len(costs.rows[top]) > 3
    below = warehouses.rows[(warehouses.likeliest_header() or 0) + 1 :]
    names = {as_name(cell) for row in below for cell in row} - {""}
    return not names.isdisjoint(map(as_name, costs.rows[top]))


def _conflicts(sheet: Sheet | None, stores: Sites, headings: Headings) -> tuple[Array, list[Rule]]:
    if sheet is None:
        return np.empty((0, 2), np.int32), []
    groups = dict.fromkeys(filter(None, stores.groups))
    return read_pairs(sheet, Parties(stores.names, Names(groups)), headings.chosen.get("store", []))
