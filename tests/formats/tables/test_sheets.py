"""Planners' sheets mean what they say: units, columns in other tables, lanes and single grids."""

import math
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import wlp
from support import CASES, TOY, assert_same, doubts, noted, written

CLEAN = {
    "warehouses": "name,capacity,fixed_cost\nN,9,1\nS,8,2",
    "stores": "name,demand\na,1\nb,2\nc,3",
    "costs": "store,warehouse,cost\na,N,1\na,S,2\nb,N,3\nb,S,4\nc,N,5\nc,S,6",
}
MEANT = wlp.Instance([9, 8], [1, 2], [1, 2, 3], [[1, 2], [3, 4], [5, 6]])


def read(folder, options=None, **tables):
    for name, text in (CLEAN | tables).items():
        if text is not None:
            written(folder / f"{name}.csv", text)
    return noted(wlp.read_instance, folder, **options or {})


def headed(**units):
    tables = dict(CLEAN)
    for role, unit in units.items():
        table = {"demand": "stores", "cost": "costs"}.get(role, "warehouses")
        tables[table] = tables[table].replace(f",{role}", f',"{role} ({unit})"', 1)
    return tables


@pytest.mark.parametrize(
    ("units", "way_out"),
    [
        *(({"fixed_cost": u}, "fixed_cost=1000000") for u in ("million EUR", "M€", "$m", "Mio.")),
        *(({"fixed_cost": u}, "fixed_cost=1000") for u in ("kEUR", "£'000", "1,000 $", "000s")),
        ({"cost": "cents per t"}, "cost=1/100"),
        ({"cost": "EUR/100 kg", "demand": "kg"}, "cost=1/100"),
        ({"cost": "EUR per t", "demand": "kg", "capacity": "kg"}, "cost=1/1000"),
        ({"capacity": "1000 t", "demand": "t"}, "capacity=1000"),
        ({"capacity": "t", "demand": "kg"}, "capacity=1000"),
        ({"capacity": "t/day", "demand": "t/week"}, "capacity=7"),
        ({"fixed_cost": "annual", "demand": "per month"}, "fixed_cost=1/12"),
        ({"fixed_cost": "k€ p.a.", "demand": "daily"}, "fixed_cost=200/73"),
    ],
)
def test_units_that_differ_are_refused_with_a_way_out_that_works(cli, tmp_path, units, way_out):
    assert len(doubts(read, tmp_path, **headed(**units))) == 1
    status, _, err = cli("convert", tmp_path, tmp_path / "i.dzn")
    assert status == 2 and units[way_out.partition("=")[0]] in err and f"--scale {way_out}\n" in err
    assert cli("convert", tmp_path, tmp_path / "j.dzn", "--scale", way_out)[::2] == (0, "")


@pytest.mark.parametrize(
    "units",
    [
        {"fixed_cost": "EUR per year", "demand": "t/yr", "capacity": "tonnes", "cost": "€/t"},
        {"fixed_cost": "kEUR", "cost": "thousand EUR per pallet"},
        {"fixed_cost": "kEUR", "cost": "EUR per t", "demand": "1000 t", "capacity": "kt"},
        {"demand": "2000", "capacity": "m3", "fixed_cost": "per year, 2025"},
    ],
)
def test_units_that_agree_are_no_doubt(tmp_path, units):
    assert read(tmp_path, **headed(**units))[1] == ""


def test_a_column_is_scaled_before_it_is_used(tmp_path):
    sites = "name,capacity,fixed_cost,handling_cost\nN,9,0.051,1\nS,inf,2,0"
    scale = {"fixed_cost": 1e6, "capacity": 0.5, "handling_cost": 3, "cost": 12, "demand": 2}
    instance, _ = read(tmp_path, {"scale": scale, "whole_demand_costs": True}, warehouses=sites)
    assert instance.fixed_cost.tolist() == [51_000, 2_000_000]
    assert (instance.capacity.tolist(), instance.demand.tolist()) == ([4.5, 1e15], [2, 4, 6])
    assert instance.supply_cost.tolist() == [[9, 12], [12, 12], [13, 12]]


