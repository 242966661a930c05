from typing import Any

from numpy.typing import NDArray

from wlpcore.flow.state import State

LANDMARK_COUNT: int

class Repair:
    imbalance_rate: int
    def __init__(self, state: State, position: NDArray[Any] | None = ...) -> None: ...
    @property
    def state(self) -> State: ...
    def settle(self) -> None: ...
    def resume(self, work: int) -> bool: ...
