"""A planner's options at scale: a sweep beside separate runs, and a large table of distances."""

import argparse
import shutil
import warnings
from pathlib import Path

import wlp
from harness import ROOT, row, solve
from wlp.model.distance import distances

NETWORKS = ROOT / "data" / "networks"
ROAD_FACTOR = 1.3


def sweep(counts: list[int], seconds: float, longer: float) -> None:
    instance = wlp.read_instance(NETWORKS / "large-many-sites", cost_per_distance=1)
    row("open", "the sweep's cost", "gap", "a separate, longer run", "gap", "above it")
    for run in wlp.sweep(instance, counts, seconds, 1):
        alone = wlp.solve(run.instance, longer, 1)
        cells = run.cost, f"{run.gap:.3%}", alone.cost, f"{alone.gap:.3%}"
        row(run.open_count, *cells, f"{run.cost / alone.cost - 1:+.3%}")


def road_distances(folder: Path, seconds: float) -> None:
    source = NETWORKS / "large-national"
    shutil.copytree(source, folder, dirs_exist_ok=True)
    instance = wlp.read_instance(source, cost_per_distance=1)
    ends = instance.store_coordinates, instance.warehouse_coordinates
    lengths = ROAD_FACTOR * distances(*ends, geographic=instance.geographic)
    with (folder / "distances.csv").open("w") as file:
        file.write("store,warehouse,distance\n")
        for store, cells in zip(instance.store_names, lengths, strict=True):
            lanes = zip(instance.warehouse_names, cells.tolist(), strict=True)
            file.writelines(f"{store},{warehouse},{length:.1f}\n" for warehouse, length in lanes)
    row("rules", "cost", "gap", "memory in MB")
    for rules in [], ["--max-distance", 400, "--penalty", 300, "--single-source"]:
        run = solve(folder, seconds, 1, "--cost-per-distance", 1, *rules)
        row(" ".join(map(str, rules)), run["cost"], f"{run['gap']:.2%}", run["peak_memory_mb"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("sweep", "distances"))
    parser.add_argument("--counts", type=int, nargs="+", default=list(range(7, 13)))
    parser.add_argument("--seconds", type=float, nargs=2, default=[5, 30])
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", wlp.InputWarning)
    if arguments.what == "sweep":
        sweep(arguments.counts, *arguments.seconds)
    else:
        road_distances(ROOT / "scratch" / "roads", 2 * arguments.seconds[1])


if __name__ == "__main__":
    main()
