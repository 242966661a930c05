"""Tables as data frames of pandas, Polars and the like, or as dicts of columns."""

import importlib
import numbers
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from wlp.errors import InputError
from wlp.formats.overrides import Overrides
from wlp.formats.tables.cells import Cell, decimal_mark
from wlp.formats.tables.grids import other_side
from wlp.formats.tables.instance import instance_from_tables
from wlp.formats.tables.options import TableOptions
from wlp.formats.tables.plans import SHIPMENT_HEADER, shipment_rows
from wlp.formats.tables.roles import Choices, Headings
from wlp.formats.tables.sheet import Rows, Sheet
from wlp.model.instance import Instance
from wlp.model.solution import Solution, check_fits, unmet
from wlp.support.arguments import as_list, flag, one_of, refuse_lazy
from wlp.support.arrays import as_written, widened

CELLS_AT_ONCE = 50_000
WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")
OF_LANES = ("costs", "distances")
LIBRARIES = ("dict", "pandas", "polars")


def from_tables(
    warehouses: object,
    stores: object = None,
    costs: object = None,
    incompatible: object = None,
    *,
    cost_per_distance: float | None = None,
    columns: Choices | None = None,
    whole_demand_costs: bool = False,
    decimal: str | None = None,
    distances: object = None,
    set_capacity: float | str | None = None,
    symmetric: bool | None = False,
    ignore_unknown: bool | None = False,
    set_fixed_cost: float | None = None,
    set_demand: float | None = None,
    scale_demand: float | None = None,
    penalty: float | None = None,
) -> Instance:
    """An instance from data frames or dicts of columns, under the rules for tables in files.

    A pandas index counts as a first column, unless it is a mere row number.

    Args:
        warehouses: With `name`; perhaps `capacity`, `fixed_cost`, `handling_cost` and coordinates.
        stores: With `name` and `demand`; perhaps `group` and coordinates. Without it, the first
            table has places that are both.
        costs: With `store`, `warehouse` and `cost`, or a grid. A missing value bars its lane.
        incompatible: Two stores or groups a row.
        cost_per_distance: The cost per unit of goods and of distance, for tables without costs: by
            a table of distances, or else in a straight line between the coordinates.
        columns: Your own heading, or a list of such, for each role: `{"demand": "pallets"}`.
        whole_demand_costs: Whether a lane's cost in tables is for the store's whole demand, not per
            unit.
        decimal: `"point"` or `"comma"`: the decimal mark, where the numbers of a table leave it
            open.
        distances: With `store`, `warehouse` and `distance`, or a grid.
        set_capacity: A number or infinity, which replaces every capacity.
        symmetric: Whether a pair of places that a table gives one way counts both ways.
        ignore_unknown: Whether to skip the lanes of sites that the tables do not list.
        set_fixed_cost: Replaces every fixed cost.
        set_demand: Replaces every demand.
        scale_demand: A factor on every demand.
        penalty: The cost per unit at which any demand may go unmet.
    """
    overrides = Overrides(set_capacity, set_fixed_cost, set_demand, penalty, scale_demand)
    options = TableOptions(
        overrides, columns, cost_per_distance, whole_demand_costs, symmetric, ignore_unknown
    )
    given = {"warehouses": warehouses, "stores": stores}
    if stores is None or stores is warehouses:
        given = {"places": warehouses}
    optional = {"costs": costs, "incompatible": incompatible, "distances": distances}
    given |= {table: frame for table, frame in optional.items() if frame is not None}
    mark = decimal_mark(decimal)
    tables = {table: _sheet(table, frame, mark, options.headings) for table, frame in given.items()}
    return overrides.applied(instance_from_tables(tables, options))


