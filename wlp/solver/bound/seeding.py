"""Multipliers from a good plan, where nothing keeps a store from its cheapest open warehouse.

Each lies between its store's best and second best cost, such that all open warehouses earn the same
beyond their fixed costs. An ascent from nothing takes long where few open among thousands.
"""

import numpy as np

from wlp.solver.problem.problem import FREE, Problem, Shipments
from wlp.support.arrays import Array, row_blocks

MAX_MARKUP = 2  # mean costs per unit, between a store's best cost and its multiplier
TOLL_SHARE = 0.5  # of what an open warehouse could earn, that it is taken to under a limit


def plan_multipliers(problem: Problem, plan: Shipments, cost: float) -> Array:
    opened = np.flatnonzero(problem.paid_for(plan.warehouses))
    homes, best, second = np.zeros(problem.stores, int), *np.zeros((2, problem.stores))
    for rows in row_blocks(problem.stores, len(opened)):
        costs = np.column_stack([problem.cost[rows, opened], *[problem.penalty[rows]] * 2])
        homes[rows], (best[rows], second[rows]) = costs.argmin(1), np.partition(costs, 1)[:, :2].T
    markup = np.minimum(second - best, MAX_MARKUP * cost / problem.total_demand)
    most = np.bincount(homes, markup * problem.demand, len(opened))[: len(opened)]
    wanted = problem.fixed_cost[opened] * (problem.lock[opened] == FREE)
    if len(opened) and len(opened) in (problem.limits.least[-1], problem.most_open):
        wanted = np.maximum(0, wanted + np.median(TOLL_SHARE * most - wanted))
    shares = np.divide(wanted, most, out=np.ones(len(most)), where=most > wanted)
    return np.asarray(best + markup * np.append(shares, 0)[homes])
