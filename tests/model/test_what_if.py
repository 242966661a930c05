"""A what-if has one answer, by whichever route it is asked."""

import csv
import json
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import wlp
from support import CASES, DATA, exact_optimum, written

pytestmark = pytest.mark.filterwarnings("ignore::wlp.InputWarning")
ROLES = ["cost", "distance", "handling_cost", "fixed_cost", "capacity", "demand", "penalty"]
FAULTS = CASES / "faults"


class Study:
    """Tables, and what they cost under any factors, worked out here."""

    def __init__(self, seed, source, has_plants):
        rng, self.source, self.has_plants = np.random.default_rng(seed), source, has_plants
        self.points = rng.integers(1, 40, (3, 5, 2))  # of warehouses, stores and plants
        self.given = {
            "capacity": rng.integers(10, 30, 5),
            "fixed_cost": rng.integers(20, 300, 5),
            "handling_cost": rng.integers(1, 9, 5),
            "demand": rng.integers(2, 15, 5),
            "penalty": rng.integers(40, 90, 5),
            "cost": rng.integers(1, 30, (5, 5)),
            "distance": rng.integers(1, 30, (5, 5)),
        }

    def write(self, folder):
        def table(title, prefix, **columns):
            rows = [["name", *columns], *zip(names(prefix), *columns.values(), strict=True)]
            written(folder / f"{title}.csv", "\n".join(",".join(map(str, row)) for row in rows))

        def names(prefix):
            return [f"{prefix}{number}" for number in range(5)]

        def of(side, *roles):
            return {r: self.given[r] for r in roles} | dict(
                zip("xy", self.points[side].T, strict=True)
            )

        table("warehouses", "W", **of(0, "capacity", "fixed_cost", "handling_cost"))
        table("stores", "S", **of(1, "demand", "penalty"))
        options = {"columns": {"penalty": "penalty"}}
        if self.source != "lines":
            grid = dict(zip(names("W"), self.given[self.source].T, strict=True))
            table(f"{self.source}s", "S", **grid)
        if self.source != "cost":
            options["cost_per_distance"] = 1.5
        if self.has_plants:
            table("plants", "P", capacity=[12] * 5, unit_cost=range(5), **of(2))
            options["inbound_cost_per_distance"] = 0.25
        return options

    def optimum(self, role, factor):
        def times(name):
            return factor if name == role else 1

        def lines(first, second):
            return np.hypot(*(self.points[first][:, None] - self.points[second]).transpose(2, 0, 1))

        now = {name: values * times(name) for name, values in self.given.items()}
        lengths = now["distance"] if self.source == "distance" else lines(1, 0) * times("distance")
        freight = now["cost"] if self.source == "cost" else 1.5 * lengths * times("cost")
        roads = 1 if self.source == "distance" else times("distance")
        plants = wlp.Plants(
            0.25 * lines(0, 2) * roads * times("inbound_cost"),
            np.full(5, 12 * times("capacity")),
            np.arange(5) * times("unit_cost"),
        )
        sizes = now["capacity"], now["fixed_cost"], now["demand"]
        more = {"penalty": now["penalty"], "plants": plants if self.has_plants else None}
        return exact_optimum(wlp.Instance(*sizes, freight + now["handling_cost"], **more))


def flags_for(options):
    rates = [f"--{n.replace('_', '-')}={v}" for n, v in options.items() if n != "columns"]
    return ["--column=penalty=penalty", *rates]


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    seed=st.integers(0, 10**6),
    source=st.sampled_from(["cost", "distance", "lines"]),
    role=st.sampled_from([*ROLES, "cost", "distance", "unit_cost", "inbound_cost"]),
    has_plants=st.booleans(),
    format=st.sampled_from(["dzn", "json", "xlsx", "tables"]),
)
def test_every_route_gives_one_answer(cli, tmp_path, seed, source, role, has_plants, format):
    study, home = (
        Study(seed, source, has_plants or role not in ROLES),
        Path(tempfile.mkdtemp(dir=tmp_path)),
    )
    (folder := home / "in").mkdir()
    flags, scale = flags_for(options := study.write(folder)), {role: 2}
    converted = home / ("out" if format == "tables" else f"out.{format}")
    assert cli("convert", folder, converted, *flags)[0] == 0
    assert cli("sweep", folder, home / "s.csv", 60, *flags, f"--scale={role}=1/3,2")[0] == 0
    solved = cli(folder, home / "plan.txt", 60, "--json", *flags, f"--scale={role}=2")[1]
    plain = wlp.read_instance(folder, **options)
    costs = {
        "command line": json.loads(solved)["cost"],
        "its sweep": float(
            list(csv.DictReader((home / "s.csv").read_text().splitlines()))[1]["cost"]
        ),
        "library": wlp.solve(wlp.read_instance(folder, scale=scale, **options), 60).cost,
        "the library's sweep": wlp.sweep(plain, time_limit=60, scale=scale)[0].cost,
        "converted": wlp.solve(wlp.read_instance(converted, scale=scale), 60).cost,
    }
    assert costs == dict.fromkeys(costs, pytest.approx(study.optimum(role, 2), rel=1e-7))


@pytest.mark.parametrize("name", ["a.dzn", "a.json", "a.xlsx", "a"])
def test_doubling_the_freight_leaves_the_handling(tmp_path, name):
    wlp.write_instance(instance := wlp.read_instance(FAULTS / "freight"), tmp_path / name)
    assert wlp.sweep(instance, scale={"cost": 2})[0].cost == 20
    for path in FAULTS / "freight", tmp_path / name:
        assert wlp.solve(wlp.read_instance(path, scale={"cost": 2})).cost == 20


