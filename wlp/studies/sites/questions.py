"""The questions about one warehouse, each as an instance to solve from a warm start."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wlp.bound.dual import Dual
from wlp.bound.relaxation import ROUNDING
from wlp.model.inbound import total
from wlp.model.instance import Instance
from wlp.model.limits import MAX_VALUE
from wlp.model.result import Result
from wlp.model.solution import Solution
from wlp.model.validation import shortfalls
from wlp.problem import work
from wlp.problem.budget import Budget, Meter, Stop
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem
from wlp.problem.surcharges import surcharged
from wlp.run import Callback
from wlp.studies.plants.folding import dearest_rate, folded
from wlp.studies.plants.run import new_run
from wlp.support.arrays import Array
from wlp.support.readonly import unchecked_copy

RELUCTANCE = 10  # times the cost of a unit's longest detour is the penalty that stands for "must"


class Question(NamedTuple):
    warehouse: int
    is_failure: bool  # or else its decision is reversed


class Task(NamedTuple):
    question: Question
    start: Solution
    seconds: float


def answers(
    instance: Instance,
    opened: frozenset[int],
    tasks: Sequence[Task],
    seed: int,
    deadline: float,
    progress: Callback | None = None,
) -> list[Result]:
    """Those that there is time for. `deadline` is on the system's clock, which processes share."""
    results = []
    for (warehouse, is_failure), start, seconds in tasks:
        if (left := deadline - time.time()) <= 0:
            break
        started = time.monotonic()
        variant = (_failed if is_failure else _reversed)(instance, opened, warehouse)
        run = new_run(variant, min(seconds, left), seed, initial=start, progress=progress)
        result = run.execute(started)
        results.append(_at_real_penalties(instance, variant, result) if is_failure else result)
    return results


def _reversed(instance: Instance, opened: frozenset[int], warehouse: int) -> Instance:
    if warehouse in opened:
        return instance.restrict(closed=[warehouse])
    return instance.restrict(open=[warehouse])


def _failed(instance: Instance, opened: frozenset[int], warehouse: int) -> Instance:
    """Demand that had to be met may now go unmet, but only as a last resort."""
    left = opened - {warehouse}
    dearest = dearest_rate(instance, sorted(left)) + (instance.rules.late_cost or 0)
    last_resort = min(MAX_VALUE, np.ceil(RELUCTANCE * len(opened) * dearest) or 1)
    penalty = np.full(instance.num_stores, np.inf) if instance.penalty is None else instance.penalty
    return unchecked_copy(
        instance,
        must_open=left,
        must_close=frozenset(range(instance.num_warehouses)) - left,
        limits=(),
        rules=replace(instance.rules, min_open=None),
        penalty=np.where(np.isinf(penalty), last_resort, penalty),
    )


def _at_real_penalties(instance: Instance, failed: Instance, result: Result) -> Result:
    if result.solution is None:
        return result
    parts = [result.supply_cost or 0, result.opening_cost or 0]
    parts += [quantity * rate for _, quantity, rate in shortfalls(instance, result.solution)]
    return replace(
        result, cost=total(failed, [*parts, result.service.surcharge if result.service else 0])
    )


def reduced_cost_bounds(
    instance: Instance, plan: Solution, is_open: Array, seconds: float, stop: Callable[[], bool]
) -> tuple[float, Array]:
    """A bound on all plans, and on those that reverse each warehouse; weaker if time is short."""
    relaxed, bounds = folded(surcharged(instance)), np.zeros(instance.num_warehouses)
    best, budget = (
        Incumbent(relaxed),
        Budget(2 * seconds * work.PER_SECOND, time.monotonic() + seconds),
    )
    best.offer(plan)
    with contextlib.suppress(Stop):
        if (problem := Problem(relaxed, budget=budget)).is_empty:
            return 0, bounds
        dual = Dual(problem, best, Meter(budget))

        def ascent() -> Iterator[int | None]:
            for stage in dual.rise, dual.converge, dual.polish:
                yield from stage()
                proof = yield from dual.prove()
                loss = np.where(is_open, -proof.reduced_cost, proof.reduced_cost).clip(0)
                np.maximum(bounds, proof.bound - proof.margin + loss * (1 - ROUNDING), out=bounds)

        for _ in ascent():
            if stop():
                break
    return best.lower_bound, bounds
