"""The ranges within which the warehouses' prices may move."""

import numpy as np

from wlp.bound.guidance import Guidance
from wlp.search.state.geography import smoothed_prices
from wlp.search.state.graph import Graph
from wlp.support.arrays import Array

PEAK_RISE, PEAK_FALL = 0.1, 0.04  # of the way from the centres to the peaks, per cycle


class PriceBoxes:
    """Each box is a lowest and a highest price per warehouse, and then for the shortage."""

    def __init__(self, graph: Graph, closeness: Array, guidance: Guidance) -> None:
        self._units = units = graph.units
        self.centres: Array = smoothed_prices(graph.network, closeness, guidance) * units.scale
        self._peaks = (guidance.prices * units.scale - self.centres).clip(0)
        self._peak_share = 0.0

    def elastic(self, radius: float, shortage_price: float) -> tuple[Array, Array]:
        """Capacity may be broken at a price near its centre."""
        shortage = self._units.prices(np.array([shortage_price]))
        low = self._units.prices(self.centres - radius)
        high = self._units.prices(self.centres + radius + self._peak_share * self._peaks)
        return np.append(low, shortage), np.append(high, shortage)

    def strict(self) -> tuple[Array, Array]:
        """Capacity is never broken; what does not fit is unserved."""
        nodes, ceiling = len(self.centres) + 1, self._units.ceiling
        low, high = np.zeros(nodes), np.full(nodes, ceiling)
        low[-1] = high[-1] = ceiling // 2
        return low, high

    def learn(self, ended_short: bool) -> None:
        """Where elastic search ends short of capacity, reach towards the relaxation's price peaks.

        Smooth centres miss those, so that overload is too cheap there.
        """
        change = PEAK_RISE if ended_short else -PEAK_FALL
        self._peak_share = min(1.0, max(0.0, self._peak_share + change))
