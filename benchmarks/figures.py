"""The tables of docs/benchmarks.md, apart from the competition's. Each starts with its header."""

import csv
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from statistics import fmean, median

import choices
import drawn_shapes
import field
import promises
import wlp
from harness import LOOK_ALIKES, ROOT, third_party
from trials import Log, Record, Trial, beside_fasterpam, beside_highs, solved

Table = Iterator[list[object]]

FRESH_SHAPES = range(31000, 31024)  # not tuned on
# By problem and folder: the name of the family, and the seconds for each file.
CLASSIC = {
    ("multi-source", "orlib-large"): ("OR-Library, 100 x 1,000", 120),
    ("multi-source", "avella-boccia"): ("Avella and Boccia", 120),
    ("multi-source", "klose-goertz"): ("Klose and Görtz", 120),
    ("uncapacitated", "kratica"): ("uncapacitated: Kratica", 10),
    ("uncapacitated", "koerkel-ghosh"): ("uncapacitated: Körkel and Ghosh", 10),
    ("single-source", "holmberg"): ("single source: Holmberg", 5),
    ("single-source", "diaz-fernandez"): ("single source: Díaz and Fernández", 10),
    ("single-source", "orlib-large"): ("single source: OR-Library", 10),
    ("single-source", "yang"): ("single source: Yang", 20),
    ("single-source", "avella-boccia"): ("single source: Avella and Boccia", 30),
}
FIELDS = {
    "pmed": "p-median: OR-Library",
    "tsplib": "p-median: TSPLIB, to 5,934 points",
    "birch": "p-median: BIRCH, to 10,000 points",
    "large-gap": "uncapacitated, with large duality gaps",
    "capacitated-medians": "capacitated p-median",
    "conflict-bins": "bin packing with conflicts",
    "variable-bins": "the same, with bins of several sizes",
}


def size(log: Log) -> Table:
    cases = {
        "like the competition's, 2,000 x 5,600": (partial(_look_alike, 5), 60),
        "like the competition's, 3,000 x 7,800": (partial(_look_alike, 3), 60),
        "200 sites in three sizes, ten plants, 5,000 stores": (partial(choices.large, 1, 10), 30),
        "least throughputs, 300 x 2,000": (partial(_promised, "throughput"), 10),
        "a share of service, 300 x 2,000": (partial(_promised, "service"), 10),
        "100 sites, 300,000 stores": (partial(_network, 100, 300_000), 10),
        "the same, with a single source": (partial(_network, 100, 300_000, single_source=True), 10),
        "100 sites, a million stores": (partial(_network, 100, 1_000_000), 40),
    }
    yield ["Instance", "Time limit", "Within 1% of the last plan", "Gap", "Memory"]
    for name, (run,) in log.records(_single_trials(cases)).items():
        figures = _seconds(run["seconds_to_percent"]), _gap(run), f"{run['megabytes']:,.0f} MB"
        yield [name, f"{cases[name][1]} s", *figures]


def proofs(log: Log) -> Table:
    groups = {key: own for key, own in _classic_trials().items() if key[0] == "multi-source"}
    yield ["Split supply", "Files", "Proven", "Seconds for each proof"]
    for key, runs in log.records(groups).items():
        seconds = [f"{run['seconds']:.1f}" for run in runs if run["status"] == "optimal"]
        assert all(abs(run["above"]) < 1e-4 for run in runs if run["status"] == "optimal")
        yield [CLASSIC[key][0], len(runs), len(seconds), ", ".join(seconds)]


def neighbours(log: Log) -> Table:
    classic = _classic_trials()
    groups = {CLASSIC[key][0]: classic[key] for key in classic if key[0] != "multi-source"}
    for known in field.rows():
        load, seconds = partial(field.load, known), float(known["seconds"])
        trial = _known_trial(f"{known['file']} {known['parameters']}", load, seconds, known)
        groups.setdefault(FIELDS[known["family"]], []).append(trial)
    yield ["Family", "Runs", "Time limit", "Mean above the best known", "Worst", "Proven"]
    for name, runs in log.records(groups).items():
        limits = " or ".join(f"{each:g}" for each in sorted({run["limit"] for run in runs}))
        above = [run["above"] for run in runs]
        excess = _percent(fmean(above)), _percent(max(above))
        yield [name, len(runs), f"{limits} s", *excess, _proven(runs)]


def fasterpam(log: Log) -> Table:
    chosen = {
        f"`{known['file'].partition('.')[0]}`, {known['parameters'].split(';')[1]}": known
        for known in field.rows()
        if known["family"] == "birch" or known["parameters"].startswith("n=5934;p=20;")
    }
    groups = {
        name: [
            Trial(f"{name} {seed}", beside_fasterpam, (partial(field.load, known), 30, seed))
            for seed in (1, 2, 3)
        ]
        for name, known in chosen.items()
    }
    yield ["Points", "FasterPAM above the optimum", "Its time", "wlp's time to the same cost"]
    for name, runs in log.records(groups).items():
        optimum = float(chosen[name]["best_known"])
        cells = [
            (_percent(r["cost"] / optimum - 1), _seconds(r["seconds"]), _seconds(r["wlp_seconds"]))
            for r in runs
        ]
        yield [name, *map(", ".join, zip(*cells, strict=True))]


