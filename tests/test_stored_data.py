"""Files that releases wrote. They must open, whole, in every later version."""

import shutil

import pytest

import wlp
from support import ROOT, TOY, assert_same
from wlp.bench.folder import read_runs

STORED = ROOT / "tests" / "stored" / "0.1.0"
LATER = STORED.parent / "0.3.0"
SITES = wlp.Instance(
    [10, 9],
    [50.5, 20],
    [6, 8],
    [[1.25, 4], [float("inf"), 3]],
    [(0, 1)],
    warehouse_names=["=Nörd", "South, old"],
    store_names=["A", "B"],
    warehouse_coordinates=[[1, 2], [3, 4]],
    store_coordinates=[[5, 6], [-7.5, 8]],
    geographic=True,
)


@pytest.mark.filterwarnings("ignore::wlp.InputWarning")
@pytest.mark.parametrize("name", ["sites.dzn", "sites.json", "sites.xlsx", "sites"])
def test_instances(name):
    instance = wlp.read_instance(STORED / name)
    assert_same(instance, SITES)
    extras = "warehouse_names", "store_names", "warehouse_coordinates", "store_coordinates"
    assert_same(instance, SITES, [*extras, "geographic"])


@pytest.mark.parametrize("name", ["list.txt", "matrix.txt", "plan.csv"])
def test_solutions(name):
    assert list(wlp.read_solution(SITES, STORED / name)) == [(0, 0, 6), (1, 1, 8)]


def test_a_trace():
    points = wlp.Trace.read(STORED / "trace.csv").points
    assert (points[0].cost, points[-1].cost, points[-1].lower_bound) == (None, 6757, 6757)


def test_a_campaign_opens_and_goes_on(cli, tmp_path):
    folder = shutil.copytree(STORED / "campaign", tmp_path / "campaign")
    before = read_runs(folder)
    assert cli("bench", TOY, "--seeds", "1-3", "--out", folder)[0] == 0
    assert [run["cost"] for run in read_runs(folder)] == [6757] * 3
    later = dict.fromkeys(["stopped_by", "cpu_seconds", "machine"], "")
    assert len(before) == 2 and read_runs(folder)[:2] == [run | later for run in before]


@pytest.mark.parametrize("name", ["tonnes.dzn", "tonnes.json", "tonnes.xlsx", "tonnes"])
@pytest.mark.parametrize("plan", ["list.txt", "matrix.txt", "plan.csv", "plan.geojson"])
def test_decimals_groups_and_unlimited_capacities(name, plan):
    instance = wlp.read_instance(LATER / name)
    assert (instance.capacity.tolist(), instance.demand.tolist()) == ([1.25, 1e15], [0.1, 1.234])
    assert instance.all_pairs().tolist() == [[0, 1]]
    assert list(wlp.read_solution(instance, LATER / plan)) == [(0, 1, 0.1), (1, 0, 1.234)]


def test_a_campaign_with_rules_goes_on(cli, tmp_path):
    folder = shutil.copytree(LATER / "campaign", tmp_path / "campaign")
    assert cli("bench", TOY, "--seeds", "1-2", "--out", folder, "--max-open", 3)[0] == 0
    assert [run["cost"] for run in read_runs(folder)] == [6757] * 2


def test_a_campaign_with_parameters_stops_and_traces_goes_on(cli, tmp_path):
    folder = shutil.copytree(STORED.parent / "0.11.0" / "campaign", tmp_path / "campaign")
    params = STORED.parent / "0.11.0" / "params.toml"
    flags = "--out", folder, "--params", params, "--stall-seconds", 15
    assert cli("bench", TOY, "--seeds", "1-2", *flags)[0] == 0
    assert [(run["cost"], run["stopped_by"]) for run in read_runs(folder)] == [(6757, "proof")] * 2
    assert wlp.Trace.read(folder / "traces" / "toy-seed1.csv").points[-1].cost == 6757


