"""A share of service, least throughputs, limits that overlap, and the split of a saving."""

import itertools
import json
import math
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wlp
from support import instances, keeps_limits, promised, ruled, solve, written
from wlp.model.costing import never_idle

# Far is cheap, and Near is the only one within 5 of either store.
PAIR = wlp.Instance(
    [20, 20],
    [10, 30],
    [6, 4],
    [[1, 2], [1, 4]],
    warehouse_names=["Far", "Near"],
    store_names=["p", "q"],
    distances=[[9, 1], [9, 2]],
).restrict(service_distance=5)


def test_a_promise_is_kept_to_the_unit_and_its_cost_is_told():
    result = solve(PAIR.restrict(min_service=0.55), 10**6)
    assert (result.cost, result.promise_cost, result.service.share) == (56, 36, 0.6)
    assert "promise_cost" not in solve(PAIR).summary()


def test_a_share_counts_as_it_is_written():
    """0.7 times 10 is a little more than 7 in floating point."""
    plan = wlp.Solution([(0, 1, 6), (1, 1, 1), (1, 0, 3)])
    assert wlp.validate(PAIR.restrict(min_service=0.7), plan).feasible
    assert wlp.validate(PAIR.restrict(min_service=0.71), plan).violations == (
        "Violation: 7 goods come from within the service distance, but at least 8 must",
    )


def test_unmet_demand_is_not_served_from_near():
    assert solve(PAIR.replace(penalty=0).restrict(min_service=0.5), 10**6).cost == 40


def test_an_open_warehouse_ships_its_least_throughput():
    instance, plan = (
        PAIR.replace(min_throughput={"Near": 7.5}),
        wlp.Solution([(0, 0, 6), (1, 0, 4)]),
    )
    assert wlp.validate(instance, plan).feasible
    assert wlp.validate(instance.restrict(open=["Near"]), plan).violations == (
        "Violation: warehouse Near ships 0 goods, but its least throughput is 7.5",
    )
    assert solve(instance.restrict(open=["Far", "Near"]), 10**6).cost == 40 + 12 + 6 + 2.5


def test_sizes_with_least_throughputs_are_tiers():
    tiers = wlp.Instance([9, 99], [0, 0], [1], [[5, 3]], sites=["A", "A"], min_throughput=[0, 10])
    assert [solve(tiers.replace(demand=[n]), 10**6).cost for n in (9, 10)] == [45, 30]


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (PAIR.restrict(service_distance=1.5, min_service=0.9), "at most 60% of demand .* store q"),
        (PAIR.replace(capacity=[20, 8]).restrict(min_service=0.9), "promised share of service"),
        (PAIR.replace(min_throughput=[0, 11]).restrict(open=[1]), "Near must be open, but can"),
        (PAIR.replace(min_throughput=6).restrict(open=[0, 1]), "12 in all, but the stores need"),
        (PAIR.replace(capacity=[8, 8], min_throughput=6), "keeps the least throughputs"),
    ],
)
def test_an_impossible_promise_is_proven_so_with_its_cause(instance, cause):
    result = solve(instance, 10**6)
    assert result.status == "infeasible"
    assert re.search(cause, result.message)


def test_a_promise_that_too_few_sites_cannot_keep_is_proven_impossible():
    plain = wlp.generate_network(30, 150, 1).replace(capacity=[math.inf] * 30)
    result = solve(plain.restrict(max_open=4, service_distance=90, min_service=0.85), 10**6)
    assert result.status == "infeasible"


@pytest.mark.parametrize(
    ("rules", "cause"),
    [({"min_service": 95}, "0.95 is 95%"), ({"min_service": -1}, "from 0 to 1")],
)
def test_a_bad_share_is_refused(rules, cause):
    with pytest.raises(wlp.InputError, match=cause):
        PAIR.restrict(**rules)
    with pytest.raises(wlp.InputError, match="needs service_distance"):
        PAIR._loosened("service_distance").restrict(min_service=0.5)


def test_a_sweep_varies_the_promise(tmp_path):
    runs = wlp.sweep(PAIR.restrict(min_service=1), time_limit=60, min_service=[0, 0.5, 1])
    assert [(run.min_service, run.cost, run.promise_cost) for run in runs] == [
        (0, 20, None),
        (0.5, 55, 35),
        (1, 58, 38),
    ]
    wlp.write_sweep(runs, page := tmp_path / "sweep.html")
    assert "a promise of 50%" in page.read_text()


@given(promised(ruled(instances(7, 3, least_warehouses=4))), st.integers(0, 2**32))
def test_a_plan_pays_for_the_cheapest_others_that_keep_all_limits(instance, seed):
    count = instance.num_warehouses
    used = np.flatnonzero(np.random.default_rng(seed).random(count) < 0.2).tolist()
    verdict = wlp.validate(instance, wlp.Solution([(0, warehouse, 1) for warehouse in used]))
    needed = instance.must_open.union(used)
    choices = [
        [True] if w in needed else [False] if w in never_idle(instance) else [False, True]
        for w in range(count)
    ]
    networks = [np.array(each) for each in itertools.product(*choices)]
    costs = [instance.fixed_cost[each].sum() for each in networks if keeps_limits(instance, each)]
    is_kept = keeps_limits(instance, np.isin(range(count), verdict.open_warehouses))
    assert is_kept == bool(costs) and (not costs or verdict.opening_cost == min(costs))


def test_few_new_sites_go_with_a_regions_limit():
    instance = wlp.Instance(
        [9] * 4, [5, 1, 5, 1], [3, 3], [[4, 1, 9, 9], [9, 9, 4, 0]], regions=["W", "W", "E", "E"]
    )
    today = wlp.Solution([(0, 0, 3), (1, 2, 3)])
    limited = wlp.limit_new_sites(instance.restrict(limits={"W": 1, "E": 1}), today, 1)
    assert solve(limited, 10**6).open_warehouses == (0, 3)


def test_the_saving_is_split_into_assignment_and_sites(cli, tmp_path):
    instance = wlp.Instance([9] * 3, [5, 5, 2], [3, 3], [[1, 4, 9], [4, 2, 1]])
    wlp.write_instance(instance, data := tmp_path / "data.dzn")
    today = written(tmp_path / "today.csv", "store,warehouse\n1,2\n2,1\n")
    plan, page = tmp_path / "plan.xlsx", tmp_path / "page.html"
    flags = "--baseline", today, "--json", "--report", page, "--explain-seconds", 0
    summary = json.loads(cli(data, plan, 60, *flags)[1])
    parts = [summary[key] for key in ("saving", "saving_by_assignment", "saving_by_sites")]
    assert parts == [21, 15, 6]
    assert dict(openpyxl.load_workbook(plan)["summary"].values)["Saving by sites"] == 6
    assert "would save <strong>15</strong>" in page.read_text()
    assert wlp.reassign(instance, wlp.read_solution(instance, today)).cost == 19
