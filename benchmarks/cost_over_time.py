"""Plot the best cost over time on the larger real instances, against the best known."""

import argparse
from pathlib import Path

from matplotlib.figure import Figure

import wlp
from harness import real_set
from wlp.bench.summary import published

NAMES = ("wlp07", "wlp08", "wlp09", "cflp-ci_19")
TIME_FACTOR = 0.1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    picture = parser.parse_args().picture
    figure = Figure(figsize=(8, 4), layout="constrained")
    ax = figure.add_subplot(xscale="log", xlabel="Seconds", ylabel="Cost above the best known (%)")
    for path in (path for path in real_set() if path.stem in NAMES):
        instance, trace = wlp.read_instance(path), wlp.Trace()
        wlp.solve(instance, TIME_FACTOR * instance.competition_time, 1, progress=trace)
        known = int(published()[path.stem]["best_known"])
        points = [(p.seconds, 100 * (p.cost / known - 1)) for p in trace.points if p.cost]
        ax.step(*zip(*points, strict=True), where="post", label=path.stem)
    ax.axhline(0, color="black", linewidth=1, label="best known (Gurobi, 200 to 245 s)")
    ax.set_ylim(-0.08, 0.3)
    ax.legend(frameon=False)
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main()
