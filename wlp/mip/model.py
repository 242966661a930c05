"""The mixed-integer program, a warehouse at a time.

    minimise   sum fixed_cost[w] y[w] + sum supply_cost[s, w] x[s, w]
    demand     sum_w x[s, w] = demand[s]
    capacity   sum_s x[s, w] <= capacity[w] y[w]
    link       x[s, w] <= most[s, w] z[s, w]      (y[w] for z where no conflict row has it)
    conflict   z[a, w] + z[b, w] <= y[w]          for incompatible stores a and b

`y` opens a warehouse and `z` lets a lane be used; both are binary.
"""

from dataclasses import dataclass

import numpy as np

from wlp.checks import Array
from wlp.instance import Instance


@dataclass(frozen=True)
class Block:
    """The variables and rows of one warehouse. Arrays run over its lanes."""

    warehouse: int
    fixed_cost: float
    capacity: int
    must_open: bool
    stores: Array
    cost: Array
    most: Array  # the upper bounds of x
    has_switch: Array  # whether the lane has a z
    has_link: Array  # the capacity row makes a link row optional where there is no z
    conflicts: Array  # rows of two lanes, by position


def distinct_pairs(instance: Instance) -> Array:
    pairs = np.sort(instance.incompatible_pairs, axis=1).astype(np.int64)
    keys = np.unique(pairs[:, 0] * instance.num_stores + pairs[:, 1])
    return np.column_stack(np.divmod(keys, instance.num_stores))


def lane_limits(instance: Instance, warehouse: int) -> Array:
    """The most that the warehouse can ship to each store."""
    capacity = 0 if warehouse in instance.must_close else instance.capacity[warehouse]
    usable = np.isfinite(instance.supply_cost[:, warehouse])
    return np.where(usable, np.minimum(instance.demand, capacity), 0)


def make_block(instance: Instance, warehouse: int, most: Array, pairs: Array) -> Block:
    """The block with a lane wherever `most`, per store, is positive, and rows for `pairs`."""
    stores = np.flatnonzero(most)
    position = np.full(instance.num_stores, -1)
    position[stores] = np.arange(len(stores))
    conflicts = position[pairs]
    conflicts = conflicts[(conflicts >= 0).all(axis=1)]
    return Block(
        warehouse,
        instance.fixed_cost[warehouse].item(),
        int(min(instance.capacity[warehouse], most.sum())),
        warehouse in instance.must_open,
        stores,
        instance.supply_cost[stores, warehouse],
        most[stores],
        np.bincount(conflicts.ravel(), minlength=len(stores)) > 0,
        np.ones(len(stores), bool),
        conflicts,
    )
