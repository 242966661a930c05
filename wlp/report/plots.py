"""The plots, which users reach as `wlp.plots`."""

import math

import numpy as np

from wlp.checks import check_type
from wlp.errors import InputError, needs_extra
from wlp.formats.trace import Trace
from wlp.instance import Instance
from wlp.solution import Solution
from wlp.validation import validate

with needs_extra("Plotting", "plot"):
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import PercentFormatter

BLUE, ORANGE, GREY, RED = "#2f6db3", "#e08a2b", "#9aa5b1", "#b3261e"
MOST_LABELS = 40  # warehouses; more are drawn without names
LABEL_LENGTH = 22


def plot_costs(instance: Instance, solution: Solution, ax: Axes | None = None) -> Axes:
    """Supply cost beside opening cost."""
    verdict, ax = validate(instance, solution), _axes(ax)
    costs = [float(verdict.opening_cost), float(verdict.supply_cost)]
    bars = ax.barh(["Opening", "Supply"], costs, color=[ORANGE, BLUE])
    ax.bar_label(bars, [f"{cost / (sum(costs) or 1):.0%}" for cost in costs], padding=4)
    ax.set_xlabel("Cost")
    return ax


def plot_utilisation(instance: Instance, solution: Solution, ax: Axes | None = None) -> Axes:
    """The share of its capacity that each open warehouse uses, fullest first."""
    opened, ax = np.array(validate(instance, solution).open_warehouses, int), _axes(ax)
    load = np.bincount(solution.warehouses, solution.quantities, instance.num_warehouses)
    used = load[opened] / np.maximum(1, instance.capacity[opened])
    order = np.argsort(-used, kind="stable")
    if len(opened) <= MOST_LABELS:
        ax.bar(range(len(opened)), used[order], color=[RED if u > 1 else BLUE for u in used[order]])
        labels = [_label(instance, warehouse) for warehouse in opened[order].tolist()]
        slant = 45 if instance.warehouse_names else 0
        ax.set_xticks(
            range(len(opened)),
            labels,
            rotation=slant,
            ha="right" if slant else "center",
            parse_math=False,
        )
    else:
        ax.stairs(used[order], fill=True, color=BLUE)
        ax.set_xlabel("Open warehouses, fullest first")
    ax.axhline(1, color=GREY, linewidth=1)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_ylabel("Capacity used")
    return ax


def plot_map(instance: Instance, solution: Solution, ax: Axes | None = None) -> Axes:
    """Warehouses, stores and the shipments between them. The instance needs coordinates."""
    verdict = validate(instance, solution)
    sites, stores = instance.warehouse_coordinates, instance.store_coordinates
    if sites is None or stores is None:
        raise InputError("a map needs an instance with coordinates")
    ax, many = _axes(ax), instance.num_warehouses > MOST_LABELS
    size = max(0.04, min(1.0, 60 / instance.num_warehouses))
    opened = np.isin(np.arange(instance.num_warehouses), verdict.open_warehouses)
    lanes = np.stack([sites[solution.warehouses], stores[solution.stores]], axis=1)
    widths = (0.5 + 2 * solution.quantities / solution.quantities.max(initial=1)) * math.sqrt(size)
    ax.add_collection(
        LineCollection(list(lanes), colors=BLUE, linewidths=widths, alpha=0.45, rasterized=many)
    )
    for points, area, marker, colour, label in (
        (sites[~opened], 60, "s", GREY, "Closed warehouse"),
        (stores, 20, "o", BLUE, "Store"),
        (sites[opened], 110, "s", ORANGE, "Open warehouse"),
    ):
        x, y = points.T
        ax.scatter(
            x, y, area * size, colour, marker=marker, label=label, lw=0, zorder=2, rasterized=many
        )
    for warehouse, point in enumerate([] if many else sites.tolist()):
        name = _label(instance, warehouse)
        ax.annotate(name, point, (7, 6), textcoords="offset points", parse_math=False)
    squeeze = math.cos(math.radians(sites[:, 1].mean())) if instance.geographic else 1
    ax.set_aspect(1 / max(0.1, squeeze), adjustable="datalim")
    ax.set_xlabel("Longitude" if instance.geographic else "x")
    ax.set_ylabel("Latitude" if instance.geographic else "y")
    ax.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, markerscale=size**-0.5
    )
    return ax


def plot_convergence(trace: Trace, ax: Axes | None = None) -> Axes:
    """The best cost and the lower bound over time, from the first solution on."""
    check_type(trace, Trace, "trace")
    ax, points = _axes(ax), [point for point in trace.points if point.cost is not None]
    seconds, costs = [point.seconds for point in points], np.array([p.cost for p in points], float)
    bounds = np.array([point.lower_bound for point in points], float)
    ax.step(seconds, costs, where="post", color=BLUE, marker=".", label="Best cost")
    ax.step(seconds, bounds, where="post", color=ORANGE, label="Lower bound")
    if points and costs.max() > bounds.max():
        # The first, crude bound would flatten everything else.
        margin = 0.1 * (costs.max() - bounds.max())
        ax.set_ylim(bounds.max() - margin, costs.max() + margin)
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.set_xlabel("Seconds")
    ax.set_ylabel("Cost")
    ax.legend(frameon=False)
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise InputError(f"ax: found {type(ax).__name__}, expected matplotlib axes")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _label(instance: Instance, warehouse: int) -> str:
    name = "".join(filter(str.isprintable, instance.warehouse_label(warehouse)))
    return name if len(name) <= LABEL_LENGTH else name[: LABEL_LENGTH - 1] + "…"
