import csv
import signal

import distributed
import filelock
import psutil
import pytest

import wlp
from clusters import WORKER, address_in, dask
from support import DATA, FORMS, TOY, finish, start, wait_until, written
from wlp.bench.ranking import mean_ranks
from wlp.bench.tables import summary_table

SMALL = DATA / "small.dzn"


def rows(folder):
    path = folder / "runs.csv"
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def test_a_campaign_keeps_validated_runs_and_records_failures(cli, toy, tmp_path):
    odd = written(tmp_path / "=odd.dzn", TOY.read_bytes())
    broken, hopeless = FORMS / "refused/truncated.dzn", FORMS / "infeasible/too-little-capacity.dzn"
    out_folder = tmp_path / "campaign"
    status, out, _ = cli(
        "bench", broken, odd, hopeless, "--seeds", "1-2", "--jobs", 2, "--out", out_folder
    )
    runs = {(row["instance"], row["seed"]): row for row in rows(out_folder)}
    assert status == 1 and len(runs) == 6
    assert "the end of the file" in runs["truncated", "1"]["error"]
    assert runs["too-little-capacity", "2"]["status"] == "infeasible"
    good = runs["'=odd", "2"]
    assert (good["cost"], good["lower_bound"], good["time_limit"]) == ("6757", "6757", "20")
    assert all(float(good[key]) > 0 for key in ("iterations", "seconds_to_best", "peak_memory_mb"))
    assert good["version"] == wlp.__version__
    kept = wlp.read_solution(toy, out_folder / "solutions" / "=odd-seed2.txt")
    assert wlp.validate(toy, kept).cost == 6757
    assert ["=odd", "2", "0", "6757", "6757.0"] in [line.split()[:5] for line in out.splitlines()]


def test_an_interrupted_campaign_resumes_without_repeating(tmp_path):
    call = "bench", SMALL, "--seeds", "1-3", "--time-factor", 0.04, "--out", tmp_path
    process = start(*call)
    wait_until(lambda: rows(tmp_path))
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == 130
    finished = rows(tmp_path)
    assert finish(start(*call))[0] == 0
    assert len(finished) < 3 and rows(tmp_path)[: len(finished)] == finished
    assert [row["seed"] for row in rows(tmp_path)] == ["1", "2", "3"]


def test_a_folder_takes_only_the_same_plan_and_instances(cli, tmp_path):
    instance, folder = written(tmp_path / "toy.dzn", TOY.read_bytes()), tmp_path / "campaign"
    assert cli("bench", instance, "--out", folder)[0] == 0
    assert "time_factor" in cli("bench", instance, "--out", folder, "--time-factor", 2)[2]
    assert "both named 'toy'" in cli("bench", instance, TOY, "--out", folder)[2]
    written(instance, SMALL.read_bytes())
    assert "differs" in cli("bench", instance, "--out", folder)[2]
    assert len(rows(folder)) == 1


def runs(**costs):
    listed = [{"instance": name, "cost": cost} for name, each in costs.items() for cost in each]
    return wlp.Campaign(DATA, listed)


def test_gaps_are_to_the_best_known_cost():
    line = summary_table(runs(wlp01=[28716, 29290.32, None])).splitlines()[1]
    expected = "wlp01 3 1 28716 29003.2 28716 +0.0000% +1.0000% 406.1"
    assert line.split() == expected.split()


@pytest.mark.parametrize(("costs", "means"), [([None], "inf inf"), ([None, 52952], "+0.0000% inf")])
def test_failing_never_improves_the_mean_gap(costs, means):
    last = summary_table(runs(wlp01=[28716], wlp02=costs)).splitlines()[-1]
    assert last.split() == ["mean", *means.split()]


