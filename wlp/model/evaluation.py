"""All that is said of one plan: its costs, figures, tables and violations.

It is worked out from the instance alone. Summaries, workbooks, pages and maps loop over it.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

from wlp.model.charges import charges_under
from wlp.model.costing import charge_rates, shipment_costs, shortfalls, unit_costs
from wlp.model.costs import title_of
from wlp.model.inbound import inbound_items, inbound_tables, total
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.names import Names
from wlp.model.service import service_keys
from wlp.model.shipments import Reach, loads, reach, shipment_lengths
from wlp.model.solution import Solution
from wlp.model.validation import Validation, validate
from wlp.support.numerals import show_number, tidy
from wlp.support.tables import Row, Table

SHIPMENT_HEADER = ("store", "warehouse", "quantity", "cost")
WAREHOUSE_HEADER = (
    "warehouse",
    "status",
    "load",
    "capacity",
    "stores",
    "fixed_cost",
    "supply_cost",
)
UNMET = "(unmet)"


class Evaluation:
    """Each part is worked out when it is first asked for."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self.instance, self.solution = instance, solution

    @cached_property
    def verdict(self) -> Validation:
        return validate(self.instance, self.solution)

    @cached_property
    def reach(self) -> Reach | None:
        return reach(self.instance, self.solution)

    @cached_property
    def figures(self) -> dict[str, float]:
        """Those that apply to the instance, under their keys in JSON."""
        verdict = self.verdict
        figures = {"cost": verdict.cost} | verdict.costs.amounts()
        if self.instance.penalty is not None:
            figures["unmet_demand"] = verdict.unmet_demand
        figures |= service_keys(verdict.service, verdict.costs)
        figures["open_warehouses"] = self.instance._count_of(verdict.open_warehouses)
        if self.reach:
            figures["mean_distance"] = tidy(self.reach.mean)
            figures["longest_distance"] = tidy(self.reach.longest)
        return figures

    @property
    def money_keys(self) -> set[str]:
        """Those of the figures that are amounts of money."""
        others = {key for key in self.figures if key.endswith(("cost", "charge"))}
        return {*self.verdict.costs.amounts(), *others}

    @cached_property
    def shipments(self) -> Table:
        """The shipments, and then the demand that is not met."""
        instance, solution = self.instance, self.solution
        header, warehouses = list(SHIPMENT_HEADER), solution.warehouses.tolist()
        columns: list[Iterable[str | float | None]] = [
            map(instance.store_label, solution.stores.tolist()),
            map(instance.warehouse_label, warehouses),
            solution.quantities.tolist(),
            map(tidy, shipment_costs(instance, solution)),
        ]
        if instance.has_lengths:
            lengths = shipment_lengths(instance, solution).tolist()
            columns.append([round(each, 6) if each < math.inf else None for each in lengths])
            header.append("distance")
        if sites := instance.sites:
            columns.append([sites[warehouse] for warehouse in warehouses])
            header.append("site")
        rows: list[Row] = list(zip(*columns, strict=True))
        nobody, nothing = unmet_label(instance), [None] * (len(header) - len(SHIPMENT_HEADER))
        for store, quantity, rate in shortfalls(instance, solution):
            cost = tidy(quantity * rate)
            rows.append((instance.store_label(store), nobody, quantity, cost, *nothing))
        return Table(tuple(header), rows)

    @cached_property
    def warehouses(self) -> Table:
        """In the instance's order. A warehouse's supply cost includes its inbound flow."""
        instance, solution, count = self.instance, self.solution, self.instance.num_warehouses
        opened, load = set(self.verdict.open_warehouses), loads(instance, solution).tolist()
        stores, supply = [0] * count, list[float]([0] * count)
        costs = shipment_costs(instance, solution)
        for warehouse, cost in zip(solution.warehouses.tolist(), costs, strict=True):
            stores[warehouse] += 1
            supply[warehouse] += cost
        for _, warehouse, quantity, rate in inbound_items(instance, self.verdict.inbound):
            supply[warehouse] += total(instance, [quantity * rate])
        texts = {"site": instance.sites, "region": instance.regions}
        named = {role: names for role, names in texts.items() if names}
        rows: list[Row] = [
            (
                instance.warehouse_label(w),
                "open" if w in opened else "closed",
                load[w],
                instance.capacity[w].item() if instance.capacity[w] < UNLIMITED else None,
                stores[w],
                instance.fixed_cost[w].item() * (w in opened),
                tidy(supply[w]),
                *(names[w] for names in named.values()),
            )
            for w in range(count)
        ]
        return Table((*WAREHOUSE_HEADER, *named), rows)

    @cached_property
    def further_tables(self) -> dict[str, Table]:
        """By title, those that only some instances have."""
        return inbound_tables(self.instance, self.verdict.inbound)

    def itemised(self) -> Iterator[str]:
        """The lines of the competition's validator."""
        so_far: float = 0
        for what, quantity, rate in self._items():
            so_far += (cost := rate if quantity is None else quantity * rate)
            product = "" if quantity is None else f"{show_number(quantity)}x{show_number(rate)} = "
            yield f"{what}, cost {product}{show_number(cost)} ({show_number(so_far)})"
        yield from self.verdict.violations
        yield f"Number of violations: {len(self.verdict.violations)}"
        yield f"Cost: {self.verdict.costs.sum_text(show_number)}"

    def _items(self) -> Iterator[tuple[str, float | None, float]]:
        """Each with its quantity, if it has one, and its rate."""
        instance, solution, names = self.instance, self.solution, self.instance._catalogue
        rates = unit_costs(instance, solution)
        for (store, warehouse, quantity), rate in zip(solution, rates, strict=True):
            ends = f"from {names.warehouse(warehouse)} to {names.store(store)}"
            yield f"Moving {show_number(quantity)} goods {ends}", quantity, rate
        for source, warehouse, quantity, rate in inbound_items(instance, self.verdict.inbound):
            ends = f"from {source} to {names.warehouse(warehouse)}"
            yield f"Making and moving {show_number(quantity)} goods {ends}", quantity, rate
        for warehouse in self.verdict.open_warehouses:
            yield (
                f"Opening {names.warehouse(warehouse)}",
                None,
                instance.fixed_cost[warehouse].item(),
            )
        for store, quantity, rate in shortfalls(instance, solution):
            what = f"Leaving {show_number(quantity)} goods unmet at {names.store(store)}"
            yield what, quantity, rate
        for charge in charges_under(instance.rules):
            is_charged = charge_rates(instance, solution, charge) > 0
            if goods := round(solution.quantities[is_charged].sum().item(), instance.decimals):
                mean = tidy(self.verdict.costs.amounts()[charge.key] / goods)
                what = f"{title_of(charge.key)} on {show_number(goods)} goods {charge.on}"
                yield what, goods, mean


def measure(instance: Instance) -> str:
    """How the lanes' lengths come about, for an instance that has any."""
    lanes, unit = instance._lanes, f" in {instance.distance_unit}" if instance.distance_unit else ""
    if lanes.is_own_metric:
        return "by the file's own metric"
    if lanes.table is not None:
        return f"from the table of distances{unit}"
    if lanes.road_factor in (None, 1):
        return f"straight lines{unit}"
    return f"straight lines{unit}, times {show_number(lanes.road_factor or 1)}"


def unmet_label(instance: Instance) -> str:
    """What stands for the supplier of unmet demand; never the name of a warehouse."""
    label, taken = UNMET, Names([*(instance.warehouse_names or ()), *instance.sizes])
    while label in taken:
        label = f"({label})"
    return label
