import json
import math

import pytest

import wlp
from support import CASES, TOY, third_party, written

GRAPH = "4 4 1\r\n1 2 9\r\n2 3 4\r\n1 3 20\r\n2 1 3\r\n"
POINTS = "NAME: a\nTYPE : TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE : {}\nNODE_COORD_SECTION\n{}\nEOF\n"
THREE = "1 10 10\n2 1.27e1 10\n3 11 11.1"
pytestmark = pytest.mark.filterwarnings("ignore::wlp.InputWarning")


def test_a_graph_has_shortest_paths_and_the_last_of_repeated_edges(tmp_path):
    instance = wlp.read_instance(written(tmp_path / "graph", GRAPH))
    assert instance.supply_cost[0].tolist() == [0, 3, 7, math.inf]
    assert instance.rules.max_open == 1


@pytest.mark.parametrize("command", ["solve", "bench"])
def test_max_open_overrides_the_files_own(cli, tmp_path, command):
    path = CASES / "medians" / "pmed-graph" / "graph.txt"
    if command == "solve":
        assert json.loads(cli(path, tmp_path / "o", "--max-open", 8, "--json")[1])["cost"] == 0
    else:
        assert " 0  " in cli("bench", path, "--out", tmp_path, "--max-open", 8)[1]


@pytest.mark.parametrize(
    ("metric", "down", "row"),
    [
        ("EUC_2D", False, [0, 3, 1]),
        ("EUC_2D", True, [0, 2, 1]),
        ("CEIL_2D", False, [0, 3, 2]),
        ("ATT", False, [0, 1, 1]),
        ("MAN_2D", False, [0, 3, 2]),
        ("MAX_2D", False, [0, 3, 1]),
    ],
)
def test_points_are_rounded_by_their_metric(tmp_path, metric, down, row):
    path = written(tmp_path / "p.tsp", POINTS.format(metric, THREE))
    assert wlp.read_instance(path, round_down=down).supply_cost[0].tolist() == row


def test_geo_counts_minutes(tmp_path):
    path = written(tmp_path / "p.tsp", POINTS.format("GEO", "1 0 0\n2 0.30 0\n3 0 -1"))
    assert wlp.read_instance(path).supply_cost[0].tolist() == [0, 56, 112]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (POINTS.format("EXPLICIT", THREE), {}, "found 'EXPLICIT', expected EUC_2D"),
        (POINTS.format("EUC_2D", THREE).replace(" TSP", " CVRP"), {}, "TYPE: found 'CVRP'"),
        (POINTS.format("EUC_2D", "1 0 0\n2 1 1"), {}, "6 numbers for 3 nodes"),
        (POINTS.format("EUC_2D", "1 0 0\n3 1 1\n2 4 4"), {}, "node 2 is numbered 3"),
        (POINTS.format("EUC_2D", "1 0 0\n2 x 1\n3 4 4"), {}, "line 7: found 'x'"),
        ("3 2 1\n1 2 5\n2 4 5", {"layout": "pmed"}, "edge 2: found 4"),
        ("3 2 1\n1 2 5", {"layout": "pmed"}, "found 3 numbers after the counts, expected 6"),
        (TOY.read_text(), {"round_down": True}, "round_down applies to TSPLIB"),
    ],
)
def test_faults_are_named(tmp_path, text, options, cause):
    with pytest.raises(wlp.InputError, match=cause):
        wlp.read_instance(written(tmp_path / "file", text), **options)


def test_a_published_graph_has_its_published_optimum():
    assert wlp.solve(wlp.read_instance(third_party("instances/field/pmed/pmed1.txt"))).cost == 5819
