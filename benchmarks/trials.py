"""Timed runs for the manual's figures. Each has a fresh process, and is logged as it ends."""

import json
import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import wlp
from wlp.support.pool import Failure, LocalPool
from wlp.support.this_process import peak_memory_mb

NEAR = 1.001  # times the optimum is the mark, to which wlp and HiGHS are timed
TOLERANCE = 1e-5  # of their agreement; HiGHS has continuous flows

Record = dict[str, Any]


class Trial(NamedTuple):
    name: str  # unique
    measure: Callable[..., Record]
    arguments: tuple


class Log:
    """A trial that it has is not made again, so an interrupted measurement goes on."""

    def __init__(self, path: Path, jobs: int) -> None:
        self._path, self._jobs = path, jobs
        lines = path.read_text().splitlines() if path.exists() else []
        self._records: dict[str, Record] = dict(map(json.loads, lines))

    def records(self, groups: dict[Any, Sequence[Trial]]) -> dict[Any, list[Record]]:
        with LocalPool[str](self._jobs) as pool:
            for name, measure, arguments in (each for own in groups.values() for each in own):
                if name not in self._records:
                    pool.submit(name, measure, *arguments)
            while pool:
                for name, record in pool.finished():
                    self._keep(name, record)
        return {key: [self._records[each.name] for each in own] for key, own in groups.items()}

    def _keep(self, name: str, record: Record | Failure) -> None:
        if isinstance(record, Failure):
            raise RuntimeError(f"{name}: {record.cause}")
        self._records[name] = record
        with self._path.open("a") as file:
            print(json.dumps([name, record]), file=file)


def solved(load: Callable[[], wlp.Instance], seconds: float) -> Record:
    trace = wlp.Trace()
    run = wlp.solve(load(), seconds, 1, progress=trace)
    return _figures(run) | {
        "seconds_to_percent": _seconds_to(trace, 1.01 * (run.cost or math.inf)),
        "megabytes": peak_memory_mb(),
    }


def beside_highs(load: Callable[[], Any], seconds: float) -> Record:
    """`load` gives an instance for the exported model, or a list of them for the textbook's."""
    import highs_runs

    given, trace = load(), wlp.Trace()
    instances = given if isinstance(given, list) else [given]
    if len(instances) > 1:
        run = wlp.scenarios(instances, None, seconds, 1, progress=trace)
    else:
        run = wlp.solve(instances[0], seconds, 1, progress=trace)
    model = highs_runs.scenario_model if isinstance(given, list) else highs_runs.exported_model
    theirs = highs_runs.seconds_to_mark(model(given), mark := NEAR * run.lower_bound, seconds)
    assert theirs["lower_bound"] <= run.cost * (1 + TOLERANCE), "HiGHS refutes the plan"
    assert run.lower_bound <= theirs["cost"] * (1 + TOLERANCE), "HiGHS refutes the bound"
    return _figures(run) | {
        "to_mark": _seconds_to(trace, mark),
        "highs_to_mark": theirs["seconds"],
        "highs_reached": theirs["cost"] <= mark,
    }


def beside_fasterpam(load: Callable[[], wlp.Instance], seconds: float, seed: int) -> Record:
    import kmedoids

    instance, started = load(), time.monotonic()
    sites = instance.rules.max_open
    cost = kmedoids.fasterpam(instance.supply_cost, sites, n_cpu=1, random_state=seed).loss
    theirs, level = time.monotonic() - started, cost * (1 + 1e-6)
    run = wlp.solve(instance, seconds, seed, target_cost=level)
    ours = run.seconds_to_best if run.cost <= level else math.inf
    return {"cost": cost, "seconds": theirs, "wlp_seconds": ours}


def _figures(run: wlp.Result | wlp.ScenarioResult) -> Record:
    return {key: getattr(run, key) for key in ("status", "cost", "gap", "seconds")}


def _seconds_to(trace: wlp.Trace, cost: float) -> float:
    reached = (each.seconds for each in trace.points if each.cost is not None and each.cost <= cost)
    return next(reached, math.inf)
