"""One run of a campaign, made as the competition would: a process of its own, then validation."""

import json
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wlp.errors import InputError
from wlp.formats.instances import read_instance
from wlp.formats.solutions import read_solution
from wlp.model.validation import validate
from wlp.support.processes import deaf_to_ctrl_c
from wlp.support.wording import flag_of, on_command_line
from wlp.version import __version__

GRACE_SECONDS = 120  # beyond twice its time limit, a run counts as hung
# Warning filters are process-wide, and one instance at a time is enough to hold in memory.
_READING = threading.Lock()


@dataclass(frozen=True)
class Plan:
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
    plan: Plan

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


def run_task(task: Task, cancelled: threading.Event | None = None) -> Outcome:
    """Make the run. Whatever goes wrong becomes its outcome."""
    try:
        with tempfile.TemporaryDirectory(prefix="wlp-") as folder:
            return _run(task, Path(folder, "solution.txt"), cancelled or threading.Event())
    except (InputError, ImportError, OSError, MemoryError) as error:
        return task.failure(str(error) or "out of memory")


def _run(task: Task, output: Path, cancelled: threading.Event) -> Outcome:
    plan = task.plan
    with _READING, warnings.catch_warnings(), on_command_line():
        warnings.simplefilter("ignore")
        instance = read_instance(task.path, max_open=plan.rules.get("max_open"), **plan.reading)
        instance = instance.restrict(**plan.rules)
    seconds = round(max(plan.min_seconds, plan.time_factor * instance.competition_time), 6)
    trace, params = output.with_name("trace.csv"), output.with_name("params.toml")
    params.write_text("".join(f"{name} = {json.dumps(v)}\n" for name, v in plan.params.items()))
    search = {**plan.stops, "threads": plan.threads, "params": params, "trace": trace}
    options = as_flags({**plan.reading, **plan.rules, **search})
    call = [str(Path(task.path).absolute()), str(output), repr(seconds), str(task.seed)]
    printed, complaint = _call([*call, "--json", *options], 2 * seconds + GRACE_SECONDS, cancelled)
    if not printed.startswith("{") or complaint.startswith("wlp: error"):
        return task.failure(complaint)
    summary = json.loads(printed)
    if summary["interrupted"]:
        return task.failure("the run was interrupted")
    row = task.row(**summary, time_limit=seconds)
    traced = trace.read_bytes() if trace.exists() else None
    if summary["cost"] is None:
        return Outcome(row | {"error": summary["message"]}, None, traced)
    verdict = validate(instance, read_solution(instance, output))
    if not verdict.feasible or verdict.cost != summary["cost"]:
        return task.failure(" ".join(["the solution did not validate.", *verdict.violations[:1]]))
    return Outcome(row, output.read_bytes(), traced)


def _call(arguments: list[str], seconds: float, cancelled: threading.Event) -> tuple[str, str]:
    """The solver's standard output, and its last words on standard error."""
    deadline = time.monotonic() + seconds
    with subprocess.Popen(
        [sys.executable, "-m", "wlp", "solve", *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
        cwd=Path(__file__).parents[2],  # so that it is this very copy of wlp that runs
        **deaf_to_ctrl_c(),  # Ctrl-C would end it early with a worse, yet valid, result
    ) as process:
        while not cancelled.is_set() and time.monotonic() < deadline:
            try:
                printed, errors = process.communicate(timeout=0.2)
            except subprocess.TimeoutExpired:
                continue
            last_words = errors.strip().rpartition("\n")[2]
            return printed, last_words or f"the solver ended with status {process.returncode}"
        process.kill()
    return "", "the run did not end in time"
