from enum import IntEnum
from typing import Any

from numpy.typing import NDArray

class Flow(IntEnum):
    COMPLETE = 0
    IMPOSSIBLE = 1
    UNFINISHED = 2

class Transport:
    def __init__(
        self,
        cost: NDArray[Any],
        capacity: NDArray[Any],
        demand: NDArray[Any],
        any_flow: bool = False,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def prices(self) -> NDArray[Any]: ...
    @property
    def reached(self) -> NDArray[Any]: ...
    def shipments(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
    def resume(self, work: int) -> Flow: ...
