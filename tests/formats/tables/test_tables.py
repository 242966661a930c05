import csv
import math
import re

import openpyxl
import pytest
import xlsxwriter

import wlp
from support import CASES, DATA, assert_same, changed, doubts, solve, written
from wlp.support.wording import on_command_line

TABLES = {
    "warehouses": "name,capacity,fixed_cost\nNörd,1200,860.5\nSouth,40,350\n",
    "stores": "name,demand\nA,12\nB,17\nC,5\n",
    "costs": "store,Nörd,South\nA,2.5,66\nB,53,89\nC,17,4.25\n",
    "incompatible": "store,other store\nA,C\n",
}
EXPECTED = wlp.Instance(
    [1200, 40], [860.5, 350], [12, 17, 5], [[2.5, 66], [53, 89], [17, 4.25]], [(0, 2)]
)


def read(folder, options=None, resave=str, **tables):
    for table, text in (TABLES | tables).items():
        if text is not None:
            written(folder / f"{table}.csv", resave(text))
    return wlp.read_instance(folder, **options or {})


@pytest.mark.parametrize("name", ["tables", "toy.xlsx"])
def test_the_toy_as_tables_solves_to_its_optimum(toy, tmp_path, name):
    wlp.write_instance(toy, tmp_path / name)
    assert solve(wlp.read_instance(tmp_path / name)).cost == 6757


RESAVED = {
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "thousands": lambda t: t.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "quoted thousands": lambda t: t.replace("1200", '"1,200"').replace("860.5", "$860.50"),
    "tabs in UTF-16": lambda t: t.replace(",", "\t").encode("utf-16"),
    "declared delimiter": lambda t: "sep=|\n" + t.replace(",", "|"),
    "marked UTF-8": lambda t: t.replace("\n", "\r\n").encode("utf-8-sig"),
    "headings": lambda t: t.replace("fixed_cost", " Fixed Cost (EUR)").replace("name", "NAME"),
    "spacing": lambda t: t.replace(",", " , "),
    "title": lambda t: "Plan for next year,,\n\n" + t,
    "empty rows": lambda t: t.replace("\n", "\n\n,,\n"),
    "extra column": lambda t: t.replace("\n", ",remark\n"),
    "first column empty": lambda t: "".join(f",{line}\n" for line in t.splitlines()),
    "names in capitals": lambda t: t.replace("store,Nörd,South", "STORE,NÖRD,SOUTH"),
    "columns reversed": lambda t: "\n".join(
        ",".join(line.split(",")[::-1]) for line in t.replace("A,C", "C,A").splitlines()
    ),
    "padded quotes": lambda t: t.replace("A,", '"A" ,'),
    "calculated demand": lambda t: t.replace("A,12", "A,12.000000000000002"),
    "decomposed accents": lambda t: t.replace("Nörd,1", "No\u0308rd,1"),
}


@pytest.mark.parametrize("form", RESAVED)
def test_tables_read_the_same_however_saved(tmp_path, form):
    instance = read(tmp_path, resave=RESAVED[form])
    assert_same(instance, EXPECTED)
    assert instance.warehouse_names == ("Nörd", "South")


@pytest.mark.filterwarnings("error")
def test_a_legacy_code_page_is_western_unless_named(tmp_path):
    assert read(tmp_path, resave=lambda t: t.encode("cp1252")).warehouse_names[0] == "Nörd"
    named = read(tmp_path, {"encoding": "cp850"}, lambda t: t.encode("cp850"))
    assert named.warehouse_names[0] == "Nörd"


def test_lanes_without_a_cost_are_counted_and_unused(tmp_path):
    lanes = "Warehouse,Store,Cost\nNörd,A,1\nSouth,B,2\nSouth,C,3\nSouth,A,\n"
    with pytest.warns(wlp.InputWarning, match="3 of 6 lanes"):
        instance = read(tmp_path, costs=lanes, incompatible="A,C\n")
    assert instance.supply_cost.tolist() == [[1, math.inf], [math.inf, 2], [math.inf, 3]]
    assert list(solve(instance).solution) == [(0, 0, 12), (1, 1, 17), (2, 1, 5)]


