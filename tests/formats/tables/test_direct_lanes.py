"""Lanes from a plant straight to a store, and a column of least throughputs."""

import math

import pytest

import wlp
from support import assert_same, doubts, noted, solve, written

TABLES = {
    "warehouses": "name,capacity,fixed_cost,Min. throughput\nDepot,20,10,2\nOther,20,99,\n",
    "stores": "name,demand\nA,5\nB,3\n",
    "plants": "name,capacity,unit_cost\nMill,9,1\nIdle,9,50\n",
    "inbound": "from,to,cost\nMill,Depot,2\nIdle,Other,2\n",
    "costs": "from,to,cost\nDepot,A,4\nDepot,B,1\nOther,A,9\n",
}
DIRECT = "Mill,A,3\n"
WITH, WITHOUT = 10 + 5 * 4 + 3 * 4, 10 + 5 * 7 + 3 * 4


@pytest.fixture
def read(tmp_path):
    def call(changes, **options):
        for name, text in (TABLES | changes).items():
            if text:
                written(tmp_path / f"{name}.csv", text)
        return noted(wlp.read_instance, tmp_path, **options)[0]

    return call


@pytest.mark.parametrize(
    "costs", [TABLES["costs"] + DIRECT, "store,Depot,Other,Mill\nA,4,9,3\nB,1,,\n"]
)
def test_a_plant_with_direct_lanes_is_a_warehouse_that_no_limit_counts(read, costs):
    instance = read({"costs": costs})
    assert (instance.warehouse_names[2:], instance.direct.tolist()) == (("Mill",), [0, 0, 1])
    assert instance.min_throughput.tolist() == [2, 0, 0]
    result = solve(instance.restrict(min_open=1, max_open=1), 10**6)
    assert (result.cost, result.inbound.plant_loads) == (WITH, (8, 0))
    assert solve(instance.restrict(min_open=2), 10**6).cost == WITH + 99


def test_they_may_be_left_out(read):
    assert solve(read({"costs": TABLES["costs"] + DIRECT}, accept="direct-lanes")).cost == WITHOUT


def test_flags_for_all_warehouses_leave_the_plant_alone(read):
    instance = read({"costs": TABLES["costs"] + DIRECT}, set_fixed_cost=7, set_capacity=4)
    assert instance.fixed_cost.tolist() == [7, 7, 0] and instance.capacity[2] > 100


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({"inbound": TABLES["inbound"] + DIRECT}, {}),
        (
            {"costs": "", "distances": TABLES["costs"].replace("cost", "km") + DIRECT},
            {"cost_per_distance": 1},
        ),
    ],
)
def test_in_other_tables_they_need_a_flag(read, changes, options):
    assert doubts(read, changes, **options) == ["direct-lanes"]
    assert solve(read(changes, direct_lanes=True, **options), 10**6).cost == WITH


def test_a_lane_back_to_a_plant_is_none(read):
    assert doubts(read, {"costs": TABLES["costs"] + "A,Mill,3\n"}) == [None]


def test_a_cost_for_the_whole_demand(read):
    instance = read({"costs": TABLES["costs"] + DIRECT}, whole_demand_costs=True)
    assert instance.supply_cost[:, 2].tolist() == [0.6, math.inf]


@pytest.mark.parametrize("name", ["copy.dzn", "copy.json", "copy.xlsx", "copy"])
def test_both_are_written_and_read_back(read, tmp_path_factory, name):
    instance = read({"costs": TABLES["costs"] + DIRECT})
    wlp.write_instance(instance, path := tmp_path_factory.mktemp("out") / name)
    copy = noted(wlp.read_instance, path)[0]
    assert_same(copy, instance, ("supply_cost", "direct", "min_throughput", "warehouse_names"))
    assert_same(copy.plants, instance.plants, ("inbound_cost", "names"))
