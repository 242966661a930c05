"""The set-up looks at the clock, and copies the costs only where it must."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wlp
from support import instances, ruled, solve, supplied
from wlp.solver.bound.infeasibility import prove_infeasible
from wlp.solver.compile import compile_problem
from wlp.solver.problem.budget import Budget, Stop
from wlp.solver.problem.solutions import exact_cost, keeps_rules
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
        compile_problem(with_radius(), budget=late)
    with pytest.raises(Stop):
        prove_infeasible(compile_problem(with_radius()), late)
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


def test_only_a_rule_that_bars_an_arc_makes_a_copy():
    instance = wlp.Instance([9, 9], [1, 1], [1, 1, 1], COST, distances=COST)
    for loose in instance, instance.restrict(max_distance=10, single_source=True):
        assert compile_problem(loose).cost is instance.supply_cost
    assert compile_problem(with_radius()).cost.tolist() == BARRED
    assert "store 3 has no lane within 5" in wlp.solve(with_radius(), 10).message


@given(supplied(ruled(instances())) | ruled(instances()), st.integers(0, 2**32))
def test_the_problem_judges_a_plan_as_the_validator_does(instance, seed):
    rng, plain = np.random.default_rng(seed), instance.replace(plants=None)
    problem = pickle.loads(pickle.dumps(compile_problem(instance)))
    best = solve(plain, 300).solution
    rows = [] if best is None else list(best)
    for changes in range(4):
        moved = [(s, rng.integers(instance.num_warehouses), q) for s, _, q in rows[:changes]]
        verdict = wlp.validate(plain, plan := wlp.Solution(moved + rows[changes:]))
        assert keeps_rules(problem, plan) == verdict.feasible
        if verdict.feasible:
            assert exact_cost(problem, plan) == pytest.approx(verdict.cost, rel=1e-12)
