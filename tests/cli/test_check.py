"""`wlp check`, and the notes that remain."""

import json
import re

import pytest

import wlp
from support import CASES, DATA, TOY, advice, noted, solve, written

TABLES = {
    "warehouses": "name,capacity,fixed_cost,zip,variable_cost\nN,9,1,1010,2\nS,8,2,2020,0",
    "stores": "name,demand\na,1\nb,2.5",
    "costs": "store,N,S\na,1,2\nb,3,",
    "notes": "who,what\nme,nothing",
}


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "tables").mkdir()
    for title, text in TABLES.items():
        written(folder / f"{title}.csv", text)
    return folder


def test_it_shows_each_column_the_totals_and_the_doubts(cli, folder):
    status, out, err = cli("check", folder)
    assert (status, err) == (2, "")
    for line in (
        "warehouses.csv: warehouses",
        "  zip +not used",
        "  variable_cost +not used",
        "notes.csv: not used",
        "  total demand +3.5",
        "  total capacity +17",
        "  barred lanes +1",
        "1 doubt:",
    ):
        assert re.search(f"^{line}$", out, re.MULTILINE), line
    status, out, _ = cli("check", folder, *advice(out))
    assert status == 0 and re.search("variable_cost +handling_cost", out)


def test_it_has_the_doubts_of_a_refusal_and_of_python(cli, folder, tmp_path):
    (doubt,) = json.loads(cli("check", folder, "--json")[1])["doubts"]
    status, _, err = cli(folder, tmp_path / "plan.csv")
    assert status == 2 and "wlp check" in err and all(way in err for way in doubt["ways"])
    with pytest.raises(wlp.InputError) as caught:
        wlp.read_instance(folder)
    assert [(each.found, each.key) for each in caught.value.doubts] == [
        (doubt["found"], doubt["key"])
    ]


def test_it_shows_what_it_can_of_data_that_cannot_be_read(cli, folder):
    written(folder / "stores.csv", "name,pallets\na,1\nb,2")
    status, out, _ = cli("check", folder)
    assert status == 2 and "--column demand=pallets" in out and "variable_cost" in out


@pytest.mark.parametrize(
    "path", [TOY, *sorted((DATA / "regimes").glob("*.dzn"))[:2], CASES / "rules" / "plain"]
)
def test_clean_input_has_no_doubts(cli, path):
    status, out, _ = cli("check", path)
    assert status == 0 and out.endswith("No doubts.\n")


def test_an_unknown_field_that_may_be_a_rule_is_a_doubt(cli, tmp_path):
    path = written(tmp_path / "i.dzn", TOY.read_text() + "MaxOpen = 2;")
    status, out, _ = cli("check", path)
    assert status == 2 and advice(out) == ["--max-open", "2"]
    assert cli("check", path, *advice(out))[0] == 0


def test_notes_are_in_the_json_and_in_the_result(cli, folder, tmp_path):
    _, out, err = cli(folder, tmp_path / "plan.csv", "--json", "--accept", "variable_cost")
    (note,) = json.loads(out)["notes"]
    assert "1 of 4 lanes" in note and note in err
    instance, warned = noted(wlp.read_instance, folder, accept="variable_cost")
    assert solve(instance).notes == (note,) and warned == note
