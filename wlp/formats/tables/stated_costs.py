"""The costs that a plan's table states, beside what the data as now read make of them."""

import contextlib
import math
from collections.abc import Iterable
from typing import NamedTuple

from wlp.errors import InputError, note
from wlp.formats.tables.sheet import Sheet
from wlp.support.numerals import show_number
from wlp.support.wording import option

CENT, TOLERANCE = 0.01, 1e-6  # a spreadsheet may have rounded the costs
LIKELY_CAUSES = {
    "supply": ("cost_per_distance", "scale", "whole_demand_costs", "columns", "tables"),
    "opening": ("set_fixed_cost", "scale", "open", "min_open"),
    "penalty": ("penalty", "scale"),
}


class Item(NamedTuple):
    row: int
    quantity: float
    unit_cost: float  # as the data are read now


def note_other_costs(
    plan: object, part: str, sheet: Sheet, column: int, items: Iterable[Item], grain: float = 0
) -> None:
    """`part` says what kind of cost the column has, and `grain` how far quantities may be off."""
    items = [item for item in items if sheet.cell(item.row, column) != ""]
    costs = Sheet(sheet.title, sheet.rows, sheet.delimiter)
    costs.numeric = [(item.row, column) for item in items]
    with contextlib.suppress(InputError):  # a column of the user's own may hold anything
        stated = [costs.number(item.row, column) for item in items]
        # The user's own column may also have costs per unit.
        for is_total in True, False:
            if all(
                math.isclose(
                    cost,
                    (item.quantity if is_total else 1) * item.unit_cost,
                    rel_tol=TOLERANCE,
                    abs_tol=CENT / 2 * (cost == round(cost, 2)) + grain * item.unit_cost,
                )
                for cost, item in zip(stated, items, strict=True)
            ):
                return
        totals = sum(stated), sum(item.quantity * item.unit_cost for item in items)
        then, now = (show_number(float(f"{total:.10g}")) for total in totals)
        note(
            f"{plan} states {part} costs of {then}, which disagree with the data as now read "
            f"({now}). Unless the data have changed, the plan was made under other options: repeat "
            f"its {', '.join(map(option, LIKELY_CAUSES[part]))}"
        )