@pytest.mark.parametrize(
    ("axes", "site", "store", "distance"),
    [("x,y", "1,1", "4,5", 5), ("latitude,longitude", "60,0", "60,180", 6671.7)],
)
def test_coordinates_give_costs(tmp_path, axes, site, store, distance):
    instance = read(
        tmp_path,
        {"cost_per_distance": 2},
        warehouses=f"name,capacity,fixed_cost,{axes}\nW,1,1,{site}",
        stores=f"name,demand,{axes}\nS,1,{store}",
        costs=None,
        incompatible=None,
    )
    assert instance.supply_cost[0, 0] == pytest.approx(2 * distance, rel=1e-5)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        (
            {"stores": "name,demand\nA,1\nA,2"},
            "stores.csv, cell A3: found 'A'.*duplicate of row 2",
        ),
        ({"stores": "name,demand\nA,\n"}, "cell B2: found an empty cell"),
        ({"stores": "name,demand\nA,-1\n"}, "cell B2: found '-1'"),
        ({"stores": "name,demand\nA,1.000"}, "(?s)cell B2: found '1.000'.*decimal='point'"),
        ({"stores": "name;demand\nA;1,250"}, "(?s)cell B2: found '1,250'.*decimal='comma'"),
        ({"stores": "name,demand\nA,1,250"}, "cell C2.*beyond the header"),
        ({"stores": "name,demand,Demand\nA,1,2"}, "the column 'Demand' is not used"),
        (
            {"stores": "name,need\nA,1"},
            r"stores.csv has no column for demand .found 'name, need'.\n.*columns=..demand",
        ),
        (
            {"stores": 'name,demand,note\nA,1,"x\nB,2,y\nC,3,z'},
            "stores.csv, row 2: a quote is never",
        ),
        ({"incompatible": 'A,B,"x\nB,C,"y"\nA,C,z'}, "incompatible.csv, row 1: a quote is never"),
        ({"incompatible": '\nA,B,"x\n' + "B,C\n" * 50_000}, "incompatible.csv, row 2: a quote is"),
        ({"costs": "store,Nörd,South\nA,1,-inf"}, "cell C2: found '-inf'"),
        ({"costs": "store,Nörd,South\nA,1,nan"}, "cell C2: found 'nan'"),
        ({"costs": "store,Nörd,South\nA,1,1e999"}, "cell C2: found '1e999'"),
        ({"costs": "store,Nörd,South,South\nA,1,2,3"}, "cell D2.*duplicate"),
        ({"costs": "store,Nörd,South\nA,1,2,3"}, "cell D2.*beyond the header"),
        ({"stores": None}, "'stores' is missing"),
        ({"costs": "store;Nörd;South\nA;1,5;2.5"}, "cell C2.*decimal comma"),
        ({"costs": "store,Nörd,Sooth\nA,1,2"}, "cell C1.*did you mean 'South'"),
        ({"costs": "store,Sooth,Nörd\nA,1,2"}, "cell B1.*did you mean 'South'"),
        ({"costs": "store,Nörd,South\nA,1,2\nA,1,2"}, "cell B3.*duplicate"),
        ({"costs": "store,Nörd,South\nA,1,n/a"}, "cell C2: found 'n/a'"),
        ({"costs": "site,X,Y,Z\nP,1,2,3\nQ,4,5,6"}, "warehouse names across the top"),
        ({"costs": "store,warehouse,cost\nD,South,1"}, "costs.csv, cell A2: found 'D'"),
        ({"costs": None}, "expected a 'costs' table, or coordinates"),
        ({"incompatible": "X,Y\nA,B"}, "incompatible.csv, cell A1: found 'X'"),
        ({"incompatible": "A,B,C"}, "cell C1.*two stores a row"),
        ({"incompatible": "store,other store\nA,B,C"}, "cell C2.*two stores a row"),
        ({"incompatible": "A,A"}, "cell B1.*itself"),
        ({"incompatible": None, "incompatibel": "A,B"}, "'incompatible': 'incompatibel.csv'"),
    ],
)
def test_wrong_tables_are_refused_with_the_cell(tmp_path, tables, cause):
    with pytest.raises(wlp.InputError, match=cause):
        read(tmp_path, **tables)


