import json
import math
import re
import shutil

import pytest

import wlp
from support import DATA, noted, solve, written

BAKERY = DATA / "bakery"
FLAGS = (
    "--cost-per-distance=1",
    "--ignore-table=plants",
    "--column=site=town",
    "--column=region=side",
)
TOWNS = wlp.Instance(
    [5, 10, 5, 10, 20],
    [1, 4, 1, 4, 50],
    [7, 7],
    [[1, 1, 3, 3, 2], [1, 1, 2, 2, 2]],
    warehouse_names=["A1", "A2", "B1", "B2", "C"],
    store_names=["p", "q"],
    sites=["A", "A", "B", "B", None],
    regions=["West", "West", "East", "East", "East"],
)


def opened(instance):
    return [instance.warehouse_label(w) for w in solve(instance, 10**6).open_warehouses]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({}, ["A2", "B1"]),
        ({"closed": ["B"]}, ["A2", "C"]),
        ({"closed": ["A2"]}, ["A1", "B2"]),
        ({"open": ["B", "C"]}, ["A2", "B1", "C"]),
        ({"limits": {"West": 0}}, ["C"]),
        ({"limits": {"East": (2, None)}}, ["A2", "B1", "C"]),
        ({"limits": [(["A2", "B"], 0, 0)]}, ["A1", "C"]),  # which overlaps site A
        ({"limits": [([0, 1, "B"], None, 1)]}, ["A2", "C"]),
    ],
)
def test_locks_and_limits_may_name_sites_regions_or_indexes(rules, expected):
    assert opened(TOWNS.restrict(**rules)) == expected


def test_without_sites_two_sizes_open():
    assert opened(TOWNS.replace(sites=None)) == ["A1", "A2"]


def test_a_store_may_be_tied_to_a_site():
    plan = solve(TOWNS.replace(suppliers={"p": "B"}), 10**6).solution
    assert list(plan) == [(0, 3, 7), (1, 0, 5), (1, 3, 2)]


@pytest.mark.parametrize(
    ("rules", "violation"),
    [
        ({}, "2 warehouses of site A are open, but at most 1 may be"),
        ({"limits": {"West": (0, 1)}}, "2 warehouses in region West are open, but at most 1"),
        ({"limits": {"East": 3}}, "2 warehouses in region East can be open, but at least 3 must"),
    ],
)
def test_the_validator_names_the_set(rules, violation):
    plan = wlp.Solution([(0, 0, 5), (0, 1, 2), (1, 1, 7)])
    assert violation in " ".join(wlp.validate(TOWNS.restrict(**rules), plan).violations)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"limits": {"East": 3}}, "only 2 can (at most 1 of site B)"),
        ({"open": ["A1", "A2"]}, "2 warehouses of site A must stay open, but at most 1"),
        (
            {"limits": {"East": 2, "West": 1}, "max_open": 2},
            "(at least 1 in region West; at least 2 in region East), but at most 2",
        ),
    ],
)
def test_limits_that_cannot_hold_together_are_named(rules, cause):
    result = solve(TOWNS.restrict(**rules))
    assert result.status == "infeasible" and cause in result.message


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"Wset": 1}, "did you mean 'West'"),
        ({"West": (2, 1)}, "expected the least number first"),
        ({"West": (1, 2, 3)}, "expected the least and the most"),
        ({"West": -1}, "a whole number of 0 or more"),
        ([([], 0, 1)], "an empty set"),
        ([(["D"], 0, 1)], "no warehouse is named 'D'"),
    ],
)
def test_a_bad_limit_is_refused(limits, cause):
    with pytest.raises(wlp.InputError, match=re.escape(cause)):
        TOWNS.restrict(limits=limits)


@pytest.mark.parametrize(
    ("limit", "least", "most"), [("East=1", 1, 1), ("East=2-", 2, 2), ("East=-0", 0, 0)]
)
def test_the_flags_limit_a_region_and_outputs_name_size_and_site(cli, tmp_path, limit, least, most):
    plan, flags = tmp_path / "plan.csv", (*FLAGS, "--limit", limit, "--limit", "West=1-3")
    status, out, _ = cli(BAKERY, plan, *flags, "--json", "--iterations", 10**6)
    summary = json.loads(out)
    assert status == 0
    assert summary["open_sites"] == [name.split()[0] for name in summary["open_warehouses"]]
    assert least <= len({"Foxgate", "Puddlewharf"} & {*summary["open_sites"]}) <= most
    assert plan.read_text().startswith("store,warehouse,quantity,cost,distance,site\n")
    assert cli("validate", BAKERY, plan, *flags)[0] == 0


@pytest.mark.parametrize("limit", ["West", "West=", "West=1-2-3", "West=a", "=1", "West=1 2"])
def test_a_malformed_limit_shows_the_form(cli, tmp_path, limit):
    status, _, err = cli(BAKERY, tmp_path / "plan.csv", *FLAGS, "--limit", limit)
    assert status == 2 and "such as West=1-2" in err


def test_rows_at_one_place_are_refused_with_the_flag(cli, tmp_path):
    call = BAKERY, tmp_path / "plan.csv", "--iterations", 500
    status, _, err = cli(*call, *FLAGS[:2])
    assert status == 2 and "--column site=town" in err
    assert cli(*call, *FLAGS)[0] == cli(*call, *FLAGS[:2], "--accept", "town")[0] == 0


def test_costs_ties_and_plans_may_name_the_site(tmp_path):
    folder = tmp_path / "tables"
    folder.mkdir()
    written(folder / "warehouses.csv", "name,town,capacity,fixed_cost\nS,A,5,1\nL,A,9,3\nB,,9,1\n")
    written(folder / "stores.csv", "name,demand,tie\np,4,A\nq,4,\n")
    written(folder / "costs.csv", "store,warehouse,cost\np,A,1\nq,A,2\nq,L,7\np,B,3\n")
    instance, _ = noted(wlp.read_instance, folder, columns={"site": "town", "supplier": "tie"})
    assert instance.supply_cost.tolist() == [[1, 1, 3], [2, 7, math.inf]]
    assert instance.suppliers == ("A", None)
    for rows, size in ("p,A\n", 0), ("p,A\nq,A\n", 1):
        today = written(tmp_path / "today.csv", "store,warehouse\n" + rows)
        plan, notes = noted(wlp.read_solution, instance, today)
        assert set(plan.warehouses) == {size} and "cheapest size that holds its load" in notes


def test_a_baseline_does_not_pay_for_the_least_number_of_a_region(cli, tmp_path):
    shutil.copytree(BAKERY, tmp_path / "bakery")
    call, page = ("--iterations", 10**6, *FLAGS), tmp_path / "page.html"
    cli(BAKERY, tmp_path / "old.csv", *call, "--limit", "East=0")
    cli(BAKERY, tmp_path / "new.csv", *call, "--limit", "East=2")
    flags = "--limit", "East=2", "--baseline", tmp_path / "old.csv"
    assert cli("report", BAKERY, tmp_path / "new.csv", page, *FLAGS, *flags)[0] == 0
    text = page.read_text()
    assert "one size per site; exactly 2 open in region East" in text
    assert re.search(r"opens [^.]*Foxgate [^.]*Puddlewharf", text)
