"""Distribution networks: stored ones beside HiGHS, large ones, and fresh ones of many shapes."""

import argparse
import tempfile
from pathlib import Path

import wlp
from against_highs import highs_cost
from harness import DATA, row, solve, table

NETWORKS = DATA / "networks"
SHAPES = {  # warehouses, stores, and further arguments of `generate_network`
    "2 stores each": (300, 300, {"open_warehouses": 150, "rivalry": "local"}),
    "10 each, chains": (200, 600, {"open_warehouses": 60, "rivalry": "chains", "groups": 3}),
    "no spare capacity": (40, 800, {"open_warehouses": 34, "capacity_ratio": 1}),
    "ample capacity": (300, 2000, {"capacity_ratio": 30, "rivalry": "chains"}),
    "cheap opening": (60, 900, {"fixed_cost_level": 0.05, "rivalry": "chains", "groups": 5}),
    "dear opening": (60, 900, {"fixed_cost_level": 20, "rivalry": "chains"}),
    "short reach": (100, 1500, {"reach": 160, "rivalry": "chains"}),
    "eight brands": (80, 1000, {"open_warehouses": 30, "rivalry": "exclusive", "groups": 8}),
    "hazards": (80, 1500, {"rivalry": "hazards", "groups": 3}),
    "local rivals": (60, 3000, {"rivalry": "local"}),
    "100 each, many open": (1000, 15000, {"open_warehouses": 150, "rivalry": "chains"}),
    "many sites, chains": (1500, 5000, {"open_warehouses": 12, "rivalry": "chains", "groups": 4}),
    "2,000 each": (300, 20000, {"open_warehouses": 10}),
    "2,000 each, brands": (
        200,
        20000,
        {"open_warehouses": 10, "rivalry": "exclusive", "groups": 3},
    ),
    "2,000 each, local": (100, 20000, {"open_warehouses": 10, "rivalry": "local"}),
}
HIGHS_LANES = 200_000


def stored(seconds: float) -> None:
    row("network", "cost", "above HiGHS's", "bound above HiGHS's", "gap", "seconds")
    for name, reference in table(NETWORKS / "reference.csv").items():
        run = solve(NETWORKS / f"{name}.dzn.gz", seconds, 1)
        cost = run["cost"] / int(reference["highs_cost"]) - 1
        bound = run["lower_bound"] / int(reference["highs_bound"]) - 1
        row(name, run["cost"], f"{cost:+.3%}", f"{bound:+.3%}", f"{run['gap']:.3%}", run["seconds"])


def rules(seconds: float, names: list[str]) -> None:
    """Single sourcing, and then also fewer warehouses than its plan opens, if they can do."""
    row("network", "at most open", "cost", "gap", "seconds", "HiGHS above wlp")
    for name in names or table(NETWORKS / "reference.csv"):
        network = wlp.read_instance(NETWORKS / f"{name}.dzn.gz").restrict(single_source=True)
        for limited in (False, True):
            run = wlp.solve(network, seconds, 1)
            if run.solution is None:
                row(name, network.rules.max_open, run.message)
                break
            theirs = highs_cost(network, seconds, network.num_warehouses)
            assert theirs is None or run.lower_bound <= theirs
            above = f"{theirs / run.cost - 1:+.3%}" if theirs else "no plan"
            limit = network.rules.max_open if limited else ""
            row(name, limit, run.cost, f"{run.gap:.3%}", f"{run.seconds:.1f}", above)
            opened = len(set(run.solution.warehouses))
            network = network.restrict(max_open=opened - max(1, opened // 10))


def large(seconds: float) -> None:
    row("network", "first plan", "cost", "gap", "wall time", "MB")
    for folder in sorted(NETWORKS.glob("large-*")):
        with tempfile.TemporaryDirectory() as scratch:
            trace = Path(scratch, "trace.csv")
            run = solve(folder, seconds, 1, "--cost-per-distance", 1, "--trace", trace)
            first = next(point for point in wlp.Trace.read(trace).points if point.cost is not None)
        cells = round(run["cost"]), f"{run['gap']:.3%}", f"{run['wall']:.1f} s"
        row(folder.name, f"{first.seconds:.1f} s", *cells, run["peak_memory_mb"])


def fresh(seconds: float, seed: int, names: list[str], with_highs: bool) -> None:
    row("shape", "size", "open", "first plan", "cost", "gap", "seconds", "HiGHS above wlp")
    for name in names or SHAPES:
        warehouses, stores, options = SHAPES[name]
        network, trace = wlp.generate_network(warehouses, stores, seed, **options), wlp.Trace()
        run = wlp.solve(network, seconds, 1, progress=trace)
        if run.solution is None:
            row(name, run.message)
            continue
        theirs = None
        if with_highs and warehouses * stores <= HIGHS_LANES:
            theirs = highs_cost(network, seconds, warehouses)
            assert theirs is None or run.lower_bound <= theirs * (1 + 1e-9)
        first = next(point for point in trace.points if point.cost is not None)
        row(
            name,
            f"{warehouses} x {stores}",
            len(set(run.solution.warehouses)),
            f"{first.seconds:.1f} s",
            round(run.cost),
            f"{run.gap:.3%}",
            f"{run.seconds:.1f}",
            f"{theirs / run.cost - 1:+.3%}" if theirs else "",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["stored", "rules", "large", "fresh"])
    parser.add_argument("--seconds", type=float, default=30, help="per instance and solver")
    parser.add_argument("--seed", type=int, default=1, help="of the fresh instances")
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=[], metavar="NAME")
    parser.add_argument("--networks", nargs="+", default=[], metavar="NAME", help="for rules")
    parser.add_argument("--highs", action="store_true", help="also run it on the smaller ones")
    arguments = parser.parse_args()
    if arguments.part == "fresh":
        fresh(arguments.seconds, arguments.seed, arguments.shapes, arguments.highs)
    elif arguments.part == "rules":
        rules(arguments.seconds, arguments.networks)
    else:
        (stored if arguments.part == "stored" else large)(arguments.seconds)


if __name__ == "__main__":
    main()
