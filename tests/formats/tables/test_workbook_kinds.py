"""Old Excel workbooks and OpenDocument spreadsheets are read like any other."""

import gzip
import zipfile

import odfdo
import pytest
import xlwt

import wlp
from support import assert_same, written

TABLES = {
    "warehouses": [["name", "capacity", "fixed_cost"], ["Nörd", 9, 1.5], [7, 8, 2]],
    "stores": [["name", "demand"], ["a", 1], ["b", 2]],
    "costs": [["store", "Nörd", 7], ["a", 1, 2.25], ["b", 3, 4]],
}
MEANT = wlp.Instance([9, 8], [1.5, 2], [1, 2], [[1, 2.25], [3, 4]])


def xls(path, tables):
    book = xlwt.Workbook()
    for title, rows in tables.items():
        sheet = book.add_sheet(title)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell == "#DIV/0!":
                    sheet.row(number).set_cell_error(column, cell)
                else:
                    sheet.write(number, column, cell)
    book.save(path)


def ods(path, tables):
    document = odfdo.Document("spreadsheet")
    document.body.clear()
    for title, rows in tables.items():
        table = odfdo.Table(title)
        table.set_values(rows)
        document.body.append(table)
    document.save(path)


@pytest.mark.parametrize("save", [xls, ods])
def test_they_give_the_same_instance(tmp_path, save):
    save(path := tmp_path / f"book.{save.__name__}", TABLES)
    assert_same(instance := wlp.read_instance(path), MEANT)
    assert instance.warehouse_names == ("Nörd", "7")


@pytest.mark.parametrize("save", [xls, ods])
def test_an_error_is_not_a_barred_lane(tmp_path, save):
    costs = [*TABLES["costs"][:2], ["b", 3, "#DIV/0!"]]
    save(path := tmp_path / f"book.{save.__name__}", TABLES | {"costs": costs})
    with pytest.raises(wlp.InputError, match="sheet costs, cell C3"):
        wlp.read_instance(path)


def test_the_tables_of_a_folder_may_each_be_of_another_kind(tmp_path):
    xls(tmp_path / "warehouses.xls", {"Sheet1": TABLES["warehouses"]})
    ods(tmp_path / "stores.ods", {"Sheet1": TABLES["stores"]})
    text = "\n".join(",".join(map(str, row)) for row in TABLES["costs"])
    written(tmp_path / "costs.csv.gz", gzip.compress(text.encode()))
    assert_same(wlp.read_instance(tmp_path), MEANT)


def test_damage_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("content.xml", "")
    xls(whole := tmp_path / "book.xls", TABLES)
    written(whole, whole.read_bytes()[:1000])
    for path in tmp_path.iterdir():
        with pytest.raises(wlp.InputError, match="the workbook is damaged"):
            wlp.read_instance(path)
