"""One run of the solver: checking the arguments, minding the clock, and validating the result."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from wlp.errors import collected_notes
from wlp.model.instance import Instance
from wlp.model.result import Progress, Result, Status, StopCause
from wlp.model.solution import Solution
from wlp.model.stops import Stops
from wlp.model.validation import Validation, validate
from wlp.solver.causes import worded
from wlp.solver.compile import compile_problem, validated_incumbent
from wlp.solver.pricing.branch_and_price import priced_solver
from wlp.solver.pricing.effort import Effort, SearchBudget
from wlp.solver.problem import work
from wlp.solver.problem.budget import Budget, Stop
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import Problem
from wlp.solver.search.params import Params
from wlp.solver.search.searcher import Searcher
from wlp.support.arguments import check_type, real_number, whole_number
from wlp.support.numerals import tidy

MAX_THREADS = 256
POLL_SECONDS = 0.05
# Of the planned work: after which a run pauses to solve without its promise, and what that gets.
PAUSE_SHARE, PLAIN_SHARE = 0.1, 0.15
Callback = Callable[[Progress], object]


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
    params: Params | None = None
    stops: Stops = Stops()  # noqa: RUF009
    prices_promise: bool = True  # whether to find what a share of service costs

    def __post_init__(self) -> None:
        check_type(self.instance, Instance, "instance")
        if self.time_limit is not None:
            self.seconds = real_number(self.time_limit, "time_limit")
        else:
            self.seconds = math.inf if self.stops.work_limit else self.instance.competition_time
        self.seed = whole_number(self.seed, "seed")
        self.threads = whole_number(self.threads, "threads", 1, MAX_THREADS)
        if self.iterations is not None:
            self.iterations = whole_number(self.iterations, "iterations")
        if self.params is not None:
            check_type(self.params, Params, "params")
        self._incumbent = validated_incumbent(self.instance)
        self._searcher = Searcher(self.params or Params(), self.seed, self.threads)
        self._reported: Solution | None = None
        self._seconds_to_best: float | None = None
        self._next_poll = 0.0
        self._stopped_by: StopCause = "time_limit" if self.iterations is None else "iterations"
        self._started, self._budget = 0.0, Budget(0)
        self._notes: list[str] = []
        self._plain: tuple[Incumbent, Budget] | None = None  # of the run without the promise

    def execute(self, started: float, reserve: float = 0.0) -> Result:
        """Run as if begun at `started` on the monotonic clock, ending `reserve` seconds early."""
        self._started = started
        reserve += 2 * validation_seconds(self.instance)
        deadline = started + self.seconds - min(reserve, self.seconds / 2)
        planned = (self.stops.work_limit or self.seconds) * work.PER_SECOND
        last_work = planned if self.stops.work_limit else math.inf
        self._budget = Budget(planned, deadline, self.iterations, last_work)
        try:
            with collected_notes() as self._notes:
                self._solve()
        except KeyboardInterrupt as interrupt:
            self._stopped_by = "interrupt"
            interrupt.result = self._outcome()  # type: ignore[attr-defined]
            raise
        return self._outcome()

    def _solve(self) -> None:
        incumbent = self._incumbent
        if self.initial is not None and validate(self.instance, self.initial).feasible:
            incumbent.offer(self.initial)
        with contextlib.suppress(Stop):
            self._work()
        if incumbent.is_optimal or incumbent.impossibility:
            self._stopped_by = "proof"
        elif self._budget.is_worked_off:
            self._stopped_by = "work_limit"
        if not incumbent.impossibility:
            self._poll(self._clock())

    def _outcome(self) -> Result:
        if cause := self._incumbent.impossibility:
            return self._result("infeasible", f"no solution exists: {worded(self.instance, cause)}")
        if self._incumbent.solution is None:
            return self._result("unknown", "no feasible solution was found in the time")
        verdict = checked(self.instance, self._incumbent.solution)
        if self._incumbent.is_optimal:
            return self._result("optimal", "the bound proves this solution optimal", verdict)
        return self._result("feasible", "the best solution found in the time", verdict)

    def _work(self) -> None:
        problem = compile_problem(self.instance, self._budget)
        incumbent, budget = self._incumbent, self._budget
        if not problem.has_priced_rows:
            self._searcher.search(problem, budget, incumbent, self.initial, self._should_stop)
            return
        effort = Effort(self._searcher, budget, self._is_stopped)
        solver = priced_solver(problem, effort, incumbent, self.initial)
        if problem.service is not None and self.prices_promise:
            solver.run(until=lambda: budget.work > PAUSE_SHARE * budget.planned_work)
            if not incumbent.impossibility:
                self._solve_without_service(replace(problem, service=None))
        solver.run()

    def _solve_without_service(self, problem: Problem) -> None:
        plain = validated_incumbent(self.instance._loosened("min_service"))
        if (start := self._incumbent.solution) is not None:
            plain.offer(start)
        budget = SearchBudget(self._budget, PLAIN_SHARE * self._budget.planned_work)
        self._plain = plain, budget
        solver = priced_solver(
            problem, Effort(self._searcher, budget, self._is_stopped), plain, start
        )
        solver.run(until=lambda: budget.work > budget.planned_work)

    def _promise_cost(self, verdict: Validation | None) -> float | None:
        """None unless the run without the promise has had its work."""
        if verdict is None or self._plain is None:
            return None
        plain, budget = self._plain
        if plain.solution is None or not (plain.is_optimal or budget.work > budget.planned_work):
            return None
        return max(0, tidy(round(verdict.cost - plain.cost, 6)))

    def _should_stop(self) -> bool:
        return (
            self._incumbent.is_optimal or bool(self._incumbent.impossibility) or self._is_stopped()
        )

    def _is_stopped(self) -> bool:
        """By the user's stops, or the callback."""
        incumbent, seconds, cause = self._incumbent, self._clock(), None
        if self._seconds_to_best is not None and not incumbent.is_optimal:
            age = seconds - self._seconds_to_best if self.iterations is None else -1
            cause = self.stops.reached(incumbent.cost, incumbent.lower_bound, age)
        if cause is None and seconds >= self._next_poll and self._poll(seconds):
            cause = "callback"
        self._stopped_by = cause or self._stopped_by
        return cause is not None

    def _clock(self) -> float:
        """The seconds so far, which are also those to the best solution if that is new."""
        seconds = time.monotonic() - self._started
        if self._incumbent.solution is not self._reported:
            self._reported, self._seconds_to_best = self._incumbent.solution, round(seconds, 3)
        return seconds

    def _poll(self, seconds: float) -> bool:
        incumbent, self._next_poll = self._incumbent, seconds + POLL_SECONDS
        if self.progress is None:
            return False
        cost = None if incumbent.solution is None else incumbent.cost
        iterations, bound = self._budget.iterations, incumbent.reported_bound
        return bool(self.progress(Progress(seconds, iterations, cost, bound, incumbent.solution)))

    def _result(self, status: Status, message: str, verdict: Validation | None = None) -> Result:
        return Result(
            status=status,
            cost=verdict.cost if verdict else None,
            supply_cost=verdict.supply_cost if verdict else None,
            opening_cost=verdict.opening_cost if verdict else None,
            lower_bound=None if status == "infeasible" else self._incumbent.reported_bound,
            seed=self.seed,
            iterations=self._budget.iterations,
            evaluations=self._searcher.evaluations,
            seconds=round(self._clock(), 3),
            seconds_to_best=self._seconds_to_best,
            message=message,
            solution=self._incumbent.solution,
            open_warehouses=verdict.open_warehouses if verdict else (),
            penalty_cost=verdict.penalty_cost if verdict else None,
            unmet_demand=verdict.unmet_demand if verdict else None,
            stopped_by=self._stopped_by,
            work=self._budget.work / work.PER_SECOND,
            inbound=verdict.inbound if verdict else None,
            service=verdict.service if verdict else None,
            promise_cost=self._promise_cost(verdict),
            costs=verdict.costs if verdict else None,
            notes=(*self.instance._origin.notes, *self._notes),
            store_names=self.instance.store_names,
            warehouse_names=self.instance.warehouse_names,
        )


def validation_seconds(instance: Instance) -> float:
    """A generous estimate of one validation."""
    entries = instance.num_stores + 10 * len(instance.incompatible_groups)
    return 0.005 + 1e-6 * entries + 3e-8 * len(instance.incompatible_pairs)


def checked(instance: Instance, solution: Solution) -> Validation:
    """The validator's verdict on a solution of ours, which must be clean."""
    verdict = validate(instance, solution)
    if not verdict.feasible:
        raise AssertionError(f"a bug in wlp gave an invalid solution. {verdict.violations[0]}")
    return verdict
