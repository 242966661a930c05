import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import instances
from wlp.run.problem import Problem
from wlpcore.knapsack import Knapsack
from wlpcore.lagrangian import most_profit
from wlpcore.lanes import cheapest_lanes


def enumerated_profit(problem, gains, room):
    best = 0
    wanted = [store for store in np.argsort(-gains).tolist() if gains[store] > 0]
    for size in range(len(wanted) + 1):
        for load in itertools.combinations(wanted, size):
            if not any(
                problem.conflicts.row(a) >> b & 1 for a, b in itertools.combinations(load, 2)
            ):
                taken = np.minimum(np.cumsum(problem.demand[list(load)]), room)
                best = max(best, np.diff(taken, prepend=0) @ gains[list(load)])
    return best


@given(instances(3, 9), st.integers(0, 2**32))
def test_profit_is_exact_given_branches_and_an_upper_bound_without(instance, seed):
    problem = Problem(instance)
    values = np.random.default_rng(seed).uniform(0, 150, problem.stores)
    knapsack = Knapsack(problem.demand, problem.conflicts)
    exact = [
        enumerated_profit(problem, values - problem.cost[:, warehouse], room)
        for warehouse, room in enumerate(problem.capacity)
    ]
    nothing = np.zeros(len(exact))
    for branches, floor in ((0, nothing), (1, nothing), (99, nothing + 30), (10**6, nothing)):
        profit = most_profit(
            problem.cost, values, problem.capacity, floor, knapsack, 0, len(exact), branches
        )
        assert (profit >= np.array(exact) - 1e-7).all()
    assert profit == pytest.approx(exact)


def test_lanes_are_ranked_with_their_surcharge_and_missing_ones_left_out():
    cost = np.array([[5, 1, 9, np.inf], [np.inf, np.inf, 2, np.inf]])
    lanes = cheapest_lanes(cost, np.array([0.0, 7, 0, 0]), 3)
    assert lanes.tolist() == [[0, 1, 2], [2, -1, -1]]
