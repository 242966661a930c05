"""Units are compared, never converted.

Capacity must agree with demand, and fixed cost with cost times demand. A column that says nothing
agrees with any, unless the other has a scale.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from wlp.errors import shorten
from wlp.formats.account import Account, Column, Table
from wlp.formats.request import Request
from wlp.formats.review.unit_words import (
    DISTANCES,
    GOODS,
    MASSES,
    MONEY,
    PERIODS,
    VOLUMES,
    Unit,
    unit_of,
)
from wlp.support.doubts import Doubt
from wlp.support.wording import either, option

ROUGHLY = 1.9  # a year may have 250 working days, but no two units are this close
AS_WRITTEN = "if the numbers are in line already"


@dataclass
class Entry:
    """A column of goods or of money."""

    role: str
    table: Table
    column: Column
    unit: Unit
    is_total: bool  # per period, and not per unit of goods
    needed: Fraction = Fraction(1)  # the factor that brings it in line, as far as that is known

    def __str__(self) -> str:
        return f"{self.table.sheet.title} has {self.role} as {shorten(self.unit.source, 80)}"

    def doubt(self, found: str, *ways: str) -> Doubt:
        key = self.column.heading or self.role
        return Doubt(found, ways, key, AS_WRITTEN, self.table.sheet.name_in_flags)


def doubts_of_units(account: Account, request: Request) -> Iterator[Doubt]:
    entries = list(_entries(account, request))
    for entry in entries:
        if len(entry.unit.currencies) > 1:
            signs = " and ".join(sorted(entry.unit.currencies))
            found = f"{entry.table.sheet.title} has its {entry.role} in {signs}"
            yield entry.doubt(found, "convert them all to one currency")
        if entry.role in MONEY and not entry.unit.goods.isdisjoint(DISTANCES):
            way = "multiply each by its lane's distance, in the table"
            yield entry.doubt(f"{entry}, but wlp takes costs per unit of goods", way)
    yield from _other_symbols(entries, request)
    yield from _other_sizes(entries, request)


def _entries(account: Account, request: Request) -> Iterator[Entry]:
    """Demand comes first and fixed cost last, so that each is measured by those before it."""
    for role in *GOODS, *MONEY:
        is_total = role in (*GOODS, "fixed_cost") or (role == "cost" and request.whole_demand_costs)
        for table in account.tables:
            if column := table.of_role(role):
                # The tables that a single sheet stands for share its title.
                captions = [t.caption for t in account.tables if t.sheet.title == table.sheet.title]
                format = table.sheet.formats.get(column.position, "")
                unit = unit_of(role, is_total, column, "; ".join(captions), format)
                yield Entry(role, table, column, unit, is_total)


def _other_symbols(entries: list[Entry], request: Request) -> Iterator[Doubt]:
    """Where the factor between two symbols is not known, any factor of the user's settles it."""
    for slot in "money", "goods", "period":
        stated = [
            e for e in entries if getattr(e.unit, slot) and e.unit.goods.isdisjoint(DISTANCES)
        ]
        for entry in stated[1:]:
            first = stated[0]
            is_scaled = request.overrides.scales.keys() & {first.role, entry.role} - {"demand"} or (
                "demand" in request.overrides.scales and first.role == "demand"
            )
            if (
                _ratio(getattr(entry.unit, slot), getattr(first.unit, slot)) is None
                and not is_scaled
            ):
                way = f"to convert the second: {option('scale', {entry.role: 'FACTOR'})}"
                if entry.role == first.role:
                    way = "convert one of them, in its table"
                yield entry.doubt(f"the units differ: {first}, but {entry}", way)


def _other_sizes(entries: list[Entry], request: Request) -> Iterator[Doubt]:
    demand = next((entry.unit for entry in entries if entry.role == "demand"), None)
    period = next((entry.unit.period for entry in entries if entry.unit.period), frozenset())
    for entry in entries:
        unit, per_demand = entry.unit, Fraction(1)
        if demand is not None:
            per_demand = (
                unit.goods_scale / demand.goods_scale * (_ratio(unit.goods, demand.goods) or 1)
            )
        if entry.role in GOODS:
            entry.needed = per_demand
        else:
            entry.needed = unit.money_scale if entry.is_total else unit.money_scale / per_demand
        if entry.is_total:
            entry.needed *= _ratio(period, unit.period) or 1
    scales = request.overrides.scales
    goods, money = ([entry for entry in entries if entry.role in roles] for roles in (GOODS, MONEY))

    def agree(group: list[Entry], factors: Mapping[str, float]) -> bool:
        """A factor on demand also multiplies what costs per unit add up to."""
        on_units = factors.get("demand", 1)
        sizes = [factors.get(e.role, 1) * (1 if e.is_total else on_units) / e.needed for e in group]
        if group is money and request.rate:  # which says nothing of its units
            sizes.append(
                factors.get("distance", 1) * on_units / (demand.goods_scale if demand else 1)
            )
        return not sizes or max(sizes) < ROUGHLY * min(sizes)

    # A factor on demand may be a what-if. It converts units only if capacity keeps up with it.
    but_demand = {role: factor for role, factor in scales.items() if role != "demand"}
    for group in goods, money:
        is_converted = agree(group, scales) and agree(goods, scales)
        if is_converted or agree(group, {}) or agree(group, but_demand):
            continue
        odd = [entry for entry in group if entry.needed != 1]
        quoted = [str(e) for e in entries if e.unit.source and (e in odd or e.role == "demand")]
        factors = {entry.role: _written(entry.needed) for entry in odd}
        way = f"to bring them in line: {option('scale', factors)}"
        if any(role in scales for role in factors):
            way += ", in place of the factor that was given"
        if not odd or len({(e.role, e.needed) for e in group}) > len({e.role for e in group}):
            way = "bring them in line in the tables"
        culprit = odd[0] if odd else entries[0]
        yield culprit.doubt(f"the columns differ in scale or period: {'; '.join(quoted)}", way)


def _ratio(first: frozenset[str], second: frozenset[str]) -> Fraction | None:
    """How many of the second make one of the first; None if that is not known."""
    if first == second or not (first and second):
        return Fraction(1)
    for sizes in MASSES, VOLUMES, PERIODS:
        if len(first) == len(second) == 1 and first | second <= sizes.keys():
            return sizes[min(first)] / sizes[min(second)]
    return None


def _written(factor: Fraction) -> str | float:
    text = str(factor) if min(factor.as_integer_ratio()) < 1000 else f"{float(factor):.6g}"
    return text if either("on the command line", "") else float(factor)