def test_other_formats_are_scaled_too(toy):
    instance = wlp.read_instance(TOY, scale={"cost": 2, "capacity": 2}, set_capacity=2.5)
    assert_same(instance, toy.replace(supply_cost=toy.supply_cost * 2, capacity=[5] * 4))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--scale distance=2", "no such column"),
        ("--scale cost=0", "above 0"),
        ("--scale cost=1/0", "'1/0'"),
        ("--scale rent=2", "fixed_cost"),
        ("--scale cost=2 --scale cost=3", "twice"),
        ("--ignore-table notes", "found no table 'notes'"),
    ],
)
def test_a_flag_that_cannot_apply_is_refused(cli, tmp_path, flags, cause):
    read(tmp_path)
    status, _, err = cli("convert", tmp_path, tmp_path / "i.dzn", *flags.split())
    assert status == 2 and cause in err


@pytest.mark.parametrize(
    ("role", "title", "text", "rest"),
    [
        ("capacity", "limits", "depot,capacity\nS,8\nN,9", "name,fixed_cost\nN,1\nS,2"),
        ("capacity", "capacities", "t,site\n8,s\n9,n\n17,Total", "name,fixed_cost\nN,1\nS,2"),
        ("fixed_cost", "opening", "name,EUR\nN,1\nS,2", "name,capacity\nN,9\nS,8"),
        ("handling_cost", "more", "name,handling cost\nN,0\nS,0.0", CLEAN["warehouses"]),
    ],
)
def test_values_in_another_table_are_refused_until_they_are_joined(
    tmp_path, role, title, text, rest
):
    with pytest.raises(wlp.InputError, match=f"tables={{'{role}': '{title}.csv'}}"):
        read(tmp_path, warehouses=rest, **{title: text})
    instance, notes = noted(wlp.read_instance, tmp_path, tables={role: title})
    assert_same(instance, MEANT)
    assert notes == ""
    assert doubts(wlp.read_instance, tmp_path, ignore_tables=title) == []


def test_the_values_of_other_things_are_not_offered_as_a_column(tmp_path):
    trucks = {"van capacity": "name,capacity\nvan,3", "trucks": "depot,capacity\nN,3\nN,4"}
    with pytest.raises(wlp.InputError, match=r"trucks\.csv is not read") as caught:
        read(tmp_path, warehouses="name,fixed_cost\nN,1\nS,2", **trucks)
    assert [doubt.ways for doubt in caught.value.doubts] == [(), ()]


def test_any_column_can_be_joined(tmp_path):
    tables = {"demand": "orders", "penalty": "orders", "supplier": "ties", "status": "leases"}
    instance, _ = read(
        tmp_path,
        {"tables": tables | {"x": "map"}, "cost_per_distance": 1},
        stores="name\na\nb\nc",
        costs=None,
        orders="store,penalty,demand\nc,,3\nb,7,2\na,-,1",
        ties="like,store,supplier\na,b,S",
        leases="name,status\nN,yes",
        map="name,x,y\nN,1,1\nS,4,1\na,1,5\nb,4,5\nc,4,5\nelsewhere,9,9",
    )
    assert (instance.demand.tolist(), instance.penalty.tolist()) == ([1, 2, 3], [np.inf, 7, np.inf])
    assert (instance.suppliers, instance.statuses) == ((None, 1, None), ("open", None))
    assert instance.supply_cost.tolist() == [[4, 5], [5, 4], [5, 4]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,t\nN,9", "no row for 'S'"),
        ("name,t\nN,9\nS,8\nW,1", "cell A4.*ignore_unknown"),
        ("name,t\nN,9\nS,8\nN,1", "duplicate of row 2"),
        ("name,t,kg\nN,9,1\nS,8,1", "no column for capacity"),
        ("name,fixed cost\nN,9\nS,8", "no column for capacity"),
        ("N,9\nS,8", "a row of headings"),
        ("name,capacity\nN,9\nS,many", "cell B3"),
    ],
)
def test_a_join_that_does_not_fit_is_refused(tmp_path, text, cause):
    with pytest.raises(wlp.InputError, match=cause):
        read(tmp_path, {"tables": {"capacity": "more"}}, more=text)


@pytest.mark.parametrize(
    "header", ["from,to", "origin,destination", "store,to", "from (store),to (depot)"]
)
def test_the_origins_may_be_the_stores(tmp_path, header):
    instance, notes = read(tmp_path, costs=CLEAN["costs"].replace("store,warehouse", header))
    assert_same(instance, MEANT)
    assert notes == ""


