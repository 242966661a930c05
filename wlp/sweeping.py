"""A run for each number of open warehouses and each level of demand."""

import dataclasses
import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from wlp.errors import InputError
from wlp.formats.overrides import checked_scale
from wlp.model.instance import Instance
from wlp.model.result import Progress, Result
from wlp.model.solution import Solution, reach
from wlp.solving import solve
from wlp.support.arguments import as_list, check_function, check_type, whole_number
from wlp.support.readonly import unchecked_copy
from wlp.support.wording import option


@dataclass(frozen=True)
class SweepResult(Result):
    """The `Result` of one run of a sweep, with what was varied.

    Attributes:
        open_count: The number of warehouses that had to be open; None if that was not swept.
        scale_demand: The factor on every demand.
        mean_distance: Per unit of goods; None without a solution, or without lengths.
        instance: With that number and those demands, for `write_solution` and `write_report`.
    """

    open_count: int | None = None
    scale_demand: float = 1
    mean_distance: float | None = None
    instance: Instance | None = None

    def summary(self) -> dict[str, Any]:
        """Everything but the solution, its warehouses and the instance, ready for JSON."""
        return {name: value for name, value in super().summary().items() if name != "instance"}


def sweep(
    instance: Instance,
    open_count: int | Iterable[int] | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    scale_demand: float | Iterable[float] | None = None,
    initial: Solution | None = None,
    threads: int = 1,
    progress: Callable[[list[SweepResult], Progress | None], object] | None = None,
) -> list[SweepResult]:
    """Solve for exactly each number of open warehouses, at each level of demand.

    Each run starts from its neighbour's plan, and one without a solution is a result like the
    others. Ctrl-C raises `KeyboardInterrupt`, whose attribute `results` has the finished runs.

    Args:
        instance: The problem, with any locks and rules.
        open_count: The numbers, such as `range(3, 9)`. They replace `min_open` and `max_open`.
        time_limit: In seconds per run; by default `instance.competition_time`.
        seed: Of every run.
        scale_demand: Factors on every demand, such as `[0.9, 1, 1.2]`.
        initial: A warm start for the first run.
        threads: How many cores each run uses.
        progress: Called with the finished runs and a `Progress` many times a second, and with None
            in its place after each run. Returning true ends the sweep without the run at hand.
    """
    check_type(instance, Instance, "instance")
    check_function(progress, "progress")
    if open_count is None and scale_demand is None:
        raise InputError(f"a sweep needs {option('open_count')}, {option('scale_demand')} or both")
    counts = _values(open_count, "open_count", lambda n: whole_number(n, option("open_count")))
    scales = _values(scale_demand, "scale_demand", checked_scale)
    results: list[SweepResult] = []
    is_ended = False

    def report(state: Progress | None) -> bool:
        nonlocal is_ended
        is_ended |= progress is not None and bool(progress(results, state))
        return is_ended

    # All are scaled first, so that a factor which cannot be used is refused before any run.
    scaled = {s: instance.replace(demand=instance.demand * s) if s else instance for s in scales}
    try:
        for scale, count in itertools.product(scales, counts):
            variant, start = _exactly(scaled[scale], count), _neighbour(results, count) or initial
            start = start and _fitted(start, variant)
            result = solve(
                variant, time_limit, seed, initial=start, threads=threads, progress=report
            )
            if is_ended:
                break
            lengths = result.solution and reach(variant, result.solution)
            results.append(
                SweepResult(
                    **vars(result),
                    open_count=count,
                    scale_demand=scale or 1,
                    mean_distance=lengths.mean if lengths else None,
                    instance=variant,
                )
            )
            if report(None):
                break
    except KeyboardInterrupt as interrupt:
        interrupt.results = results  # type: ignore[attr-defined]
        raise
    return results


def _values(given: object, name: str, check: Callable[[object], Any]) -> list[Any]:
    if given is None:
        return [None]
    values = [given] if isinstance(given, Real) else as_list(given, option(name))
    if not values:
        raise InputError(f"{option(name)}: found no value, expected at least one")
    return list(dict.fromkeys(map(check, values)))


def _exactly(instance: Instance, count: int | None) -> Instance:
    if count is None:
        return instance
    rules = dataclasses.replace(instance.rules, min_open=count, max_open=count)
    return unchecked_copy(instance, rules=rules)


def _neighbour(results: list[SweepResult], count: int | None) -> Solution | None:
    """The latest plan of the nearest number."""
    solved = [each for each in reversed(results) if each.solution]
    nearest = min(solved, key=lambda each: abs((each.open_count or 0) - (count or 0)), default=None)
    return nearest.solution if nearest else None


def _fitted(plan: Solution, instance: Instance) -> Solution:
    """The plan, with its quantities in the instance's decimals."""
    rounded = plan.quantities.round(instance.decimals)
    return Solution(np.column_stack([plan.stores, plan.warehouses, rounded]))
