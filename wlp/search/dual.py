"""The Lagrangian start: store values, warehouse prices and a proven lower bound."""

import math
from dataclasses import dataclass

import numpy as np

from wlp.checks import Array
from wlp.search.budget import Budget
from wlp.search.crowding import spread
from wlp.search.problem import CLOSED, FREE, OPEN, Problem, Shipments
from wlpcore.knapsack import Knapsack
from wlpcore.lagrangian import Relaxation, most_profit

FIRST_LANES = 15  # per store
MAX_ARCS = 4_000_000
BINDING_SHARE = 0.01  # of stores that want an excluded lane, above which lists widen
ROUNDS = ((80, 4), (140, 5), (200, 8))  # (steps, patience), with fresh lanes in between
POLISH = ((300, 10), (300, 15))
ROUND_SHARE = 0.08  # of the planned work, at most
PROOF_CELLS = 1_500_000  # of the cost matrix per iteration
PROOF_BRANCHES = 3000  # per knapsack
PROOF_WORK = 30_000_000  # per knapsack, roughly
REBATE_TRIALS = 7
ROUNDING = 1e-12  # of the summed magnitudes; far above the error of the arithmetic


@dataclass(frozen=True)
class Guidance:
    """What the relaxation suggests."""

    values: Array  # per store: money per unit
    prices: Array  # per warehouse: money per unit
    reduced_cost: Array  # per warehouse: what opening it adds
    openness: Array  # per warehouse, 0 to 1
    surcharge: Array  # per warehouse: added to unit costs to rank a store's lanes
    favourites: Shipments  # the lanes that the relaxation used, with their mean shares of demand
    lane_count: int  # lanes per store that the relaxation needed


@dataclass(frozen=True)
class Proof:
    """A lower bound over all lanes, and the multipliers that prove it."""

    bound: float
    values: Array
    reduced_cost: Array  # lower bounds, at `values`
    profit: Array  # upper bounds, at `values`
    margin: float  # taken off the bound for rounding errors


