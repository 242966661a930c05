import math

import pandas as pd
import polars as pl
import pytest

import wlp
from support import assert_same, solve

WAREHOUSES = {"name": ["West", "East"], "capacity": [9, 9], "fixed_cost": [5.5, 7]}
STORES = {"name": ["b", "a", "c"], "demand": [1, 2, 3], "group": ["Red", None, "Blue"]}
LANES = {
    "store": ["b", "b", "a", "a", "c", "c"],
    "warehouse": ["West", "East"] * 3,
    "cost": [1, 2, math.nan, 4, 5, 6.0],
}
COST = [[1, 2], [math.inf, 4], [5, 6]]
EXPECTED = wlp.Instance([9, 9], [5.5, 7], [1, 2, 3], COST, [(0, 1)])
pytestmark = pytest.mark.filterwarnings("ignore:1 of 6 lanes")


def frame(library):
    return {
        "dict": dict,
        "pandas": pd.DataFrame,
        "nullable": lambda table: pd.DataFrame(table).convert_dtypes(),
        "polars": lambda table: pl.DataFrame(table, strict=False),
    }[library]


@pytest.mark.parametrize("library", ["dict", "pandas", "nullable", "polars"])
def test_the_four_tables(library):
    pairs = {"a": ["b", "Red"], "b": ["a", "Blue"]}
    instance = wlp.from_tables(*map(frame(library), (WAREHOUSES, STORES, LANES, pairs)))
    assert_same(instance, EXPECTED)
    assert instance.incompatible_groups == (("Red", "Blue"),)


@pytest.mark.parametrize("values", ["cost", ["cost"]])
def test_indexes_name_the_sites_of_a_pivoted_table(values):
    grid = pd.DataFrame(LANES).pivot(index="store", columns="warehouse", values=values)
    warehouses = pd.DataFrame(WAREHOUSES).set_index("name").rename_axis(None)
    instance = wlp.from_tables(warehouses, pd.DataFrame(STORES), grid, pd.DataFrame([("b", "a")]))
    assert_same(instance, EXPECTED)


def test_numbers_serve_as_names():
    instance = wlp.from_tables(
        pd.DataFrame({"id": [2**60 + 1, 7], "capacity": 9, "fixed_cost": 1}),
        pd.DataFrame({"name": [5], "demand": [1]}),
        pd.DataFrame({7: [3], 2**60 + 1: [4]}, pd.Index([5], name="store")),
        columns={"warehouse": "id"},
    )
    assert (instance.warehouse_names[0], *instance.supply_cost[0]) == (str(2**60 + 1), 4, 3)


@pytest.mark.parametrize("library", ["dict", "pandas", "polars"])
def test_faults_get_the_messages_of_files(library):
    with pytest.raises(wlp.InputError, match=r"stores, cell B3 \(position 1\): found '-2'"):
        wlp.from_tables(WAREHOUSES, frame(library)(STORES | {"demand": [1, -2, 3]}), LANES)


@pytest.mark.parametrize("stores", [None, [1], {"name": ["a"], "demand": []}, pl.LazyFrame(STORES)])
def test_what_is_no_table_is_refused(stores):
    with pytest.raises(wlp.InputError, match="stores"):
        wlp.from_tables(WAREHOUSES, stores, LANES)


@pytest.mark.parametrize("library", ["dict", "pandas", "polars"])
def test_a_solution_comes_back_by_name(library):
    instance = wlp.from_tables(WAREHOUSES, STORES, LANES)
    table = wlp.solution_table(instance, solve(instance).solution, library)
    assert type(table).__module__.startswith("builtins" if library == "dict" else library)
    assert [list(table[column]) for column in ("store", "warehouse", "quantity", "cost")] == [
        ["b", "a", "c"], ["East"] * 3, [1, 2, 3], [2, 8, 18]
    ]  # fmt: skip


@pytest.mark.parametrize("by_names", [True, False])
def test_an_instance_lines_labelled_inputs_up(by_names):
    grid = pd.DataFrame(LANES).pivot(index="store", columns="warehouse", values="cost")
    sites, stores, names = pd.DataFrame(WAREHOUSES), pd.DataFrame(STORES), {}
    if by_names:
        names = {"warehouse_names": sites["name"], "store_names": STORES["name"]}
    else:
        sites, stores = sites.set_index("name"), stores.set_index("name")
    with pytest.warns(wlp.InputWarning, match="supply_cost was put in the order of"):
        sizes = sites.capacity, sites.fixed_cost, stores.demand
        assert_same(wlp.Instance(*sizes, grid.fillna(math.inf), [(0, 1)], **names), EXPECTED)


@pytest.mark.parametrize(
    ("index", "columns", "cause"),
    [("ab", "ZX", "list 'X' in different places"), ("XY", "ab", "transposed")],
)
def test_labels_that_cannot_be_lined_up_are_refused(index, columns, cause):
    sites, demand = pd.Series([5, 5], list("XY")), pd.Series([1, 1], list("ab"))
    with pytest.raises(wlp.InputError, match=cause):
        wlp.Instance(sites, sites, demand, pd.DataFrame(1, list(index), list(columns)))
