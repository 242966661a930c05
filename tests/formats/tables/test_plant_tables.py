import json
import math
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings

import wlp
from support import DATA, assert_same, instances, noted, ruled, supplied, written

pytestmark = pytest.mark.filterwarnings("ignore::wlp.InputWarning")

BAKERY = DATA / "bakery"
FLAGS = (
    *("--cost-per-distance", 1, "--column", "site=town"),
    *("--table", "plants=plants", "--inbound-cost-per-distance", 0.3),
)
TABLES = {
    "warehouses": "name,town,capacity,fixed_cost\nS,A,5,1\nL,A,9,3\nB,,9,1\n",
    "stores": "name,demand\np,4\n",
    "costs": "store,A,B\np,1,2\n",
    "mills": "name,capacity,unit_cost\nOld,3,1\nNew,inf,2\n",
    "inbound": "plant,warehouse,cost\nOld,A,1\nOld,B,2\nNew,B,3\n",
}


def read(folder, options=None, **changes):
    for name, text in (TABLES | changes).items():
        if text:
            written(folder / f"{name}.csv", text)
    defaults = {"columns": {"site": "town"}, "tables": {"plants": "mills"}}
    return wlp.read_instance(folder, **defaults | (options or {}))


@pytest.mark.parametrize(
    "inbound",
    [
        TABLES["inbound"],
        "from,to,cost\nOld,S,1\nOld,L,1\nOld,B,2\nNew,B,3\nNew,A,-\n",
        "plant,A,B\nOld,1,2\nNew,,3\n",
        "B,plant,A\n2,Old,1\n3,New,\n",
        "Rates\n\n;Old;New;remark\nA;1,0;-;by rail\nB;2;3;\n",
    ],
)
def test_inbound_lanes_are_long_or_a_grid_and_a_missing_one_is_barred(tmp_path, inbound):
    instance, notes = noted(read, tmp_path, inbound=inbound)
    plants = instance.plants
    assert plants.inbound_cost.tolist() == [[1, math.inf], [1, math.inf], [2, 3]]
    assert (plants.names, plants.unit_cost.tolist()) == (("Old", "New"), [1, 2])
    assert plants.capacity.tolist() == [3, 1e15] and "2 of 6 inbound lanes" in notes


@pytest.mark.parametrize(
    ("options", "changes", "cause"),
    [
        ({}, {"inbound": ""}, "but no costs from them"),
        ({"inbound_cost_per_distance": 1}, {}, "found both"),
        ({"inbound_cost_per_distance": 1}, {"inbound": ""}, "needs coordinates"),
        ({"inbound_cost_per_distance": 1, "tables": None}, {}, "inbound costs need plants"),
        ({}, {"inbound": "plant,warehouse,cost\nOdl,A,1\n"}, "did you mean 'Old'"),
        ({}, {"inbound": "plant,warehouse,cost\nOld,A,1\nOld,A,2\n"}, "duplicate"),
        ({}, {"inbound": "plant,warehouse,cost\nOld,A,-1\n"}, "-1"),
        ({}, {"inbound": "a,b\n1,2\n"}, "or make it a grid"),
        ({}, {"mills": "name,capacity\nOld,3\nOld,4\n"}, "Old"),
        ({}, {"mills": "name,capacity\nOld,lots\nNew,1\n"}, "'lots'"),
    ],
)
def test_bad_tables_of_plants_are_refused(tmp_path, options, changes, cause):
    with pytest.raises(wlp.InputError, match=re.escape(cause)):
        read(tmp_path, options, **changes)


@pytest.mark.parametrize("format", ["dzn", "json", "csv", "xlsx"])
@settings(max_examples=40)
@given(instance=supplied(ruled(instances(4, 3, groups=False))))
def test_written_files_hold_sizes_regions_and_plants(tmp_path_factory, format, instance):
    path = tmp_path_factory.mktemp("choices") / "instance"
    wlp.write_instance(instance, path, format=format)
    again = wlp.read_instance(path)
    assert_same(again, instance, ["supply_cost", "sites", "regions", "suppliers"])
    assert (again.plants is None) == (instance.plants is None)
    if instance.plants:
        assert_same(again.plants, instance.plants, ["inbound_cost", "capacity", "unit_cost"])


