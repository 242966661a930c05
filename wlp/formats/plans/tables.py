"""A plan from a table of shipments, or of each store's warehouse."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wlp.errors import InputError, note, shorten
from wlp.formats.decode.numbers import Numbers, mostly_numeric
from wlp.formats.decode.sheet import Sheet
from wlp.formats.decode.workbooks import open_workbook
from wlp.formats.locate.header import Header, Wanted, exact_header, find_header
from wlp.formats.locate.sizes import Sizes
from wlp.formats.locate.totals import without_totals
from wlp.formats.plans.records import Record, stated_costs
from wlp.formats.request import Request
from wlp.formats.words import DESCRIPTIVE_WORDS, SHEET, has_word, heading
from wlp.model.evaluation import unmet_label
from wlp.model.instance import Instance
from wlp.model.names import Names
from wlp.model.solution import Solution
from wlp.support.arrays import nearly_whole
from wlp.support.numerals import with_decimals

QUANTITY = {"quantity": ("quantity", "qty")}


def workbook_sheets(path: Path, kind: str, request: Request) -> tuple[Sheet, dict[str, Sheet]]:
    """The only sheet with a plan's header, or the one of them named so; and all, by title."""
    book = open_workbook(path, kind)
    sheets = {title: book.sheet(title, f"sheet {title}") for title in book.titles}
    wanted = {title: _columns(sheet, request) for title, sheet in sheets.items()}
    plans = [title for title in sheets if _has(sheets[title], wanted[title])]
    plans = [title for title in plans if "quantity" in wanted[title]] or plans
    plans = [title for title in plans if heading(title) == SHEET] or plans
    if len(plans) != 1:
        raise InputError(
            f"found the sheets {', '.join(plans or sheets)}, expected one with the columns store, "
            f"warehouse, quantity; among several, name it {SHEET!r}"
        )
    return sheets[plans[0]].whole(), sheets


def read_plan(instance: Instance, sheet: Sheet, request: Request, skip_unknown: bool) -> Solution:
    """Without quantities, each store gets its whole demand from the warehouse beside it."""
    header = exact_header(sheet, wanted := _columns(sheet, request))
    rows, columns = header.data_rows(), header.match(wanted)
    of_store, of_warehouse, of_quantity = (
        columns["store"],
        columns["warehouse"],
        columns.get("quantity"),
    )
    stores = Names(map(instance.store_label, range(instance.num_stores)))
    labels = list(map(instance.warehouse_label, range(instance.num_warehouses)))
    warehouses = Sizes(labels, instance.sites)
    # The mark is mostly given for the instance's tables, which our own plans need not follow.
    numbers = Numbers(
        sheet, header.first, [] if of_quantity is None else [of_quantity], None, request.mark
    )
    if of_quantity is None:
        _note_idle_numbers(header, [of_store, of_warehouse])
    elif not all(sheet.name(row, of_store) in stores for row in rows[:1] + rows[-1:]):
        rows = without_totals(sheet, rows, of_store, numbers, of_quantity, "quantity")
    nobody = [unmet_label(instance), *([""] if of_quantity is None or sheet.is_frame else [])]
    short = [row for row in rows if sheet.sound_name(row, of_warehouse) in nobody]
    rows = [row for row in rows if sheet.sound_name(row, of_warehouse) not in nobody]
    of_known_stores = [row for row in rows if sheet.name(row, of_store) in stores]
    known = [row for row in of_known_stores if sheet.name(row, of_warehouse) in warehouses]
    if skip_unknown and 0 < len(known) < len(rows):
        first = min(set(rows) - set(known)) + 1
        note(f"left out {len(rows) - len(known)} shipments with unknown names, from row {first} on")
        rows = known
    served = [sheet.look_up(row, of_store, stores, "store") for row in rows]
    sources = [
        warehouses.meaning(sheet.look_up(row, of_warehouse, warehouses, "warehouse"))
        for row in rows
    ]
    record = Record()
    if of_quantity is None:
        _refuse_repeats(sheet, rows, served, of_store)
        shipments = _with_sizes(
            instance, list(zip(served, sources, instance.demand[served].tolist(), strict=True))
        )
    else:
        quantities = _quantities(instance, sheet, numbers, rows, of_quantity)
        shipments = _with_sizes(instance, list(zip(served, sources, quantities, strict=True)))
        record = stated_costs(
            header,
            of_quantity,
            dict(zip(rows, shipments, strict=True)),
            {
                row: store
                for row in short
                if (store := stores.find(sheet.name(row, of_store))) is not None
            },
        )
    lacks_shipments = len(of_known_stores) > len(known)
    return Solution(shipments)._as_read(record, lacks_shipments)


