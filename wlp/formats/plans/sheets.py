"""The sheets of a plan's workbook."""

from wlp.formats.words import SHEET
from wlp.model.assumptions import assumptions
from wlp.model.changes import Changes, changes
from wlp.model.costs import title_of
from wlp.model.evaluation import Evaluation, measure
from wlp.model.instance import Instance
from wlp.model.result import Result
from wlp.model.solution import Solution
from wlp.support.numerals import tidy
from wlp.support.tables import Row

MAX_CELL = 32_000  # characters


def plan_tables(
    instance: Instance,
    solution: Solution,
    result: Result | None,
    baseline: Solution | None,
    reassigned: Solution | None,
) -> dict[str, list[Row]]:
    """The `result` of the run adds its status and its bound."""
    compared = None if baseline is None else changes(instance, baseline, solution, reassigned)
    plan = compared.after if compared else Evaluation(instance, solution)
    header, warehouses = plan.warehouses
    sheets: dict[str, list[Row]] = {
        "summary": _summary(plan, result, compared),
        "warehouses": [header, *sorted(warehouses, key=lambda row: row[1] != "open")],
        SHEET: plan.shipments.with_header(),
        **{title: table.with_header() for title, table in plan.further_tables.items()},
    }
    if compared:
        sheets |= {"comparison": _comparison(compared), "changes": _changes(compared)}
    return sheets | assumption_table(instance)


def _summary(plan: Evaluation, result: Result | None, compared: Changes | None) -> list[Row]:
    values: dict[str, str | float | None] = {}
    if compared and compared.why_no_saving:
        values["why_no_saving"] = compared.why_no_saving
    elif compared:
        values |= {"saving": compared.saving} | compared.saving_parts
    values |= plan.figures
    if plan.reach:
        values["distances"] = measure(plan.instance)
    if result is not None and result.promise_cost is not None:
        values["promise_cost"] = result.promise_cost
    if result is not None:
        values |= {"status": result.status, "lower_bound": result.lower_bound, "gap": result.gap}
    return [("Figure", "Value"), *((title_of(key), value) for key, value in values.items())]


def _comparison(compared: Changes) -> list[Row]:
    rows: list[Row] = [("Figure", "In use", "This plan", "Change")]
    for key, then, now, change in compared.compared():
        rows.append((title_of(key), then, now, change and tidy(change)))
    broken = len(compared.before.verdict.violations)
    rows.append(("Violations", broken, 0, -broken))
    if compared.why_no_saving:
        rows.append(("Why no saving", compared.why_no_saving, None, None))
    return rows


def _changes(compared: Changes) -> list[Row]:
    return [
        ("kind", "name", "in_use", "this_plan"),
        *(("warehouse", name, "closed", "open") for name in compared.opened),
        *(("warehouse", name, "open", "closed") for name in compared.closed),
        *(("resized", *each) for each in compared.resized),
        *(("store", name, old[:MAX_CELL], new[:MAX_CELL]) for name, old, new in compared.moved),
    ]


def assumption_table(instance: Instance) -> dict[str, list[Row]]:
    """None where there are none. A note may quote text that a workbook could not hold."""
    from wlp.formats.write.workbooks import writable

    rows: list[Row] = [
        (name, flag, writable(value)[:MAX_CELL]) for name, value, flag in assumptions(instance)
    ]
    return {"assumptions": [("assumption", "flag", "value"), *rows]} if rows else {}
