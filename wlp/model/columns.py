"""The data that warehouses, stores and lanes may have.

Each column is described here once, under its role in tables. Its argument of `Instance`, its check,
its headings, its field in MiniZinc data and its place in written tables follow from that.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from wlp.model import terms
from wlp.model.limits import MAX_DEMAND, MAX_VALUE

NO_LANE = ", or an empty cell or inf for no lane"


class Column(NamedTuple):
    of: str  # warehouse, store or lane
    argument: str | None  # None if it only goes into other data, as tables are read
    field: str = ""
    # Without any, only the heading that wlp writes counts unasked. Of a term, it writes the first.
    headings: tuple[str, ...] = ()
    most: float | None = None  # of its numbers; None for text
    infinite: str = ""  # how to say that there is no number, where that may be
    is_money: bool = False
    may_lack: bool = False  # for any single warehouse or store
    check: Callable[[object, terms.Listing], Any] | None = None  # that of a *term*


def _term(of: str, argument: str, field: str, check: Callable[..., Any], **more: Any) -> Column:
    """An optional column, which is None in an instance that has no value for it."""
    return Column(of, argument, field, may_lack=True, check=check, **more)


_MONEY: dict[str, Any] = {"most": MAX_VALUE, "is_money": True}
COLUMNS = {
    "capacity": Column(
        "warehouse", "capacity", "Capacity", ("capacity",), MAX_VALUE, ", or inf for no limit"
    ),
    "fixed_cost": Column(
        "warehouse", "fixed_cost", "FixedCost", ("fixedcost", "fixedcosts", "openingcost"), **_MONEY
    ),
    "handling_cost": Column("warehouse", None, "", ("handlingcost", "handlingcosts"), **_MONEY),
    "demand": Column("store", "demand", "Goods", ("demand", "goods"), MAX_DEMAND),
    "cost": Column(
        "lane", "supply_cost", "SupplyCost", ("cost", "unitcost", "supplycost"), MAX_VALUE, NO_LANE
    ),
    "group": Column(
        "store", "store_groups", "", ("group", "storegroup", "customergroup"), may_lack=True
    ),
    "distance": Column(
        "lane",
        "distances",
        "LaneDistance",
        ("distance", "distancekm", "distancemiles", "roaddistance"),
        MAX_VALUE,
        NO_LANE,
    ),
    "site": _term("warehouse", "sites", "SiteOfWarehouse", terms.checked_texts),
    "region": _term("warehouse", "regions", "RegionOfWarehouse", terms.checked_texts),
    "direct": _term("warehouse", "direct", "ShipsDirect", terms.checked_flags, most=1),
    "status": _term("warehouse", "statuses", "SiteStatus", terms.checked_statuses),
    "supplier": _term("store", "suppliers", "TiedSupplier", terms.checked_suppliers),
    "penalty": _term(
        "store",
        "penalty",
        "UnmetPenalty",
        terms.checked_penalty,
        infinite=", or an empty cell if the demand must be met",
        **_MONEY,
    ),
    "min_throughput": _term(
        "warehouse",
        "min_throughput",
        "LeastThroughput",
        terms.checked_amounts,
        headings=("min_throughput", "minthroughput", "minimumthroughput", "leastthroughput"),
        most=MAX_VALUE,
        infinite=", or an empty cell for none",
    ),
    "included_handling": _term(
        "warehouse", "included_handling", "IncludedHandling", terms.checked_amounts, **_MONEY
    )._replace(may_lack=False),
    # In the tables that wlp writes, the one rate stands in every row.
    "written_rate": Column("warehouse", None, "", ("costperdistancewlp",), MAX_VALUE),
}
TERMS = {role: column for role, column in COLUMNS.items() if column.check}


def roles_of(noun: str) -> tuple[str, ...]:
    return tuple(role for role, column in COLUMNS.items() if column.of == noun)


def arguments_of(noun: str) -> tuple[str, ...]:
    return tuple(filter(None, (COLUMNS[role].argument for role in roles_of(noun))))
