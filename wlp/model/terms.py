"""Checking the terms that single warehouses and stores may have, such as a status or a penalty."""

import math
import numbers
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wlp.errors import InputError, located, shorten
from wlp.model.limits import MAX_VALUE
from wlp.model.names import spelt_alike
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


class Listing(NamedTuple):
    """The warehouses or the stores that a column is about."""

    argument: str
    noun: str
    length: int
    describe: Describe
    find: Callable[[object], int | str]  # a warehouse's index, or a site's name


def status_word(value: object) -> str:
    """A value as `STATUSES` would spell it."""
    return "" if value is None else str(value).strip().casefold().removesuffix(".0")


def checked_statuses(values: object, listing: Listing) -> tuple[str | None, ...] | None:
    """`open`, `closed` or None per warehouse; None if all are free."""
    statuses = []
    for warehouse, value in enumerate(_listed(values, listing)):
        if (word := status_word(value)) not in STATUSES:
            place = f"status of {listing.describe(warehouse)}"
            raise InputError(f"{place}: found {shorten(value)}, expected {ANY_STATUS}")
        statuses.append(STATUSES[word])
    return tuple(statuses) if any(statuses) else None


def checked_texts(values: object, listing: Listing) -> tuple[str | None, ...] | None:
    """A name or None each; None if there is no name."""
    texts = []
    for index, value in enumerate(_listed(values, listing)):
        if not isinstance(value, str | int | np.integer | None) or (
            any("\ud800" <= character <= "\udfff" for character in str(value))
        ):
            place = f"{listing.argument}, {listing.describe(index)}"
            raise InputError(f"{place}: found {shorten(value)}, expected a name or None")
        texts.append(None if value is None else str(value))
    names = spelt_alike(texts)
    return names if any(names) else None


def checked_suppliers(values: object, listing: Listing) -> tuple[int | str | None, ...] | None:
    """A warehouse's index, a site's name or None per store; None if no store is tied."""
    suppliers = []
    for store, value in enumerate(_listed(values, listing)):
        with located(f"supplier of {listing.describe(store)}"):
            suppliers.append(None if value is None or value == "" else listing.find(value))
    return tuple(suppliers) if set(suppliers) - {None} else None


def checked_penalty(values: object, listing: Listing) -> Array | None:
    """Per store, infinite where demand must be met; None if all must."""
    return checked_amounts(values, listing, math.inf)


def checked_amounts(values: object, listing: Listing, default: float = 0) -> Array | None:
    """One for all, or one for each; None if all are the default."""
    name = listing.argument
    if values is not None and np.ndim(np.asarray(values, object)) == 0:
        values = [values] * listing.length
    amounts = numeric_array(
        [default if v is None else v for v in _listed(values, listing)], name, 1
    )
    check_range(
        amounts,
        lambda index: f"{name} of {listing.describe(index)}",
        MAX_VALUE,
        allow_infinite=default == math.inf,
    )
    return frozen(amounts, np.float64) if (amounts != default).any() else None


def checked_flags(values: object, listing: Listing) -> Array | None:
    """True or False each; None if none is true."""
    flags = _listed(values, listing)
    for index, value in enumerate(flags):
        if not isinstance(value, numbers.Real | np.bool_ | None) or value not in (None, 0, 1):
            place = f"{listing.argument} of {listing.describe(index)}"
            raise InputError(f"{place}: found {shorten(value)}, expected True or False")
    return frozen(np.array(list(map(bool, flags))), np.bool_) if any(flags) else None


def _listed(values: object, listing: Listing) -> list[object]:
    """With None for what a data frame has as missing."""
    name, noun, count, *_ = listing
    listed = [] if values is None else as_list(values, name)
    if values is not None and len(listed) != count:
        raise InputError(f"{name}: found {len(listed)} values, expected {count}, one per {noun}")
    return [None if _is_missing(value) else value for value in listed]


def _is_missing(value: object) -> bool:
    is_nan = isinstance(value, float | np.floating) and math.isnan(value)
    return is_nan or type(value).__name__ == "NAType"
