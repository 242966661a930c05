"""The plots, which users reach as `wlp.plots`."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ParamSpec

import numpy as np

from wlp.errors import InputError, needs_extra
from wlp.formats.trace import Trace
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.solution import Solution, loads, unmet
from wlp.model.validation import validate
from wlp.report.figures import tick
from wlp.report.map_art import PALETTE, distinct_colours, place_labels, the_short_way, unwrapped
from wlp.support.arguments import as_list, check_type
from wlp.sweeping import SweepResult

with needs_extra("Plotting", "plot"):
    from matplotlib import rc_context
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D
    from matplotlib.text import Text
    from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

BLUE, ORANGE, GREY, RED = "#2f6db3", "#e08a2b", "#9aa5b1", "#b3261e"
INK, PALE = "#1d2733", "#6b7785"
MAX_LABELS = 40  # warehouses; more are drawn without names
MAX_MAP_LABELS = 100  # open warehouses
MAX_VECTORS = 300  # stores; a map of more is drawn as pixels
MAX_DRAWN = 20_000  # stores; of more, a map has an even sample
LABEL_LENGTH = 22
ROOMY = 6.5  # inches of an axis with room for `MAX_LABELS`
CHARACTERS_PER_INCH, MAX_TICKS, STEPS = 12, 8, [1, 2, 2.5, 5, 10]  # of an axis

Arguments = ParamSpec("Arguments")


def _without_tex(plot: Callable[Arguments, Axes]) -> Callable[Arguments, Axes]:
    """Names and signs such as % are text, whatever the user's matplotlibrc says."""

    @functools.wraps(plot)
    def plain(*arguments: Arguments.args, **options: Arguments.kwargs) -> Axes:
        with rc_context({"text.usetex": False}):
            return plot(*arguments, **options)

    return plain


@_without_tex
def plot_costs(
    instance: Instance, solution: Solution, ax: Axes | None = None, *, currency: str = ""
) -> Axes:
    """Supply cost beside opening cost, and any penalties.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        ax: The matplotlib axes to draw on; by default those of a new figure.
        currency: A sign or a code for the axis of costs.
    """
    verdict, ax = validate(instance, solution), _axes(ax)
    parts = [("Penalties", verdict.penalty_cost, RED)] * bool(verdict.unmet_demand)
    parts += [("Opening", verdict.opening_cost, ORANGE), ("Supply", verdict.supply_cost, BLUE)]
    names, costs, colours = zip(*parts, strict=True)
    bars = ax.barh(names, list(map(float, costs)), color=colours)
    ax.bar_label(bars, [f"{cost / (sum(costs) or 1):.0%}" for cost in costs], padding=4)
    ax.xaxis.set_major_locator(MaxNLocator(_room(ax, tick(round(max(costs)))), steps=STEPS))
    _label_costs(ax.xaxis, currency)
    return ax


@_without_tex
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
    if len(opened) <= MAX_LABELS * min(1, ax.bbox.width / ax.figure.dpi / ROOMY):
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


