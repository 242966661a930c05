"""One self-contained HTML page that explains a solution."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np

from wlp.bound.standalone import lower_bound
from wlp.formats.extensions import note_other_format
from wlp.formats.output import Output
from wlp.formats.source import PathLike
from wlp.formats.tables.plans import plant_tables
from wlp.formats.trace import Trace
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.result import relative_gap
from wlp.model.solution import Solution, loads, reach
from wlp.model.validation import (
    Validation,
    shipment_costs,
    shortfalls,
    unit_costs,
    validate,
    warehouse_totals,
)
from wlp.report.changes import changes
from wlp.report.figures import goods
from wlp.report.rendering import MAX_ROWS, Renderer
from wlp.solving import solve
from wlp.studies.plants.folding import folded, may_bind
from wlp.support.arguments import check_type
from wlp.support.arrays import Array

MAX_NAMED = 6  # warehouses in the first sentence
PRICING_SECONDS = 10  # for the bound, where plants may bind


def write_report(
    instance: Instance,
    solution: Solution,
    path: PathLike,
    *,
    trace: Trace | None = None,
    title: str = "Warehouse plan",
    baseline: Solution | None = None,
    currency: str = "",
) -> Validation:
    """Write one HTML page on a plan, and return the validator's verdict. Needs the `plot` extra.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        path: The file.
        trace: Of the run, to plot its progress.
        title: Of the page.
        baseline: The plan in use. The page then begins with what changes.
        currency: A sign or a code for amounts of money, such as `"€"`.
    """
    renderer = Renderer("wlp report", title, currency)
    from wlp.report import plots
    from wlp.report.map import plot_map

    output, verdict, picture = Output(path), validate(instance, solution), renderer.picture
    note_other_format(path, "HTML", "name it .html, and print it from a browser", ".html", ".htm")
    compared = None if baseline is None else changes(instance, baseline, solution)
    plan, currency = (instance, solution), renderer.currency
    figures = {
        "costs": picture(
            partial(plots.plot_costs, *plan, currency=currency), 2.6 if verdict.inbound else 1.6
        ),
        "utilisation": picture(partial(plots.plot_utilisation, *plan), 3.8),
    }
    if instance.warehouse_coordinates is not None:
        figures["map"] = picture(partial(plot_map, *plan), 6.5)
    if trace is not None:
        check_type(trace, Trace, "trace")
        draw = partial(plots.plot_convergence, trace, currency=currency)
        figures["convergence"] = picture(draw, 3.4)
    bound = _bound(instance, solution if verdict.feasible else None)

    page = renderer.page(
        "page.html",
        instance,
        verdict=verdict,
        bound=bound,
        gap=relative_gap(verdict.cost, bound) if verdict.feasible else None,
        figures=figures,
        changes=compared,
        distances=reach(instance, solution),
        former_distances=None if baseline is None else reach(instance, baseline),
        shortfalls=shortfalls(instance, solution),
        unlimited=UNLIMITED,
        plant_tables=plant_tables(instance, verdict.inbound),
        warehouses=_warehouses(instance, solution, verdict),
        closed=[
            instance.full_label(w) + (" (may not open)" if w in instance.must_close else "")
            for w in sorted(set(range(instance.num_warehouses)) - set(verdict.open_warehouses))
        ],
        splits=_split_stores(instance, solution),
        shipments=_shipments(instance, _part(solution, slice(MAX_ROWS))),
        shipment_count=len(solution),
        max_named=MAX_NAMED,
    )
    output.write([page])
    return verdict


def _bound(instance: Instance, feasible: Solution | None) -> float | None:
    if not may_bind(instance):
        return lower_bound(folded(instance), feasible)
    return solve(instance, PRICING_SECONDS, initial=feasible).lower_bound


def _shipments(
    instance: Instance, solution: Solution
) -> list[tuple[str, str, float, float, float]]:
    costs = zip(unit_costs(instance, solution), shipment_costs(instance, solution), strict=True)
    return [
        (instance.store_label(store), instance.warehouse_label(warehouse), quantity, unit, cost)
        for (store, warehouse, quantity), (unit, cost) in zip(solution, costs, strict=True)
    ]


def _warehouses(
    instance: Instance, solution: Solution, verdict: Validation
) -> list[dict[str, Any]]:
    load = loads(instance, solution).tolist()
    stores, supply = warehouse_totals(instance, solution)
    return [
        {
            "name": instance.full_label(warehouse),
            "kept": warehouse in instance.must_open,
            "capacity": instance.capacity[warehouse].item(),
            "fixed_cost": instance.fixed_cost[warehouse].item(),
            "load": load[warehouse],
            "stores": stores[warehouse],
            "supply_cost": supply[warehouse],
        }
        for warehouse in verdict.open_warehouses
    ]


def _split_stores(instance: Instance, solution: Solution) -> dict[str, list[str]]:
    suppliers, is_split = defaultdict(list), np.bincount(solution.stores)[solution.stores] > 1
    for store, warehouse, quantity, _, _ in _shipments(instance, _part(solution, is_split)):
        suppliers[store].append(f"{goods(quantity)} from {warehouse}")
    return suppliers


def _part(solution: Solution, chosen: slice | Array) -> Solution:
    columns = solution.stores, solution.warehouses, solution.quantities
    return Solution(np.column_stack([column[chosen] for column in columns]))
