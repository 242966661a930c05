"""Quantities with decimals, which are kept exact as whole numbers of a smaller unit."""

from typing import Any

import numpy as np

from wlp.checks import Array, nearly_whole
from wlp.limits import MAX_DECIMALS


def decimals_of(*quantities: Array) -> int:
    """The fewest that hold all of these; `MAX_DECIMALS` at most."""
    floats = [each.astype(float) for each in quantities if each.dtype.kind == "f"]
    fits = (n for n in range(MAX_DECIMALS) if all(nearly_whole(a * 10**n).all() for a in floats))
    return next(fits, MAX_DECIMALS)


def in_grains(quantities: Array, decimals: int) -> Array:
    """As whole numbers of the last decimal. They must fit 63 bits."""
    if not decimals and quantities.dtype.kind != "f":
        return quantities.astype(np.int64, copy=False)
    return np.rint(quantities * 10.0**decimals).astype(np.int64)


def from_grains(grains: Any, decimals: int) -> Any:
    """A number or an array, back in the user's units."""
    return grains / 10**decimals if decimals else grains
