from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from wlpcore.base.conflicts import Conflicts

RATE_LIMIT: int

class Network:
    min_open: int
    max_open: int
    def __init__(
        self,
        capacity: NDArray[Any],
        fixed_cost: NDArray[Any],
        demand: NDArray[Any],
        candidates: NDArray[Any],
        costs: NDArray[Any],
        conflicts: Conflicts,
        is_required: NDArray[Any] | bool = ...,
        max_rivals: int = ...,
        pause: Callable[[], object] = ...,
    ) -> None: ...
    @property
    def stores(self) -> int: ...
    @property
    def warehouses(self) -> int: ...
    @property
    def has_twins(self) -> bool: ...
    @property
    def width(self) -> int: ...
    @property
    def total_demand(self) -> int: ...
    @property
    def heads(self) -> NDArray[Any]: ...
    @property
    def costs(self) -> NDArray[Any]: ...
    def neighbours(
        self, closeness: NDArray[Any], appeal: NDArray[Any], count: int
    ) -> NDArray[Any]: ...
