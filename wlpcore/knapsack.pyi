from typing import Any

from numpy.typing import NDArray

from wlpcore.conflicts import Conflicts

class Knapsack:
    def __init__(self, demand: NDArray[Any], conflicts: Conflicts) -> None: ...
