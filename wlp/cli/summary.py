"""What a run prints at its end."""

from wlp.model.changes import Changes
from wlp.model.costing import shortfalls
from wlp.model.costs import Costs
from wlp.model.inbound import inbound_tables
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.result import Result
from wlp.model.shipments import loads
from wlp.model.solution import Solution
from wlp.model.validation import Validation
from wlp.support.numerals import show_money, show_number
from wlp.support.tables import Table
from wlp.support.wording import printable

MAX_LISTED = 12  # open warehouses, or stores that go short
MAX_FLOWS = 4  # from one plant
NAME_LENGTH = 60
EARLY_STOPS = {
    "target_cost": " (reached the target cost)",
    "target_gap": " (reached the target gap)",
    "stall_seconds": " (stalled)",
}


def open_names(instance: Instance, result: Result | Validation) -> list[str] | list[int]:
    """Their names, or else their 1-based numbers."""
    opened, names = result.open_warehouses, instance.warehouse_names
    return [names[warehouse] for warehouse in opened] if names else [w + 1 for w in opened]


def further_keys(instance: Instance, result: Result, compared: Changes | None) -> dict[str, object]:
    """What the JSON of a plan has only where there are sizes, plants or a baseline."""
    keys: dict[str, object] = {}
    if compared:
        keys |= {"saving": compared.saving, "opened": compared.opened, "closed": compared.closed}
        keys |= compared.saving_parts
        keys["resized"] = [site for site, _, _ in compared.resized]
        if compared.why_no_saving:
            keys["why_no_saving"] = compared.why_no_saving
    if instance.sites:
        keys["open_sites"] = list(map(instance._catalogue.site_label, result.open_warehouses))
    for title, table in inbound_tables(instance, result.inbound).items():
        keys[title] = table.records()
    return keys


def summary_lines(
    instance: Instance | None, result: Result, interrupted: bool, compared: Changes | None
) -> list[str]:
    cause = " (interrupted)" if interrupted else EARLY_STOPS.get(result.stopped_by or "", "")
    lines = [f"Status: {result.status}{cause}"]
    if instance is not None and result.solution is not None and result.costs is not None:
        lines += [
            f"Cost: {result.costs.sum_text(show_money)}",
            f"Lower bound: {show_money(result.lower_bound or 0)} (gap {result.gap:.3%})",
        ]
        if result.service:
            length = show_number(instance.rules.service_distance or 0)
            reach = f"{length} {instance.distance_unit or ''}"
            lines.append(f"Service: {result.service.share:.1%} of demand within {reach.strip()}")
        if result.promise_cost is not None:
            extra = show_money(result.promise_cost)
            lines.append(f"The promise costs {extra} more than the best plan found without it")
        lines += _further_costs(result.costs)
        if compared:
            lines.append(_comparison(compared))
        if compared and compared.saving_parts:
            by_assignment, by_sites = map(show_money, compared.saving_parts.values())
            lines.append(f"  {by_assignment} by better assignment, and {by_sites} by other sites")
        if instance.warehouse_names:
            lines += _decision(instance, result.solution, result.open_warehouses)
        if result.inbound:
            lines += _plants(*inbound_tables(instance, result.inbound).values())
        if instance.penalty is not None:
            lines += _unmet(instance, result.solution, result.unmet_demand or 0)
    return [*lines, f"Seed {result.seed}, {result.iterations} iterations, {result.seconds:.2f} s"]


def _comparison(compared: Changes) -> str:
    remarks = [f"opens {len(compared.opened)} and closes {len(compared.closed)}"]
    if compared.resized:
        remarks[0] = f"resizes {len(compared.resized)}, {remarks[0]}"
    if compared.saving is None:
        return printable(
            f"No saving can be given, since {compared.why_no_saving}; this plan {remarks[0]}"
        )
    if compared.before.verdict.violations:
        remarks.append("that plan breaks the rules")
    if lacking := compared.before.verdict.unmet_demand:
        remarks.append(f"that plan pays penalties on a demand of {show_number(lacking)}")
    return f"Saving on the plan in use: {show_money(compared.saving)} ({'; '.join(remarks)})"


def _shown(name: str) -> str:
    return "".join(c if c.isprintable() else " " for c in name)[:NAME_LENGTH]


def _further_costs(costs: Costs) -> list[str]:
    lines = []
    for whole in costs.main:
        if parts := [line for line in costs.lines if line.part_of == whole.key]:
            named = (f"{show_money(p.amount)} ({p.key.removesuffix('_cost')})" for p in parts)
            lines.append(f"{whole.title}: {' + '.join(named)}")
    if costs.unpaid:
        names = " and ".join(line.title.lower() for line in costs.unpaid)
        lines.append(
            f"Real cost: {show_money(costs.real)}, without the {names}, which is a price and not a "
            "guarantee"
        )
    return lines


def _unmet(instance: Instance, solution: Solution, total: float) -> list[str]:
    short = sorted(shortfalls(instance, solution), key=lambda each: -each[1])
    demand = show_number(round(instance.demand.sum().item(), instance.decimals))
    lines = [f"Unmet demand: {show_number(total)} of {demand}"]
    shown = short if len(short) <= MAX_LISTED else short[: MAX_LISTED // 2]
    for store, quantity, _ in shown:
        name, demand = _shown(instance.store_label(store)), show_number(instance.demand[store])
        lines.append(f"  {name}: {show_number(quantity)} of {demand}")
    if len(short) > len(shown):
        lines.append(f"  and {len(short) - len(shown)} more")
    return lines


def _plants(made: Table, sent: Table) -> list[str]:
    used = sorted((row for row in made.records() if row["load"]), key=lambda row: -row["load"])
    shipments = sent.records()
    lines = [f"Plants: {len(used)} of {len(made.rows)} make goods"]
    for row in used[:MAX_LISTED]:
        room = " (no limit)" if row["capacity"] is None else f" of {show_number(row['capacity'])}"
        flows = [
            f"{show_number(each['quantity'])} to {_shown(each['warehouse'])}"
            for each in shipments
            if each["plant"] == row["plant"]
        ]
        targets = "; ".join(flows) if len(flows) <= MAX_FLOWS else f"to {len(flows)} warehouses"
        lines.append(f"  {_shown(row['plant'])}: {show_number(row['load'])}{room} ({targets})")
    if len(used) > MAX_LISTED:
        lines.append(f"  and {len(used) - MAX_LISTED} more")
    return lines


def _decision(instance: Instance, solution: Solution, paid: tuple[int, ...]) -> list[str]:
    load = loads(instance, solution)
    opened = sorted(paid, key=lambda warehouse: -load[warehouse])

    def fullness(warehouses: list[int]) -> str:
        shipped, capacity = load[warehouses].sum(), sum(instance.capacity[warehouses].tolist())
        if capacity >= UNLIMITED:
            return f"{show_number(shipped)} (no limit)"
        share = f" ({shipped / capacity:.0%})" if capacity else ""
        return f"{show_number(shipped)} of {show_number(capacity)}{share}"

    shown = opened if len(opened) <= MAX_LISTED else opened[: MAX_LISTED // 2]
    catalogue = instance._catalogue
    lines = [f"Open: {instance._count_of(opened)} of {catalogue.num_sites} {catalogue.noun}s"]
    for warehouse in shown:
        lines.append(f"  {_shown(instance.full_label(warehouse))}: {fullness([warehouse])}")
    if rest := opened[len(shown) :]:
        lines.append(f"  {len(rest)} more: {fullness(rest)}")
    return lines