class Dual:
    """Drives the relaxation of one problem."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self._knapsack = Knapsack(problem.demand, problem.conflicts)
        self.lane_count = min(FIRST_LANES, problem.warehouses)
        self._steps = 0
        self._rebate = 0.0  # per unit of capacity; see `_round_capacity`
        rent = self._per_unit(problem.fixed_cost)
        lanes = problem.cheapest_lanes(rent, self.lane_count, budget.tick)
        values = problem.lane_costs(lanes[:, :1])[:, 0] + rent[lanes[:, 0]]
        lanes = spread(problem, lanes, rent, budget.tick)
        costs = problem.lane_costs(lanes)
        # Every unit pays at least its cheapest lane plus its share of that warehouse's fixed cost.
        least = math.fsum([*(values * problem.demand), *problem.fixed_cost[problem.lock == OPEN]])
        self.first_bound = least * (1 - ROUNDING)
        dearest = np.max(costs, where=lanes >= 0, initial=0) + problem.fixed_cost.max()
        self.ceiling = np.full(problem.stores, 4 * dearest + 1)
        self.relaxation = Relaxation(
            problem.capacity, problem.fixed_cost, problem.lock, values, self.ceiling, self._knapsack
        )
        self._use_lanes(lanes)
        least = problem.total_demand * problem.finest_rate(costs)
        self.relaxation.scale = max(float(np.sum(values * problem.demand)), least)

    def guide(self) -> Guidance:
        """Tune the multipliers, widening the lanes for as long as they bind."""
        rounds = list(ROUNDS)
        while rounds:
            self._ascend(*rounds.pop(0))
            if rounds and self._reselect() and self._affordable():
                rounds = list(ROUNDS)
        relaxation = self.relaxation
        return Guidance(
            relaxation.values.copy(),
            relaxation.price.copy(),
            relaxation.reduced_cost.copy(),
            relaxation.openness.copy(),
            self.surcharge(),
            self._favourites(),
            self.lane_count,
        )

    def polish(self) -> None:
        """Spend more on the bound alone."""
        self._reselect()
        for steps, patience in POLISH:
            self._round_capacity()
            self.relaxation.step_size = max(self.relaxation.step_size, 2e-6)
            self._ascend(steps, patience)

    def prove(self) -> Proof:
        """Evaluate the multipliers on every lane."""
        problem, values = self.problem, self.relaxation.values.copy()
        profit = self.profits(values, np.zeros(problem.warehouses))
        reduced_cost = self.fixed_cost - profit
        opens = (problem.lock == OPEN) | ((problem.lock == FREE) & (reduced_cost < 0))
        terms = [*(values * problem.demand), *reduced_cost[opens], self.rebate_term]
        rebates = problem.fixed_cost - self.fixed_cost
        margin = ROUNDING * (math.fsum(map(abs, terms)) + math.fsum(profit + rebates))
        return Proof(math.fsum(terms) - margin, values, reduced_cost, profit, margin)

    def profits(self, values: Array, floor: Array) -> Array:
        """The most that each warehouse can earn, if each unit of its room earns `floor` or more."""
        problem = self.problem
        branches, load = proof_branches(problem.stores, problem), _largest_load(problem)
        width = max(1, PROOF_CELLS // max(problem.stores, int(branches * load * load / 16)))
        profit = np.zeros(problem.warehouses)
        for first in range(0, problem.warehouses, width):
            last = min(problem.warehouses, first + width)
            profit[first:last] = most_profit(
                problem.cost, values, problem.capacity, floor, self._knapsack, first, last, branches
            )
            self.budget.tick((last - first) * problem.stores // 3)
        return profit

    @property
    def fixed_cost(self) -> Array:
        """The fixed costs that the relaxation uses; `rebate_term` makes up for the difference."""
        cost: Array = self.problem.fixed_cost - self._rebate * self.problem.capacity
        return cost

    @property
    def rebate_term(self) -> float:
        return self._rebate * self._needed()

    def _affordable(self) -> bool:
        return self.budget.work < 3 * ROUND_SHARE * self.budget.planned_work

    def _per_unit(self, cost: Array) -> Array:
        problem = self.problem
        return np.where(problem.lock == FREE, cost / np.maximum(1, problem.capacity), 0)

    def surcharge(self) -> Array:
        """What to add to unit costs, per warehouse, to rank a store's lanes."""
        relaxation = self.relaxation
        surcharge: Array = relaxation.price + self._per_unit(relaxation.reduced_cost.clip(0))
        return surcharge

    def _ascend(self, steps: int, patience: int) -> None:
        relaxation, budget = self.relaxation, self.budget
        last_work = budget.work + ROUND_SHARE * budget.planned_work
        for _ in range(steps):
            self._steps += 1
            work = relaxation.work
            weight = 1 if self._steps == 1 else max(0.01, min(0.1, 8 / self._steps))
            relaxation.step(weight, patience)
            budget.tick((relaxation.work - work) // 4)
            if budget.work > last_work:
                break
        relaxation.refresh()

    def _reselect(self) -> bool:
        """Choose the lanes anew at the current prices. Tell whether the lists had to widen."""
        problem, count, surcharge = self.problem, self.lane_count, self.surcharge()
        # Among near ties some excluded lane always looks better, however long the lists.
        wider = count if problem.crowded else wider_count(problem, count)
        lanes = problem.cheapest_lanes(surcharge, min(wider, count + 1), self.budget.tick)
        last_rate = problem.lane_costs(lanes[:, -1:])[:, 0] + surcharge[lanes[:, -1]]
        widen = wider > count and np.mean(last_rate < self.relaxation.values) > BINDING_SHARE
        if widen:
            self.lane_count = wider
            lanes = problem.cheapest_lanes(surcharge, wider, self.budget.tick)
            self.relaxation.step_size = max(self.relaxation.step_size, 1e-3)
        self._use_lanes(spread(problem, lanes[:, : self.lane_count], surcharge, self.budget.tick))
        return bool(widen)

    def _use_lanes(self, lanes: Array) -> None:
        self._lanes = lanes
        self.relaxation.use_lanes(lanes, self.problem.lane_costs(lanes))

    def _favourites(self) -> Shipments:
        stores, columns, usage = self.relaxation.lane_usage()
        stores, columns, usage = stores[usage > 0], columns[usage > 0], usage[usage > 0]
        shares = usage / np.bincount(stores, usage)[stores]
        return Shipments(stores, self._lanes[stores, columns], shares)

    def _needed(self) -> int:
        """The least open capacity: demand, rounded up to what capacities can add up to."""
        problem = self.problem
        grain = int(np.gcd.reduce(problem.capacity[problem.lock != CLOSED]))
        return -(-problem.total_demand // grain) * grain

    def _round_capacity(self) -> None:
        """Price the capacity that rounding leaves idle: a multiplier on `capacity >= needed`."""
        relaxation, needed = self.relaxation, self._needed()
        if needed == self.problem.total_demand:
            return
        amount = float(np.median(relaxation.price)) / 2
        for _ in range(REBATE_TRIALS):
            before = relaxation.estimate
            relaxation.rebate(amount)
            if relaxation.estimate + amount * needed > before:
                self._rebate += amount
            else:
                relaxation.rebate(-amount)
            amount /= 2
            self.budget.tick(self.problem.stores * self.lane_count * 4)


def _largest_load(problem: Problem) -> float:
    """In stores."""
    return max(1.0, float(problem.capacity.max() / problem.demand.mean()))


def proof_branches(stores: int, problem: Problem) -> int:
    return int(min(PROOF_BRANCHES, PROOF_WORK / (max(1, stores) * _largest_load(problem))))


def wider_count(problem: Problem, count: int) -> int:
    """The next list length, or the same if lists cannot grow."""
    wider = min(problem.warehouses, 2 * max(count, FIRST_LANES) + 1)
    return wider if wider * problem.stores <= MAX_ARCS else count
