"""Which of two rivals gets a warehouse: changing that in chains, and keeping it when loading."""

import numpy as np
import pytest

import wlp
from support import solve, workspace
from wlp.problem.problem import Shipments
from wlp.search.restarts.cycle import reheat
from wlpcore.moves.evaluator import Move


def test_one_force_lets_two_groups_trade_warehouses():
    cost = [[5, 1, 50], [2, 3, 50], [1, 5, 50], [50, 50, 1]]
    instance = wlp.Instance([9] * 3, [0] * 3, [1] * 4, cost, [(0, 2), (1, 2), (1, 3)])
    space, ones = workspace(instance), np.ones(4, int)
    space.make_strict()
    space.load(np.ones(3), Shipments(np.arange(4), np.array([0, 0, 1, 2]), ones))
    space.settle()
    move = Move([], space.arcs_of(Shipments(np.array([0]), np.array([1]), ones))[0].tolist())
    before = space.state.objective
    assert space.evaluator.evaluate(move, before) == before - 7 * space.units.scale
    space.evaluator.commit(move)
    stores, warehouses, _ = space.shipments(space.snapshot())
    assert warehouses[np.argsort(stores)].tolist() == [1, 1, 0, 2]


@pytest.mark.parametrize("seed", range(4))
def test_a_loaded_solution_gets_no_dearer(seed):
    instance = wlp.generate_instance(80, 200, seed, conflict_density=0.1)
    result, space = solve(instance, 6000), workspace(instance)
    shipments = space.problem.shipments(result.solution)
    space.make_strict()
    space.load(np.bincount(shipments.warehouses, minlength=80) > 0, shipments)
    space.settle_faithfully()
    elite = space.snapshot()
    assert (
        wlp.validate(instance, space.problem.solution(space.shipments(elite))).cost <= result.cost
    )

    reheat(space, elite)
    spare = space.state.open_capacity - space.problem.total_demand
    assert space.state.objective <= elite.cost - spare * space.state.boxes[0][:-1].min()
