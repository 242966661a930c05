"""The problem as arrays, which is all that search, bound, pricing and the MIP see."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from wlp.model.goods import from_grains, in_grains
from wlp.model.set_limits import Nesting
from wlp.model.solution import Solution
from wlp.solver.problem import work
from wlp.solver.problem.budget import Meter, Steps
from wlp.support.arrays import Array, row_blocks
from wlp.support.numerals import show_number
from wlpcore.base.conflicts import Conflicts
from wlpcore.base.set_limits import SetLimits
from wlpcore.relaxation.arc_lists import cheapest_warehouses

OPEN, FREE, CLOSED = 1, 0, -1
LIGHT_COSTS = 8  # costs that are ranked count as one cell of a block, as they need no copy
MIN_RATE = 1e-100  # money per unit; keeps the scales away from underflow


class Shipments(NamedTuple):
    """Parallel arrays, in a problem's numbering of stores."""

    stores: Array
    warehouses: Array
    quantities: Array


class PlantArcs(NamedTuple):
    """The plants that feed the warehouses."""

    rates: Array  # per warehouse and plant, the cost of a unit on arrival
    capacity: Array  # cut to the total demand


class ServiceArcs(NamedTuple):
    """A promise of service."""

    is_late: Array  # per arc
    most_late: int  # units that may come on those, or not at all