@_without_tex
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
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_formatter(FuncFormatter(tick))
    ax.xaxis.set_major_locator(MaxNLocator(_room(ax, tick(round(sites.max(), 2))), steps=STEPS))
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

    stride = math.ceil(instance.num_stores / MAX_DRAWN)
    drawn = solution.stores % stride == 0
    sources, quantities = solution.warehouses[drawn], solution.quantities[drawn]
    lanes = np.stack([sites[sources], stores[solution.stores[drawn]]], axis=1)
    lines, own = the_short_way(lanes) if instance.geographic else (lanes, np.arange(len(lanes)))
    widths = 0.5 + 2 * quantities / (quantities.max(initial=0) or 1)
    ax.add_collection(
        LineCollection(
            list(lines), colors=list(site_colours[sources[own]]), alpha=0.4,
            linewidths=widths[own] * math.sqrt(size(len(lanes), 150)), rasterized=many,
        ),
        autolim=False,
    )  # fmt: skip
    keys, short = [], np.flatnonzero(unmet(instance, solution))
    short = short[:: math.ceil(len(short) / MAX_DRAWN) or 1]
    sample = f" (one in {stride:,})" * (stride > 1)
    # Closed sites are hollow, so that they differ in grey print too.
    for label, points, full_area, roomy, fill, edge, key in (
        ("Closed warehouse", sites[closed], 50, 60, ["none"], PALE, "none"),
        (f"Store{sample}", stores[::stride], 20, 300, store_colours[::stride], "none", BLUE),
        ("Open warehouse", sites[opened], 110, 40, site_colours[opened], INK, BLUE),
        ("Unmet demand", stores[short], 90, 100, ["none"], RED, "none"),
    ):
        area, marker = full_area * size(len(points), roomy), "s" if "warehouse" in label else "o"
        if len(points):
            ax.scatter(
                points[:, 0], points[:, 1], area, marker=marker, zorder=2, label=label,
                lw=math.sqrt(area) / 10, facecolors=list(fill), edgecolors=edge, rasterized=many,
            )  # fmt: skip
            keys.append(Line2D([], [], ls="", marker=marker, mfc=key, mec=edge, label=label))
    squeeze = math.cos(math.radians(sites[:, 1].mean())) if instance.geographic else 1
    ax.set_aspect(1 / max(0.1, squeeze), adjustable="datalim")
    ax.set_xlabel("Longitude" if instance.geographic else "x")
    ax.set_ylabel("Latitude" if instance.geographic else "y")
    _legend(ax, keys)
    named = opened[np.argsort(-loads(instance, solution)[opened], kind="stable")].tolist()
    named += closed.tolist() * (len(closed) <= MAX_LABELS)
    if len(opened) <= MAX_MAP_LABELS:
        labels = ((_label(instance, w), sites[w], INK if w in opened else PALE) for w in named)
        place_labels(ax, labels, sites[opened])
    return ax


@_without_tex
def plot_convergence(
    trace: Trace | Sequence[Trace] | Mapping[str, Trace],
    ax: Axes | None = None,
    *,
    currency: str = "",
) -> Axes:
    """The best cost and the lower bound over time, from the first solution on.

    Args:
        trace: Of the run; or those of several, as a list or by name.
        ax: The matplotlib axes to draw on; by default those of a new figure.
        currency: A sign or a code for the axis of costs.
    """
    runs, ax = _named_traces(trace), _axes(ax)
    shown, handles = list(ax.get_ylim()) if ax.lines else [], []
    hidden = "_" * any(line.get_label() == "Best cost" for line in ax.lines)  # from the legend
    for each, colour in zip(runs.values(), itertools.cycle(PALETTE)):
        points = [point for point in each.points if point.cost is not None]
        seconds, costs = [p.seconds for p in points], np.array([p.cost for p in points], float)
        bounds = np.array([point.lower_bound for point in points], float)
        style: dict[str, Any] = {"where": "post", "color": colour}
        handles += ax.step(seconds, costs, marker=".", label=f"{hidden}Best cost", **style)
        style |= {"color": ORANGE} if isinstance(trace, Trace) else {"linestyle": "--"}
        ax.step(seconds, bounds, label=f"{hidden}Lower bound", **style)
        hidden = "_"
        if points and costs.max() > bounds.max():
            # The first, crude bound would flatten everything else.
            margin = 0.1 * (costs.max() - bounds.max())
            shown += [bounds.max() - margin, costs.max() + margin]
        elif points and shown:
            shown += [costs.min(), costs.max()]
    if shown:
        ax.set_ylim(min(shown), max(shown))
    ax.xaxis.set_major_formatter(FuncFormatter(tick))
    ax.set_xlabel("Seconds")
    _label_costs(ax.yaxis, currency)
    if isinstance(trace, Trace):
        ax.legend(frameon=False)
        return ax
    handles.append(Line2D([], [], color=PALE, linestyle="--"))
    legend = ax.legend(handles, [""] * len(handles), frameon=False)
    for text, name in zip(legend.get_texts(), [*runs, "Lower bounds"], strict=True):
        text.set(text=name, parse_math=False)
    return ax


