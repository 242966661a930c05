"""One network for several scenarios."""

import itertools
import json
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wlp
from support import exact_expected_cost, exact_optimum, instances, promised, ruled, supplied

# Small suits the low demand and the mean, and Large the high one. Both together are too dear.
TOWN = wlp.Instance(
    [10, 20],
    [30, 45],
    [4],
    [[1, 1]],
    warehouse_names=["Small", "Large"],
    store_names=["Shop"],
    penalty=10,
)
FUTURES = {"Low": TOWN, "High": TOWN.replace(demand=[16])}


@st.composite
def futures(draw):
    """Variants of an instance under any rules: other demands, costs and capacities."""
    base = draw(promised(supplied(ruled(instances(5, 6, least_warehouses=2)))))
    base = base.replace(capacity=base.capacity + draw(st.sampled_from([0, 20])))
    rng, variants = np.random.default_rng(draw(st.integers(0, 2**32))), [base]
    for _ in range(draw(st.integers(0, 2))):
        variants.append(
            base.replace(
                demand=rng.integers(0, base.demand + 4),
                supply_cost=base.supply_cost * rng.integers(1, 3, base.num_warehouses),
                fixed_cost=base.fixed_cost * rng.integers(1, 3),
                capacity=base.capacity * (rng.random(base.num_warehouses) < 0.9),
            )
        )
    return variants, rng.integers(1, 5, len(variants)).tolist()


@given(futures())
def test_small_studies_are_settled_under_any_rules(drawn):
    variants, weights = drawn
    optimum, result = exact_expected_cost(variants, weights), wlp.scenarios(variants, weights, 100)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    if optimum is None:
        return
    assert result.cost == result.lower_bound == pytest.approx(optimum)
    verdicts = list(map(wlp.validate, result.instances, result.solutions))
    assert all(v.feasible and v.open_warehouses == result.open_warehouses for v in verdicts)
    assert np.average([each.cost for each in verdicts], weights=weights) == pytest.approx(optimum)
    for network in {each.open_warehouses: each for each in result.networks}.values():
        closed = set(range(variants[0].num_warehouses)) - set(network.open_warehouses)
        for name, variant, cost in zip(result.names, variants, network.costs, strict=True):
            locked = variant.restrict(open=network.open_warehouses, closed=closed)
            assert cost == exact_optimum(locked)
            assert network.scenario != name or cost == exact_optimum(variant)


@given(futures(), st.integers(1, 60))
def test_the_bound_holds_wherever_a_study_is_cut(drawn, polls):
    (variants, weights), counter = drawn, itertools.count()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("wlp.studies.futures.study.POLL_SECONDS", 0)
        result = wlp.scenarios(variants, weights, 100, progress=lambda _: next(counter) > polls**2)
    if (optimum := exact_expected_cost(variants, weights)) is None:
        assert result.cost is None
    else:
        assert result.lower_bound - 1e-6 <= optimum <= (result.cost or math.inf) + 1e-6


def test_the_network_is_set_beside_those_for_the_mean_and_for_each_scenario():
    result = wlp.scenarios(FUTURES)
    assert (result.cost, result.open_warehouses, result.saving) == (55, (1,), 12)
    assert [(each.title, each.open_warehouses, each.costs) for each in result.networks] == [
        ("For all scenarios", (1,), (49, 61)),
        ("For the mean", (0,), (34, 100)),
        ("For Low", (0,), (34, 100)),
        ("For High", (1,), (49, 61)),
    ]
    assert result.always_open == () and json.dumps(result.summary())


def test_weights_go_by_position_or_by_name():
    for weights in [9, 1], {"High": 0.1, "Low": 0.9}:
        assert wlp.scenarios(FUTURES, weights).cost == pytest.approx(40.6)


def test_a_network_for_the_mean_that_fails_gives_no_saving():
    result = wlp.scenarios({name: each.replace(penalty=None) for name, each in FUTURES.items()})
    assert (result.cost, result.saving) == (
        55,
        None,
    ) and "cannot serve High" in result.why_no_saving


def test_a_scenario_that_cannot_be_served_is_named():
    result = wlp.scenarios({"Low": TOWN, "Flood": TOWN.replace(demand=[31], penalty=None)})
    assert result.status == "infeasible"
    assert "scenario Flood: total demand 31 exceeds" in result.message


def test_scenarios_that_need_different_networks():
    one = TOWN.replace(penalty=None).restrict(max_open=1)
    result = wlp.scenarios([one.restrict(closed=["Small"]), one.restrict(closed=["Large"])])
    assert result.status == "infeasible" and "no one network" in result.message


def test_a_warehouse_that_one_scenario_closes_is_out_there_but_paid():
    sure = TOWN.replace(penalty=100, min_throughput=[2, 0])
    result = wlp.scenarios([sure.restrict(open=["Small"]), sure.restrict(closed=["Small"])])
    assert (result.open_warehouses, result.cost) == ((0, 1), 79)
    assert list(result.solutions[1]) == [(0, 1, 4)]


def test_scenarios_may_have_other_stores():
    more = wlp.Instance(
        [10, 20], [30, 45], [12, 4], [[1, 1]] * 2, penalty=10,
        warehouse_names=TOWN.warehouse_names, store_names=["New", "Shop"],
    )  # fmt: skip
    result = wlp.scenarios([TOWN, more])
    assert (result.cost, result.saving) == (55, 12)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([],), "found 0 scenarios"),
        (([TOWN] * 101,), "limit of 100"),
        ((TOWN,), "expected a list"),
        (([TOWN, "x"],), "expected a wlp.Instance"),
        (([TOWN, TOWN.replace(warehouse_names=["Large", "Small"])],), "in the same order"),
        ((FUTURES, [1]), "one for each of the 2 scenarios"),
        ((FUTURES, [1, 0]), "above 0"),
        ((FUTURES, {"Low": 1, "Hihg": 1}), "expected the keys"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(wlp.InputError, match=cause):
        wlp.scenarios(*arguments)


def test_further_processes_find_the_same():
    assert wlp.scenarios(FUTURES, None, 100, jobs=2).networks == wlp.scenarios(FUTURES).networks


def test_ctrl_c_keeps_the_best_network(monkeypatch):
    def interrupt(progress):
        if progress.cost is not None:
            raise KeyboardInterrupt

    monkeypatch.setattr("wlp.studies.futures.study.POLL_SECONDS", 0)
    with pytest.raises(KeyboardInterrupt) as caught:
        wlp.scenarios(FUTURES, progress=interrupt)
    result = caught.value.result
    assert result.stopped_by == "interrupt" and result.cost >= 55 and len(result.solutions) == 2


def test_the_workbook_and_the_page_open_with_the_network_and_its_saving(tmp_path):
    result = wlp.scenarios({"=Low": TOWN, "<b>High": FUTURES["High"]})
    for name in "out.xlsx", "out.html", "out.csv":
        wlp.write_scenarios(result, tmp_path / name, currency="$")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert list(book.worksheets[0].values)[1:3] == [
        ("Network", "Large"),
        ("Saving against planning for the mean", 12),
    ]
    assert list(book["comparison"].values)[2] == ("For the mean", 67, 34, 100, "yes", "Small")
    assert book["comparison"]["C1"].data_type == "s"
    page = (tmp_path / "out.html").read_text()
    assert "It saves <strong>$12</strong> (17.9%)" in page and "<b>High" not in page
    assert (tmp_path / "out.csv").read_text().splitlines()[1] == "Large,open,45,no,no,<b>High"
