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
    space.flow.load(np.ones(3), Shipments(np.arange(4), np.array([0, 0, 1, 2]), ones))
    space.flow.settle()
    move = Move([], space.graph.arcs_of(Shipments(np.array([0]), np.array([1]), ones))[0].tolist())
    before = space.flow.state.objective
    assert space.flow.evaluator.evaluate(move, before) == before - 7 * space.graph.units.scale
    space.flow.evaluator.commit(move)
    stores, warehouses, _ = space.graph.shipments(space.flow.snapshot())
    assert warehouses[np.argsort(stores)].tolist() == [1, 1, 0, 2]


@pytest.mark.parametrize("seed", range(4))
def test_a_loaded_solution_gets_no_dearer(seed):
    instance = wlp.generate_instance(80, 200, seed, conflict_density=0.1)
    result, space = solve(instance, 6000), workspace(instance)
    shipments = space.context.problem.shipments(result.solution)
    space.make_strict()
    space.flow.load(np.bincount(shipments.warehouses, minlength=80) > 0, shipments)
    space.flow.settle_faithfully()
    elite = space.flow.snapshot()
    assert (
        wlp.validate(instance, space.context.problem.solution(space.graph.shipments(elite))).cost
        <= result.cost
    )

    reheat(space, elite)
    spare = space.flow.state.open_capacity - space.context.problem.total_demand
    assert space.flow.state.objective <= elite.cost - spare * space.flow.state.boxes[0][:-1].min()
