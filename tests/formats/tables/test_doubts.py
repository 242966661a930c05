"""Tables that could be misread: they are read as meant, or refused with the cause."""

import openpyxl
import pandas as pd
import polars as pl
import pytest

import wlp
from support import CASES, DATA, assert_same, doubts, noted, solve, written

CLEAN = {
    "warehouses": "name,capacity,fixed_cost\nN,9,1\nS,9,2",
    "stores": "name,demand\na,1\nb,2\nc,3",
    "costs": "store,N,S\na,1,2\nb,3,4\nc,5,6",
}
PLACES = {"warehouses": "name,capacity,fixed_cost\nA,9,1\nB,9,2", "stores": "name,demand\nA,1\nB,2"}
LANES = "a,N,1\na,S,2\nb,N,3\nb,S,4\nc,N,5\nc,S,6"


def read(folder, options=None, **tables):
    for name, text in (CLEAN | tables).items():
        written(folder / f"{name}.csv", text)
    return noted(wlp.read_instance, folder, **options or {})


@pytest.mark.parametrize(
    ("corner", "turned"),
    [
        *((word, True) for word in ("from/to", "From \\ To", "warehouse", "Depots", "FromTo")),
        *(
            (word, True)
            for word in ("Warehouse / Store", "to warehouse \\ from store", "from/to store")
        ),
        *((word, False) for word in ("from store to warehouse", "FromStore", "from \\ to depot")),
        ("km to warehouse", False),
        *((word, False) for word in ("store", "to/from", "Customer \\ facility")),
    ],
)
def test_a_square_grid_obeys_its_corner(tmp_path, corner, turned):
    instance, notes = read(tmp_path, **PLACES, costs=f"{corner},A,B\nA,1,2\nB,3,4")
    assert (instance.supply_cost[0, 1], notes) == (3 if turned else 2, "")


@pytest.mark.parametrize("corner", ["", "km"])
@pytest.mark.parametrize("back", [2, 3])
def test_where_nothing_decides_an_uneven_grid_is_a_doubt(tmp_path, corner, back):
    grid = f"{corner},B,A\nA,2,1\nB,4,{back}"
    assert doubts(read, tmp_path, **PLACES, costs=grid) == ["stores-down"] * (back != 2)
    instance = wlp.read_instance(tmp_path, accept="stores-down")
    assert instance.supply_cost.tolist() == [[1, 2], [back, 4]]


@pytest.mark.parametrize("corner", ["", "store", "warehouse"])
def test_the_names_tell_that_warehouses_are_down_the_side(tmp_path, corner):
    instance, notes = read(tmp_path, costs=f"{corner},a,b,c\nS,2,4,6\nN,1,3,5")
    assert (instance.supply_cost.tolist(), notes) == ([[1, 2], [3, 4], [5, 6]], "")


def test_so_does_their_count_where_sites_are_numbered(tmp_path):
    sites = {
        "warehouses": "name,capacity,fixed_cost\n1,9,1\n2,9,1",
        "stores": "name,demand\n1,1\n2,1\n3,1",
    }
    for costs in ",1,2,3\n1,1,3,5\n2,2,4,6", ",1,2\n1,1,2\n2,3,4\n3,5,6":
        instance, notes = read(tmp_path, **sites, costs=costs)
        assert (instance.supply_cost.tolist(), notes) == ([[1, 2], [3, 4], [5, 6]], "")


@pytest.mark.parametrize(
    ("axes", "cost"), [({}, 2), ({"index": "from"}, 3), ({"columns": "store"}, 3)]
)
def test_the_names_of_a_frames_axes_are_its_corner(axes, cost):
    sites = {"name": ["A", "B"], "capacity": [9, 9], "fixed_cost": [1, 1]}
    grid = pd.DataFrame([[1, 2], [3, 4]], list("AB"), list("AB"))
    grid = grid.rename_axis(**axes) if axes else grid
    frames = sites, {"name": ["A", "B"], "demand": [1, 1]}, grid
    assert doubts(wlp.from_tables, *frames) == ["stores-down"] * (not axes)
    assert wlp.from_tables(*frames, accept="stores-down").supply_cost[0, 1] == cost


