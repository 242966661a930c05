from typing import Any

from numpy.typing import NDArray

from wlpcore.flow.state import State
from wlpcore.moves.evaluator import Move

class Sampler:
    keep_capacity: bool
    hands_over: bool
    def __init__(
        self, state: State, neighbours: NDArray[Any], appeal: NDArray[Any], seed: int
    ) -> None: ...
    def next_centre(self, by_appeal: bool) -> int: ...
    def flip(self, centre: int) -> Move | None: ...
    def ejection(self, centre: int, max_estimate: int) -> Move | None: ...
