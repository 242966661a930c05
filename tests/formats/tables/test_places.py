"""Tables as planners have them: distances, triangles, one table of places, and further columns."""

import json
import math

import openpyxl
import pandas as pd
import pytest

import wlp
from support import CASES, assert_same, written

pytestmark = pytest.mark.filterwarnings("ignore::wlp.InputWarning")
INF = math.inf
SITES = {
    "warehouses": "name,capacity,fixed_cost\nNorth,9,5\nSouth,9,7\n",
    "stores": "name,demand\na,1\nb,2\n",
}
COSTS = "store,North,South\na,1,2\nb,3,4\n"
PLACES = "name,demand\nAsh,1\nBly,2\nCray,3\n"
MAPPED = "name,demand,x,y\nAsh,1,0,0\nBly,2,3,4\n"
FULL = [[0, 5, 7], [5, 0, 9], [7, 9, 0]]


def read(folder, tables, **options):
    for name, text in tables.items():
        written(folder / f"{name}.csv", text)
    return wlp.read_instance(folder, **options)


def notes(folder, tables, **options):
    with pytest.warns(wlp.InputWarning) as caught:
        instance = read(folder, tables, **options)
    return instance, "\n".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    "table",
    [
        {"distances": "warehouse,store,distance\nNorth,a,10\nSouth,a,20\nSouth,b,40\n"},
        {"distances": "From;To;km\nNorth;a;10\nSouth;a;20\nSouth;b;40,0\n"},
        {"distances": "store,North,South\na,10,20\nb,,40\n"},
        {"road distance matrix": "from/to,a,b\nNorth,10,inf\nSouth,20,40\n"},
        {"costs": "warehouse,store,Distance (km)\nNorth,a,10\nSouth,a,20\nSouth,b,40\n"},
    ],
)
@pytest.mark.parametrize("rate", [0, 0.5])
def test_a_rate_multiplies_the_distances(tmp_path, table, rate):
    instance = read(tmp_path, SITES | table, cost_per_distance=rate)
    assert instance.distances.tolist() == [[10, 20], [INF, 40]]
    assert instance.supply_cost.tolist() == [[10 * rate, 20 * rate], [INF, 40 * rate]]
    with pytest.raises(wlp.InputError, match=r"has distances, but no costs\n.*cost_per_distance"):
        wlp.read_instance(tmp_path)


def test_distances_beside_costs_limit_the_lanes(tmp_path):
    lanes = "store,warehouse,cost,distance\na,North,1,50\na,South,9,5\nb,North,1,\nb,South,9,5\n"
    instance, said = notes(tmp_path, SITES | {"costs": lanes})
    assert "1 lanes have a cost but no distance" in said and "not used" not in said
    assert (wlp.solve(instance).cost, wlp.solve(instance.restrict(max_distance=60)).cost) == (8, 31)
    verdict = wlp.validate(instance.restrict(max_distance=9), wlp.Solution([(0, 0, 1), (1, 0, 2)]))
    assert [v.split(" over ")[1].split(",")[0] for v in verdict.violations] == [
        "50",
        "an unknown distance",
    ]
    with pytest.raises(
        wlp.InputError, match=r"(?s)found both.*tables=\{'distances': 'costs.csv'\}"
    ):
        wlp.read_instance(tmp_path, cost_per_distance=2)
    by_rate = wlp.read_instance(tmp_path, cost_per_distance=2, tables={"distances": "costs.csv"})
    assert by_rate.supply_cost.tolist() == [[100, 10], [INF, 10]]


def test_costs_load_without_their_faulty_distances_if_that_is_accepted(tmp_path):
    lanes = "store,warehouse,cost,distance\na,North,1,far\nb,North,3,near\n"
    with pytest.raises(wlp.InputError, match="cell D2: found 'far'"):
        read(tmp_path, SITES | {"costs": lanes})
    instance = wlp.read_instance(tmp_path, accept="distances")
    assert instance.distances is None
    with pytest.raises(wlp.InputError, match="max_distance needs"):
        instance.restrict(max_distance=5)


def test_the_output_says_whether_lines_are_straight(cli, tmp_path):
    plan = tmp_path / "plan.xlsx"
    for case, rate, words in [
        ("no-fixed-cost-column", 1, "straight lines"),
        ("distance-table-and-rate", 0.5, "from the table of distances"),
    ]:
        given = CASES / "planning" / case, plan
        status, _, err = cli(*given, "--cost-per-distance", rate)
        assert status == 0 and ("straight" in err) == ("straight" in words)
        assert ("Distances", words) in openpyxl.load_workbook(plan)["summary"].values
        cli("report", *given, tmp_path / "r.html", "--cost-per-distance", rate)
        assert f"Distances are {words}." in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    "triangle",
    [
        "from,to,distance\nAsh,Bly,5\nCray,Ash,7\nBly,Cray,9\n",
        ",Ash,Bly,Cray\nAsh,0,5,7\nBly,,0,9\nCray,,,0\n",
        ",Ash,Bly,Cray\nAsh,0,0,0\nBly,5,0,0\nCray,7,9,0\n",
        ",Bly,Cray\nAsh,5,7\nBly,,9\n",
    ],
)
def test_a_triangle_is_mirrored(tmp_path, triangle):
    tables = {"places": PLACES, "distances": triangle}
    assert read(tmp_path, tables, cost_per_distance=1).supply_cost.tolist() == FULL
    assert read(tmp_path, tables, cost_per_distance=1, symmetric=True).supply_cost.tolist() == FULL