def test_a_campaign_with_a_summary_and_cpu_times_goes_on(cli, tmp_path):
    folder = shutil.copytree(STORED.parent / "0.17.0" / "campaign", tmp_path / "campaign")
    assert cli("bench", TOY, "--seeds", "1-2", "--out", folder, "--quiet")[::2] == (0, "")
    assert all(run["cpu_seconds"] > 0 for run in wlp.read_campaign(folder).runs)
    assert "toy,2,0,6757," in (folder / "summary.csv").read_text()


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv.gz"])
def test_plans_as_workbooks_and_compressed(name):
    plan = wlp.read_solution(SITES, STORED.parent / "0.7.0" / name)
    assert list(plan) == [(0, 0, 6), (1, 1, 8)]


@pytest.mark.parametrize("name", ["terms.dzn", "terms.json", "terms.xlsx", "terms"])
@pytest.mark.parametrize("plan", ["list.txt", "plan.csv", "plan.xlsx", "plan.geojson"])
@pytest.mark.filterwarnings("ignore::wlp.InputWarning")
def test_distances_penalties_suppliers_and_statuses(name, plan):
    instance = wlp.read_instance(STORED.parent / "0.9.0" / name)
    assert_same(instance, SITES)
    assert instance.distances.tolist() == [[2.5, 7], [float("inf"), 4]]
    assert instance.penalty.tolist() == [0.5, float("inf")]
    assert (instance.suppliers, instance.statuses) == ((None, 1), ("open", None))
    solution = wlp.read_solution(instance, STORED.parent / "0.9.0" / plan)
    assert list(solution) == [(1, 1, 8)] and wlp.validate(instance, solution).cost == 97.5


@pytest.mark.parametrize("name", ["choices.dzn", "choices.json", "choices.xlsx", "choices"])
@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.geojson"])
@pytest.mark.filterwarnings("ignore::wlp.InputWarning")
def test_sizes_regions_and_plants(name, plan):
    instance = wlp.read_instance(STORED.parent / "0.14.0" / name)
    assert (instance.sites, instance.regions) == (("A", "A", None), ("West", "West", None))
    assert (instance.suppliers, instance.included_handling.tolist()) == (("A", None), [1, 0.5, 0])
    plants = instance.plants
    assert plants.rates.tolist() == [[1, 2.25], [1, 2.25], [float("inf"), 1.25]]
    assert (plants.names, plants.capacity.tolist()) == (("Old", "New"), [4.5, 1e15])
    assert plants.coordinates.tolist() == [[0, 1], [2, 3]]
    solution = wlp.read_solution(instance, STORED.parent / "0.14.0" / plan)
    assert list(solution) == [(0, 1, 6), (1, 2, 2.5)]
    assert wlp.validate(instance, solution).cost == 28.5


@pytest.mark.parametrize("name", ["rates.dzn", "rates.json", "rates.xlsx", "rates"])
def test_rates_and_handling(name):
    folder = STORED.parent / "0.15.0"
    instance = wlp.read_instance(folder / name)
    assert instance.supply_cost.tolist() == [[2, 3], [5, 2]]
    assert list(wlp.read_solution(instance, folder / "plan.xlsx")) == [(0, 0, 2), (1, 0, 3)]
    farther = wlp.read_instance(folder / name, scale={"distance": 2})
    assert farther.supply_cost.tolist() == [[3, 6], [9, 4]]
    assert farther.plants.inbound_cost.tolist() == [[2], [6]]


@pytest.mark.parametrize("name", ["promises.dzn", "promises.json", "promises.xlsx", "promises"])
@pytest.mark.filterwarnings("ignore::wlp.InputWarning")
def test_least_throughputs_and_direct_lanes(name):
    folder = STORED.parent / "0.17.0"
    instance = wlp.read_instance(folder / name)
    assert (instance.min_throughput.tolist(), instance.direct.tolist()) == ([2.5, 0], [False, True])
    plan = wlp.read_solution(instance, folder / "plan.xlsx")
    assert list(plan) == [(0, 1, 5), (1, 0, 3)] and wlp.validate(instance, plan).cost == 42


def test_costs_that_make_a_triangle():
    with pytest.warns(wlp.InputWarning, match="triangle"):
        instance = wlp.read_instance(STORED.parent / "0.14.0" / "triangle")
    assert instance.supply_cost.tolist() == [[0, 0, 0], [3, 0, 0], [6, 7, 0]]
