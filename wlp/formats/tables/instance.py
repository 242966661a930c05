"""An instance from a planner's tables."""

from collections.abc import Mapping

import numpy as np

from wlp.errors import InputError, assume, note, shorten
from wlp.formats.overrides import OF_PLANTS
from wlp.formats.tables.cells import Names
from wlp.formats.tables.choice import SITES, hint_for_unread
from wlp.formats.tables.files import Tables
from wlp.formats.tables.lanes import LaneTable
from wlp.formats.tables.options import TableOptions
from wlp.formats.tables.pairs import Parties, read_pairs
from wlp.formats.tables.plants import read_plants
from wlp.formats.tables.remarks import note_currencies, note_unused
from wlp.formats.tables.requirements import refuse_what_lacks
from wlp.formats.tables.roles import COORDINATES, Headings
from wlp.formats.tables.sheet import Sheet
from wlp.formats.tables.sites import Sites, read_sites
from wlp.formats.tables.tableau import with_sites_of_a_grid
from wlp.formats.tables.units import note_units
from wlp.model import limits
from wlp.model.distance import distances
from wlp.model.groups import Rule
from wlp.model.instance import Instance
from wlp.support.arrays import Array, row_blocks
from wlp.support.readonly import unchecked_copy
from wlp.support.wording import option

ABSENT = {"capacity": (np.inf, "no warehouse has a limit"), "fixed_cost": (0, "opening is free")}


def instance_from_tables(given: Tables, options: TableOptions) -> Instance:
    tables, headings = _sorted_out(given, options), options.headings
    refuse_what_lacks(tables, options, given.unread)
    if given.unread:
        note(f"not read: {', '.join(given.unread)} ({hint_for_unread(given.unread)})")
    if "places" in tables:
        warehouses = stores = read_sites(tables, "places", options)
        assume(f"each of the {len(stores.names):,} places is both a store and a candidate site")
    else:
        warehouses, stores = (read_sites(tables, table, options) for table in SITES)
    limits.check_size(len(warehouses.names), len(stores.names))
    origins, destinations, geographic = _coordinates(warehouses, stores, options)

    cost, lengths, flaw, headed = _lanes(tables, options, stores.names, warehouses.with_sites)
    cost, lengths = (
        each if each is None else warehouses.per_size(each) for each in (cost, lengths)
    )
    scale = options.overrides.scales.get("distance") if lengths is None else None
    plants = read_plants(
        tables, options, warehouses, None if origins is None else geographic, scale or 1
    )
    private: dict[str, object] = {"_distance_flaw": flaw}
    if lengths is None and origins is not None and destinations is not None:  # noqa: SIM102
        if (factor := options.overrides.line_factor(geographic)) != 1 or scale:
            lengths = distances(destinations, origins, geographic=geographic)
            lengths *= factor
            headed["distance"], private["_road_factor"] = "", scale or 1
    headed |= {r: c.heading for sites in (warehouses, stores) for r, c in sites.columns.items()}
    options.overrides.refuse_idle_scales([*headed, *((*OF_PLANTS, "capacity") if plants else ())])
    note_units(headed, options)
    if lengths is not None:
        lengths.flags.writeable = False  # so that the instance need not copy them
    if cost is None:
        assert options.rate is not None
        if lengths is None:
            assert origins is not None and destinations is not None
            cost = distances(destinations, origins, geographic=geographic)
        else:
            cost = lengths.copy()
        np.multiply(cost, options.rate, out=cost, where=lengths is None or np.isfinite(cost))
    if options.whole_demand_costs:
        demand = stores.values["demand"]
        cost /= np.where(demand > 0, demand, 1)[:, None]
    cost_scale = options.overrides.scales.get("cost", 1)
    included = warehouses.values.get("included_handling", 0) * cost_scale
    if "handling_cost" in warehouses.values:
        cost += warehouses.values["handling_cost"]
        included += warehouses.values["handling_cost"] * (plants is not None)
    cost.flags.writeable = False
    note_currencies(tables.values())
    for role, (value, meaning) in ABSENT.items():
        if role not in warehouses.values:
            assume(f"{warehouses.sheet.title} has no {role} {warehouses.sheet.line}, so {meaning}")
            warehouses.values[role] = np.full(len(warehouses.names), value)
    pairs, rules = _conflicts(tables.get("incompatible"), stores, headings)
    instance = Instance(
        warehouses.values["capacity"],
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
        distances=lengths,
        penalty=stores.values.get("penalty"),
        suppliers=stores.suppliers(warehouses.with_sites),
        statuses=warehouses.statuses(),
        sites=warehouses.texts("site"),
        regions=warehouses.texts("region"),
        plants=plants,
        included_handling=included,
    )
    if instance.sites is None and warehouses is not stores:
        _note_twins(warehouses)
    _note_gaps(instance, "cost" if "costs" in tables else "distance")
    for noun, sites in (("warehouse", warehouses), ("store", stores)) * stores.sheet.is_frame:
        private |= {f"_{noun}_ids": tuple(sites.ids), f"_{noun}_id_type": sites.id_type}
    return options.overrides.applied(unchecked_copy(instance, **private))


