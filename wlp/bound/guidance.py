"""What the relaxation hands to the search."""

from dataclasses import dataclass

from wlp.problem.problem import Shipments
from wlp.support.arrays import Array


@dataclass(frozen=True)
class Guidance:
    """What the relaxation suggests."""

    multipliers: Array  # per store: money per unit
    prices: Array  # per warehouse: money per unit
    reduced_cost: Array  # per warehouse: what opening it adds
    openness: Array  # per warehouse, 0 to 1
    surcharge: Array  # per warehouse: added to unit costs to rank a store's arcs
    favourites: Shipments  # the arcs that the relaxation used, with their mean shares of demand
    wanted_capacity: int  # the demand, and the dummies' capacity that is not worth using
