from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray

from wlpcore.knapsack.knapsack import Knapsack
from wlpcore.relaxation.restricted import Restricted

def most_profits(
    problem: Restricted,
    knapsack: Knapsack,
    multipliers: NDArray[Any],
    floor: NDArray[Any],
    branches: int,
    profit: NDArray[Any],
) -> Iterator[int]: ...
