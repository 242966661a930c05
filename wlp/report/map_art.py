"""Colours and labels that keep a crowded map readable."""

import itertools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from wlp.support.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PALETTE = np.array([
    "#2f6db3", "#e08a2b", "#2e9150", "#c2403a", "#8a5fbf",
    "#8c5a3c", "#d667b0", "#a3a320", "#1ba7b8", "#28346b",
])  # fmt: skip
CORNERS = ((1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1.5), (0, -1.5), (1.5, 0), (-1.5, 0))
TURN = (360, 0)  # once round the globe
OFFSETS = 5, 16, 30, 48  # points; beyond the first, a line leads to the label
NARROW = 5  # inches


class Label(NamedTuple):
    text: str
    point: Array
    colour: str


def unwrapped(*groups: Array) -> list[Array]:
    """Geographic points, with longitudes that run on past 180 if the map is narrower that way."""
    longitudes = np.sort(np.concatenate(groups)[:, 0])
    gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
    west = longitudes[gaps.argmax()]
    return [points + np.outer(points[:, 0] < west, TURN) for points in groups]


def the_short_way(lanes: Array) -> tuple[Array, Array]:
    """Lines for lanes on a globe, and whose they are. Some leave by one edge, and come back."""
    eastward = lanes[:, 1, 0] - lanes[:, 0, 0]
    around = np.flatnonzero(abs(eastward) > 180)
    turns, lines = np.outer(np.sign(eastward[around]), TURN), lanes.copy()
    arriving = lanes[around]
    lines[around, 1] -= turns
    arriving[:, 0] += turns
    return np.concatenate([lines, arriving]), np.append(np.arange(len(lanes)), around)


def distinct_colours(points: Array) -> Array:
    """For each point in turn, the colour whose nearest use is farthest away."""
    nearest = np.full((len(PALETTE), len(points)), np.inf)
    chosen = np.zeros(len(points), int)
    for index, point in enumerate(points):
        chosen[index] = colour = nearest[:, index].argmax()
        np.minimum(nearest[colour], ((points - point) ** 2).sum(axis=1), out=nearest[colour])
    return np.asarray(PALETTE[chosen])


def is_narrow(ax: "Axes") -> bool:
    return bool(ax.bbox.width / ax.figure.dpi < NARROW)


def place_labels(ax: "Axes", labels: Iterable[Label], markers: Array) -> None:
    """Write each near its point, where it covers no other nor a marker."""
    from matplotlib.lines import Line2D
    from matplotlib.transforms import Bbox, ScaledTranslation

    figure = ax.get_figure()
    assert figure is not None
    figure.figure.draw_without_rendering()
    pixels = figure.dpi / 72
    radius = 0.8 * OFFSETS[0] * pixels
    taken = [Bbox([at - radius, at + radius]) for at in ax.transData.transform(markers)]
    for text, point, colour in labels:
        label = ax.annotate(
            text, tuple(point), (0, 0), textcoords="offset points", parse_math=False, ha="center",
            va="center", fontsize=8 if is_narrow(ax) else 9, color=colour, in_layout=False,
            bbox={"fc": "white", "lw": 0, "alpha": 0.7, "pad": 0.5},
        )  # fmt: skip
        centred = label.get_window_extent()
        for offset, corner in itertools.product(OFFSETS, CORNERS):
            shift = offset * np.array(corner) + np.sign(corner) * centred.size / 2 / pixels
            box = centred.translated(*shift * pixels)
            if ax.bbox.count_contains(box.corners()) == 4 and not box.count_overlaps(taken):
                label.set_position(tuple(shift))
                taken.append(box.padded(2))
                if offset > OFFSETS[0]:
                    x, y = point
                    from_point = ScaledTranslation(x, y, cast("Any", ax.transData))
                    inches = np.outer(corner, [0, offset / 72])
                    line = Line2D(*inches, lw=0.6, color=colour, zorder=1.5, in_layout=False)
                    line.set_transform(figure.dpi_scale_trans + from_point)
                    ax.add_artist(line)
                break
        else:
            label.remove()
