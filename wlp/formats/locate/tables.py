"""From the sheet of each role to the sites, their lanes and their pairs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from wlp.errors import InputError, shorten
from wlp.formats.account import Account
from wlp.formats.decode.sheet import Sheet
from wlp.formats.locate.header import widest_header
from wlp.formats.locate.lane_layout import (
    Grid,
    LongTable,
    Stage,
    enter_as_lacking,
    find_grid,
    is_no_grid,
    long_table,
)
from wlp.formats.locate.lanes import direct_doubt, read_lanes
from wlp.formats.locate.layouts import Layout, lay_out, refuse_side_by_side
from wlp.formats.locate.own_folder import mark_own_grids
from wlp.formats.locate.pairs import read_pairs
from wlp.formats.locate.scenario_rows import in_one_scenario
from wlp.formats.locate.single_sheet import SingleSheet
from wlp.formats.locate.sites import Sites, read_sites
from wlp.formats.locate.titles import LONE
from wlp.formats.locate.totals import doubtful_totals
from wlp.formats.request import Request
from wlp.formats.words import COORDINATES, LANES, OPTIONAL, SITES, heading, squashed
from wlp.model import limits
from wlp.model.groups import Parties, Rule
from wlp.support.arrays import Array
from wlp.support.doubts import Doubt
from wlp.support.wording import either, option, setting


@dataclass
class Located:
    warehouses: Sites
    stores: Sites  # the same, for places
    plants: Sites | None
    geographic: bool | None  # what kind of coordinates both have; None if they share none
    lanes: dict[str, Array] = field(default_factory=dict)  # the costs, and the distances
    inbound: dict[str, Array] = field(default_factory=dict)  # likewise
    direct: dict[str, Array] = field(default_factory=dict)  # likewise, with a column per plant
    pairs: Array = field(default_factory=lambda: np.empty((0, 2), np.int32))
    rules: list[Rule] = field(default_factory=list)


def locate(sheets: Mapping[str, Sheet], request: Request, account: Account) -> Located | None:
    """None if something lacks, which the account then says."""
    sheets = _sorted_out(in_one_scenario(sheets, request, account), request, account)
    mark_own_grids(sheets)
    kinds = ["places"] if "places" in sheets else list(SITES)
    kinds += ["plants"] if "plants" in sheets else []
    layouts = {
        kind: lay_out(sheets[kind], kind, request, account) for kind in kinds if kind in sheets
    }
    lacking = [
        *_lacking_sites(sheets, kinds, account),
        *_lacking_costs(sheets, layouts, request, account),
    ]
    account.open_points += lacking
    if len(layouts) < len(kinds) or any(layout.names is None for layout in layouts.values()):
        for table in LANES:
            sheet = sheets.get(table)
            if (
                sheet
                and not long_table(sheet, table, request)
                and is_no_grid(sheet, table, request)
            ):
                enter_as_lacking(sheet, table, request, account)
        return None

    sites = {kind: read_sites(layout, sheets, request, account) for kind, layout in layouts.items()}
    warehouses, stores = (sites.get(kind) or sites["places"] for kind in SITES)
    limits.check_size(len(warehouses.names), len(stores.names))
    if plants := sites.get("plants"):
        limits.check_plants(len(plants.names))
    parties = Parties(stores.names, stores.texts("group") or ())
    account.names = {"warehouse": warehouses.with_sites, "store": stores.names}
    account.store_column = stores.column
    located = Located(warehouses, stores, plants, _kind_of_coordinates(warehouses, stores, request))
    if "incompatible" in sheets:
        located.pairs, located.rules = read_pairs(sheets["incompatible"], parties, request, account)
    is_complete = _read_all_lanes(located, sheets, request, account)
    if (lanes := list(located.lanes.values())) and not stores.sheet.verbatim:
        title, demand = stores.sheet.title, stores.values["demand"]
        is_own_folder = "costs" in sheets and sheets["costs"].verbatim
        account.open_points += doubtful_totals(
            title, stores.names.listed, demand, lanes[0], only_named=is_own_folder
        )
    if is_complete and (doubt := _lacking_inbound(located, sheets, request)):
        account.open_points.append(doubt)
        return None
    _refuse_unmatched_headings(request, account)
    _settle_direct_lanes(located, request, account)
    return located if is_complete and not lacking else None


def _sorted_out(sheets: dict[str, Sheet], request: Request, account: Account) -> dict[str, Sheet]:
    """A grid may stand for the tables of sites, and a table of costs may have only distances."""
    present = [role for role in (LONE, *LANES, "places") if role in sheets]
    if present and not sheets.keys() & set(SITES) and "places" not in present[1:]:
        role, sheet = present[0], sheets.pop(present[0])
        refuse_side_by_side(widest_header(sheet))
        kind = role if role in LANES else "costs" if request.rate is None else "distances"
        is_long = any(long_table(sheet, table, request) for table in LANES)
        # Tables that are not read may be meant to list the sites.
        is_declared = role in LANES and (role in request.tables or not account.unread)
        if not is_long and (single := SingleSheet(sheet, request)).is_grid(is_declared):
            sheets |= single.tables(kind, account)
        else:
            sheets[kind if is_long else "places" if role == LONE else role] = sheet
    if "stores" in sheets and sheets["stores"] is sheets.get("warehouses"):
        sheets["places"] = sheets.pop("stores")
        del sheets["warehouses"]
    if "costs" in sheets and "distances" not in sheets:
        layout = long_table(sheets["costs"], "costs", request)
        if layout and "cost" not in layout.values and len(layout.header.columns()) == 3:
            sheets["distances"] = sheets.pop("costs")
    listed = [role for role in sheets if role in OPTIONAL or role in request.joined]
    whole = {id(sheets[role]): sheets[role] for role in listed}
    whole = {key: sheet.whole() for key, sheet in whole.items()}
    return sheets | {role: whole[id(sheets[role])] for role in listed}


def _lacking_sites(
    sheets: Mapping[str, Sheet], kinds: list[str], account: Account
) -> Iterator[Doubt]:
    others = f" (found {', '.join(account.unread)})" if account.unread else ""
    for kind in kinds:
        if kind not in sheets:
            way = f"to name it: {option('tables', {kind: 'NAME'})}"
            if not account.unread:
                way = "give a folder or a workbook with the tables warehouses, stores and costs"
            yield Doubt(f"the table {kind!r} is missing{others}", (way,))


def _lacking_costs(
    sheets: Mapping[str, Sheet], layouts: Mapping[str, Layout], request: Request, account: Account
) -> Iterator[Doubt]:
    rate = setting("cost_per_distance", "RATE")
    if "costs" in sheets:
        has_own_rate = any("written_rate" in layout.columns for layout in layouts.values())
        if request.rate is not None and not has_own_rate:
            yield _costs_beside_a_rate(sheets, request)
        return
    if "distances" in sheets:
        if request.rate is None:
            way = f"for a cost per unit of goods and of distance: {rate}"
            yield Doubt(f"{sheets['distances'].title} has distances, but no costs", (way,))
        return
    sites = [layout for kind, layout in layouts.items() if kind != "plants"]
    has_map = any(
        all(axis in layout.columns or axis in request.joined for layout in sites for axis in axes)
        for axes in (COORDINATES[:2], COORDINATES[2:])
    )
    ways = (
        [f"if another table has the costs: {option('tables', {'costs': 'NAME'})}"]
        if account.unread
        else []
    )
    if not has_map:
        ways.append(
            f"if columns have coordinates: {option('columns')} for x and y, or for latitude "
            "and longitude"
        )
        if len(sheets) == 1 and not account.unread:
            flag = option("tables", {"costs": sites[0].table.sheet.name_in_flags})
            ways.append(f"if it is a grid: {flag}")
            ways.append("if there are more tables: give the folder that holds them all")
        yield Doubt(
            "expected a 'costs' table, or coordinates for both warehouses and stores, or a "
            "'distances' table",
            tuple(ways),
        )
    elif request.rate is None:
        yield Doubt(
            "there is no 'costs' table",
            (f"to cost straight lines between the coordinates: {rate}", *ways),
        )


def _costs_beside_a_rate(sheets: Mapping[str, Sheet], request: Request) -> Doubt:
    sheet, rate = sheets["costs"], option("cost_per_distance")
    ways = [f"if it has the costs: leave out {rate}"]
    if not sheet.is_frame and "costs" not in request.tables:
        if "distances" not in sheets:
            ways.append(
                f"if it has distances: {option('tables', {'distances': sheet.name_in_flags})}"
            )
        ways.append(f"to go without it: {option('ignore_tables', sheet.name_in_flags)}")
    return Doubt(f"found both a costs table and {rate}, expected one", tuple(ways))


def _kind_of_coordinates(warehouses: Sites, stores: Sites, request: Request) -> bool | None:
    kinds = [
        geographic
        for geographic in (True, False)
        if all(sites.coordinates(geographic) is not None for sites in (warehouses, stores))
    ]
    is_plane_named = "x" in request.columns and "longitude" not in request.columns
    return None if not kinds else kinds[-1] if is_plane_named else kinds[0]


def _read_all_lanes(
    located: Located, sheets: Mapping[str, Sheet], request: Request, account: Account
) -> bool:
    """Returns whether each table of lanes could be laid out."""
    warehouses, plants = located.warehouses.with_sites, located.plants
    stages = {
        table: Stage(table, warehouses, located.stores.names, plants.names if plants else None)
        for table in LANES
    }
    if plants:
        stages["inbound"] = Stage("inbound", plants.names, warehouses, located.stores.names)
    is_complete = True
    for table, stage in stages.items():
        if (sheet := sheets.get(table)) is None:
            continue
        layout: LongTable | Grid | None = long_table(sheet, table, request) or find_grid(
            sheet, stage, request
        )
        roles = _roles_to_read(layout, table, sheets, request)
        if layout is None or not roles:
            enter_as_lacking(sheet, table, request, account)
            is_complete = False
            continue
        for role in roles:
            try:
                only_measures = (
                    role == "distance" and table != "inbound" and "cost" in located.lanes
                )
                values, feeding, direct = read_lanes(
                    layout, stage, role, only_measures, request, account
                )
            except InputError as error:
                if role != "distance" or "cost" not in located.lanes or table == "inbound":
                    raise
                found = f"the distances cannot be read: {error}"
                account.open_points.append(Doubt(found, (), "distances", "to go without them"))
                continue
            (located.inbound if table == "inbound" else located.lanes)[role] = values
            if direct is not None and role in located.direct:
                account.open_points.append(
                    Doubt(f"{sheet.title} is the second table with direct lanes")
                )
            elif direct is not None:
                located.direct[role] = direct
            if feeding is not None and "inbound" in sheets:
                account.open_points.append(
                    Doubt(
                        f"both {sheet.title} and {sheets['inbound'].title} have lanes from the "
                        "plants",
                        key="inbound",
                        as_written=f"if only those of {sheets['inbound'].title} count",
                    )
                )
            elif feeding is not None:
                located.inbound[role] = feeding
    return is_complete


def _roles_to_read(
    layout: LongTable | Grid | None, table: str, sheets: Mapping[str, Sheet], request: Request
) -> list[str]:
    """A grid has what is asked of it. A column of distances may stand beside the costs."""
    present = layout.values if isinstance(layout, LongTable) else ("cost", "distance")
    wants_distances = table == "distances" or (
        table == "inbound" and request.inbound_rate is not None
    )
    role = "distance" if wants_distances else "cost"
    if table == "inbound" and role not in present:
        return list(present)  # for the message on what then lacks
    if role not in present:
        return []
    is_beside = table == "costs" and isinstance(layout, LongTable) and "distances" not in sheets
    return [role, "distance"] if is_beside and "distance" in present else [role]


def _lacking_inbound(
    located: Located, sheets: Mapping[str, Sheet], request: Request
) -> Doubt | None:
    flag, plants = option("inbound_cost_per_distance"), located.plants
    has_costs, has_rate = "cost" in located.inbound, request.inbound_rate is not None
    if plants is None:
        way = either("--table plants=NAME", "a table of plants")
        return (
            Doubt(f"inbound costs need plants: give {way}")
            if has_rate or "inbound" in sheets
            else None
        )
    if has_costs and has_rate:
        return Doubt(f"found both inbound costs and {flag}, expected one")
    if not (has_costs or has_rate):
        rate = setting("inbound_cost_per_distance", "RATE")
        ways = [
            f"for a cost per unit of goods and of distance: {rate}",
            "or add a table 'inbound', with the columns plant, warehouse, cost",
        ]
        if "plants" not in request.tables and not plants.sheet.is_frame:
            ways.append(
                f"to plan without plants: {option('ignore_tables', plants.sheet.name_in_flags)}"
            )
        return Doubt(
            f"{plants.sheet.title} has plants, but no costs from them to the warehouses",
            tuple(ways),
        )
    has_map = any(
        plants.coordinates(kind) is not None and located.warehouses.coordinates(kind) is not None
        for kind in (True, False)
    )
    if not (located.inbound or has_map):
        return Doubt(
            f"{flag} needs coordinates of one kind for both plants and warehouses, or inbound "
            "distances"
        )
    return None


def _settle_direct_lanes(located: Located, request: Request, account: Account) -> None:
    """They need what the other lanes' costs come from, and a place on the map if those have one."""
    role, plants = "cost" if "cost" in located.lanes else "distance", located.plants
    if plants is None or not located.direct:
        return
    lacking = None
    if role not in located.direct.keys() & located.lanes.keys():
        lacking = f"a {role} each, in a table like that of the other lanes"
    elif located.geographic is not None and plants.coordinates(located.geographic) is None:
        lacking = "coordinates for the plants, as warehouses and stores have them"
    if lacking:
        # Distances beside a table of costs only measure its lanes.
        if request.direct_lanes or "cost" in located.direct:
            account.open_points.append(direct_doubt(f"direct lanes from the plants need {lacking}"))
        located.direct.clear()


def _refuse_unmatched_headings(request: Request, account: Account) -> None:
    """A heading for the names may also be a plan's, or a grid's corner."""
    texts = [
        text for table in account.tables for c in table.columns for text in (c.heading, c.above)
    ]
    present = {spelling(text) for text in texts for spelling in (squashed, heading)}
    for role, names in request.columns.items():
        if names and role != "scenario" and present.isdisjoint(map(squashed, names)):
            found = f"no table has the heading {shorten(' or '.join(names))}"
            account.open_points.append(Doubt(f"{found} of {option('columns')} {role}"))