def test_a_pattern_is_expanded_where_the_shell_has_not(cli, tmp_path):
    for name in "a.dzn", "b.dzn":
        written(tmp_path / name, TOY.read_bytes())
    call = "bench", tmp_path / "*.dzn", "--out", tmp_path / "out", "--scale", "cost=1/2"
    status, out, _ = cli(*call)
    rows = [line.split()[:4] for line in out.splitlines()[2:]]
    assert (status, rows) == (0, [[name, "1", "0", "4098.5"] for name in "ab"])
    assert cli(*call)[:2] == (0, out)


def test_ranks_share_ties_and_put_failures_last():
    campaigns = [runs(p=[1, 2], q=[5, 5], only=[1]), runs(p=[2, None], q=[4, 4])]
    assert mean_ranks(campaigns) == ([(1.75 + 3.5) / 2, (3.25 + 1.5) / 2], 2)


def test_a_cluster_campaign_survives_the_loss_of_a_busy_worker(toy, tmp_path):
    cluster, folder = tmp_path / "cluster", tmp_path / "campaign"
    cluster.mkdir()
    instance = written(tmp_path / "small.dzn", SMALL.read_bytes())
    wlp.write_instance(toy, tmp_path / "toy-tables")

    with dask(cluster, "scheduler", "--port", "0"), dask(cluster, *WORKER) as doomed:
        bench = start(
            "bench", instance, tmp_path / "toy-tables", "--seeds", "1-4", "--min-seconds", 2,
            "--time-factor", 0.01, "--out", folder, "--scheduler", address_in(cluster),
        )  # fmt: skip
        wait_until(psutil.Process(doomed.pid).children)
        instance.unlink()  # the workers have copies of their own
        # Only now, or it might have got all the long runs.
        with dask(cluster, *WORKER):
            doomed.kill()
            status, _, err = finish(bench)
    assert status == 0, err
    assert len(rows(folder)) == len(list((folder / "solutions").iterdir())) == 8
    assert {row["cost"] for row in rows(folder) if row["instance"] == "toy-tables"} == {"6757"}


def test_a_worker_with_another_version_is_refused(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("wlp.support.pool.__version__", "9.9")
    with dask(tmp_path, "scheduler", "--port", "0"), dask(tmp_path, *WORKER):
        address = address_in(tmp_path)
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(1)
        status, _, err = cli("bench", TOY, "--out", tmp_path / "campaign", "--scheduler", address)
    assert status == 2 and f"has wlp {wlp.__version__}, expected 9.9" in err


def test_a_resumed_campaign_still_tells_of_runs_without_a_solution(cli, tmp_path):
    call = "bench", TOY, "--out", tmp_path, "--max-open", 1
    assert [cli(*call)[0], cli(*call)[0]] == [1, 1]


def test_folders_that_solved_different_problems_are_ranked_with_a_note(cli, tmp_path):
    other = tmp_path / "toy.dzn"
    other.write_text(TOY.read_text().replace("860", "861"))
    calls = {
        "plain": [TOY],
        "longer": [TOY, "--time-factor", 2],
        "ruled": [TOY, "--max-open", 3],
        "roomy": [TOY, "--set-capacity", 999],
        "edited": [other],
    }
    notes = {}
    for name, call in calls.items():
        cli("bench", *call, "--out", tmp_path / name)
        notes[name] = cli("bench", "--compare", tmp_path / "plain", tmp_path / name)[2]
    assert notes["longer"] == "" and "different files for 'toy'" in notes["edited"]
    assert "--max-open=3" in notes["ruled"] and "--set-capacity=999" in notes["roomy"]


def test_a_sweep_runs_on_a_cluster(toy, tmp_path):
    with dask(tmp_path, "scheduler", "--port", "0"), dask(tmp_path, *WORKER):
        runs = wlp.sweep(toy, [1, 2], 30, scheduler=address_in(tmp_path))
    assert [(run.status, run.cost) for run in runs] == [("infeasible", None), ("optimal", 6757)]


def test_a_folder_takes_one_campaign_at_a_time(cli, tmp_path):
    with filelock.FileLock(tmp_path / ".lock"):
        status, _, err = cli("bench", TOY, "--out", tmp_path)
    assert status == 2 and "another campaign is running" in err
