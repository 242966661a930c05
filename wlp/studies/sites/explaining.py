"""Sharing the time of `explain` among its questions."""

import time
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from wlp.errors import InputError, note
from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.formats.plans.records import refuse_other_data
from wlp.model.instance import Instance
from wlp.model.validation import validate
from wlp.solver.compile import compile_problem
from wlp.solver.run import Run, validation_seconds
from wlp.studies.sites.explanation import Explanation
from wlp.studies.sites.findings import Findings
from wlp.studies.sites.proofs import Warm, root_of
from wlp.studies.sites.questions import Answer, Question, Task, answers, last_resort_of
from wlp.support.arguments import one_callback, real_number, whole_number
from wlp.support.pool import POLL_SECONDS, Failure, LocalPool
from wlp.support.wording import option

BOUND_SHARE, RECHECK_SHARE = 0.25, 0.1  # of the time, at most: reduced costs; the plan itself
LEAST_SECONDS, SECONDS_PER_LANE = 1.0, 1e-7  # that a run needs to be of use
TRIALS = 3  # more questions than it has settled may branching alone fail on
LONGER = 2  # times its last, at least, is a further run on a question
BATCH_SECONDS = 6  # of runs, to repay the start of a process
SECONDS_PER_ROW = 3e-5  # of the result
HANDING_OVER = 0.3  # seconds, for a process to end and hand its results over
FIRST_FAILURE = 0.25  # of what a run needs: for a first answer, where no site is left to choose
SHORTEST = 0.1  # of what a run needs: the time that must be left for one to begin

ExplainProgress = Callable[[float, int], object]


def explain(
    instance: Instance,
    solution: PlanLike,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    jobs: int = 1,
    progress: ExplainProgress | Sequence[ExplainProgress] | None = None,
    accept: str | Sequence[str] | None = None,
) -> Explanation:
    """Find what it costs to reverse each site's decision, and to lose each open one.

    It ends early once all is proven. Ctrl-C raises `KeyboardInterrupt`, whose attribute
    `explanation` has what was found so far.

    Args:
        instance: The problem, with any locks and rules.
        solution: A feasible plan for it.
        time_limit: In seconds, for the whole job; by default `instance.competition_time`.
        seed: Of every run.
        jobs: How many runs are made at once, in processes of their own.
        progress: Called many times a second with the seconds so far and the number of runs that
            have ended. Returning true ends the job.
        accept: The keys of doubts to take as written, where the plan's file disagrees with the
            instance.
    """
    started, plan = time.monotonic(), as_solution(instance, solution)
    seconds = real_number(
        instance.competition_time if time_limit is None else time_limit, "time_limit"
    )
    progress = one_callback(progress, "progress")
    refuse_other_data(instance, plan, accept)
    if (verdict := validate(instance, plan)).violations:
        raise InputError(f"the solution is not feasible. {verdict.violations[0]}")
    findings = Findings(instance, plan, verdict)
    job = _Job(findings, started, seconds, whole_number(seed, "seed"), progress)
    try:
        job.run(whole_number(jobs, option("jobs"), 1))
    except KeyboardInterrupt as interrupt:
        interrupt.explanation = findings.explanation()  # type: ignore[attr-defined]
        raise
    return findings.explanation()


class _Job:
    def __init__(
        self,
        findings: Findings,
        started: float,
        seconds: float,
        seed: int,
        progress: ExplainProgress | None,
    ) -> None:
        self._findings, self._started, self._seed = findings, started, seed
        self._progress, instance = progress, findings.instance
        reserve = 2 * validation_seconds(instance) + SECONDS_PER_ROW * instance.num_warehouses
        self._deadline = started + seconds - min(reserve + POLL_SECONDS, seconds / 2)
        self._least = (
            LEAST_SECONDS + SECONDS_PER_LANE * instance.num_stores * instance.num_warehouses
        )
        self._runs, self._is_ended, self._next_poll = 0, False, 0.0
        self._warm: Warm | None = None
        self._credit, self._last_resort = TRIALS, 0.0

    def run(self, jobs: int) -> None:
        findings, seconds = self._findings, self._left
        instance, plan = findings.instance, findings.given.solution
        problem = compile_problem(instance)
        self._last_resort = last_resort_of(problem, np.array(sorted(findings.given.opened), int))
        root = root_of(problem, plan, findings.is_at_open_site, BOUND_SHARE * seconds, self._stop)
        findings.raise_bounds(root.bound, root.reversed_bounds)
        self._warm = root.warm
        del problem  # each run compiles its own
        if self._has_time:
            run = Run(
                instance,
                RECHECK_SHARE * seconds,
                self._seed,
                initial=plan,
                progress=self._stop,
                prices_promise=False,
            )
            result = run.execute(time.monotonic())
            findings.raise_bounds(result.lower_bound or 0)
            findings.offer(plan if result.solution is None else result.solution)
        while self._has_time and (questions := findings.open_questions()):
            tasks = self._tasks(questions, jobs)
            if jobs > 1:
                self._at_once(tasks, len(questions), jobs)
            for task in tasks:
                self._take([task], answers(*self._call([task]), self._stop))

    def _tasks(self, questions: list[Question], jobs: int) -> Iterator[Task]:
        """Each gets an equal share of the time that is left when its turn comes."""
        findings = self._findings
        for number, question in enumerate(questions):
            if self._has_time and not findings.is_settled(question):
                share = self._left * min(1, jobs / (len(questions) - number))
                is_new = question not in findings.seconds
                least = self._least * (FIRST_FAILURE if is_new and question.is_failure else 1)
                seconds = max(share, least, LONGER * findings.seconds.get(question, 0))
                warm = self._warm if is_new and (self._credit > 0 or question.is_failure) else None
                yield Task(question, findings.start_for(question), seconds, warm, self._last_resort)

    def _at_once(self, tasks: Iterator[Task], questions: int, jobs: int) -> None:
        size = max(1, min(int(BATCH_SECONDS / self._least), questions // (2 * jobs)))
        batches: list[list[Task]] = []
        with LocalPool[int](jobs) as pool:
            while not self._stop() and self._left > 0:
                while len(pool) < jobs and (batch := list(islice(tasks, size))):
                    pool.submit(len(batches), answers, *self._call(batch, early=HANDING_OVER))
                    batches.append(batch)
                if not pool:
                    break
                for number, found in pool.finished():
                    if isinstance(found, Failure):
                        note(f"a run was lost, and the others go on: {found.cause}")
                    else:
                        self._take(batches[number], found)

    def _call(
        self, tasks: list[Task], early: float = 0
    ) -> tuple[Instance, frozenset[int], list[Task], int, float]:
        findings, deadline = self._findings, time.time() + self._left - early
        return findings.instance, findings.given.opened, tasks, self._seed, deadline

    def _take(self, tasks: list[Task], found: list[Answer]) -> None:
        for task, answer in zip(tasks, found, strict=False):
            self._findings.take(task.question, task.seconds, answer)
            is_trial = task.warm is not None and not task.question.is_failure
            if is_trial and answer.lower_bound is not None:
                self._credit += 1 if answer.by_branching else -1
            self._runs += 1

    def _stop(self, *_: object) -> bool:
        if self._progress and (seconds := time.monotonic() - self._started) >= self._next_poll:
            self._next_poll = seconds + POLL_SECONDS / 2
            self._is_ended |= bool(self._progress(seconds, self._runs))
        return self._is_ended

    @property
    def _left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def _has_time(self) -> bool:
        return not self._stop() and self._left > SHORTEST * self._least
