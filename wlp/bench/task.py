"""One run of a campaign. As in the competition, its time counts from the start of its process."""

import warnings
from dataclasses import dataclass, field
from typing import Any

from wlp.errors import located
from wlp.formats.plans.files import solution_text
from wlp.formats.reading import survey
from wlp.formats.review.doubts import doubts_of_a_run
from wlp.formats.trace import Trace, trace_text
from wlp.model.instance import Instance
from wlp.model.stops import Stops
from wlp.solver.run import Run
from wlp.solver.search.params import Params
from wlp.support.doubts import refuse
from wlp.support.this_process import cpu_seconds, machine, peak_memory_mb, start_time
from wlp.support.wording import flag_of, on_command_line
from wlp.version import __version__


@dataclass(frozen=True)
class Conditions:
    """What all runs of a campaign share."""

    time_factor: float
    min_seconds: float
    threads: int
    reading: dict[str, Any]
    rules: dict[str, Any] = field(default_factory=dict)
    params: dict[str, Any] = field(default_factory=dict)
    stops: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    name: str
    path: str
    fingerprint: str
    seed: int
    conditions: Conditions

    def failure(self, error: object) -> "Outcome":
        return Outcome(self.row(status="failed", error=" ".join(str(error).split())), None)

    def row(self, **values: Any) -> dict[str, Any]:
        identity = {"instance": self.name, "seed": self.seed, "fingerprint": self.fingerprint}
        return {**values, **identity, "version": __version__}


@dataclass(frozen=True)
class Outcome:
    row: dict[str, Any]
    solution: bytes | None
    trace: bytes | None = None


def as_flags(options: dict[str, Any]) -> list[str]:
    """The library's options, as the command line takes them."""
    flags = []
    for name, value in options.items():
        flag = flag_of(name)
        if isinstance(value, dict):
            listed = {role: v if isinstance(v, list) else [v] for role, v in value.items()}
            flags += [f"{flag}={role}={each}" for role in listed for each in listed[role]]
        elif isinstance(value, list):
            flags += [f"{flag}={each}" for each in value]
        elif value is not None:
            flags.append(flag if value is True else f"{flag}={value}")
    return flags


def read_task(task: Task) -> Instance:
    conditions = task.conditions
    with warnings.catch_warnings(), on_command_line(), located(task.path):
        warnings.simplefilter("ignore")  # the result has the notes
        options = conditions.reading | {"max_open": conditions.rules.get("max_open")}
        instance = (
            survey(task.path, options, conditions.rules).settled().restrict(**conditions.rules)
        )
        refuse(instance._origin.accepted.unsettled(doubts_of_a_run(instance)))
        return instance


def run_task(task: Task, instance: Instance) -> Outcome:
    conditions, trace = task.conditions, Trace()
    stops, seconds = Stops(**conditions.stops), None
    if stops.work_limit is None:
        seconds = round(
            max(conditions.min_seconds, conditions.time_factor * instance.competition_time), 6
        )
    run = Run(
        instance,
        seconds,
        task.seed,
        threads=conditions.threads,
        progress=trace,
        params=Params(**conditions.params),
        stops=stops,
    )
    result = run.execute(start_time())
    used = {"peak_memory_mb": peak_memory_mb(), "cpu_seconds": cpu_seconds(), "machine": machine()}
    row = task.row(**result.summary(), time_limit=seconds, **used)
    traced = b"".join(trace_text(trace))
    if result.solution is None:
        return Outcome(row | {"error": result.message}, None, traced)
    return Outcome(row, b"".join(solution_text(instance, result.solution, "list")), traced)