@pytest.mark.parametrize(("decimal", "cost"), [("comma", 1.25), ("point", 1250)])
def test_the_decimal_option_settles_an_ambiguous_number(tmp_path, decimal, cost):
    sites = "name;capacity;fixed_cost\nNörd;9;1,250\nSouth;9;1"
    costs = "store;Nörd;South\nA;1;1\nB;1;1\nC;1;1"
    assert read(tmp_path, {"decimal": decimal}, warehouses=sites, costs=costs).fixed_cost[0] == cost


def test_a_formula_without_a_value_is_not_a_missing_lane(toy, tmp_path):
    wlp.write_instance(toy, tmp_path / "toy.xlsx")
    book = openpyxl.load_workbook(tmp_path / "toy.xlsx")
    book["costs"]["C3"] = "=1+1"
    book.save(tmp_path / "toy.xlsx")
    with pytest.raises(wlp.InputError, match=r"sheet costs, cell C3.*never calculated"):
        wlp.read_instance(tmp_path / "toy.xlsx")


def test_names_that_look_like_formulas_stay_text(toy, tmp_path):
    instance = changed(toy, warehouse_names=["=1+1", "+a", "-b", "@SUM(A1)"])
    solution = solve(instance).solution
    wlp.write_solution(instance, solution, tmp_path / "plan.csv")
    header, *rows = csv.reader((tmp_path / "plan.csv").read_text().splitlines())
    assert header == ["store", "warehouse", "quantity", "cost"]
    assert rows[0] == ["1", "'=1+1", "12", "324"]
    assert {row[1] for row in rows} == {"'=1+1", "'@SUM(A1)"}
    assert wlp.read_solution(instance, tmp_path / "plan.csv") == solution
    wlp.write_instance(instance, tmp_path / "sites.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "sites.xlsx")["warehouses"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_warm_start_may_name_sites_that_are_gone(toy, tmp_path):
    path = written(tmp_path / "plan.csv", "store,warehouse,quantity\n1,1,12\nGone,1,3\n")
    with pytest.warns(wlp.InputWarning, match="left out 1 shipments"):
        assert list(wlp.read_solution(toy, path, skip_unknown=True)) == [(0, 0, 12)]


def test_numbered_sites_may_have_been_saved_as_decimals(toy, tmp_path):
    path = written(tmp_path / "plan.csv", "store,warehouse,quantity\n10.0,1.0,12.0\n")
    assert list(wlp.read_solution(toy, path)) == [(9, 0, 12)]


def test_a_first_pair_is_not_taken_for_a_header_silently(tmp_path):
    tables = {"stores": "name,demand\nStore 1,1", "costs": "store,Nörd,South\nStore 1,1,1"}
    assert doubts(read, tmp_path, **tables, incompatible="Store 8,Store 9\n") == ["Store 8"]
    assert doubts(read, tmp_path, **tables, incompatible="") == []


def test_coordinates_need_a_cost_per_distance():
    with pytest.raises(wlp.InputError, match="cost_per_distance=RATE"):
        wlp.read_instance(DATA / "fableland")


OWN = {
    "warehouses": None,
    "depots": "id,size (t),size (m2),cost\nNörd,1200,7,860.5\nSouth,40,7,350\n",
    "stores": "id,pallets\nA,12\nB,17\nC,5\n",
    "costs": "to,from,cost\nA,Nörd,2.5\nA,South,66\nB,Nörd,53\nB,South,89\n"
    "C,Nörd,17\nC,South,4.25\n",
}
COLUMNS = {"warehouse": ["id", "From"], "store": ["id", "to"], "demand": "pallets"}
COLUMNS |= {"capacity": "Size (t)", "fixed_cost": "cost"}


def test_the_users_own_headings_and_table_names(tmp_path):
    instance = read(tmp_path, {"columns": COLUMNS, "tables": {"warehouses": "Depots"}}, **OWN)
    assert_same(instance, EXPECTED)


def test_one_refusal_lists_all_that_is_missing(tmp_path):
    with pytest.raises(wlp.InputError) as caught, on_command_line():
        read(tmp_path, **OWN | {"costs": "shop,dc,cost\n"})
    assert [doubt.found for doubt in caught.value.doubts] == [
        "stores.csv has no column for store, demand (found 'id, pallets')",
        "the table 'warehouses' is missing (found depots.csv)",
        "costs.csv has no column for store, warehouse (found 'shop, dc, cost')",
    ]
    assert "--column demand=pallets" in str(caught.value)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"demand": "palets"}}, "no table has the heading 'palets' of columns demand"),
        ({"columns": {"demand": "demand (kg)"}}, "no table has the heading"),
        (
            {"columns": {"size": "demand"}},
            "columns: found 'size', expected one of warehouse, store",
        ),
        (
            {"tables": {"costs": "rates"}},
            "found no table 'rates' among costs.csv, incompatible.csv",
        ),
    ],
)
def test_a_choice_that_fits_nothing_is_refused(tmp_path, options, cause):
    with pytest.raises(wlp.InputError, match=cause):
        read(tmp_path, options)


