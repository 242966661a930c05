"""Quantities with decimals, which are kept exact as whole numbers of a smaller unit, the grain."""

from typing import Any

import numpy as np

from wlp.model import limits
from wlp.support.arrays import Array, nearly_whole

MAX_EXACT_GRAINS = 10**15  # a double cannot tell more apart, and no load comes near


def decimals_of(*quantities: Array) -> int:
    """The fewest that hold all of these; `MAX_DECIMALS` at most."""
    floats = [each.astype(float) for each in quantities if each.dtype.kind == "f"]
    counts = range(limits.MAX_DECIMALS)
    fits = (n for n in counts if all(nearly_whole(each * 10**n).all() for each in floats))
    return next(fits, limits.MAX_DECIMALS)


def fitted(capacity: Array, demand: Array) -> tuple[Array, Array, int]:
    """Both, with the most decimals at which demand keeps its limits; and their decimals.

    Demands are rounded down and capacities up, so that whatever fitted still does.
    """
    capacity, demand = capacity.astype(float), demand.astype(float)
    for decimals in range(decimals_of(capacity, demand), -1, -1):
        exact = demand * 10**decimals
        grains = _rounded(exact, np.floor)
        # A store that was rounded away would be left out of every plan.
        is_tiny = (grains == 0) & ~nearly_whole(exact)
        grains[is_tiny] = 1
        if grains.max() <= limits.MAX_DEMAND and grains.sum() <= limits.MAX_TOTAL_DEMAND:
            break
    room, tiny = capacity * 10**decimals, np.sort(exact[is_tiny])
    growth = np.append(0, np.cumsum(1 - tiny))[np.searchsorted(tiny, room, "right")]
    wider = from_grains(_rounded(room + growth * (room < grains.sum()), np.ceil), decimals)
    capacity = np.where(room < MAX_EXACT_GRAINS, wider, capacity)
    demand = from_grains(grains, decimals)
    if decimals_of(capacity, demand) < decimals:
        return fitted(capacity, demand)
    return capacity, demand, decimals


def _rounded(values: Array, direction: np.ufunc) -> Array:
    return np.where(nearly_whole(values), np.rint(values), direction(values))


def in_grains(quantities: Array, decimals: int) -> Array:
    """As whole numbers of the last decimal. They must fit 63 bits."""
    if not decimals and quantities.dtype.kind != "f":
        return quantities.astype(np.int64, copy=False)
    return np.rint(quantities * 10.0**decimals).astype(np.int64)


def grains_above(quantities: Array, decimals: int) -> Array:
    """Likewise, for those that may have further decimals, which are rounded up."""
    return _rounded(quantities * 10.0**decimals, np.ceil).astype(np.int64)


def from_grains(grains: Any, decimals: int) -> Any:
    """A number or an array, back in the user's units."""
    return grains / 10**decimals if decimals else grains