def test_ends_that_are_headed_the_wrong_way_round_are_told_by_their_names(tmp_path):
    swapped = CLEAN["costs"].replace("store,warehouse", "warehouse,store")
    for options in {}, {"ignore_unknown": True}:
        assert_same(read(tmp_path, options, costs=swapped)[0], MEANT)


@pytest.mark.parametrize("dash", ["-", " - ", "\N{EN DASH}", "--"])
def test_a_dash_is_no_lane(tmp_path, dash):
    instance, _ = read(tmp_path, costs=CLEAN["costs"].replace("N,3", f"N,{dash}"))
    assert instance.supply_cost[1].tolist() == [math.inf, 4]


@pytest.mark.parametrize(
    ("names", "lanes", "own"),
    [
        ("ABCD", "AB AC AD", 0),
        ("1234", "12 13 21 23 31 32 14", 0),
        ("1234", "12 13 14", math.inf),
    ],
)
def test_a_town_serves_itself_unless_only_its_number_is_the_same(tmp_path, names, lanes, own):
    instance, _ = read(
        tmp_path,
        {"cost_per_distance": 1, "accept": "one-way"},
        warehouses="name\n" + "\n".join(names[:3]),
        stores="name,demand\n" + "\n".join(f"{name},1" for name in names),
        costs=None,
        distances="from,to,km\n" + "\n".join(f"{a},{b},5" for a, b in lanes.split()),
    )
    assert instance.supply_cost.diagonal().tolist() == [own] * 3


def test_only_a_table_of_lanes_is_taken_for_the_distances(tmp_path):
    tables = {"distance limits": "store,km\na,5\nb,9", "costs": None}
    tables["road distances"] = CLEAN["costs"].replace("cost", "km")
    assert doubts(read, tmp_path, {"cost_per_distance": 1}, **tables) == ["distance limits.csv"]
    assert_same(
        wlp.read_instance(tmp_path, cost_per_distance=1, accept="distance limits.csv"), MEANT
    )


TABLEAUX = [
    "warehouse,a,b,c,Fixed cost,Capacity\nN,1,3,5,1,9\nS,2,4,6,2,8\nDemand,1,2,3,,",
    "Costs;;;\n;N;S;Demand\na;1;2;1\nb;3;4;2\nc;5;6;3\n\nSupply;9;8;\nFixed costs;1;2;",
    "Plant,a,b,c,Annual rent,Total supply\nN,1,3,5,1,9\nS,2,4,6,2,8\nTotal demand,1,2,3,,17",
    "name,Capacity (t),Fixed cost,a,b,c\nRequirement,,,1,2,3\nN,9,1,1,3,5\nS,8,2,2,4,6",
]


@pytest.mark.parametrize("text", TABLEAUX)
@pytest.mark.parametrize("kind", ["csv", "xlsx", "folder"])
def test_the_textbooks_single_sheet(tmp_path, text, kind):
    path = written(tmp_path / ("costs.csv" if kind == "folder" else "sheet.csv"), text)
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for line in text.replace(";", ",").splitlines():
            book.active.append([int(c) if c.isdigit() else c or None for c in line.split(",")])
        book.save(path := tmp_path / "book.xlsx")
    instance, notes = noted(wlp.read_instance, tmp_path if kind == "folder" else path)
    assert_same(instance, MEANT)
    assert (instance.warehouse_names, instance.store_names, notes) == (("N", "S"), (*"abc",), "")


def test_a_long_single_sheet_is_read_to_its_end(tmp_path):
    rows = "".join(f"s{store},{store},7,1\n" for store in range(500))
    text = f"store,N,S,demand\n{rows}Total,,,500\ncapacity,300,400,"
    instance, notes = noted(wlp.read_instance, written(tmp_path / "sheet.csv", text))
    assert instance.supply_cost.tolist() == [[store, 7] for store in range(500)]
    assert instance.capacity.tolist() == [300, 400] and notes == ""


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Demand,1,2", "Demand,1,x", "cell C4: found 'x'"),
        ("2,8", "2,", "cell F3: found an empty cell"),
        ("N,1,3", "N,1,x", "cell C2: found 'x'"),
        ("Fixed cost", "Lease", "'Lease' is not used\n.*columns="),
        ("a,b", "a,a", "cell C1.*duplicate of column B"),
        ("\nDemand,1,2,3,,", "", "(?s)no row for demand.*set_demand"),
    ],
)
def test_a_fault_in_a_single_sheet_is_named_by_its_own_cell(tmp_path, old, new, cause):
    with pytest.raises(wlp.InputError, match=cause):
        wlp.read_instance(written(tmp_path / "sheet.csv", TABLEAUX[0].replace(old, new)))


