"""The competition's instances beside their published costs: a table, and the README's picture."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from matplotlib.figure import Figure

import wlp
from harness import real_set

SEEDS = 1, 2, 3
DRAWN = "wlp07", "wlp08", "wlp09", "cflp-ci_19"


def run(folder: Path, jobs: int) -> wlp.Campaign:
    return wlp.run_campaign(real_set(), folder, SEEDS, jobs=jobs)


def table(campaign: wlp.Campaign) -> Iterator[list[object]]:
    published, rows = wlp.published_costs(), {row["instance"]: row for row in campaign.summary()}
    limits = {run["instance"]: run["time_limit"] for run in campaign.runs}
    theirs = "Annealing, best", "Gurobi, reduced", "Best known"
    yield ["Instance", *theirs, "Seconds", "wlp, best", "wlp, mean", "wlp's bound"]
    for name in (path.stem for path in real_set()):
        row, star = rows[name], "\\*" if published[name]["proven_optimal"] else ""
        best = f"**{row['best']}**" if row["best_gap"] < 0 else row["best"]
        costs = row["sa_best"], row["par_gurobi"], f"{row['best_known']}{star}"
        yield [
            f"`{name}`",
            *costs,
            f"{limits[name]:g}",
            best,
            f"{row['mean']:.1f}",
            row["lower_bound"],
        ]
    above = [
        f"{fmean(row[key] / row['best_known'] - 1 for row in rows.values()):+.3%}"
        for key in ("sa_best", "par_gurobi", "best", "mean", "lower_bound")
    ]
    yield ["against the best known", *above[:2], "", "", *above[2:]]


def draw(campaign: wlp.Campaign, path: Path) -> None:
    published, figure = wlp.published_costs(), Figure(figsize=(8, 3.6), layout="constrained")
    ax = wlp.plots.plot_convergence(
        {name: campaign.traces(name) for name in DRAWN},
        figure.add_subplot(),
        reference={name: published[name]["best_known"] for name in DRAWN},
        bounds=False,
    )
    ax.set(xlabel="Seconds on one core", ylabel="Mean cost above the best published")
    figure.savefig(path, dpi=110)
