"""`wlp scenarios`, and the three ways in which scenarios are given."""

import csv
import json
import shlex
import signal

import pytest

import wlp
from support import DATA, finish, start, wait_until, written

PROMISES = DATA / "promises"
VALUES = list(csv.DictReader((PROMISES / "values.csv").read_text().splitlines()))
WAREHOUSES = "name,x,y,capacity,fixed_cost\nSmall,0,0,10,30\nLarge,0,0,20,45\n"
COLUMNS = "name,x,y,side,demand low,demand high\nA,1,0,West,3,15\nB,0,1,East,1,1\n"
ROWS = "name,x,y,Year,demand\nA,1,0,2027,3\nA,1,0,2028,15\nB,0,1,2027,1\nB,0,1,2028,1\n"
FLAGS = "--cost-per-distance", 1, "--penalty", 10, "--accept", "0,0", "--accept", "plane"


@pytest.fixture
def study(cli, tmp_path):
    """Run on a table of stores: (exit status, the summary or else standard error)."""

    def run(stores, *flags, options=None, output="out.csv"):
        (folder := tmp_path / "data").mkdir(exist_ok=True)
        written(folder / "warehouses.csv", WAREHOUSES)
        written(folder / "stores.csv", stores)
        if options is not None:
            flags += "--options", written(tmp_path / "options.toml", options)
        status, out, err = cli("scenarios", folder, tmp_path / output, 60, "--json", *FLAGS, *flags)
        return status, json.loads(out) if out else err

    return run


@pytest.mark.parametrize("row", VALUES, ids=lambda row: f"{row['input']} {row['options'][-13:]}")
def test_the_optima_of_highs_are_proven(cli, tmp_path, row):
    """HiGHS had continuous flows, which may keep a promise by a fraction of a unit less."""
    files, options = (PROMISES / row["input"], tmp_path / "out.csv"), shlex.split(row["options"])
    summary = json.loads(cli(row["command"], *files, 100, 1, "--json", *options)[1])
    assert summary["cost"] == summary["lower_bound"] == pytest.approx(float(row["optimum"]), 1e-6)
    if "--min-service" in options:
        assert summary["cost"] - summary["promise_cost"] == pytest.approx(float(row["plain"]))


def test_columns_rows_and_an_options_file_give_the_same(study):
    by_file = """
        column = { demand = "demand low" }
        [[scenario]]
        name = "Low"
        [[scenario]]
        name = "High"
        scale-demand = { side = { west = 5 } }
    """
    by_headings = '[[scenario]]\ndemand = "demand low"\n[[scenario]]\ndemand = "demand high"'
    for status, summary in (
        study(COLUMNS, "--demand", "Demand Low, demand high"),
        study(COLUMNS, options='demand = ["demand low", "demand high"]\nweights = [3, 3]'),
        study(ROWS, "--column", "scenario=Year"),
        study(COLUMNS, options=by_file),
        study(COLUMNS, options=by_headings),
    ):
        assert status == 0, summary
        assert (summary["cost"], summary["lower_bound"], summary["saving"]) == (55, 55, 12)
        assert summary["open_warehouses"] == ["Large"]


def test_a_file_may_make_freight_dearer_and_a_site_fail(study):
    options = """
        column = { demand = "demand low" }
        open = ["Small"]
        [[scenario]]
        name = "Dear"
        weight = 3
        scale = { cost = 2 }
        [[scenario]]
        name = "Fire"
        weight = 1
        closed = ["Small"]
    """
    assert study(COLUMNS, options=options)[1]["scenarios"] == [
        {"name": "Dear", "weight": 0.75, "cost": 38},
        {"name": "Fire", "weight": 0.25, "cost": 70},
    ]


def test_other_commands_pass_over_the_scenarios_of_a_file(cli, tmp_path):
    options = written(tmp_path / "options.toml", '[[scenario]]\nname = "Boom"\nscale-demand = 9')
    assert "Cost: 6757 " in cli(DATA / "toy.dzn", tmp_path / "out.txt", "--options", options)[1]


@pytest.mark.parametrize("unit", ["-", "pallets"])
def test_a_row_of_units_changes_nothing(tmp_path, unit):
    places = f"name,Low,High,x,y\n,{unit},{unit},km,km\nA,3,15,1,200\nB,1,2,300,1\n"
    path = written(tmp_path / "places.csv", places)
    read = wlp.read_scenarios(path, ["Low", "High"], cost_per_distance=1)
    assert [each.demand.tolist() for each in read.values()] == [[3, 1], [15, 2]]


