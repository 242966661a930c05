"""The searches and the other jobs of one run, which share its iterations and its clock."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeVar

from wlp.model.solution import Solution
from wlp.solver.problem.budget import Budget, Meter, Steps, Stop, finish
from wlp.solver.problem.incumbent import OPTIMALITY_TOLERANCE, Incumbent
from wlp.solver.problem.problem import Problem
from wlp.solver.problem.solutions import exact_cost, keeps_rules
from wlp.solver.search.searcher import Searcher

T = TypeVar("T")


class TooDear(Exception):
    """A job has passed the work that it was allowed."""


class SearchBudget(Budget):
    """The work of one search, whose iterations and clock are the run's."""

    def __init__(self, whole: Budget, planned_work: float) -> None:
        super().__init__(planned_work)
        self._whole, self._work_before = whole, whole.work

    def tick(self) -> None:
        self._whole.work = self._work_before + self.work
        self._whole.tick()

    def check(self) -> None:
        self._whole.check()

    def in_time(self, pieces: Iterable[T]) -> Iterator[T]:
        return self._whole.in_time(pieces)


class Relay(Incumbent):
    """The best of one search. It passes on what it gets at once, so that any cut of it replays."""

    def __init__(
        self,
        problem: Problem,
        on_plan: Callable[[Solution], object] = lambda _: None,
        on_bound: Callable[[float], object] = lambda _: None,
    ) -> None:
        cost_of = partial(exact_cost, problem)
        super().__init__(cost_of, problem.has_whole_costs, OPTIMALITY_TOLERANCE / 10)
        self.problem, self._on_plan, self._on_bound = problem, on_plan, on_bound

    def offer(self, solution: Solution) -> None:
        super().offer(solution)
        self._on_plan(solution)

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        self._on_bound(self.lower_bound)


class Effort:
    """`Stop` is raised when `stop` says so, or the budget is spent."""

    def __init__(self, searcher: Searcher, budget: Budget, stop: Callable[[], bool]) -> None:
        self.searcher, self.budget, self.meter, self._stop = searcher, budget, Meter(budget), stop
        self._last_work = math.inf

    @property
    def work(self) -> int:
        return self.budget.work

    def finish(self, steps: Steps[T]) -> T:
        def pause() -> None:
            self._heed_stops()
            if self.work > self._last_work:
                raise TooDear

        return finish(steps, pause)

    @contextlib.contextmanager
    def allowing(self, work: float) -> Iterator[None]:
        """Beyond this much, the jobs that are finished inside raise `TooDear`."""
        self._last_work = self.work + work
        try:
            yield
        finally:
            self._last_work = math.inf

    def end_iteration(self, work: int = 0) -> None:
        self.meter.tick(work)
        self._heed_stops()

    def search(
        self,
        found: Relay,
        start: Solution | None,
        is_done: Callable[[int], bool],
        planned_work: float,
        is_threaded: bool = False,
    ) -> None:
        """It ends with a proof, or when `is_done` says so of the work that it has done."""

        def stop() -> bool:
            self._heed_stops()
            return found.is_optimal or bool(found.impossibility) or is_done(budget.work)

        if start is not None and keeps_rules(found.problem, start):
            found.offer(start)
        self.end_iteration()
        budget, salt = SearchBudget(self.budget, planned_work), f"+{self.budget.iterations}"
        self.searcher.search(
            found.problem, budget, found, start, stop, salt=salt, is_threaded=is_threaded
        )
        self.end_iteration()

    def _heed_stops(self) -> None:
        if self._stop():
            raise Stop