@pytest.mark.parametrize(
    ("tables", "keys"),
    [
        ({"warehouses": "name,capacity,fixed_cost,status\nN,9,1,shut\nS,9,2,"}, ["status"]),
        ({"stores": "name,demand,Address,city\na,1,x,y\nb,2,,\nc,3,,"}, []),
        ({"stores": "name,demand,zip,population,year opened\na,1,1,2,3\nb,2,,,\nc,3,,,"}, []),
        ({"costs": f"store,warehouse,cost,mode\n{LANES},rail"}, []),
        ({"incompatible": "store,other_store,active\na,b,no"}, ["active"]),
        ({"warehouses": "name,capacity,fixed_cost\nN,9,€1\nS,9,2 £"}, ["fixed_cost"]),
        (
            {"warehouses": "name,capacity,fixed_cost\nN,9,€1\nS,9,2", "costs": "store,N,S\na,$1,2"},
            ["fixed_cost"],
        ),
        (
            {
                "warehouses": "name,capacity,fixed cost (EUR)\nN,9,1\nS,9,2",
                "costs": f"store,warehouse,cost ($)\n{LANES}",
            },
            ["fixed cost (EUR)"],
        ),
    ],
)
def test_what_is_passed_over_is_a_doubt_if_it_may_matter(tmp_path, tables, keys):
    assert doubts(read, tmp_path, **tables) == keys
    assert doubts(read, tmp_path, {"accept": keys}, **tables) == []


def test_a_key_settles_one_thing_only(tmp_path):
    tables = {
        "warehouses": "name,capacity,fixed_cost,fee,rent\nN,9,1,1,1\nS,9,2,1,1",
        "stores": "name,demand,fee\na,1,1\nb,2,1\nc,3,1",
    }
    keys = ["warehouses.csv:fee", "rent", "stores.csv:fee"]
    assert doubts(read, tmp_path, **tables) == keys
    assert doubts(wlp.read_instance, tmp_path, accept="fee") == keys
    for key in keys:
        left = doubts(wlp.read_instance, tmp_path, accept=key.upper())
        assert left == [other for other in keys if other != key]


def test_a_workbook_keeps_its_currencies_in_formats(toy, tmp_path):
    wlp.write_instance(toy, path := tmp_path / "toy.xlsx")
    for format, is_mixed in ("#,##0 [$€-407]", False), ('"£"0.00', True):
        book = openpyxl.load_workbook(path)
        book["warehouses"]["C2"].number_format, book["costs"]["B2"].number_format = '0 "€"', format
        book.save(path)
        assert doubts(wlp.read_instance, path) == ["fixed_cost"] * is_mixed


def test_clean_tables_get_no_note(tmp_path):
    euros = "name,capacity,fixed_cost (EUR)\nN,9,€1\nS,9,2 €"
    assert read(tmp_path, warehouses=euros)[1] == ""
    for folder in DATA / "fableland", DATA / "networks" / "large-two-chains":
        assert noted(wlp.read_instance, folder, cost_per_distance=1)[1] == ""
    assert noted(wlp.read_instance, CASES / "rules" / "plain")[1] == ""


@pytest.mark.parametrize(
    ("unnamed", "doubtful"),
    [
        *((name, True) for name in ("Redd", "Rde", "Rad", "chain-a", "Chian A")),
        *((name, False) for name in ("Green", "Chain B", "ChainC", "Class 12", "Blue", "RED")),
    ],
)
def test_a_group_that_resembles_one_in_a_rule(unnamed, doubtful):
    groups, rules = ["Red", "Chain A", "Class 1", unnamed], [("Red", "Chain A"), ("Class 1",) * 2]
    options = {"store_groups": groups, "incompatible_groups": rules}
    assert doubts(wlp.Instance, [9], [1], [1] * 4, [[1]] * 4, **options) == [unnamed] * doubtful


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"warehouses": ",Code,Room,Rent\n0,N,9,1\n1,S,9,2"}, "found 'Code, Room, Rent'"),
        ({"warehouses": "name,capacity,fixed_cost\nN,,1\nS,9,2"}, "B2: .*inf for no limit"),
        ({"stores": "name,demand\ntext,pallets/week\na,1"}, "B2: found 'pallets/week'"),
        ({"costs": "store,N,S\n,$,k$\na,1,2"}, "A2: found an empty cell"),
        ({"costs": "store,N,S\na,n/a,N/A"}, "B2: found 'n/a'.*empty cell or inf for no lane"),
        ({"stores": "name,demand\n007,1", "costs": "store,N,S\n7,1,2"}, "'007'.*leading zeros"),
        ({"stores": "name,demand\n7,1", "costs": ",007\nN,1\nS,2"}, "'007'.*leading zeros"),
        (
            {"stores": "name,demand\n7,1", "costs": "store,warehouse,cost\n07,N,1"},
            "'07'.*leading zeros",
        ),
    ],
)
def test_a_refusal_names_the_cause_and_the_way_out(tmp_path, tables, cause):
    with pytest.raises(wlp.InputError, match=cause):
        read(tmp_path, **tables)


