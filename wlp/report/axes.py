"""What all plots share: colours, axes, legends and labels."""

import functools
from collections.abc import Callable, Sequence
from typing import ParamSpec

from wlp.errors import InputError, needs_extra
from wlp.report.figures import short_money

with needs_extra("Plotting", "plot"):
    from matplotlib import rc_context
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes as Axes
    from matplotlib.axis import Axis
    from matplotlib.text import Text
    from matplotlib.ticker import FuncFormatter

BLUE, ORANGE, GREY, RED = "#2f6db3", "#e08a2b", "#9aa5b1", "#b3261e"
INK, PALE, GREEN = "#1d2733", "#6b7785", "#1e7d3c"
MAX_LABELS = 40  # warehouses; more are drawn without names
LABEL_LENGTH = 22
CHARACTERS_PER_INCH, MAX_TICKS, STEPS = 12, 8, [1, 2, 2.5, 5, 10]  # of an axis

Arguments = ParamSpec("Arguments")


def without_tex(plot: Callable[Arguments, Axes]) -> Callable[Arguments, Axes]:
    """Names and signs such as % are text, whatever the user's matplotlibrc says."""

    @functools.wraps(plot)
    def plain(*arguments: Arguments.args, **options: Arguments.kwargs) -> Axes:
        with rc_context({"text.usetex": False}):
            return plot(*arguments, **options)

    return plain


def label_costs(axis: Axis, currency: str, title: str = "Cost") -> None:
    """A sign goes on each tick, and a longer code in the title."""
    sign = currency if len(currency) == 1 else ""
    axis.set_major_formatter(FuncFormatter(lambda amount, _: short_money(amount, sign)))
    axis.set_label_text(f"{title} ({currency})" if currency else title, parse_math=False)


def room(ax: Axes, text: str) -> int:
    """How many such texts fit side by side."""
    inches = ax.bbox.width / ax.figure.dpi
    return max(1, min(MAX_TICKS, int(inches * CHARACTERS_PER_INCH / (len(text) + 4))))


def add_legend(ax: Axes, keys: Sequence[Artist]) -> None:
    columns = room(ax, max((str(key.get_label()) for key in keys), key=len, default=""))
    ax.legend(
        handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=max(2, columns),
        frameon=False, columnspacing=1, handletextpad=0.4,
    )  # fmt: skip


def prepared(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise InputError(f"ax: found {type(ax).__name__}, expected matplotlib axes")
    for text in ax.findobj(Text):
        text.set_usetex(False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def short_label(name: str) -> str:
    name = "".join(filter(str.isprintable, name))
    return name if len(name) <= LABEL_LENGTH else name[: LABEL_LENGTH - 1] + "…"
