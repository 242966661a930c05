"""A run for each number of open warehouses and each level of demand."""

import contextlib
import dataclasses
import itertools
import time
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from wlp.errors import InputError
from wlp.formats.overrides import checked_scale
from wlp.model.instance import Instance
from wlp.model.result import Progress, Result
from wlp.model.solution import Solution, reach
from wlp.run import Callback, Run
from wlp.solving import solve
from wlp.support.arguments import as_list, check_function, check_type, whole_number
from wlp.support.executors import POLL_SECONDS, cluster, in_process, local_pool, send
from wlp.support.readonly import unchecked_copy
from wlp.support.wording import option

Key = tuple[float | None, int | None]  # a factor on demand, and a number of open warehouses
Finished = Generator[tuple[Key, Result], None, None]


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
    jobs: int = 1,
    scheduler: str | None = None,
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
        jobs: How many runs are made at once, each in a process of its own. They then all start
            from `initial`, and a `Progress` has only the seconds since a run last ended.
        scheduler: The address of a Dask cluster (extra `cluster`) that makes the runs, likewise.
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
    variants = {(s, n): _exactly(scaled[s], n) for s, n in itertools.product(scales, counts)}
    # What would be refused in another process is refused here.
    run = Run(instance, time_limit, seed, initial=initial, threads=threads)
    if initial is not None:
        check_type(initial, Solution, "initial")

    def in_turn() -> Finished:
        for (scale, count), variant in variants.items():
            start = _neighbour(results, count) or initial
            yield (scale, count), _solve(variant, run.seconds, seed, start, threads, report)

    if whole_number(jobs, option("jobs"), 1) == 1 and scheduler is None:
        finished = in_turn()
    else:
        finished = _at_once(variants, run, jobs, scheduler, report)
    order = {(scale or 1, count): rank for rank, (scale, count) in enumerate(variants)}
    try:
        with contextlib.closing(finished):
            for (scale, count), result in finished:
                if is_ended:
                    break
                results.append(_described(result, variants[scale, count], scale, count))
                if report(None):
                    break
    except KeyboardInterrupt as interrupt:
        interrupt.results = results  # type: ignore[attr-defined]
        raise
    finally:
        results.sort(key=lambda each: order[each.scale_demand, each.open_count])
    return results


def _solve(
    instance: Instance,
    seconds: float,
    seed: int,
    start: Solution | None,
    threads: int,
    progress: Callback | None = None,
) -> Result:
    start = start and _fitted(start, instance)
    return solve(instance, seconds, seed, initial=start, threads=threads, progress=progress)


def _at_once(
    variants: dict[Key, Instance],
    run: Run,
    jobs: int,
    scheduler: str | None,
    report: Callback,
) -> Finished:
    """The runs as they end. One whose process fails is a result without a solution."""
    arguments = run.seconds, run.seed, run.initial, run.threads
    with contextlib.ExitStack() as stack:
        if scheduler is None:
            pool, cancelled = stack.enter_context(local_pool(jobs))
            task: Callable[..., Any] = partial(in_process, _solve, cancelled=cancelled)
            futures = {key: pool.submit(task, each, *arguments) for key, each in variants.items()}
        else:
            check_type(scheduler, str, "scheduler")
            client = stack.enter_context(cluster(scheduler, option("scheduler")))
            submit = partial(client.submit, in_process, _solve, pure=False)
            futures = {key: submit(send(client, v), *arguments) for key, v in variants.items()}
        since = time.monotonic()
        while futures and not report(Progress(time.monotonic() - since, 0, None, 0, None)):
            time.sleep(POLL_SECONDS)
            for key in [key for key, future in futures.items() if future.done()]:
                try:
                    result = futures.pop(key).result()
                except Exception as error:  # anything that a worker can raise or die of
                    result = _failed(run.seed, str(error) or type(error).__name__)
                yield key, result
                since = time.monotonic()


def _failed(seed: int, cause: str) -> Result:
    message = f"the run failed: {cause}"
    return Result("unknown", None, None, None, 0, seed, 0, 0, 0.0, None, message, None)


def _described(
    result: Result, instance: Instance, scale: float | None, count: int | None
) -> SweepResult:
    lengths = result.solution and reach(instance, result.solution)
    return SweepResult(
        **vars(result),
        open_count=count,
        scale_demand=scale or 1,
        mean_distance=lengths.mean if lengths else None,
        instance=instance,
    )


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
