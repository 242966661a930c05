"""Tables of a campaign's results, and the ranking of several campaigns."""

import bisect
import contextlib
import csv
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from statistics import fmean, stdev

from wlp.bench.campaign import Row
from wlp.errors import InputError
from wlp.support.numerals import show_number
from wlp.support.wording import printable


def published() -> dict[str, dict[str, str]]:
    """Published costs by instance name; `published.md` credits them."""
    lines = files("wlp.bench").joinpath("published.csv").read_text().splitlines()
    return {row["instance"]: row for row in csv.DictReader(lines)}


def summary_table(runs: Sequence[Row], as_published: bool = True) -> str:
    """Per instance, its costs, how far above the best known cost they lie, and when they came."""
    figures, gaps = published() if as_published else {}, []
    lines = [["instance", "runs", "failed", "best", "mean", "best known", "best gap", "mean gap"]]
    lines[0] += ["spread", "seconds to best"]
    for name, costs in sorted(_costs(runs).items()):
        found = [cost for cost in costs if cost < math.inf]
        line = [name, str(len(costs)), str(len(costs) - len(found))]
        line += [show_number(min(found)), f"{fmean(found):.1f}"] if found else ["", ""]
        if name in figures:
            known = int(figures[name]["best_known"])
            gaps.append((min(costs) / known - 1, fmean(costs) / known - 1))
            line += [str(known), _gap(gaps[-1][0]), _gap(fmean(found or costs) / known - 1)]
        else:
            line += ["", "", ""]
        spread = f"{stdev(found):.1f}" if len(found) > 1 else ""
        lines.append([*line, spread, _mean_seconds(r for r in runs if r["instance"] == name)])
    if gaps:
        lines.append(["mean", *[""] * 5, *(_gap(fmean(each)) for each in zip(*gaps, strict=True))])
    return _aligned(lines)


def mean_ranks(campaigns: Mapping[str, Sequence[Row]]) -> tuple[dict[str, float], int]:
    """Each campaign's mean rank, and the number of instances that all of them have.

    On each instance all runs are ranked together; ties share their mean rank, and runs without a
    solution come last.
    """
    costs = {name: _costs(runs) for name, runs in campaigns.items()}
    shared = set.intersection(*map(set, costs.values()))
    if not shared:
        raise InputError("the folders have no instance in common, so they cannot be ranked")
    ranks = defaultdict(list)
    for instance in sorted(shared):
        pooled = sorted(cost for each in costs.values() for cost in each[instance])
        for name, each in costs.items():
            ranks[name].append(fmean(_rank(pooled, cost) for cost in each[instance]))
    return {name: fmean(values) for name, values in ranks.items()}, len(shared)


def rank_table(campaigns: Mapping[str, Sequence[Row]]) -> str:
    ranks, instances = mean_ranks(campaigns)
    lines = [[name, f"{ranks[name]:.2f}"] for name in sorted(ranks, key=ranks.__getitem__)]
    return _aligned([["campaign", f"mean rank on {instances} instances"], *lines])


def _gap(gap: float) -> str:
    """A run without a solution has an infinite gap, and so then has the mean over all instances."""
    return f"{gap:+.4%}" if gap < math.inf else "inf"


def _mean_seconds(runs: Iterable[Row]) -> str:
    """Other solvers' tables may lack the column, or hold anything in it."""
    seconds = []
    for run in runs:
        with contextlib.suppress(ValueError):
            seconds.append(float(run.get("seconds_to_best", "").replace(",", ".")))
    return f"{fmean(seconds):.2f}" if seconds else ""


def _rank(pooled: list[float], cost: float) -> float:
    return (bisect.bisect_left(pooled, cost) + 1 + bisect.bisect_right(pooled, cost)) / 2


def _costs(runs: Sequence[Row]) -> dict[str, list[float]]:
    costs = defaultdict(list)
    for run in runs:
        costs[run["instance"]].append(math.inf if run["cost"] is None else run["cost"])
    return costs


def _aligned(lines: list[list[str]]) -> str:
    lines = [[*map(printable, line), *[""] * (len(lines[0]) - len(line))] for line in lines]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip()
        for line in lines
    )
