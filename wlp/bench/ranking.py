"""Ranking several campaigns, and what would make that unfair."""

import bisect
import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from wlp.bench.campaign import Campaign
from wlp.bench.task import as_flags
from wlp.errors import InputError, note, shorten


def mean_ranks(campaigns: Sequence[Campaign]) -> tuple[list[float], int]:
    """Each campaign's mean rank, and the number of instances that all of them have.

    On each instance all runs are ranked together; ties share their mean rank, and runs without a
    solution come last.
    """
    costs = list(map(_costs, campaigns))
    shared = set.intersection(*map(set, costs))
    if not shared:
        raise InputError("the folders have no instance in common, so they cannot be ranked")
    ranks: list[list[float]] = [[] for _ in campaigns]
    for instance in sorted(shared):
        pooled = sorted(cost for each in costs for cost in each[instance])
        for own_ranks, each in zip(ranks, costs, strict=True):
            own_ranks.append(fmean(_rank(pooled, cost) for cost in each[instance]))
    return list(map(fmean, ranks)), len(shared)


def note_differences(campaigns: Sequence[Campaign]) -> None:
    """Say where folders that are ranked together have solved different problems."""
    known = {each.folder: each.options for each in campaigns if each.options is not None}
    if any(each != next(iter(known.values())) for each in known.values()):
        listed = (f"{f}: {' '.join(as_flags(each)) or 'none'}" for f, each in known.items())
        note(
            "the folders were run under different rules or reading options, so their costs may "
            f"not compare ({'; '.join(listed)})"
        )
    runs = [run for each in campaigns for run in each.runs]
    fingerprints: dict[str, set[str]] = defaultdict(set)
    for run in runs:
        fingerprints[run["instance"]].update(filter(None, [run.get("fingerprint")]))
    if differing := sorted(name for name, each in fingerprints.items() if len(each) > 1):
        note(f"the folders were run on different files for {shorten(', '.join(differing), 200)}")
    if len(machines := sorted({run["machine"] for run in runs if run.get("machine")})) > 1:
        note(f"the runs were made on different machines: {shorten(' | '.join(machines), 300)}")


def _rank(pooled: list[float], cost: float) -> float:
    return (bisect.bisect_left(pooled, cost) + 1 + bisect.bisect_right(pooled, cost)) / 2


def _costs(campaign: Campaign) -> dict[str, list[float]]:
    return {
        name: [math.inf if run["cost"] is None else run["cost"] for run in runs]
        for name, runs in campaign._by_instance().items()
    }
