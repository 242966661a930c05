"""Checking an instance's arrays, and making them read-only. A `Describe` names an index."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wlp.errors import InputError
from wlp.model import limits
from wlp.model.goods import fitted
from wlp.support.arguments import Describe, check_pairs, check_range, numeric_array
from wlp.support.arrays import Array, first_true, is_whole, nearly_whole
from wlp.support.doubts import Doubt
from wlp.support.numerals import show_number
from wlp.support.readonly import frozen

HARMLESS_ROUNDING = 1e-3  # of a quantity


class Quantities(NamedTuple):
    capacity: Array
    demand: Array
    decimals: int
    rounding: float  # the largest change
    doubts: list[Doubt]


def checked_quantities(capacity: Array, demand: Array, describe: Describe) -> Quantities:
    """`describe` counts the warehouses first, and then the stores."""
    capacity = np.where(capacity == np.inf, limits.UNLIMITED, capacity)
    if (warehouse := first_true(np.isnan(capacity))) is not None:
        raise InputError(
            f"capacity of {describe(warehouse)}: found nan, expected a number, or inf for no limit"
        )
    check_range(capacity, lambda w: f"capacity of {describe(w)}", limits.MAX_VALUE)
    check_range(demand, lambda s: f"demand of {describe(len(capacity) + s)}", limits.MAX_DEMAND)
    given = np.append(capacity, demand).astype(float)
    capacity, demand, decimals = fitted(capacity, demand)
    if (total := int(demand.sum())) > limits.MAX_TOTAL_DEMAND:
        raise InputError(
            f"total demand is {total:,}, beyond the limit of {limits.MAX_TOTAL_DEMAND:,}; "
            "use a larger unit"
        )
    kept = np.append(capacity, demand)
    changes = abs(kept - given)
    changes[nearly_whole(given * 10**decimals) & (2 * changes * 10**decimals < 1)] = 0
    shares = changes / np.maximum(np.maximum(given, kept), 10.0**-decimals)
    doubts = []
    if shares[worst := int(shares.argmax())] > HARMLESS_ROUNDING:
        doubts.append(
            Doubt(
                f"the quantities keep {decimals} decimals, which turns that of {describe(worst)} "
                f"from {show_number(given[worst])} into {show_number(kept[worst])}",
                ("to keep their digits: count goods in another unit",),
                key="rounding",
            )
        )
    dtype = np.float64 if decimals else np.int64
    return Quantities(
        frozen(capacity, dtype), frozen(demand, dtype), decimals, float(changes.max()), doubts
    )


def checked_fixed_cost(values: object, warehouses: int, describe: Describe) -> Array:
    array = numeric_array(values, "fixed_cost", 1)
    if len(array) != warehouses:
        raise InputError(
            f"fixed_cost: found {len(array)} values, expected {warehouses}, one per warehouse"
        )
    check_range(array, lambda w: f"fixed cost of {describe(w)}", limits.MAX_VALUE)
    return frozen(array, np.int64 if is_whole(array) else np.float64)


def checked_lanes(values: object, name: str, shape: tuple[int, int], describe: Describe) -> Array:
    """The `supply_cost` or the `distances`. `describe` counts the warehouses first."""
    array, kind = numeric_array(values, name, 2), name.replace("_", " ").removesuffix("s")
    if array.shape != shape:
        raise InputError(
            f"{name}: found {array.shape[0]} rows of {array.shape[1]}, expected a row per store "
            f"({shape[0]}) with a {kind.split()[-1]} per warehouse ({shape[1]})"
        )
    check_range(
        array,
        lambda s, w: f"{kind} from {describe(w)} to {describe(shape[1] + s)}",
        limits.MAX_VALUE,
        allow_infinite=True,
    )
    compact = float(array.max()) < 2**31 and is_whole(array)
    return frozen(array, np.int32 if compact else np.float64)


def checked_pairs(values: object, stores: int, describe: Describe) -> Array:
    if isinstance(values, set | frozenset):
        values = list(values)
    if (isinstance(values, Sequence) and not values) or getattr(values, "size", None) == 0:
        values = np.empty((0, 2), np.int32)
    pairs = numeric_array(values, "incompatible_pairs", 2)
    if pairs.shape[1] != 2 or len(pairs) > limits.MAX_PAIRS:
        raise InputError(
            f"incompatible_pairs: found {len(pairs):,} rows of {pairs.shape[1]}, expected "
            f"rows of 2, up to the limit of {limits.MAX_PAIRS:,}"
        )
    check_pairs(pairs, 0, stores - 1, "a store index")
    if (row := first_true(pairs[:, 0] == pairs[:, 1])) is not None:
        raise InputError(
            f"incompatible pair {row + 1}: {describe(int(pairs[row, 0]))} is paired with "
            "itself, expected two different stores"
        )
    return frozen(pairs, np.int32)
