import csv
import json
import math

import numpy as np
import pytest

import wlp
from support import DATA, ROOT, solve, written

pytestmark = pytest.mark.filterwarnings("ignore::wlp.InputWarning")

PLACES = DATA / "towns" / "places.csv"
LINE = wlp.Instance(
    [99, 99], [10, 30], [4, 6, 5], [[1, 1]] * 3, distances=[[2, 9], [5, 1], [math.inf, 3]]
)
GLOBE = "name,demand,longitude,latitude,fixed_cost\nA,1,0,0,0\nB,1,0,1,999\n"
DEGREE = 111.19508  # km


def test_service_counts_the_limit_as_within_and_unknown_lengths_as_beyond():
    plan = wlp.Solution([(0, 0, 4), (1, 0, 6), (2, 0, 5)])
    verdict = wlp.validate(LINE.restrict(service_distance=5, late_cost=3), plan)
    assert verdict.service == wlp.Service(10 / 15, 5, 15)
    assert (verdict.cost, verdict.supply_cost) == (40, 15)
    assert wlp.solution_table(LINE, plan)["distance"] == [2, 5, None]


@pytest.mark.parametrize(
    ("price", "share", "real", "surcharge"),
    [(0, 4 / 15, 25, 0), (2.5, 4 / 15, 25, 27.5), (2.9, 1, 55, 0)],
)
def test_a_late_cost_buys_service_and_stands_apart(price, share, real, surcharge):
    summary = solve(LINE.restrict(service_distance=3, late_cost=price), 10**6).summary()
    assert summary["status"] == "optimal" and summary["cost"] == real + surcharge
    assert [summary[key] for key in ("service_share", "real_cost")] == [share, real]


@pytest.mark.parametrize(
    ("instance", "rules", "cause"),
    [
        (LINE, {"late_cost": 1}, "late_cost needs service_distance"),
        (LINE.replace(distances=None), {"service_distance": 1}, "needs coordinates"),
        (LINE, {"service_distance": -1}, "service_distance: found"),
    ],
)
def test_service_that_cannot_be_measured_is_refused(instance, rules, cause):
    with pytest.raises(wlp.InputError, match=cause):
        instance.restrict(**rules)


@pytest.mark.parametrize(
    ("flags", "length"),
    [
        ([], DEGREE),
        (["--miles"], DEGREE / 1.609344),
        (["--scale", "distance=1.3"], 1.3 * DEGREE),
        (["--miles", "--scale", "distance=2"], 2 * DEGREE / 1.609344),
    ],
)
def test_miles_and_road_factors_reach_costs_and_distances(cli, tmp_path, flags, length):
    table, plan = written(tmp_path / "places.csv", GLOBE), tmp_path / "plan.csv"
    out = cli(table, plan, "--cost-per-distance", 2, "--service-distance", 100, "--json", *flags)[1]
    row = list(csv.DictReader(plan.read_text().splitlines()))[1]
    assert [float(row["distance"]), float(row["cost"])] == pytest.approx([length, 2 * length])
    assert json.loads(out)["service_share"] == (1 if length < 100 else 0.5)
    cli("convert", table, tmp_path / "a.dzn", "--cost-per-distance", 2)
    cli(tmp_path / "a.dzn", plan, *flags)
    row = list(csv.DictReader(plan.read_text().splitlines()))[1]
    assert [float(row["distance"]), float(row["cost"])] == pytest.approx([length, 2 * length])


def test_the_manuals_flags_state_the_covering_problems(cli, tmp_path):
    rows = [
        line
        for line in (ROOT / "docs" / "recipes.md").read_text().splitlines()
        if "covering:" in line
    ]
    costs = [
        json.loads(cli(PLACES, tmp_path / "p.csv", "--json", *row.split("`")[1].split())[1])["cost"]
        for row in rows
    ]
    towns = wlp.read_instance(PLACES, cost_per_distance=1)
    chosen = np.arange(2**16)[:, None] >> np.arange(16) & 1
    uncovered, counts = (chosen @ (towns.supply_cost <= 25) == 0) @ towns.demand, chosen.sum(axis=1)
    assert costs == [counts[uncovered == 0].min(), uncovered[counts == 3].min()]
