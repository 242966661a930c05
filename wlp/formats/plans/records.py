"""What a plan's file says of the data and the rules that it was made for."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from wlp.errors import InputError
from wlp.formats.decode.numbers import Numbers
from wlp.formats.decode.sheet import Sheet
from wlp.formats.locate.header import Header
from wlp.model.assumptions import assumptions
from wlp.model.charges import CHARGES
from wlp.model.evaluation import WAREHOUSE_HEADER
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.names import Names
from wlp.model.rules import RULES
from wlp.model.solution import Solution
from wlp.model.validation import validate
from wlp.support.doubts import Accepted, Doubt, refuse
from wlp.support.numerals import show_number
from wlp.support.wording import flag_of, option

CENT, TOLERANCE = 0.01, 1e-6  # a spreadsheet may have rounded the costs
LIKELY_CAUSES = {
    "supply costs": ("cost_per_distance", "scale", "whole_demand_costs", "columns", "tables"),
    "opening costs": ("set_fixed_cost", "scale", "open", "min_open"),
    "penalty costs": ("penalty", "scale"),
    "capacities": ("set_capacity", "scale"),
    "inbound costs": ("inbound_cost_per_distance", "scale", "tables"),
}
RULE_FLAGS = (*map(flag_of, RULES), "--open", "--closed", "--limit", "--max-new")
AS_WRITTEN = "to judge the plan by the data as now read"


class Item(NamedTuple):
    stated: float
    quantity: float
    rate: float  # as the data are read now


@dataclass(frozen=True)
class Record:
    """Any part may be lacking. Indexes are those of the instance with which the plan was read."""

    shipments: list[tuple[int, int, float, float]] = field(default_factory=list)  # with their costs
    unmet: list[tuple[int, float, float]] = field(default_factory=list)  # store, quantity, cost
    # The fixed cost of each, if it is open, and its capacity.
    warehouses: dict[int, tuple[float | None, float]] = field(default_factory=dict)
    inbound_costs: float | None = None
    rules: set[tuple[str, str]] | None = None  # each flag, with its value


def stated_costs(
    header: Header,
    of_quantity: int,
    shipments: Mapping[int, tuple[int, int, float]],
    short: Mapping[int, int],
) -> Record:
    """`shipments` and the stores that go `short` are by their rows."""
    sheet, column = header.sheet, header.match({"cost": ["cost"]}).get("cost")
    if column is not None:
        with contextlib.suppress(InputError):  # a column of the user's own may hold anything
            rows = [row for row in (*shipments, *short) if sheet.cell(row, column) != ""]
            costs = Numbers(sheet, header.first, [column]).sure_column(rows, column, "number")
            cost = dict(zip(rows, costs.tolist(), strict=True))
            lacking = [row for row in short if row in cost]
            amounts = Numbers(sheet, header.first, [of_quantity]).sure_column(
                lacking, of_quantity, "quantity"
            )
            return Record(
                [(*shipments[row], cost[row]) for row in shipments if row in cost],
                [
                    (short[row], amount, cost[row])
                    for row, amount in zip(lacking, amounts.tolist(), strict=True)
                ],
            )
    return Record()


def with_sheets(record: Record, instance: Instance, sheets: Mapping[str, Sheet]) -> Record:
    """With what the further sheets say, if they are those that wlp writes."""

    def rows_of(title: str, *headings: str) -> list[dict[str, object]]:
        rows = sheets[title].whole().rows if title in sheets else []
        if not rows or tuple(map(_key, rows[0][: len(headings)])) != headings:
            return []
        return [dict(zip(headings, row, strict=False)) for row in rows[1:]]

    names = Names(map(instance.warehouse_label, range(instance.num_warehouses)))
    warehouses = {}
    for row in rows_of("warehouses", *WAREHOUSE_HEADER):
        warehouse, paid, room = (
            names.find(str(row.get("warehouse"))),
            row.get("fixed_cost"),
            row.get("capacity"),
        )
        if warehouse is not None and isinstance(paid, float):
            warehouses[warehouse] = (
                paid if row["status"] == "open" else None,
                room if isinstance(room, float) else UNLIMITED,
            )
    figures = {
        _key(row.get("figure")): row.get("value") for row in rows_of("summary", "figure", "value")
    }
    parts = [figures.get(name) for name in ("production_cost", "inbound_cost")]
    flags = rows_of("assumptions", "assumption", "flag", "value")
    return replace(
        record,
        warehouses=warehouses,
        inbound_costs=sum(part for part in parts if isinstance(part, float)) if figures else None,
        rules={(str(row.get("flag")), str(row.get("value"))) for row in flags} if flags else None,
    )


def _key(heading: object) -> str:
    """Workbooks have had their headings both as keys and in plain words."""
    return str(heading).lower().replace(" ", "_")


def refuse_other_data(instance: Instance, plan: Solution, accept: object = None) -> None:
    """Refuse a plan whose record disagrees, unless the instance's reading or `accept` allows it."""
    refuse(
        Accepted(accept).unsettled(
            instance._origin.accepted.unsettled(disagreements(instance, plan))
        )
    )