@pytest.mark.parametrize(
    ("tables", "line"),
    [
        ({"stores": "name,demand\nGrand total,34\nA,12\nB,17\nC,5"}, "stores.csv.*total"),
        ({"stores": TABLES["stores"] + ",34"}, "stores.csv.*total"),
        ({"warehouses": TABLES["warehouses"] + "Sum,1240,"}, "warehouses.csv.*total"),
        ({"costs": TABLES["costs"] + "Total,72.5,159.25"}, "costs.csv.*total"),
        (
            {"costs": "store,warehouse,cost" + OWN["costs"][12:] + "Total,,231.75"},
            "costs.csv.*total",
        ),
        ({"stores": "name,demand,x,y\nA,12,1,1\nB,17,1,1\nC,5,1,1"}, "x +not used"),
        ({"notes": "who,what"}, "notes.csv: not used"),
    ],
)
def test_what_is_left_out_is_shown(cli, tmp_path, tables, line):
    assert_same(read(tmp_path, **tables), EXPECTED)
    assert re.search(line, cli("check", tmp_path)[1])


def test_a_quote_over_lines_that_look_like_rows_is_a_doubt(tmp_path):
    assert doubts(read, tmp_path, incompatible='A,C,"x\nA,B,y"') == ["quote-1"]
    assert_same(wlp.read_instance(tmp_path, accept="quote-1"), EXPECTED)


def test_a_store_called_total_stays_if_it_is_no_sum(tmp_path):
    instance = read(tmp_path, resave=lambda t: t.replace("C,", "Total,").replace(",C", ",Total"))
    assert_same(instance, EXPECTED)
    with pytest.raises(wlp.InputError, match="read back as a row of totals"):
        wlp.write_instance(
            changed(instance, demand=[1, 2, 3], store_names=instance.store_names), tmp_path
        )


@pytest.mark.parametrize("mode", ["auto", "manual"])
@pytest.mark.parametrize(("table", "cell"), [("costs", "B3"), ("stores", "B2"), ("stores", "A2")])
def test_a_formula_stored_as_zero_is_refused(tmp_path, mode, table, cell):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx", {"strings_to_numbers": True}) as book:
        book.set_calc_mode(mode)
        for title, text in TABLES.items():
            sheet = book.add_worksheet(title)
            for row, line in enumerate(text.splitlines()):
                sheet.write_row(row, 0, line.split(","))
        book.get_worksheet_by_name(table).write_formula(cell, "=3*4")
    with pytest.raises(wlp.InputError, match=f"{table}, cell {cell}: .*never calculated; open"):
        wlp.read_instance(tmp_path / "book.xlsx")


@pytest.mark.parametrize(("cells", "first"), [("D3:E3", "E3"), ("B10:B11", "B11"), ("B2:C3", "C2")])
def test_a_cost_in_merged_cells_does_not_bar_the_other_lanes(toy, tmp_path, cells, first):
    wlp.write_instance(toy, tmp_path / "toy.xlsx")
    book = openpyxl.load_workbook(tmp_path / "toy.xlsx")
    book["costs"].merge_cells(cells)
    book.save(tmp_path / "toy.xlsx")
    with pytest.raises(
        wlp.InputError, match=f"cell {first}: found a cell that is merged in {cells}"
    ):
        wlp.read_instance(tmp_path / "toy.xlsx")


def test_a_campaign_passes_the_choices_on(cli, tmp_path):
    roles = "warehouse=site_id store=customer_id capacity=daily_capacity fixed_cost=lease"
    flags = [f"--column={each}" for each in f"{roles} demand=pallets cost=rate".split()]
    status, out, _ = cli("bench", CASES / "tables" / "own-headings", "--out", tmp_path, *flags)
    assert status == 0 and " 2163 " in out
