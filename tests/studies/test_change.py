"""Limits on new sites, and sweeps over them, over service and over columns."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import wlp
from support import DATA, exact_optimum, solve

pytestmark = pytest.mark.filterwarnings("ignore::wlp.InputWarning")

PLACES, TODAY = DATA / "towns" / "places.csv", DATA / "towns" / "today.csv"
FLAGS = "--cost-per-distance", 3, "--baseline", TODAY


def swept(cli, tmp_path, *flags):
    assert cli("sweep", PLACES, tmp_path / "sweep.csv", 60, *FLAGS, *flags)[0] == 0
    return list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))


def solved(cli, tmp_path, *flags):
    return json.loads(cli(PLACES, tmp_path / "plan.xlsx", 60, "--json", *FLAGS, *flags)[1])


def test_a_sweep_over_new_sites_has_the_optimum_of_each_and_keeps_its_plans(cli, tmp_path):
    rows = swept(cli, tmp_path, "--max-new", "0-2", "--keep-plans", tmp_path / "plans")
    towns = wlp.read_instance(PLACES, cost_per_distance=3)
    today = wlp.validate(towns, wlp.read_solution(towns, TODAY))
    lacking = set(range(16)) - set(today.open_warehouses)
    for most, row in enumerate(rows):
        optimum = exact_optimum(towns.restrict(limits=[(lacking, 0, most)]))
        assert (row["max_new"], float(row["cost"])) == (str(most), pytest.approx(optimum))
        assert float(row["saving"]) == pytest.approx(today.cost - optimum, abs=1e-6)
        plan = wlp.read_solution(towns, tmp_path / "plans" / f"max_new={most}.csv")
        assert len(lacking.intersection(plan.warehouses)) == most
    assert len(rows) == 3


def test_a_solve_compares_with_the_baseline_in_its_workbook(cli, tmp_path):
    summary = solved(cli, tmp_path, "--max-new", 1)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    cost = next(row for row in book["comparison"].values if row[0] == "Cost")
    assert cost[2:] == pytest.approx((summary["cost"], -summary["saving"]))
    assert ("warehouse", *summary["opened"], "closed", "open") in book["changes"].values
    flags = [row[1] for row in book["assumptions"].values]
    assert {"--cost-per-distance", "--max-new"} <= set(flags)
    assert any("both a store and a candidate" in row[2] for row in book["assumptions"].values)
    sheet = book["shipments"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:E17")
    assert [cell.number_format for cell in sheet[3]][2:4] == ["#,##0", "#,##0.00"]
    status, out, _ = cli("validate", PLACES, tmp_path / "plan.xlsx", *FLAGS, "--max-new", 0)
    assert status == 1 and "that the plan in use lacks are open, but at most 0" in out


def test_another_size_is_no_new_site():
    sized = wlp.Instance([5, 9, 9], [1, 2, 0], [8], [[1, 1, 1]], sites=["A", "A", None])
    assert solve(wlp.limit_new_sites(sized, wlp.Solution([(0, 0, 5)]), 0)).open_warehouses == (1,)


@pytest.mark.parametrize("command", ["solve", "sweep"])
def test_new_sites_need_a_baseline(cli, tmp_path, command):
    status, _, err = cli(command, PLACES, tmp_path / "out.csv", *FLAGS[:2], "--max-new", 1)
    assert status == 2 and "--max-new needs --baseline" in err


@pytest.mark.parametrize(
    ("flag", "values", "column"),
    [
        ("--scale=fixed_cost=", ["0.5", "2"], "scale_fixed_cost"),
        ("--scale=distance=", ["1", "1.5"], "scale_distance"),
        ("--late-cost=", ["0", "200"], "late_cost"),
    ],
)
def test_a_sweep_agrees_with_single_runs(cli, tmp_path, flag, values, column):
    service = "--service-distance", 20
    rows = swept(cli, tmp_path, *service, flag + ",".join(values))
    assert [row[column] for row in rows] == values and rows[0]["cost"] != rows[1]["cost"]
    for row, value in zip(rows, values, strict=True):
        alone = solved(cli, tmp_path, *service, flag + value)
        for key in "cost", "real_cost", "service_share", "saving":
            assert float(row[key]) == pytest.approx(alone[key])


def test_the_library_sweeps_columns_and_draws_each_kind(tmp_path):
    towns = wlp.read_instance(PLACES, cost_per_distance=3).restrict(service_distance=20)
    today = wlp.read_solution(towns, TODAY)
    rents = wlp.sweep(towns, time_limit=60, scale={"fixed_cost": [1, 3]})
    assert rents[1].cost == pytest.approx(
        solve(towns.replace(fixed_cost=3 * towns.fixed_cost)).cost
    )
    new = wlp.sweep(towns, time_limit=60, baseline=today, max_new=[0, 2])
    late = wlp.sweep(towns, time_limit=60, late_cost=[0, 500])
    for runs, points, title in (
        (rents, [(1, rents[0].cost), (3, rents[1].cost)], "What if fixed cost changes?"),
        (new, [(run.max_new, run.saving) for run in new], "How much change?"),
        (
            late,
            [(run.service.share, run.summary()["real_cost"]) for run in late],
            "not a guarantee",
        ),
    ):
        assert list(map(tuple, wlp.plots.plot_sweep(runs).lines[0].get_xydata())) == points
        wlp.write_sweep(runs, page := Path(tmp_path, "sweep.html"))
        assert title in page.read_text()
