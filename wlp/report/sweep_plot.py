"""The plot of a sweep."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from wlp.errors import needs_extra
from wlp.report.axes import INK, Axes, add_legend, label_costs, prepared, without_tex
from wlp.report.curves import axis_of, curves, position, shown
from wlp.report.map_art import PALETTE
from wlp.studies.settings import axis_named
from wlp.studies.sweeping import SweepResult
from wlp.support.arguments import as_list, check_type

with needs_extra("Plotting", "plot"):
    from matplotlib.ticker import MaxNLocator, PercentFormatter


@without_tex
def plot_sweep(
    results: Sequence[SweepResult], ax: Axes | None = None, *, currency: str = ""
) -> Axes:
    """The cost over what was swept, shaded down to the bound.

    Over new sites it shows the saving instead, and over prices or promises of service the real cost
    against service.

    Args:
        results: From `sweep`.
        ax: The matplotlib axes to draw on; by default those of a new figure.
        currency: A sign or a code for the axis of costs.
    """
    ax, runs = prepared(ax), as_list(results, "results")
    for run in runs:
        check_type(run, SweepResult, "results")
    axis, solved = axis_of(runs), [run for run in runs if run.cost is not None]
    about = axis_named(axis)
    shows_saving = about.shows == "saving" and all(run.saving is not None for run in solved)
    parted = {
        name: sorted(each, key=lambda r: position(r, axis)) for name, each in curves(runs).items()
    }
    for (name, points), colour in zip(parted.items(), itertools.cycle(PALETTE)):
        x, style = [position(run, axis) for run in points], {"color": colour, "marker": "o"}
        if about.shows == "service":
            _draw_service(
                ax,
                points,
                [shown(axis, each) for each in x],
                label=name or f"Real cost, by {about.heading}",
                **style,
            )
        elif shows_saving:
            ax.plot(x, [run.saving or 0 for run in points], label=name or "Saving", **style)
        else:
            cost, bound = np.array([(run.cost, run.lower_bound) for run in points], float).T
            ax.plot(x, cost, label=name or "Total cost", **style)
            ax.fill_between(x, bound, cost, color=colour, alpha=0.2, lw=0)
            if axis == "open_count":
                ax.plot(x[cost.argmin()], cost.min(), "o", ms=13, mfc="none", mec=colour)
    if about.is_whole:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    elif about.shows == "service" or axis.startswith("scale"):
        ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel(about.label)
    ax.grid(axis="y", color="#e8ecf1")
    title = "Saving" if shows_saving else "Real cost" if about.shows == "service" else "Cost"
    label_costs(ax.yaxis, currency, title)
    add_legend(ax, ax.get_legend_handles_labels()[0])
    return ax


def _draw_service(ax: Axes, runs: list[SweepResult], marks: list[str], **style: Any) -> None:
    """Each plan is marked with the least price, or promise, that leads to it."""
    points: dict[tuple[float, float], str] = {}
    for run, mark in zip(runs, marks, strict=True):
        keys = run.summary()
        points.setdefault((keys["service_share"], keys["real_cost"]), mark)
    ax.plot(*np.array(list(points)).T, **style)
    for point, mark in points.items():
        ax.annotate(mark, point, (-5, 5), textcoords="offset points", ha="right", color=INK)
    ax.margins(0.08)
