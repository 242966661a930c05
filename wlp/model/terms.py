"""The terms that single sites may have: a status, a tied supplier, a penalty for unmet demand."""

import math
from collections.abc import Callable

import numpy as np

from wlp.errors import InputError, located, shorten
from wlp.model.limits import MAX_VALUE
from wlp.support.arguments import Describe, as_list, check_range, numeric_array
from wlp.support.arrays import Array
from wlp.support.readonly import frozen

STATUS_WORDS = {
    "open": ("yes", "1", "true", "open", "required", "fixed"),
    "closed": ("closed", "excluded"),
    None: ("", "no", "0", "false", "candidate"),
}
STATUSES = {word: status for status, words in STATUS_WORDS.items() for word in words}
ANY_STATUS = (
    "a status: yes, 1, true, open, required or fixed if it must open; closed or excluded if it "
    "may not; or else nothing, no, 0, false or candidate"
)


def status_word(value: object) -> str:
    """A value as `STATUSES` would spell it."""
    return "" if value is None else str(value).strip().casefold().removesuffix(".0")


def checked_statuses(
    values: object, count: int, describe: Describe
) -> tuple[str | None, ...] | None:
    """`open`, `closed` or None per warehouse; None if all are free."""
    statuses = []
    for warehouse, value in enumerate(_listed(values, "statuses", count, "warehouse")):
        if (word := status_word(value)) not in STATUSES:
            place = f"status of {describe(warehouse)}"
            raise InputError(f"{place}: found {shorten(value)}, expected {ANY_STATUS}")
        statuses.append(STATUSES[word])
    return tuple(statuses) if any(statuses) else None


def checked_suppliers(
    values: object, count: int, describe: Describe, find: Callable[[object], int]
) -> tuple[int | None, ...] | None:
    """A warehouse's index or None per store; None if no store is tied."""
    suppliers = []
    for store, value in enumerate(_listed(values, "suppliers", count, "store")):
        with located(f"supplier of {describe(store)}"):
            suppliers.append(None if value is None or value == "" else find(value))
    return tuple(suppliers) if set(suppliers) - {None} else None


def checked_penalty(values: object, count: int, describe: Describe) -> Array | None:
    """Per store, infinite where demand must be met; None if all must."""
    if values is not None and np.ndim(np.asarray(values, object)) == 0:
        values = [values] * count
    listed = [math.inf if v is None else v for v in _listed(values, "penalty", count, "store")]
    penalty = numeric_array(listed, "penalty", 1)
    check_range(penalty, lambda s: f"penalty of {describe(s)}", MAX_VALUE, allow_infinite=True)
    return frozen(penalty, np.float64) if np.isfinite(penalty).any() else None


def _listed(values: object, name: str, count: int, noun: str) -> list[object]:
    """With None for what a data frame has as missing."""
    listed = [] if values is None else as_list(values, name)
    if values is not None and len(listed) != count:
        raise InputError(f"{name}: found {len(listed)} values, expected {count}, one per {noun}")
    return [None if _is_missing(value) else value for value in listed]


def _is_missing(value: object) -> bool:
    is_nan = isinstance(value, float | np.floating) and math.isnan(value)
    return is_nan or type(value).__name__ == "NAType"
