"""Random instances: of the competition's family, and distribution networks."""

import itertools
import math

import numpy as np

from wlp.errors import InputError
from wlp.model import limits
from wlp.model.distance import distances
from wlp.model.groups import Rule
from wlp.model.instance import Instance
from wlp.support.arguments import one_of, real_number, whole_number
from wlp.support.arrays import Array, row_blocks
from wlp.support.wording import option

CONFLICT_DENSITY = 0.054
SIDE = 100  # of the square of whole points
COUNTRY = 1000  # the side of a network's square
RIVALRIES = ("none", "chains", "exclusive", "hazards", "local")
LOCAL_RIVALS = 0.2  # the share of stores that fall out with their nearest neighbour


def generate_instance(
    warehouses: int,
    stores: int,
    seed: int = 0,
    *,
    conflict_density: float = CONFLICT_DENSITY,
    capacity_ratio: float | None = None,
    fixed_cost_level: float = 1.0,
) -> Instance:
    """An instance of the competition's family: sites at random in a square, demands of 5 to 20.

    Args:
        warehouses: How many.
        stores: How many.
        seed: The same seed gives the same instance.
        conflict_density: The share of store pairs that are incompatible.
        capacity_ratio: Total capacity over total demand. Without it, capacities are 30 to 100.
        fixed_cost_level: A factor on the fixed costs, which are 7 to 13 times capacity.
    """
    warehouses, stores = whole_number(warehouses, "warehouses"), whole_number(stores, "stores")
    limits.check_size(warehouses, stores)
    density = real_number(conflict_density, option("conflict_density"), allow_zero=True, most=1)
    level = real_number(fixed_cost_level, option("fixed_cost_level"), allow_zero=True)
    if density * stores * (stores - 1) / 2 > limits.MAX_PAIRS:
        raise InputError(f"that many conflicts are beyond the limit of {limits.MAX_PAIRS:,} pairs")
    if density:
        _check_paired(stores, f"0 for {option('conflict_density')}")
    # NumPy freezes RandomState's streams, so a seed gives the same instance in every version.
    rng = np.random.RandomState(np.random.MT19937(whole_number(seed, "seed")))

    demand = rng.randint(5, 21, stores, np.int64)
    capacity = 10 * rng.randint(3, 11, warehouses, np.int64)
    if capacity_ratio is not None:
        total = math.ceil(
            real_number(capacity_ratio, option("capacity_ratio"), most=1e6) * demand.sum()
        )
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


def _check_paired(stores: int, way_out: str) -> None:
    if stores > limits.MAX_PARTIES:
        raise InputError(
            f"found {stores:,} stores, but pairs are drawn among {limits.MAX_PARTIES:,} at most; "
            f"give {way_out}"
        )


def _pairs(rng: np.random.RandomState, stores: int, density: float) -> Array:
    pairs = [np.empty((0, 2), np.int32)]
    for first in range(stores if density else 0):
        others = first + 1 + np.flatnonzero(rng.random_sample(stores - first - 1) < density)
        pairs.append(np.column_stack([np.full(len(others), first), others]).astype(np.int32))
    return np.concatenate(pairs)