def test_frames_hold_plants():
    pandas = pytest.importorskip("pandas")
    frames = {n: pandas.read_csv(BAKERY / f"{n}.csv") for n in ("warehouses", "stores", "plants")}
    rates = {"cost_per_distance": 1, "inbound_cost_per_distance": 0.3, "columns": {"site": "town"}}
    stored = wlp.read_instance(BAKERY, **rates).plants
    assert_same(wlp.from_tables(**frames, **rates).plants, stored, ["rates", "capacity", "names"])
    assert stored.inbound_cost[0, 0] == pytest.approx(0.3 * math.hypot(9, 7))


def test_summary_workbook_and_report_show_the_stages(cli, tmp_path):
    plan, page, call = tmp_path / "plan.xlsx", tmp_path / "page.html", ("--iterations", 10**6)
    assert "Old Mill: 2500 of 2500" in cli(BAKERY, plan, *FLAGS, *call)[1]
    summary = json.loads(cli(BAKERY, plan, *FLAGS, *call, "--json")[1])
    stages = [summary[f"{n}_cost"] for n in ("production", "inbound", "handling", "outbound")]
    assert min(stages) > 0 and sum(stages) == pytest.approx(summary["supply_cost"])
    assert [each["load"] for each in summary["plants"]] == [2500, 2455]
    book = openpyxl.load_workbook(plan)
    assert dict(book["summary"].values)["Inbound cost"] == pytest.approx(stages[1])
    assert sum(row[3] for row in list(book["inbound"].values)[1:]) == pytest.approx(stages[1])
    for flow in summary["inbound"]:
        assert flow["cost"] == pytest.approx(0.3 * flow["quantity"] * flow["distance"])
    assert list(book["plants"].values)[1] == ("Old Mill", 2500, 2500, 25000)
    status, out, _ = cli("validate", BAKERY, plan, *FLAGS)
    assert status == 0 and "from plant River Mill" in out
    assert cli("report", BAKERY, plan, page, *FLAGS, "--baseline", plan)[0] == 0
    text = page.read_text()
    assert ">River Mill<" in text and "Outbound cost" in text and "no plan that does so" in text


def test_maps_show_plants_and_their_lanes(tmp_path):
    plants = wlp.Plants([[1, 2]], [3, 9], names=["Old", "$x$"], coordinates=[[5, 50], [6, 51]])
    points = {"warehouse_coordinates": [[7, 52]], "store_coordinates": [[8, 53]]}
    instance = wlp.Instance([9], [1], [4], [[1]], plants=plants, geographic=True, **points)
    plan = wlp.Solution([(0, 0, 4)])
    wlp.write_solution(instance, plan, tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    lanes = [f for f in features if f["properties"]["kind"] == "inbound"]
    assert [f["properties"]["quantity"] for f in lanes] == [3, 1]
    assert lanes[1]["geometry"]["coordinates"] == [[6, 51], [7, 52]]
    assert wlp.read_solution(instance, tmp_path / "plan.geojson") == plan
    ax = wlp.plots.plot_map(instance, plan)
    assert {"Old", "$x$"} <= {text.get_text() for text in ax.texts}
    np.testing.assert_array_equal(ax.collections[1].get_segments()[0], [[5, 50], [7, 52]])


def test_too_many_plants_are_refused_before_their_distances(monkeypatch):
    place = {"name": ["A"], "demand": [1], "x": [0], "y": [0]}
    plants = {"name": list(range(1001)), "x": [0] * 1001, "y": [0] * 1001}
    monkeypatch.setattr("wlp.formats.build.instance.distances", None)
    with pytest.raises(wlp.InputError, match="1,001 plants, expected 1 to the limit"):
        wlp.from_tables(place, plants=plants, cost_per_distance=1, inbound_cost_per_distance=1)
