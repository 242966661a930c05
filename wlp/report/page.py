"""One self-contained HTML page that explains a solution."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from wlp.errors import InputError
from wlp.formats.decode.source import PathLike
from wlp.formats.extensions import note_other_format
from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.formats.plans.records import refuse_other_data
from wlp.formats.trace import Trace
from wlp.formats.write.output import Output
from wlp.model.changes import Changes, as_in_use, changes
from wlp.model.costing import shortfalls, unit_costs
from wlp.model.evaluation import Evaluation
from wlp.model.instance import Instance
from wlp.model.result import Result, relative_gap
from wlp.model.service import demand_by_distance
from wlp.model.solution import Solution
from wlp.model.stops import MAX_COST
from wlp.model.validation import Validation
from wlp.report.explanations import Calls
from wlp.report.figures import goods
from wlp.report.outlines import has_outlines
from wlp.report.rendering import MAX_ROWS, Renderer
from wlp.solver import standalone
from wlp.solver.problem.incumbent import OPTIMALITY_TOLERANCE
from wlp.studies.baselines import reassign
from wlp.studies.sites.explaining import explain
from wlp.studies.sites.explanation import EXPLAIN_SECONDS, Explanation
from wlp.support.arguments import check_type, real_number
from wlp.support.arrays import Array
from wlp.support.tables import Row

PERCENTAGES = 50, 90  # of demand, whose distances are given
REASSIGNING_SECONDS = 2  # at most


def write_report(
    instance: Instance,
    solution: PlanLike,
    path: PathLike,
    *,
    trace: Trace | None = None,
    title: str = "Warehouse plan",
    baseline: PlanLike | None = None,
    currency: str = "",
    explanation: Explanation | float = EXPLAIN_SECONDS,
    lower_bound: float | None = None,
    reassigned: PlanLike | None = None,
    accept: str | Sequence[str] | None = None,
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
        explanation: From `explain`, for the section on why these sites; or the seconds that it may
            take, with 0 for no such section.
        lower_bound: That of the run. By default, one is worked out in a few seconds.
        reassigned: From `reassign`, to split the saving. By default, likewise.
        accept: The keys of doubts to take as written, where the plan's file disagrees with the
            instance.
    """
    renderer = Renderer("wlp report", title, currency)
    promise_cost = solution.promise_cost if isinstance(solution, Result) else None
    output, solution = Output(path), as_solution(instance, solution)
    refuse_other_data(instance, solution, accept)
    note_other_format(path, "HTML", "name it .html, and print it from a browser", ".html", ".htm")
    baseline = None if baseline is None else as_solution(instance, baseline, "baseline")
    if trace is not None:
        check_type(trace, Trace, "trace")
    compared = None if baseline is None else _compared(instance, baseline, solution, reassigned)
    plan = compared.after if compared else Evaluation(instance, solution)
    verdict = plan.verdict
    if not isinstance(explanation, Explanation):
        seconds = real_number(explanation, "explanation", allow_zero=True)
        found = (
            explain(instance, solution, seconds, accept=accept)
            if seconds and verdict.feasible
            else None
        )
    elif (found := explanation).cost != verdict.cost or len(found) != len(
        instance._catalogue.sites
    ):
        raise InputError("explanation: it is of another plan")
    if lower_bound is None:
        bound = _bound(instance, solution if verdict.feasible else None, found)
    else:
        bound = real_number(lower_bound, "lower_bound", allow_zero=True, most=MAX_COST)
    figures = _figures(renderer, instance, solution, baseline, trace)

    page = renderer.page(
        "page.html",
        instance,
        verdict=verdict,
        bound=bound,
        promise_cost=promise_cost,
        gap=relative_gap(verdict.cost, bound) if verdict.feasible else None,
        figures=figures,
        has_outlines=instance.geographic and has_outlines(),
        changes=compared,
        distances=plan.reach,
        shortfalls=shortfalls(instance, solution),
        tables=plan.further_tables,
        warehouses=_open_warehouses(plan),
        closed=_closed_sites(plan),
        splits=_split_stores(instance, solution),
        shipments=_shipments(Evaluation(instance, _part(solution, slice(MAX_ROWS)))),
        percentiles=_service(instance, solution),
        why=found and Calls.of(found),
        shipment_count=len(solution),
    )
    output.write([page])
    return verdict


