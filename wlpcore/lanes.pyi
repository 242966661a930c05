from typing import Any

from numpy.typing import NDArray

def cheapest_lanes(cost: NDArray[Any], surcharge: NDArray[Any], count: int) -> NDArray[Any]: ...
