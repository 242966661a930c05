"""The Lagrangian relaxation of the demand rows.

Given a value per unit for each store, every warehouse takes its most profitable load and opens
if that pays its fixed cost. `Relaxation` tunes the values on the candidate lanes, which gives an
estimate; `most_profit` looks at every lane, which gives a proof.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int8_t
from libc.stdlib cimport free, malloc

from wlpcore.common cimport goods_t, index_t, matrix_t
from wlpcore.knapsack cimport Item, Knapsack, sort_items

cdef enum:
    SEARCH_BRANCHES = 40      # per knapsack, while tuning
    COLUMNS_AT_ONCE = 16      # one cache line of a matrix row


def most_profit(
    const matrix_t[:, ::1] cost, const double[::1] values, const goods_t[::1] capacity,
    const double[::1] floor, Knapsack knapsack not None, index_t first, index_t last, int branches,
):
    """Upper bounds on what warehouses `first` to `last - 1` can earn at `values`.

    Every unit of a warehouse's capacity is credited with at least its `floor` (0 or more), so
    only the lanes that gain more need a search.
    """
    cdef index_t stores = cost.shape[0], warehouse, store, count, start, width, column
    if not (0 <= first <= last <= cost.shape[1] == capacity.shape[0] == floor.shape[0]
            and stores == values.shape[0] == knapsack.demand.shape[0]):
        raise ValueError("the arrays do not describe one instance")
    result = np.zeros(last - first)
    cdef double[::1] profit = result
    cdef double least
    cdef double[:, ::1] gains = np.empty((COLUMNS_AT_ONCE, stores))
    for start in range(first, last, <index_t>COLUMNS_AT_ONCE):
        width = min(COLUMNS_AT_ONCE, last - start)
        for store in range(stores):
            for column in range(width):
                gains[column, store] = values[store] - cost[store, start + column]
        for column in range(width):
            warehouse = start + column
            least = floor[warehouse]
            count = 0
            for store in range(stores):
                knapsack.items[count] = Item(gains[column, store] - least, store, 0)
                count += gains[column, store] > least
            sort_items(knapsack.items, count)
            knapsack.solve(knapsack.items, count, capacity[warehouse], branches)
            profit[warehouse - first] = knapsack.bound + least * capacity[warehouse]
    return result


@cython.final
cdef class Relaxation:
    """The volume algorithm on the candidate lanes."""

    cdef Knapsack knapsack
    cdef const goods_t[::1] capacity, demand
    cdef double[::1] fixed_cost
    cdef const double[::1] ceiling   # per store: values stay finite even if demand cannot be met
    cdef index_t[::1] start          # per warehouse: its first lane
    cdef double[::1] lane_cost       # by a lane's tag
    cdef double[::1] usage           # by tag: units shipped, summed over the steps
    cdef object order                # each tag's position in the caller's table
    cdef Item* lanes                 # grouped by warehouse; kept sorted between steps
    cdef int8_t[::1] lock            # per warehouse: 1 open, -1 closed, 0 free
    cdef double[::1] _values, _openness, _reduced_cost, _price
    cdef double[::1] trial, shortfall, direction, opened
    cdef int failures
    cdef readonly double estimate    # the objective at `values`
    cdef readonly long long work
    cdef public double scale         # a typical objective value; steps are relative to it
    cdef public double step_size

    def __init__(self, capacity, fixed_cost, lock, values, ceiling, Knapsack knapsack not None):
        warehouses, stores = len(capacity), knapsack.demand.shape[0]
        if not (len(fixed_cost) == len(lock) == warehouses
                and len(values) == len(ceiling) == stores):
            raise ValueError("the arrays do not describe one instance")
        self.knapsack = knapsack
        self.capacity, self.demand = capacity, knapsack.demand
        self.fixed_cost = np.array(fixed_cost, float)
        self.ceiling = ceiling
        self.lock = np.array(lock, np.int8)
        self._values = np.array(values, float)
        self._openness, self._reduced_cost, self._price, self.opened = np.zeros((4, warehouses))
        self.trial, self.shortfall, self.direction = np.zeros((3, stores))
        self.start = np.zeros(warehouses + 1, np.int32)
        self.scale = 1
        self.step_size = 0.001
        self.estimate = -INFINITY

    def __dealloc__(self):
        free(self.lanes)

    @property
    def values(self):
        """The best multipliers so far: money per unit, per store."""
        return np.asarray(self._values)

    @property
    def openness(self):
        """How often each warehouse opened in recent steps."""
        return np.asarray(self._openness)

    @property
    def reduced_cost(self):
        """Fixed cost less profit, as of the last `refresh`."""
        return np.asarray(self._reduced_cost)

    @property
    def price(self):
        """The gain on each warehouse's last unit, as of the last `refresh`."""
        return np.asarray(self._price)

    def use_lanes(self, lanes, costs):
        """Set the candidates: per store a row of warehouses (-1 for none) and of their costs."""
        if lanes.shape != costs.shape or len(lanes) != self.demand.shape[0]:
            raise ValueError("need a row of lanes and of costs per store")
        stores, columns = np.nonzero(lanes >= 0)
        heads = lanes[stores, columns]
        order = np.argsort(heads, kind="stable")
        cdef index_t[::1] store = stores[order].astype(np.int32)
        cdef Item* items = <Item*>malloc((store.shape[0] + 1) * sizeof(Item))
        if not items:
            raise MemoryError
        cdef index_t lane
        for lane in range(store.shape[0]):
            items[lane] = Item(0, store[lane], lane)
        free(self.lanes)
        self.lanes = items
        self.lane_cost = costs[stores, columns][order].astype(float)
        self.usage = np.zeros(len(order))
        self.order = stores[order], columns[order]
        self.start = np.searchsorted(heads[order], np.arange(len(self.start))).astype(np.int32)
        self.refresh()

    def lane_usage(self):
        """The lanes' rows and columns, and the units that each carried over all steps."""
        return *self.order, np.array(self.usage)

    def refresh(self):
        """Evaluate `values` anew, for closed warehouses too."""
        self.trial[:] = self._values
        self.estimate = self.evaluate(True)

    def restart(self, values, lock):
        """Go on from other multipliers, under other locks."""
        np.asarray(self._values)[:] = values
        np.asarray(self.lock)[:] = lock
        self.direction[:] = 0
        self.failures = 0
        self.refresh()

    def rebate(self, double amount):
        """Lower every value by `amount`, and every fixed cost by `amount` per unit of capacity."""
        self._values = self.values - amount
        self.fixed_cost = np.asarray(self.fixed_cost) - amount * np.asarray(self.capacity)
        self.refresh()

    def step(self, double weight, int patience):
        """Try one step, which gets the share `weight` in the running averages.

        The step size shrinks after `patience` failures in a row.
        """
        cdef index_t store, warehouse
        cdef double norm = 1e-9, agreement = 0, objective, length
        for store in range(self.demand.shape[0]):
            if self.direction[store] < 0 or self._values[store] < self.ceiling[store]:
                norm += self.direction[store] * self.direction[store] * self.demand[store]
        length = self.step_size * self.scale / norm
        for store in range(self.demand.shape[0]):
            self.trial[store] = min(
                self.ceiling[store], self._values[store] + length * self.direction[store])
        objective = self.evaluate(False)
        for store in range(self.demand.shape[0]):
            self.direction[store] += weight * (self.shortfall[store] - self.direction[store])
            if self.trial[store] < self.ceiling[store]:
                agreement += self.direction[store] * self.shortfall[store] * self.demand[store]
        for warehouse in range(self.capacity.shape[0]):
            self._openness[warehouse] += weight * (
                self.opened[warehouse] - self._openness[warehouse])
        if objective > self.estimate:
            self.estimate = objective
            self.scale = max(self.scale, objective)
            self._values[:] = self.trial
            self.failures = 0
            if agreement > 0:
                self.step_size = min(0.04, self.step_size * 1.1)
        else:
            self.failures += 1
            if self.failures >= patience:
                self.failures = 0
                self.step_size = max(1e-8, self.step_size * 0.66)

    cdef double evaluate(self, bint thorough) noexcept nogil:
        """The objective at `trial`; leaves each store's unmet share in `shortfall`."""
        cdef index_t store, warehouse, position, count
        cdef double objective = 0, most, price
        cdef Item* lanes
        cdef long long work_before = self.knapsack.work
        for store in range(self.demand.shape[0]):
            objective += self.trial[store] * self.demand[store]
            self.shortfall[store] = 1
        for warehouse in range(self.capacity.shape[0]):
            self.opened[warehouse] = 0
            if self.lock[warehouse] < 0 and not thorough:
                continue
            lanes = self.lanes + self.start[warehouse]
            count = self.start[warehouse + 1] - self.start[warehouse]
            self.work += 4 + count
            # Any price gives a ceiling on the profit, which spares most closed ones the sort.
            price = self._price[warehouse]
            most = price * self.capacity[warehouse]
            for position in range(count):
                store = lanes[position].store
                lanes[position].gain = self.trial[store] - self.lane_cost[lanes[position].tag]
                most += max(0, lanes[position].gain - price) * self.demand[store]
            if most <= self.fixed_cost[warehouse] and not (thorough or self.lock[warehouse]):
                continue
            sort_items(lanes, count)
            self.work += 2 * count
            while count and lanes[count - 1].gain <= 0:
                count -= 1
            self.knapsack.solve(lanes, count, self.capacity[warehouse], SEARCH_BRANCHES)
            self._price[warehouse] = self.knapsack.marginal
            self._reduced_cost[warehouse] = self.fixed_cost[warehouse] - self.knapsack.value
            if self.lock[warehouse] > 0 or (
                    self.lock[warehouse] == 0 and self._reduced_cost[warehouse] < 0):
                self.opened[warehouse] = 1
                objective += self._reduced_cost[warehouse]
                for position in range(self.knapsack.size):
                    store = lanes[self.knapsack.taken[position]].store
                    self.usage[lanes[self.knapsack.taken[position]].tag] += (
                        self.knapsack.amount[position])
                    self.shortfall[store] -= (
                        <double>self.knapsack.amount[position] / self.demand[store])
        self.work += self.knapsack.work - work_before
        return objective
