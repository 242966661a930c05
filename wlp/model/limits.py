"""The largest inputs that wlp accepts."""

import numpy as np

from wlp.errors import InputError
from wlp.support.arrays import Array

MAX_WAREHOUSES = 50_000
MAX_STORES = 2_000_000
MAX_SCENARIOS = 100
MAX_PLANTS = 1000
MAX_LANES = 300_000_000  # warehouses times stores
MAX_PARTIES = 50_000  # stores, and likewise groups, that conflicts name; a bit is kept per two
MAX_PAIRS = 50_000_000
MAX_FILE_BYTES = 4 * 2**30  # after decompression
MAX_TEXT_BYTES = 3 * 2**29  # for JSON, which is parsed in one piece, and for workbooks
MAX_ROWS_AT_HAND = 5_000_000  # of a table other than costs and pairs, which are streamed
MAX_GAP_BYTES = 64 * 2**20  # of white space and comments between two values
MAX_VALUE = 10**15  # any cost or capacity; doubles hold whole numbers this large exactly
UNLIMITED = MAX_VALUE  # the capacity of a warehouse without a limit
MAX_DECIMALS = 6  # of a quantity
MAX_DEMAND = 10**9  # these two count units of the last decimal
MAX_TOTAL_DEMAND = 10**12


def lifted(capacity: Array) -> Array:
    """Infinite where there is no limit, so that a factor leaves it so."""
    return np.where(capacity < UNLIMITED, capacity, np.inf)


def check_size(warehouses: int, stores: int) -> None:
    """Refuse an instance that is empty or too large."""
    for count, limit, noun in (
        (warehouses, MAX_WAREHOUSES, "warehouses"),
        (stores, MAX_STORES, "stores"),
    ):
        if not 1 <= count <= limit:
            raise InputError(f"found {count:,} {noun}, expected 1 to the limit of {limit:,}")
    if warehouses * stores > MAX_LANES:
        raise InputError(
            f"{warehouses:,} warehouses x {stores:,} stores is beyond the limit of "
            f"{MAX_LANES:,} supply costs"
        )


def check_scenarios(count: int) -> None:
    if not 1 <= count <= MAX_SCENARIOS:
        raise InputError(
            f"found {count:,} scenarios, expected 1 up to the limit of {MAX_SCENARIOS}"
        )


def check_plants(plants: int) -> None:
    if not 1 <= plants <= MAX_PLANTS:
        raise InputError(f"found {plants:,} plants, expected 1 to the limit of {MAX_PLANTS:,}")


def check_parties(stores: int, groups: int) -> None:
    """Refuse conflicts that name too many stores by themselves, or too many groups."""
    for count, noun in ((stores, "stores"), (groups, "groups")):
        if count > MAX_PARTIES:
            hint = "; put stores that have the same rivals in a group" if noun == "stores" else ""
            raise InputError(
                f"the incompatibilities name {count:,} {noun}, beyond the limit of "
                f"{MAX_PARTIES:,}{hint}"
            )