@pytest.mark.parametrize(
    "tables",
    [
        {"warehouses": ",capacity,fixed_cost\nN,9,1\nS,9,2"},
        {"warehouses": "name,capacity,fixed_cost\n,t,EUR\nN,9,1\nS,9,2"},
        {"warehouses": "name,capacity,fixed_cost\n,-,-\nN,9,1\nS,9,2"},
        {"warehouses": "name,capacity,fixed\n,,cost\nN,9,1\nS,9,2"},
        {"costs": f"store,warehouse,cost\n,,€/t\n{LANES}"},
        {"costs": "store,N,S\n,$,$\na,1,2\nb,3,4\nc,5,6"},
        {"stores": "name,demand\na,\uff11\nb,\uff12\uff0e\uff10\nc,3"},
        {"costs": "store,N,S\n,-,-\na,1,2\nb,3,4\nc,5,6"},
        {"costs": "store,n , s\nA,1,2\nb,3,4\nC,5,6"},
    ],
)
def test_what_has_one_meaning_is_read_without_a_flag(tmp_path, tables):
    instance, notes = read(tmp_path, **tables)
    assert_same(instance, wlp.Instance([9, 9], [1, 2], [1, 2, 3], [[1, 2], [3, 4], [5, 6]]))
    assert notes == ""


def test_a_row_of_units_is_compared_too(tmp_path):
    sites = "name,capacity,fixed_cost\n,t,kEUR\nN,9,1\nS,9,2"
    with pytest.raises(wlp.InputError, match=r"scale=\{'fixed_cost': 1000"):
        read(tmp_path, warehouses=sites)
    with pytest.raises(wlp.InputError, match=r"scale=\{'cost': 0.01"):
        read(tmp_path, costs=CLEAN["costs"].replace("\n", "\n,cents,cents\n", 1))


def test_a_lazy_frame_is_to_be_collected():
    with pytest.raises(wlp.InputError, match=r"stores: found a LazyFrame; call its collect\(\)"):
        wlp.from_tables({"name": []}, pl.LazyFrame({"name": ["a"]}))


def test_zero_capacities_may_mean_no_limit(cli, tmp_path):
    path = CASES / "layouts" / "orlib-zero-capacities.txt"
    assert "give --set-capacity inf" in cli(path, tmp_path / "out.txt")[2]
    assert "--" not in solve(wlp.read_instance(path)).message


def test_python_is_told_of_arguments_and_the_command_line_of_flags(cli, toy, tmp_path):
    folder = CASES / "tables" / "own-headings"
    with pytest.raises(wlp.InputError, match=r"columns=\{'warehouse': 'site_id'") as caught:
        wlp.read_instance(folder)
    assert "--" not in str(caught.value)
    assert "--column warehouse=site_id" in cli(folder, tmp_path / "out.txt")[2]
    with pytest.raises(wlp.InputError, match=r"^max_open: found '-1'"):
        toy.restrict(max_open=-1)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_ids_come_back_in_their_own_type(frame):
    sites = frame({"name": ["1", "2"], "capacity": [9, 9], "fixed_cost": [1, 1]})
    stores = frame({"name": [2**60 + 1, 7], "demand": [1, 2]})
    costs = {"store": [2**60 + 1, 7], "1": [1, 9], "2": [9, 1]}
    instance = wlp.from_tables(sites, stores, costs).replace(fixed_cost=[2, 2])
    plan = solve(instance).solution
    assert wlp.solution_table(instance, plan)["store"] == [str(2**60 + 1), "7"]
    typed = wlp.solution_table(instance, plan, typed_ids=True)
    assert (typed["store"], typed["warehouse"]) == ([2**60 + 1, 7], ["1", "2"])


def test_ids_from_files_are_whole_numbers_if_all_are(toy):
    assert wlp.solution_table(toy, solve(toy).solution, typed_ids=True)["store"][:2] == [1, 2]
