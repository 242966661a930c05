"""What differs on Windows, as far as any system can mimic it."""

import codecs
import ntpath
import subprocess
from pathlib import Path

import pytest

import wlp
from support import OPTIMAL, TOY, written
from wlp.bench.folder import read_runs
from wlp.formats.write.instances import instance_format
from wlp.support.processes import deaf_to_ctrl_c


@pytest.fixture
def held(monkeypatch):
    """By name, how often a file that a spreadsheet holds open still refuses to be replaced."""
    refusals, replace = {}, Path.replace

    def guarded(path, target):
        if refusals.get(target.name):
            refusals[target.name] -= 1
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", guarded)
    return refusals


def test_a_write_that_fails_on_the_way_is_made_up_for(cli, tmp_path, held, monkeypatch):
    monkeypatch.setattr("wlp.cli.autosave.REFRESH_SECONDS", 1e9)
    held["out"] = 1
    status, _, err = cli(TOY, written(tmp_path / "out", "earlier"), "--iterations", 3000)
    assert (status, (tmp_path / "out").read_text()) == (0, OPTIMAL) and "tried again" in err


def test_a_last_write_that_fails_goes_to_another_name(cli, toy, tmp_path, held):
    held |= {"plan.csv.gz": 99, "trace.csv": 99}
    taken = written(tmp_path / "plan-2.csv.gz", "earlier")
    call = TOY, tmp_path / "plan.csv.gz", "--iterations", 3000, "--trace", tmp_path / "trace.csv"
    status, out, err = cli(*call)
    assert status == 2 and "Cost: 6757" in out and "another program" in err
    assert "plan-3.csv.gz instead" in err and taken.read_text() == "earlier"
    assert wlp.validate(toy, wlp.read_solution(toy, tmp_path / "plan-3.csv.gz")).cost == 6757
    assert wlp.Trace.read(tmp_path / "trace-2.csv").points[-1].cost == 6757


@pytest.mark.parametrize(("refusals", "status", "name"), [(3, 0, "s.csv"), (99, 2, "s-2.csv")])
def test_a_sweep_goes_on(cli, tmp_path, held, refusals, status, name):
    held["s.csv"] = refusals
    assert cli("sweep", TOY, tmp_path / "s.csv", "--open-count", "2-4")[0] == status
    assert len((tmp_path / name).read_text().splitlines()) == 4


@pytest.mark.parametrize(("refusals", "status", "kept"), [(1, 0, "2"), (99, 2, "2-2")])
def test_a_sweep_goes_on_past_a_plan_that_it_cannot_keep(
    cli, tmp_path, held, refusals, status, kept
):
    held["open_count=2.csv"] = refusals
    call = "sweep", TOY, tmp_path / "s.csv", "--open-count", "2-3", "--keep-plans", tmp_path
    assert cli(*call)[0] == status
    assert {path.stem for path in tmp_path.iterdir()} == {"s", f"open_count={kept}", "open_count=3"}


def test_a_campaign_goes_on(cli, tmp_path, held):
    held["runs.csv"] = 2
    assert cli("bench", TOY, "--seeds", "1-2", "--out", tmp_path)[0] == 0
    assert [run["cost"] for run in read_runs(tmp_path)] == [6757] * 2


def test_children_get_a_process_group_of_their_own(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    assert deaf_to_ctrl_c() == {"creationflags": 512}


def test_either_slash_names_a_folder(monkeypatch):
    monkeypatch.setattr("os.sep", ntpath.sep)
    formats = [instance_format(f"tables.v2{slash}", None) for slash in "/\\"]
    monkeypatch.undo()
    assert formats == ["csv", "csv"]


@pytest.mark.parametrize("name", ["Köln", "Bonn"])
def test_tables_with_accents_are_marked_as_utf8(toy, tmp_path, name):
    wlp.write_instance(toy.replace(warehouse_names=[name, *"BCD"]), tmp_path)
    for table in "warehouses.csv", "costs.csv":
        assert (tmp_path / table).read_bytes().startswith(codecs.BOM_UTF8) == (name == "Köln")
    assert wlp.read_instance(tmp_path).warehouse_names[0] == name
