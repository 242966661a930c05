"""A run for each setting of a sweep."""

import contextlib
import time
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.model.changes import changes
from wlp.model.instance import Instance
from wlp.model.result import Progress, Result
from wlp.model.shipments import reach
from wlp.model.solution import Solution
from wlp.solver.run import Callback, Run
from wlp.studies.settings import Setting, settings, variants
from wlp.support.arguments import check_type, one_callback, whole_number
from wlp.support.pool import ClusterPool, Failure, LocalPool, Pool
from wlp.support.wording import option

Finished = Generator[tuple[Setting, Result], None, None]
SweepProgress = Callable[[list["SweepResult"], Progress | None], object]


@dataclass(frozen=True)
class SweepResult(Result):
    """The `Result` of one run of a sweep, with what was varied.

    Attributes:
        open_count: The number of warehouses that had to be open; None if that was not swept.
        scale_demand: The factor on every demand.
        mean_distance: Per unit of goods; None without a plan, or without lengths.
        instance: As it was varied, for `write_solution` and `write_report`.
        max_new: The most sites that could be new; None if that was not swept.
        late_cost: The surcharge on distant supply, likewise.
        min_service: The share of service that was promised, likewise.
        cost_per_distance: The rate of the freight, likewise.
        scale: (role, factor) pairs, for the other columns that were swept.
        saving: In real costs, on the baseline; None without one, or at other demands.
        why_no_saving: Why the baseline cannot be costed in full, if so; there is then no saving.
    """

    open_count: int | None = None
    scale_demand: float = 1
    mean_distance: float | None = None
    instance: Instance | None = None
    max_new: int | None = None
    late_cost: float | None = None
    scale: tuple[tuple[str, float], ...] = ()
    saving: float | None = None
    why_no_saving: str | None = None
    cost_per_distance: float | None = None
    min_service: float | None = None

    def summary(self) -> dict[str, Any]:
        """Everything but the plan, its warehouses and the instance, ready for JSON."""
        keys = super().summary()
        further = (
            "max_new",
            "late_cost",
            "min_service",
            "cost_per_distance",
            "saving",
            "why_no_saving",
        )
        left_out = ["instance", "scale", *(name for name in further if keys[name] is None)]
        keys |= {f"scale_{role}": factor for role, factor in self.scale}
        return {name: value for name, value in keys.items() if name not in left_out}


def sweep(
    instance: Instance,
    open_count: int | Iterable[int] | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    scale_demand: float | Iterable[float] | None = None,
    initial: PlanLike | None = None,
    threads: int = 1,
    progress: SweepProgress | Sequence[SweepProgress] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    baseline: PlanLike | None = None,
    max_new: int | Iterable[int] | None = None,
    late_cost: float | Iterable[float] | None = None,
    scale: Mapping[str, float | Iterable[float]] | None = None,
    cost_per_distance: float | Iterable[float] | None = None,
    min_service: float | Iterable[float] | None = None,
) -> list[SweepResult]:
    """Solve for each combination of the values given, such as the numbers of open warehouses.

    Each run starts from its neighbour's plan, and one without a plan is a result like the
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
        baseline: The plan in use, for each run's `saving`.
        max_new: The most sites that may open although the baseline lacks them, such as `range(6)`.
        late_cost: Surcharges on each unit from beyond the instance's `service_distance`.
        scale: Factors on the instance's other data, by role: `{"fixed_cost": [0.5, 1, 2]}`.
        cost_per_distance: Rates in place of the one that the instance's costs come from.
        min_service: Shares of demand that must come from within its `service_distance`.
    """
    check_type(instance, Instance, "instance")
    swept = {"open_count": open_count, "max_new": max_new, "late_cost": late_cost}
    swept["min_service"] = min_service
    if baseline is not None:
        baseline = as_solution(instance, baseline, "baseline")
    if initial is not None:
        initial = as_solution(instance, initial, "initial", skip_unknown=True)

    data = {"scale_demand": scale_demand, "cost_per_distance": cost_per_distance}
    listed = settings(swept | data, scale)
    run = Run(instance, time_limit, seed, initial=initial, threads=threads)
    varied = variants(listed, instance, baseline)
    return run_variants(varied, run, baseline, one_callback(progress, "progress"), jobs, scheduler)