def networks(log: Log) -> Table:
    kinds = {
        "three sizes per site": (choices.draw, "sizes", 8, 10),
        "limits on four regions": (choices.draw, "regions", 8, 10),
        "four plants with 10% to spare": (choices.draw, "binding plants", 8, 10),
        "five scenarios": (promises.draw, "scenarios", 20, 30),
        "a share of service": (promises.draw, "service", 20, 30),
        "least throughputs": (promises.draw, "throughput", 20, 30),
    }
    groups = {
        name: [
            Trial(f"{kind} {seed}", beside_highs, (partial(draw, kind, seed), seconds))
            for seed in range(1, count + 1)
        ]
        for name, (draw, kind, count, seconds) in kinds.items()
    }
    header = "Networks with", "Proven", "wlp to the mark", "HiGHS to the mark", "HiGHS reaches it"
    yield [*header, "Ratio of the times"]
    for name, runs in log.records(groups).items():
        times = (_seconds(median(run[key] for run in runs)) for key in ("to_mark", "highs_to_mark"))
        ratio = median(run["highs_to_mark"] / run["to_mark"] for run in runs)
        reached = sum(run["highs_reached"] for run in runs)
        yield [name, f"{_proven(runs)} of {len(runs)}", *times, reached, f"{ratio:.1f}"]


def shapes(log: Log) -> Table:
    cases = {f"shape {seed}": (partial(_shape, seed), 10) for seed in FRESH_SHAPES}
    runs = [run for (run,) in log.records(_single_trials(cases)).values()]
    gaps = [run["gap"] for run in runs if run["gap"] is not None]
    yield ["Instances", "Settled by a proof", "Gap up to 1%", "Wider", "Widest", "No plan found"]
    settled = sum(run["status"] in ("optimal", "infeasible") for run in runs)
    wide = sum(gap > 0.01 for gap in gaps)
    unknown = sum(run["status"] == "unknown" for run in runs)
    yield [len(runs), settled, len(gaps) - _proven(runs) - wide, wide, f"{max(gaps):.1%}", unknown]


def weaknesses(log: Log) -> Table:
    conflicts = partial(wlp.generate_instance, 200, 500, 5, capacity_ratio=10)
    cases = {
        "conflicts decide how many open: 200 x 500, a quarter of all pairs incompatible": partial(
            conflicts, conflict_density=0.25
        ),
        "thousands of stores with conflicts and a single source": partial(_shape, 11049),
        "10,000 places that are all candidates, with a radius and a penalty": _places,
    }
    yield ["Instance", "Gap after 10 s"]
    timed = {name: (load, 10) for name, load in cases.items()}
    for name, (run,) in log.records(_single_trials(timed)).items():
        yield [name, _gap(run)]


TABLES = size, proofs, neighbours, fasterpam, networks, shapes, weaknesses


def _single_trials(cases: dict) -> dict[str, list[Trial]]:
    return {name: [Trial(name, solved, arguments)] for name, arguments in cases.items()}


def _classic_trials() -> dict[tuple[str, str], list[Trial]]:
    groups = defaultdict(list)
    lines = (ROOT / "benchmarks" / "classic-values.csv").read_text().splitlines()
    for known in csv.DictReader(lines):
        file, problem = known["file"], known["problem"]
        key, load = (problem, file.partition("/")[0]), partial(_classic, file, problem)
        groups[key].append(_known_trial(f"{file} {problem}", load, CLASSIC[key][1], known))
    return {key: groups[key] for key in CLASSIC}


def _known_trial(name: str, load: object, seconds: float, known: dict[str, str]) -> Trial:
    return Trial(name, _beside_best_known, (load, seconds, float(known["best_known"])))


def _beside_best_known(load: object, seconds: float, best: float) -> Record:
    run = solved(load, seconds)
    return run | {"limit": seconds, "above": (run["cost"] or math.inf) / best - 1}


def _classic(file: str, problem: str) -> wlp.Instance:
    path = next(each for each in third_party("classic") if each.match(file))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wlp.InputWarning)
        capacity = math.inf if problem == "uncapacitated" else None
        instance = wlp.read_instance(path, set_capacity=capacity)
    return instance.restrict(single_source=problem == "single-source")


def _look_alike(number: int) -> wlp.Instance:
    *size_and_seed, density, level = LOOK_ALIKES[number]
    return wlp.generate_instance(*size_and_seed, conflict_density=density, fixed_cost_level=level)


def _network(sites: int, stores: int, **rules: object) -> wlp.Instance:
    return wlp.generate_network(sites, stores, 1, capacity_ratio=1.1).restrict(**rules)


def _places() -> wlp.Instance:
    towns = _network(100, 10_000)
    x, y = towns.store_coordinates.T
    table = {"name": range(len(x)), "x": x, "y": y, "demand": towns.demand}
    costs = {"cost_per_distance": 1, "set_fixed_cost": round(2000 * towns.demand.mean())}
    return wlp.from_tables(table, penalty=1000, **costs).restrict(max_distance=60)


def _shape(seed: int) -> wlp.Instance:
    return drawn_shapes.draw(seed)[1]


def _promised(kind: str) -> wlp.Instance:
    return promises.draw(kind, 1, 300, 2000)[0]


def _proven(runs: list[Record]) -> int:
    return sum(run["status"] == "optimal" for run in runs)


def _gap(run: Record) -> str:
    return "no plan" if run["gap"] is None else f"{run['gap']:.2%}"


def _percent(share: float) -> str:
    return f"{share:.3%}" if round(share, 5) else "0"


def _seconds(seconds: float) -> str:
    return "not reached" if seconds == math.inf else f"{seconds:.{1 if seconds >= 1 else 2}f} s"
