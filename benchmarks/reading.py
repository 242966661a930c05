"""Reading a large table of costs, beside a bare pass of `csv.reader`."""

import argparse
import csv
import subprocess
import sys
import time
from collections import deque
from pathlib import Path

import wlp
from harness import ROOT, row
from wlp.formats.write.instance_tables import tables_of
from wlp.formats.write.instances import write_tables

READ = """\
import sys, time, wlp.support.this_process, wlp.formats.reading
started = time.monotonic()
wlp.read_instance(sys.argv[1])
print(time.monotonic() - started, wlp.support.this_process.peak_memory_mb())"""


def write(path: Path, layout: str, stores: int) -> None:
    network = wlp.generate_network(500, stores, 1)
    names = {"warehouse_names": network.warehouse_names, "store_names": network.store_names}
    cost = network.supply_cost.round(2)
    instance = wlp.Instance(network.capacity, network.fixed_cost, network.demand, cost, **names)
    if layout != "lanes":
        wlp.write_instance(instance, path, format="csv" if layout == "grid" else layout)
        return
    lanes = (
        (store, warehouse, each)
        for store, costs in zip(instance.store_names, cost, strict=True)
        for warehouse, each in zip(instance.warehouse_names, costs.tolist(), strict=True)
    )
    write_tables(
        tables_of(instance) | {"costs": [("store", "warehouse", "cost"), *lanes]}, path, "csv"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the files")
    folder = parser.parse_args().folder.resolve()
    folder.mkdir(exist_ok=True)
    row("layout", "costs", "file", "reading", "csv.reader", "ratio", "MB")
    for layout in ("lanes", "grid", "json", "xlsx"):
        for stores in (1000,) if layout == "xlsx" else (1000, 10_000):
            path = folder / f"reading-{layout}-{stores}"
            if not path.exists():
                write(path, layout, stores)
            command = [sys.executable, "-W", "ignore", "-c", READ, path]
            seconds, memory = map(float, subprocess.check_output(command, cwd=ROOT).split())
            file, bare = path / "costs.csv" if path.is_dir() else path, ("", "")
            if path.is_dir():
                started = time.monotonic()
                with file.open(newline="") as stream:
                    deque(csv.reader(stream), 0)
                taken = time.monotonic() - started
                bare = f"{taken:.2f} s", f"{seconds / taken:.1f}"
            size = f"{file.stat().st_size / 1e6:.0f} MB"
            row(layout, f"{500 * stores:,}", size, f"{seconds:.2f} s", *bare, round(memory))


if __name__ == "__main__":
    main()
