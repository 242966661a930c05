"""Knowing a folder that wlp wrote. Unlike a workbook, it has only its headings to tell that by."""

from collections.abc import Mapping

from wlp.formats.decode.sheet import Sheet
from wlp.formats.locate.pairs import OUR_HEADER

# How the first row starts, in the tables that wlp always writes.
ALWAYS = {
    "warehouses": ("name", "capacity", "fixed_cost"),
    "stores": ("name", "demand"),
    "incompatible": OUR_HEADER,
    "costs": ("store",),
}
# A grid has its corner, and then all warehouses in their order.
CORNERS = {"costs": "store", "distances": "store", "inbound": "plant"}


def mark_own_grids(sheets: Mapping[str, Sheet]) -> None:
    """In such a folder, a grid's gaps and zeros are meant, whatever shape they make."""

    def starts_with(role: str, headings: tuple[str, ...]) -> bool:
        sheet = sheets.get(role)
        return (
            sheet is not None
            and sheet.delimiter == ","
            and tuple(sheet.name(0, column) for column in range(len(headings))) == headings
        )

    if all(starts_with(role, headings) for role, headings in ALWAYS.items()):
        warehouses = sheets["warehouses"]
        names = [warehouses.name(row, 0) for row in warehouses.filled_rows(1)]
        for role, corner in CORNERS.items():
            if starts_with(role, (corner, *names)):
                sheets[role].verbatim = True