def generate_network(
    warehouses: int,
    stores: int,
    seed: int = 0,
    *,
    open_warehouses: int | None = None,
    capacity_ratio: float = 1.3,
    fixed_cost_level: float = 1.0,
    rivalry: str = "none",
    groups: int = 2,
    reach: float | None = None,
) -> Instance:
    """Stores that cluster in towns, and sites of three sizes, with distances as costs.

    Args:
        warehouses: How many.
        stores: How many.
        seed: The same seed gives the same instance.
        open_warehouses: About how many pay; by default a fifth, and at most 20.
        capacity_ratio: What that many of middle size hold, over total demand.
        fixed_cost_level: A factor on the fixed costs.
        rivalry: Who is incompatible. `none`; `chains`: each group with the next, while a third of
            the stores are neutral; `exclusive`: each group with every other; `hazards`: the first
            group, which is small, with the others and with itself; `local`: some stores with their
            nearest neighbour.
        groups: How many.
        reach: Longer lanes are missing, but for each store's three shortest. The map is 1000 wide.
    """
    warehouses, stores = whole_number(warehouses, "warehouses"), whole_number(stores, "stores")
    limits.check_size(warehouses, stores)
    if open_warehouses is None:
        open_warehouses = max(1, min(20, warehouses // 5))
    opened = whole_number(open_warehouses, option("open_warehouses"), 1, warehouses)
    ratio = real_number(capacity_ratio, option("capacity_ratio"), most=1e6)
    level = real_number(fixed_cost_level, option("fixed_cost_level"), allow_zero=True, most=1e3)
    rivalry, groups = one_of(rivalry, RIVALRIES, "rivalry"), whole_number(groups, "groups", 2, 1000)
    if rivalry == "local":
        _check_paired(stores, f"another {option('rivalry')}")
    rng = np.random.RandomState(np.random.MT19937(whole_number(seed, "seed")))

    towns = rng.uniform(0, COUNTRY, (10 + opened, 2))
    weights = rng.lognormal(0, 0.8, len(towns))
    spread = COUNTRY / math.sqrt(len(towns)) / 4

    def places(count: int) -> Array:
        homes = towns[rng.choice(len(towns), count, p=weights / weights.sum())]
        rural = rng.uniform(0, COUNTRY, (count, 2))
        urban = rng.normal(homes, spread)
        return np.where(rng.random_sample((count, 1)) < 0.3, rural, urban).round(1)

    origins, destinations = places(warehouses), places(stores)
    demand = np.ceil(rng.lognormal(3.7, 0.9, stores))
    size = rng.choice([0.5, 1, 2], warehouses)
    load = demand.sum() / opened
    usual_cost = load * COUNTRY / math.sqrt(opened) / 5
    fixed_cost = level * usual_cost * size**0.7 * rng.uniform(0.8, 1.2, warehouses)
    cost = distances(destinations, origins, geographic=False)
    if reach is not None:
        third = np.sort(cost, axis=1)[:, :3].max(axis=1, keepdims=True)
        cost[cost > np.maximum(third, real_number(reach, "reach"))] = math.inf
    cost.flags.writeable = False
    membership, rules = _rival_groups(rng, stores, rivalry, groups, opened)
    return Instance(
        np.ceil(size * ratio * load),
        np.rint(fixed_cost),
        demand,
        cost,
        _local_pairs(rng, destinations) if rivalry == "local" else (),
        warehouse_names=[f"Site {number + 1}" for number in range(warehouses)],
        store_names=[f"Shop {number + 1}" for number in range(stores)],
        warehouse_coordinates=origins,
        store_coordinates=destinations,
        store_groups=membership,
        incompatible_groups=rules,
    )


def _rival_groups(
    rng: np.random.RandomState, stores: int, rivalry: str, count: int, opened: int
) -> tuple[list[str | None] | None, list[Rule]]:
    if rivalry in ("none", "local"):
        return None, []
    names = [f"Group {number + 1}" for number in range(count)]
    chosen = rng.randint(0, count + (rivalry != "exclusive") * (count + 1) // 2, stores)
    rules: list[Rule] = list(itertools.combinations(names, 2))
    if rivalry == "chains":
        rules = list(itertools.pairwise(names))
    elif rivalry == "hazards":
        chosen[np.flatnonzero(chosen == 0)[max(1, opened // 3) :]] = count
        rules = [(names[0], name) for name in names]
    membership = [names[group] if group < count else None for group in chosen.tolist()]
    present = set(membership)
    return membership, [rule for rule in rules if present.issuperset(rule)]


def _local_pairs(rng: np.random.RandomState, points: Array) -> Array:
    touchy = np.flatnonzero(rng.random_sample(len(points)) < LOCAL_RIVALS * (len(points) > 1))
    nearest = np.zeros_like(touchy)
    for rows in row_blocks(len(touchy), len(points)):
        apart = distances(points[touchy[rows]], points, geographic=False)
        apart[np.arange(len(apart)), touchy[rows]] = math.inf
        nearest[rows] = apart.argmin(axis=1)
    return np.column_stack([touchy, nearest])
