"""The plants that feed the warehouses."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wlp.errors import InputError
from wlp.model import limits
from wlp.model.coordinates import checked_points
from wlp.model.labels import aligned_plants
from wlp.model.names import checked_names
from wlp.support.arguments import check_range, numeric_array, real_number
from wlp.support.arrays import Array, scaled
from wlp.support.readonly import ReadOnly, frozen


class Plants(ReadOnly):
    """Where goods are made. All that a warehouse ships must come from plants.

    The data are kept read-only under the arguments' names. Inputs with labels, as from pandas, are
    lined up by those.

    Args:
        inbound_cost: A row per warehouse, with a cost per unit from each plant; `math.inf` bars a
            lane.
        capacity: Per plant; `math.inf` for no limit, which is the default.
        unit_cost: Per plant, of making a unit; by default nothing.
        names: For messages, tables and maps.
        coordinates: For maps, of the same kind as the instance's.
        cost_per_distance: If the inbound costs are this times their lanes' lengths. They then
            follow a factor on the instance's distances.
    """

    inbound_cost: Array
    capacity: Array
    unit_cost: Array
    names: tuple[str, ...] | None
    coordinates: Array | None
    cost_per_distance: float | None
    _warehouse_labels: list[str] | None  # of a frame's rows, until an instance has lined them up
    _protected = frozenset(
        ("inbound_cost", "capacity", "unit_cost", "names", "coordinates", "cost_per_distance")
    )

    def __init__(
        self,
        inbound_cost: ArrayLike,
        capacity: ArrayLike | None = None,
        unit_cost: ArrayLike | None = None,
        *,
        names: Sequence[str] | None = None,
        coordinates: ArrayLike | None = None,
        cost_per_distance: float | None = None,
    ) -> None:
        if cost_per_distance is not None:
            cost_per_distance = real_number(cost_per_distance, "cost_per_distance", allow_zero=True)
        self._set(cost_per_distance=cost_per_distance)
        given, warehouse_labels = aligned_plants(
            inbound_cost=inbound_cost,
            capacity=capacity,
            unit_cost=unit_cost,
            names=names,
            coordinates=coordinates,
        )
        capacity, unit_cost, coordinates = (
            given["capacity"],
            given["unit_cost"],
            given["coordinates"],
        )
        self._set(_warehouse_labels=warehouse_labels)
        inbound = numeric_array(given["inbound_cost"], "inbound_cost", 2)
        limits.check_plants(count := inbound.shape[1])
        self._set(names=checked_names(names, count, "plant"))
        check_range(
            inbound,
            lambda w, p: f"inbound cost from plant {self.label(p)} to warehouse {w + 1}",
            limits.MAX_VALUE,
            allow_infinite=True,
        )
        room = self._amounts(capacity, "capacity", count, np.inf).clip(max=limits.UNLIMITED)
        points = None if coordinates is None else numeric_array(coordinates, "plant coordinates", 2)
        self._set(
            inbound_cost=frozen(inbound, np.float64),
            capacity=room,
            unit_cost=self._amounts(unit_cost, "unit_cost", count, 0),
            coordinates=None if points is None else frozen(points, np.float64),
        )

    def __len__(self) -> int:
        return len(self.capacity)

    def __repr__(self) -> str:
        return f"<Plants: {len(self)}, for {len(self.inbound_cost)} warehouses>"

    @property
    def rates(self) -> Array:
        """As `inbound_cost`, with what a unit costs to make."""
        return np.asarray(self.inbound_cost + self.unit_cost)

    def label(self, plant: int) -> str:
        """The plant's name, or else its 1-based number.

        Args:
            plant: Its index.
        """
        return self.names[plant] if self.names else str(plant + 1)

    def _replaced(self, **changes: Any) -> "Plants":
        return Plants(**{name: getattr(self, name) for name in self._protected} | changes)

    def _scaled(self, factors: Mapping[str, float]) -> "Plants":
        """By the factors on an instance's roles."""
        on_cost, rate = factors.get("inbound_cost", 1), self.cost_per_distance
        on_length = 1 if rate is None else factors.get("distance", 1)
        return self._replaced(
            inbound_cost=scaled(self.inbound_cost, on_cost * on_length),
            capacity=scaled(limits.lifted(self.capacity), factors.get("capacity", 1)),
            unit_cost=scaled(self.unit_cost, factors.get("unit_cost", 1)),
            cost_per_distance=None if rate is None else rate * on_cost,
        )

    def _in_order(self, warehouses: Array | slice) -> "Plants":
        return self._copy(inbound_cost=self.inbound_cost[warehouses], _warehouse_labels=None)

    def _check_rows(self, warehouses: int) -> None:
        if (rows := len(self.inbound_cost)) != warehouses:
            raise InputError(
                f"inbound_cost: found {rows} rows, expected a row per warehouse ({warehouses}) "
                "with a cost per plant"
            )

    def _fitted(self, capacity: Array, geographic: bool) -> "Plants":
        """To an instance's decimals and kind of coordinates."""
        points = checked_points(self.coordinates, len(self), "plant", self.label, geographic)
        return self._copy(capacity=capacity, coordinates=points)

    def _remedy_for(self, name: str) -> str:
        return "make new Plants, and give them to instance.replace(plants=...)"

    def _amounts(self, given: object, name: str, count: int, default: float) -> Array:
        values = np.full(count, default) if given is None else numeric_array(given, name, 1)
        if len(values) != count:
            raise InputError(
                f"{name}: found {len(values)} values, expected {count}, one per plant, which is a "
                "column of inbound_cost"
            )
        check_range(
            values,
            lambda plant: f"{name} of plant {self.label(plant)}",
            limits.MAX_VALUE,
            allow_infinite=default == np.inf,
        )
        return np.array(values, float)
