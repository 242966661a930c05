"""The rules that a network may have, beside capacities, conflicts and locks."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from wlp.model.limits import MAX_VALUE
from wlp.support.arguments import flag, real_number, whole_number
from wlp.support.wording import option

DISTANCE_TOLERANCE = 1e-12  # relative; a lane of exactly the limit must not fall to rounding


@dataclass(frozen=True)
class Rules:
    """`Instance.restrict` sets them."""

    single_source: bool = False  # each store has exactly one supplier
    max_open: int | None = None  # warehouses, those that must stay open included
    max_distance: float | None = None  # of a lane that is used; in km if coordinates are geographic

    def tightened(
        self, single_source: object = False, max_open: object = None, max_distance: object = None
    ) -> "Rules":
        """These rules together with a user's further ones."""
        single = flag(single_source, "single_source") or self.single_source
        count, distance = self.max_open, self.max_distance
        if max_open is not None:
            given = whole_number(max_open, option("max_open"))
            count = given if count is None else min(given, count)
        if max_distance is not None:
            name = option("max_distance")
            length = real_number(max_distance, name, allow_zero=True, most=MAX_VALUE)
            distance = length if distance is None else min(length, distance)
        return Rules(single, count, distance)

    @property
    def given(self) -> dict[str, Any]:
        """The rules that apply, by name."""
        return {
            f.name: value for f in fields(self) if (value := getattr(self, f.name)) is not f.default
        }

    @property
    def reach(self) -> float:
        """The length beyond which a lane is barred."""
        return np.inf if self.max_distance is None else self.max_distance * (1 + DISTANCE_TOLERANCE)
