"""What a run prints at its end."""

from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.result import Result
from wlp.model.solution import Solution, loads
from wlp.model.validation import cost_line
from wlp.support.numerals import show_number

MAX_LISTED = 12  # open warehouses
NAME_LENGTH = 60


def open_warehouses(instance: Instance, solution: Solution) -> list[str] | list[int]:
    """Their names, or else their 1-based numbers."""
    opened, names = _opened(instance, solution), instance.warehouse_names
    return [names[warehouse] for warehouse in opened] if names else [w + 1 for w in opened]


def summary_lines(instance: Instance | None, result: Result, interrupted: bool) -> list[str]:
    lines = [f"Status: {result.status}{' (interrupted)' if interrupted else ''}"]
    if result.cost is not None:
        lines += [
            cost_line(result.cost, result.supply_cost or 0, result.opening_cost or 0),
            f"Lower bound: {show_number(result.lower_bound or 0)} (gap {result.gap:.3%})",
        ]
    if instance is not None and instance.warehouse_names and result.solution is not None:
        lines += _decision(instance, result.solution)
    return [*lines, f"Seed {result.seed}, {result.iterations} iterations, {result.seconds:.2f} s"]


def _opened(instance: Instance, solution: Solution) -> list[int]:
    return sorted({*solution.warehouses.tolist(), *instance.must_open})


def _decision(instance: Instance, solution: Solution) -> list[str]:
    load = loads(instance, solution)
    opened = sorted(_opened(instance, solution), key=lambda warehouse: -load[warehouse])

    def fullness(warehouses: list[int]) -> str:
        shipped, capacity = load[warehouses].sum(), sum(instance.capacity[warehouses].tolist())
        if capacity >= UNLIMITED:
            return f"{show_number(shipped)} (no limit)"
        share = f" ({shipped / capacity:.0%})" if capacity else ""
        return f"{show_number(shipped)} of {show_number(capacity)}{share}"

    shown = opened if len(opened) <= MAX_LISTED else opened[: MAX_LISTED // 2]
    lines = [f"Open: {len(opened)} of {instance.num_warehouses} warehouses"]
    for warehouse in shown:
        name = "".join(c if c.isprintable() else " " for c in instance.warehouse_label(warehouse))
        lines.append(f"  {name[:NAME_LENGTH]}: {fullness([warehouse])}")
    if rest := opened[len(shown) :]:
        lines.append(f"  {len(rest)} more: {fullness(rest)}")
    return lines
