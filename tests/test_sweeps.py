import csv
import os
import re
import signal

import openpyxl
import pytest

import wlp
from support import DATA, TOY, exact_optimum, written
from wlp.solver.run import Run
from wlp.studies import sweeping

pytestmark = pytest.mark.filterwarnings("ignore::wlp.InputWarning")
PLACES = "name,demand,x,y,capacity,fixed_cost\n=A,4,0,0,7,1e6\n<b>,4,3,4,7,2e6\nC,1,6,8,7,4e6\n"


@pytest.fixture
def sweep(cli, tmp_path):
    places = written(tmp_path / "places.csv", PLACES)
    return lambda name, *flags: cli(
        "sweep", places, tmp_path / name, 30, "--cost-per-distance", 1, *flags
    )


def test_each_run_is_the_optimum_for_its_number_and_demand(toy):
    results = wlp.sweep(toy.restrict(max_open=1), range(1, 6), 30, scale_demand=[1, 2])
    assert [(r.scale_demand, r.open_count) for r in results][4:6] == [(1, 5), (2, 1)]
    for run in results:
        scaled = toy.replace(demand=toy.demand * run.scale_demand)
        assert run.cost == exact_optimum(
            scaled.restrict(min_open=run.open_count, max_open=run.open_count)
        )
        assert run.status == ("infeasible" if run.cost is None else "optimal")
        assert len(run.open_warehouses) == run.open_count * (run.cost is not None)
    assert sum(run.cost is not None for run in results) == 3


def test_each_run_starts_from_its_neighbours_plan(toy, monkeypatch):
    starts = []

    def watched(run, *arguments, execute=Run.execute):
        starts.append(run.initial)
        return execute(run, *arguments)

    monkeypatch.setattr(Run, "execute", watched)
    plans = [run.solution for run in wlp.sweep(toy, [2, 1, 4, 3], 30)]
    assert starts == [None, plans[0], plans[0], plans[2]]


def test_decimal_factors_follow_each_other(toy):
    results = wlp.sweep(toy, time_limit=30, scale_demand=[0.95, 1])
    assert [run.status for run in results] == ["optimal"] * 2 and results[1].cost == 6757


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.xlsx"])
def test_a_table_has_a_row_per_run(sweep, tmp_path, name):
    status, out, _ = sweep(name, "--open-count", "1-3")
    assert status == 0 and len(out.splitlines()) == 3
    if name.endswith(".csv"):
        header, *rows = csv.reader((tmp_path / name).read_text().splitlines())
    else:
        sheet = openpyxl.load_workbook(tmp_path / name).active
        header, *rows = ([str(cell or "") for cell in row] for row in sheet.values)
        assert "f" not in {cell.data_type for row in sheet.iter_rows() for cell in row}
    none, two, _ = (dict(zip(header, row, strict=True)) for row in rows)
    assert (none["open_count"], none["status"], none["cost"]) == ("1", "infeasible", "")
    assert (two["cost"], two["supply_cost"], two["lower_bound"]) == ("3000005", "5", "3000005")
    assert two["open_warehouses"] == "'" * name.endswith(".csv") + "=A; <b>"
    assert float(two["mean_distance"]) == pytest.approx(5 / 9)


@pytest.mark.parametrize("flags", [["--open-count", "1-3"], ["--scale-demand", "1,9,2"]])
def test_a_page_has_the_curve_and_the_sites(sweep, tmp_path, flags):
    assert sweep("s.html", *flags, "--title", "<Depots>", "--currency", "€")[0] == 0
    page = (tmp_path / "s.html").read_text()
    text = " ".join(re.sub("<[^>]*>", " ", page.split("<body>")[1]).split())
    assert text.startswith("&lt;Depots&gt; The cheapest plan") and "for €3,000,005" in text
    assert "=A ● ● &lt;b&gt; ● ● C ●" in text and "no solution exists" in text and "<img" in page


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_sweep_keeps_its_rows(sweep, tmp_path, monkeypatch, number):
    def watched(instance, *arguments, **options):
        if instance.rules.max_open == 3:
            os.kill(os.getpid(), number)
        return Run(instance, *arguments, **options)

    monkeypatch.setattr(sweeping, "Run", watched)
    status, _, err = sweep("s.csv", "--open-count", "1-3")
    assert status == 130 and "kept the 2 of 3 runs" in err
    assert len((tmp_path / "s.csv").read_text().splitlines()) == 3


