"""One self-contained HTML page that explains a solution."""

import base64
import io
import warnings
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from typing import Any

import numpy as np

from wlp.bound.standalone import lower_bound
from wlp.errors import needs_extra
from wlp.formats.extensions import note_other_format
from wlp.formats.output import Output
from wlp.formats.source import PathLike
from wlp.formats.trace import Trace
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.result import relative_gap
from wlp.model.rules import RULES
from wlp.model.solution import Solution, loads, shipment_lengths
from wlp.model.validation import Validation, shipment_costs, unit_costs, validate
from wlp.report.changes import changes
from wlp.support.arguments import check_type
from wlp.version import __version__

FOLDED_ROWS = 60  # longer tables start folded


def write_report(
    instance: Instance,
    solution: Solution,
    path: PathLike,
    *,
    trace: Trace | None = None,
    title: str = "Warehouse plan",
    baseline: Solution | None = None,
) -> Validation:
    """Write one HTML page on a plan, and return the validator's verdict. Needs the `plot` extra.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        path: The file.
        trace: Of the run, to plot its progress.
        title: Of the page.
        baseline: The plan in use. The page then begins with what changes.
    """
    with needs_extra("wlp report", "plot"):
        import jinja2

        from wlp.report import plots

    output, verdict = Output(path), validate(instance, solution)
    note_other_format(path, "HTML", "name it .html, and print it from a browser", ".html", ".htm")
    compared = None if baseline is None else changes(instance, baseline, solution)
    figures = {
        "costs": _picture(partial(plots.plot_costs, instance, solution), 1.5),
        "utilisation": _picture(partial(plots.plot_utilisation, instance, solution), 3.8),
    }
    if instance.warehouse_coordinates is not None:
        figures["map"] = _picture(partial(plots.plot_map, instance, solution), 6.5)
    if trace is not None:
        check_type(trace, Trace, "trace")
        figures["convergence"] = _picture(partial(plots.plot_convergence, trace), 3.4)
    bound = lower_bound(instance, solution if verdict.feasible else None)

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["figure"] = _figure
    environment.filters["goods"] = _goods
    template = files("wlp.report").joinpath("page.html").read_text(encoding="utf-8")
    shipments = _shipments(instance, solution)
    page = environment.from_string(template).render(
        title=title,
        version=__version__,
        instance=instance,
        verdict=verdict,
        bound=bound,
        gap=relative_gap(verdict.cost, bound) if verdict.feasible else None,
        figures=figures,
        changes=compared,
        distances=_distances(instance, solution),
        former_distances=None if baseline is None else _distances(instance, baseline),
        unlimited=UNLIMITED,
        rules=RULES,
        warehouses=_warehouses(instance, solution, verdict),
        closed=[
            instance.warehouse_label(w) + (" (may not open)" if w in instance.must_close else "")
            for w in sorted(set(range(instance.num_warehouses)) - set(verdict.open_warehouses))
        ],
        splits=_split_stores(shipments),
        shipments=shipments,
        folded_rows=FOLDED_ROWS,
    )
    output.write([page.encode(errors="replace")])
    return verdict


def _figure(value: float) -> str:
    if value == int(value):
        return f"{int(value):,}"
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.3g}"


def _goods(quantity: float) -> str:
    return f"{quantity:,f}".rstrip("0").rstrip(".")


def _picture(plot: Callable[..., object], height: float) -> str:
    """A plot as an image address. As an image, nothing in it can act on the page."""
    import matplotlib
    from matplotlib.figure import Figure

    figure, content = Figure(figsize=(9, height), layout="constrained"), io.BytesIO()
    # The browser draws the text, with fonts for names that matplotlib's own would lack.
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        plot(ax=figure.add_subplot())
        figure.savefig(content, format="svg", dpi=150, metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(content.getvalue()).decode()}"


def _distances(instance: Instance, solution: Solution) -> tuple[float, float] | None:
    """The mean per unit of goods, and the longest."""
    if instance.store_coordinates is None or not len(solution):
        return None
    lengths = shipment_lengths(instance, solution)
    return float(np.average(lengths, weights=solution.quantities)), float(lengths.max())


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
    rows: dict[int, dict[str, Any]] = {
        warehouse: {
            "name": instance.warehouse_label(warehouse),
            "kept": warehouse in instance.must_open,
            "capacity": instance.capacity[warehouse].item(),
            "fixed_cost": instance.fixed_cost[warehouse].item(),
            "load": load[warehouse],
            "stores": 0,
            "supply_cost": 0,
        }
        for warehouse in verdict.open_warehouses
    }
    for (_, warehouse, _), cost in zip(solution, shipment_costs(instance, solution), strict=True):
        rows[warehouse]["stores"] += 1
        rows[warehouse]["supply_cost"] += cost
    return list(rows.values())


def _split_stores(shipments: list[tuple[str, str, float, float, float]]) -> dict[str, list[str]]:
    suppliers = defaultdict(list)
    for store, warehouse, quantity, _, _ in shipments:
        suppliers[store].append(f"{_goods(quantity)} from {warehouse}")
    return {store: parts for store, parts in suppliers.items() if len(parts) > 1}
