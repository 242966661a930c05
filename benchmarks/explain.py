"""`explain` on networks of 60 x 1,500, beside HiGHS on the same questions; and at a large size."""

import argparse
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

import wlp
from harness import LOOK_ALIKES, ROOT, WLP, generate, row


def highs_seconds(instance: wlp.Instance, found: wlp.Explanation, count: int) -> list[float]:
    """For an even sample of the reversals, in one model with continuous flows."""
    import highspy

    highs, seconds = highspy.Highs(), []
    for option, value in {"output_flag": False, "threads": 1, "time_limit": 60.0}.items():
        highs.setOptionValue(option, value)
    with tempfile.TemporaryDirectory() as folder:
        wlp.export_model(instance, path := Path(folder, "model.mps"))
        highs.readModel(str(path))
    names = highs.getLp().col_names_
    flows = np.flatnonzero([name[0] == "x" for name in names]).astype(np.int32)
    highs.changeColsIntegrality(len(flows), flows, np.zeros(len(flows), np.uint8))
    for reversal in found.reversals[:: len(found) // count]:
        column, started = names.index(f"y_{reversal.warehouse + 1}"), time.monotonic()
        highs.changeColBounds(column, not reversal.is_open, not reversal.is_open)
        highs.run()
        seconds.append(time.monotonic() - started)
        cost = highs.getInfo().objective_function_value
        assert found.cost + reversal.extra_cost_bound <= cost * (1 + 1e-7)
        highs.changeColBounds(column, 0, 1)
    return seconds


def networks(seeds: list[int], jobs: int, sample: int) -> None:
    row("capacities", "seed", "open", "settled of 60", "seconds", "HiGHS, scaled from its sample")
    for ratio in 1e3, 1.3:
        for seed in seeds:
            instance = wlp.generate_network(60, 1500, seed, open_warehouses=8, capacity_ratio=ratio)
            plan, started = wlp.solve(instance, 20, 1), time.monotonic()
            found = wlp.explain(instance, plan, 30, jobs=jobs)
            seconds = time.monotonic() - started
            settled = sum(each.status in ("proven", "infeasible") for each in found)
            theirs = f"{60 * np.mean(highs_seconds(instance, found, sample)):.0f}" if sample else ""
            kind = "tight" if ratio < 2 else "ample"
            row(kind, seed, len(plan.open_warehouses), settled, f"{seconds:.1f}", theirs)


def large(jobs: int) -> None:
    path = generate(ROOT / "scratch", *LOOK_ALIKES[3])
    with tempfile.TemporaryDirectory() as folder:
        plan, rows = Path(folder, "plan.txt"), Path(folder, "why.csv")
        subprocess.run([*WLP, path, plan, "30", "-q"], check=True, cwd=ROOT)
        for limit in 15, 60:
            started, flags = time.monotonic(), [str(limit), "-q", f"--jobs={jobs}"]
            subprocess.run([*WLP, "explain", path, plan, rows, *flags], check=True, cwd=ROOT)
            statuses = Counter(line.split(",")[4] for line in rows.read_text().splitlines()[1:])
            row(limit, f"{time.monotonic() - started:.1f}", dict(statuses))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["networks", "large"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--sample", type=int, default=3, help="reversals that HiGHS makes")
    arguments = parser.parse_args()
    if arguments.part == "large":
        large(arguments.jobs)
    else:
        networks(arguments.seeds, arguments.jobs, arguments.sample)


if __name__ == "__main__":
    main()
