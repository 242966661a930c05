"""The layouts of files that hold two counts and then nothing but the four arrays.

Most have the same count of numbers, so it takes their line ends to tell them apart.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wlp.model import limits
from wlp.model.instance import Instance
from wlp.support.arguments import check_range
from wlp.support.arrays import Array
from wlp.support.doubts import Unreviewed
from wlp.support.wording import option


class Arrays(NamedTuple):
    capacity: Array
    fixed_cost: Array
    demand: Array
    cost: Array  # a row per store


@dataclass(frozen=True)
class Layout:
    """`blocks` gives the file's parts, in rows of one length, for the file's two counts."""

    title: str
    blocks: Callable[[int, int], list[tuple[int, int]]]
    arrays: Callable[..., Arrays]
    whole_demand: bool = True  # whether a cost is for a store's whole demand

    def row_ends(self, counts: tuple[int, int]) -> Array:
        rows, lengths = zip(*self.blocks(*counts), strict=True)
        return np.cumsum(np.repeat(lengths, rows))

    def split(self, values: Array, counts: tuple[int, int]) -> Arrays:
        blocks = self.blocks(*counts)
        parts = np.split(values, np.cumsum([rows * length for rows, length in blocks[:-1]]))
        return self.arrays(*(part.reshape(s) for part, s in zip(parts, blocks, strict=True)))


LAYOUTS = {
    "orlib": Layout(
        "OR-Library",
        lambda w, s: [(w, 2), (s, 1 + w)],
        lambda sites, stores: Arrays(sites[:, 0], sites[:, 1], stores[:, 0], stores[:, 1:]),
    ),
    "holmberg": Layout(
        "Holmberg",
        lambda w, s: [(w, 2), (1, s), (w, s)],
        lambda sites, demand, cost: Arrays(sites[:, 0], sites[:, 1], demand[0], cost.T),
    ),
    "avella-boccia": Layout(
        "Avella-Boccia",
        lambda w, s: [(1, s), (2, w), (w, s)],
        lambda demand, sites, cost: Arrays(sites[0], sites[1], demand[0], cost.T),
        whole_demand=False,
    ),
    "diaz-fernandez": Layout(
        "Diaz-Fernandez",
        lambda s, w: [(s, w), (1, s), (2, w)],
        lambda cost, demand, sites: Arrays(sites[1], sites[0], demand[0], cost),
    ),
}
LAYOUT_NAMES = ("competition", *LAYOUTS, "ufllib", "klose-goertz", "pmed", "tsplib")


def layout_choice() -> str:
    return f"the layouts that {option('layout')} takes are {', '.join(LAYOUT_NAMES)}"


def instance_of(arrays: Arrays, whole_demand: bool = True, **extras: Any) -> Instance:
    capacity, fixed_cost, demand, cost = arrays
    # In these files a fraction is the sign of a number in the wrong place.
    check_range(capacity, lambda w: f"capacity of warehouse {w + 1}", limits.MAX_VALUE, decimals=0)
    check_range(demand, lambda s: f"demand of store {s + 1}", limits.MAX_DEMAND, decimals=0)
    if whole_demand:
        check_range(
            cost, lambda s, w: f"cost from warehouse {w + 1} to store {s + 1}", limits.MAX_VALUE
        )
        cost = cost / np.maximum(demand[:, None], 1)
    return Instance(capacity, fixed_cost, demand, cost, **extras, accept=Unreviewed())
