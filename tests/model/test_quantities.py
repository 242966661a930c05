"""Whatever quantities are accepted survive solving, writing and reading back."""

import math
import tempfile
import warnings
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import wlp
from support import assert_same, solve, written
from wlp.model import limits

COST = [[1, 2], [2, 1], [3, 4]]


@st.composite
def written_quantities(draw):
    """Demands of up to nine digits and capacities of up to fifteen, at any decimals."""
    decimals = draw(st.integers(0, limits.MAX_DECIMALS))

    def grains(digits):
        length = draw(st.integers(1, digits) | st.just(digits))
        return draw(st.integers(10 ** (length - 1), 10**length))

    demand = [grains(9) for _ in COST]
    capacity = [draw(st.integers(0, sum(demand))), min(10**15, sum(demand) + grains(15))]
    return [[float(Decimal(each).scaleb(-decimals)) for each in row] for row in (capacity, demand)]


def survives(instance):
    result = solve(instance, 10_000)
    assert result.gap < 1e-4
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error", wlp.InputWarning)
        for name in "i.dzn", "i.json", "i.xlsx", "i":
            wlp.write_instance(instance, Path(folder, name))
            assert_same(wlp.read_instance(Path(folder, name)), instance)
        for format in "list", "matrix", "csv", "xlsx":
            wlp.write_solution(instance, result.solution, Path(folder, "plan"), format=format)
            assert wlp.read_solution(instance, Path(folder, "plan")) == result.solution


@given(written_quantities())
def test_quantities_within_the_limits_stay_exact(quantities):
    capacity, demand = quantities
    instance = wlp.Instance(capacity, [1, 1], demand, COST)
    assert [instance.capacity.tolist(), instance.demand.tolist()] == quantities
    assert not instance.rounding
    survives(instance)


@pytest.mark.filterwarnings("ignore:quantities were rounded")
@given(st.lists(st.floats(0, limits.MAX_DEMAND), min_size=4, max_size=4))
@example([0.5, 0, 100_000_001, 0.25])
def test_any_others_are_rounded_to_what_fits(numbers):
    instance = wlp.Instance([numbers[0], math.inf], [1, 1], numbers[1:], COST, accept="rounding")
    change = abs(np.append(instance.capacity[0], instance.demand) - numbers).max()
    # A capacity is rounded up, and grows by a unit for each store that was rounded up to one.
    most = max(numbers[1:]) * 1.1e-8 * (1 + np.count_nonzero(instance.demand > numbers[1:]))
    assert change <= max(instance.rounding, 1e-4) <= max(1e-4, most)
    survives(instance)


def test_the_note_gives_the_largest_change(tmp_path):
    written(tmp_path / "warehouses.csv", "name,capacity,fixed_cost\nN,inf,1")
    written(tmp_path / "stores.csv", f"name,demand\na,{100_000 / 52}\nb,{5 / 52}")
    written(tmp_path / "costs.csv", "store,N\na,1\nb,1")
    with pytest.warns(wlp.InputWarning, match="to 5 decimals, by at most 3.8e-06"):
        instance = wlp.read_instance(tmp_path)
    assert instance.demand.tolist() == [1923.07692, 0.09615]
    plan = f"store,warehouse,quantity\na,N,{100_000 / 52}\nb,N,{5 / 52}"
    assert wlp.validate(
        instance, wlp.read_solution(instance, written(tmp_path / "p", plan))
    ).feasible


@pytest.mark.filterwarnings("ignore:quantities were rounded")
def test_no_store_is_rounded_away():
    numbers = [2e9], [0], [9e8, 0.3], [[1], [1]]
    with pytest.raises(wlp.InputError, match=r"turns that of store 2 from 0\.3 into 1"):
        wlp.Instance(*numbers)
    assert wlp.Instance(*numbers, accept="rounding").demand.tolist() == [9e8, 1]


@pytest.mark.filterwarnings("ignore:quantities were rounded")
@pytest.mark.parametrize(
    ("capacity", "demand", "status"),
    [
        ([2], [2 / 3] * 3, "optimal"),
        ([1.9], [2 / 3] * 3, "infeasible"),
        ([1 / 3] * 3, [1], "optimal"),
        ([9e8, 1], [9e8, 0.3, 0.3, 0.3], "optimal"),
    ],
)
def test_what_fitted_before_rounding_fits_after(capacity, demand, status):
    cost = np.ones((len(demand), len(capacity)))
    instance = wlp.Instance(capacity, [0] * len(capacity), demand, cost, accept="rounding")
    assert solve(instance.replace(fixed_cost=[1] * len(capacity))).status == status


@pytest.mark.filterwarnings("ignore:quantities were rounded")
@pytest.mark.parametrize("plan", ["{(1,1,0.666667)}", "store,warehouse,quantity\n1,1,0.666667"])
def test_a_plan_for_demands_that_were_rounded_to_the_nearest_stays_feasible(tmp_path, plan):
    instance = wlp.Instance([2], [0], [2 / 3], [[1]])
    solution = wlp.read_solution(instance, written(tmp_path / "plan", plan))
    assert wlp.validate(instance, solution).feasible


@pytest.mark.filterwarnings("error::wlp.InputWarning")
@pytest.mark.parametrize("kind", [np.array, list, pd.Series, pl.Series])
def test_short_floats_mean_what_they_print_as(kind):
    capacity, demand = (kind(np.array(each, np.float32)) for each in ([np.inf, 9.3], [4.1, 1e-6]))
    fixed, cost = [1, 2], np.array([[0.1, np.inf], [7e5 + 0.3, 2]], np.float32)
    direct = wlp.Instance(capacity, fixed, demand, cost)
    assert (direct.capacity.tolist(), direct.demand.tolist()) == ([1e15, 9.3], [4.1, 1e-6])
    assert direct.supply_cost.tolist() == [[0.1, math.inf], [700000.3, 2]]
    frame = {pd.Series: pd.DataFrame, pl.Series: pl.DataFrame}.get(kind, dict)
    tabled = wlp.from_tables(
        frame({"name": ["N", "S"], "capacity": capacity, "fixed_cost": fixed}),
        frame({"name": ["a", "b"], "demand": demand}),
        {"store": ["a", "b"], "N": [1, 1], "S": [1, 1]},
    )
    assert_same(tabled, direct, ["capacity", "demand"])
