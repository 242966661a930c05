"""Single sourcing, limits on the count and on distance, ties and penalties, alone and together."""

import json
import math

import highspy
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import wlp
from support import CASES, changed, exact_optimum, instances, promised, ruled, solve, supplied
from wlp.mip import proof
from wlp.solver.bound import relaxation

PLAIN = CASES / "rules" / "plain"
LINE = wlp.Instance(
    [6, 6, 9],
    [1, 1, 50],
    [4, 4, 4],
    [[1, 2, 3]] * 3,
    warehouse_names=["A", "B", "C"],
    store_names=["p", "q", "r"],
    warehouse_coordinates=[[0, 0], [3, 0], [9, 0]],
    store_coordinates=[[0, 4], [3, 1], [9, 1]],
)


@given(promised(supplied(ruled(instances(8, 12)))))
def test_small_instances_are_settled_under_any_rules(instance):
    optimum, result = exact_optimum(instance), solve(instance, 10**6)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.lower_bound == result.cost == optimum


@given(promised(supplied(ruled(instances(8, 12)))), st.sampled_from([100, 600, 3000]))
def test_the_ascents_bound_holds_under_any_rules(instance, iterations):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(relaxation, "TINY", 0)
        optimum, result = exact_optimum(instance), solve(instance, iterations)
    if optimum is None:
        assert result.solution is None
    else:
        assert result.lower_bound <= optimum <= (math.inf if result.cost is None else result.cost)


@given(promised(supplied(ruled(instances()))), st.sampled_from([0, 0.2]))
def test_a_proof_keeps_the_rules(instance, share):
    other = instance.replace(supply_cost=np.where(np.isinf(instance.supply_cost), np.inf, 0))
    start = solve(other, 3000).solution
    assume(start is not None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(proof, "BRANCHING_SHARE", share)
        result = wlp.prove(instance, start)
    assert result.cost == result.lower_bound == exact_optimum(instance)
    assert wlp.validate(instance, result.solution).feasible


@pytest.mark.filterwarnings("ignore:in the model")
@given(promised(supplied(ruled(instances()))), st.sampled_from(["mps", "lp"]))
def test_the_exported_model_keeps_the_rules(tmp_path_factory, instance, suffix):
    path, highs = tmp_path_factory.getbasetemp() / f"ruled.{suffix}", highspy.Highs()
    wlp.export_model(instance, path)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert (round(highs.getObjectiveValue()) if solved else None) == exact_optimum(instance)


@given(promised(supplied(ruled(instances()))), st.integers(0, 9))
def test_a_warm_start_that_breaks_the_rules_is_repaired(instance, seed):
    start = solve(changed(instance), 300).solution
    assume(start is not None)
    assert solve(instance, 10**6, seed, initial=start).cost == exact_optimum(instance)


@pytest.mark.parametrize(
    ("rules", "violation"),
    [
        ({"single_source": True}, "store q has 2 suppliers, but needs a single source"),
        ({"max_open": 1}, "2 warehouses are open, but at most 1 may be"),
        ({"max_open": 2, "open": ["C"]}, "3 warehouses are open, but at most 2 may be"),
        ({"max_distance": 6}, "warehouse B supplies store r over 6.1, but the limit is 6"),
    ],
)
def test_the_validator_names_a_broken_rule(rules, violation):
    plan = wlp.Solution([(0, 0, 4), (1, 0, 2), (1, 1, 2), (2, 1, 4)])
    assert wlp.validate(LINE.restrict(**rules), plan).violations == (f"Violation: {violation}",)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (
            {"max_distance": 3.99},
            "store p has no lane within 3.99; its nearest warehouse, A, is 4 away",
        ),
        ({"max_open": 1}, "total demand 12 exceeds the total capacity 9 of the 1 largest"),
        ({"max_open": 1, "open": ["A", "B"]}, "2 warehouses must stay open, but at most 1 may"),
        ({"single_source": True, "closed": ["C"]}, "gives each store a single one"),
    ],
)
def test_infeasibility_names_the_rule(rules, cause):
    result = solve(LINE.restrict(**rules), 10**6)
    assert result.status == "infeasible" and cause in result.message


def test_a_store_that_fits_no_warehouse_is_named():
    instance = changed(LINE, demand=[1, 10, 1]).restrict(single_source=True)
    assert "store 2 has demand 10 and needs a single source" in solve(instance).message


def test_a_lane_of_exactly_the_limit_may_be_used():
    assert solve(LINE.restrict(max_distance=4)).status == "optimal"


def test_rules_only_tighten():
    first = LINE.restrict(single_source=True, max_open=2, max_distance=9)
    rules = first.restrict(max_open=3, max_distance=5).rules
    assert (rules.single_source, rules.max_open, rules.max_distance) == (True, 2, 5)
    assert LINE.rules.max_open is None


@pytest.mark.parametrize(
    "rules",
    [{"max_open": -1}, {"max_open": 1.5}, {"max_distance": math.nan}, {"single_source": "no"}],
)
def test_a_malformed_rule_is_refused(rules):
    with pytest.raises(wlp.InputError, match="found"):
        LINE.restrict(**rules)


def test_a_distance_needs_coordinates(toy):
    with pytest.raises(wlp.InputError, match="needs coordinates"):
        toy.restrict(max_distance=5)


def test_a_larger_network_keeps_all_rules_and_replays():
    network = wlp.generate_network(30, 300, 1, rivalry="chains", open_warehouses=10)
    instance = network.restrict(single_source=True, max_open=11, max_distance=600)
    result = solve(instance, 6000)
    assert result.gap < 0.05
    assert solve(instance, result.iterations).solution == result.solution


def test_a_campaign_keeps_its_rules(cli, tmp_path):
    call = "bench", PLAIN, "--out", tmp_path, "--min-seconds", 30
    status, out, _ = cli(*call, "--single-source")
    assert status == 0 and " 2211 " in out
    assert json.loads((tmp_path / "campaign.json").read_text())["rules"] == {"single_source": True}
    status, _, err = cli(*call, "--max-open", 4)
    assert status == 2 and "the rules '--single-source'" in err