def _columns(sheet: Sheet, request: Request) -> Wanted:
    """The first that the sheet has: our own headings go before the user's, and quantities first."""
    choices = [
        {
            "store": (*each.headings("store"), "name"),
            "warehouse": (*each.headings("warehouse"), "supplier", "site"),
        }
        | quantity
        for quantity in (QUANTITY, {})
        for each in (Request({}), request)
    ]
    return next((wanted for wanted in choices if _has(sheet, wanted)), choices[-1])


def _has(sheet: Sheet, wanted: Wanted) -> bool:
    return len(find_header(sheet, wanted).match(wanted)) == len(wanted)


def _note_idle_numbers(header: Header, used: list[int]) -> None:
    for column in header.columns(but=used):
        if (
            mostly_numeric(column.cells)
            and column.heading
            and not has_word(column.heading, DESCRIPTIVE_WORDS)
        ):
            note(
                f"{header.sheet.title} has no column headed quantity, so each store gets its whole "
                f"demand, whatever stands under {shorten(column.heading)}"
            )
            return


def _refuse_repeats(sheet: Sheet, rows: list[int], stores: list[int], column: int) -> None:
    first_rows: dict[int, int] = {}
    for row, store in zip(rows, stores, strict=True):
        if first_rows.setdefault(store, row) != row:
            way_out = "a store with several suppliers needs a column headed quantity"
            raise sheet.error(row, column, f"no repeat of row {first_rows[store] + 1}; {way_out}")


def _quantities(
    instance: Instance, sheet: Sheet, numbers: Numbers, rows: list[int], column: int
) -> list[float]:
    """If the instance's were rounded, so are these."""
    quantities, decimals = numbers.sure_column(rows, column, "quantity"), instance.decimals
    if not instance.rounding and not (is_fit := nearly_whole(quantities * 10**decimals)).all():
        raise sheet.error(
            rows[int(is_fit.argmin())], column, f"a quantity that is {with_decimals(decimals)}"
        )
    rounded: list[float] = np.round(quantities, decimals).tolist()
    return rounded


def _with_sizes(
    instance: Instance, shipments: Sequence[tuple[int, int | str, float]]
) -> list[tuple[int, int, float]]:
    """Those from a site go to its size that the plan uses; or else the cheapest that holds them."""
    by_site: dict[str, list[tuple[int, float]]] = {}
    for store, source, quantity in shipments:
        if isinstance(source, str):
            by_site.setdefault(source, []).append((store, quantity))
    used, sizes = {*(each[1] for each in shipments), *instance.must_open}, instance.sizes

    def choose(site: str) -> int:
        stores, quantities = map(list, zip(*by_site[site], strict=True))

        def rank(size: int) -> tuple[bool, bool, float, float]:
            rates = instance._lanes.costs(np.array(stores), np.full(len(stores), size))
            cost = instance.fixed_cost[size] + (rates * np.array(quantities, float)).sum()
            overload = max(0, round(sum(quantities) - instance.capacity[size], instance.decimals))
            return size not in used, size in instance.must_close, overload, cost

        return min(sizes[site], key=rank)

    chosen = {site: choose(site) for site in by_site}
    if chosen:
        note(
            "the plan names sites, so each was taken to have the cheapest size that holds its load"
        )
    return [(s, chosen[w] if isinstance(w, str) else w, quantity) for s, w, quantity in shipments]
