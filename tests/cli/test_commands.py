import json
import shlex
import subprocess
import sys

import numpy as np
import pytest

import wlp
from support import (
    DATA,
    ENVIRONMENT,
    FIELDS,
    OPTIMAL,
    ROOT,
    TOY,
    assert_same,
    finish,
    start,
    written,
)
from wlp.cli.main import COMMANDS
from wlp.formats.toml import read_toml

LENGTH = ("--iterations", 3000)  # so that no test depends on the machine's speed


def test_the_four_argument_call(tmp_path):
    status, out, err = finish(start(TOY, tmp_path / "out.txt", 548, 7))
    assert (status, err) == (0, "")
    assert "Cost: 6757 = 5317 (supply cost) + 1440 (opening cost)" in out
    assert (tmp_path / "out.txt").read_text() == OPTIMAL
    assert [path.name for path in tmp_path.iterdir()] == ["out.txt"]


def test_json_is_all_that_is_printed(cli, tmp_path):
    status, out, _ = cli("solve", "--json", TOY, tmp_path / "out", 2.5, *LENGTH, 10**30)
    summary = json.loads(out)
    expected = {"status": "optimal", "cost": 6757, "supply_cost": 5317, "opening_cost": 1440}
    expected |= {"lower_bound": 6757, "gap": 0, "seed": 10**30}
    assert status == 0 and expected.items() <= summary.items()
    assert summary["iterations"] > 0 and summary["seconds"] > 0


def test_quiet_and_the_matrix_format(cli, tmp_path):
    assert cli(TOY, tmp_path / "out", "--format", "matrix", "--quiet", *LENGTH) == (0, "", "")
    text = (tmp_path / "out").read_text()
    assert text.startswith("[(12,0,0,0)\n(17,0,0,0)\n") and text.endswith("(0,0,0,20)]")


def test_a_replay_writes_the_same_bytes(tmp_path):
    call = DATA / "medium.dzn", tmp_path / "out", 3, 7, "--json"
    first, content = json.loads(finish(start(*call))[1]), (tmp_path / "out").read_bytes()
    (tmp_path / "out").unlink()
    again = json.loads(finish(start(*call, "--iterations", first["iterations"]))[1])
    assert (tmp_path / "out").read_bytes() == content
    assert again["evaluations"] == first["evaluations"]


def test_no_solution_by_the_end_exits_1(cli, tmp_path):
    status, out, err = cli(TOY, tmp_path / "out", "--json", "--iterations", 1)
    assert (status, json.loads(out)["status"]) == (1, "unknown")
    assert "no feasible solution was found in the time" in err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "expected INSTANCE OUTPUT"),
        ([TOY], "OUTPUT"),
        ([TOY, "OUT", "soon"], "TIMEOUT"),
        ([TOY, "OUT", "0"], "TIMEOUT"),
        ([TOY, "OUT", "nan"], "TIMEOUT"),
        ([TOY, "OUT", "1", "-1"], "SEED"),
        ([TOY, "OUT", "--threads", "0"], "threads"),
        ([TOY, "OUT", "--open", "5"], "--open: found '5'"),
        ([TOY, "OUT", "--open", "1", "--closed", "2,1"], "both open and closed"),
        ([TOY, "OUT", "--trace", "OUT"], "would overwrite"),
        (["absent.dzn", "OUT"], "absent.dzn: cannot be read"),
        (["generate", "OUT", "--warehouses", "0", "--stores", "1"], "found 0 warehouses"),
        (["export", TOY, "OUT"], ".mps or .lp"),
        (["bench", TOY], "--out"),
        (["bench", TOY, "--out", "OUT", "--seeds", "5-1"], "--seeds"),
    ],
)
def test_bad_usage_exits_2_with_one_line(cli, tmp_path, arguments, cause):
    status, _, err = cli(*(tmp_path / "out" if each == "OUT" else each for each in arguments))
    assert status == 2 and cause in err and len(err.splitlines()) == 1


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(cli, capsys, command):
    with pytest.raises(SystemExit):
        cli(command, "--help")
    assert "examples:\n  wlp " in capsys.readouterr().out


def test_version(cli):
    assert cli("--version") == (0, f"wlp {wlp.__version__}\n", "")


def test_locks_by_name_reach_the_solver_and_the_validator(cli, tmp_path):
    common = DATA / "fableland", tmp_path / "plan.csv", "--cost-per-distance", 0.5
    locks = "--open", "Wizard's Loft", "--closed", "Giant's Barn,4"
    cost = json.loads(cli(*common, *locks, "--json", *LENGTH)[1])["cost"]
    status, out, _ = cli("validate", *common, *locks)
    assert status == 0 and f"Cost: {cost} = " in out
    assert "Opening warehouse Wizard's Loft" in out
    assert "Giant's Barn" not in out and "Troll Bridge" not in out


def test_a_warm_start_is_kept_without_any_search(cli, tmp_path):
    start = "--initial", written(tmp_path / "start", OPTIMAL)
    summary = json.loads(cli(TOY, tmp_path / "out", *start, "--iterations", 0, "--json")[1])
    assert summary["cost"] == 6757