def disagreements(instance: Instance, plan: Solution) -> list[Doubt]:
    """Between the plan's record, and the instance as it is now."""
    if not isinstance(record := plan._record, Record):
        return []
    doubts = []
    grain = 10.0**-instance.decimals if instance.rounding else 0
    for part, items in _items(instance, plan, record).items():
        if not _agree(items, grain):
            stated, now = (
                show_number(float(f"{total:.10g}"))
                for total in (sum(i.stated for i in items), sum(i.quantity * i.rate for i in items))
            )
            flags = ", ".join(map(option, LIKELY_CAUSES[part]))
            doubts.append(
                Doubt(
                    f"the plan states {part} of {stated}, which disagree with the data as now "
                    f"read ({now})",
                    (f"if it was made under other options: repeat its {flags}",),
                    key=f"plan-{part.replace(' ', '-')}",
                    as_written=AS_WRITTEN,
                )
            )
    return doubts + list(_other_rules(instance, record))


def _items(instance: Instance, plan: Solution, record: Record) -> dict[str, list[Item]]:
    penalty, items = instance.penalty, dict[str, list[Item]]()
    lanes = np.array([each[:2] for each in record.shipments], int).reshape(-1, 2)
    rates = instance._lanes.costs(*lanes.T).tolist()
    rated = (Item(each[3], each[2], r) for each, r in zip(record.shipments, rates, strict=True))
    items["supply costs"] = [item for item in rated if item.rate < math.inf]
    items["penalty costs"] = [
        Item(cost, quantity, 0 if penalty is None or penalty[store] == math.inf else penalty[store])
        for store, quantity, cost in record.unmet
    ]
    if record.warehouses or record.inbound_costs is not None:
        verdict = validate(instance, plan)
        opened = set(verdict.open_warehouses)
        items["opening costs"] = [
            Item(paid, w in opened, instance.fixed_cost[w].item())
            for w, (paid, _) in record.warehouses.items()
            if paid is not None
        ]
        items["capacities"] = [
            Item(room, 1, instance.capacity[w].item()) for w, (_, room) in record.warehouses.items()
        ]
        if record.inbound_costs is not None:
            now = (
                verdict.inbound.production_cost + verdict.inbound.inbound_cost
                if verdict.inbound
                else 0
            )
            items["inbound costs"] = [Item(record.inbound_costs, 1, now)]
    return items


def _agree(items: list[Item], grain: float) -> bool:
    """The user's own column may also have costs per unit. Quantities may be off by a `grain`."""
    return any(
        all(
            math.isclose(
                stated,
                quantity * rate if is_total else rate,
                rel_tol=TOLERANCE,
                abs_tol=(CENT / 2 if stated == round(stated, 2) else 0) + grain * rate,
            )
            for stated, quantity, rate in items
        )
        for is_total in (True, False)
    )


def _other_rules(instance: Instance, record: Record) -> Iterator[Doubt]:
    if record.rules is None:
        return
    now = {(flag, value) for _, value, flag in assumptions(instance)}
    # Unless something is charged, a service distance only measures.
    prices = {flag_of(charge.rule) for charge in CHARGES}
    is_priced = any(flag in prices for flag, _ in now | record.rules)
    for flag in RULE_FLAGS:
        then_values, now_values = (
            sorted(v for f, v in each if f == flag) for each in (record.rules, now)
        )
        if then_values != now_values and (is_priced or flag != flag_of("service_distance")):
            then, here = (
                f"with {flag} {'; '.join(each)}" if each else f"without {flag}"
                for each in (then_values, now_values)
            )
            yield Doubt(
                f"the plan was made {then}, but is now read {here}".replace(f"{flag} yes", flag),
                ("to see it as it was made: give the same rules",),
                key=f"plan-{flag.removeprefix('--')}",
                as_written=AS_WRITTEN,
            )
