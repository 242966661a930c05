"""What a run prints at its end."""

import numpy as np

from wlp.formats.plans.rows import plant_tables
from wlp.model.changes import Changes
from wlp.model.inbound import Inbound
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.result import Result
from wlp.model.service import Service, service_keys
from wlp.model.shipments import loads
from wlp.model.solution import Solution
from wlp.model.validation import Validation, cost_line, shortfalls
from wlp.support.numerals import show_number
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
        if compared.why_no_saving:
            keys["why_no_saving"] = compared.why_no_saving
    if sites := instance.sites:
        keys["open_sites"] = [
            sites[w] or instance.warehouse_label(w) for w in result.open_warehouses
        ]
    for name, (header, *rows) in plant_tables(instance, result.inbound).items():
        keys[name] = [dict(zip(header, row, strict=True)) for row in rows]
    return keys


def summary_lines(
    instance: Instance | None, result: Result, interrupted: bool, compared: Changes | None
) -> list[str]:
    cause = " (interrupted)" if interrupted else EARLY_STOPS.get(result.stopped_by or "", "")
    lines = [f"Status: {result.status}{cause}"]
    if instance is not None and result.solution is not None:
        lines += [
            cost_line(result),
            f"Lower bound: {show_number(result.lower_bound or 0)} (gap {result.gap:.3%})",
        ]
        if result.service:
            lines += _service(instance, result.service, result.cost or 0)
        if compared:
            lines.append(_comparison(compared))
        if instance.warehouse_names:
            lines += _decision(instance, result.solution, result.open_warehouses)
        if result.inbound:
            lines += _plants(instance, result.inbound)
        if instance.penalty is not None:
            lines += _unmet(instance, result.solution, result.unmet_demand or 0)
    return [*lines, f"Seed {result.seed}, {result.iterations} iterations, {result.seconds:.2f} s"]


def _comparison(compared: Changes) -> str:
    remarks = [f"opens {len(compared.opened)} and closes {len(compared.closed)}"]
    if compared.saving is None:
        return printable(
            f"No saving can be given, since {compared.why_no_saving}; this plan {remarks[0]}"
        )
    if compared.before.violations:
        remarks.append("that plan breaks the rules")
    if lacking := compared.before.unmet_demand:
        remarks.append(f"that plan pays penalties on a demand of {show_number(lacking)}")
    return f"Saving on the plan in use: {show_number(compared.saving)} ({'; '.join(remarks)})"


def _shown(name: str) -> str:
    return "".join(c if c.isprintable() else " " for c in name)[:NAME_LENGTH]


def _service(instance: Instance, service: Service, cost: float) -> list[str]:
    reach = f"{show_number(instance.rules.service_distance or 0)} {instance.distance_unit or ''}"
    lines = [f"Service: {service.share:.1%} of demand within {reach.strip()}"]
    real = show_number(service_keys(service, cost)["real_cost"])
    price = f"Real cost: {real}, without the surcharge, which is a price and not a guarantee"
    return lines + [price] * (instance.rules.late_cost is not None)


def _unmet(instance: Instance, solution: Solution, total: float) -> list[str]:
    short = sorted(shortfalls(instance, solution), key=lambda each: -each[1])
    demand = show_number(round(instance.demand.sum().item(), instance.decimals))
    lines = [f"Unmet demand: {show_number(total)} of {demand}"]
    shown = short if len(short) <= MAX_LISTED else short[: MAX_LISTED // 2]
    for store, quantity, _ in shown:
        name, demand = _shown(instance.store_label(store)), show_number(instance.demand[store])
        lines.append(f"  {name}: {show_number(quantity)} of {demand}")
    return lines + [f"  and {len(short) - len(shown)} more"] * (len(short) > len(shown))


def _plants(instance: Instance, inbound: Inbound) -> list[str]:
    plants = instance.plants
    assert plants is not None
    parts = (
        f"{show_number(c)} ({name.removesuffix('_cost')})" for name, c in inbound.costs.items()
    )
    used = sorted(
        np.flatnonzero(inbound.plant_loads).tolist(), key=lambda p: -inbound.plant_loads[p]
    )
    lines = [
        f"Supply cost: {' + '.join(parts)}",
        f"Plants: {len(used)} of {len(plants)} make goods",
    ]
    for plant in used[:MAX_LISTED]:
        most = plants.capacity[plant]
        room = f" of {show_number(most)}" if most < UNLIMITED else " (no limit)"
        flows = [
            f"{show_number(quantity)} to {_shown(instance.warehouse_label(warehouse))}"
            for source, warehouse, quantity in inbound.shipments
            if source == plant
        ]
        targets = "; ".join(flows) if len(flows) <= MAX_FLOWS else f"to {len(flows)} warehouses"
        load = show_number(inbound.plant_loads[plant])
        lines.append(f"  {_shown(plants.label(plant))}: {load}{room} ({targets})")
    return lines + [f"  and {len(used) - MAX_LISTED} more"] * (len(used) > MAX_LISTED)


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
    lines = [f"Open: {len(opened)} of {instance.num_warehouses} warehouses"]
    for warehouse in shown:
        lines.append(f"  {_shown(instance.full_label(warehouse))}: {fullness([warehouse])}")
    if rest := opened[len(shown) :]:
        lines.append(f"  {len(rest)} more: {fullness(rest)}")
    return lines
