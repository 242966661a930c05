"""What each mechanism is worth: the suite without it, beside the suite with it.

Runs are cut by work, so they do not depend on the machine's load, and are kept in scratch/ablation
until the solver's source changes. A figure in brackets is within two standard errors of 0.
"""

import argparse
import hashlib
import json
import math
import os
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean, variance

from harness import ROOT, row
from mechanisms import MECHANISMS, Edit, On
from suite import FAMILIES, SUITE, Case

SCRATCH = Path(os.environ.get("WLP_ABLATION") or ROOT / "scratch" / "ablation")
SOLVER = ("wlpcore", "wlp/solver")
SOURCES = (".py", ".pyx", ".pxd", ".h")
NO_PLAN = 1.0  # counts as this much above the other's cost

Runs = dict[Case, list[dict]]


def edited(checkout: Path, edits: Sequence[Edit], copy: Path) -> Path:
    """A built copy of the checkout, with these edits."""
    shutil.rmtree(copy, ignore_errors=True)
    for name in ("wlp", "wlpcore", "build/fast"):
        shutil.copytree(checkout / name, copy / name)
    for name in ("setup.py", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy2(checkout / name, copy)
    for name, old, new in edits:
        text = (copy / name).read_text()
        if text.count(old) != 1:
            sys.exit(f"{name} has {old!r} {text.count(old)} times, expected once")
        (copy / name).write_text(text.replace(old, new))
    if any(name.startswith("wlpcore") for name, _, _ in edits):
        build = [sys.executable, "setup.py", "-q", "build_ext", "--inplace"]
        subprocess.run(build, cwd=copy, check=True, stdout=subprocess.DEVNULL)
    return copy


def measure(checkout: Path, cases: list[Case], seeds: range, factor: float, jobs: int) -> Runs:
    files = sorted(f for part in SOLVER for f in (checkout / part, *(checkout / part).rglob("*")))
    sources = b"".join(f.read_bytes() for f in files if f.suffix in SOURCES and f.is_file())
    log = SCRATCH / f"{hashlib.sha256(sources).hexdigest()[:16]}.jsonl"
    log.touch()

    def key(case: Case, seed: int) -> str:
        return f"{case.family}/{case.name}/{case.seconds * factor:g}/{seed}"

    def known() -> dict[str, dict]:
        return {run["key"]: run for run in map(json.loads, log.read_text().splitlines())}

    def run_batch(batch: list[tuple]) -> None:
        command = [sys.executable, str(ROOT / "benchmarks" / "cut_by_work.py")]
        environment = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
        with log.open("a") as lines:
            tasks = json.dumps(batch).encode()
            subprocess.run(command, input=tasks, stdout=lines, env=environment, check=True)

    done = known()
    tasks = [
        (str(_pickled(case)), case.seconds * factor, seed, case.threads, key(case, seed))
        for case in cases
        for seed in seeds
        if key(case, seed) not in done
    ]
    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(run_batch, filter(None, (tasks[first::jobs] for first in range(jobs)))))
    done = known()
    return {case: [done[key(case, seed)] for seed in seeds] for case in cases}


def _pickled(case: Case) -> Path:
    path = SCRATCH / "instances" / f"{case.family} {re.sub('[/:]', ' ', case.name)}.pickle"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            path.write_bytes(pickle.dumps(case.load()))
    return path


def difference(pairs: list[list[list[float]]]) -> tuple[float, float]:
    """The mean over instances of the first's mean less the second's; and its standard error."""
    spread = sum(variance(side) / len(side) for pair in pairs for side in pair if len(side) > 1)
    return fmean(fmean(a) - fmean(b) for a, b in pairs), math.sqrt(spread) / len(pairs)


def compare(changed: Runs, usual: Runs, cases: list[Case]) -> list[str]:
    """The change of the cost, of the gap in points, and of the share of the work that is used."""
    costs, gaps, spent = [], [], []
    for case in cases:
        sides = changed[case], usual[case]
        best = min((run["cost"] for side in sides for run in side if run["cost"]), default=1)
        costs.append([[_excess(run, best) for run in side] for side in sides])
        gaps.append([[_gap(run) for run in side] for side in sides])
        spent.append([[run["spent"] for run in side] for side in sides])
    return [
        _shown(*difference(pairs), digits) for pairs, digits in ((costs, 3), (gaps, 3), (spent, 0))
    ]


def _excess(run: dict, best: float) -> float:
    return NO_PLAN * (run["status"] == "unknown") if not run["cost"] else run["cost"] / best - 1


def _gap(run: dict) -> float:
    return float(run["status"] == "unknown") if run["gap"] is None else run["gap"]


def _shown(mean: float, error: float, digits: int) -> str:
    text = f"{mean:+.{digits}%}" if round(100 * mean, digits) else "0"
    return text if abs(mean) > 2 * error or text == "0" else f"({text})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("mechanisms", nargs="*", metavar="MECHANISM", help="words of their names; by default all")
    add("--checkout", type=Path, help="instead, set this checkout beside another built one")
    add("--families", nargs="+", choices=FAMILIES, help="by default those that a mechanism is for")
    add("--instances", nargs="+", default=[], metavar="WORD", help="of their names")
    add("--seeds", type=int, help="how many; mostly 3")
    add("--factor", type=float, help="on the suite's seconds")
    add("--jobs", type=int, default=os.cpu_count())
    add("--by-instance", action="store_true")
    arguments = parser.parse_args()
    SCRATCH.mkdir(parents=True, exist_ok=True)
    given = {"words": " ".join(arguments.instances), "seeds": arguments.seeds}
    given = {name: each for name, each in (given | {"factor": arguments.factor}).items() if each}

    def report(name: str, changed: Path, usual: Path, places: Sequence[On]) -> None:
        for on in map(On, arguments.families) if arguments.families else places:
            family, words, seeds, factor = on._replace(**given)
            cases = [case for case in SUITE if case.family == family]
            cases = [c for c in cases if any(word in c.name for word in words.split() or [""])]
            sides = [
                measure(checkout, cases, range(1, seeds + 1), factor, arguments.jobs)
                for checkout in (changed, usual)
            ]
            for group in [[case] for case in cases] if arguments.by_instance else [cases]:
                if group:
                    label = f"{family}: {group[0].name}" if len(group) == 1 else family
                    cpu = [sum(run["cpu"] for c in group for run in side[c]) for side in sides]
                    figures = *compare(*sides, group), f"{cpu[0] / cpu[1]:.2f}"
                    row(name, label, f"{len(group)} x {seeds}", *figures)

    row("without", "family", "instances x seeds", "cost", "gap", "work used", "ratio of CPU time")
    with tempfile.TemporaryDirectory() as folder:
        usual = edited(ROOT, [], Path(folder, "usual"))  # so that work on the source can go on
        if arguments.checkout:
            report("nothing", usual, arguments.checkout.resolve(), list(map(On, FAMILIES)))
            return
        for name, (places, *edits) in MECHANISMS.items():
            if any(word in name for word in arguments.mechanisms or [""]):
                report(name, edited(usual, edits, Path(folder, "changed")), usual, places)


if __name__ == "__main__":
    main()
