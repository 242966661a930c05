"""A least number of warehouses, penalties, ties and statuses, as plans and messages show them."""

import json
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

import wlp
from support import CASES, solve
from wlp.solver.bound.root import converged_dual
from wlp.solver.compile import compile_problem, validated_incumbent
from wlp.solver.problem.budget import finish

SHORT = wlp.Instance(
    [5, 0, 9],
    [10, 3, 90],
    [4, 4],
    [[1, 1, 1], [2, 2, 2]],
    warehouse_names=["=Near", "Shed", "(unmet)"],
    store_names=["p", "q"],
    penalty=[None, 7],
)


def test_a_plan_with_too_few_pays_for_the_cheapest_others():
    plan = wlp.Solution([(0, 0, 4), (1, 0, 1)])
    verdict = wlp.validate(SHORT.restrict(min_open=2), plan)
    assert (verdict.open_warehouses, verdict.opening_cost, verdict.feasible) == ((0, 1), 13, True)
    assert wlp.validate(SHORT.restrict(min_open=2, closed=["Shed"]), plan).opening_cost == 100
    too_many = SHORT.restrict(min_open=3, closed=["Shed"])
    assert "at least 3 must be" in wlp.validate(too_many, plan).violations[0]
    assert "at least 3 warehouses must open, but there are 2" in solve(too_many).message
    with pytest.raises(wlp.InputError, match="min_open: found 3, expected no more than max_open"):
        SHORT.restrict(max_open=2).restrict(min_open=3)


def test_unmet_demand_is_costed_and_only_where_it_may_be():
    result = solve(SHORT)
    assert (result.cost, result.penalty_cost, result.unmet_demand) == (37, 21, 3)
    assert result.open_warehouses == (0,)
    (violation,) = wlp.validate(SHORT, wlp.Solution([(1, 0, 4)])).violations
    assert "store p receives 0 goods" in violation
    (violation,) = wlp.validate(SHORT.restrict(single_source=True), result.solution).violations
    assert "serves all of it or none" in violation


def test_decimal_quantities_may_go_unmet():
    instance = SHORT.replace(demand=[4.25, 4.1])
    result = solve(instance)
    assert (result.status, result.unmet_demand) == ("optimal", 3.35)
    assert result.cost == pytest.approx(10 + 4.25 + 1.5 + 7 * 3.35)
    better = wlp.prove(instance, wlp.Solution([(0, 0, 4.25)]))
    assert (better.status, better.solution) == ("improved", result.solution)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.txt"])
@pytest.mark.parametrize("penalty", [[None, 7], 0])
def test_plans_show_what_is_unmet_and_read_back(tmp_path, name, penalty):
    instance = SHORT.replace(penalty=penalty)
    plan = solve(instance).solution
    wlp.write_solution(instance, plan, tmp_path / name)
    assert wlp.read_solution(instance, tmp_path / name) == plan
    table = pd.DataFrame(wlp.solution_table(instance, plan))
    assert table.groupby("store").quantity.sum().tolist() == [4, 4]
    assert table.warehouse.iloc[-1] == "((unmet))"


def test_a_workbook_has_a_summary_the_warehouses_and_the_shipments(cli, tmp_path):
    wlp.write_instance(SHORT, tmp_path / "i.json")
    status, out, _ = cli(tmp_path / "i.json", tmp_path / "plan.xlsx", "--min-open", 2)
    assert (
        status == 0 and "+ 21 (penalty cost)" in out and "Unmet demand: 3 of 8\n  q: 3 of 4" in out
    )
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["summary", "warehouses", "shipments", "assumptions"]
    summary = dict(book["summary"].values)
    assert [summary[key] for key in ("Cost", "Lower bound", "Unmet demand")] == [40, 40, 3]
    assert list(book["warehouses"].values)[1:] == [
        ("=Near", "open", 5, 5, 2, 10, 6),
        ("Shed", "open", 0, 0, 0, 3, 0),
        ("(unmet)", "closed", 0, 9, 0, 0, 0),
    ]
    assert book["warehouses"]["A2"].data_type == book["shipments"]["B2"].data_type == "s"


def test_a_shortfall_of_capacity_names_the_penalty(cli, tmp_path):
    call = CASES / "planning" / "unmet-demand", tmp_path / "plan.csv", "--json"
    message = json.loads(cli(*call, "--accept", "penalty")[1])["message"]
    assert "--penalty COST lets demand go unmet" in message
    assert json.loads(cli(*call, "--penalty", 0)[1])["cost"] == 0
    message = solve(SHORT.replace(demand=[15, 1])).message
    assert "only the demand that has no penalty, total demand 15 exceeds" in message


