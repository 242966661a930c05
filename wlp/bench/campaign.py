"""A campaign's results, as read from its folder."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from wlp.bench.folder import Row, read_runs, stored_options, trace_path
from wlp.bench.published import METHODS, published_costs
from wlp.errors import InputError, shorten
from wlp.formats.decode.source import PathLike, as_path
from wlp.formats.trace import Trace
from wlp.model.rules import RULES
from wlp.support.numerals import tidy
from wlp.support.wording import suggestion

CHANGES = ("set_capacity", "set_fixed_cost", "set_demand", "scale_demand", "scale", "penalty")
NUMBERS = (
    *("seed", "lower_bound", "iterations", "evaluations", "time_limit", "seconds"),
    *("seconds_to_best", "peak_memory_mb", "cpu_seconds"),
)
SUMMARY = (
    *("instance", "runs", "failed", "best", "mean", "spread", "lower_bound", "seconds_to_best"),
    *("best_known", "best_gap", "mean_gap", *METHODS),
)


@dataclass(frozen=True)
class Campaign:
    """The runs of one folder.

    Attributes:
        folder: Where they are.
        runs: The rows of `runs.csv`, as dicts. A number that is missing is None.
        options: The rules and reading options that they were given; None if that is not known.
    """

    folder: Path
    runs: list[dict[str, Any]] = field(repr=False)
    options: dict[str, Any] | None = None

    def summary(self) -> list[dict[str, Any]]:
        """The rows of `summary.csv`, as dicts: one per instance, by name."""
        is_changed = not {*CHANGES, *RULES}.isdisjoint(self.options or ())
        published = {} if is_changed else published_costs()
        return [
            _summarised(name, runs, published.get(name, {}))
            for name, runs in sorted(self._by_instance().items())
        ]

    def traces(self, instance: str) -> list[Trace]:
        """Those of its runs that have one, in the order of `runs`.

        Args:
            instance: Its name, as in `runs`.
        """
        if instance not in (runs := self._by_instance()):
            hint = suggestion(str(instance), runs)
            raise InputError(f"{self.folder} has no run of {shorten(instance)}{hint}")
        paths = (trace_path(self.folder, run) for run in runs[instance])
        return [Trace.read(path) for path in paths if path.exists()]

    def _by_instance(self) -> dict[str, list[Row]]:
        grouped = defaultdict(list)
        for run in self.runs:
            grouped[run["instance"]].append(run)
        return dict(grouped)


def read_campaign(folder: PathLike) -> Campaign:
    """Open the results of `run_campaign` or `wlp bench`.

    Args:
        folder: For another solver, a `runs.csv` with `instance`, `seed` and `cost` is enough.
    """
    return Campaign(as_path(folder), read_runs(folder, NUMBERS), stored_options(folder))


def _summarised(name: str, runs: list[Row], published: dict[str, float | None]) -> Row:
    costs, bounds, seconds = (
        [run[key] for run in runs if run.get(key) is not None]
        for key in ("cost", "lower_bound", "seconds_to_best")
    )
    row: Row = {key: published.get(key) for key in SUMMARY}
    row |= {"instance": name, "runs": len(runs), "failed": len(runs) - len(costs)}
    row["lower_bound"] = max(bounds, default=None)
    row["seconds_to_best"] = round(fmean(seconds), 3) if seconds else None
    row["spread"] = tidy(stdev(costs)) if len(costs) > 1 else None
    if costs:
        row |= {"best": min(costs), "mean": tidy(fmean(costs))}
        if known := row["best_known"]:
            row |= {f"{key}_gap": round(row[key] / known - 1, 9) for key in ("best", "mean")}
    return row
