"""The runs of a sweep, as a table or as a page."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from wlp.errors import InputError
from wlp.formats.extensions import extension, note_other_format
from wlp.formats.output import Output
from wlp.formats.source import PathLike
from wlp.formats.tables.csv_files import spreadsheet_text
from wlp.formats.tables.plans import Row, measure
from wlp.model.instance import Instance
from wlp.report.rendering import Renderer
from wlp.support.arguments import as_list, check_type
from wlp.support.numerals import tidy
from wlp.support.readonly import unchecked_copy
from wlp.sweeping import SweepResult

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
TITLE = "How many warehouses?"
PAGES = (".html", ".htm")
MAX_COUNTS, MAX_LEVELS = 10, 6  # columns that fit a phone
MAX_CELL = 32_000  # characters of a workbook's cell


def write_sweep(
    results: Iterable[SweepResult],
    path: PathLike,
    *,
    title: str = TITLE,
    currency: str = "",
) -> None:
    """Write a row per run, or a page with the cost curve and the warehouses of each run.

    Args:
        results: From `sweep`.
        path: An .xlsx (extra `xlsx`), an .html (extra `plot`), or else CSV.
        title: Of the page.
        currency: A sign or a code for the page's amounts of money, such as `"€"`.
    """
    if not (runs := as_list(results, "results")):
        raise InputError("results: found none, expected those of a sweep")
    for run in runs:
        check_type(run, SweepResult, "results")
    output = Output(path)
    output.write(SweepWriter(_instance(runs[0]), output, title, currency).text(runs))


class SweepWriter:
    """Whatever would keep it from writing is refused when it is made, before the runs."""

    def __init__(self, instance: Instance, output: Output, title: str, currency: str) -> None:
        self._instance, self._format = instance, extension(output.path)
        note_other_format(
            output.path, "CSV", "name it .csv, .xlsx or .html", ".csv", ".xlsx", *PAGES
        )
        if self._format in PAGES:
            self._renderer = Renderer("A sweep as HTML", title, currency)
        elif self._format == ".xlsx":
            from wlp.formats.tables.workbook import check_names

            check_names(instance.warehouse_names or (), ".csv")

    def text(self, runs: Sequence[SweepResult]) -> Iterator[bytes]:
        if self._format in PAGES:
            yield self._page(runs)
        elif self._format == ".xlsx":
            from wlp.formats.tables.workbook import workbook_bytes

            yield workbook_bytes({"sweep": [COLUMNS, *self._rows(runs, MAX_CELL)]})
        else:
            yield from spreadsheet_text([COLUMNS, *self._rows(runs, None)])

    def _rows(self, runs: Sequence[SweepResult], longest: int | None) -> Iterator[Row]:
        instance = self._instance
        for run in runs:
            names = "; ".join(map(instance.warehouse_label, run.open_warehouses))
            cells = run.summary() | {
                "open_count": len(run.open_warehouses) or None
                if run.open_count is None
                else run.open_count,
                "mean_distance": run.mean_distance and tidy(run.mean_distance),
                "open_warehouses": names[:longest] + "..." * (names[:longest] != names),
                "distances": None if run.mean_distance is None else measure(instance),
            }
            yield [cells[column] for column in COLUMNS]

    def _page(self, runs: Sequence[SweepResult]) -> bytes:
        from wlp.report.plots import plot_sweep

        instance, solved = self._instance, [run for run in runs if run.cost is not None]
        levels: dict[float, list[SweepResult]] = {run.scale_demand: [] for run in runs}
        for run in solved:
            levels[run.scale_demand].append(run)
        if is_counted := runs[0].open_count is not None:
            rules = replace(instance.rules, min_open=None, max_open=None)
            instance = unchecked_copy(instance, rules=rules)
        uses = Counter(warehouse for run in solved for warehouse in run.open_warehouses)
        draw = partial(plot_sweep, runs, currency=self._renderer.currency)
        return self._renderer.page(
            "sweep.html",
            instance,
            runs=runs,
            solved=solved,
            is_counted=is_counted,
            is_scaled=set(levels) != {1},
            cheapest=[min(each, key=lambda run: run.cost or 0) for each in levels.values() if each],
            curve=self._renderer.picture(draw, 4) if solved else None,
            sites=sorted(uses, key=lambda warehouse: (-uses[warehouse], warehouse)),
            groups=levels.values() if is_counted else [solved],
            max_columns=MAX_COUNTS if is_counted else MAX_LEVELS,
        )


def _instance(run: SweepResult) -> Instance:
    check_type(run.instance, Instance, "the instance of a result")
    assert run.instance is not None
    return run.instance
