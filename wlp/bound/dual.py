"""Tuning the relaxation's multipliers: a value per unit for each store."""

import math
from functools import partial

import numpy as np

from wlp.bound.guidance import Guidance
from wlp.bound.lanes import Lanes
from wlp.bound.proving import ROUNDING, Proof, prove
from wlp.bound.rounding import Rebate
from wlp.checks import Array
from wlp.run.budget import Budget
from wlp.run.problem import FREE, OPEN, Problem, Shipments
from wlpcore.knapsack import Knapsack
from wlpcore.lagrangian import Relaxation

ROUNDS = ((80, 4), (140, 5), (200, 8))  # (steps, patience), with fresh lanes in between
POLISH = ((300, 10), (300, 15))
ROUND_SHARE = 0.08  # of the planned work, at most


class Dual:
    """Drives the relaxation of one problem."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.lanes, self.rebate = Lanes(problem, budget), Rebate(problem)
        self._steps = 0
        rent = self._per_unit(problem.fixed_cost)
        lanes = problem.cheapest_lanes(rent, self.lanes.count, budget.tick)
        values = problem.lane_costs(lanes[:, :1])[:, 0] + rent[lanes[:, 0]]
        lanes = self.lanes.uncrowded(lanes, rent)
        costs = problem.lane_costs(lanes)
        # Every unit pays at least its cheapest lane plus its share of that warehouse's fixed cost.
        least = math.fsum([*(values * problem.demand), *problem.fixed_cost[problem.lock == OPEN]])
        self.first_bound = least * (1 - ROUNDING)
        dearest = np.max(costs, where=lanes >= 0, initial=0) + problem.fixed_cost.max()
        self.ceiling = np.full(problem.stores, 4 * dearest + 1)
        knapsack = Knapsack(problem.demand, problem.conflicts)
        self.relaxation = Relaxation(
            problem.capacity, problem.fixed_cost, problem.lock, values, self.ceiling, knapsack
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
            self.lanes.count,
        )

    def polish(self) -> None:
        """Spend more on the bound alone."""
        self._reselect()
        for steps, patience in POLISH:
            work = self.problem.stores * self.lanes.count * 4
            self.rebate.tune(self.relaxation, partial(self.budget.tick, work))
            self.relaxation.step_size = max(self.relaxation.step_size, 2e-6)
            self._ascend(steps, patience)

    def prove(self) -> Proof:
        """Evaluate the multipliers on every lane."""
        return prove(self.problem, self.relaxation.values.copy(), self.rebate, self.budget)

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
        count = self.lanes.count
        lanes = self.lanes.for_relaxation(self.surcharge(), self.relaxation.values)
        if self.lanes.count > count:
            self.relaxation.step_size = max(self.relaxation.step_size, 1e-3)
        self._use_lanes(lanes)
        return self.lanes.count > count

    def _use_lanes(self, lanes: Array) -> None:
        self._lanes = lanes
        self.relaxation.use_lanes(lanes, self.problem.lane_costs(lanes))

    def _favourites(self) -> Shipments:
        stores, columns, usage = self.relaxation.lane_usage()
        stores, columns, usage = stores[usage > 0], columns[usage > 0], usage[usage > 0]
        shares = usage / np.bincount(stores, usage)[stores]
        return Shipments(stores, self._lanes[stores, columns], shares)
