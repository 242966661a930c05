"""What each mechanism is worth: the suite without it, beside the suite with it.

Runs have a work limit, so they do not depend on the machine's load, and are kept in
scratch/ablation until the solver's source changes. A run of all rows rewrites the tables of
docs/ablation.md. A figure in brackets is within two standard errors of 0.
"""

import argparse
import functools
import hashlib
import json
import math
import os
import warnings
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path
from statistics import fmean, variance

import wlp
from harness import ROOT, row
from mechanisms import SECTIONS, On, Row, whole
from suite import FAMILIES, SUITE, Case
from wlp.solver.mechanisms import without

SCRATCH = Path(os.environ.get("WLP_ABLATION") or ROOT / "scratch" / "ablation")
PAGE, FIRST_TABLE = ROOT / "docs" / "ablation.md", "## Both searches"
SOLVER = ("wlpcore", "wlp/solver")
SOURCES = (".py", ".pyx", ".pxd", ".h")
NO_PLAN = 1.0  # counts as this much above the other's cost
HEADER = "Without", "Instances", "Runs", "Cost", "Gap", "Work used"
USUAL = Row("nothing", whole(""))

Runs = dict[Case, list[dict]]


def log_of_this_source() -> Path:
    files = sorted(file for part in SOLVER for file in (ROOT / part).rglob("*"))
    sources = b"".join(file.read_bytes() for file in files if file.suffix in SOURCES)
    SCRATCH.mkdir(parents=True, exist_ok=True)
    (log := SCRATCH / f"{hashlib.sha256(sources).hexdigest()[:16]}.jsonl").touch()
    return log


@functools.lru_cache(1)
def _instance(number: int) -> wlp.Instance:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return SUITE[number].load()


def _run(number: int, limit: float, seed: int, changed: Row) -> dict:
    instance, params = _instance(number), wlp.Params(**dict(changed.params))
    with without(changed.off):
        threads = SUITE[number].threads
        run = wlp.solve(instance, seed=seed, work_limit=limit, threads=threads, params=params)
        if SUITE[number].family == "explanations":
            return _explained(instance, run, limit, seed)
    return {"cost": run.cost, "gap": run.gap, "status": run.status, "spent": run.work / limit}


def _explained(instance: wlp.Instance, plan: wlp.Result, seconds: float, seed: int) -> dict:
    """Its gap is the share of reversals that stay unproven. `explain` goes by the clock."""
    used = [0.0]
    found = wlp.explain(instance, plan, seconds, seed, progress=lambda s, _: used.append(s))
    gap = fmean(each.status not in ("proven", "infeasible") for each in found)
    return {"cost": found.cost, "gap": gap, "status": "feasible", "spent": used[-1] / seconds}


def cases_of(on: On) -> list[Case]:
    cases = [case for case in SUITE if case.family == on.family]
    return [case for case in cases if any(word in case.name for word in on.words.split() or [""])]


def measure(changed: Row, on: On, log: Path, pool: Executor | None) -> Runs:
    """Runs that the log lacks are made in the pool, and added to it."""
    known = {run["key"]: run for run in map(json.loads, log.read_text().splitlines())}
    keys, pending = {}, {}
    for case in cases_of(on):
        for seed in range(1, on.seeds + 1):
            limit = case.seconds * on.factor
            key = f"{changed.name}/{case.family}/{case.name}/{limit:g}/{seed}"
            keys.setdefault(case, []).append(key)
            if key not in known and pool:
                pending[key] = pool.submit(_run, SUITE.index(case), limit, seed, changed)
    for key, future in pending.items():
        known[key] = future.result() | {"key": key}
        with log.open("a") as lines:
            print(json.dumps(known[key]), file=lines)
    return {case: [known[key] for key in own] for case, own in keys.items()}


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


def cells(name: str, on: On, changed: Runs, usual: Runs) -> list[str]:
    return [name, on.label, f"{len(usual)} x {on.seeds}", *compare(changed, usual, list(usual))]


def write_page(tables: dict[str, list[list[str]]]) -> None:
    text = PAGE.read_text().partition(FIRST_TABLE)[0]
    for section, rows in tables.items():
        lines = [f"| {' | '.join(each)} |" for each in (HEADER, ["---"] * len(HEADER), *rows)]
        text += "\n".join([f"## {section}", "", *lines, "", ""])
    PAGE.write_text(text.rstrip() + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("mechanisms", nargs="*", metavar="MECHANISM", help="words of their names; by default all")
    add("--family", choices=FAMILIES, help="by default the one that a mechanism is for")
    add("--seeds", type=int, help="how many; mostly 3")
    add("--suite", action="store_true", help="instead, run all families, and print their log")
    add("--against", type=Path, metavar="LOG", help="with --suite: compare with an earlier log")
    add("--jobs", type=int, default=os.cpu_count())
    arguments, log = parser.parse_args(), log_of_this_source()

    def place(usual: On) -> On:
        on = whole(arguments.family) if arguments.family else usual
        return on._replace(seeds=arguments.seeds or on.seeds)

    row(*HEADER)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        if arguments.suite:
            for on in dict.fromkeys(place(whole(family)) for family in FAMILIES):
                now = measure(USUAL, on, log, pool)
                row(*cells("nothing", on, now, measure(USUAL, on, arguments.against or log, None)))
            print(log)
            return
        tables: dict[str, list[list[str]]] = {}
        for section, rows in SECTIONS.items():
            for changed in rows:
                if any(word in changed.name for word in arguments.mechanisms or [""]):
                    on = place(changed.on)
                    sides = (measure(each, on, log, pool) for each in (changed, USUAL))
                    tables.setdefault(section, []).append(cells(changed.name, on, *sides))
                    row(*tables[section][-1])
    if not (arguments.mechanisms or arguments.family or arguments.seeds):
        write_page(tables)


if __name__ == "__main__":
    main()