@dataclass(eq=False, repr=False)
class Problem:
    """The stores that have demand, and goods in whole units. `dataclasses.replace` gives variants.

    What a store lacks goes to the *shortage*, which has the index after the last warehouse. A unit
    there costs the store's `penalty`, which is infinite if it must be served.
    """

    demand: Array
    capacity: Array  # is cut to what can be used
    fixed_cost: Array
    cost: Array  # per unit on each arc, with all its parts; infinite if the arc is barred
    penalty: Array
    given_lock: Array  # per warehouse: OPEN, FREE or CLOSED
    nesting: Nesting  # of the limits on open warehouses
    conflicts: Conflicts
    single_source: bool
    has_whole_costs: bool
    # The way back to a `Solution`:
    store_index: Array  # per store of the instance, its index here; -1 for none
    decimals: int  # of the instance's quantities, whose last decimal is the unit here
    # Only pricing and the MIP take a problem with these, or with limits that overlap:
    plants: PlantArcs | None = None
    service: ServiceArcs | None = None
    least_load: Array | None = None  # per warehouse, if it is open

    def __post_init__(self) -> None:
        self.stores, self.warehouses = len(self.demand), len(self.capacity)
        self.store_ids = np.flatnonzero(self.store_index >= 0)
        self.total_demand = int(self.demand.sum())
        self.capacity = np.minimum(self.capacity, self.total_demand)
        self.capacity[self.given_lock == CLOSED] = 0
        self.is_empty = not self.capacity.any()  # whether nothing can be shipped
        self.typical_capacity = self.capacity.sum() / max(1, np.count_nonzero(self.capacity))
        self.lock = self.given_lock.copy()  # which also closes the warehouses that are of no use
        self.limits = self._limits()
        self.has_penalties = bool(np.isfinite(self.penalty).any())
        self.lacks_arcs = self.cost.dtype.kind == "f" and self.cost.max(initial=0) == np.inf
        # Whether anything can keep a store from its cheapest open warehouse.
        is_small = (self.capacity > 0) & (self.capacity < self.total_demand)
        self.can_bind = self.conflicts.kinds > 1 or bool(is_small.any())

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Problem, tuple(getattr(self, field.name) for field in fields(self))

    @property
    def has_priced_rows(self) -> bool:
        return bool(
            self.plants or self.service or self.least_load is not None or self.nesting.overlapping
        )

    def _limits(self) -> SetLimits:
        limits = nest_limits(self.nesting, self.lock)
        # The least number of all binds only if the warehouses that make it up cost something.
        least = np.array(limits.least)
        if not self.fixed_cost[limits.best(-self.fixed_cost)].any():
            least[-1] = 0
        if not least.any():
            self.lock[(self.capacity == 0) & (self.lock == FREE)] = CLOSED
        return SetLimits(limits.owner, self.nesting.parent, least, limits.most, self.lock)

    def locked(self, lock: int) -> list[int]:
        """The warehouses that were given this lock."""
        warehouses: list[int] = np.flatnonzero(self.given_lock == lock).tolist()
        return warehouses

    @property
    def most_open(self) -> int:
        """How many warehouses can be open together."""
        return int(np.count_nonzero(self.limits.best(1) | (self.lock == OPEN)))

    def within_limits(self, opened: Array, priority: Array) -> Array:
        """The free warehouses among `opened`, cut or made up by priority to numbers allowed."""
        rank = np.argsort(np.lexsort([self.fixed_cost, -priority, ~opened]))
        return self.limits.best(np.count_nonzero(opened) - rank)

    def paid_for(self, used: Array) -> Array:
        """Per warehouse, whether a plan that ships from those listed pays its fixed cost."""
        opened: Array = self.lock == OPEN
        opened[used[used < self.warehouses]] = True
        if self.limits.lacking:
            opened |= self.limits.under(np.where(opened, OPEN, self.lock)).best(-self.fixed_cost)
        return opened

    def cheapest_warehouses(
        self, overhead: Array, count: int, meter: Meter, with_shortage: bool = False
    ) -> Steps[Array]:
        """Per store, the `count` usable warehouses of least cost plus overhead; -1 pads."""
        overhead = np.where(self.capacity > 0, overhead, np.inf)
        if with_shortage:
            overhead = np.append(overhead, 0)
        blocks = []
        for rows in row_blocks(self.stores, self.warehouses // LIGHT_COSTS + count):
            cost = self.cost[rows]
            cost = np.column_stack([cost, self.penalty[rows]]) if with_shortage else cost
            blocks.append(cheapest_warehouses(cost, overhead, count))
            yield meter.tick(cost.size // work.COSTS_RANKED + blocks[-1].size * work.ENTRY)
        return np.concatenate(blocks)

    def candidate_costs(self, candidates: Array) -> Array:
        """The unit costs of a table of arcs; the penalty where it is padded."""
        costs = np.take_along_axis(self.cost, candidates, axis=1)
        return np.where(candidates >= 0, costs, self.penalty[:, None])

    def finest_rate(self, candidate_costs: Array) -> float:
        """The least cost per unit that tells two choices apart."""
        extra = candidate_costs - candidate_costs.min(axis=1, keepdims=True)
        rates = np.append(extra, self.fixed_cost / np.maximum(1, self.capacity))
        rates = rates[(rates > 0) & (rates < np.inf)]
        return max(float(rates.min()), MIN_RATE) if len(rates) else 1.0

    def solution(self, shipments: Shipments) -> Solution:
        """Shipments in the instance's own numbering."""
        stores, warehouses, quantities = shipments
        quantities = from_grains(quantities, self.decimals)
        rows = np.column_stack([self.store_ids[stores], warehouses, quantities])
        return Solution(rows[warehouses < self.warehouses])

    def unserved(self, shipments: Shipments) -> Array:
        """Per store, the units that it lacks."""
        received = np.bincount(shipments.stores, shipments.quantities, self.stores)
        return np.asarray(self.demand - received.astype(np.int64)).clip(0)

    def cost_of(self, shipments: Shipments) -> float:
        """Infinite if they leave a store short that must be served."""
        stores, warehouses, quantities = shipments
        supply = self.cost[stores, warehouses] * quantities.astype(float)
        short = np.flatnonzero(unserved := self.unserved(shipments))
        penalties = self.penalty[short] * unserved[short]
        terms = np.hstack([supply, penalties, self.fixed_cost[self.paid_for(warehouses)]])
        return math.fsum(terms.data)

    def goods(self, amount: int) -> str:
        """A quantity, in the user's units."""
        return show_number(from_grains(amount, self.decimals))

    def shipments(self, solution: Solution) -> Shipments:
        """The part of a solution that uses existing arcs of usable warehouses."""
        stores, warehouses = self.store_index[solution.stores], solution.warehouses
        usable = (stores >= 0) & (self.capacity[warehouses] > 0)
        usable[usable] = np.isfinite(self.cost[stores[usable], warehouses[usable]])
        quantities = in_grains(solution.quantities[usable], self.decimals)
        return Shipments(stores[usable], warehouses[usable], quantities)


def nest_limits(nesting: Nesting, lock: Array | None) -> SetLimits:
    sets = nesting.sets
    least = [min(each.least, len(each.members) + 1) for each in sets]
    most = [len(s.members) if s.most is None else min(s.most, len(s.members)) for s in sets]
    return SetLimits(np.append(nesting.owner, -1), nesting.parent, least, most, lock)


def numbering(stores: Array, count: int) -> Array:
    """The `store_index` of a problem that has these of an instance's stores."""
    index = np.full(count, -1, np.int32)
    index[stores] = np.arange(len(stores))
    return index
