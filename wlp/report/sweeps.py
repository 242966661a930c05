"""The runs of a sweep, as a table or as a page."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from wlp.errors import InputError
from wlp.formats.decode.source import PathLike
from wlp.formats.plans.rows import measure
from wlp.formats.write.output import Output
from wlp.model.inbound import STAGES
from wlp.model.instance import Instance
from wlp.model.set_limits import NewSites
from wlp.report.curves import axis_of, curves, noun, percent, position, wordings
from wlp.report.figures import figure
from wlp.report.rendering import Renderer
from wlp.report.writer import Writer
from wlp.studies.sweeping import SweepResult
from wlp.support.arguments import as_list, check_type
from wlp.support.numerals import tidy
from wlp.support.readonly import unchecked_copy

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
FURTHER = (
    "max_new",
    "saving",
    "why_no_saving",
    "late_cost",
    "service_share",
    "surcharge",
    "real_cost",
    "scale_",
    *STAGES,
)
TITLES = {
    "open_count": "How many warehouses?",
    "max_new": "How much change?",
    "late_cost": "What does service cost?",
}
HEADINGS = {
    "open_count": "its number of warehouses",
    "max_new": "the new sites that it allows",
    "late_cost": "its surcharge",
}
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
        further = dict.fromkeys(n for row in rows for n in row if n.startswith(FURTHER))
        columns = list(dict.fromkeys([*COLUMNS, *further]))
        yield from self.table("sweep", [columns, *([row.get(c) for c in columns] for row in rows)])

    def _cells(self, run: SweepResult) -> dict[str, Any]:
        count = len(run.open_warehouses) or None if run.open_count is None else run.open_count
        return run.summary() | {
            "open_count": count,
            "mean_distance": run.mean_distance and tidy(run.mean_distance),
            "open_warehouses": self.names(run.open_warehouses),
            "distances": None if run.mean_distance is None else measure(_instance(run)),
        }

    def _page(self, renderer: Renderer, runs: Sequence[SweepResult]) -> bytes:
        from wlp.report.sweep_plot import plot_sweep

        axis, solved = axis_of(runs), [run for run in runs if run.cost is not None]
        uses = Counter(warehouse for run in solved for warehouse in run.open_warehouses)
        draw = partial(plot_sweep, runs, currency=renderer.currency)
        is_scale = axis.startswith("scale")

        def heading(run: SweepResult) -> str:
            return (percent if is_scale else figure)(position(run, axis))

        renderer.title = renderer.title or TITLES.get(axis, f"What if {noun(axis)} changes?")
        return renderer.page(
            "sweep.html",
            _as_shared(self.instance, runs),
            axis=axis,
            runs=list(zip(runs, wordings(runs), strict=True)),
            solved=solved,
            curves=curves(runs),
            curve=renderer.picture(draw, 4) if solved else None,
            sites=sorted(uses, key=lambda warehouse: (-uses[warehouse], warehouse)),
            heading=heading,
            headed_by=HEADINGS.get(axis, f"its share of {noun(axis)}"),
            max_columns=MAX_LEVELS if is_scale or axis == "late_cost" else MAX_COUNTS,
        )


def _as_shared(instance: Instance, runs: Sequence[SweepResult]) -> Instance:
    """Without the rules that differ between the runs."""
    rules, limits = instance.rules, instance.limits
    if runs[0].open_count is not None:
        rules = replace(rules, min_open=None, max_open=None)
    if runs[0].late_cost is not None:
        rules = replace(rules, late_cost=None)
    if runs[0].max_new is not None:
        limits = tuple(each for each in limits if not isinstance(each.warehouses, NewSites))
    return unchecked_copy(instance, rules=rules, limits=limits)


def _instance(run: SweepResult) -> Instance:
    check_type(run.instance, Instance, "the instance of a result")
    assert run.instance is not None
    return run.instance
