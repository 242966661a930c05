"""The runs of a sweep, as a table or as a page."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from wlp.errors import InputError
from wlp.formats.decode.source import PathLike
from wlp.formats.write.output import Output
from wlp.model.evaluation import measure
from wlp.model.instance import Instance
from wlp.report.curves import axis_of, curves, position, shown, wordings
from wlp.report.rendering import Renderer
from wlp.report.writer import Writer
from wlp.studies.settings import axis_named, shared_part
from wlp.studies.sweeping import SweepResult, setting_of
from wlp.support.arguments import as_list, check_type
from wlp.support.numerals import tidy

COLUMNS = (
    "open_count",
    "scale_demand",
    "status",
    "cost",
    "supply_cost",
    "opening_cost",
    "penalty_cost",
    "unmet_demand",
    "lower_bound",
    "gap",
    "mean_distance",
    "open_warehouses",
    "distances",
    "seconds",
    "message",
)
# What a run's summary has beyond these is written after them.
NOT_WRITTEN = (
    "seed",
    "iterations",
    "evaluations",
    "work",
    "seconds_to_best",
    "stopped_by",
    "notes",
)
MAX_COUNTS, MAX_LEVELS = 10, 6  # columns that fit a phone


def write_sweep(
    results: Iterable[SweepResult],
    path: PathLike,
    *,
    title: str = "",
    currency: str = "",
) -> None:
    """Write a row per run, or a page with the cost curve and the warehouses of each run.

    Args:
        results: From `sweep`.
        path: An .xlsx (extra `xlsx`), an .html (extra `plot`), or else CSV.
        title: Of the page; by default the question that the sweep answers.
        currency: A sign or a code for the page's amounts of money, such as `"€"`.
    """
    if not (runs := as_list(results, "results")):
        raise InputError("results: found none, expected those of a sweep")
    for run in runs:
        check_type(run, SweepResult, "results")
    output = Output(path)
    output.write(SweepWriter(_instance(runs[0]), output, title, currency).text(runs))


class SweepWriter(Writer):
    def text(self, runs: Sequence[SweepResult]) -> Iterator[bytes]:
        if self.renderer:
            yield self._page(self.renderer, runs)
            return
        rows = list(map(self._cells, runs))
        further = dict.fromkeys(n for row in rows for n in row if n not in NOT_WRITTEN)
        columns = list(dict.fromkeys([*COLUMNS, *further]))
        yield from self.table("sweep", [columns, *([row.get(c) for c in columns] for row in rows)])

    def _cells(self, run: SweepResult) -> dict[str, Any]:
        count = (
            self.instance._count_of(run.open_warehouses) or None
            if run.open_count is None
            else run.open_count
        )
        return run.summary() | {
            "open_count": count,
            "mean_distance": run.mean_distance and tidy(run.mean_distance),
            "open_warehouses": self.names(run.open_warehouses),
            "distances": None if run.mean_distance is None else measure(_instance(run)),
        }

    def _page(self, renderer: Renderer, runs: Sequence[SweepResult]) -> bytes:
        from wlp.report.sweep_plot import plot_sweep

        axis, solved = axis_of(runs), [run for run in runs if run.cost is not None]
        numbers = self.instance._catalogue.site_numbers
        uses = Counter(numbers[warehouse] for run in solved for warehouse in run.open_warehouses)
        draw = partial(plot_sweep, runs, currency=renderer.currency)
        about, catalogue = axis_named(axis), self.instance._catalogue
        renderer.title = renderer.title or about.question
        return renderer.page(
            "sweep.html",
            shared_part(self.instance, setting_of(runs[0])),
            axis=axis,
            about=about,
            lines={e.key: e for run in solved if run.costs for e in run.costs.main}.values(),
            runs=list(zip(runs, wordings(runs), strict=True)),
            solved=solved,
            curves=curves(runs),
            curve=renderer.picture(draw, 4) if solved else None,
            sites=[catalogue.sites[site] for site in sorted(uses, key=lambda s: (-uses[s], s))],
            heading=lambda run: shown(axis, position(run, axis)),
            max_columns=MAX_COUNTS if about.is_whole else MAX_LEVELS,
        )


def _instance(run: SweepResult) -> Instance:
    check_type(run.instance, Instance, "the instance of a result")
    assert run.instance is not None
    return run.instance
