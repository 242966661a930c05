import json

import pytest

from support import CLASHING, DATA, OPTIMAL, TOY, written

BAKERY = DATA / "bakery"
SHARED = """cost-per-distance = 1
json = true
quiet = false
ignore-table = "plants"
jobs = 2  # of other commands
closed = ["Inkwell", "Kettleby small"]
limit = { East = 1 }
[column]
site = "town"
region = "side"
"""
FLAGS = ["--cost-per-distance=1", "--json", "--ignore-table=plants"]
FLAGS += ["--column=site=town", "--column=region=side"]


@pytest.mark.parametrize(
    ("further", "same_as"),
    [
        ("", "--closed Inkwell --closed=3 --limit East=1"),
        ("--closed Foxgate", "--closed=3,5,6,7 --closed Foxgate --limit East=1"),
        (
            "--limit West=1 --cost-per-distance=9",
            "--closed=3,5,6,7 --limit East=1 --limit West=1 --cost-per-distance=9",
        ),
        ("--limit=East=2", "--closed=3,5,6,7 --limit East=2"),
    ],
)
def test_a_file_holds_flags_and_the_command_line_wins(cli, tmp_path, further, same_as):
    call = BAKERY, tmp_path / "plan.csv", "--iterations", 10**5, "--penalty", 500
    options = written(tmp_path / "o.toml", SHARED)
    first = json.loads(cli(*call, "--options", options, *further.split())[1])
    second = json.loads(cli(*call, *FLAGS, *same_as.split())[1])
    assert (first["cost"], first["open_warehouses"]) == (second["cost"], second["open_warehouses"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("max_opne = 3", "o.toml: found 'max_opne' (did you mean 'max-open'?)"),
        ("single-source = 1", "single-source: found '1', expected true or false"),
        ("max-open = true", "max-open: found 'True', expected a value"),
        ("max-open = 'few'", "--max-open: invalid int value: 'few'"),
        ("options = 'o.toml'", "expected the name of a flag"),
        ("max-open", "expected TOML"),
        ("max-open = 2\nmax_open = 3", "found 'max_open' (did you mean 'max-open'?)"),
        ("scale = { fixed_cost = 2, fixed-cost = 3 }", "found both 'fixed_cost' and 'fixed-cost'"),
        ("limit = { East = [1, 2] }", "limit: found '[1, 2]', expected a value"),
        ("columns = { demand = 'kg' }", "did you mean 'column'?"),
        ("open-count = 3", "the rule 'open-count', which wlp solve cannot keep"),
    ],
)
def test_a_bad_file_is_refused(cli, tmp_path, text, cause):
    status, _, err = cli(TOY, tmp_path / "out.txt", "--options", written(tmp_path / "o.toml", text))
    assert status == 2 and cause in err


@pytest.mark.parametrize("rule", ["closed = [1]", "open = [2]", "max-new = 1", "limit = {A = 1}"])
def test_a_campaign_refuses_the_rules_that_it_cannot_keep(cli, tmp_path, rule):
    options = written(tmp_path / "o.toml", rule)
    status, _, err = cli("bench", TOY, "--out", tmp_path / "runs", "--options", options)
    assert status == 2 and "which wlp bench cannot keep" in err


def test_open_adds_to_the_files_list(cli, tmp_path):
    options = written(tmp_path / "o.toml", "open = [2]")
    out = cli(TOY, tmp_path / "out.txt", "--json", "--options", options, "--open", 3)[1]
    assert {2, 3} <= set(json.loads(out)["open_warehouses"])


def test_the_file_is_not_overwritten_and_its_count_gives_way_to_a_sweep(cli, tmp_path):
    options = written(tmp_path / "o.toml", "max-open = 2")
    assert cli(TOY, options, "--options", options)[0] == 2
    out = cli("sweep", TOY, tmp_path / "s.csv", 60, "--options", options, "--open-count", 3)[1]
    assert "3 open: cost 6867" in out


def test_a_solve_writes_its_report_with_its_own_bound(cli, tmp_path):
    call = DATA / "medium.dzn", tmp_path / "out.txt", "--iterations", 600, "--explain-seconds", 0
    assert cli(*call, "--report", tmp_path / "out.txt")[0] == 2
    summary = json.loads(cli(*call, "--json", "--report", tmp_path / "page.html")[1])
    page = (tmp_path / "page.html").read_text()
    assert summary["gap"] > 0.001 and f"Lower bound<strong>{summary['lower_bound']:,}<" in page


def test_validate_can_be_quiet_or_give_json(cli, tmp_path):
    good, bad = written(tmp_path / "good", OPTIMAL), written(tmp_path / "bad", CLASHING)
    assert [cli("validate", TOY, plan, "-q")[:2] for plan in (good, bad)] == [(0, ""), (1, "")]
    verdict = json.loads(cli("validate", TOY, good, "--json")[1])
    assert (verdict["feasible"], verdict["cost"], verdict["open_warehouses"]) == (
        True,
        6757,
        [1, 4],
    )
    assert "incompatible" in json.loads(cli("validate", TOY, bad, "--json")[1])["violations"][0]


def test_flags_for_benchmark_files_end_the_help(cli):
    last = cli("--help-all")[1].split("\n\n")[-1]
    assert last.startswith("reading benchmark files") and "--layout" in last
