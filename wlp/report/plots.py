"""The plots, which users reach as `wlp.plots`."""

import math

import numpy as np

from wlp.errors import InputError, needs_extra
from wlp.formats.trace import Trace
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.solution import Solution, loads
from wlp.model.validation import validate
from wlp.report.map_art import distinct_colours, place_labels, the_short_way, unwrapped
from wlp.support.arguments import check_type

with needs_extra("Plotting", "plot"):
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D
    from matplotlib.ticker import FuncFormatter, PercentFormatter

BLUE, ORANGE, GREY, RED = "#2f6db3", "#e08a2b", "#9aa5b1", "#b3261e"
INK, PALE = "#1d2733", "#6b7785"
MAX_LABELS = 40  # warehouses; more are drawn without names
MAX_MAP_LABELS = 100  # open warehouses
MAX_VECTORS = 300  # stores; a map of more is drawn as pixels
LABEL_LENGTH = 22


def plot_costs(instance: Instance, solution: Solution, ax: Axes | None = None) -> Axes:
    """Supply cost beside opening cost.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        ax: The matplotlib axes to draw on; by default those of a new figure.
    """
    verdict, ax = validate(instance, solution), _axes(ax)
    costs = [float(verdict.opening_cost), float(verdict.supply_cost)]
    bars = ax.barh(["Opening", "Supply"], costs, color=[ORANGE, BLUE])
    ax.bar_label(bars, [f"{cost / (sum(costs) or 1):.0%}" for cost in costs], padding=4)
    ax.set_xlabel("Cost")
    return ax


def plot_utilisation(instance: Instance, solution: Solution, ax: Axes | None = None) -> Axes:
    """The share of its capacity that each open warehouse uses, fullest first.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        ax: The matplotlib axes to draw on; by default those of a new figure.
    """
    opened, ax = np.array(validate(instance, solution).open_warehouses, int), _axes(ax)
    load, capacity = loads(instance, solution)[opened], instance.capacity[opened]
    # Without limits there is no fullness to show, only each one's share of the work.
    unlimited = len(opened) > 0 and (capacity >= UNLIMITED).all()
    used = load / ((load.sum() or 1) if unlimited else np.where(capacity > 0, capacity, 1))
    order = np.argsort(-used, kind="stable")
    if len(opened) <= MAX_LABELS:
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
    if not unlimited:
        ax.axhline(1, color=GREY, linewidth=1)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_ylabel("Share of all goods" if unlimited else "Capacity used")
    return ax


def plot_map(instance: Instance, solution: Solution, ax: Axes | None = None) -> Axes:
    """Warehouses, stores and the shipments between them. The instance needs coordinates.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        ax: The matplotlib axes to draw on; by default those of a new figure.
    """
    verdict = validate(instance, solution)
    sites, stores = instance.warehouse_coordinates, instance.store_coordinates
    if sites is None or stores is None:
        raise InputError("a map needs an instance with coordinates")
    ax, many = _axes(ax), instance.num_stores > MAX_VECTORS
    if instance.geographic:
        sites, stores = unwrapped(sites, stores)
        ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{180 - (180 - x) % 360:.8g}"))
    opened = np.array(verdict.open_warehouses, int)
    closed = np.setdiff1d(np.arange(instance.num_warehouses), opened)
    site_colours = np.full(instance.num_warehouses, GREY)
    site_colours[opened] = distinct_colours(sites[opened])
    store_colours, order = np.full(instance.num_stores, GREY), np.argsort(solution.quantities)
    store_colours[solution.stores[order]] = site_colours[solution.warehouses[order]]

    def size(count: int, roomy: int) -> float:
        return max(0.04, min(1.0, roomy / max(1, count)))

    lanes = np.stack([sites[solution.warehouses], stores[solution.stores]], axis=1)
    lines, own = the_short_way(lanes) if instance.geographic else (lanes, np.arange(len(lanes)))
    widths = 0.5 + 2 * solution.quantities / (solution.quantities.max(initial=0) or 1)
    ax.add_collection(
        LineCollection(
            list(lines), colors=list(site_colours[solution.warehouses[own]]), alpha=0.4,
            linewidths=widths[own] * math.sqrt(size(len(lanes), 150)), rasterized=many,
        ),
        autolim=False,
    )  # fmt: skip
    keys = []
    for points, area, marker, colours, edge, label in (
        (sites[closed], 45 * size(len(closed), 60), "s", [GREY], 0, "Closed warehouse"),
        (stores, 20 * size(len(stores), 300), "o", store_colours, 0, "Store"),
        (
            sites[opened],
            100 * size(len(opened), 40),
            "s",
            site_colours[opened],
            1,
            "Open warehouse",
        ),
    ):
        ax.scatter(
            points[:, 0], points[:, 1], area, list(colours), marker=marker, zorder=2, label=label,
            lw=edge * math.sqrt(area) / 10, edgecolors="black", rasterized=many,
        )  # fmt: skip
        fill = GREY if label.startswith("Closed") else BLUE
        keys.append(Line2D([], [], ls="", marker=marker, mfc=fill, mec="k", mew=edge, label=label))
    squeeze = math.cos(math.radians(sites[:, 1].mean())) if instance.geographic else 1
    ax.set_aspect(1 / max(0.1, squeeze), adjustable="datalim")
    ax.set_xlabel("Longitude" if instance.geographic else "x")
    ax.set_ylabel("Latitude" if instance.geographic else "y")
    ax.legend(handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    named = opened[np.argsort(-loads(instance, solution)[opened], kind="stable")].tolist()
    named += closed.tolist() * (len(closed) <= MAX_LABELS)
    if len(opened) <= MAX_MAP_LABELS:
        labels = ((_label(instance, w), sites[w], INK if w in opened else PALE) for w in named)
        place_labels(ax, labels, sites[opened])
    return ax


def plot_convergence(trace: Trace, ax: Axes | None = None) -> Axes:
    """The best cost and the lower bound over time, from the first solution on.

    Args:
        trace: Of the run.
        ax: The matplotlib axes to draw on; by default those of a new figure.
    """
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