def test_ctrl_c_in_the_library_keeps_the_results(toy):
    def progress(results, _):
        if len(results) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        wlp.sweep(toy, [2, 3, 4], 30, progress=progress)
    assert [run.open_count for run in caught.value.results] == [2, 3]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "needs --scale-demand, --cost-per-distance, --open-count"),
        (["--open-count", "8-3"], "expected a number or a range"),
        (["--open-count", "2", "--max-open", 3], "sets both --min-open and --max-open"),
        (["--scale-demand", "1;2"], "expected factors"),
        (["--scale-demand", "1,nan"], "--scale-demand: found 'nan'"),
        (["--scale-demand", "1,1e9"], "demand of store"),
    ],
)
def test_a_faulty_sweep_is_refused_before_any_run(cli, tmp_path, flags, cause):
    status, _, err = cli("sweep", TOY, tmp_path / "s.csv", *flags)
    assert status == 2 and cause in err and not (tmp_path / "s.csv").exists()


def test_a_sweep_does_not_overwrite_its_table(sweep, tmp_path):
    assert sweep("places.csv", "--open-count", 2)[0] == 2
    assert (tmp_path / "places.csv").read_text() == PLACES


def test_results_can_be_written_later(tmp_path):
    towns = wlp.read_instance(DATA / "towns" / "places.csv", cost_per_distance=1)
    results = wlp.sweep(towns, [2, 3], 30)
    wlp.write_sweep(results, tmp_path / "s.csv")
    assert len((tmp_path / "s.csv").read_text().splitlines()) == 3
    assert wlp.validate(results[1].instance, results[1].solution).cost == results[1].cost
    with pytest.raises(wlp.InputError, match="SweepResult"):
        wlp.write_sweep([wlp.solve(towns)], tmp_path / "s.csv")


def figures(results):
    return [(r.scale_demand, r.open_count, r.status, r.cost, r.open_warehouses) for r in results]


def test_runs_at_once_give_the_same_results_in_the_same_order(toy):
    in_turn, at_once = (
        wlp.sweep(toy, [4, 1, 2], 30, scale_demand=[1.5, 1], jobs=jobs) for jobs in (1, 3)
    )
    assert figures(at_once) == figures(in_turn) and at_once[0].scale_demand == 1.5
    assert wlp.validate(at_once[0].instance, at_once[0].solution).cost == at_once[0].cost


def test_a_sweep_that_is_ended_keeps_its_finished_runs_and_ends_the_others():
    instance = wlp.generate_instance(150, 380, 1)
    results = wlp.sweep(instance, [100, 1], 3600, jobs=2, progress=lambda done, _: bool(done))
    assert [(run.open_count, run.status) for run in results] == [(1, "infeasible")]


def test_a_run_whose_process_is_lost_is_a_row_that_says_so(toy, monkeypatch):
    def fragile(instance, *arguments):
        from wlp.studies.sweeping import _solve

        return os._exit(3) if instance.rules.max_open == 2 else _solve(instance, *arguments)

    monkeypatch.setattr(sweeping, "_solve", fragile)
    lost, other = wlp.sweep(toy, [2, 3], 30, jobs=2)
    assert (lost.message, other.cost) == ("the run failed: its process was lost", 6867)


def test_the_command_takes_jobs(sweep, tmp_path):
    assert sweep("s.csv", "--open-count", "3,1,2", "--jobs", 2)[0] == 0
    rows = csv.DictReader((tmp_path / "s.csv").read_text().splitlines())
    assert [row["open_count"] for row in rows] == ["3", "1", "2"]
    status, _, err = sweep("s.csv", "--open-count", "2", "--jobs", 0)
    assert status == 2 and "--jobs" in err
