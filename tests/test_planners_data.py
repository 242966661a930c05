"""Decimal quantities, capacities without a limit, and costs as planners give them."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wlp
from support import CASES, assert_same, changed, exact_optimum, instances, solve

TONNES = wlp.Instance([1.234, math.inf], [1, 9], [0.1, 0.2, 1.000001], [[1, 2]] * 3)
STORES = {"name": ["s", "t"], "demand": [4, 0]}
COSTS = {"store": ["s", "t"], "A": [8, 5], "B": [12, None]}


@given(instances(), st.integers(1, 6), st.booleans())
def test_decimal_quantities_are_solved_exactly(whole, decimals, single_source):
    scale = 10**decimals
    instance = changed(
        whole,
        capacity=whole.capacity / scale,
        demand=whole.demand / scale,
        supply_cost=whole.supply_cost * float(scale),
    ).restrict(single_source=single_source)
    optimum = exact_optimum(changed(whole).restrict(single_source=single_source))
    result = solve(instance, 10**6)
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert result.cost == pytest.approx(optimum, rel=1e-12)
        assert result.lower_bound <= result.cost
        assert wlp.prove(instance, result.solution).cost == result.cost


def test_decimals_add_up_without_noise():
    instance = wlp.Instance([0.3], [0], [0.1, 0.2], [[1], [1]])
    result = solve(instance)
    assert (result.status, result.cost, result.lower_bound) == ("optimal", 0.3, 0.3)
    assert list(result.solution) == [(0, 0, 0.1), (1, 0, 0.2)]
    short = solve(changed(instance, capacity=[0.29]))
    assert "total demand 0.3 exceeds the total capacity 0.29" in short.message


@pytest.mark.parametrize("format", ["list", "matrix", "csv"])
def test_a_plan_with_decimals_reads_back(tmp_path, format):
    plan = wlp.Solution([(0, 0, 0.1), (1, 0, 0.2), (2, 0, 0.000001), (2, 1, 1)])
    wlp.write_solution(TONNES, plan, tmp_path / "plan", format=format)
    assert wlp.read_solution(TONNES, tmp_path / "plan") == plan


@pytest.mark.parametrize("format", ["dzn", "json", "csv", "xlsx"])
def test_decimals_and_unlimited_capacities_read_back(tmp_path, format):
    wlp.write_instance(TONNES, tmp_path / "tonnes", format=format)
    assert_same(wlp.read_instance(tmp_path / "tonnes"), TONNES)


def test_a_plan_may_not_be_finer_than_its_instance(toy):
    with pytest.raises(wlp.InputError, match=r"store 1: found 0\.5, expected a whole number"):
        wlp.validate(toy, wlp.Solution([(0, 0, 0.5)]))


def test_whole_inputs_give_whole_outputs():
    result = solve(wlp.Instance([math.inf], [1.0], [2.0], [[3.0]]))
    assert {type(result.cost), *map(type, next(iter(result.solution)))} == {int}


def test_handling_is_per_unit_even_where_lanes_are_for_the_whole_demand():
    sites = {"name": ["A", "B"], "capacity": [9, "inf"], "fixed_cost": [0, 0], "fee": [1, 0.5]}
    with pytest.warns(wlp.InputWarning, match="1 of 4 lanes"):
        instance = wlp.from_tables(
            sites, STORES, COSTS, columns={"handling_cost": "fee"}, whole_demand_costs=True
        )
    np.testing.assert_array_equal(instance.supply_cost, [[3, 3.5], [6, math.inf]])
    assert instance.capacity.tolist() == [9, 10**15]


def test_no_capacity_column_means_no_limit(cli):
    assert wlp.read_instance(folder := CASES / "rules" / "no-capacities").capacity.min() == 10**15
    assert "no capacity column" in cli("check", folder)[1]


def test_an_unused_column_of_numbers_might_be_the_capacity():
    sites = {"name": ["A", "B"], "pallets": [9, 9], "fixed_cost": [0, 0]}
    with pytest.raises(wlp.InputError, match=r"no column for capacity\n.*pallets"):
        wlp.from_tables(sites, STORES, COSTS)
