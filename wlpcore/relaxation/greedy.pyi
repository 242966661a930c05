from typing import Any

from numpy.typing import NDArray

from wlpcore.relaxation.restricted import Restricted

class Greedy:
    def __init__(self, problem: Restricted, price: NDArray[Any], opening: NDArray[Any]) -> None: ...
    @property
    def shipments(self) -> list[tuple[int, int, int]]: ...
    def serve(self, stores: NDArray[Any]) -> None: ...