@pytest.mark.parametrize(
    ("text", "options", "doubted"),
    [
        ("store,X,Y,Z\na,1,2,3\nb,4,5,6", {"tables": {"costs": "sheet"}}, False),
        (",N,S,W\na,1,2,3\nb,4,5,6", {}, True),
        ("from/to,a,b\nN,2,8\nS,4,10\nW,6,12", {"cost_per_distance": 0.5}, False),
    ],
)
def test_a_grid_alone(tmp_path, text, options, doubted):
    path = written(tmp_path / "sheet.csv", text)
    assert doubts(wlp.read_instance, path, set_demand=1, **options) == ["stores-down"] * doubted
    instance = wlp.read_instance(path, set_demand=1, accept="stores-down", **options)
    assert instance.supply_cost.tolist() == [[1, 2, 3], [4, 5, 6]]


def test_places_beside_their_distances_in_one_frame():
    frame = pd.DataFrame({"demand": [1, 2], "fixed_cost": 5, "A": [0, 3], "B": [3, 0]}, ["A", "B"])
    instance, _ = noted(wlp.from_tables, frame, cost_per_distance=2)
    assert_same(instance, wlp.Instance([math.inf] * 2, [5, 5], [1, 2], [[0, 6], [6, 0]]))


def test_a_frames_first_costs_are_not_taken_for_names():
    with pytest.raises(wlp.InputError, match="no column for store"):
        wlp.from_tables(pd.DataFrame({"P": [1, 2], "Q": [3, 4], "demand": [10, 20]}))


def test_a_single_sheet_that_lacks_a_margin_shows_what_that_means(cli, tmp_path):
    path = written(tmp_path / "sheet.csv", "store,N,Room\na,1,5\nb,3,5\nCapacity,9,9")
    assert "so opening is free" in cli("check", path, "--set-demand", 1)[1]


@pytest.mark.parametrize(
    ("scale", "ends"),
    [
        ({"demand": 1.1}, False),
        ({"fixed_cost": 365}, False),
        ({"demand": 250}, False),
        ({"demand": 250, "capacity": 250}, True),
    ],
)
def test_only_a_scale_that_closes_the_gap_ends_the_doubt(tmp_path, scale, ends):
    tables = headed(fixed_cost="per year", demand="per day", capacity="per day")
    assert (doubts(read, tmp_path, {"scale": scale}, **tables) == []) == ends


@pytest.mark.parametrize("corner", ["name", "store", "code"])
def test_places_with_other_coordinates_are_no_grid(tmp_path, corner):
    path = written(tmp_path / "p.csv", f"{corner},demand,east,north\na,1,2,3\nb,1,4,5")
    with pytest.raises(wlp.InputError, match="for x and y"):
        wlp.read_instance(path, cost_per_distance=1)


@pytest.mark.parametrize("table", CLEAN)
def test_a_table_without_its_header_is_told_so(tmp_path, table):
    with pytest.raises(wlp.InputError, match="no row of headings"):
        read(tmp_path, **{table: CLEAN[table].partition("\n")[2]})


def test_the_advice_on_two_candidate_tables_works(cli, tmp_path):
    call = "convert", CASES / "sheets" / "two-candidate-tables", tmp_path / "i.dzn"
    assert (flag := "--table warehouses=warehouses.csv") in cli(*call)[2]
    assert cli(*call, *flag.split())[0] == 0


def test_openpyxls_warnings_are_not_passed_on(toy, tmp_path):
    wlp.write_instance(toy, tmp_path / "plain.xlsx")
    extension = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as plain,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as book,
    ):
        for name in plain.namelist():
            book.writestr(name, plain.read(name).replace(b"</worksheet>", extension))
    assert noted(wlp.read_instance, tmp_path / "b.xlsx")[1] == ""