def _sorted_out(given: Tables, options: TableOptions) -> dict[str, Sheet]:
    """One table for both kinds of site has places, and lanes without costs have distances."""
    tables, headings = with_sites_of_a_grid(given, options), options.headings
    whole = {id(tables[role]): tables[role].whole() for role in headings.joined if role in tables}
    tables |= {role: whole[id(tables[role])] for role in headings.joined if role in tables}
    if "stores" in tables and tables["stores"] is tables.get("warehouses"):
        tables["places"] = tables.pop("stores")
        del tables["warehouses"]
    if "costs" in tables and "distances" not in tables:
        header = tables["costs"].find_header
        if not header(headings.required("costs")) and header(headings.required("distances")):
            tables["distances"] = tables.pop("costs")
    return tables


def _coordinates(
    warehouses: Sites, stores: Sites, options: TableOptions
) -> tuple[Array | None, Array | None, bool]:
    """Those of both, and whether they are degrees. Any others are among the unused columns."""
    geographic = all(sites.coordinates(True) is not None for sites in (warehouses, stores))
    origins, destinations = warehouses.coordinates(geographic), stores.coordinates(geographic)
    idle = set(COORDINATES)
    if origins is None or destinations is None:
        origins = destinations = None
    else:
        idle -= {"longitude", "latitude"} if geographic else {"x", "y"}
    columns = []
    for sites in warehouses, stores:
        is_used = sites is warehouses and options.inbound_rate is not None
        columns.append(sites.name_column)
        columns += [c for role, c in sites.columns.items() if is_used or role not in idle]
    for first in {id(column.sheet): column for column in columns}.values():
        used = [p for c in columns if c.sheet is first.sheet for p in (c.position, c.names)]
        note_unused(first.sheet, first.header, used)
    return origins, destinations, geographic


def _note_twins(warehouses: Sites) -> None:
    """Rows at one place may be meant as sizes."""
    first: dict[tuple[float, ...], str] = {}
    points = warehouses.coordinates(warehouses.coordinates(True) is not None)
    for name, point in zip(
        warehouses.spelt, [] if points is None else points.tolist(), strict=False
    ):
        if first.setdefault(tuple(point), name) != name:
            note(
                f"{shorten(first[tuple(point)])} and {shorten(name)} have the same coordinates, "
                "and both may open; if they are sizes of one site, give "
                f"{option('columns', {'site': 'HEADING'})}"
            )
            return


def _lanes(
    tables: Mapping[str, Sheet], options: TableOptions, stores: Names, warehouses: Names
) -> tuple[Array | None, Array | None, str | None, dict[str, str]]:
    """Costs and distances, as far as tables have them; why not the distances; their headings."""
    headed = {}

    def read_distances() -> Array:
        table = LaneTable(tables["distances"], "distances", options, stores, warehouses)
        lengths, headed["distance"] = table.read(), table.heading("distance")
        table.note_unused()
        return lengths

    if "costs" not in tables:
        return None, read_distances() if "distances" in tables else None, None, headed
    costs = LaneTable(tables["costs"], "costs", options, stores, warehouses)
    cost, lengths, flaw, headed["cost"] = costs.read(), None, None, costs.heading("cost")
    try:
        if "distances" in tables:
            lengths = read_distances()
        elif costs.has_distances:
            lengths, headed["distance"] = costs.read_distances(), costs.heading("distance")
    except InputError as error:
        # Tables that have their costs are not refused over distances that nobody has asked for.
        if "distance" in (*options.headings.chosen, *options.overrides.scales):
            raise
        flaw = str(error)
        note(f"the distances are not used, since they cannot be read: {flaw}")
    costs.note_unused()
    return cost, lengths, flaw, headed


def _note_gaps(instance: Instance, source: str) -> None:
    cost, lengths = instance.supply_cost, instance.distances
    if missing := instance.num_missing_lanes:
        assume(f"{missing:,} of {cost.size:,} lanes have no {source} and will not be used")
    if lengths is not None and source == "cost":
        blocks = row_blocks(*cost.shape)
        if unknown := sum((np.isinf(lengths[r]) & np.isfinite(cost[r])).sum() for r in blocks):
            assume(
                f"{unknown:,} lanes have a cost but no distance; {option('max_distance')} bars "
                "them, and mean distances leave them out"
            )


def _conflicts(sheet: Sheet | None, stores: Sites, headings: Headings) -> tuple[Array, list[Rule]]:
    if sheet is None:
        return np.empty((0, 2), np.int32), []
    groups = dict.fromkeys(filter(None, stores.groups))
    return read_pairs(sheet, Parties(stores.names, Names(groups)), headings.chosen.get("store", []))
