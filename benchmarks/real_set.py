"""A campaign on the real instances, set beside the published costs."""

import argparse
import subprocess
from pathlib import Path
from statistics import fmean

from harness import ROOT, WLP, real_set, row
from wlp.bench.folder import read_runs
from wlp.bench.summary import published


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to wlp bench.")
    parser.add_argument("out", type=Path, help="the campaign's folder")
    arguments, options = parser.parse_known_args()
    out = arguments.out.resolve()
    bench = [*WLP, "bench", *real_set(), "--out", out, "--quiet", *options]
    subprocess.run(bench, check=True, cwd=ROOT, stdout=subprocess.DEVNULL)

    runs, figures, gaps = read_runs(out), published(), []
    row(
        "instance",
        "costs",
        "best known",
        "mean gap",
        "all below sa_best",
        "best bound",
        "time used",
    )
    for path in real_set():
        own = sorted(
            (run for run in runs if run["instance"] == path.stem), key=lambda r: int(r["seed"])
        )
        costs = [run["cost"] for run in own]
        known, annealed = (int(figures[path.stem][key]) for key in ("best_known", "sa_best"))
        gaps.append(fmean(costs) / known - 1)
        bound = max(int(run["lower_bound"]) for run in own)
        used = max(float(run["seconds"]) / float(run["time_limit"]) for run in own)
        row(
            path.stem, costs, known, f"{gaps[-1]:+.4%}", max(costs) < annealed, bound, f"{used:.1%}"
        )
    print(f"mean gap {fmean(gaps):+.4%}")


if __name__ == "__main__":
    main()
