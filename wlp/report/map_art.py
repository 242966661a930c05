"""Colours and labels that keep a crowded map readable."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from wlp.support.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PALETTE = np.array([
    "#2f6db3", "#e08a2b", "#2e9150", "#c2403a", "#8a5fbf",
    "#8c5a3c", "#d667b0", "#a3a320", "#1ba7b8", "#28346b",
])  # fmt: skip
CORNERS = ((1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1.5), (0, -1.5))
TURN = (360, 0)  # once round the globe
OFFSET = 5  # points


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


def place_labels(ax: "Axes", labels: Iterable[tuple[str, Array, str]], markers: Array) -> None:
    """Write each (text, point, colour) beside its point, where it covers no other nor a marker."""
    from matplotlib.transforms import Bbox

    figure = ax.get_figure()
    assert figure is not None
    figure.figure.draw_without_rendering()
    radius = 0.8 * OFFSET * figure.dpi / 72
    taken = [Bbox([at - radius, at + radius]) for at in ax.transData.transform(markers)]
    for text, point, colour in labels:
        label = ax.annotate(
            text, tuple(point), (0, 0), textcoords="offset points", parse_math=False, fontsize=9,
            color=colour, in_layout=False, bbox={"fc": "white", "lw": 0, "alpha": 0.7, "pad": 0.5},
        )  # fmt: skip
        for east, north in CORNERS:
            label.set_position((OFFSET * east, OFFSET * north))
            label.set(ha=("right", "center", "left")[east + 1], va="bottom" if north > 0 else "top")
            box = label.get_window_extent()
            if ax.bbox.count_contains(box.corners()) == 4 and not box.count_overlaps(taken):
                taken.append(box.padded(2))
                break
        else:
            label.remove()
