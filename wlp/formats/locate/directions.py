"""Which way lanes run, where their ends may be both stores and warehouses."""

import numpy as np

from wlp.formats.account import Account
from wlp.formats.decode.sheet import Sheet
from wlp.formats.locate.lane_layout import Grid, LongTable, Stage
from wlp.formats.locate.listing import ABSENT, Listing
from wlp.formats.request import Request
from wlp.support.arrays import Array
from wlp.support.doubts import Doubt
from wlp.support.wording import switch

MIN_PLACES = 3  # for a triangle or an empty diagonal to be told from chance


class Directions:
    """Gives the lanes of a listing as they are meant: turned, mirrored, and with own lanes."""

    def __init__(
        self, layout: LongTable | Grid, stage: Stage, role: str, request: Request, account: Account
    ) -> None:
        self._layout, self._stage, self._role = layout, stage, role
        self._request, self._account, self._sheet = request, account, layout.header.sheet
        origins, destinations = stage.origins, stage.destinations
        found = [(destinations.find(name), origin) for origin, name in enumerate(origins.listed)]
        common = [(row, column) for row, column in found if row is not None]
        self._rows, self._columns = np.array(common, int).reshape(-1, 2).T
        self._square = np.ix_(self._rows, self._columns)
        self._are_places = origins.listed == destinations.listed and any(
            table.role == "places" for table in account.tables
        )
        # Store 1 need not be at warehouse 1.
        self._may_be_chance = not self._are_places and all(
            origins.listed[c].isdecimal() for c in self._columns
        )
        self.is_turned = self.is_mirrored = False
        self.has_unused_returns = False  # lanes that lack, but are given the other way round

    def values(self, listing: Listing) -> Array:
        values = listing.forward
        if listing.backward is None and not len(self._rows):
            return values
        self.is_turned = listing.backward is not None and not listing.has_one_way_names
        if self.is_turned:
            assert listing.backward is not None
            values, listing.backward = listing.backward, None
            values[self._square] = listing.forward[self._square].T
        is_open = isinstance(self._layout, Grid) and self._layout.rows is None
        is_open = is_open and not (self.is_turned or listing.has_one_way_names)
        if (
            is_open
            or self._request.symmetric
            or listing.backward is not None
            or self._has_gaps(values)
        ):
            reverse = np.full_like(values, ABSENT) if listing.backward is None else listing.backward
            reverse[self._square] = values[self._square].T
            self._mirror(values, reverse)
            if is_open and not self.is_mirrored and not _are_alike(values[self._square]):
                self._account.open_points.append(
                    undirected_grid(self._sheet, *self._stage.nouns.values())
                )
        self._fill_own_lanes(values)
        return values

    def _has_gaps(self, values: Array) -> bool:
        """Whether enough lanes lack for it to be a triangle; a quick look that spares a copy."""
        if self._sheet.verbatim and self._may_be_chance:
            return False  # it would be neither mirrored nor noted
        lacking = values.size - np.count_nonzero((values > 0) & (values < np.inf))
        return bool(lacking > len(self._rows))

    def _mirror(self, values: Array, reverse: Array) -> None:
        is_listed = ((values != ABSENT) | (reverse != ABSENT)).any(axis=0)  # sizes may go by site
        is_pair = np.broadcast_to(is_listed, values.shape).copy()
        is_pair[self._rows, self._columns] = False
        there, back = (np.isfinite(each) & (each != ABSENT) & is_pair for each in (values, reverse))
        lacking = back & ~there
        self.has_unused_returns = bool(lacking.any())
        has_zeros = (there & back).any()
        if has_zeros:  # as spreadsheets show the empty half
            there, back = there & (values > 0), back & (reverse > 0)
        gaps, count = back & ~there, len(self._rows)
        is_one_way = bool(gaps.any()) and not (there & back).any()
        is_exact = is_one_way and gaps.sum() >= MIN_PLACES and bool((there | back)[is_pair].all())
        is_dense = is_one_way and count >= MIN_PLACES and 4 * gaps.sum() > count * (count - 1)
        if self._sheet.verbatim and not self._request.symmetric:
            if is_exact and not self._may_be_chance:  # in case it was typed in afterwards
                self._account.assume(
                    f"{self._sheet.title} is as wlp writes it, so its triangle counts one way "
                    f"only; for both ways: {switch('symmetric')}",
                    aloud=True,
                )
            return
        if self._request.symmetric or (is_exact and not self._may_be_chance):
            np.copyto(values, reverse, where=gaps if is_dense or is_exact else lacking)
            self.is_mirrored = True
            self._account.assume(
                f"{self._sheet.title}: a pair that is given one way counts both ways"
            )
            return
        own = values[self._rows, self._columns]
        if self._may_be_chance:
            is_likely = is_exact and not (np.isfinite(own) & (own > 0)).any()
        else:
            is_sparse = (
                is_one_way
                and self._are_places
                and not has_zeros
                and not np.isinf(values[gaps]).all()
            )
            is_likely = is_dense or is_sparse
        if is_likely:
            self._account.open_points.append(
                Doubt(
                    f"{self._sheet.title} gives each pair of places one way only, like a triangle",
                    (f"if they count both ways: {switch('symmetric')}",),
                    key="one-way",
                    as_written="if no lane runs back",
                    table=self._sheet.name_in_flags,
                )
            )

    def _fill_own_lanes(self, values: Array) -> None:
        """Where no place has a lane to itself."""
        own = values[self._rows, self._columns]
        if self._sheet.verbatim or not len(own) or (np.isfinite(own) & (own != ABSENT)).any():
            return
        if self._may_be_chance and not self.is_mirrored:
            given = np.isfinite(square := values[self._square]) & (square != ABSENT)
            if len(own) < MIN_PLACES or not np.array_equal(given, ~np.eye(len(own), dtype=bool)):
                return
        if self._role == "distance" or self.is_mirrored:
            values[self._rows, self._columns] = 0
            self._account.assume(
                f"{self._sheet.title}: from a place to itself, the {self._role} is 0"
            )
        elif self._are_places or len(own) >= MIN_PLACES:
            self._account.open_points.append(
                Doubt(
                    f"{self._sheet.title} has no cost from a place to itself",
                    (
                        f"if that is 0, and any pair counts both ways: {switch('symmetric')}",
                        "or else fill those cells in",
                    ),
                    key="no-own-lane",
                    as_written="if no place may serve itself",
                    table=self._sheet.name_in_flags,
                )
            )


def _are_alike(square: Array) -> bool:
    return np.array_equal(square, square.T, equal_nan=True)


def undirected_grid(sheet: Sheet, down: str, across: str) -> Doubt:
    return Doubt(
        f"{sheet.title}: the grid fits both ways round, and its corner does not say which",
        (f"if its rows are {across}s: write '{across}' in the corner",),
        key=f"{down}s-down",
        as_written=f"if they are {down}s",
        table=sheet.name_in_flags,
    )