def test_a_triangle_may_have_places_that_are_no_candidates(tmp_path):
    lanes = "warehouse,store,cost\nAsh,Bly,5\nAsh,Cray,7\nBly,Cray,9\n"
    tables = {"warehouses": "name\nCray\nBly\n", "stores": PLACES, "costs": lanes}
    assert read(tmp_path, tables, symmetric=True).supply_cost.tolist() == [[7, 5], [9, 0], [0, 9]]
    with pytest.raises(wlp.InputError, match="found 'Ahs'"):
        read(tmp_path, tables | {"costs": lanes + "Ahs,Bly,1\n"}, symmetric=True)


def test_a_pair_given_both_ways_keeps_both(tmp_path):
    tables = {"places": PLACES, "costs": "store,Ash,Bly,Cray\nAsh,1,5,7\nBly,6,1,9\nCray,,,1\n"}
    assert "triangle" not in notes(tmp_path, tables)[1]
    mirrored = read(tmp_path, tables, symmetric=True).supply_cost
    assert mirrored.tolist() == [[1, 5, 7], [6, 1, 9], [7, 9, 1]]


@pytest.mark.parametrize("form", ["csv", "titled", "sheet", "frame", "twice"])
def test_one_table_has_places_that_are_both(tmp_path, form):
    path, options = written(tmp_path / "towns.csv", MAPPED), {"cost_per_distance": 2}
    if form == "titled":
        written(path, "Name;our towns;;\n" + MAPPED.replace("name", "City").replace(",", ";"))
    elif form == "sheet":
        with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
            pd.read_csv(tmp_path / "towns.csv").to_excel(book, sheet_name="Tab1", index=False)
            pd.DataFrame().to_excel(book, sheet_name="Tab2")
    elif form == "twice":
        path, options["tables"] = tmp_path, {"stores": "towns", "warehouses": "towns"}
    if form == "frame":
        instance = wlp.from_tables(pd.read_csv(path), **options)
    else:
        instance = wlp.read_instance(path, **options)
    assert_same(instance, wlp.Instance([INF] * 2, [0, 0], [1, 2], [[0, 10], [10, 0]]))
    assert instance.store_names == instance.warehouse_names == ("Ash", "Bly")


def test_idle_numbers_might_be_the_fixed_cost(cli, tmp_path):
    path = written(tmp_path / "p.csv", "name,demand,x,y,rent\nAsh,1,0,0,70\nBly,2,3,4,80\n")
    call = path, tmp_path / "plan.csv", "--cost-per-distance", 1, "--json"
    status, _, err = cli(*call)
    assert status == 2 and "--column fixed_cost=rent" in err
    assert json.loads(cli(*call, "--column", "fixed_cost=rent")[1])["cost"] == 80
    assert cli(*call, "--set-capacity", "inf")[0] == 2
    assert json.loads(cli(*call, "--set-capacity", "inf", "--set-fixed-cost", 1)[1])["cost"] == 2


def test_replaced_columns_are_not_read_and_scaling_keeps_unit_costs(tmp_path):
    tables = SITES | {"costs": COSTS, "stores": "name,demand\na,?\nb,\n"}
    instance = read(tmp_path, tables, set_demand=2, scale_demand=1.1, whole_demand_costs=True)
    assert instance.demand.tolist() == [2.2, 2.2]
    assert instance.supply_cost.tolist() == [[0.5, 1], [1.5, 2]]


@pytest.mark.parametrize(
    "costs",
    [
        "store,warehouse,cost\na,North,1\nz,North,5\nb,South,4\nb,West,6\nz,West,7\nTotal,,23\n",
        "store,North,West,South\na,1,5,\nb,,6,4\nz,7,8,9\n",
    ],
)
def test_lanes_of_other_sites_are_skipped_if_asked(tmp_path, costs):
    with pytest.raises(wlp.InputError, match=r"leaves out .*: ignore_unknown"):
        read(tmp_path, SITES | {"costs": costs})
    instance, said = notes(tmp_path, {}, ignore_unknown=True)
    assert instance.supply_cost.tolist() == [[1, INF], [INF, 4]]
    assert "skipped the lanes of" in said and "'z'" in said and "'West'" in said


