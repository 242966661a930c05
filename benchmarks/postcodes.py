"""Very many stores in towns and 100 sites: the solver alone, and from CSV files to a report.

The part `places` has 10,000 places that are all candidate sites, with a radius and a penalty.
"""

import argparse
import os
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import wlp
from harness import ROOT, WLP, row
from wlp.support.this_process import peak_memory_mb

SITES = 100


def network(stores: int, seed: int) -> wlp.Instance:
    return wlp.generate_network(SITES, stores, seed, capacity_ratio=1.1)


def solved(stores: int, seconds: float, single_source: bool, seed: int) -> list[object]:
    instance, trace = network(stores, seed).restrict(single_source=single_source), wlp.Trace()
    run = wlp.solve(instance, seconds, 1, progress=trace)
    good = next(p.seconds for p in trace.points if p.cost and p.cost <= 1.01 * run.cost)
    return [f"{good:.1f} s", f"{run.gap:.2%}", f"{run.seconds:.1f} s", f"{peak_memory_mb():.0f}"]


def write_tables(stores: int, folder: Path) -> None:
    instance = network(stores, 1)
    tables = {
        "warehouses": {"capacity": instance.capacity, "fixed_cost": instance.fixed_cost},
        "stores": {"demand": instance.demand},
    }
    points = instance.warehouse_coordinates, instance.store_coordinates
    for (name, columns), xy in zip(tables.items(), points, strict=True):
        cells = np.column_stack([np.arange(len(xy)), xy, *columns.values()])
        header, layout = ",".join(["name,x,y", *columns]), "P%d,%.1f,%.1f" + ",%d" * len(columns)
        np.savetxt(folder / f"{name}.csv", cells, layout, header=header, comments="")


def write_places(seed: int, path: Path) -> None:
    instance = network(10_000, seed)
    degrees = instance.store_coordinates / instance.store_coordinates.max() * (12, 8) + (2, 45)
    cells = np.column_stack([np.arange(len(degrees)), degrees, instance.demand])
    layout = f"P%d,%.5f,%.5f,%d,{2000 * instance.demand.mean():.0f}"
    np.savetxt(path, cells, layout, header="name,lon,lat,demand,fixed_cost", comments="")


def places(seeds: list[int]) -> None:
    row("seed", "time", "MB", "first plan", "gap")
    for seed in seeds:
        with tempfile.TemporaryDirectory() as name:
            table, plan, trace = (Path(name, f"{n}.csv") for n in ("places", "plan", "trace"))
            apart(write_places, seed, table)
            rules = "--max-distance", 60, "--penalty", 1000
            figures = timed(table, plan, 10, 1, *rules, "--trace", trace)
            points = [point for point in wlp.Trace.read(trace).points if point.cost]
        gap = 1 - points[-1].lower_bound / points[-1].cost
        row(seed, *figures, f"{points[0].seconds:.1f} s", f"{gap:.2%}")


def timed(*arguments: object) -> list[str]:
    started, command = time.monotonic(), [*WLP, *map(str, arguments), "--cost-per-distance", "1"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return [f"{time.monotonic() - started:.1f} s", f"{usage.ru_maxrss * 1024 / 1e6:.0f}"]


def apart(function, *arguments: object):
    """In a process of its own, so that this one stays small."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["solver", "files", "places"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3], help="of the instances")
    arguments = parser.parse_args()
    if arguments.part == "places":
        places(arguments.seeds)
        return
    if arguments.part == "solver":
        row("stores", "single source", "seed", "within 1% of its last plan", "gap", "time", "MB")
        runs = [(300_000, 10, single, seed) for single in (False, True) for seed in arguments.seeds]
        for run in [*runs, (1_000_000, 40, False, 1), (1_000_000, 40, True, 1)]:
            row(run[0], *run[2:], *apart(solved, *run))
        return
    row("stores", "limit", "plan", "MB", "report", "MB")
    for stores, seconds in ((100_000, 6), (1_000_000, 60)):
        with tempfile.TemporaryDirectory() as name:
            (tables := Path(name, "tables")).mkdir()
            apart(write_tables, stores, tables)
            plan = timed(tables, Path(name, "plan.csv"), seconds, 1)
            report = timed("report", tables, Path(name, "plan.csv"), Path(name, "report.html"))
        row(stores, f"{seconds} s", *plan, *report)


if __name__ == "__main__":
    main()
