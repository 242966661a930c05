"""Tables as data frames of pandas, Polars and the like, or as dicts of columns."""

import numbers
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from wlp.errors import InputError
from wlp.formats.decode.cells import Cell
from wlp.formats.decode.sheet import Rows, Sheet
from wlp.support.arguments import as_list, refuse_lazy
from wlp.support.arrays import as_written, widened

CELLS_AT_ONCE = 50_000


class Frame(NamedTuple):
    header: list[object]
    columns: list[Any]
    levels: list[
        tuple[object, list[Any], bool]
    ]  # each level's name, its labels, and if it counts rows


def decode_frame(table: str, frame: Any) -> Frame:
    refuse_lazy(frame, table)
    return _from_dict(table, frame) if isinstance(frame, Mapping) else _from_frame(table, frame)


def frame_sheet(table: str, header: list[object], columns: list[Any]) -> Sheet:
    height, step = len(columns[0]) if columns else 0, 1 + CELLS_AT_ONCE // max(1, len(columns))

    def stream() -> Iterator[Rows]:
        yield [list(map(_cell, header))]
        for first in range(0, height, step):
            yield list(
                zip(*(_cells(column[first : first + step]) for column in columns), strict=True)
            )

    types = [getattr(column, "dtype", None) for column in columns]
    return Sheet(table, [], stream=stream, is_frame=True, types=types).read_head()


def _from_dict(table: str, frame: Mapping[object, object]) -> Frame:
    columns = [as_list(values, f"{table}, column {name}") for name, values in frame.items()]
    if len(set(map(len, columns))) > 1 or any(isinstance(each, Mapping) for each in frame.values()):
        raise InputError(f"{table}: expected a list per column, all of one length")
    return Frame(list(frame), columns, [])


def _from_frame(table: str, native: Any) -> Frame:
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
    levels = [] if index is None else [index.get_level_values(n) for n in range(index.nlevels)]
    return Frame(
        header,
        columns,
        [
            (each.name, each.tolist(), each.name is None and each.dtype.kind in "iu")
            for each in levels
        ],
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