def test_a_name_that_lost_its_zeros_is_not_skipped(tmp_path):
    tables = {"stores": "name,demand\n007,1\n", "costs": "store,warehouse,cost\n7,North,1\n"}
    with pytest.raises(wlp.InputError, match="leading zeros"):
        read(tmp_path, SITES | tables, ignore_unknown=True)


TERMS = {
    "warehouses": "name,capacity,fixed_cost,status\nNorth,9,5,Required\nSouth,9,7,no\n",
    "stores": "name,demand,supplier,penalty\na,1,south,\nb,2,,2.5\n",
    "costs": COSTS,
}
NAMED = {role: role for role in ("status", "supplier", "penalty")}


def test_the_three_columns_count_only_when_named(tmp_path):
    with pytest.raises(wlp.InputError, match="3 things are in doubt"):
        read(tmp_path, TERMS)
    plain = read(tmp_path, TERMS, accept=list(NAMED))
    assert (plain.statuses, plain.suppliers, plain.penalty) == (None, None, None)
    instance = read(tmp_path, TERMS, columns=NAMED)
    assert (instance.must_open, instance.suppliers) == ({0}, (1, None))
    assert (wlp.solve(plain).cost, wlp.solve(instance).cost) == (12, 19)


@pytest.mark.parametrize(
    ("old", "new", "options", "cause"),
    [
        ("Required", "maybe", {}, "cell D2: found 'maybe', expected a status"),
        ("south", "Suoth", {}, "cell C2: found 'Suoth'.*did you mean 'South'"),
        ("2.5", "-1", {}, "cell D3: found '-1', expected a penalty from 0"),
        ("status", "state", {}, "warehouses.csv has no column for status"),
        ("", "", {"penalty": 3}, "found both penalty and a column"),
    ],
)
def test_a_faulty_term_is_refused(tmp_path, old, new, options, cause):
    tables = {name: text.replace(old, new) for name, text in TERMS.items()}
    with pytest.raises(wlp.InputError, match=cause):
        read(tmp_path, tables, columns=NAMED, **options)


@pytest.mark.parametrize("name", ["a.dzn", "a.json", "a.xlsx", "a"])
def test_converting_keeps_distances_and_terms(cli, tmp_path, name):
    (folder := tmp_path / "in").mkdir()
    instance = read(folder, TERMS | {"distances": COSTS.replace("3", "")}, columns=NAMED)
    flags = [f"--column={role}={role}" for role in NAMED]
    status, _, err = cli("convert", folder, tmp_path / name, *flags, "--min-open", 2)
    assert status == 0 and "does not hold --min-open;" in err
    again = wlp.read_instance(tmp_path / name)
    assert_same(again, instance, ["supply_cost", "distances", "penalty", "suppliers", "must_open"])


def test_a_campaign_takes_the_options(cli, tmp_path):
    folder, flags = CASES / "planning" / "unmet-demand", ["--column", "penalty=penalty"]
    status, out, _ = cli("bench", folder, "--out", tmp_path, "--min-seconds", 30, *flags)
    assert status == 0 and " 4701 " in out


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("store,warehouse\na,South\nb,North\n", None),
        ("Shop;Depot;remark\nb;North;\na;South;new\n", {"store": "Shop", "warehouse": "Depot"}),
    ],
)
def test_a_plan_may_be_each_stores_warehouse(tmp_path, text, columns):
    instance, path = read(tmp_path, SITES | {"costs": COSTS}), written(tmp_path / "now.txt", text)
    assert list(wlp.read_solution(instance, path, columns=columns)) == [(0, 1, 1), (1, 0, 2)]
    with pytest.raises(wlp.InputError, match=r"A3.*no repeat of row 2.*quantity"):
        wlp.read_solution(instance, written(path, "store,warehouse\na,North\na,South\n"))


def test_our_own_plans_are_read_whatever_the_users_headings_mean(toy, tmp_path):
    plan = wlp.solve(toy).solution
    wlp.write_solution(toy, plan, tmp_path / "plan.csv")
    columns = {"warehouse": "plant", "store": "warehouse"}
    assert wlp.read_solution(toy, tmp_path / "plan.csv", columns=columns) == plan


def test_fixed_costs_in_a_table_of_their_own_do_not_pass_for_none(tmp_path):
    tables = {"places": MAPPED, "Fixed costs": "name,cost\nAsh,5\nBly,6\n"}
    with pytest.raises(wlp.InputError, match=r"Fixed costs.csv is not read"):
        read(tmp_path, tables, cost_per_distance=1)
    assert wlp.solve(read(tmp_path, {}, cost_per_distance=1, set_fixed_cost=2)).cost == 4
