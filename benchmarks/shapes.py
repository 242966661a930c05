"""Instances unlike the competition's: the regimes, OR-Library, and fresh ones against HiGHS."""

import argparse
from collections.abc import Iterator

import numpy as np

import wlp
from against_highs import highs_cost
from harness import DATA, ROOT, row, solve, table, third_party


def regimes() -> None:
    row("regime", "cost", "HiGHS in 40 s", "above HiGHS", "bound")
    for name, reference in table(DATA / "regimes" / "reference.csv").items():
        run, theirs = (
            solve(DATA / "regimes" / f"{name}.dzn", 10, 1),
            int(reference["highs_cost"]),
        )
        row(name, run["cost"], theirs, f"{run['cost'] / theirs - 1:+.3%}", run["lower_bound"])


def or_library() -> None:
    row("file", "cost", "optimum", "relative error", "status", "seconds")
    optima = table(ROOT / "benchmarks" / "orlib-optima.csv")
    for path in third_party("orlib"):
        run, optimum = solve(path, 5, 1), optima[path.stem]["optimum"]
        error = run["cost"] / float(optimum) - 1
        row(path.stem, run["cost"], optimum, f"{error:.1e}", run["status"], run["seconds"])


def fresh_instances(seed: int) -> Iterator[tuple[str, wlp.Instance]]:
    rng = np.random.default_rng(seed)

    def make(warehouses: int, stores: int, costs=lambda c: c, goods=1, **options) -> wlp.Instance:
        base = wlp.generate_instance(warehouses, stores, seed, **options)
        cost = costs(base.supply_cost.astype(float))
        pairs = base.incompatible_pairs
        return wlp.Instance(base.capacity, base.fixed_cost, base.demand * goods, cost, pairs)

    def sparse(cost: np.ndarray) -> np.ndarray:
        return np.where(rng.random(cost.shape) < 0.8, np.inf, cost)

    yield "dense conflicts", make(40, 100, conflict_density=0.55, capacity_ratio=2.5)
    yield "dense and tight", make(18, 70, conflict_density=0.25, capacity_ratio=1.03)
    yield "no spare capacity", make(60, 180, capacity_ratio=1)
    yield "few big warehouses", make(10, 500, conflict_density=0.006, capacity_ratio=2)
    yield "demand above capacity", make(150, 20, goods=20, conflict_density=0.15)
    yield "random costs", make(80, 200, lambda c: rng.integers(1, 100, c.shape))
    yield "cheap opening", make(80, 200, fixed_cost_level=0.02)
    yield "dear opening", make(60, 150, fixed_cost_level=30, capacity_ratio=4)
    yield (
        "large values",
        make(40, 100, lambda c: c * 1e6 + rng.integers(0, 1e6, c.shape), fixed_cost_level=1e6),
    )
    yield "no conflicts", make(100, 250, conflict_density=0)
    yield (
        "ample capacity",
        make(100, 150, capacity_ratio=60, fixed_cost_level=0.1, conflict_density=0.01),
    )
    yield "decimal costs", make(50, 120, lambda c: c * rng.uniform(0.9, 1.1, c.shape))
    yield "few lanes", make(60, 150, sparse)
    yield "no supply costs", make(40, 100, lambda c: 0 * c)


def fresh(seeds: list[int], seconds: float) -> None:
    row("shape", "seed", "wlp", "HiGHS", "wlp above HiGHS", "gap to our bound")
    for seed in seeds:
        for name, instance in fresh_instances(seed):
            ours = wlp.solve(instance, seconds, 1)
            theirs = highs_cost(instance, seconds, instance.num_warehouses)
            assert theirs is None or ours.lower_bound <= theirs
            above = f"{ours.cost / theirs - 1:+.3%}" if ours.cost and theirs else ""
            row(name, seed, ours.cost, theirs, above, f"{ours.gap:.2%}" if ours.cost else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["regimes", "or-library", "fresh"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1], help="of the fresh instances")
    parser.add_argument("--seconds", type=float, default=10, help="per fresh instance and solver")
    arguments = parser.parse_args()
    if arguments.part == "fresh":
        fresh(arguments.seeds, arguments.seconds)
    else:
        regimes() if arguments.part == "regimes" else or_library()


if __name__ == "__main__":
    main()
