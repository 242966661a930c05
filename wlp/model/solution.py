"""Who ships how much to whom."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wlp.errors import InputError
from wlp.model import limits
from wlp.model.goods import decimals_of, from_grains, in_grains
from wlp.support.arguments import check_range, numeric_array
from wlp.support.arrays import Array
from wlp.support.readonly import ReadOnly


class Solution(ReadOnly):
    """Who ships how much to whom.

    Iterating gives the shipments by store, then warehouse. `stores`, `warehouses` and `quantities`
    hold the same as read-only arrays.

    Args:
        shipments: 0-based (store, warehouse, quantity) triples. Repeated lanes are added up, and
            empty shipments dropped.
    """

    stores: Array
    warehouses: Array
    quantities: Array
    _lacks_shipments: bool  # whether reading left out some, from warehouses that are unknown
    _record: Any  # what its file says of the data that it was made for
    _protected = frozenset(("stores", "warehouses", "quantities"))

    def __init__(self, shipments: ArrayLike) -> None:
        if isinstance(shipments, Solution | Iterator):
            shipments = list(shipments)
        if isinstance(shipments, Sequence) and not shipments:
            shipments = np.empty((0, 3), int)
        rows = numeric_array(shipments, "shipments", 2)
        if rows.shape[1] != 3:
            raise InputError("shipments: expected (store, warehouse, quantity) triples")
        for column, (noun, limit, decimals) in enumerate(
            [
                ("store", limits.MAX_STORES, 0),
                ("warehouse", limits.MAX_WAREHOUSES, 0),
                ("quantity", limits.MAX_DEMAND, limits.MAX_DECIMALS),
            ]
        ):
            check_range(
                rows[:, column],
                lambda i, n=noun: f"{n} of shipment {i + 1}",
                limit,
                decimals=decimals,
            )
        decimals = decimals_of(rows[:, 2])
        rows = np.column_stack([in_grains(rows[:, :2], 0), in_grains(rows[:, 2], decimals)])
        rows = rows[rows[:, 2] > 0]
        lanes, position = np.unique(rows[:, 0] << 32 | rows[:, 1], return_inverse=True)
        grains = np.zeros(len(lanes), np.int64)
        np.add.at(grains, position, rows[:, 2])
        quantities = from_grains(grains, decimals)
        self._set(stores=lanes >> 32, warehouses=lanes & 0xFFFFFFFF, quantities=quantities)
        self._set(_lacks_shipments=False, _record=None)

    def _as_read(self, record: object, lacks_shipments: bool) -> "Solution":
        return self._copy(_record=record, _lacks_shipments=lacks_shipments)

    def _remedy_for(self, name: str) -> str:
        return "make a new Solution"

    def __iter__(self) -> Iterator[tuple[int, int, float]]:
        return zip(
            self.stores.tolist(), self.warehouses.tolist(), self.quantities.tolist(), strict=True
        )

    def __len__(self) -> int:
        return len(self.quantities)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Solution) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<Solution: {len(self)} shipments from {len(set(self.warehouses))} warehouses>"
