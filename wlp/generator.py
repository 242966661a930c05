"""Random instances of the competition's family."""

import math

import numpy as np

from wlp import limits
from wlp.checks import Array, real_number, row_blocks, whole_number
from wlp.distance import distances
from wlp.errors import InputError
from wlp.instance import Instance

CONFLICT_DENSITY = 0.054
SIDE = 100  # of the square of whole points


def generate_instance(
    warehouses: int,
    stores: int,
    seed: int = 0,
    *,
    conflict_density: float = CONFLICT_DENSITY,
    capacity_ratio: float | None = None,
    fixed_cost_level: float = 1.0,
) -> Instance:
    """Sites at random in a square, with rounded distances as costs.

    Demands are 5 to 20 and capacities 30 to 100, unless scaled to `capacity_ratio` times the
    total demand. Fixed costs are 7 to 13 times capacity, times `fixed_cost_level`.
    """
    warehouses, stores = whole_number(warehouses, "warehouses"), whole_number(stores, "stores")
    limits.check_size(warehouses, stores)
    density = real_number(conflict_density, "conflict density", allow_zero=True, most=1)
    level = real_number(fixed_cost_level, "fixed-cost level", allow_zero=True)
    if density * stores * (stores - 1) / 2 > limits.MAX_PAIRS:
        raise InputError(f"that many conflicts are beyond the limit of {limits.MAX_PAIRS:,} pairs")
    # NumPy freezes RandomState's streams, so a seed gives the same instance in every version.
    rng = np.random.RandomState(np.random.MT19937(whole_number(seed, "seed")))

    demand = rng.randint(5, 21, stores, np.int64)
    capacity = 10 * rng.randint(3, 11, warehouses, np.int64)
    if capacity_ratio is not None:
        total = math.ceil(real_number(capacity_ratio, "capacity ratio", most=1e6) * demand.sum())
        running = np.ceil(np.cumsum(capacity) / capacity.sum() * total)
        capacity = np.diff(running, prepend=0).astype(np.int64)
    tens = np.rint(capacity * rng.uniform(7, 13, warehouses) / 10)
    origins, destinations = (rng.randint(0, SIDE, (n, 2), np.int64) for n in (warehouses, stores))
    cost = np.empty((stores, warehouses), np.int32)
    for rows in row_blocks(stores, warehouses):
        cost[rows] = np.rint(distances(destinations[rows], origins, geographic=False))
    cost.flags.writeable = False
    return Instance(
        capacity, np.rint(10 * tens * level), demand, cost, _pairs(rng, stores, density)
    )


def _pairs(rng: np.random.RandomState, stores: int, density: float) -> Array:
    pairs = []
    for first in range(stores):
        others = first + 1 + np.flatnonzero(rng.random_sample(stores - first - 1) < density)
        pairs.append(np.column_stack([np.full(len(others), first), others]).astype(np.int32))
    return np.concatenate(pairs)
