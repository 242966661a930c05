"""Which levels of a data frame's index are columns of its table."""

from collections.abc import Mapping
from typing import Any

from wlp.formats.decode.cells import as_name
from wlp.formats.decode.frames import Frame, decode_frame, frame_sheet
from wlp.formats.decode.numbers import is_amount
from wlp.formats.decode.sheet import Sheet
from wlp.formats.locate.lane_layout import DESTINATION, ORIGIN, long_table, rows_called
from wlp.formats.request import Request
from wlp.formats.words import LANES, REQUIRED


def frame_sheets(frames: Mapping[str, object], request: Request) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {}
    for table, frame in frames.items():
        if table in (*LANES, "inbound"):
            sheets[table] = _lanes(table, frame, request)
        else:
            sheets[table] = listed_frame(table, frame)
    return sheets


def listed_frame(table: str, frame: object) -> Sheet:
    """An index is a first column, unless it is a mere row number."""
    return _with_index(table, decode_frame(table, frame), "name", has_ids=False)


def _lanes(table: str, native: Any, request: Request) -> Sheet:
    """An index without a name has the stores of a long table, but may have either end of a grid."""
    frame = decode_frame(table, native)
    destination, origin, _ = REQUIRED[table]
    plain = _with_index(table, frame, destination, has_ids=False)
    if long_table(plain, table, request):
        return plain
    # Whole numbers name the rows, unless a column does.
    has_names = any(
        rows_called(text, table, request)
        or text.casefold() in ("", "name", "id")
        or _has_text(plain, c)
        for c, text in enumerate(map(as_name, plain.rows[0] if plain.rows else ()))
    )
    if long_table(numbered := _with_index(table, frame, destination, has_ids=True), table, request):
        return numbered
    across = rows_called(str(getattr(getattr(native, "columns", None), "name", "")), table, request)
    corner = {ORIGIN: destination, DESTINATION: origin}.get(across or "", "")
    return _with_index(table, frame, corner, has_ids=not has_names)


def _has_text(sheet: Sheet, column: int) -> bool:
    cells = sheet.filled_cells(column, 1)
    return bool(cells) and not any(map(is_amount, cells))


def _with_index(table: str, frame: Frame, unnamed: str, has_ids: bool) -> Sheet:
    header, columns = list(frame.header), list(frame.columns)
    for name, labels, counts_rows in reversed(frame.levels):
        if name not in header and (has_ids or not counts_rows):
            header.insert(0, name or ("" if unnamed in header else unnamed))
            columns.insert(0, labels)
    return frame_sheet(table, header, columns)
