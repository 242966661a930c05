from typing import Any

from numpy.typing import NDArray

from wlpcore.knapsack.knapsack import Knapsack

class Loads:
    def __init__(
        self,
        cost: NDArray[Any],
        is_late: NDArray[Any] | None,
        capacity: NDArray[Any],
        demand: NDArray[Any],
        knapsack: Knapsack,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    def solve(
        self,
        multipliers: NDArray[Any],
        rates: NDArray[Any],
        late_rate: float,
        branches: int,
        is_quick: bool,
    ) -> NDArray[Any]: ...
    def add_up(self, opened: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], float]: ...
