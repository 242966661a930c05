"""Tables as data frames of pandas, Polars and the like, or as dicts of columns."""

import numbers
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from wlp.errors import InputError
from wlp.formats.reading_options import documented, remembered
from wlp.formats.tables.cells import Cell, Names, as_name, decimal_mark
from wlp.formats.tables.choice import LANES
from wlp.formats.tables.files import Tables
from wlp.formats.tables.grids import other_side
from wlp.formats.tables.instance import instance_from_tables
from wlp.formats.tables.options import TableOptions
from wlp.formats.tables.roles import OPTIONAL, Choices, Headings
from wlp.formats.tables.sheet import HEAD_ROWS, Rows, Sheet
from wlp.model.instance import Instance
from wlp.support.arguments import as_list, refuse_lazy
from wlp.support.arrays import as_written, widened

CELLS_AT_ONCE = 50_000


@documented
@remembered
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
    scale: Mapping[str, float] | None = None,
    plants: object = None,
    inbound: object = None,
    inbound_cost_per_distance: float | None = None,
    miles: bool | None = False,
) -> Instance:
    """An instance from data frames or dicts of columns, under the rules for tables in files.

    A pandas index counts as a first column, unless it is a mere row number.

    Args:
        warehouses: With `name`; perhaps `capacity`, `fixed_cost`, `handling_cost` and coordinates.
        stores: With `name` and `demand`; perhaps `group` and coordinates. Without it, the first
            table has places that are both.
        costs: With `store`, `warehouse` and `cost`, or a grid. A missing value bars its lane.
        incompatible: Two stores or groups a row.
        distances: With `store`, `warehouse` and `distance`, or a grid.
        plants: With `name`; perhaps `capacity`, `unit_cost` and coordinates.
        inbound: With `plant`, `warehouse` and `cost`, or a grid.
    """
    options = TableOptions(locals())
    given = {"warehouses": warehouses, "stores": stores}
    if stores is None or stores is warehouses:
        given = {"places": warehouses}
    optional = {"costs": costs, "incompatible": incompatible, "distances": distances}
    optional |= {"plants": plants, "inbound": inbound}
    given |= {table: frame for table, frame in optional.items() if frame is not None}
    mark, headings = decimal_mark(decimal), options.headings
    tables: dict[str, Sheet] = {}
    names: set[str] = set()
    for table, frame in given.items():
        tables[table] = frame_sheet(table, frame, mark, headings, Names(names))
        if table in OPTIONAL and (costs is not None or distances is not None):
            names |= headings.names_in(table, tables[table].whole())
    return instance_from_tables(Tables(tables, {}), options)


def frame_sheet(
    table: str, frame: Any, decimal: str | None, headings: Headings, sites: Names
) -> Sheet:
    refuse_lazy(frame, table)
    header, columns = (
        _from_dict(table, frame) if isinstance(frame, Mapping) else _from_frame(table, frame, sites)
    )
    height, step = len(columns[0]) if columns else 0, 1 + CELLS_AT_ONCE // max(1, len(columns))

    def stream() -> Iterator[Rows]:
        yield [list(map(_cell, header))]
        for first in range(0, height, step):
            yield list(
                zip(*(_cells(column[first : first + step]) for column in columns), strict=True)
            )

    types = [getattr(column, "dtype", None) for column in columns]
    sheet = Sheet(table, [], None, decimal, stream=stream, is_frame=True, types=types)
    if table in LANES and header[:1] == [""]:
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


def _from_frame(table: str, native: Any, sites: Names) -> tuple[list[object], list[Any]]:
    import narwhals.stable.v2 as narwhals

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
    has_ids = table in LANES and index is not None and not _names_its_rows(header, columns, sites)
    for level in reversed(range(0 if index is None else index.nlevels)):
        labels = index.get_level_values(level)  # type: ignore[union-attr]
        is_count = labels.name is None and labels.dtype.kind in "iu" and not has_ids
        if labels.name not in header and not is_count:
            unnamed = "" if table in LANES else "name"
            header.insert(0, labels.name or ("" if unnamed in header else unnamed))
            columns.insert(0, labels.tolist())
    return header, columns


def _names_its_rows(header: list[object], columns: list[Any], sites: Names) -> bool:
    """Whether a table of lanes can do without its index: it is no grid, or a column has sites."""

    def is_site(value: object) -> bool:
        return as_name(_cell(value)) in sites

    heads = (_cells(c[:HEAD_ROWS]) for h, c in zip(header, columns, strict=True) if not is_site(h))
    return not any(map(is_site, header)) or any(
        2 * sum(map(is_site, cells)) > len(cells) for cells in heads
    )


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
