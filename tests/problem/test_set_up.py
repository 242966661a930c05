"""The set-up looks at the clock, and copies the costs only where it must."""

import numpy as np
import pytest

import wlp
from wlp.bound.infeasibility import prove_infeasible
from wlp.cli.solve import _let_overwrite_costs
from wlp.problem.budget import Budget, Stop
from wlp.problem.problem import Problem
from wlp.support import arrays

COST = [[1.5, 9.5], [8.5, 2.5], [7.5, 7.5]]
BARRED = [[1.5, np.inf], [np.inf, 2.5], [np.inf, np.inf]]


def with_radius(penalty=None, cost=COST):
    instance = wlp.Instance([9, 9], [1, 1], [1, 1, 1], cost, distances=COST, penalty=penalty)
    return instance.restrict(max_distance=5)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(arrays, "CELLS_PER_BLOCK", 2)


def test_a_set_up_of_one_block_is_done_however_late_it_is():
    assert wlp.solve(with_radius(), 1e-9).status == "infeasible"


def test_a_longer_one_ends_at_the_deadline(small_blocks):
    late = Budget(0, deadline=0)
    with pytest.raises(Stop):
        Problem(with_radius(), budget=late)
    with pytest.raises(Stop):
        prove_infeasible(Problem(with_radius()), late)
    result = wlp.solve(with_radius(), 1e-9)
    assert (result.status, result.stopped_by) == ("unknown", "time_limit")


def test_a_warm_start_outlives_that(small_blocks):
    result = wlp.solve(with_radius(20), 1e-9, initial=wlp.Solution([[0, 0, 1]]))
    assert (result.status, result.cost) == ("feasible", 1 + 1.5 + 2 * 20)


def test_a_replay_ignores_the_clock(small_blocks):
    assert wlp.solve(with_radius(), 1e-9, iterations=0).status == "infeasible"


def test_a_users_instance_is_never_changed():
    instance = with_radius(20)
    assert wlp.solve(instance, 10).cost == 26
    assert instance.supply_cost.tolist() == COST


def test_the_command_bars_arcs_without_a_copy():
    _let_overwrite_costs(instance := with_radius(20))
    assert np.shares_memory(Problem(instance).cost, instance.supply_cost)
    assert instance.supply_cost.tolist() == BARRED
    assert wlp.solve(instance, 10).cost == 26


def test_but_not_where_a_message_or_the_distances_need_the_costs():
    _let_overwrite_costs(instance := with_radius())
    assert "store 3 has no lane within 5" in wlp.solve(instance, 10).message
    shared = with_radius(20).distances
    _let_overwrite_costs(instance := with_radius(20, shared).replace(distances=shared))
    assert Problem(instance).cost.tolist() == BARRED
    assert instance.distances.tolist() == COST
