"""One message for all the tables and columns that are missing."""

from collections.abc import Iterator, Mapping

from wlp.errors import InputError
from wlp.formats.tables.cells import as_name
from wlp.formats.tables.files import Peek
from wlp.formats.tables.joins import misplaced
from wlp.formats.tables.lanes import GRID
from wlp.formats.tables.options import TableOptions
from wlp.formats.tables.roles import COORDINATES
from wlp.formats.tables.sheet import Sheet
from wlp.support.wording import option

ONE_TABLE = "; one table serves for both warehouses and stores, so give all if you have more"


def refuse_what_lacks(
    tables: Mapping[str, Sheet], options: TableOptions, unread: Mapping[str, Peek]
) -> None:
    headings, rate = options.headings, option("cost_per_distance")
    if "costs" in tables and options.rate is not None:
        raise InputError(
            f"found both a costs table and {rate}, expected one; to cost the distances instead, "
            "leave that table out" + _as_distances(tables)
        )
    others = f" (found {', '.join(unread)})" if unread else ""
    kinds = ["places"] if "places" in tables else ["warehouses", "stores"]
    as_grid = option("tables", {"costs": "NAME"})
    complaints, sites = [], [tables[table] for table in kinds if table in tables]
    for table in kinds:
        if table not in tables:
            remedy = option("tables", {table: "NAME"})
            complaints.append(f"the table {table!r} is missing{others}: give {remedy}")
        elif lacking := headings.lacking(table, tables[table]):
            one_table = f"{ONE_TABLE}, or {as_grid} if it is a grid" * (table == "places")
            complaints.append(lacking + one_table)
    for table in filter(tables.__contains__, kinds):
        complaints += misplaced(table, tables[table], options, unread)
    for table in filter(tables.__contains__, ["costs" if "costs" in tables else "distances"]):
        lacking = headings.lacking(table, tables[table])
        is_grid = any(sheet.origin for sheet in sites)
        if (
            complaints
            and lacking
            and not is_grid
            and not _may_be_a_grid(tables[table], tables.get(kinds[0]))
        ):
            complaints.append(f"{lacking}, {GRID}")
    if "costs" not in tables:
        complaints += _lack_of_costs(tables, sites, options, others)
    if len(sites) == len(kinds):
        complaints += headings.unmatched(tables.values())
    if complaints:
        raise InputError("; ".join(complaints))


def _as_distances(tables: Mapping[str, Sheet]) -> str:
    costs = tables["costs"]
    if costs.is_frame:
        return ""
    title = costs.title.removeprefix("sheet ")
    other = f", or give {option('tables', {'distances': title})}" * ("distances" not in tables)
    return f" ({option('ignore_tables', title)}){other}"


def _lack_of_costs(
    tables: Mapping[str, Sheet], sites: list[Sheet], options: TableOptions, others: str
) -> Iterator[str]:
    rate, headings = option("cost_per_distance"), options.headings
    of_frames = any(sheet.is_frame for sheet in tables.values())
    costs = "costs" if of_frames else option("tables", {"costs": "NAME"})
    if not (of_frames or others) and list(tables) == ["places"]:
        costs = "the folder that holds all the tables"
    if "distances" in tables:
        if options.rate is None:
            yield f"{tables['distances'].title} has distances, but no costs: give {rate}"
    elif not any(
        all(
            sheet.find_header({a: headings.of(a) for a in axes if a not in tables})
            for sheet in sites
        )
        for axes in (COORDINATES[:2], COORDINATES[2:])
    ):
        yield (
            f"expected a 'costs' table{others}, or coordinates for both warehouses and stores, or "
            f"a 'distances' table: give {costs}, or {option('columns')} for x and y or for "
            f"latitude and longitude"
        )
    elif options.rate is None:
        yield f"there is no 'costs' table{others}: give {rate} to use coordinates, or {costs}"


def _may_be_a_grid(costs: Sheet, warehouses: Sheet | None) -> bool:
    """Whether its header names warehouses, judged before those can be read."""
    top = costs.likeliest_header()
    if warehouses is None or top is None:
        return top is not None and len(costs.rows[top]) > 3
    below = warehouses.rows[(warehouses.likeliest_header() or 0) + 1 :]
    names = {as_name(cell) for row in below for cell in row} - {""}
    return not names.isdisjoint(map(as_name, costs.rows[top]))