def _named_traces(traces: object) -> dict[str, Trace]:
    if isinstance(traces, Mapping):
        named = {str(name): each for name, each in traces.items()}
    else:
        is_list = isinstance(traces, Iterable) and not isinstance(traces, str)
        listed = as_list(traces, "trace") if is_list else [traces]
        named = {f"Run {number}": each for number, each in enumerate(listed, 1)}
    for each in named.values():
        check_type(each, Trace, "trace")
    return named


@_without_tex
def plot_sweep(
    results: Sequence[SweepResult], ax: Axes | None = None, *, currency: str = ""
) -> Axes:
    """The cost over the number of open warehouses, or else over demand, shaded down to the bound.

    Args:
        results: From `sweep`.
        ax: The matplotlib axes to draw on; by default those of a new figure.
        currency: A sign or a code for the axis of costs.
    """
    ax, curves = _axes(ax), defaultdict(list)
    for run in as_list(results, "results"):
        check_type(run, SweepResult, "results")
        by_count = run.open_count is not None
        if run.cost is not None:
            x = run.open_count if by_count else run.scale_demand
            parts = run.cost, run.lower_bound, run.supply_cost, run.opening_cost
            curves[run.scale_demand if by_count else None].append((x, *parts))
    for (scale, points), colour in zip(curves.items(), itertools.cycle(PALETTE)):
        x, cost, bound, supply, opening = np.array(sorted(points), float).T
        label = (
            "Total cost" if scale in (None, 1) and len(curves) == 1 else f"{scale:.0%} of demand"
        )
        ax.plot(x, cost, color=colour, marker="o", label=label)
        ax.fill_between(x, bound, cost, color=colour, alpha=0.2, lw=0)
        if scale is not None:
            ax.plot(x[cost.argmin()], cost.min(), "o", ms=13, mfc="none", mec=colour)
        if len(curves) == 1 and opening.any():
            ax.plot(x, supply, color=PALE, marker=".", ls="--", label="Supply")
            ax.plot(x, opening, color=ORANGE, marker=".", ls=":", label="Opening")
    if None in curves:
        ax.xaxis.set_major_formatter(PercentFormatter(1))
    else:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    ax.set_xlabel("Demand" if None in curves else "Open warehouses")
    _label_costs(ax.yaxis, currency)
    _legend(ax, ax.get_legend_handles_labels()[0])
    return ax


def _label_costs(axis: Axis, currency: str) -> None:
    axis.set_major_formatter(FuncFormatter(tick))
    axis.set_label_text(f"Cost ({currency})" if currency else "Cost", parse_math=False)


def _room(ax: Axes, text: str) -> int:
    """How many such texts fit side by side."""
    inches = ax.bbox.width / ax.figure.dpi
    return max(1, min(MAX_TICKS, int(inches * CHARACTERS_PER_INCH / (len(text) + 4))))


def _legend(ax: Axes, keys: Sequence[Artist]) -> None:
    columns = _room(ax, max((str(key.get_label()) for key in keys), key=len, default=""))
    ax.legend(
        handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=max(2, columns),
        frameon=False, columnspacing=1, handletextpad=0.4,
    )  # fmt: skip


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise InputError(f"ax: found {type(ax).__name__}, expected matplotlib axes")
    for text in ax.findobj(Text):
        text.set_usetex(False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _label(instance: Instance, warehouse: int) -> str:
    name = "".join(filter(str.isprintable, instance.warehouse_label(warehouse)))
    return name if len(name) <= LABEL_LENGTH else name[: LABEL_LENGTH - 1] + "…"
