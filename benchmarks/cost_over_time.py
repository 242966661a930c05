"""Plot the best cost over time on the larger real instances, beside the published results."""

import argparse
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import wlp
from harness import real_set
from wlp.bench.summary import published

NAMES = ("wlp07", "wlp08", "wlp09", "cflp-ci_19")
MARKS = {  # by column of the published costs
    "sa_mean": ("^", "simulated annealing, mean"),
    "par_gurobi": ("s", "Gurobi on a reduced model"),
}
TICKS = -0.1, 0, 0.1, 1, 10, 100


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("campaign", type=Path, help="from real_set.py, with seed 1")
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    ax = figure.add_subplot(xscale="log", xlabel="Seconds, on one core")
    for path in (path for path in real_set() if path.stem in NAMES):
        trace = wlp.Trace.read(arguments.campaign / "traces" / f"{path.stem}-seed1.csv")
        figures, limit = published()[path.stem], wlp.read_instance(path).competition_time
        known = int(figures["best_known"])
        points = [(p.seconds, 100 * (p.cost / known - 1)) for p in trace.points if p.cost]
        (line,) = ax.step(*zip(*points, strict=True), where="post", label=f"wlp on {path.stem}")
        for column, (marker, _) in MARKS.items():
            ax.plot(limit, 100 * (float(figures[column]) / known - 1), marker, c=line.get_color())
    ax.axhline(0, color="grey", linewidth=0.8)
    ax.set_yscale("symlog", linthresh=0.1)
    ax.set_yticks(TICKS, [f"{tick:g}%" for tick in TICKS])
    ax.set_ylabel("Cost above the best published")
    ax.xaxis.set_major_formatter("{x:g}")
    keys = [Line2D([], [], c="grey", ls="", marker=m, label=text) for m, text in MARKS.values()]
    ax.legend(handles=ax.get_legend_handles_labels()[0] + keys, frameon=False, ncols=2)
    figure.savefig(arguments.picture, dpi=110)


if __name__ == "__main__":
    main()
