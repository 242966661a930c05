"""The Lagrangian start: store values, warehouse prices and a proven lower bound."""

import math

import numpy as np

from wlp.checks import Array
from wlp.search.budget import Budget
from wlp.search.problem import FREE, OPEN, Problem
from wlpcore.knapsack import Knapsack
from wlpcore.lagrangian import Relaxation, most_profit

LANES = 15
PROOF_BRANCHES = 2000
PROOF_CELLS = 2_000_000
ROUNDING = 1e-12


class Dual:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.knapsack = Knapsack(problem.demand, problem.conflicts)
        self.lane_count = min(LANES, problem.warehouses)
        rent = np.where(problem.lock == FREE, problem.fixed_cost, 0) / np.maximum(1, problem.capacity)
        lanes = problem.cheapest_lanes(rent, self.lane_count, budget.tick)
        costs = problem.lane_costs(lanes)
        dearest = np.max(costs, where=lanes >= 0, initial=0) + problem.fixed_cost.max()
        self.relaxation = Relaxation(
            problem.capacity, problem.fixed_cost, problem.lock,
            costs[:, 0] + rent[lanes[:, 0]], np.full(problem.stores, 4 * dearest + 1), self.knapsack,
        )
        self.relaxation.use_lanes(lanes, costs)
        self.steps = 0

    def surcharge(self) -> Array:
        r = self.relaxation
        return r.price + np.where(self.problem.lock == FREE, np.maximum(0, r.reduced_cost), 0) / np.maximum(1, self.problem.capacity)

    def ascend(self, steps: int, patience: int, weight=None) -> None:
        r = self.relaxation
        for _ in range(steps):
            self.steps += 1
            w = r.work
            r.step(weight or (1 if self.steps == 1 else max(0.01, min(0.1, 8 / self.steps))), patience)
            self.budget.tick((r.work - w) // 3)
        r.refresh()

    def reselect(self) -> None:
        lanes = self.problem.cheapest_lanes(self.surcharge(), self.lane_count, self.budget.tick)
        self.relaxation.use_lanes(lanes, self.problem.lane_costs(lanes))

    def optimise(self):
        self.relaxation.step_size = 1e-3
        self.ascend(80, 4); self.reselect(); self.ascend(140, 5); self.reselect(); self.ascend(200, 8)
