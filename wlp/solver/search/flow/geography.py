"""What the relaxation says of each warehouse and its surroundings, for drawing moves."""

import numpy as np

from wlp.solver.bound.guidance import Guidance
from wlp.solver.problem.problem import FREE
from wlp.solver.search.flow.units import Units
from wlp.support.arrays import Array
from wlpcore.flow.network import Network

APPEAL_DECAY = 0.2  # lots of reduced cost that make a flip e times rarer
NEIGHBOURS = 12  # warehouses that a flip takes its partners from, or a price is averaged with
NEIGHBOUR_BIAS = 0.28  # exponent on the appeal of a partner
SMOOTHING_ROUNDS = 2
MIN_APPEAL = 1e-6  # no free warehouse is ever ruled out
MIN_SMOOTHING_WEIGHT = 1e-3  # of a warehouse, on top of its openness


def flip_appeal(reduced_cost: Array, lock: Array) -> Array:
    """How readily to open and to close each warehouse, by its reduced cost in lots."""
    against = np.maximum(0, np.column_stack([reduced_cost, -reduced_cost]))
    appeal: Array = np.maximum(_portable(np.exp(-against / APPEAL_DECAY)), MIN_APPEAL)
    appeal[lock != FREE] = 0
    return appeal


def arc_closeness(
    guidance: Guidance, units: Units, candidates: Array, costs: Array, width: int
) -> Array:
    """Per store and arc, how natural it is for the one to use the other."""
    loss = np.maximum(0, costs + guidance.prices[candidates] - guidance.multipliers[:, None])
    distance = costs - units.offset[:, None] + loss
    closeness = np.zeros((len(candidates), width))
    closeness[:, : costs.shape[1]] = _portable(np.exp(-distance / units.in_money.regret))
    return closeness


def flip_partners(network: Network, closeness: Array, appeal: Array) -> Array:
    """Per warehouse, others nearby that are worth flipping with it."""
    weight = _portable((appeal.min(axis=1) + MIN_APPEAL) ** NEIGHBOUR_BIAS)
    return network.neighbours(closeness, weight, NEIGHBOURS)


def smoothed_prices(network: Network, closeness: Array, guidance: Guidance) -> Array:
    """The relaxation's prices, averaged over each warehouse's surroundings."""
    around = network.neighbours(closeness, np.ones(network.warehouses), NEIGHBOURS)
    weight = guidance.openness + MIN_SMOOTHING_WEIGHT
    total = weight * guidance.prices
    for _ in range(SMOOTHING_ROUNDS):
        total, weight = (each + np.append(each, 0)[around].sum(axis=1) for each in (total, weight))
    prices: Array = total / weight
    return prices


def _portable(numbers: Array) -> Array:
    """Round off the last bits, in which NumPy's exp and power differ between processors."""
    return numbers.astype(np.float32).astype(np.float64)
