from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from wlpcore.base.conflicts import Conflicts
from wlpcore.base.set_limits import SetLimits

RATE_LIMIT: int

class Network:
    limits: SetLimits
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
