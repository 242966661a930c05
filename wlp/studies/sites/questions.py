"""The questions about one site, each as an instance to solve from a warm start."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wlp.model.instance import Instance
from wlp.model.limits import MAX_VALUE
from wlp.model.solution import Solution
from wlp.model.validation import Validation, validate
from wlp.solver.compile import validated_incumbent
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.pricing.rows import dearest_rate
from wlp.solver.problem.problem import Problem
from wlp.solver.run import Run, checked
from wlp.studies.sites.proofs import Warm, branch
from wlp.support.arrays import Array

BRANCHING_SHARE = 0.7  # of a question's time, at most, before a search takes over
RELUCTANCE = 10  # times the cost of a unit's longest detour is the penalty that stands for "must"


class Question(NamedTuple):
    site: int  # its position among the instance's sites
    is_failure: bool  # or else its decision is reversed


class Task(NamedTuple):
    question: Question
    start: Solution
    seconds: float
    warm: Warm | None  # with which to try branching first
    last_resort: float  # the penalty, in a failure, on demand that has none


class Answer(NamedTuple):
    solution: Solution | None
    verdict: Validation | None
    lower_bound: float | None  # None if there is no plan
    message: str = ""
    by_branching: bool = False  # alone

    @property
    def is_proven(self) -> bool:
        return self.verdict is not None and self.lower_bound == self.verdict.cost


def answers(
    instance: Instance,
    opened: frozenset[int],
    tasks: Sequence[Task],
    seed: int,
    deadline: float,
    stop: Callable[..., bool] = lambda *_: False,
) -> list[Answer]:
    """Those that there is time for. `deadline` is on the system's clock, which processes share."""
    found = []
    for task in tasks:
        if (left := deadline - time.time()) <= 0:
            break
        sizes = instance._catalogue.sites[task.question.site].sizes
        if task.question.is_failure:
            variant = _failed(instance, opened.difference(sizes), task.last_resort)
        else:
            variant = _reversed(instance, opened, sizes)
        found.append(_answer(variant, task._replace(seconds=min(task.seconds, left)), seed, stop))
    return found


def _answer(variant: Instance, task: Task, seed: int, stop: Callable[..., bool]) -> Answer:
    started, best = time.monotonic(), validated_incumbent(variant)
    if task.warm is not None and uses(Mechanism.BRANCHING_ON_REVERSALS):
        if validate(variant, task.start).feasible:
            best.offer(task.start)
        branch(variant, task.warm, best, BRANCHING_SHARE * task.seconds, stop)
        if best.solution is not None and best.is_optimal:
            verdict = checked(variant, best.solution)
            return Answer(best.solution, verdict, verdict.cost, by_branching=True)
    start = task.start if best.solution is None else best.solution
    result = Run(
        variant, task.seconds, seed, initial=start, progress=stop, prices_promise=False
    ).execute(started)
    bound = None if result.lower_bound is None else max(result.lower_bound, best.lower_bound)
    if result.solution is None:
        return Answer(None, None, bound, result.message)
    verdict = validate(variant, result.solution)
    return Answer(result.solution, verdict, min(bound or 0, verdict.cost))


def _reversed(instance: Instance, opened: frozenset[int], sizes: list[int]) -> Instance:
    if not opened.isdisjoint(sizes):
        return instance.restrict(closed=sizes)
    if len(sizes) == 1:
        return instance.restrict(open=sizes)
    return instance.restrict(limits=[(sizes, 1, 1)])


def last_resort_of(problem: Problem, opened: Array) -> float:
    """A penalty so high that demand goes unmet only if it must."""
    dearest = dearest_rate(problem, opened) * 10**problem.decimals
    return float(min(MAX_VALUE, np.ceil(RELUCTANCE * len(opened) * dearest) or 1))


def _failed(instance: Instance, left: frozenset[int], last_resort: float) -> Instance:
    penalty = np.full(instance.num_stores, np.inf) if instance.penalty is None else instance.penalty
    loose = instance._loosened("min_open", "min_service", limits=(), unlocked=True)
    penalty = np.where(np.isinf(penalty), last_resort, penalty)
    loose = loose.replace(penalty=penalty, min_throughput=None)
    return loose.restrict(open=left, closed=set(range(instance.num_warehouses)) - left)
