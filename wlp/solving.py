"""One run of the solver: checking the arguments, minding the clock, and validating the result."""

import contextlib
import random
import time
from collections.abc import Callable
from dataclasses import dataclass

from wlp.bound.infeasibility import prove_infeasible
from wlp.model.instance import Instance
from wlp.model.result import Progress, Result, Status
from wlp.model.solution import Solution
from wlp.model.validation import Validation, validate
from wlp.problem import work
from wlp.problem.budget import Budget
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem
from wlp.search.driver import Driver, Exchange
from wlp.search.state.context import Context
from wlp.search.state.settings import Settings
from wlp.search.tempering import search_tempered
from wlp.support.arguments import check_function, check_type, real_number, whole_number

MAX_THREADS = 256
Callback = Callable[[Progress], object]


def solve(
    instance: Instance,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
    initial: Solution | None = None,
    threads: int = 1,
    progress: Callback | None = None,
) -> Result:
    """Search for the cheapest solution.

    Ctrl-C raises `KeyboardInterrupt`, whose attribute `result` is the result so far.

    Args:
        instance: The problem, with any locks and rules.
        time_limit: In seconds; by default `instance.competition_time`.
        seed: Any whole number of 0 or more.
        iterations: Ignore the clock, and repeat exactly the run that reported this many iterations
            with the same other arguments.
        initial: A warm start, repaired if need be.
        threads: How many cores to use.
        progress: Called with a `Progress` many times a second, and once at the end. Returning true
            stops the run.
    """
    run = Run(instance, time_limit, seed, iterations, initial, threads, progress)
    return run.execute(time.monotonic())


@dataclass
class Run:
    """The arguments of `solve`, for callers whose clock started earlier or must end sooner."""

    instance: Instance
    time_limit: float | None = None
    seed: int = 0
    iterations: int | None = None
    initial: Solution | None = None
    threads: int = 1
    progress: Callback | None = None

    def __post_init__(self) -> None:
        check_type(self.instance, Instance, "instance")
        limit = self.instance.competition_time if self.time_limit is None else self.time_limit
        self.seconds = real_number(limit, "time_limit")
        self.seed = whole_number(self.seed, "seed")
        self.threads = whole_number(self.threads, "threads", 1, MAX_THREADS)
        if self.iterations is not None:
            self.iterations = whole_number(self.iterations, "iterations")
        check_function(self.progress, "progress")
        self._incumbent = Incumbent(self.instance)
        self._reported: Solution | None = None
        self._seconds_to_best: float | None = None
        self._evaluations = 0

    def execute(self, started: float, reserve: float = 0.0) -> Result:
        """Run as if begun at `started` on the monotonic clock, ending `reserve` seconds early."""
        self._started = started
        reserve += 2 * validation_seconds(self.instance)
        deadline = started + self.seconds - min(reserve, self.seconds / 2)
        self._budget = Budget(self.seconds * work.PER_SECOND, deadline, self.iterations, self._poll)
        try:
            self._solve()
        except KeyboardInterrupt as interrupt:
            interrupt.result = self._outcome()  # type: ignore[attr-defined]
            raise
        return self._outcome()

    def _solve(self) -> None:
        if self.initial is not None and validate(self.instance, self.initial).feasible:
            self._incumbent.offer(self.initial)
        problem = Problem(self.instance)
        if cause := prove_infeasible(problem):
            self._incumbent.impossibility = cause
        elif not problem.stores:
            self._incumbent.offer(Solution([]))
            self._incumbent.lower_bound = self._incumbent.cost
        else:
            self._search(problem)
        if not self._incumbent.impossibility:
            self._poll()

    def _outcome(self) -> Result:
        if cause := self._incumbent.impossibility:
            return self._result("infeasible", f"no solution exists: {cause}")
        if self._incumbent.solution is None:
            return self._result("unknown", "no feasible solution was found in the time")
        verdict = checked(self.instance, self._incumbent.solution)
        if self._incumbent.is_optimal:
            return self._result("optimal", "the bound proves this solution optimal", verdict)
        return self._result("feasible", "the best solution found in the time", verdict)

    def _search(self, problem: Problem) -> None:
        incumbent, budget, initial = self._incumbent, self._budget, self.initial
        if first := search_tempered(
            self.instance, incumbent, budget, self.seed, initial, self.threads
        ):
            self._evaluations, initial = first.evaluations, incumbent.solution or initial
            del first  # and its memory
            if budget.is_over or incumbent.is_optimal:
                return
        with contextlib.ExitStack() as stack:
            exchange: Exchange | None = None
            if self.threads > 1:
                from wlp.search.team import Exchanger, helpers

                team = helpers(
                    self.threads - 1, self.instance, self.seed, budget.planned_work, initial
                )
                exchange = Exchanger(stack.enter_context(team), problem, incumbent, budget)
            context = Context(problem, Settings(), budget, random.Random(self.seed))
            driver = Driver(context, incumbent, exchange)
            try:
                driver.run(initial)
            finally:
                self._evaluations += driver.evaluations

    def _clock(self) -> float:
        """The seconds so far, which are also those to the best solution if that is new."""
        seconds = time.monotonic() - self._started
        if self._incumbent.solution is not self._reported:
            self._reported, self._seconds_to_best = self._incumbent.solution, round(seconds, 3)
        return seconds

    def _poll(self) -> bool:
        incumbent, seconds = self._incumbent, self._clock()
        if self.progress is None:
            return False
        cost = None if incumbent.solution is None else incumbent.cost
        return bool(
            self.progress(
                Progress(
                    seconds,
                    self._budget.iterations,
                    cost,
                    incumbent.reported_bound,
                    incumbent.solution,
                )
            )
        )

    def _result(self, status: Status, message: str, verdict: Validation | None = None) -> Result:
        return Result(
            status=status,
            cost=verdict.cost if verdict else None,
            supply_cost=verdict.supply_cost if verdict else None,
            opening_cost=verdict.opening_cost if verdict else None,
            lower_bound=None if status == "infeasible" else self._incumbent.reported_bound,
            seed=self.seed,
            iterations=self._budget.iterations,
            evaluations=self._evaluations,
            seconds=round(self._clock(), 3),
            seconds_to_best=self._seconds_to_best,
            message=message,
            solution=self._incumbent.solution,
            open_warehouses=verdict.open_warehouses if verdict else (),
            penalty_cost=verdict.penalty_cost if verdict else None,
            unmet_demand=verdict.unmet_demand if verdict else None,
        )


def validation_seconds(instance: Instance) -> float:
    """A generous estimate of one validation."""
    entries = instance.num_stores + len(instance.incompatible_groups)
    return 0.005 + 1e-5 * entries + 3e-8 * len(instance.incompatible_pairs)


def checked(instance: Instance, solution: Solution) -> Validation:
    """The validator's verdict on a solution of ours, which must be clean."""
    verdict = validate(instance, solution)
    if not verdict.feasible:
        raise AssertionError(f"a bug in wlp gave an invalid solution. {verdict.violations[0]}")
    return verdict