def test_a_tie_is_named_where_it_is_broken_or_cannot_hold():
    tied = SHORT.replace(suppliers=["(unmet)", None])
    (violation,) = wlp.validate(tied, wlp.Solution([(0, 0, 4)])).violations
    assert violation.endswith("supplies store p, which is tied to warehouse (unmet)")
    assert (
        "store p, which is tied to warehouse (unmet)," in solve(tied.restrict(closed=[2])).message
    )


def test_statuses_are_data_and_locks_are_not():
    instance = SHORT.replace(statuses=["open", None, "excluded"]).restrict(open=["Shed"])
    assert (instance.must_open, instance.must_close) == ({0, 1}, {2})
    assert instance.restrictions == {"open": [1]}
    assert instance.replace(statuses=None).must_open == {1}
    with pytest.raises(wlp.InputError, match="cannot be both open and closed"):
        instance.restrict(closed=[0])


def test_labelled_terms_are_lined_up():
    with pytest.warns(wlp.InputWarning, match="penalty was put in the order"):
        instance = SHORT.replace(penalty=pd.Series({"q": 2, "p": math.nan}))
    assert instance.penalty.tolist() == [math.inf, 2]


@pytest.mark.parametrize(
    "change",
    [
        {"penalty": -1},
        {"penalty": "7"},
        {"penalty": [1]},
        {"suppliers": [3, None]},
        {"statuses": ["open", "shut", None]},
        {"distances": [[1, 2, 3]]},
        {"distances": [[1, 2, math.nan]] * 2},
    ],
    ids=str,
)
def test_malformed_terms_are_refused(change):
    with pytest.raises(wlp.InputError, match="found"):
        SHORT.replace(**change)


def test_a_misspelt_lock_gets_a_suggestion(cli, tmp_path):
    call = CASES / "planning" / "status-column", tmp_path / "plan.csv", "--accept=open"
    assert "did you mean 'Alder'?" in cli(*call, "--closed", "Birch,adler")[2]
    with pytest.raises(wlp.InputError, match="did you mean 'Shed'"):
        SHORT.restrict(open=["Shedd"])


def test_the_bound_finds_the_price_of_scarce_capacity():
    rng = np.random.default_rng(1)
    cost = rng.choice([100, 200, 300, 900], (300, 100))
    instance = wlp.Instance([25] * 100, [50] * 100, [10] * 300, cost, penalty=5000)
    dual, *_ = converged_dual(compile_problem(instance), validated_incumbent(instance))
    assert finish(dual.prove()).bound > 0.99 * (100 * 50 + 2500 * 100 + 500 * 5000)


def test_threads_share_plans_with_unmet_demand():
    network = wlp.generate_network(20, 150, 1, rivalry="chains", open_warehouses=8)
    instance = network.replace(penalty=900).restrict(single_source=True, max_open=4)
    result = solve(instance, 30_000, threads=2)
    assert result.unmet_demand > 0 and result.gap < 0.05


def test_a_huge_penalty_does_not_drown_the_other_costs():
    plain = wlp.generate_instance(150, 350, 2).restrict(max_open=40)
    mild, huge = (wlp.solve(plain.replace(penalty=p), 1, iterations=60_000) for p in (500, 10**9))
    assert huge.unmet_demand == mild.unmet_demand > 0 and huge.gap < 1e-4
    assert huge.cost - huge.penalty_cost < 1.01 * (mild.cost - mild.penalty_cost)


@pytest.mark.parametrize("iterations", [2000, 15_000])
def test_a_run_with_a_huge_penalty_replays(iterations):
    instance = wlp.generate_instance(150, 350, 2).restrict(max_open=40).replace(penalty=10**9)
    first = wlp.solve(instance, 1, iterations=10**6, progress=lambda p: p.iterations > iterations)
    assert first.iterations < 10**6 and first.gap < 1e-4
    assert wlp.solve(instance, 1, iterations=first.iterations).solution == first.solution


@pytest.mark.parametrize("seconds", [1, 3])
def test_a_penalty_that_no_good_plan_pays_changes_little(seconds):
    towns = wlp.read_instance(CASES / "penalties" / "remote-towns.csv", cost_per_distance=1)
    instance = towns.replace(penalty=1e6).restrict(max_distance=90)
    result = wlp.solve(instance, seconds, 1, iterations=40_000 * seconds)
    assert result.unmet_demand == 0 and result.cost < 1.003 * 11_965_797


def test_covering_by_a_huge_penalty_has_a_useful_bound():
    places = wlp.read_instance(CASES / "penalties" / "covering.csv", cost_per_distance=1)
    instance = places.replace(penalty=1e6).restrict(max_distance=60, max_open=20)
    assert wlp.solve(instance, 20, 1, iterations=10**5, target_gap=0.21).gap <= 0.21
