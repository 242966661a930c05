"""The lanes from warehouses to stores: their lengths, and their costs in parts.

A unit costs its *freight* plus the warehouse's *handling*. The freight is given lane by lane, or is
a rate times the length. Then no matrix is kept until one is asked for.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wlp.model.checks import checked_lanes
from wlp.model.distance import EARTH_RADIUS_KM, KM_PER_MILE, between, distances
from wlp.model.limits import MAX_VALUE
from wlp.support.arguments import Describe
from wlp.support.arrays import Array, is_whole, row_blocks, scaled

AGREEMENT = 1e-12  # relative, between a cost as written and as it follows from the rate


@dataclass(frozen=True, eq=False)
class Lanes:
    """Matrices have a row per store. An infinite cost bars a lane; such a length is unknown."""

    shape: tuple[int, int]
    matrix: Array | None  # of freight plus handling; None if the rate stands for it
    rate: float | None = None  # per unit of goods and of length
    handling: Array | None = None  # per warehouse
    divisor: Array | None = None  # per store: the demand that its freight was given for
    table: Array | None = None  # of lengths; without it, they are straight lines
    points: tuple[Array, Array] | None = None  # of the stores, and of the warehouses
    geographic: bool = False
    road_factor: float | None = None  # on the straight lines
    in_miles: bool = False

    def __getstate__(self) -> dict[str, Any]:
        """Without the matrices that can be worked out again."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        vars(self).update(state)

    @property
    def has_lengths(self) -> bool:
        return self.table is not None or self.points is not None

    @property
    def is_own_metric(self) -> bool:
        """Whether the costs are the lengths too, as in p-median files."""
        return self.table is not None and self.table is self.matrix

    @property
    def line_factor(self) -> float:
        return (self.road_factor or 1) / (KM_PER_MILE if self.in_miles and self.geographic else 1)

    def blocks(self) -> Iterator[slice]:
        return row_blocks(*self.shape)

    def length_rows(self, stores: slice) -> Array:
        if self.table is not None:
            return self.table[stores]
        assert self.points is not None
        lines = distances(self.points[0][stores], self.points[1], geographic=self.geographic)
        lines *= self.line_factor
        return lines

    def lengths(self, stores: Array, warehouses: Array) -> Array:
        """Lane by lane."""
        if self.table is not None:
            return np.asarray(self.table[stores, warehouses], float)
        assert self.points is not None
        ends = self.points[0][stores], self.points[1][warehouses]
        return between(*ends, self.geographic) * self.line_factor

    def cost_rows(self, stores: slice) -> Array:
        if (known := self._known) is not None:
            return known[stores]
        rows = np.arange(*stores.indices(self.shape[0]))[:, None]
        if self.rate == 0 and self.table is None:  # as in covering problems
            return self._rated(np.zeros((len(rows), self.shape[1])), rows, slice(None))
        return self._rated(self.length_rows(stores), rows, slice(None))

    def costs(self, stores: Array, warehouses: Array) -> Array:
        """Per unit, lane by lane."""
        if (known := self._known) is not None:
            return np.asarray(known[stores, warehouses])
        return self._rated(self.lengths(stores, warehouses), stores, warehouses)

    @cached_property
    def cost_matrix(self) -> Array:
        if self.matrix is not None:
            return self.matrix
        cost = np.empty(self.shape)
        for rows in self.blocks():
            cost[rows] = self.cost_rows(rows)
        if self.has_whole_costs and cost.max() < 2**31:
            cost = cost.astype(np.int32)
        cost.flags.writeable = False
        return cost

    @cached_property
    def length_matrix(self) -> Array | None:
        """None for plain straight lines."""
        if self.table is not None or self.points is None or self.line_factor == 1:
            return self.table
        lengths = self.length_rows(slice(None))
        lengths.flags.writeable = False
        return lengths

    @cached_property
    def has_whole_costs(self) -> bool:
        return all(is_whole(self.cost_rows(rows)) for rows in self.blocks())

    @cached_property
    def num_barred(self) -> int:
        source = self.table if self.matrix is None else self.matrix
        if source is None or source.dtype.kind != "f":
            return 0
        return sum(int(np.isinf(source[rows]).sum()) for rows in self.blocks())

    def fits_its_rate(self) -> bool:
        """Whether the matrix is what the rate would give."""
        rated = replace(self, matrix=None)
        return self.has_lengths and all(
            np.allclose(self.cost_rows(rows), rated.cost_rows(rows), AGREEMENT, 0)
            for rows in self.blocks()
        )

    def with_factors(self, freight: float = 1, handling: float = 1) -> "Lanes":
        """Each part changes by itself."""
        before = self.handling
        after = None if before is None else scaled(before, handling)
        if self.rate is not None:
            return replace(self, matrix=None, rate=self.rate * freight, handling=after)
        assert self.matrix is not None
        if before is None or after is None:
            return replace(self, matrix=scaled(self.matrix, freight))
        matrix = scaled((self.matrix - before).clip(0), freight)
        matrix += after
        return replace(self, matrix=matrix, handling=after)

    def with_lengths(self, **changes: Any) -> "Lanes":
        """Freight that comes from a rate follows them."""
        return replace(self, matrix=self.matrix if self.rate is None else None, **changes)

    def checked(self, describe: Describe) -> "Lanes":
        """With numbers within the limits, in read-only matrices."""
        matrix, table = self.matrix, self.table
        if matrix is not None:
            matrix = checked_lanes(matrix, "supply_cost", self.shape, describe)
        if self.is_own_metric:
            table = matrix
        elif table is not None:
            table = checked_lanes(table, "distances", self.shape, describe)
        lanes = replace(self, matrix=matrix, table=table)
        if matrix is None and lanes._dearest_rated() > MAX_VALUE:
            checked_lanes(lanes.cost_matrix, "supply_cost", self.shape, describe)
        return lanes

    @property
    def _known(self) -> Array | None:
        known: Array | None = vars(self).get("cost_matrix", self.matrix)
        return known

    def _rated(self, lengths: Array, stores: Array, warehouses: Array | slice) -> Array:
        assert self.rate is not None
        cost = freight_at(self.rate, lengths)
        if self.divisor is not None:
            cost /= self.divisor[stores]
        if self.handling is not None:
            cost += self.handling[warehouses]
        return cost

    def _dearest_rated(self) -> float:
        """No cost that follows from the rate is higher."""
        if self.table is not None:
            longest = self.table.max(initial=0, where=np.isfinite(self.table))
        elif self.geographic:
            longest = math.pi * EARTH_RADIUS_KM * self.line_factor
        else:
            assert self.points is not None
            longest = np.hypot(*np.ptp(np.concatenate(self.points), axis=0)) * self.line_factor
        freight = float(longest) * (self.rate or 0)
        if self.divisor is not None:
            freight /= float(self.divisor.min())
        return freight + (0 if self.handling is None else float(self.handling.max()))


def freight_at(rate: float, lengths: Array) -> Array:
    """A lane without a length has no cost, even at a rate of 0."""
    cost = lengths.astype(float)
    np.multiply(cost, rate, out=cost, where=np.isfinite(cost))
    return cost


def divisor_for(demand: Array) -> Array:
    """For freight that is given for each store's whole demand."""
    return np.where(demand > 0, demand, 1).astype(float)
