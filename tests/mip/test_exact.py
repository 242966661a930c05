import json
import math

import highspy
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import wlp
from support import (
    CLASHING,
    FEASIBLE,
    OPTIMAL,
    TOY,
    changed,
    exact_optimum,
    instances,
    solve,
    written,
)
from wlp.bound.standalone import converged_dual
from wlp.mip import proof
from wlp.mip.fixing import divide, fix
from wlp.run.problem import Problem


def fixings(instance, cost, deadline):
    dual, step, lot = converged_dual(Problem(instance))
    return [fix(dual.problem, cases, cost) for cases in divide(dual, step, lot, cost, deadline)]


def highs_optimum(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(highs.getObjectiveValue()) if solved else None


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
@pytest.mark.parametrize("locks", [(), ("--closed", 1), ("--open", 2)])
def test_highs_solves_the_exported_toy_to_our_cost(cli, tmp_path, name, locks):
    assert cli("export", TOY, tmp_path / name, *locks)[0] == 0
    ours = json.loads(cli(TOY, tmp_path / "out", "--json", "--iterations", 3000, *locks)[1])["cost"]
    assert highs_optimum(tmp_path / name) == ours
    assert (ours == 6757) == (not locks)


@settings(max_examples=40)
@given(instances(4, 6))
def test_exported_models_have_the_true_optimum(tmp_path_factory, instance):
    for name in ("model.mps", "model.lp"):
        wlp.export_model(instance, path := tmp_path_factory.getbasetemp() / name)
        assert highs_optimum(path) == exact_optimum(instance)


@pytest.mark.parametrize("watched", [0, 8])
@settings(max_examples=40)
@given(instance=instances())
def test_a_proof_from_a_poor_solution_ends_at_the_true_optimum(watched, instance):
    finite = np.where(np.isinf(instance.supply_cost), np.inf, 100 - instance.supply_cost)
    perverse = changed(instance, supply_cost=finite).restrict(closed=instance.must_close)
    poor = solve(perverse, 1500).solution
    assume(poor is not None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(proof, "WATCHED_LANES", watched)
        result = wlp.prove(instance, poor)
    assert result.cost == result.lower_bound == exact_optimum(instance)
    assert result.status == ("optimal" if result.cost == result.given_cost else "improved")
    assert wlp.validate(instance, result.solution).feasible


@given(instances(), st.sampled_from([0, math.inf]), st.sampled_from([5, 100]))
def test_fixing_keeps_every_solution_as_cheap_as_the_given_cost(instance, deadline, noise):
    jitter = np.random.default_rng(0).integers(0, noise, instance.supply_cost.shape)
    nearby = changed(instance, supply_cost=instance.supply_cost + jitter)
    solution = solve(
        nearby.restrict(open=instance.must_open, closed=instance.must_close), 900
    ).solution
    assume(solution is not None)
    verdict = wlp.validate(instance, solution)
    assert any(
        (fixing.most[solution.stores, solution.warehouses] >= solution.quantities).all()
        and set(np.flatnonzero(fixing.needed)) <= set(verdict.open_warehouses)
        for fixing in fixings(instance, verdict.cost, deadline)
    )


def test_fixing_removes_most_lanes_of_a_good_solutions_model():
    instance = wlp.generate_instance(20, 50, 1)
    assert max(np.mean(f.most > 0) for f in fixings(instance, solve(instance).cost, math.inf)) < 0.5


def test_the_prove_command(cli, tmp_path):
    assert (
        "Optimal: no solution costs less than 6757"
        in cli("prove", TOY, written(tmp_path / "a", OPTIMAL))[1]
    )
    out = cli("prove", TOY, written(tmp_path / "b", FEASIBLE), "--output", tmp_path / "better")[1]
    assert "Better solution found: 6757 instead of 10842" in out
    assert (tmp_path / "better").read_text() == OPTIMAL
    assert cli("prove", TOY, written(tmp_path / "c", CLASHING))[0] == 1


def test_without_time_the_remaining_gap_is_reported():
    instance = wlp.generate_instance(60, 150, 2)
    result = wlp.prove(instance, solve(instance).solution, 1e-6)
    assert result.status == "unproven" and 0 < result.gap < 1
