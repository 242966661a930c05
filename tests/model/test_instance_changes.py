"""An instance is read-only, and `replace` is the checked way to another."""

import copy
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import wlp
from support import FIELDS, noted, solve

COPIES = {
    "itself": lambda each: each,
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda each: pickle.loads(pickle.dumps(each)),
    "old pickle": lambda each: pickle.loads(pickle.dumps(each, 2)),
}
pytestmark = pytest.mark.filterwarnings("error::wlp.InputWarning")


@pytest.fixture
def full():
    return wlp.Instance(
        [9, math.inf, 9],
        [1, 2, 3],
        [4, 5],
        [[1, 2, 3], [3, 2, 1]],
        warehouse_names=["N", "S", "W"],
        store_names=["a", "b"],
        warehouse_coordinates=[[1, 1], [2, 2], [3, 3]],
        store_coordinates=[[1, 2], [2, 3]],
        store_groups=["Red", "Blue"],
        incompatible_groups=[("Red", "Blue")],
    ).restrict(open=["S"], closed=["W"], single_source=True, max_open=2, max_distance=9)


@pytest.mark.parametrize("how", COPIES)
def test_nothing_can_be_changed(full, how):
    instance = COPIES[how](full)
    derived = "supply_cost", "distances", "cost_per_distance", "limits", "rules"
    attributes = vars(instance) | {name: getattr(instance, name) for name in derived}
    for name, value in attributes.items():
        if not name.startswith("_"):
            with pytest.raises(AttributeError, match=r"read-only; instance.re(place|strict)\("):
                setattr(instance, name, value)
            with pytest.raises(AttributeError):
                delattr(instance, name)
    arrays = [each for each in attributes.values() if isinstance(each, np.ndarray)]
    assert len(arrays) == 7 and not any(each.flags.writeable for each in arrays)


@pytest.mark.parametrize("how", COPIES)
def test_nor_can_a_solution(how):
    solution = COPIES[how](wlp.Solution([(0, 0, 1)]))
    with pytest.raises(AttributeError):
        solution.quantities = np.array([2])
    assert not solution.quantities.flags.writeable


def test_a_user_may_still_attach_things(toy):
    toy.region = "north"
    assert toy.replace(demand=toy.demand + 1).region == "north"


def test_replaced_costs_are_solved_as_they_are():
    instance = wlp.Instance([50], [0], [20], [[3]])
    assert solve(instance.replace(supply_cost=instance.supply_cost * 1.1)).cost == 66
    assert solve(instance).cost == 60


def test_replace_keeps_all_else(full):
    other = full.replace(capacity=full.capacity * 1.5)
    assert other.capacity.tolist() == [13.5, 1e15, 13.5] and other.decimals == 1
    for name in (*FIELDS[1:], "store_names", "store_coordinates", "incompatible_groups"):
        assert np.array_equal(getattr(other, name), getattr(full, name))
    assert (other.must_open, other.must_close, other.rules) == ({1}, {2}, full.rules)


def test_replace_lines_labels_up_with_the_names(full):
    with pytest.warns(wlp.InputWarning, match="demand was put in the order of store_names"):
        assert full.replace(demand=pd.Series({"b": 1, "a": 2})).demand.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"demand": [1, -1]}, "demand of store b"),
        ({"fixed_cost": [1]}, "fixed_cost: found 1 values"),
        ({"capacity": "lots"}, "capacity: found 'lots'"),
        ({"costs": 1}, "found 'costs', expected one of capacity"),
        ({"store_groups": None}, "incompatible_groups, pair 1"),
        ({"store_coordinates": None, "warehouse_coordinates": None}, "^max_distance needs"),
    ],
)
def test_replace_checks_as_the_constructor_does(full, changes, cause):
    with pytest.raises(wlp.InputError, match=cause):
        full.replace(**changes)


def test_writing_says_that_locks_and_rules_are_left_out(full, toy, tmp_path):
    with pytest.warns(wlp.InputWarning, match="open, closed, single_source, max_open, max_dist"):
        wlp.write_instance(full, tmp_path / "full.dzn")
    wlp.write_instance(toy, tmp_path / "toy.dzn")


COST = pd.DataFrame([[1, 9], [9, 1], [5, 6]])
SORTED = pd.Series([9, 2, 5]).sort_values()


@pytest.mark.parametrize("demand", [SORTED, SORTED.sort_index()[::-1]])
def test_a_sorted_series_is_lined_up_with_a_default_index(demand):
    with pytest.warns(wlp.InputWarning, match="demand was put in the order of supply_cost"):
        assert wlp.Instance([20, 20], [0, 0], demand, COST).demand.tolist() == [9, 2, 5]


@pytest.mark.parametrize("axis", [0, 1])
def test_so_is_a_sorted_frame(axis):
    sizes, turned = pd.Series([20, 30]), COST.sort_index(axis=axis, ascending=False)
    with pytest.warns(wlp.InputWarning, match="supply_cost was put in the order of"):
        instance = wlp.Instance(sizes, sizes, pd.Series([9, 2, 5]), turned)
    assert instance.supply_cost.tolist() == COST.to_numpy().tolist()


def test_names_follow_their_series():
    stores = pd.DataFrame({"name": list("abc"), "demand": [9, 2, 5]}).sort_values("demand")
    with pytest.warns(wlp.InputWarning, match="was put in the order"):
        instance = wlp.Instance([20, 20], [0, 0], stores.demand, COST, store_names=stores.name)
    assert (instance.store_names, instance.demand.tolist()) == (("a", "b", "c"), [9, 2, 5])


def test_labels_that_leave_the_order_in_doubt():
    with pytest.raises(wlp.InputError, match=r"store_names may follow either; call sort_index"):
        wlp.Instance([20, 20], [0, 0], SORTED, COST, store_names=list("abc"))
    with pytest.raises(wlp.InputError, match="demand has other row numbers"):
        wlp.Instance([20, 20], [0, 0], pd.Series([9, 2, 5], [7, 0, 3]), COST)
    assert wlp.Instance([20, 20], [0, 0], SORTED, COST.to_numpy()).demand.tolist() == [2, 5, 9]


def test_plants_line_up_by_their_labels():
    inbound = pd.DataFrame({"Old": [1, 2], "New": [3, 4]}, ["S", "N"])
    plants, _ = noted(wlp.Plants, inbound, capacity=pd.Series({"New": 7, "Old": 5}))
    names = {"warehouse_names": ["N", "S"]}
    instance, _ = noted(wlp.Instance, [9, 9], [1, 1], [1], [[1, 1]], plants=plants, **names)
    assert instance.plants.inbound_cost.tolist() == [[2, 4], [1, 3]]
    assert instance.plants.capacity.tolist() == [5, 7]
    with pytest.raises(wlp.InputError, match="cannot be lined up"):
        instance.replace(warehouse_names=["N", "W"], plants=plants)
