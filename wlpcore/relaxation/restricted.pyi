from collections.abc import Sequence
from enum import IntEnum
from typing import Any

from numpy.typing import NDArray

from wlpcore.base.conflicts import Conflicts
from wlpcore.base.set_limits import SetLimits

class Banned(IntEnum):
    TWINS = 0
    RIVALS = 1
    STORE = 2
    ELSEWHERE = 3

class Restricted:
    def __init__(
        self,
        cost: NDArray[Any],
        capacity: NDArray[Any],
        fixed_cost: NDArray[Any],
        demand: NDArray[Any],
        prize: NDArray[Any],
        conflicts: Conflicts,
        limits: SetLimits,
        single_source: bool,
    ) -> None: ...
    @property
    def stores(self) -> int: ...
    @property
    def warehouses(self) -> int: ...
    @property
    def columns(self) -> int: ...
    @property
    def limits(self) -> SetLimits: ...
    @property
    def is_limited(self) -> bool: ...
    @property
    def prizes(self) -> NDArray[Any]: ...
    def decide(self, lock: NDArray[Any], bans: Sequence[tuple[int, int, int]]) -> None: ...
    def matrix(self) -> NDArray[Any]: ...
