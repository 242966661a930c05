"""The plot of cost over time."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wlp.errors import InputError, needs_extra, shorten
from wlp.formats.trace import Trace
from wlp.report.axes import GREY, ORANGE, PALE, Axes, label_costs, prepared, without_tex
from wlp.report.figures import tick
from wlp.report.map_art import PALETTE
from wlp.support.arguments import as_list, check_type, real_number
from wlp.support.arrays import Array

with needs_extra("Plotting", "plot"):
    from matplotlib.lines import Line2D
    from matplotlib.ticker import FuncFormatter, NullFormatter

LINEAR_GAP = 0.1  # percent. Within this of 0 the scale is linear, since a gap may be 0 or less


class Curve(NamedTuple):
    seconds: Array
    costs: Array
    bounds: Array


@without_tex
def plot_convergence(
    trace: Trace | Sequence[Trace] | Mapping[str, Trace | Sequence[Trace]],
    ax: Axes | None = None,
    *,
    currency: str = "",
    reference: float | Mapping[str, float] | None = None,
    bounds: bool = True,
) -> Axes:
    """The best cost and the lower bound over time, from the first plan on.

    Args:
        trace: Of the run; or those of several, as a list or by name. A list under one name, such
            as the seeds of one instance, is drawn as its mean, once all of them have a plan.
        ax: The matplotlib axes to draw on; by default those of a new figure.
        currency: A sign or a code for the axis of costs.
        reference: A cost, or one by name. The gap to it is then drawn in percent, on log scales.
        bounds: Whether to draw the lower bounds.
    """
    curves = {name: _mean_curve(each) for name, each in _named_traces(trace).items()}
    if reference is not None:
        curves = {name: _as_gaps(each, reference, name) for name, each in curves.items()}
    ax, is_single = prepared(ax), isinstance(trace, Trace)
    earlier_limits, handles = list(ax.get_ylim()) if ax.lines else [], []
    has_legend = any(line.get_label() == "Best cost" for line in ax.lines)
    hidden = "_" if has_legend else ""  # from the legend
    for curve, colour in zip(curves.values(), itertools.cycle(PALETTE)):
        style: dict[str, Any] = {"where": "post", "color": colour}
        marker = "." if reference is None else None
        handles += ax.step(*curve[:2], marker=marker, label=f"{hidden}Best cost", **style)
        if bounds:
            style |= {"color": ORANGE} if is_single else {"linestyle": "--"}
            ax.step(curve.seconds, curve.bounds, label=f"{hidden}Lower bound", **style)
        hidden = "_"
    if reference is None:
        label_costs(ax.yaxis, currency)
    else:
        _scale_for_gaps(ax)
    if bounds:
        _hide_crude_bounds(ax, curves.values(), earlier_limits)
    ax.xaxis.set_major_formatter(FuncFormatter(tick))
    ax.set_xlabel("Seconds")
    if is_single:
        ax.legend(frameon=False)
        return ax
    names = list(curves)
    if bounds:
        handles.append(Line2D([], [], color=PALE, linestyle="--"))
        names.append("Lower bounds")
    legend = ax.legend(handles, [""] * len(handles), frameon=False)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)
    return ax


def _named_traces(given: object) -> dict[str, list[Trace]]:
    if isinstance(given, Mapping):
        return {str(name): _traces(each) for name, each in given.items()}
    return {f"Run {number}": [each] for number, each in enumerate(_traces(given), 1)}


def _traces(given: object) -> list[Trace]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    listed: list[Any] = as_list(given, "trace") if is_list else [given]
    for each in listed:
        check_type(each, Trace, "trace")
    return listed


def _mean_curve(traces: list[Trace]) -> Curve:
    curves = list(map(_curve, traces))
    if len(curves) == 1:
        return curves[0]
    if not curves or not all(len(each.seconds) for each in curves):
        return _curve(Trace())
    seconds = np.unique(np.concatenate([each.seconds for each in curves]))
    seconds = seconds[seconds >= max(each.seconds[0] for each in curves)]
    values = [
        np.stack(each[1:])[:, each.seconds.searchsorted(seconds, "right") - 1] for each in curves
    ]
    return Curve(seconds, *np.mean(values, axis=0))


def _curve(trace: Trace) -> Curve:
    solved = [(p.seconds, p.cost, p.lower_bound) for p in trace.points if p.cost is not None]
    return Curve(*np.array(solved, float).reshape(-1, 3).T)


def _as_gaps(curve: Curve, reference: float | Mapping[str, float], name: str) -> Curve:
    if isinstance(reference, Mapping):
        by_name = {str(key): cost for key, cost in reference.items()}
        if name not in by_name:
            raise InputError(f"reference: found no cost for {shorten(name)}")
        reference = by_name[name]
    cost = real_number(reference, "reference", most=np.inf)
    return Curve(curve.seconds, 100 * (curve.costs / cost - 1), 100 * (curve.bounds / cost - 1))


def _scale_for_gaps(ax: Axes) -> None:
    ax.set_xscale("log")
    ax.set_yscale("symlog", linthresh=LINEAR_GAP)
    ax.autoscale_view()
    first, last = ax.get_xlim()
    ax.xaxis.set_minor_formatter(FuncFormatter(tick) if last < 10 * first else NullFormatter())
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.yaxis.set_major_formatter("{x:g}%")
    ax.set_ylabel("Cost above the reference")


def _hide_crude_bounds(ax: Axes, curves: Iterable[Curve], shown: list[float]) -> None:
    """A run's first bounds are so low that they would flatten everything else."""
    scale = ax.yaxis.get_transform()
    for curve in (each for each in curves if len(each.seconds)):
        low, high = scale.transform(np.array([curve.bounds.max(), curve.costs.max()]))
        if high > low:
            margin = 0.1 * (high - low)
            shown += scale.inverted().transform(np.array([low - margin, high + margin])).tolist()
        elif shown:
            shown += [curve.costs.min(), curve.costs.max()]
    if shown:
        ax.set_ylim(min(shown), max(shown))