def solution_table(
    instance: Instance, solution: Solution, library: str = "dict", *, typed_ids: bool = False
) -> Any:
    """The shipments by name, with their costs. Rows from `(unmet)` hold the demand that is not met.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        library: `dict` for a dict of columns, or `pandas` or `polars` for a frame.
        typed_ids: Give names as `from_tables` got them, not as text, so that the table merges with
            those. Of other instances, they are whole numbers where all names are such. Unmet
            demand then has no warehouse.
    """
    check_fits(instance, solution)
    rows = shipment_rows(instance, solution)
    table = {name: [row[column] for row in rows] for column, name in enumerate(SHIPMENT_HEADER)}
    if flag(typed_ids, "typed_ids"):
        stores = instance._store_ids or _typed(instance.store_label, instance.num_stores)
        sites = instance._warehouse_ids or _typed(instance.warehouse_label, instance.num_warehouses)
        short = np.flatnonzero(unmet(instance, solution))
        table["store"] = [stores[store] for store in (*solution.stores, *short)]
        table["warehouse"] = [sites[w] for w in solution.warehouses] + [None] * len(short)
    if one_of(library, LIBRARIES, "library") == "dict":
        return table
    return importlib.import_module(library).DataFrame(table)


def _typed(label: Callable[[int], str], count: int) -> Sequence[object]:
    names = list(map(label, range(count)))
    return list(map(int, names)) if all(map(WHOLE_NUMBER.fullmatch, names)) else names


def _sheet(table: str, frame: Any, decimal: str | None, headings: Headings) -> Sheet:
    refuse_lazy(frame, table)
    header, columns = (
        _from_dict(table, frame) if isinstance(frame, Mapping) else _from_frame(table, frame)
    )
    height, step = len(columns[0]) if columns else 0, 1 + CELLS_AT_ONCE // max(1, len(columns))

    def stream() -> Iterator[Rows]:
        yield [list(map(_cell, header))]
        for first in range(0, height, step):
            yield list(
                zip(*(_cells(column[first : first + step]) for column in columns), strict=True)
            )

    sheet = Sheet(table, [], None, decimal, stream=stream, is_frame=True)
    if table in OF_LANES and header[:1] == [""]:
        # An index without a name has the stores of a long table, but may have either in a grid.
        header[0] = "store"
        if not sheet.read_head().find_header(headings.required(table)):
            across = getattr(getattr(frame, "columns", None), "name", None)
            header[0] = other_side(str(across), headings)
    return sheet.read_head()


def _from_dict(table: str, frame: Mapping[object, object]) -> tuple[list[object], list[Any]]:
    columns = [as_list(values, f"{table}, column {name}") for name, values in frame.items()]
    if len(set(map(len, columns))) > 1 or any(isinstance(each, Mapping) for each in frame.values()):
        raise InputError(f"{table}: expected a list per column, all of one length")
    return list(frame), columns


def _from_frame(table: str, native: Any) -> tuple[list[object], list[Any]]:
    import narwhals

    try:
        frame = narwhals.from_native(native, eager_only=True)
        index = narwhals.maybe_get_index(frame)
    except (TypeError, ValueError) as error:
        cause = error if isinstance(error, ValueError) else f"found {type(native).__name__}"
        raise InputError(f"{table}: {cause}; expected a data frame or a dict of columns") from None
    header: list[object] = [n[-1] if isinstance(n, tuple) else n for n in list[Any](frame.columns)]
    columns: list[Any] = [
        widened(column.to_numpy()).tolist() if column.dtype == narwhals.Float32 else column
        for column in frame.iter_columns()
    ]
    for level in reversed(range(0 if index is None else index.nlevels)):
        labels = index.get_level_values(level)  # type: ignore[union-attr]
        if labels.name not in header and (labels.name is not None or labels.dtype.kind not in "iu"):
            unnamed = "" if table in OF_LANES else "name"
            header.insert(0, labels.name or ("" if unnamed in header else unnamed))
            columns.insert(0, labels.tolist())
    return header, columns


def _cells(column: Any) -> list[Cell]:
    values = column if isinstance(column, list) else column.to_list()
    kinds = set(map(type, values))
    if kinds == {int}:
        return list(values)
    if kinds == {float}:
        return [value if value == value else "" for value in values]
    return list(map(str.strip if kinds == {str} else _cell, values))


def _cell(value: object) -> Cell:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return str(value).strip()
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(as_written(value)) if value == value else ""
