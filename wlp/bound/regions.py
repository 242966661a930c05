"""Splitting the lower bound into independent regions.

Give every store a prize per unit, and let each region of warehouses serve up to its whole demand
for that prize. All the prizes, plus each region's least net cost, bound the optimum from below,
whatever the prizes and regions are. The prizes chosen here start that sum at the Lagrangian bound;
branching within each region then raises it.
"""

from dataclasses import dataclass

import numpy as np

from wlp.bound.dual import Dual
from wlp.bound.proving import Proof, profits
from wlp.checks import Array, row_blocks
from wlp.run.landmarks import landmark_positions

REGION_SIZE = 100  # warehouses
MOST_STORES = 5000  # per region; with more, costs are too far from distances for regions to pay
BONUS_STEPS = 2.0  # the most that a prize exceeds its store's value
REACH_STEPS = 2.5  # how far below its price a warehouse's stores are kept in its region
BISECTIONS = 4


@dataclass(frozen=True)
class Region:
    warehouses: Array
    stores: Array  # all whose prize exceeds their cost by more than `floor` at some warehouse
    floor: Array  # per warehouse
    values: Array  # per store of the region: multipliers to start from, at most the prizes


def whole_region(dual: Dual, proof: Proof) -> Region:
    warehouses, stores = dual.problem.warehouses, dual.problem.stores
    return Region(np.arange(warehouses), np.arange(stores), np.zeros(warehouses), proof.values)


def split_bound(dual: Dual, proof: Proof, step: float) -> tuple[Array, list[Region]]:
    """The prizes and the regions; no regions if splitting is not worth it."""
    problem = dual.problem
    warehouses = np.arange(problem.warehouses)
    count = round(problem.warehouses / REGION_SIZE)
    if count < 2:
        return dual.ceiling, [whole_region(dual, proof)] * (problem.stores <= MOST_STORES)
    groups = _bisect(landmark_positions(problem, step).astype(float), warehouses, count)
    floor = np.maximum(0, dual.relaxation.price - REACH_STEPS * step)
    # A store's prize may rise until it would tempt a warehouse outside its own region.
    temptation = _least_per_group(dual, groups, _indifference(dual, proof, floor))
    owner = temptation.argmin(axis=1)
    prizes = np.partition(temptation, 1)[:, 1].clip(proof.values, proof.values + BONUS_STEPS * step)
    regions = []
    for number, reach in enumerate(_least_per_group(dual, groups, floor).T):
        stores = np.flatnonzero(prizes > reach)
        if len(stores) > MOST_STORES:
            return prizes, []
        values = np.where(owner[stores] == number, proof.values[stores], prizes[stores])
        regions.append(Region(groups[number], stores, floor[groups[number]], values))
    return prizes, regions


def _bisect(position: Array, warehouses: Array, count: int) -> list[Array]:
    """Equal groups, by cutting across the longest direction again and again."""
    if count == 1:
        return [np.sort(warehouses)]
    points = position[warehouses]
    first = points[((points - points.mean(axis=0)) ** 2).sum(axis=1).argmax()]
    second = points[((points - first) ** 2).sum(axis=1).argmax()]
    ordered = warehouses[np.argsort((points * (second - first)).sum(axis=1), kind="stable")]
    half = count // 2
    cut = len(warehouses) * half // count
    return _bisect(position, ordered[:cut], half) + _bisect(position, ordered[cut:], count - half)


def _indifference(dual: Dual, proof: Proof, low: Array) -> Array:
    """Per warehouse, a gain per unit up to which further stores would not change its term."""
    enough = np.maximum(dual.rebate.fixed_cost, proof.profit) * (1 + 1e-9)
    high = np.maximum(low, enough / np.maximum(1, dual.problem.capacity))
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        unchanged = profits(dual.problem, proof.values, middle, dual.budget) <= enough
        low, high = np.where(unchanged, middle, low), np.where(unchanged, high, middle)
    return low


def _least_per_group(dual: Dual, groups: list[Array], surcharge: Array) -> Array:
    """Per store and group, the least cost plus surcharge."""
    problem, order = dual.problem, np.concatenate(groups)
    starts = np.cumsum([0, *map(len, groups[:-1])])
    surcharge = np.where(problem.capacity > 0, surcharge, np.inf)[order]
    least = np.empty((problem.stores, len(groups)))
    for rows in row_blocks(problem.stores, problem.warehouses):
        rates = problem.cost[rows].take(order, axis=1) + surcharge
        least[rows] = np.minimum.reduceat(rates, starts, axis=1)
        dual.budget.tick(rates.size // 5)
    return least
