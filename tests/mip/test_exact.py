import json
import time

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
from wlp.mip import proof
from wlp.mip.fixing import divide, fix
from wlp.solver.bound.root import converged_dual
from wlp.solver.compile import compile_problem, validated_incumbent


def fixings(instance, cost, seconds):
    """What is left once branching has had that long, and the best that it found."""
    best = validated_incumbent(instance)
    dual, root, scales = converged_dual(compile_problem(instance), best)
    best.cost = cost + 1
    groups = divide(dual, root, scales.lot, best, time.monotonic() + seconds)[1]
    return [fix(dual.problem, cases, cost) for cases in groups], best.cost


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


@pytest.mark.parametrize(("watched", "share"), [(0, 0), (8, 0), (8, 0.2)])
@settings(max_examples=40)
@given(instance=instances())
def test_a_proof_from_a_poor_solution_ends_at_the_true_optimum(watched, share, instance):
    finite = np.where(np.isinf(instance.supply_cost), np.inf, 100 - instance.supply_cost)
    perverse = changed(instance, supply_cost=finite).restrict(closed=instance.must_close)
    poor = solve(perverse, 1500).solution
    assume(poor is not None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("wlp.mip.prover.WATCHED_ARCS", watched)
        patch.setattr(proof, "BRANCHING_SHARE", share)
        result = wlp.prove(instance, poor)
    assert result.cost == result.lower_bound == exact_optimum(instance)
    assert result.status == ("optimal" if result.cost == result.given_cost else "improved")
    assert wlp.validate(instance, result.solution).feasible


@given(instances(), st.sampled_from([1, 3, 6]), st.sampled_from([5, 100]))
def test_fixing_keeps_every_solution_as_cheap_as_the_given_cost(instance, nodes, noise):
    jitter = np.random.default_rng(0).integers(0, noise, instance.supply_cost.shape)
    nearby = changed(instance, supply_cost=instance.supply_cost + jitter)
    solution = solve(
        nearby.restrict(open=instance.must_open, closed=instance.must_close), 900
    ).solution
    assume(solution is not None)
    verdict = wlp.validate(instance, solution)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("wlp.mip.fixing.BRANCHING_CELLS", nodes * compile_problem(instance).cost.size)
        left, found = fixings(instance, verdict.cost, 1000)
    stores, warehouses, quantities = compile_problem(instance).shipments(solution)
    assert found <= verdict.cost or any(
        (fixing.most[stores, warehouses] >= quantities).all()
        and set(np.flatnonzero(fixing.needed)) <= set(verdict.open_warehouses)
        for fixing in left
    )


def test_fixing_removes_most_lanes_of_a_good_solutions_model():
    instance = wlp.generate_network(30, 200, 1)
    assert np.mean(fixings(instance, solve(instance).cost, 0)[0][0].most > 0) < 0.5


def test_the_model_grows_with_the_groups_and_not_with_their_pairs(tmp_path):
    network = wlp.generate_network(4, 300, rivalry="exclusive", groups=3, open_warehouses=4)
    as_pairs = changed(network, incompatible_pairs=network.all_pairs(), incompatible_groups=())
    for instance in (network, as_pairs):
        wlp.export_model(instance, tmp_path / "model.lp")
        assert (tmp_path / "model.lp").read_text().count(" conflict_") == 4 * 3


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


def test_a_failure_of_highs_is_named_as_such(monkeypatch):
    instance = wlp.generate_instance(30, 80, 1)
    monkeypatch.setattr("wlp.mip.fixing.BRANCHING_ARCS", 0)
    monkeypatch.setattr(highspy.Highs, "run", lambda _: None)
    proof = wlp.prove(instance, solve(instance, 300))
    assert (proof.status, proof.message) == (
        "unproven",
        "HiGHS gave no verdict, but reported: Not Set",
    )
