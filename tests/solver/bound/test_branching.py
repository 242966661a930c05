import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import wlp
from support import changed, exact_optimum, instances, ruled, solve
from wlp.model.set_limits import contradiction
from wlp.solver.bound import districts, relaxation
from wlp.solver.bound.branching import Branching
from wlp.solver.bound.existence import decide_existence
from wlp.solver.bound.root import converged_dual
from wlp.solver.bound.scales import Scales
from wlp.solver.compile import compile_problem, validated_incumbent
from wlp.solver.problem.budget import Budget, Meter, finish


def branched(instance, step, work, cost=1e9):
    """The Lagrangian bound, and what branching makes of an incumbent that has only a cost."""
    best = validated_incumbent(instance)
    dual, *_ = converged_dual(compile_problem(instance), best)
    proof, best.cost, last_work = finish(dual.prove()), cost, dual.meter.work + work
    for _ in Branching(dual, proof, Scales(step, 10 * step), best).run():
        if dual.meter.work > last_work or best.is_optimal:
            break
    return proof.bound, best


@settings(max_examples=150)
@given(
    instances(9, 10) | ruled(instances(9, 10)),
    st.sampled_from([0.5, 1, 2, 100]),
    st.sampled_from([0.1, 3, 50]),
    st.sampled_from([0, 99]),
)
def test_no_choice_of_districts_lifts_the_bound_above_the_optimum(instance, size, step, tiny):
    optimum = exact_optimum(instance)
    assume(optimum is not None and not compile_problem(instance).is_empty)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(districts, "DISTRICT_SIZE", size)
        patch.setattr(districts, "ONE_TREE", 1.5 * size)
        patch.setattr(districts, "ONE_LIMITED_TREE", 1.5 * size)
        patch.setattr(relaxation, "TINY", tiny)
        root, best = branched(instance, step, 5e5)
    assert max(root, best.lower_bound) <= optimum


@pytest.mark.parametrize("tiny", [0, 99], ids=["ascent", "simplex"])
@given(instance=instances(5, 8) | ruled(instances(5, 8)))
def test_branching_alone_finds_the_optimum_or_that_there_is_none(tiny, instance):
    optimum, witness, problem = (
        exact_optimum(instance),
        validated_incumbent(instance),
        compile_problem(instance),
    )
    assume(
        not contradiction(instance._restrictions.nesting(), instance.must_open, instance.must_close)
    )
    assume(not problem.is_empty)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(relaxation, "TINY", tiny)
        finish(decide_existence(problem, witness, Meter(Budget(0))))
        assert (witness.solution is None) == bool(witness.impossibility) == (optimum is None)
        if optimum is not None:
            assert wlp.validate(instance, witness.solution).feasible
            best = branched(instance, 3, math.inf, witness.cost + 1)[1]
            assert best.lower_bound == best.cost == optimum
            assert wlp.validate(instance, best.solution).feasible


@pytest.mark.parametrize("is_limited", [False, True])
def test_the_gains_of_separate_districts_add_up(monkeypatch, is_limited):
    island = wlp.generate_instance(8, 20, 3, conflict_density=0)
    optimum = exact_optimum(island)
    cost = np.where(np.kron(np.eye(3), np.ones((20, 8))), np.tile(island.supply_cost, (3, 3)), 999)
    copies = {
        name: np.tile(getattr(island, name), 3) for name in ("capacity", "fixed_cost", "demand")
    }
    monkeypatch.setattr(districts, "DISTRICT_SIZE", 4)
    monkeypatch.setattr(districts, "ONE_TREE", 0)
    monkeypatch.setattr(districts, "ONE_LIMITED_TREE", 0)
    islands = changed(island, supply_cost=cost, **copies)
    if is_limited:
        islands = islands.restrict(max_open=3 * len(solve(island).open_warehouses))
    root, best = branched(islands, 20, 3e7)
    assert (root + 3 * optimum) / 2 < best.lower_bound <= 3 * optimum


def test_branching_proves_a_small_instance_optimal_where_the_root_cannot():
    instance = wlp.generate_instance(16, 40, 2, conflict_density=0)
    result = solve(instance, 10**6)
    assert branched(instance, 10, 0)[0] < result.cost - 1
    assert (result.status, result.cost) == ("optimal", exact_optimum(instance))


def test_spent_districts_give_way_to_larger_ones_until_the_gap_is_closed(monkeypatch):
    instance = wlp.generate_instance(16, 40, 2, conflict_density=0)
    optimum = exact_optimum(instance)
    monkeypatch.setattr(districts, "DISTRICT_SIZE", 3)
    monkeypatch.setattr(districts, "ONE_TREE", 0)
    assert branched(instance, 10, 3e8, optimum)[1].lower_bound == optimum


def test_the_single_source_root_counts_the_warehouse_that_is_mostly_idle():
    cost = np.random.default_rng(0).integers(1, 3, (31, 25))
    instance = wlp.Instance([30] * 25, [1000] * 25, [3] * 31, cost).restrict(single_source=True)
    assert 4000 < branched(instance, 1, 0)[0] <= solve(instance).cost
