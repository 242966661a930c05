"""What a paper takes from a campaign: its summary, LaTeX, and the library's view."""

import csv
import math

import pytest

import wlp
from support import DATA, TOY, written
from wlp.bench.running import note_starved_runs


def other_solver(folder, *rows):
    folder.mkdir()
    written(folder / "runs.csv", "\n".join(["instance,seed,cost,lower_bound", *rows]))
    return folder


def test_the_summary_has_the_published_costs_of_each_method(tmp_path):
    folder = other_solver(tmp_path / "a", "wlp01,1,28716,28000", "wlp01,2,28720,28100", "wlp01,3,,")
    (row,) = wlp.read_campaign(folder).summary()
    own = [row[key] for key in ("runs", "failed", "best", "mean", "spread", "lower_bound")]
    assert own == [3, 1, 28716, 28718, pytest.approx(math.sqrt(8)), 28100]
    assert (row["best_gap"], row["sa_best"], row["gurobi_2h"]) == (0, 29002, None)
    assert wlp.published_costs()["wlp01"]["sa_mean"] == 29250


def test_the_library_and_the_command_go_on_with_one_folder(cli, tmp_path):
    places = DATA / "towns" / "places.csv"
    options = {"cost_per_distance": 1, "columns": {"demand": "demand"}, "set_capacity": math.inf}
    campaign = wlp.run_campaign(
        [places], tmp_path, [1], max_open=2, work_limit=5, params=wlp.Params(), **options
    )
    (run,) = campaign.runs
    assert run["status"] == "optimal" and run["cpu_seconds"] > 0 and "cores" in run["machine"]
    assert campaign.traces("places.csv")[0].points[-1].cost == pytest.approx(run["cost"])
    flags = "--cost-per-distance=1 --column demand=demand --set-capacity inf --max-open 2"
    call = "bench", places, "--out", tmp_path, "--seeds", "1-2", "--work-limit", 5, *flags.split()
    assert cli(*call)[0] == 0
    (row,) = csv.DictReader((tmp_path / "summary.csv").read_text().splitlines())
    assert (row["runs"], float(row["best"]), row["spread"]) == ("2", run["cost"], "0")


@pytest.mark.parametrize(
    "options", [{"tenure": 3}, {"seeds": []}, {"seeds": "1-3"}, {"max_open": -1}, {"jobs": 0}]
)
def test_a_bad_campaign_is_refused_before_its_folder_is_made(tmp_path, options):
    with pytest.raises(wlp.InputError):
        wlp.run_campaign([TOY], tmp_path / "new", **options)
    assert not (tmp_path / "new").exists()


def test_a_users_own_summary_is_kept(cli, tmp_path):
    own = written(tmp_path / "summary.csv", "name,remark\ntoy,easy\n")
    status, _, err = cli("bench", TOY, "--out", tmp_path)
    assert status == 0 and "no summary was written" in err and "easy" in own.read_text()


def test_folders_stand_side_by_side_also_in_latex(cli, tmp_path):
    first = other_solver(tmp_path / "a_1", "wlp01,1,28716,", "wlp01,2,28720,", "50% & up,1,7,")
    second, table = other_solver(tmp_path / "b", "wlp01,1,29000,28000"), tmp_path / "table.tex"
    call = "bench", "--compare", first, second, "--latex", table
    status, out, _ = cli(*call)
    expected = ["wlp01", "28716", "28718.0", "29000", "29000.0"]
    assert status == 0 and expected in [line.split() for line in out.splitlines()]
    lines = table.read_text().splitlines()
    assert r"\multicolumn{4}{c}{a\_1}" in lines[2] and lines[5].startswith(r"50\% \& up & 7 &")
    own = "wlp01 & 28716 & 28718.0 & 2.8 &  & 29000 & 29000.0 &  & 28000"
    assert lines[6] == own + r" & 28716 & 28716 & 28716 & 29002 & 29250 \\"
    assert cli(*call)[0] == 0
    written(table, r"\documentclass{article}")
    assert cli(*call)[0] == 2 and table.read_text() == r"\documentclass{article}"


@pytest.mark.parametrize(
    ("cpu_seconds", "threads", "stopped_by", "is_starved"),
    [
        (9.5, 1, "time_limit", False),
        (5, 1, "time_limit", True),
        (10, 2, "time_limit", True),
        (5, 1, "proof", False),
        (5, 1, "work_limit", False),
    ],
)
def test_overload_is_told(recwarn, cpu_seconds, threads, stopped_by, is_starved):
    run = {"seconds": 10, "cpu_seconds": cpu_seconds, "stopped_by": stopped_by}
    note_starved_runs([run, {"status": "failed"}], threads)
    assert ["50% of the CPU time" in str(each.message) for each in recwarn] == [True][:is_starved]


def test_the_table_may_go_into_the_new_folder_but_not_over_its_runs(cli, tmp_path):
    call = "bench", TOY, "--out", tmp_path / "new", "--latex"
    assert cli(*call, tmp_path / "new" / "runs.csv")[0] == 2
    assert cli(*call, table := tmp_path / "new" / "table.tex")[0] == 0
    assert "toy & 6757 & " in table.read_text()


def test_figures_are_read_as_a_spreadsheet_saves_them(tmp_path):
    folder = other_solver(tmp_path / "a", 'x,1,"28,716","28,000"')
    assert [(run["cost"], run["lower_bound"]) for run in wlp.read_campaign(folder).runs] == [
        (28716, 28000)
    ]
    written(folder / "runs.csv", "instance;seed;cost;lower_bound;seconds\nx;1;7,5;6,5;quick")
    (run,) = wlp.read_campaign(folder).runs
    assert (run["cost"], run["lower_bound"], run["seconds"]) == (7.5, 6.5, None)