def test_the_trace_ends_at_the_result(cli, tmp_path):
    out = cli(
        DATA / "medium.dzn", tmp_path / "out", "--trace", tmp_path / "t.csv", "--json", *LENGTH
    )[1]
    summary, last = json.loads(out), wlp.Trace.read(tmp_path / "t.csv").points[-1]
    assert last[1:] == (summary["iterations"], summary["cost"], summary["lower_bound"])


def test_convert_goes_round_through_every_format(cli, toy, tmp_path):
    source = TOY
    for name in ("a.json", "tables", "b.xlsx", "c.dzn"):
        assert cli("convert", source, tmp_path / name)[0] == 0
        source = tmp_path / name
    assert_same(wlp.read_instance(source), toy)
    assert cli("convert", source, source)[0] == cli("convert", *[tmp_path / "tables"] * 2)[0] == 2


def test_generate_makes_the_benchmark_family(cli, tmp_path):
    assert (
        cli("generate", tmp_path / "g", "--warehouses", 200, "--stores", 500, "--seed", 3)[0] == 0
    )
    assert (
        (tmp_path / "g").read_text().startswith("Warehouses = 200;\nStores = 500;\n\nCapacity = [")
    )
    instance = wlp.read_instance(tmp_path / "g")
    assert set(instance.capacity) == set(range(30, 101, 10))
    assert set(instance.demand) == set(range(5, 21))
    assert not (instance.fixed_cost % 10).any()
    assert (np.abs(instance.fixed_cost / instance.capacity - 10) <= 3).all()
    assert len(instance.incompatible_pairs) / (500 * 499 / 2) == pytest.approx(0.054, abs=0.003)
    assert_same(wlp.generate_instance(20, 50, 1), wlp.read_instance(DATA / "small.dzn"))


def test_generator_options():
    instance = wlp.generate_instance(
        30, 90, conflict_density=0, capacity_ratio=1, fixed_cost_level=5
    )
    assert instance.capacity.sum() == instance.demand.sum()
    assert not len(instance.incompatible_pairs)
    assert instance.fixed_cost.sum() / instance.capacity.sum() == pytest.approx(50, rel=0.1)


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [
        ("highspy", ["prove", TOY, "SOLUTION"], "exact"),
        ("matplotlib", ["report", TOY, "SOLUTION", "r.html"], "plot"),
        ("openpyxl", ["convert", TOY, "t.xlsx"], "xlsx"),
        (
            "distributed",
            ["bench", TOY, "--out", "c", "--scheduler", "tcp://127.0.0.1:1"],
            "cluster",
        ),
    ],
)
def test_a_missing_extra_gives_its_install_command(tmp_path, module, arguments, extra):
    written(tmp_path / "SOLUTION", OPTIMAL)
    code = f"import sys; sys.modules[{module!r}] = None; from wlp.__main__ import run; run()"
    command = [sys.executable, "-c", code, *map(str, arguments)]
    done = subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 2
    declared = read_toml(ROOT / "pyproject.toml")["project"]["optional-dependencies"][extra]
    assert shlex.split(done.stderr.partition("run pip install")[2]) == declared
    assert len(done.stderr.splitlines()) == 1


def test_an_unbuilt_checkout_says_what_to_do(tmp_path):
    for package in ("wlp", "wlpcore"):
        (tmp_path / package).mkdir()
        written(tmp_path / package / "__init__.py", (ROOT / package / "__init__.py").read_bytes())
    command = [sys.executable, "-S", "-c", "import wlp"]
    assert (
        "make build" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
    )


def test_generate_makes_networks_as_tables_with_coordinates_and_groups(cli, tmp_path):
    call = "generate", tmp_path / "net", "--warehouses", 9, "--stores", 60, "--rivalry", "chains"
    assert "--rivalry needs --network" in cli(*call)[2]
    assert "--cost-per-distance 1" in cli(*call, "--network")[2]
    instance = wlp.read_instance(tmp_path / "net", cost_per_distance=1)
    assert_same(instance, wlp.generate_network(9, 60, rivalry="chains"), [*FIELDS, "store_groups"])
    assert instance.incompatible_groups == (("Group 1", "Group 2"),)
    assert "incompatible.csv would be read" in cli(*call[:-2], "--network", "--overwrite")[2]


def test_names_cannot_steer_the_terminal(cli, tmp_path):
    names = {"warehouse_names": ["\x1b[2JN\u202e"], "store_names": ["a\nNumber of violations: 0"]}
    wlp.write_instance(wlp.Instance([1], [1], [2], [[3]], **names), path := tmp_path / "i.dzn")
    plan = written(tmp_path / "plan.txt", "{(1,1,2)}")
    for call in ("validate", path, plan), ("prove", path, plan), (path, plan, "--closed", "\a"):
        lines = "".join(cli(*call)[1:]).removesuffix("\n").split("\n")
        assert all(map(str.isprintable, lines)) and "\\x" in "".join(lines)
        assert not any(line.startswith("Number of violations: 0") for line in lines)
