"""Lanes between places that are both stores and warehouses, which tables often give one way."""

import numpy as np

from wlp.errors import note
from wlp.formats.tables.cells import Names
from wlp.support.arrays import Array
from wlp.support.wording import option

MIN_PLACES = 3  # for a triangle to be told from chance


class CommonPlaces:
    """The places that are both, as they index a matrix with a row per store."""

    def __init__(self, stores: Names, warehouses: Names) -> None:
        found = {store: warehouses.find(name) for name, store in stores.exact.items()}
        self._stores = np.array([s for s, w in found.items() if w is not None], int)
        self._warehouses = np.array([w for w in found.values() if w is not None], int)
        self._square = np.ix_(self._stores, self._warehouses)
        common = [name for name, store in stores.exact.items() if found[store] is not None]
        self._may_be_chance = stores is not warehouses and all(map(str.isdecimal, common))

    def are_the_same(self, values: Array) -> bool:
        """Store 1 need not be at warehouse 1, unless just those lanes are left out."""
        if not self._may_be_chance:
            return True
        given = np.isfinite(values[self._square])
        return len(given) >= MIN_PLACES and np.array_equal(given, ~np.eye(len(given), dtype=bool))

    def is_symmetric(self, values: Array) -> bool:
        square = values[self._square]
        return np.array_equal(square, square.T)

    def note_triangle(self, title: str, values: Array) -> None:
        if self._is_triangle(values):
            note(
                f"{title} gives each pair of places one way only, like a triangle; give "
                f"{option('symmetric')} if they count both ways"
            )

    def mirror(self, title: str, values: Array, reverse: Array) -> None:
        """Fill the gaps in `values` from those of the lanes in the other direction."""
        gaps = np.isinf(values)
        if self._is_triangle(values):
            # Spreadsheets also show the empty half as zeros.
            square = values[self._square]
            if (zeros := (square == 0) & (square.T > 0) & np.isfinite(square.T)).any():
                note(f"{title} has zeros in one half, which were taken as empty cells")
                gaps[self._square] |= zeros
        if not (gaps & np.isfinite(reverse)).any():
            note(f"{option('symmetric')} has no effect on {title}: no pair is given one way only")
        np.copyto(values, reverse, where=gaps)

    def fill_diagonal(self, title: str, values: Array) -> None:
        if self._lacks_diagonal(values):
            note(f"{title} has nothing from a place to itself, so that was taken as 0")
            values[self._stores, self._warehouses] = 0

    def note_diagonal(self, title: str, values: Array) -> None:
        if self._lacks_diagonal(values):
            note(f"{title} has no cost from a place to itself, so none serves itself; 0 allows it")

    def _lacks_diagonal(self, values: Array) -> bool:
        return bool(len(self._stores) and np.isinf(values[self._stores, self._warehouses]).all())

    def _is_triangle(self, values: Array) -> bool:
        """Whether most pairs are given one way, and none both ways."""
        square, count = values[self._square], len(self._stores)
        given = np.isfinite(square) & (square > 0)
        np.fill_diagonal(given, False)
        is_dense = 4 * np.count_nonzero(given) > count * (count - 1)
        return count >= MIN_PLACES and bool(is_dense) and not (given & given.T).any()