def _compared(
    instance: Instance, baseline: Solution, plan: Solution, reassigned: PlanLike | None
) -> Changes:
    if reassigned is None:
        between = reassign(instance, baseline, REASSIGNING_SECONDS).solution
    else:
        between = as_solution(instance, reassigned, "reassigned")
    return changes(instance, baseline, plan, between)


def _figures(
    renderer: Renderer,
    instance: Instance,
    plan: Solution,
    baseline: Solution | None,
    trace: Trace | None,
) -> dict[str, tuple[str, str]]:
    from wlp.report import convergence, plots
    from wlp.report.map import plot_map

    drawn = {"utilisation": (partial(plots.plot_utilisation, instance, plan), 3.8)}
    if instance.has_lengths:
        drawn["service"] = partial(plots.plot_service, instance, plan, baseline=baseline), 3
    if instance.warehouse_coordinates is not None:
        drawn["map"] = partial(plot_map, instance, plan, baseline=baseline), 6.5
        if baseline is not None:
            drawn["former_map"] = partial(plot_map, as_in_use(instance), baseline), 6.5
    if trace is not None:
        drawn["convergence"] = (
            partial(convergence.plot_convergence, trace, currency=renderer.currency),
            3.4,
        )
    return {name: renderer.picture(*each) for name, each in drawn.items()}


def _bound(
    instance: Instance, feasible: Solution | None, found: Explanation | None
) -> float | None:
    if found and found.lower_bound >= (found.better_cost or found.cost) * (
        1 - OPTIMALITY_TOLERANCE
    ):
        return found.lower_bound
    bound = standalone.lower_bound(instance, feasible)
    return max(bound or 0, found.lower_bound) if found else bound


def _service(instance: Instance, solution: Solution) -> dict[int, float]:
    """The distance within which each of some percentages of demand is supplied."""
    if not instance.has_lengths:
        return {}
    lengths, shares = demand_by_distance(instance, solution)
    ranks = {part: int(np.searchsorted(shares, part / 100 - 1e-12)) for part in PERCENTAGES}
    return {part: float(lengths[rank]) for part, rank in ranks.items() if rank < len(lengths)}


def _shipments(plan: Evaluation) -> list[tuple[float, Row]]:
    """Each row with its cost per unit. Those of unmet demand are left out."""
    return list(zip(unit_costs(plan.instance, plan.solution), plan.shipments.rows, strict=False))


def _open_warehouses(plan: Evaluation) -> list[dict[str, Any]]:
    instance, rows = plan.instance, plan.warehouses.records()
    return [
        rows[w] | {"name": instance.full_label(w), "kept": w in instance.must_open}
        for w in plan.verdict.open_warehouses
    ]


def _closed_sites(plan: Evaluation) -> list[str]:
    instance, opened = plan.instance, set(plan.verdict.open_warehouses)
    return [
        f"{name} (may not open)" if instance.must_close.issuperset(sizes) else name
        for name, sizes in instance._catalogue.sites
        if opened.isdisjoint(sizes)
    ]


def _split_stores(instance: Instance, solution: Solution) -> dict[str, list[str]]:
    suppliers, is_split = defaultdict(list), np.bincount(solution.stores)[solution.stores] > 1
    for store, warehouse, quantity in _part(solution, is_split):
        source = instance.warehouse_label(warehouse)
        suppliers[instance.store_label(store)].append(f"{goods(quantity)} from {source}")
    return suppliers


def _part(solution: Solution, chosen: slice | Array) -> Solution:
    columns = solution.stores, solution.warehouses, solution.quantities
    return Solution(np.column_stack([column[chosen] for column in columns]))
