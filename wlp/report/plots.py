"""The plots, which users reach as `wlp.plots`."""

import numpy as np

from wlp.errors import InputError, needs_extra
from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.model.costs import ALWAYS_NAMED, CostLine
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.service import demand_by_distance
from wlp.model.shipments import loads
from wlp.model.validation import validate
from wlp.report.axes import (
    BLUE,
    GREY,
    MAX_LABELS,
    ORANGE,
    PALE,
    RED,
    STEPS,
    Axes,
    label_costs,
    prepared,
    room,
    short_label,
    without_tex,
)
from wlp.report.figures import tick

with needs_extra("Plotting", "plot"):
    from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

MAX_STEPS = 1000  # of a curve
ROOMY = 6.5  # inches of an axis with room for `MAX_LABELS`


@without_tex
def plot_costs(
    instance: Instance, solution: PlanLike, ax: Axes | None = None, *, currency: str = ""
) -> Axes:
    """A bar for each line of the cost.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        ax: The matplotlib axes to draw on; by default those of a new figure.
        currency: A sign or a code for the axis of costs.
    """
    verdict, ax = validate(instance, as_solution(instance, solution)), prepared(ax)
    parts = [
        (line.title.removesuffix(" cost"), line.amount, _colour(line))
        for line in reversed(verdict.costs.finest)
        if line.amount or (line.part_of or line.key) in ALWAYS_NAMED
    ]
    names, costs, colours = zip(*parts, strict=True)
    bars = ax.barh(names, list(map(float, costs)), color=colours)
    ax.bar_label(bars, [f"{cost / (sum(costs) or 1):.0%}" for cost in costs], padding=4)
    ax.xaxis.set_major_locator(MaxNLocator(room(ax, tick(round(max(costs)))), steps=STEPS))
    label_costs(ax.xaxis, currency)
    return ax


def _colour(line: CostLine) -> str:
    if not line.is_paid:
        return GREY
    return {"opening_cost": ORANGE, "penalty_cost": RED}.get(line.key, BLUE)


@without_tex
def plot_utilisation(instance: Instance, solution: PlanLike, ax: Axes | None = None) -> Axes:
    """The share of its capacity that each open warehouse uses, fullest first.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
        ax: The matplotlib axes to draw on; by default those of a new figure.
    """
    solution = as_solution(instance, solution)
    opened, ax = np.array(validate(instance, solution).open_warehouses, int), prepared(ax)
    load, capacity = loads(instance, solution)[opened], instance.capacity[opened]
    # Without limits there is no fullness to show, only each one's share of the work.
    unlimited = len(opened) > 0 and (capacity >= UNLIMITED).all()
    used = load / ((load.sum() or 1) if unlimited else np.where(capacity > 0, capacity, 1))
    order = np.argsort(-used, kind="stable")
    if len(opened) <= MAX_LABELS * min(1, ax.bbox.width / ax.figure.dpi / ROOMY):
        ax.bar(range(len(opened)), used[order], color=[RED if u > 1 else BLUE for u in used[order]])
        labels = [
            short_label(instance.full_label(warehouse)) for warehouse in opened[order].tolist()
        ]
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


@without_tex
def plot_service(
    instance: Instance,
    solution: PlanLike,
    ax: Axes | None = None,
    *,
    baseline: PlanLike | None = None,
) -> Axes:
    """The share of demand that is supplied from within each distance.

    Args:
        instance: The problem, with coordinates or distances.
        solution: A plan for it.
        ax: The matplotlib axes to draw on; by default those of a new figure.
        baseline: The plan in use, for a second curve.
    """
    plans = {"This plan": as_solution(instance, solution)}
    if baseline is not None:
        plans["In use"] = as_solution(instance, baseline, "baseline")
    if not instance.has_lengths:
        raise InputError("a plot of service needs an instance with coordinates or distances")
    ax, styles = prepared(ax), [(BLUE, "-"), (PALE, "--")]
    for (name, plan), (colour, dashes) in zip(plans.items(), styles, strict=False):
        lengths, shares = (np.append(0, each) for each in demand_by_distance(instance, plan))
        drawn = np.unique(np.linspace(0, len(lengths) - 1, MAX_STEPS).round().astype(int))
        ax.step(lengths[drawn], shares[drawn], where="post", label=name, color=colour, ls=dashes)
    if (reach := instance.rules.service_distance) is not None:
        ax.axvline(reach, color=ORANGE, linewidth=1, label="Service distance")
    ax.set(xlim=0, ylim=(0, 1.02), ylabel="Demand within it")
    ax.set_xlabel(f"Distance ({instance.distance_unit})" if instance.distance_unit else "Distance")
    ax.xaxis.set_major_formatter(FuncFormatter(tick))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    if len(ax.lines) > 1:
        ax.legend(frameon=False, loc="lower right")
    return ax