def run_variants(
    varied: dict[Setting, Instance],
    run: Run,
    baseline: Solution | None,
    progress: SweepProgress | None,
    jobs: int,
    scheduler: str | None,
) -> list[SweepResult]:
    """`run` has the arguments that they share, checked here rather than in another process."""
    results: list[SweepResult] = []
    is_ended, order = False, {setting: rank for rank, setting in enumerate(varied)}
    run.initial = baseline if run.initial is None else run.initial

    def report(state: Progress | None) -> bool:
        nonlocal is_ended
        is_ended |= progress is not None and bool(progress(results, state))
        return is_ended

    def in_turn() -> Finished:
        for setting, variant in varied.items():
            start = _neighbour(results, setting.open_count) or run.initial
            yield setting, _solve(variant, run.seconds, run.seed, start, run.threads, report)

    if whole_number(jobs, option("jobs"), 1) == 1 and scheduler is None:
        finished = in_turn()
    else:
        finished = _at_once(varied, run, jobs, scheduler, report)
    try:
        with contextlib.closing(finished):
            for setting, result in finished:
                if is_ended:
                    break
                results.append(_described(result, varied[setting], setting, baseline))
                if report(None):
                    break
    except KeyboardInterrupt as interrupt:
        interrupt.results = results  # type: ignore[attr-defined]
        raise
    finally:
        results.sort(key=lambda each: order[setting_of(each)])
    return results


def setting_of(result: SweepResult) -> Setting:
    return Setting(*(getattr(result, name) for name in Setting._fields))


def _solve(
    instance: Instance,
    seconds: float,
    seed: int,
    start: Solution | None,
    threads: int,
    progress: Callback | None = None,
) -> Result:
    start = start and _fitted(start, instance)
    run = Run(instance, seconds, seed, initial=start, threads=threads, progress=progress)
    return run.execute(time.monotonic())


def _at_once(
    variants: dict[Setting, Instance],
    run: Run,
    jobs: int,
    scheduler: str | None,
    report: Callback,
) -> Finished:
    """The runs as they end. One whose process fails is a result without a plan."""
    pool: Pool[Setting]
    if scheduler is None:
        pool = LocalPool(jobs)
    else:
        check_type(scheduler, str, "scheduler")
        pool = ClusterPool(scheduler, option("scheduler"))
    with pool:
        for setting, variant in variants.items():
            pool.submit(setting, _solve, variant, run.seconds, run.seed, run.initial, run.threads)
        since = time.monotonic()
        while pool and not report(Progress(time.monotonic() - since, 0, None, 0, None)):
            for setting, result in pool.finished():
                yield setting, _failed(run.seed, result) if isinstance(result, Failure) else result
                since = time.monotonic()


def _failed(seed: int, failure: Failure) -> Result:
    message = f"the run failed: {failure.cause}"
    return Result("unknown", None, None, None, 0, seed, 0, 0, 0.0, None, message, None)


def _described(
    result: Result, instance: Instance, setting: Setting, baseline: Solution | None
) -> SweepResult:
    lengths, saving, why_none = result.solution and reach(instance, result.solution), None, None
    has_same_demand = setting.scale_demand == dict(setting.scale).get("demand", 1) == 1
    if baseline is not None and result.solution is not None and has_same_demand:
        compared = changes(instance, baseline, result.solution)
        saving, why_none = compared.saving, compared.why_no_saving
    mean = lengths.mean if lengths else None
    return SweepResult(
        **vars(result),
        **setting._asdict(),
        mean_distance=mean,
        instance=instance,
        saving=saving,
        why_no_saving=why_none,
    )


def _neighbour(results: list[SweepResult], count: int | None) -> Solution | None:
    """The latest plan of the nearest number."""
    solved = [each for each in reversed(results) if each.solution]
    nearest = min(solved, key=lambda each: abs((each.open_count or 0) - (count or 0)), default=None)
    return nearest.solution if nearest else None


def _fitted(plan: Solution, instance: Instance) -> Solution:
    """The plan, with its quantities in the instance's decimals."""
    rounded = plan.quantities.round(instance.decimals)
    return Solution(np.column_stack([plan.stores, plan.warehouses, rounded]))
