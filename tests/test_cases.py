"""Small inputs of the kinds that users bring; `cases/results.csv` has their right results."""

import csv
import json
import shlex

import pytest

from support import CASES

ROWS = list(csv.DictReader((CASES / "results.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['input']} {row['options']}".strip())
def test_a_case_has_its_right_result(cli, tmp_path, row):
    call = CASES / row["input"], tmp_path / "out.csv", 3, 1, *shlex.split(row["options"])
    # Small cases are proven optimal long before this many.
    is_hard = row["input"].startswith("packing") or "many-medians" in row["input"]
    iterations = 300 if row["right"] == "solved" else 30_000 if is_hard else 10**6
    status, out, err = cli(*call, "--json", "--iterations", iterations)
    assert row["stderr_mentions"] in err
    if row["right"] == "refused":
        assert status == 2
    elif row["right"] == "infeasible":
        assert (status, json.loads(out)["status"]) == (1, "infeasible")
    elif row["right"] == "solved":
        assert status == 0
    else:
        assert (status, json.loads(out)["status"]) == (0, "optimal") or is_hard
        assert json.loads(out)["cost"] == pytest.approx(float(row["right"]), rel=1e-7)
