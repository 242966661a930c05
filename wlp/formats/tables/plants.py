"""The table of plants, and that of the inbound lanes: a row per lane, or a grid."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from wlp.errors import InputError, assume, note
from wlp.formats.tables.cells import Names, looks_numeric
from wlp.formats.tables.options import TableOptions
from wlp.formats.tables.remarks import find_currencies, note_unused
from wlp.formats.tables.sheet import HEADER_ROWS, Sheet
from wlp.formats.tables.sites import Sites, read_sites
from wlp.model.distance import KM_PER_MILE, distances
from wlp.model.limits import check_plants
from wlp.model.plants import Plants
from wlp.support.arrays import Array, scaled
from wlp.support.wording import either, option

Place = tuple[int, int]  # the row and the column of a cell
Lane = tuple[Place, Place, Place]  # where its warehouse, its plant and its cost stand


def read_plants(
    tables: Mapping[str, Sheet],
    options: TableOptions,
    warehouses: Sites,
    geographic: bool | None,
    road_factor: float,
) -> Plants | None:
    """`geographic` says what kind of coordinates the instance has, if any."""
    rate, flag = options.inbound_rate, option("inbound_cost_per_distance")
    if "plants" not in tables:
        if "inbound" in tables or rate is not None:
            remedy = either("--table plants=NAME", "a table of plants")
            raise InputError(f"inbound costs need plants: give {remedy}")
        return None
    if ("inbound" in tables) == (rate is not None):
        raise InputError(
            f"plants need either a table 'inbound', with the costs per unit to the warehouses, or "
            f"{flag}; found {'both' if rate is not None else 'neither'}"
        )
    if lacking := options.headings.lacking("plants", tables["plants"]):
        raise InputError(lacking)
    plants = read_sites(tables, "plants", options)
    check_plants(len(plants.names))
    in_degrees = plants.coordinates(True) is not None if geographic is None else geographic
    points, axes = plants.coordinates(in_degrees), ("longitude", "latitude")
    idle = ("x", "y") if in_degrees else axes
    used = [column.position for role, column in plants.columns.items() if role not in idle]
    note_unused(plants.sheet, plants.name_column.header, [*used, plants.name_column.position])
    if rate is None:
        cost = _inbound(tables["inbound"].whole(), options, warehouses, plants.names)
    elif points is None or (ends := warehouses.coordinates(in_degrees)) is None:
        raise InputError(f"{flag} needs coordinates of one kind for both plants and warehouses")
    else:
        rate *= road_factor / (KM_PER_MILE if options.overrides.miles and in_degrees else 1)
        cost = rate * distances(ends, points, geographic=in_degrees)
    return Plants(
        scaled(cost, options.overrides.scales.get("inbound_cost", 1)),
        plants.values.get("capacity"),
        plants.values.get("unit_cost"),
        names=plants.spelt,
        coordinates=None if geographic is None else points,
    )


def _inbound(sheet: Sheet, options: TableOptions, warehouses: Sites, plants: Names) -> Array:
    ends = {"warehouse": warehouses.with_sites, "plant": plants}
    if header := sheet.find_header(options.headings.required("inbound")):
        rows, columns = sheet.header(options.headings.required("inbound"))
        order = columns["warehouse"], columns["plant"], columns["inbound_cost"]
        lanes = [((row, order[0]), (row, order[1]), (row, order[2])) for row in rows]
        note_unused(sheet, header[0], order)
        find_currencies(sheet, header[0], order[2:])
    else:
        lanes = list(_lanes_of_a_grid(sheet, options, *ends.values()))
    sheet.numeric, skipped = [lane[2] for lane in lanes], 0
    cost = np.full([len(names) for names in ends.values()], math.nan)
    for *places, cell in lanes:
        sides = list(zip(places, ends.values(), ends, strict=True))
        if options.ignore_unknown and not all(n.resembles(sheet.name(*at)) for at, n, _ in sides):
            skipped += 1
            continue
        lane = tuple(sheet.look_up(*at, names, noun) for at, names, noun in sides)
        if not math.isnan(cost[lane]):
            raise sheet.error(*cell, "one cost per plant and warehouse; this is a duplicate")
        cost[lane] = sheet.amount(*cell, "cost")
    if skipped:
        note(f"{sheet.title}: skipped {skipped:,} lanes of sites that the tables do not list")
    cost = warehouses.per_size(np.where(np.isnan(cost), math.inf, cost).T).T
    if missing := int(np.isinf(cost).sum()):
        assume(f"{missing:,} of {cost.size:,} inbound lanes have no cost and will not be used")
    return cost


def _lanes_of_a_grid(
    sheet: Sheet, options: TableOptions, warehouses: Names, plants: Names
) -> Iterator[Lane]:
    """The names tell which way round it lies. Where they do not, its corner names its rows."""
    for top, cells in enumerate(sheet.rows[:HEADER_ROWS]):
        labels = {c: sheet.name(top, c) for c in range(len(cells))}
        across = [c for c, label in labels.items() if label in warehouses or label in plants]
        if any(across) and len(across) < len(cells):
            break
    else:
        lacking = options.headings.lacking("inbound", sheet)
        raise InputError(f"{lacking}, or make it a grid of plants and warehouses")
    rows = list(sheet.filled_rows(top + 1))

    def count(names: Names, side: int) -> int:
        return sum(sheet.name(row, side) in names for row in rows)

    side = max(
        sorted(labels.keys() - across), key=lambda c: count(plants, c) + count(warehouses, c)
    )
    fits = [
        count(down, side) + sum(labels[c] in other for c in across)
        for down, other in ((plants, warehouses), (warehouses, plants))
    ]
    corner = sheet.match(top, {"warehouse": options.headings.of("warehouse")}).get("warehouse")
    warehouses_down = fits[1] > fits[0] or (fits[1] == fits[0] and corner == [side])
    # A column of remarks is no site; one of numbers under an unknown name is a fault.
    for column in range(max(len(sheet.rows[row]) for row in (top, *rows))):
        has_numbers = column > side and any(looks_numeric(sheet.cell(r, column)) for r in rows)
        if column in across or has_numbers:
            for row in rows:
                down, above = (row, side), (top, column)
                ends = (down, above) if warehouses_down else (above, down)
                yield (*ends, (row, column))
