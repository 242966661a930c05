"""What a run shows of its plan: the summary, GeoJSON, and the changes from a baseline."""

import itertools
import json
import re

import pytest
from matplotlib.figure import Figure

import wlp
from support import CASES, TOY, solve, written

RUN = 3, 1, "--iterations", 10**6
ISLANDS = {
    "warehouses.csv": "name,capacity,fixed_cost,lat,lon\nSuva,9,1,-18,178\nApia,inf,9e4,-14,-172",
    "stores.csv": "name,demand,lat,lon\n<Nadi>,2.5,-18,177\nNeiafu,4,-19,-174\n",
}


@pytest.fixture
def islands(tmp_path):
    for name, text in ISLANDS.items():
        written(tmp_path / name, text)
    return tmp_path, "--cost-per-distance", 1


def test_the_summary_says_which_warehouses_open_and_how_full(cli, islands, tmp_path):
    _, out, _ = cli(*islands, tmp_path / "plan", "--open", "Apia", "--closed", "Suva")
    assert "Open: 1 of 2 warehouses\n  Apia: 6.5 (no limit)\n" in out
    _, out, _ = cli(*islands, tmp_path / "plan")
    assert "  Suva: 6.5 of 9 (72%)\n" in out


def test_many_open_warehouses_are_summed_up(cli, tmp_path):
    names = [f"W{number}" for number in range(30)]
    many = wlp.Instance([2] * 30, [1] * 30, [60], [[1] * 30], warehouse_names=names)
    wlp.write_instance(many, tmp_path / "many")
    assert "  24 more: 48 of 48 (100%)\n" in cli(tmp_path / "many", tmp_path / "plan", *RUN)[1]


def test_json_lists_the_open_warehouses(cli, islands, tmp_path):
    assert json.loads(cli(TOY, tmp_path / "plan", *RUN, "--json")[1])["open_warehouses"] == [1, 4]
    summary = json.loads(cli(*islands, tmp_path / "plan", "--json")[1])
    assert summary["open_warehouses"] == ["Suva"]


def test_an_optimal_runs_bound_is_its_cost(cli, tmp_path):
    _, out, _ = cli(CASES / "rules" / "fractional-demand", tmp_path / "plan", *RUN)
    assert "Lower bound: 2192.3 (gap 0.000%)" in out


def test_geojson_holds_the_sites_and_shipments_and_reads_back(cli, islands, tmp_path):
    plan = tmp_path / "plan.geojson"
    assert cli(*islands, plan)[0] == 0
    near, across, _, _, suva, apia = json.loads(plan.read_text())["features"]
    assert near["geometry"] == {"type": "LineString", "coordinates": [[178, -18], [177, -18]]}
    assert (near["properties"]["store"], near["properties"]["quantity"]) == ("<Nadi>", 2.5)
    assert across["geometry"]["coordinates"][0] == [[178, -18], [180, -18.25]]
    assert (suva["properties"]["open"], apia["properties"]["capacity"]) == (True, None)
    assert cli("validate", *islands, plan)[0] == 0


def test_geojson_is_refused_before_a_search_without_geographic_coordinates(cli, tmp_path):
    status, _, err = cli(CASES / "rules" / "plain", tmp_path / "plan.geojson", 1000)
    assert status == 2 and "latitude and longitude" in err


def test_the_report_shows_what_changes_from_the_baseline(cli, tmp_path):
    names = {"warehouse_names": ["<Old>", "New"], "store_names": ["s", "t"]}
    wlp.write_instance(
        wlp.Instance([9, 9], [50, 20], [2, 3], [[1, 2]] * 2, **names), tmp_path / "i"
    )
    now, plan = written(tmp_path / "now", "{(1,1,2),(2,1,3)}"), tmp_path / "plan"
    written(plan, "{(1,2,2),(2,2,3)}")
    call = "report", tmp_path / "i", plan, tmp_path / "r.html", "--baseline", now
    assert cli(*call, "--open", "New", "--closed", "<Old>")[0] == 0
    page = (tmp_path / "r.html").read_text()
    text = " ".join(re.sub("<[^>]*>", " ", page).split())
    assert "Saving 25 (45.5%)" in text and "Warehouses opened 1 Warehouses closed 1" in text
    assert text.index("Saving 25") < text.index("What changes") < text.index("Lower bound")
    assert "Supply cost 5 10 +5 Opening cost 50 20 -30" in text
    assert "t &lt;Old&gt; New" in text and "breaks the rules" not in text
    assert cli("report", tmp_path / "i", plan, now, "--baseline", now)[0] == 2


def test_labels_on_a_crowded_map_do_not_overlap():
    network = wlp.generate_network(40, 200, 1, open_warehouses=30)
    ax = Figure(figsize=(6, 4), layout="constrained").add_subplot()
    wlp.plots.plot_map(network, solve(network, 500).solution, ax)
    ax.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.texts]
    assert len(boxes) > 10
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"features": [1,]}', "line 1: not valid JSON"), ('{"features": [1]}', "found other JSON")],
)
def test_other_json_is_no_plan(toy, tmp_path, text, cause):
    with pytest.raises(wlp.InputError, match=cause):
        wlp.read_solution(toy, written(tmp_path / "plan.geojson", text))
