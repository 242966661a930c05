"""A snapshot of a good solution."""

from dataclasses import dataclass

from wlp.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Elite:
    """A feasible state of one workspace."""

    cost: int  # in the core's units
    opened: Array
    arcs: Array
    amounts: Array
    prices: Array