def test_a_store_without_a_row_has_no_demand_then(study):
    status, summary = study(ROWS.replace("B,0,1,2027,1\n", ""), "--column", "scenario=Year")
    assert (status, summary["cost"]) == (0, 54.5) and "no row for 2027" in summary["notes"][0]


@pytest.mark.parametrize(
    ("stores", "flags", "options", "cause"),
    [
        (COLUMNS, "", None, "found no scenarios"),
        (COLUMNS, "--demand 'demand low,demand mid'", None, "demand mid"),
        (COLUMNS.replace("demand high", "demand"), "--demand 'demand low,High'", None, "'High'"),
        (COLUMNS, "--demand 'demand low,Demand low'", None, "twice"),
        (COLUMNS, "--demand 'demand low,demand high' --weights 1,2,1", None, "each of the 2"),
        (COLUMNS, "--demand 'demand low,demand high' --weights 1,x", None, "--weights"),
        (COLUMNS, "--demand 'demand low,demand high' --whole-demand-costs", None, "not clear"),
        (ROWS, "--column scenario=Year --demand demand", None, "either"),
        (ROWS, "--column scenario=Month", None, "no table has the heading 'Month'"),
        (ROWS.replace("2028,15", ",15"), "--column scenario=Year", None, "cell D3"),
        (COLUMNS, "", '[[scenario]]\nname = "A"\nwieght = 2', "did you mean 'weight'"),
        (COLUMNS, "", '[[scenario]]\nname = "A"\n[[scenario]]\nname = "a"', "no other scenario"),
        (COLUMNS, "", '[[scenario]]\nname = "A"\nweight = 2\n[[scenario]]\nname = "B"', "not all"),
        (COLUMNS, "", '[[scenario]]\ndemand = "demand low"\nscale-demand = { West = 2 }', "column"),
        (COLUMNS, "", '[[scenario]]\ndemand = "demand low"\nclosed = "Smal"', "did you mean"),
        (COLUMNS, "", '[[scenario]]\ndemand = "demand low"\nscale-demand.side.Wets = 2', "'West'"),
    ],
)
def test_bad_scenarios_are_refused(study, tmp_path, stores, flags, options, cause):
    status, error = study(stores, *shlex.split(flags), options=options)
    assert status == 2 and cause in error and not (tmp_path / "out.csv").exists()


def test_a_solve_points_to_scenarios_where_rows_repeat(cli, study, tmp_path):
    study(ROWS, "--column", "scenario=Year")
    solve = tmp_path / "data", tmp_path / "plan.csv", *FLAGS
    assert "wlp scenarios takes --column scenario=Year" in cli(*solve)[2]
    assert "only for wlp scenarios" in cli(*solve, "--column", "scenario=Year")[2]


@pytest.mark.filterwarnings("ignore::wlp.InputWarning")
def test_each_scenarios_plan_is_kept_and_outputs_may_be_written_again(study, tmp_path):
    flags = "--column", "scenario=Year", "--keep-plans", tmp_path / "plans"
    assert [study(ROWS, *flags, output=name)[0] for name in ["o.csv", "o.xlsx"] * 2] == [0] * 4
    options = {"cost_per_distance": 1, "accept": ["0,0", "plane"], "columns": {"scenario": "Year"}}
    for name, instance in wlp.read_scenarios(tmp_path / "data", **options).items():
        plan = wlp.read_solution(instance, tmp_path / "plans" / f"plan_{name}.csv")
        assert wlp.validate(instance, plan).cost == {"2027": 49, "2028": 61}[name]


def test_an_interrupted_study_writes_its_best_network(tmp_path):
    wlp.write_instance(wlp.generate_instance(150, 400, 1), data := tmp_path / "data.dzn")
    options = '[[scenario]]\nname = "Now"\n[[scenario]]\nname = "Less"\nscale-demand = 0.5'
    flags = "--json", "--options", written(tmp_path / "options.toml", options)
    output = tmp_path / "out.csv"
    process = start("scenarios", data, output, 500, *flags)
    wait_until(output.exists)
    process.send_signal(signal.SIGINT)
    status, out, _ = finish(process)
    assert status == 0 and json.loads(out)["interrupted"]
    rows = list(csv.DictReader(output.read_text().splitlines()))
    opened = [int(row["warehouse"]) for row in rows if row["status"] == "open"]
    assert opened == json.loads(out)["open_warehouses"]
