"""A plan that is read under other flags than it was made with, or for other data."""

import pytest

from support import CASES, DATA, TOY, advice, written

PLACES = DATA / "towns" / "places.csv"
FLAGS = {"--cost-per-distance": 0.12, "--set-fixed-cost": 2000, "--penalty": 4}


def flags(changes):
    return [each for pair in (FLAGS | changes).items() for each in pair]


@pytest.mark.parametrize(
    ("name", "flag"),
    [
        *(("plan.xlsx", flag) for flag in FLAGS),
        ("plan.csv", "--cost-per-distance"),
        ("plan.csv", "--penalty"),
    ],
)
def test_costs_that_disagree_name_the_flag(cli, tmp_path, name, flag):
    cli(PLACES, tmp_path / name, "--iterations", 2000, *flags({}))
    assert "disagree" not in cli("validate", PLACES, tmp_path / name, *flags({}))[2]
    err = cli("validate", PLACES, tmp_path / name, *flags({flag: 10 * FLAGS[flag]}))[2]
    assert [flag in line for line in err.splitlines() if "disagree" in line] == [True]


@pytest.mark.parametrize("command", ["report", "explain"])
def test_a_plan_under_other_flags_is_not_described(cli, tmp_path, command):
    plan, page = tmp_path / "plan.csv", tmp_path / "page.html"
    cli(TOY, plan, "--iterations", 3000)
    call = command, TOY, plan, page, "--scale", "cost=2"
    status, _, err = cli(*call)
    assert status == 2 and "supply costs of 5317, which disagree" in err and "(10634)" in err
    assert not page.exists()
    assert cli(*call, *advice(err))[0] == 0


def test_a_workbook_records_its_rules(cli, tmp_path):
    plan, page = tmp_path / "plan.xlsx", tmp_path / "page.html"
    cli(TOY, plan, "--iterations", 3000, "--single-source")
    status, _, err = cli("report", TOY, plan, page)
    assert status == 2 and "single" in err
    assert cli("report", TOY, plan, page, "--single-source", "--explain-seconds", 0)[0] == 0


def test_a_start_or_a_baseline_may_disagree_and_a_proof_says_so(cli, tmp_path):
    old, new, scale = tmp_path / "old.csv", tmp_path / "new.csv", "--scale=cost=2"
    cli(TOY, old, "--iterations", 3000)
    for call in (
        (TOY, new, "--initial", old),
        ("sweep", TOY, tmp_path / "sweep.csv", "--initial", old, "--open-count", 2),
        ("report", TOY, new, tmp_path / "page.html", "--baseline", old, "--explain-seconds", 0),
    ):
        status, _, err = cli(*call, scale)
        assert status == 0 and "disagree" not in err
    status, _, err = cli("prove", TOY, old, scale)
    assert status == 0 and "supply costs of 5317, which disagree" in err


@pytest.mark.parametrize("cost", ["324", "324.02", "27", "n/a", ""])
def test_a_users_own_column_of_costs_may_be_per_unit_or_text(cli, tmp_path, cost):
    plan = written(tmp_path / "plan.csv", f"store,warehouse,quantity,cost\n1,1,12,{cost}")
    assert ("disagree" in cli("validate", TOY, plan)[2]) == (cost == "324.02")


@pytest.mark.parametrize("form", ["tables", "toy.dzn"])
def test_a_baseline_may_name_a_store_that_has_left(cli, tmp_path, form):
    instance, plan = tmp_path / form, tmp_path / "plan.csv"
    cli("convert", TOY, instance)
    cli(instance, plan, "--iterations", 3000)
    today = written(tmp_path / "today.csv", plan.read_text() + "Gone,1,5,10\n")
    call = "report", instance, plan, tmp_path / "page.html", "--baseline", today
    status, _, err = cli(*call)
    assert status == 2 and "--ignore-unknown" in err
    status, _, err = cli(*call, "--ignore-unknown")
    assert status == 0 and "left out 1 shipments" in err


def test_a_capacity_may_have_decimals(cli, tmp_path):
    err = cli(TOY, tmp_path / "out", "--set-capacity", 2.5)[2]
    assert "exceeds the total capacity 10" in err


@pytest.mark.parametrize("command", ["solve", "validate", "report", "export"])
def test_a_huge_least_number_is_no_crash(cli, tmp_path, command):
    plan = written(tmp_path / "plan", "{(1,1,12)}")
    files = {"solve": ["out"], "validate": [plan], "report": [plan, "r.html"], "export": ["m.lp"]}
    status = cli(command, TOY, *(tmp_path / f for f in files[command]), "--min-open", "9" * 20)[0]
    assert status == (command != "export")


def test_points_are_measured_by_their_own_metric(cli, tmp_path):
    points, plan = CASES / "sheets" / "own-metric" / "points.tsp", tmp_path / "plan"
    assert "give --max-open" in cli(points, plan)[2]
    assert "give --max-open" not in cli(points, plan, "--max-open", 1)[2]
    assert "over 159, but" in cli("validate", points, plan, "--max-distance", 158)[1]
    cli("report", points, plan, tmp_path / "page.html")
    assert "own metric" in (tmp_path / "page.html").read_text()


def test_a_graph_is_measured_by_its_paths(cli, tmp_path):
    graph = CASES / "medians" / "pmed-graph" / "graph.txt"
    statuses = [cli(graph, tmp_path / "plan", "--max-distance", d)[0] for d in (0, 1000)]
    assert statuses == [1, 0]
