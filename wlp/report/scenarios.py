"""A network for several scenarios, as a table or as a page."""

from collections.abc import Iterator
from functools import partial

from wlp.errors import InputError
from wlp.formats.decode.source import PathLike
from wlp.formats.plans.sheets import MAX_CELL
from wlp.formats.write.csv_files import spreadsheet_text
from wlp.formats.write.output import Output
from wlp.model.evaluation import Evaluation
from wlp.model.instance import Instance
from wlp.report.outlines import has_outlines
from wlp.report.rendering import Renderer
from wlp.report.writer import Writer
from wlp.studies.futures.result import ComparedNetwork, ScenarioResult
from wlp.support.arguments import check_type
from wlp.support.numerals import tidy
from wlp.support.tables import Row

HEADER = ("warehouse", "status", "fixed_cost", "in_every_future", "for_the_mean", "for_scenarios")
WITHOUT_PLAN = {"infeasible": "cannot serve it", "unknown": "no plan found"}
MAX_COLUMNS = 6  # networks side by side, to fit a phone


def write_scenarios(
    result: ScenarioResult, path: PathLike, *, title: str = "", currency: str = ""
) -> None:
    """Write the network, and how it compares with those for the mean and for each scenario.

    Args:
        result: From `scenarios`.
        path: An .xlsx (extra `xlsx`), an .html (extra `plot`), or else CSV.
        title: Of the page.
        currency: A sign or a code for the page's amounts of money, such as `"€"`.
    """
    check_type(result, ScenarioResult, "result")
    if result.cost is None:
        raise InputError(f"result: it has no network, since {result.message}")
    output = Output(path)
    output.write(ScenarioWriter(result.common, output, title, currency).text(result))


class ScenarioWriter(Writer):
    def text(self, result: ScenarioResult) -> Iterator[bytes]:
        if self.renderer:
            yield self._page(self.renderer, result)
        elif self.is_workbook:
            sheets = {
                "summary": self._summary(result),
                "network": _network_rows(result),
                "comparison": self._comparison(result),
            }
            yield from self.table("scenarios", _scenario_rows(result), sheets)
        else:
            yield from spreadsheet_text(_network_rows(result))

    def _summary(self, result: ScenarioResult) -> list[Row]:
        saving: Row = "Saving against planning for the mean", result.saving
        always = None if result.always_open is None else "; ".join(result.always_open)[:MAX_CELL]
        return [
            ("Figure", "Value"),
            ("Network", self.names(result.open_warehouses)),
            ("Why no saving", result.why_no_saving) if result.saving is None else saving,
            ("Expected cost", result.cost),
            (
                "Open in every future",
                "not known in the time" if always is None else always or "none",
            ),
            ("Status", result.status),
            ("Lower bound", result.lower_bound),
            ("Gap", result.gap),
        ]

    def _comparison(self, result: ScenarioResult) -> list[Row]:
        rows: list[Row] = [("Network", "Expected cost", *result.names, "Proven", "Open")]
        for each in result.networks:
            costs = [WITHOUT_PLAN.get(o, c) for c, o in zip(each.costs, each.outcomes, strict=True)]
            is_proven = {"proven", "infeasible"}.issuperset(each.outcomes)
            opened = self.names(each.open_warehouses)
            rows.append((each.title, each.cost, *costs, _yes(is_proven), opened))
        return rows

    def _page(self, renderer: Renderer, result: ScenarioResult) -> bytes:
        from wlp.report.map import plot_map

        likeliest = result.weights.index(max(result.weights))
        shown = result.instances[likeliest], result.solutions[likeliest]
        has_map = self.instance.warehouse_coordinates is not None
        used = {warehouse for each in result.networks for warehouse in each.open_warehouses}
        sites = [site for site in self.instance._catalogue.sites if used.intersection(site.sizes)]
        renderer.title = renderer.title or "One network for several futures"
        return renderer.page(
            "scenarios.html",
            self.instance,
            result=result,
            opened=list(map(self.instance.full_label, result.open_warehouses)),
            likeliest=result.names[likeliest],
            map=renderer.picture(partial(plot_map, *shown), 6.5) if has_map else None,
            has_outlines=self.instance.geographic and has_outlines(),
            plans=list(map(Evaluation, result.instances, result.solutions)),
            sites=sorted(sites, key=lambda s: [not _size(s.sizes, n) for n in result.networks]),
            size_in=partial(_size_label, self.instance),
            without_plan=WITHOUT_PLAN,
            max_columns=MAX_COLUMNS,
        )


def _network_rows(result: ScenarioResult) -> list[Row]:
    """A row per warehouse that any of the networks has; those of the best one first."""
    instance, rows = result.instances[0], list[Row]([HEADER])
    used = {warehouse for each in result.networks for warehouse in each.open_warehouses}
    mean = next((each for each in result.networks if each.planned_for == "mean"), None)
    pairs = list(zip(result.weights, result.instances, strict=True))
    for warehouse in sorted(used, key=lambda w: (w not in result.open_warehouses, w)):
        site = instance._catalogue.site_label(warehouse)
        having = [n.scenario for n in result.networks if warehouse in n.open_warehouses]
        rows.append(
            (
                instance.warehouse_label(warehouse),
                "open" if warehouse in result.open_warehouses else "closed",
                tidy(sum(weight * each.fixed_cost[warehouse].item() for weight, each in pairs)),
                None if result.always_open is None else _yes(site in result.always_open),
                None if mean is None else _yes(warehouse in mean.open_warehouses),
                "; ".join(filter(None, having))[:MAX_CELL],
            )
        )
    return rows


def _scenario_rows(result: ScenarioResult) -> list[Row]:
    """The figures of the best network in each."""
    figures = [plan.figures for plan in map(Evaluation, result.instances, result.solutions)]
    keys = list(dict.fromkeys(key for each in figures for key in each))
    listed = zip(result.names, result.weights, result.instances, figures, strict=True)
    return [
        ("scenario", "weight", "demand", *keys),
        *((n, w, tidy(i.demand.sum().item()), *map(own.get, keys)) for n, w, i, own in listed),
    ]


def _size(sizes: list[int], network: ComparedNetwork) -> list[int]:
    return [each for each in sizes if each in network.open_warehouses]


def _size_label(instance: Instance, sizes: list[int], network: ComparedNetwork) -> str:
    """A mark if the site is open; of several sizes, what its name adds to the site's."""
    if not (opened := _size(sizes, network)):
        return ""
    own, site = instance.warehouse_label(opened[0]), instance._catalogue.site_label(opened[0])
    return (len(sizes) > 1 and own.removeprefix(site).strip(" ,-_")) or "\N{BLACK CIRCLE}"


def _yes(holds: bool) -> str:
    return "yes" if holds else "no"
