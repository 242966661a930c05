"""The map of a plan."""

import math
from typing import Any

import numpy as np

from wlp.errors import InputError, needs_extra
from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.model.changes import site_changes
from wlp.model.instance import Instance
from wlp.model.shipments import loads, unmet
from wlp.model.validation import validate
from wlp.report.axes import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MAX_LABELS,
    ORANGE,
    PALE,
    RED,
    STEPS,
    Axes,
    add_legend,
    prepared,
    room,
    short_label,
    without_tex,
)
from wlp.report.figures import tick
from wlp.report.map_art import (
    Label,
    distinct_colours,
    is_narrow,
    place_labels,
    the_short_way,
    unwrapped,
)
from wlp.report.outlines import outlines
from wlp.support.arrays import Array

with needs_extra("Plotting", "plot"):
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D
    from matplotlib.ticker import FuncFormatter, MaxNLocator

MARKERS = {"warehouse": "s", "Plant": "^", "Closes": "X", "Resized": "D"}
COAST, BORDER = "#8fa9c4", "#c3b8ae"
MAX_MAP_LABELS = 100  # open warehouses
MAX_VECTORS = 300  # stores; a map of more is drawn as pixels
MAX_DRAWN = 20_000  # stores; of more, a map has an even sample


@without_tex
def plot_map(
    instance: Instance,
    solution: PlanLike,
    ax: Axes | None = None,
    *,
    baseline: PlanLike | None = None,
) -> Axes:
    """Warehouses, stores, plants and the shipments between them. The instance needs coordinates.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        ax: The matplotlib axes to draw on; by default those of a new figure.
        baseline: The plan in use, to mark what opens, closes and changes size.
    """
    verdict = validate(instance, solution := as_solution(instance, solution))
    sites, stores = instance.warehouse_coordinates, instance.store_coordinates
    if sites is None or stores is None:
        raise InputError("a map needs an instance with coordinates")
    ax, many = prepared(ax), instance.num_stores > MAX_VECTORS
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_formatter(FuncFormatter(tick))
    ax.xaxis.set_major_locator(MaxNLocator(room(ax, tick(round(sites.max(), 2))), steps=STEPS))
    plants = instance.plants
    mills = sites[:0] if plants is None or plants.coordinates is None else plants.coordinates
    if instance.geographic:
        sites, stores, mills = unwrapped(sites, stores, mills)
        ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{180 - (180 - x) % 360:.8g}"))
    opened = np.array(verdict.open_warehouses, int)
    closed = _closed_sites(instance, opened)
    before = opened if baseline is None else as_solution(instance, baseline, "baseline").warehouses
    changed = site_changes(instance, set(before.tolist()), opened.tolist())
    opening, closing, resized = changed.opened, changed.closed, [w for _, w in changed.resized]
    site_colours = np.full(instance.num_warehouses, GREY)
    site_colours[opened] = distinct_colours(sites[opened])
    store_colours, order = np.full(instance.num_stores, GREY), np.argsort(solution.quantities)
    store_colours[solution.stores[order]] = site_colours[solution.warehouses[order]]

    stride = math.ceil(instance.num_stores / MAX_DRAWN)
    drawn = solution.stores % stride == 0
    sources, quantities = solution.warehouses[drawn], solution.quantities[drawn]
    lanes = np.stack([sites[sources], stores[solution.stores[drawn]]], axis=1)
    _draw_lanes(ax, instance, lanes, quantities, site_colours[sources], alpha=0.4, rasterized=many)
    if len(mills) and verdict.inbound and verdict.inbound.shipments:
        makers, takers, quantities = map(np.array, zip(*verdict.inbound.shipments, strict=True))
        lanes, colours = np.stack([mills[makers], sites[takers]], axis=1), np.full(len(makers), INK)
        _draw_lanes(ax, instance, lanes, quantities, colours, alpha=0.7, linestyles="dashed")
    keys, short = [], np.flatnonzero(unmet(instance, solution))
    short = short[:: math.ceil(len(short) / MAX_DRAWN) or 1]
    sample = f" (one in {stride:,})" if stride > 1 else ""
    # Closed sites are hollow, so that they differ in grey print too.
    for label, points, full_area, roomy, fill, edge, key in (
        ("Closed warehouse", sites[closed], 50, 60, ["none"], PALE, "none"),
        (f"Store{sample}", stores[::stride], 20, 300, store_colours[::stride], "none", BLUE),
        ("Open warehouse", sites[opened], 110, 40, site_colours[opened], INK, BLUE),
        ("Plant", mills, 130, 40, [INK], "white", INK),
        ("Opens", sites[opening], 380, 40, ["none"], GREEN, "none"),
        ("Resized", sites[resized], 260, 40, ["none"], ORANGE, "none"),
        ("Closes", sites[closing], 130, 40, [RED], "white", RED),
        ("Unmet demand", stores[short], 90, 100, ["none"], RED, "none"),
    ):
        area, marker = full_area * _size(len(points), roomy), MARKERS.get(label.split()[-1], "o")
        if len(points):
            ax.scatter(
                points[:, 0], points[:, 1], area, marker=marker, zorder=2, label=label,
                lw=math.sqrt(area) / 10, facecolors=list(fill), edgecolors=edge, rasterized=many,
            )  # fmt: skip
            keys.append(Line2D([], [], ls="", marker=marker, mfc=key, mec=edge, label=label))
    squeeze = math.cos(math.radians(sites[:, 1].mean())) if instance.geographic else 1
    ax.set_aspect(1 / max(0.1, squeeze), adjustable="datalim")
    if is_narrow(ax):  # the names need the room more than the axes do
        ax.set_axis_off()
    ax.set_xlabel("Longitude" if instance.geographic else "x")
    ax.set_ylabel("Latitude" if instance.geographic else "y")
    add_legend(ax, keys)
    named = opened[np.argsort(-loads(instance, solution)[opened], kind="stable")].tolist()
    if instance.geographic:
        _draw_outlines(ax)
    if len(opened) <= MAX_MAP_LABELS:
        labels = [Label(instance._catalogue.site_label(w), sites[w], INK) for w in named]
        if plants is not None:
            labels += [Label(plants.label(p), at, INK) for p, at in enumerate(mills[:MAX_LABELS])]
        shortened = (each._replace(text=short_label(each.text)) for each in labels)
        place_labels(ax, shortened, np.concatenate([sites[opened], sites[closing], mills]))
    return ax