@pytest.mark.parametrize("name", ["a.dzn", "a"])
def test_a_rate_may_be_swept_or_given_anew(cli, tmp_path, name):
    places, out = DATA / "towns" / "places.csv", tmp_path / "sweep.csv"
    towns = wlp.read_instance(places, cost_per_distance=1)
    meant = [wlp.solve(wlp.read_instance(places, cost_per_distance=r)).cost for r in (0, 2)]
    assert [run.cost for run in wlp.sweep(towns, cost_per_distance=[0, 2])] == meant
    wlp.write_instance(towns, tmp_path / name)
    for path in places, tmp_path / name:
        assert cli("sweep", path, out, "--cost-per-distance", "0,2")[0] == 0
        rows = list(csv.DictReader(out.read_text().splitlines()))
        assert [(float(r["cost_per_distance"]), float(r["cost"])) for r in rows] == [
            (0, meant[0]),
            (2, pytest.approx(meant[1])),
        ]


def test_costs_that_do_not_fit_the_rate_count_as_written(toy):
    rated = wlp.Instance([9], [0], [1, 1], None, distances=[[2], [3]], cost_per_distance=2)
    assert rated.supply_cost.tolist() == [[4], [6]]
    assert rated.replace(cost_per_distance=1).supply_cost.tolist() == [[2], [3]]
    for edited in rated.replace(supply_cost=[[4], [7]]), rated.replace(distances=[[2], [9]]):
        assert edited.cost_per_distance is None and edited.supply_cost[0, 0] == 4
    with pytest.raises(wlp.InputError, match="given lane by lane"):
        wlp.sweep(toy, cost_per_distance=[1, 2])


def test_a_site_that_shrinks_neither_closes_nor_loses_its_stores(cli, tmp_path):
    plan, page = tmp_path / "plan.xlsx", tmp_path / "page.html"
    flags = "--cost-per-distance=1", "--column=site=town", "--baseline", FAULTS / "resize-today.csv"
    summary = json.loads(cli(FAULTS / "resize", plan, "--json", "--report", page, *flags)[1])
    assert (summary["resized"], summary["opened"], summary["closed"]) == (["Leeds"], [], [])
    book = openpyxl.load_workbook(plan)
    assert [row[:2] for row in book["changes"].values][1:] == [("resized", "Leeds")]
    assert dict(book["summary"].values)["Saving"] == pytest.approx(summary["saving"])
    assert "it resizes Leeds." in page.read_text() and "Stores that move" not in page.read_text()


def test_explain_reverses_a_site_and_not_one_of_its_sizes():
    sites = ["Leeds", "Leeds", "York", "York", None]
    cost = [[1, 1, 4, 4, 9], [6, 6, 2, 2, 3]]
    instance = wlp.Instance([5, 12, 5, 12, 12], [10, 15, 30, 45, 50], [5, 5], cost, sites=sites)
    result = wlp.solve(instance)
    found = wlp.explain(instance, result, 60)
    variants = {"closed": ["Leeds"]}, {"open": ["York"]}, {"open": [4]}
    extras = [exact_optimum(instance.restrict(**each)) - result.cost for each in variants]
    assert [(row.status, row.extra_cost) for row in found] == [("proven", e) for e in extras]
    assert found[0] is found[1] and (found[3].warehouse, found[3].resizes) == (2, (0,))


def test_the_factors_of_a_sweep_may_bring_units_in_line(cli, tmp_path):
    written(tmp_path / "p.csv", "name,demand,x,y,fixed_cost (million)\nA,1,0,0,0.5\nB,1,3,4,2")
    flags = "--cost-per-distance=1", "--scale=fixed_cost=1e6,3e6"
    assert cli("sweep", tmp_path / "p.csv", tmp_path / "s.csv", *flags)[0] == 0
    rows = csv.DictReader((tmp_path / "s.csv").read_text().splitlines())
    assert [float(row["cost"]) for row in rows] == [500_005, 1_500_005]


def test_costs_for_the_whole_demand_stay_so_under_a_factor_on_it(tmp_path):
    path = written(tmp_path / "p.csv", "name,demand,x,y,fixed_cost\nA,2,0,0,1\nB,4,3,4,99")
    options = {"cost_per_distance": 2, "whole_demand_costs": True}
    instance = wlp.read_instance(path, **options)
    wlp.write_instance(instance, tmp_path / "p.dzn")
    for scale, cost in ({"demand": 10}, 11), ({"distance": 3}, 31):
        assert wlp.solve(wlp.read_instance(path, scale=scale, **options)).cost == cost
        assert wlp.sweep(instance, scale=scale)[0].cost == cost
        assert wlp.solve(wlp.read_instance(tmp_path / "p.dzn", scale=scale)).cost == cost


def test_a_factor_on_capacities_counts_once_beside_a_value_for_all(tmp_path):
    folder = DATA / "bakery"
    options = {"cost_per_distance": 1, "inbound_cost_per_distance": 1, "columns": {"site": "town"}}
    wlp.write_instance(wlp.read_instance(folder, **options), tmp_path / "b.dzn")
    changes = {"set_capacity": 100, "scale": {"capacity": 2}}
    for path, reading in (folder, options), (tmp_path / "b.dzn", {}):
        instance = wlp.read_instance(path, **reading, **changes)
        assert (set(instance.capacity), list(instance.plants.capacity)) == ({200}, [5000, 6000])
