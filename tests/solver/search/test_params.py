"""Parameters and stops, in the library and on the command line."""

import csv
import itertools
import json
import time
from dataclasses import fields

import pytest

import wlp
from support import DATA, ROOT, TOY, solve, written

OTHER = {"pool_size": 1, "bound_share": 0.5, "candidates": 40}


@pytest.fixture(scope="module")
def medium():
    return wlp.generate_instance(70, 150, 2, conflict_density=0.1)


@pytest.fixture(scope="module")
def usual(medium):
    return solve(medium, 12_000)


@pytest.mark.parametrize("field", fields(wlp.Params), ids=lambda field: field.name)
def test_each_parameter_changes_the_run_and_is_documented(medium, usual, field):
    value = False if field.default is True else OTHER.get(field.name, 2)
    result = solve(medium, 12_000, params=wlp.Params(**{field.name: value}))
    assert result.evaluations != usual.evaluations and result.gap < 0.2
    assert f"`{field.name}`" in (ROOT / "docs" / "campaigns.md").read_text()


def test_the_defaults_change_nothing_and_a_run_needs_no_neighbourhood(medium, usual):
    assert solve(medium, 12_000, params=wlp.Params()).evaluations == usual.evaluations
    off = {field.name: False for field in fields(wlp.Params) if field.default is True}
    bare = wlp.Params(**off, tenure=0, bound_share=0, candidates=1)
    assert solve(medium, params=bare).cost > usual.cost


@pytest.mark.parametrize(
    "given",
    [
        {"tenure": -1},
        {"patience": 0},
        {"flips": "no"},
        {"bound_share": 2},
        {"tenure": None},
    ],
    ids=str,
)
def test_a_malformed_parameter_is_named(given):
    with pytest.raises(wlp.InputError, match=f"{next(iter(given))}: found"):
        wlp.Params(**given)


@pytest.mark.parametrize(
    "given",
    [{"params": {"tenure": 1}}, {"target_gap": 5}, {"target_cost": "1"}, {"stall_seconds": -1}],
    ids=str,
)
def test_so_is_a_malformed_argument(toy, given):
    with pytest.raises(wlp.InputError, match=f"{next(iter(given))}: found"):
        wlp.solve(toy, **given)


def test_a_run_stops_at_its_target_and_replays(medium, usual):
    for name, target, figure in (
        ("target_cost", 1.01 * usual.cost, "cost"),
        ("target_gap", 0.05, "gap"),
    ):
        result = wlp.solve(medium, 2, iterations=12_000, **{name: target})
        assert result.stopped_by == name and getattr(result, figure) <= target
        assert result.iterations < 12_000
        assert solve(medium, result.iterations).solution == result.solution


def test_a_run_stops_after_a_stall_but_a_replay_does_not(medium):
    result = wlp.solve(medium, 1000, stall_seconds=0.05)
    assert result.stopped_by == "stall_seconds" and result.solution is not None
    replay = wlp.solve(medium, 1000, iterations=result.iterations, stall_seconds=0)
    assert (replay.stopped_by, replay.solution) == ("iterations", result.solution)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_work_limit_gives_the_same_run_however_slow_the_clock(medium, threads, monkeypatch):
    usual = wlp.solve(medium, seed=3, work_limit=0.7, threads=threads)
    clock = itertools.count(time.monotonic(), 1000)
    monkeypatch.setattr(time, "monotonic", lambda: next(clock))
    slow = wlp.solve(medium, seed=3, work_limit=0.7, threads=threads)
    assert usual.stopped_by == "work_limit" and 0.7 <= usual.work < 0.9
    assert (slow.iterations, slow.solution) == (usual.iterations, usual.solution)


def test_a_run_with_a_work_limit_replays_and_keeps_a_time_limit_that_is_given(medium):
    run = wlp.solve(medium, work_limit=0.2)
    replay = wlp.solve(medium, work_limit=0.2, iterations=run.iterations)
    assert (replay.solution, replay.work) == (run.solution, run.work)
    assert wlp.solve(medium, 0.01, work_limit=1000).stopped_by == "time_limit"


