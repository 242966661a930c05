from typing import Any

from numpy.typing import NDArray

from wlpcore.knapsack import Knapsack

def most_profit(
    cost: NDArray[Any],
    values: NDArray[Any],
    capacity: NDArray[Any],
    floor: NDArray[Any],
    knapsack: Knapsack,
    first: int,
    last: int,
    branches: int,
) -> NDArray[Any]: ...

class Relaxation:
    scale: float
    step_size: float
    def __init__(
        self,
        capacity: NDArray[Any],
        fixed_cost: NDArray[Any],
        lock: NDArray[Any],
        values: NDArray[Any],
        ceiling: NDArray[Any],
        knapsack: Knapsack,
    ) -> None: ...
    @property
    def estimate(self) -> float: ...
    @property
    def work(self) -> int: ...
    @property
    def values(self) -> NDArray[Any]: ...
    @property
    def openness(self) -> NDArray[Any]: ...
    @property
    def reduced_cost(self) -> NDArray[Any]: ...
    @property
    def price(self) -> NDArray[Any]: ...
    def use_lanes(self, lanes: NDArray[Any], costs: NDArray[Any]) -> None: ...
    def lane_usage(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
    def refresh(self) -> None: ...
    def restart(self, values: NDArray[Any], lock: NDArray[Any]) -> None: ...
    def rebate(self, amount: float) -> None: ...
    def step(self, weight: float, patience: int) -> None: ...
