"""A file holds what its name promises, or a note says what it holds."""

import gzip
import json
import re

import openpyxl
import pytest

import wlp
from support import OPTIMAL, TOY, assert_same, solve, written


@pytest.mark.parametrize("name", ["plan.xlsx", "PLAN.XLSX.gz", "plan.csv.gz", "out.txt.gz"])
def test_a_plan_is_written_as_named_and_read_back(cli, tmp_path, name):
    path = tmp_path / name
    assert cli(TOY, path, 9, "-q") == (0, "", "")
    content = gzip.decompress(path.read_bytes()) if name.endswith("gz") else path.read_bytes()
    assert content.startswith(
        {"x": b"PK", "c": b"store,", "t": b"{("}[name.lower().split(".")[1][0]]
    )
    assert "Cost: 6757 " in cli("validate", TOY, path)[1]
    warm = cli(TOY, tmp_path / "again.txt", "--initial", path, "--iterations", 0, "--json")
    assert json.loads(warm[1])["cost"] == 6757


def test_a_workbook_keeps_names_as_text_and_serves_a_report(cli, tmp_path):
    instance = wlp.Instance([9], [1], [2], [[3]], store_names=["=1+1"], warehouse_names=["007"])
    wlp.write_instance(instance, tmp_path / "i.dzn")
    wlp.write_solution(instance, solve(instance).solution, path := tmp_path / "plan.xlsx")
    cells = openpyxl.load_workbook(path)["shipments"][2]
    assert [(c.value, c.data_type) for c in cells] == [
        ("=1+1", "s"),
        ("007", "s"),
        (2, "n"),
        (6, "n"),
    ]
    assert cli("report", tmp_path / "i.dzn", path, tmp_path / "r.html") == (0, "", "")


def test_what_a_workbook_cannot_hold_is_refused_before_the_search(cli, tmp_path, monkeypatch):
    wlp.write_instance(wlp.Instance([9], [1], [2], [[3]], store_names=["\a"]), tmp_path / "i.dzn")
    monkeypatch.delattr("wlp.solver.run.Run.execute")
    assert "change it, or write .csv" in cli(tmp_path / "i.dzn", tmp_path / "plan.xlsx")[2]


def test_an_instance_is_no_plan(toy, tmp_path):
    wlp.write_instance(toy, tmp_path / "toy.xlsx")
    with pytest.raises(wlp.InputError, match="expected one with the columns store, warehouse, q"):
        wlp.read_solution(toy, tmp_path / "toy.xlsx")


@pytest.mark.parametrize(
    ("name", "flags", "noted"),
    [
        *((name, [], True) for name in ("plan.json", "plan.pdf", "plan.xls", "plan.zip")),
        *((name, [], False) for name in ("out.txt", "out.sol", "out", "wlp01.7")),
        ("plan.xlsx", ["--format", "list"], False),
    ],
)
def test_other_names_get_the_list(cli, tmp_path, name, flags, noted):
    err = cli(TOY, tmp_path / name, 9, *flags)[2]
    assert (tmp_path / name).read_text().startswith("{(")
    assert err.count("is written as the competition's list") == len(err.splitlines()) == noted


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.json", "plan.csv.gz"])
def test_a_list_opens_under_any_name(toy, tmp_path, name):
    assert wlp.validate(toy, wlp.read_solution(toy, written(tmp_path / name, OPTIMAL))).cost == 6757


def test_the_other_outputs_say_what_they_hold(cli, tmp_path):
    plan = tmp_path / "out.txt"
    assert "as CSV, not as XLSX" in cli(TOY, plan, "--trace", tmp_path / "t.xlsx")[2]
    assert "as HTML, not as PDF" in cli("report", TOY, plan, tmp_path / "report.pdf")[2]
    assert "as MiniZinc data, not as ODS" in cli("convert", TOY, tmp_path / "toy.ods")[2]
    assert cli("export", TOY, tmp_path / "model.lp.gz")[0] == 0
    assert b"x_1_1" in gzip.decompress((tmp_path / "model.lp.gz").read_bytes())
    assert cli("generate", tmp_path / "new.json", "--warehouses", 2, "--stores", 3)[0] == 0
    assert json.loads((tmp_path / "new.json").read_text())["Stores"] == 3


@pytest.mark.parametrize("name", ["toy.dzn.gz", "toy.json.gz", "toy.xlsx.gz", "toy.gz"])
def test_an_instance_is_compressed(toy, tmp_path, name):
    wlp.write_instance(toy, tmp_path / name)
    assert gzip.decompress((tmp_path / name).read_bytes())
    assert_same(wlp.read_instance(tmp_path / name), toy)


def test_json_has_no_exponents_since_minizinc_takes_none(tmp_path):
    instance = wlp.Instance([9], [1.5e-20], [1e-6], [[1e-7]])
    wlp.write_instance(instance, path := tmp_path / "small.json")
    assert not re.search(r"\d[eE]", path.read_text())
    assert_same(wlp.read_instance(path), instance)
