"""Cutting the warehouses into districts where few stores hesitate between them."""

from typing import NamedTuple

import numpy as np

from wlp.support.arrays import Array

SLACK = 0.15  # the share by which a side may be smaller or larger than is due


class Ties(NamedTuple):
    """Weighted edges between warehouses, each listed from both ends."""

    firsts: Array
    seconds: Array
    weights: Array

    def among(self, chosen: Array) -> "Ties":
        number = np.cumsum(chosen) - 1
        kept = chosen[self.firsts] & chosen[self.seconds]
        return Ties(number[self.firsts[kept]], number[self.seconds[kept]], self.weights[kept])


def partition(ties: Ties, position: Array, size: Array, count: int) -> list[Array]:
    """Groups of about equal `size`, by cutting in two again and again."""
    if count == 1 or len(size) == 1:
        return [np.arange(len(size))]
    half = count // 2
    cuts = (_best_cut(ties, coordinate, size, half / count) for coordinate in position.T)
    left = min(cuts, key=lambda cut: cut[0])[1]
    return [
        np.flatnonzero(side)[group]
        for side, groups in ((left, half), (~left, count - half))
        for group in partition(ties.among(side), position[side], size[side], groups)
    ]


def _best_cut(ties: Ties, coordinate: Array, size: Array, due: float) -> tuple[float, Array]:
    """The weight and the lower side of the lightest balanced cut across `coordinate`."""
    order = np.argsort(coordinate, kind="stable")
    rank = np.argsort(order)
    change = ties.weights * np.sign(rank[ties.seconds] - rank[ties.firsts])
    weight = np.cumsum(np.bincount(rank[ties.firsts], change, len(rank)))[:-1]
    error = abs(np.cumsum(size[order])[:-1] / size.sum() - due)
    weight = np.where(error > max(SLACK * due, error.min()), np.inf, weight)
    return float(weight.min()), rank <= weight.argmin()