def test_the_command_line_and_a_campaign_take_a_work_limit(cli, tmp_path):
    path, limit = DATA / "medium.dzn", ("--work-limit", 0.1)
    same = wlp.solve(wlp.read_instance(path), work_limit=0.1)
    summary = json.loads(cli(path, tmp_path / "plan", "--json", *limit)[1])
    assert (summary["iterations"], summary["work"]) == (same.iterations, same.work)
    call = "bench", path, "--out", tmp_path / "out", "--seeds", 0, "--time-factor", 1e-9, *limit
    assert cli(*call, "--min-seconds", 0)[0] == cli("bench", "--compare", tmp_path / "out")[0] == 0
    [row] = csv.DictReader((tmp_path / "out" / "runs.csv").read_text().splitlines())
    assert (row["iterations"], row["stopped_by"]) == (str(same.iterations), "work_limit")
    assert "--work-limit: found '0" in cli(path, tmp_path / "other", "--work-limit", 0)[2]


def test_the_result_names_the_other_causes(toy, medium):
    assert solve(toy, 10**6).stopped_by == solve(toy.restrict(max_open=1)).stopped_by == "proof"
    assert wlp.solve(medium, 0.01).stopped_by == "time_limit"
    assert wlp.solve(medium, 1000, progress=lambda _: True).stopped_by == "callback"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_command_line_reads_parameters_from_toml(cli, tmp_path, encoding):
    params = written(tmp_path / "p.toml", "tenure = 0\nshifts = false\n".encode(encoding))
    call = DATA / "medium.dzn", tmp_path / "out", 2, 0, "--iterations", 2000, "--json"
    same = solve(wlp.read_instance(call[0]), 2000, params=wlp.Params(tenure=0, shifts=False))
    assert json.loads(cli(*call, "--params", params)[1])["evaluations"] == same.evaluations


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("tenur = 3", "did you mean 'tenure'"),
        ("[search]\ntenure = 3", "found 'search'"),
        ("tenure: 3", "expected TOML"),
        ("tenure = 2.5", "tenure: found '2.5'"),
        (b"\x80", "expected TOML"),
    ],
)
def test_a_wrong_file_of_parameters_is_refused(cli, tmp_path, content, message):
    status, _, err = cli(TOY, tmp_path / "out", "--params", written(tmp_path / "p.toml", content))
    assert status == 2 and "p.toml" in err and message in err


def test_the_command_line_says_why_it_stopped_early(cli, tmp_path):
    call = DATA / "medium.dzn", tmp_path / "out", 1000
    assert "Status: feasible (reached the target gap)" in cli(*call, "--target-gap", 0.5)[1]
    assert "--target-gap: found '5" in cli(*call, "--target-gap", 5)[2]


def test_a_campaign_records_its_parameters_and_stops_and_keeps_the_traces(cli, tmp_path):
    params, out = written(tmp_path / "p.toml", "tenure = 7\nflips = true"), tmp_path / "out"
    call = "bench", DATA / "medium.dzn", "--out", out, "--seeds", "1-2", "--min-seconds", 100
    status, printed, _ = cli(*call, "--params", params, "--target-gap", 0.5)
    stored = json.loads((out / "campaign.json").read_text())
    assert (stored["params"], stored["stops"]) == (
        {"tenure": 7, "flips": True},
        {"target_gap": 0.5},
    )
    rows = list(csv.DictReader((out / "runs.csv").read_text().splitlines()))
    assert status == 0 and [row["stopped_by"] for row in rows] == ["target_gap"] * 2
    costs = [wlp.Trace.read(out / "traces" / f"medium-seed{s}.csv").points[-1].cost for s in (1, 2)]
    assert costs == [float(row["cost"]) for row in rows]
    spread, seconds, _bound = printed.split()[-3:]
    assert spread == f"{abs(costs[0] - costs[1]) / 2**0.5:.1f}"
    mean_seconds = sum(float(row["seconds_to_best"]) for row in rows) / 2
    assert float(seconds) == pytest.approx(mean_seconds, abs=0.006)  # as it is rounded
    assert "the campaign has params" in cli(*call, "--target-gap", 0.5)[2]
    assert "the campaign has the stops" in cli(*call, "--params", params)[2]
