"""From multipliers to a proven bound: every lane counts, and rounding errors are taken off."""

import math
from dataclasses import dataclass

import numpy as np

from wlp.bound.rounding import Rebate
from wlp.checks import Array
from wlp.run.budget import Budget
from wlp.run.problem import FREE, OPEN, Problem
from wlpcore.knapsack import Knapsack
from wlpcore.lagrangian import most_profit

PROOF_CELLS = 1_500_000  # of the cost matrix per iteration
PROOF_BRANCHES = 3000  # per knapsack
PROOF_WORK = 30_000_000  # per knapsack, roughly
ROUNDING = 1e-12  # of the summed magnitudes; far above the error of the arithmetic


@dataclass(frozen=True)
class Proof:
    """A lower bound over all lanes, and the multipliers that prove it."""

    bound: float
    values: Array
    reduced_cost: Array  # lower bounds, at `values`
    profit: Array  # upper bounds, at `values`
    margin: float  # taken off the bound for rounding errors


def prove(problem: Problem, values: Array, rebate: Rebate, budget: Budget) -> Proof:
    """Evaluate the multipliers on every lane."""
    profit = profits(problem, values, np.zeros(problem.warehouses), budget)
    reduced_cost = rebate.fixed_cost - profit
    opens = (problem.lock == OPEN) | ((problem.lock == FREE) & (reduced_cost < 0))
    terms = [*(values * problem.demand), *reduced_cost[opens], rebate.term]
    rebates = problem.fixed_cost - rebate.fixed_cost
    margin = ROUNDING * (math.fsum(map(abs, terms)) + math.fsum(profit + rebates))
    return Proof(math.fsum(terms) - margin, values, reduced_cost, profit, margin)


def profits(problem: Problem, values: Array, floor: Array, budget: Budget) -> Array:
    """The most that each warehouse can earn, if each unit of its room earns `floor` or more."""
    knapsack = Knapsack(problem.demand, problem.conflicts)
    branches, load = proof_branches(problem.stores, problem), _largest_load(problem)
    width = max(1, PROOF_CELLS // max(problem.stores, int(branches * load * load / 16)))
    profit = np.zeros(problem.warehouses)
    for first in range(0, problem.warehouses, width):
        last = min(problem.warehouses, first + width)
        profit[first:last] = most_profit(
            problem.cost, values, problem.capacity, floor, knapsack, first, last, branches
        )
        budget.tick((last - first) * problem.stores // 3)
    return profit


def _largest_load(problem: Problem) -> float:
    """In stores."""
    return max(1.0, float(problem.capacity.max() / problem.demand.mean()))


def proof_branches(stores: int, problem: Problem) -> int:
    return int(min(PROOF_BRANCHES, PROOF_WORK / (max(1, stores) * _largest_load(problem))))
