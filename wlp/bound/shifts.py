"""How decisions have moved the multipliers.

A tree makes one decision in many nodes, mostly to the same effect. A child that starts with that
effect has far less of its ascent to do.
"""

from collections.abc import Hashable

from wlp.support.arrays import Array

MAX_KEPT = 300  # the decisions that were made last
MIN_WEIGHT = 0.15  # of the latest shift in a running mean


class Shifts:
    def __init__(self) -> None:
        self._means: dict[Hashable, tuple[Array, int]] = {}

    def __len__(self) -> int:
        return len(self._means)

    def expected(self, decision: Hashable) -> Array | None:
        return self._means[decision][0] if decision in self._means else None

    def note(self, decision: Hashable, shift: Array) -> None:
        mean, count = self._means.pop(decision, (shift, 0))
        mean = mean + (shift - mean) * max(MIN_WEIGHT, 1 / (count + 1))
        self._means[decision] = mean, count + 1
        if len(self._means) > MAX_KEPT:
            del self._means[next(iter(self._means))]
