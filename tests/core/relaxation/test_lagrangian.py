import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, milp

import wlp
from support import instances
from wlp.solver.bound.part import root_part
from wlp.solver.bound.relaxation import Relaxation
from wlp.solver.compile import compile_problem
from wlp.solver.problem.budget import Budget, Meter, finish
from wlpcore.relaxation.arc_lists import cheapest_warehouses


def enumerated_profit(instance, problem, gains, room):
    best = 0
    pairs = problem.store_index[instance.all_pairs()].tolist()
    wanted = [store for store in np.argsort(-gains).tolist() if gains[store] > 0]
    for size in range(len(wanted) + 1):
        for load in itertools.combinations(wanted, size):
            if not any(a in load and b in load for a, b in pairs):
                taken = np.minimum(np.cumsum(problem.demand[list(load)]), room)
                best = max(best, np.diff(taken, prepend=0) @ gains[list(load)])
    return best


def profits(problem, multipliers, branches, floor=0):
    relaxation = Relaxation(root_part(problem), Meter(Budget(0)))
    floors = np.full(problem.warehouses, floor, float)
    return finish(relaxation.profits(np.append(multipliers, 0), floors, branches))


@given(instances(3, 9), st.integers(0, 2**32))
def test_profit_is_exact_given_branches_and_an_upper_bound_without(instance, seed):
    problem = compile_problem(instance)
    multipliers = np.random.default_rng(seed).uniform(0, 150, problem.stores)
    exact = [
        enumerated_profit(instance, problem, multipliers - problem.cost[:, warehouse], room)
        for warehouse, room in enumerate(problem.capacity)
    ]
    for branches, floor in ((0, 0), (1, 0), (99, 30), (10**6, 0)):
        profit = profits(problem, multipliers, branches, floor)
        assert (profit >= np.array(exact) - 1e-7).all()
    assert profit == pytest.approx(exact)


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.sampled_from([0.01, 0.04, 0.1]), st.sampled_from([0.3, 0.6, 1]))
def test_the_profit_of_a_large_load_is_bounded_closely(seed, density, share):
    rng, stores = np.random.default_rng(seed), 70
    demand, multipliers = rng.integers(1, 20, stores), rng.uniform(0, 100, stores)
    pairs = np.argwhere(np.triu(rng.random((stores, stores)) < density, 1))
    grouping = {"store_groups": rng.choice(["A", *[""] * 9], stores).tolist()}
    grouping["incompatible_groups"] = [("A", "A")] * ("A" in grouping["store_groups"])
    room = int(share * demand.sum())
    instance = wlp.Instance([room], [0], demand, np.zeros((stores, 1)), pairs, **grouping)

    eye = np.eye(stores)
    rows = [np.hstack([eye, -np.diag(demand)]), [[1] * stores + [0] * stores]]
    rows.append([np.append(0 * multipliers, eye[a] + eye[b]) for a, b in instance.all_pairs()])
    most = [0] * stores + [room] + [1] * len(instance.all_pairs())
    exact = -milp(
        np.append(-multipliers, 0 * multipliers),
        constraints=LinearConstraint(np.vstack(rows), ub=most),
        integrality=[0] * stores + [1] * stores,
        bounds=(0, np.append(demand, np.ones(stores))),
        options={"mip_rel_gap": 0},
    ).fun
    for branches in (0, 2, 10**5):
        assert profits(compile_problem(instance), multipliers, branches)[0] >= exact * (1 - 1e-7)
    assert profits(compile_problem(instance), multipliers, 10**5)[0] <= exact * (
        1.01 if share < 1 else 1 + 1e-7
    )


def test_arcs_are_ranked_with_their_overhead_and_missing_ones_left_out():
    cost = np.array([[5, 1, 9, np.inf], [np.inf, np.inf, 2, np.inf]])
    arcs = cheapest_warehouses(cost, np.array([0.0, 7, 0, 0]), 3)
    assert arcs.tolist() == [[0, 1, 2], [2, -1, -1]]


@given(st.integers(0, 2**32), st.integers(1, 300), st.sampled_from([0, 1, 30]))
def test_long_rows_are_ranked_whatever_their_spread(seed, count, spread):
    cost = np.exp(spread * np.random.default_rng(seed).normal(size=(5, 300)).round(1))
    arcs = cheapest_warehouses(cost, np.zeros(300), count)
    assert np.array_equal(np.take_along_axis(cost, arcs, 1), np.sort(cost)[:, :count])


def tuned(instance, steps):
    problem = compile_problem(instance)
    relaxation = Relaxation(root_part(problem), Meter(Budget(0)))
    relaxation.decide(problem.lock)
    finish(
        relaxation.restart(np.append(problem.cost.min(axis=1), 0.0), np.zeros(problem.warehouses))
    )
    relaxation.volume.step_size = relaxation.volume.max_step_size = 500
    relaxation.volume.growth = 1.2
    finish(relaxation.ascend(steps, 3, (0.05, 0.1)))
    return relaxation


@pytest.mark.parametrize("rules", [{}, {"max_open": 17}, {"min_open": 25}], ids=str)
@pytest.mark.parametrize("steps", [7, 30, 150])
def test_knapsacks_that_an_ascent_skips_would_not_change_its_estimate(rules, steps):
    instance = wlp.generate_instance(40, 100, 1, conflict_density=0).restrict(**rules)
    volume = tuned(instance, steps).volume
    estimate = volume.estimate
    volume.refresh()
    assert volume.estimate == pytest.approx(estimate, rel=1e-12)


def test_gliding_gains_on_an_early_ascent_and_is_undone_if_it_loses():
    relaxation = tuned(wlp.generate_instance(40, 100, 1), 30)
    finish(relaxation.relist())
    early = relaxation.volume.estimate
    finish(relaxation.glide(np.geomspace(5, 0.003, 400)))
    glided = relaxation.volume.estimate
    assert glided > 1.01 * early
    finish(relaxation.glide(np.full(20, 1000.0)))
    assert relaxation.volume.estimate == pytest.approx(glided)
