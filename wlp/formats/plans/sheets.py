"""The sheets of a plan's workbook."""

import itertools

from wlp.formats.decode.cells import Cell
from wlp.formats.plans.rows import (
    SHEET,
    Row,
    measure,
    plant_tables,
    shipment_header,
    shipment_rows,
    warehouse_rows,
)
from wlp.model.assumptions import assumptions
from wlp.model.changes import changes
from wlp.model.instance import Instance
from wlp.model.result import Result
from wlp.model.service import service_keys
from wlp.model.shipments import reach
from wlp.model.solution import Solution
from wlp.model.validation import Validation, validate
from wlp.support.numerals import tidy

MAX_CELL = 32_000  # characters


def plan_tables(
    instance: Instance, solution: Solution, result: Result | None, baseline: Solution | None
) -> dict[str, list[Row]]:
    """The `result` of the run adds its status and its bound."""
    verdict = validate(instance, solution)
    figures = plan_figures(instance, solution, verdict)
    costs = itertools.takewhile(lambda each: each[0] != "open_warehouses", figures.items())
    summary = dict[str, Cell | None](costs)
    if result is not None:
        summary |= {"status": result.status, "lower_bound": result.lower_bound, "gap": result.gap}
    summary |= figures
    if "mean_distance" in summary:
        summary["distances"] = measure(instance)
    header, *warehouses = warehouse_rows(instance, solution)
    sheets: dict[str, list[Row]] = {
        "summary": [("figure", "value"), *summary.items()],
        "warehouses": [header, *sorted(warehouses, key=lambda row: row[1] != "open")],
        SHEET: [shipment_header(instance), *shipment_rows(instance, solution)],
        **plant_tables(instance, verdict.inbound),
    }
    if baseline is not None:
        compared = changes(instance, baseline, solution)
        before = plan_figures(instance, baseline, compared.before)
        before["violations"], figures["violations"] = len(compared.before.violations), 0
        sheets["comparison"] = [("figure", "in_use", "this_plan", "change")]
        for name in filter(before.__contains__, figures):
            if compared.why_no_saving and name.endswith(("cost", "surcharge")):
                sheets["comparison"].append((name, None, figures[name], None))
            else:
                change = tidy(round(figures[name] - before[name], 9))
                sheets["comparison"].append((name, before[name], figures[name], change))
        if compared.why_no_saving:
            sheets["comparison"].append(("why_no_saving", compared.why_no_saving, None, None))
        sheets["changes"] = [
            ("kind", "name", "in_use", "this_plan"),
            *(("warehouse", name, "closed", "open") for name in compared.opened),
            *(("warehouse", name, "open", "closed") for name in compared.closed),
            *(("store", name, old[:MAX_CELL], new[:MAX_CELL]) for name, old, new in compared.moved),
        ]
    return sheets | assumption_table(instance)


def plan_figures(instance: Instance, solution: Solution, verdict: Validation) -> dict[str, float]:
    """Those that apply to the instance."""
    figures = {name: getattr(verdict, name) for name in ("cost", "supply_cost", "opening_cost")}
    figures |= verdict.inbound.costs if verdict.inbound else {}
    if instance.penalty is not None:
        figures |= {"penalty_cost": verdict.penalty_cost, "unmet_demand": verdict.unmet_demand}
    figures |= service_keys(verdict.service, verdict.cost)
    figures["open_warehouses"] = len(verdict.open_warehouses)
    if lengths := reach(instance, solution):
        figures |= {"mean_distance": tidy(lengths.mean), "longest_distance": tidy(lengths.longest)}
    return figures


def assumption_table(instance: Instance) -> dict[str, list[Row]]:
    """None where there are none. A note may quote text that a workbook could not hold."""
    from wlp.formats.write.workbooks import writable

    rows: list[Row] = [
        (name, flag, writable(value)[:MAX_CELL]) for name, value, flag in assumptions(instance)
    ]
    return {"assumptions": [("assumption", "flag", "value"), *rows]} if rows else {}
