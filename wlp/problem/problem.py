"""An instance as the search sees it."""

import math
from typing import NamedTuple

import numpy as np

from wlp.model.goods import from_grains, in_grains
from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.problem import work
from wlp.problem.budget import Budget, Meter, Steps
from wlp.problem.kinds import conflicts_among
from wlp.problem.usable_costs import usable_costs
from wlp.problem.whole_units import in_whole_units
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


class Problem:
    """The stores that have demand, capacities cut to what can be used, and whole quantities.

    What a store lacks goes to the *shortage*, which has the index after the last warehouse. A unit
    there costs the store's `penalty`, which is infinite if it must be served.
    """

    def __init__(
        self, instance: Instance, conflicts: Conflicts | None = None, budget: Budget | None = None
    ) -> None:
        self.instance, instance = instance, in_whole_units(instance)
        self.store_ids = np.flatnonzero(instance.demand)
        self.demand = instance.demand[self.store_ids]
        self.total_demand = int(self.demand.sum())
        self.stores, self.warehouses = len(self.demand), instance.num_warehouses
        self.capacity = np.minimum(instance.capacity, self.total_demand)
        self.capacity[list(instance.must_close)] = 0
        self.is_empty = not self.capacity.any()  # whether nothing can be shipped
        self.typical_capacity = self.capacity.sum() / max(1, np.count_nonzero(self.capacity))
        self.fixed_cost = instance.fixed_cost.astype(float)
        self.lock = np.zeros(self.warehouses, np.int8)
        self.lock[list(instance.must_open)], self.lock[list(instance.must_close)] = OPEN, CLOSED
        self.limits, self.single_source = self._limits(instance), instance.rules.single_source

        self.store_index = np.full(instance.num_stores, -1, np.int32)
        self.store_index[self.store_ids] = np.arange(self.stores)
        self.cost = usable_costs(instance, budget=budget) if self.stores else instance.supply_cost
        self.penalty = np.full(self.stores, np.inf)
        if instance.penalty is not None:
            self.penalty[:] = instance.penalty[self.store_ids]
        self.has_penalties = bool(np.isfinite(self.penalty).any())
        if self.stores < instance.num_stores:
            self.cost = self.cost[self.store_ids]
        self.lacks_arcs = self.cost.dtype.kind == "f" and self.cost.max(initial=0) == np.inf
        self.conflicts = conflicts or conflicts_among(instance, self.store_ids)
        # Whether anything can keep a store from its cheapest open warehouse.
        is_small = (self.capacity > 0) & (self.capacity < self.total_demand)
        self.can_bind = self.conflicts.kinds > 1 or bool(is_small.any())

    def _limits(self, instance: Instance) -> SetLimits:
        sets, owner, parent = instance._nesting()
        least = [min(each.least, len(each.members) + 1) for each in sets]
        most = [len(s.members) if s.most is None else min(s.most, len(s.members)) for s in sets]
        data = np.append(owner, -1), parent, least, most
        # The least number of all binds only if the warehouses that make it up cost something.
        if not self.fixed_cost[SetLimits(*data, self.lock).best(-self.fixed_cost)].any():
            least[-1] = 0
        if not any(least):
            self.lock[(self.capacity == 0) & (self.lock == FREE)] = CLOSED
        return SetLimits(*data, self.lock)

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
        self, surcharge: Array, count: int, meter: Meter, with_shortage: bool = False
    ) -> Steps[Array]:
        """Per store, the `count` usable warehouses of least cost plus surcharge; -1 pads."""
        surcharge = np.append(np.where(self.capacity > 0, surcharge, np.inf), [0] * with_shortage)
        blocks = []
        for rows in row_blocks(self.stores, self.warehouses // LIGHT_COSTS + count):
            cost = self.cost[rows]
            cost = np.column_stack([cost, self.penalty[rows]]) if with_shortage else cost
            blocks.append(cheapest_warehouses(cost, surcharge, count))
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
        quantities = from_grains(quantities, self.instance.decimals)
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
        return show_number(from_grains(amount, self.instance.decimals))

    def shipments(self, solution: Solution) -> Shipments:
        """The part of a solution that uses existing arcs of usable warehouses."""
        stores, warehouses = self.store_index[solution.stores], solution.warehouses
        usable = (stores >= 0) & (self.capacity[warehouses] > 0)
        usable &= np.isfinite(self.cost[stores, warehouses])
        quantities = in_grains(solution.quantities[usable], self.instance.decimals)
        return Shipments(stores[usable], warehouses[usable], quantities)
