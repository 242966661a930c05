"""Sites by their names or ids, in dicts and in frames."""

import pickle

import pandas as pd
import polars as pl
import pytest

import wlp
from support import solve

pytestmark = pytest.mark.filterwarnings("ignore::wlp.InputWarning")
TOWNS = wlp.Instance(
    [9, 9], [1, 2], [1, 2], [[1, 2], [3, 4]], warehouse_names=["A", "B"], store_names=["A", "B"]
)


def test_dicts_are_mapped_by_name_or_index():
    instance = TOWNS.replace(
        suppliers={"A": "B"},
        statuses={"B": "open", "A": None},
        penalty={1: 5},
        store_groups={"B": "Red"},
        demand={"B": 4, "A": 3},
    )
    assert (instance.suppliers, instance.statuses) == ((1, None), (None, "open"))
    assert (instance.penalty.tolist(), instance.demand.tolist()) == ([float("inf"), 5], [3, 4])
    assert instance.store_groups == (None, "Red")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"suppliers": {"C": "A"}}, "suppliers: found the key 'C'"),
        ({"demand": {"A": 1}}, "no value for store B"),
        ({"statuses": {"A": "open", 0: "closed"}}, "another key does too"),
        ({"statuses": {"A": "open"}, "warehouse_names": None}, "names need warehouse_names"),
        ({"statuses": {1: "open"}, "warehouse_names": ["1", "2"]}, "an index or a name"),
    ],
)
def test_a_dict_that_does_not_fit_is_refused(changes, cause):
    with pytest.raises(wlp.InputError, match=cause):
        TOWNS.replace(**changes)


@pytest.mark.parametrize("status", ["open", "closed"])
def test_a_lock_outlasts_the_status_that_it_agreed_with(status):
    locked = TOWNS.replace(statuses=[status, status]).restrict(**{status: ["B"]})
    assert locked.replace().replace(statuses=None).restrictions == {status: [1]}


@pytest.mark.parametrize("first", [0, 1, 101])
@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("in_index", [False, True])
def test_a_grid_frame_may_have_whole_number_ids(first, turned, in_index):
    ids = [first, first + 1, first + 2]
    grid = pd.DataFrame([[1, 2], [0, 1], [2, 0]], pd.RangeIndex(first, first + 3), ids[:2])
    grid = grid.T if turned else grid
    grid = grid if in_index else grid.rename_axis("id").reset_index()
    instance = wlp.from_tables({"name": ids[:2]}, {"name": ids, "demand": [1] * 3}, grid)
    assert instance.supply_cost.tolist() == [[1, 2], [0, 1], [2, 0]]


def shipments(sites, stores, library):
    instance = wlp.from_tables(sites, stores, cost_per_distance=1, penalty=50)
    instance = pickle.loads(pickle.dumps(instance))
    return wlp.solution_table(instance, solve(instance).solution, library, typed_ids=True)


def test_whole_ids_stay_whole_where_demand_is_unmet():
    sites = pd.DataFrame({"name": [2**60 + 1], "capacity": 1, "x": 1, "y": 1})
    table = shipments(sites, pd.DataFrame({"name": [7], "demand": 2, "x": 1, "y": 2}), "pandas")
    assert table.warehouse.tolist() == [2**60 + 1, pd.NA] and table.store.tolist() == [7, 7]


@pytest.mark.parametrize("dtype", [pl.Categorical, pl.Enum(["2", "1"]), pl.UInt8, pl.String])
def test_ids_keep_their_polars_type(dtype):
    sites = pl.DataFrame({"name": pl.Series(["1"]).cast(dtype), "capacity": 1, "x": 1, "y": 1})
    stores = pl.DataFrame({"name": pl.Series(["2"]).cast(dtype), "demand": 2, "x": 1, "y": 2})
    table = shipments(sites, stores, "polars")
    assert table["warehouse"].dtype == table["store"].dtype == dtype
    assert table.join(sites, left_on="warehouse", right_on="name")["quantity"].to_list() == [1]