def _draw_outlines(ax: Axes) -> None:
    """The window is not known until the figure is laid out, so they reach well beyond the sites."""
    (west, east), (south, north) = ax.get_xlim(), ax.get_ylim()
    margin = max(east - west, north - south)
    for kind, colour in ("gshhs", COAST), ("countries", BORDER):
        if lines := outlines(kind, west, east, south, north, margin):
            drawn = LineCollection(lines, colors=colour, linewidths=0.7, zorder=0, rasterized=True)
            ax.add_collection(drawn, autolim=False)


def _closed_sites(instance: Instance, opened: Array) -> Array:
    """The closed warehouses, with one for all the sizes of a site, and none if a size is open."""
    is_drawn = ~np.isin(range(instance.num_warehouses), opened)
    for sizes in instance.sizes.values():
        is_drawn[sizes] = [is_drawn[sizes].all()] + [False] * (len(sizes) - 1)
    return np.flatnonzero(is_drawn)


def _size(count: int, roomy: int) -> float:
    return max(0.04, min(1.0, roomy / max(1, count)))


def _draw_lanes(
    ax: Axes, instance: Instance, lanes: Array, quantities: Array, colours: Array, **style: Any
) -> None:
    lines, own = the_short_way(lanes) if instance.geographic else (lanes, np.arange(len(lanes)))
    widths = 0.5 + 2 * quantities / (quantities.max(initial=0) or 1)
    widths = widths[own] * math.sqrt(_size(len(lanes), 150))
    drawn = LineCollection(list(lines), colors=list(colours[own]), linewidths=widths, **style)
    ax.add_collection(drawn, autolim=False)
