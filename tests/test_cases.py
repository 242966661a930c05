"""Small inputs of the kinds that users bring; `cases/results.csv` has their right results."""

import csv
import json
import shlex

import pytest

from support import CASES, advice

ROWS = list(csv.DictReader((CASES / "results.csv").read_text().splitlines()))
# What is refused although its cost is known, and which no flag can settle.
BEYOND_FLAGS = {
    "doubts/cost-per-km": "multiply each by its lane's distance",
    "doubts/demand-columns": "add them up in the table",
    "doubts/first-pair-taken-as-header": "spell it",
    "doubts/lane-capacity": "wlp cannot model",
    "doubts/plant-fixed-cost": "wlp cannot model",
    "doubts/quote-swallows-rows": "take the quote out",
    "doubts/rounded-quantities": "another unit",
    "doubts/capacity-with-unit-text": "once its cells are bare numbers",
}
# All other cases are proven optimal.
WIDEST_GAP = {
    "medians/many-medians/graph400.dzn.gz": 0.01,
    "packing/prohibitive-lanes.dzn": 0.01,
    "packing/separate-regions.dzn": 0.2,
}
# Where the advice replaces a flag that was given, and does not add one.
INSTEAD = {"doubts/closed-by-number": "003", "doubts/site-named-as-its-size": "1,2"}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['input']} {row['options']}".strip())
def test_a_case_has_its_right_result(cli, tmp_path, row):
    name, options, right = row["input"], shlex.split(row["options"]), row["right"]
    # Small cases are proven optimal long before this many.
    iterations = 300 if right == "solved" else 30_000 if name in WIDEST_GAP else 10**6

    def run(*flags):
        return cli(
            CASES / name, tmp_path / "out.csv", 3, 1, "--json", "--iterations", iterations, *flags
        )

    status, out, err = run(*options)
    if right == "refused" or (right.endswith("or refused") and status == 2):
        assert status == 2 and row["stderr_mentions"] in err
        assert not (tmp_path / "out.csv").exists()
        if right == "refused":
            return
        if name in BEYOND_FLAGS:
            assert BEYOND_FLAGS[name] in err
            return
        if name in INSTEAD:
            assert INSTEAD[name] in err
            status, out, err = run(*options[:-1], INSTEAD[name])
        else:
            layout = ["--layout", "holmberg"] if "--layout holmberg" in err else []
            status, out, err = run(*options, *advice(err), *layout)
    if right == "infeasible":
        assert (status, json.loads(out)["status"]) == (1, "infeasible")
        assert row["stderr_mentions"] in err
        return
    assert status == 0, err
    summary = json.loads(out)
    if right == "solved":
        verdict = cli("validate", CASES / name, tmp_path / "out.csv", "--json", *options)
        assert verdict[0] == 0 and json.loads(verdict[1])["cost"] == summary["cost"]
        return
    assert summary["cost"] == pytest.approx(float(right.split()[0]), rel=1e-7)
    assert summary["gap"] <= WIDEST_GAP.get(name, 0)
