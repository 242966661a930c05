import gzip
import io
import json
import re
import zipfile

import pytest

import wlp
from support import FIELDS, FORMS, TOY, assert_same, solve, written
from wlp.formats.decode import source
from wlp.formats.text import lexer
from wlp.model import limits

TEXT = TOY.read_text()
MATRIX = TEXT[TEXT.index("[|") : TEXT.index("|]") + 2]
FLAT = "[" + MATRIX[2:-2].replace("|", ",") + "]"
PAIRS = "[| 1, 10 | 2, 7 | 8, 9 |]"
BARE = (FORMS / "same" / "bare-numbers.in").read_text()
JSON = (FORMS / "same" / "minizinc.json").read_text()
OR_LIBRARY = " 3 2\n 10 7500.\n 20 0.\n 30 12.5\n 4\n 8. 10.\n 1e1\n 5 5.0 10 15\n"
REFUSED = {
    "huge-header": "limit of 50,000",
    "negative-demand": "Goods (line 5): store 1: found -12",
    "ragged-row": "SupplyCost: row 1 has 3 values but row 2 has 5",
    "short-capacity": "Capacity (line 3): found 3 values, expected 4",
    "truncated": "line 11: found the end of the file",
    "wrong-pair-count": "found 3 pairs, expected 4",
    "zero-based-pair": "found 0, expected a store from 1 to 10",
}


def zipped(*names):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, TEXT)
    return content.getvalue()


@pytest.mark.parametrize("path", sorted((FORMS / "same").iterdir()), ids=lambda p: p.name)
def test_every_saved_form_of_the_toy_solves_to_its_optimum(toy, path):
    instance = wlp.read_instance(path)
    assert_same(instance, toy, FIELDS[:4])
    assert solve(instance).cost == 6757


@pytest.mark.parametrize(("name", "cause"), REFUSED.items())
def test_every_refused_form_exits_2_with_its_cause(cli, tmp_path, name, cause):
    status, _, err = cli(FORMS / "refused" / f"{name}.dzn", tmp_path / "out")
    assert status == 2
    assert f"{name}.dzn: " in err and cause in err


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("too-little-capacity", "154 exceeds the total capacity 130"),
        ("five-mutually-incompatible", "1, 2, 3, 4, 5"),
    ],
)
def test_every_infeasible_form_exits_1_and_leaves_the_output(cli, tmp_path, name, cause):
    output = written(tmp_path / "out", "earlier")
    status, out, err = cli(FORMS / "infeasible" / f"{name}.dzn", output, "--json")
    assert (status, json.loads(out)["status"], output.read_text()) == (1, "infeasible", "earlier")
    assert cause in err


SAME = {
    "no counts": TEXT.replace("Warehouses = 4;", "")
    .replace("Stores = 10;", "")
    .replace("Incompatibilities = 3;", ""),
    "letter case": TEXT.upper(),
    "snake case": TEXT.replace("FixedCost", "fixed_cost"),
    "quoted name": TEXT.replace("Goods", "'Goods'"),
    "no spaces": "".join(TEXT.split()),
    "comments anywhere": TEXT.replace(",", " /* , 5 | */ , % 7;\n").replace("[|", "[ /**/ |"),
    "spelt numbers": TEXT.replace("860", "860.0")
    .replace("100,", "1e2,")
    .replace("350", "0x15e")
    .replace("440", "+440"),
    "sets by count": TEXT.replace(MATRIX, f"array2d(1..Stores, 1..Warehouses, {FLAT})"),
    "sets by name": TEXT.replace(MATRIX, f"array2d(SHOP, DEPOT, {FLAT})"),
    "nested rows": TEXT.replace(PAIRS, "[(1, 10), (2, 7), (8, 9),]"),
    "first index": TEXT.replace("[100, 40", "[1 : 100, 40"),
    "indexed rows": TEXT.replace(PAIRS, "[| 1: 1, 10 | 2 : 2, 7 | 3:8, 9 |]"),
    "indexed columns": TEXT.replace(PAIRS, "[| 1: 2: | 1, 10 | 2, 7 | 8, 9 |]"),
    "indexed cells": TEXT.replace(
        PAIRS, "[(1,1): 1, (1,2): 10, (2,1): 2, (2,2): 7, (3,1): 8, (3,2): 9]"
    ),
    "old Mac": TEXT.replace("\n", "\r"),
    "UTF-8 mark": TEXT.encode("utf-8-sig"),
    "UTF-16 unmarked": TEXT.encode("utf-16-be"),
    "UTF-32": TEXT.encode("utf-32"),
    "code page": f"% Größe\n{TEXT}".encode("cp1252"),
    "gzipped UTF-16": gzip.compress(JSON.encode("utf-16"), mtime=0),
    "zipped on a Mac": zipped("a/toy.dzn", "__MACOSX/a/._toy.dzn"),
    "bare on one line": " ".join(BARE.split()),
    "bare with comments": BARE.replace("\n", " % note\n"),
}


@pytest.mark.parametrize("name", SAME)
def test_more_forms_of_the_toy(toy, tmp_path, name):
    assert_same(wlp.read_instance(written(tmp_path / "file", SAME[name])), toy)


@pytest.mark.parametrize("chunk", [64, 68, 100])
@pytest.mark.parametrize(
    "name", ["comments anywhere", "spelt numbers", "UTF-32", "bare with comments"]
)
def test_where_a_chunk_ends_does_not_matter(toy, tmp_path, monkeypatch, name, chunk):
    monkeypatch.setattr(source, "CHUNK_BYTES", chunk)
    monkeypatch.setattr(lexer, "LOOKAHEAD", 24)
    monkeypatch.setattr(lexer, "BATCH", 3)
    assert_same(wlp.read_instance(written(tmp_path / "file", SAME[name])), toy)


@pytest.mark.parametrize(
    "empty", ["[| |]", "[||]", "[]", "array2d(1..0, 1..2, [])", "array2d({}, 1..2, [])"]
)
def test_no_pairs(tmp_path, empty):
    text = TEXT.replace(PAIRS, empty).replace("= 3;", "= 0;")
    assert wlp.read_instance(written(tmp_path / "file", text)).incompatible_pairs.shape == (0, 2)


WRONG = [
    (TEXT + "Demand = [1];", r"Demand \(line 20\): given twice.*Goods \(line 6\)"),
    (TEXT.replace("IncompatiblePairs", "IncompatiblPairs"), "unknown field, expected Incompat"),
    (TEXT.replace("IncompatiblePairs", "Conflicts"), "unknown field, expected IncompatiblePairs"),
    (TEXT.replace("Goods", "Wanted"), r"Goods is missing \(found unknown Wanted\)"),
    (TEXT[: TEXT.index("IncompatiblePairs")], "IncompatiblePairs is missing"),
    (TEXT.replace("8, 9", "8, 8"), "store 8 is paired with itself"),
    (TEXT.replace("8, 9", "8, 11"), "found 11, expected a store from 1 to 10"),
    (TEXT.replace(PAIRS, "[| 1, 10, 2 | 7, 8, 9 |]"), "found 2 rows of 3"),
    (TEXT.replace(MATRIX, FLAT), "flat list of 40"),
    (TEXT.replace(MATRIX, f"array2d(1..4, 1..10, {FLAT})"), "transposed"),
    (TEXT.replace(MATRIX, f"array2d(WAREHOUSES, STORES, {FLAT})"), "transposed"),
    (TEXT.replace(MATRIX, f"array2d(A, B, {FLAT}); A = 1..4; B = 1..10"), "transposed"),
    (TEXT.replace(MATRIX, f"array2d(0..9, 0..3, {FLAT})"), "index set that starts at 1"),
    (TEXT.replace("[100, 40", "[100 40"), "Capacity: line 4: found '40'"),
    (TEXT.replace("[100, 40", "[100,, 40"), "line 4: found ','"),
    (TEXT.replace("[100,", "[100.1234567,"), "at most 6 decimals"),
    (TEXT.replace("27,", "27x,"), "line 7: found '27x'"),
    (TEXT.replace("27,", "1e999,"), "within the limits"),
    (TEXT.replace("27,", "1e16,"), "warehouse 1 to store 1: found 1e.16"),
    (TEXT.replace("Stores = 10;", "Stores = 10"), "found 'Capacity', expected ';'"),
    ("Note = 1 " + TEXT, "expected ';' before the next field"),
    (TEXT + "/* open", "never closed"),
    ("Warehouses = 50000; Stores = 50000; !", "limit of 300,000,000"),
    ("", "empty"),
    ("{(1,1,12)}", "found a solution"),
    (JSON.replace('"Stores": 10', '"Stores": 10, "Stores": 10'), "given twice"),
    (JSON.replace("860", "true"), "'FixedCost': found 'true'"),
    (JSON.replace('"Stores": 10', '"Stores": null'), "found 'null', expected a count"),
    (JSON.replace('"Stores": 10', '"Stores": []'), "found a list, expected a count"),
    (JSON.replace("860", '{"a": 1}'), "found an object, expected a number"),
    (TEXT.replace("[100, 40", "[2: 100, 1: 40"), "found the index 2, expected 1"),
    (TEXT.replace("[100, 40", "[1: 100, 2: , 40"), "expected a number after its index"),
    (TEXT.replace(PAIRS, "[| 1: 1, 10 | 3: 2, 7 | 8, 9 |]"), "found the index 3, expected 2"),
    (TEXT.replace(PAIRS, "[| 2: 1: | 1, 10 | 2, 7 | 8, 9 |]"), "found the index 2, expected 1"),
    (TEXT.replace(PAIRS, "[| 1: 2: 3: | 1, 10 | 2, 7 | 8, 9 |]"), "3 indexes of columns"),
    (TEXT.replace(PAIRS, "[(1,1): 1, (2,1): 2, (1,2): 10, (2,2): 7]"), "found the index 2"),
    (TEXT + r'WarehouseNames = ["a\(1)", "b", "c", "d"];', r"line 20: found \\\( in a name"),
    (JSON.replace("860", "NaN"), "found NaN"),
    (JSON.replace("860", '"860"'), "expected a number"),
    (JSON[:-9], r"line \d+: found"),
    ('{"a":' + "[" * 10**5, "nested too deeply|JSON"),
    (BARE[: BARE.index("3\n1 10")], "expected the number of pairs"),
    (BARE.replace("27 66 44 55\n53", "27 66 44\n55 53"), "row 1: found 3 values, expected 4"),
    (BARE + "4", "found 7 numbers after the number of pairs, expected 6"),
    (OR_LIBRARY.replace(" 10 7500", " capacity 7500"), "give it with capacity"),
    (OR_LIBRARY[:-4], "found 15 numbers, expected 16"),
    (gzip.compress(TEXT.encode(), mtime=0)[:-20], "damaged"),
    (zipped("a.dzn", "b.dzn"), "zip file of 2 files"),
]


@pytest.mark.parametrize(("content", "cause"), WRONG, ids=[cause for _, cause in WRONG])
def test_wrong_or_ambiguous_files_are_refused(tmp_path, content, cause):
    with pytest.raises(wlp.InputError, match=cause) as caught:
        wlp.read_instance(written(tmp_path / "file", content))
    assert str(caught.value).startswith(str(tmp_path / "file"))


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (TEXT + 'Author = "a; b";', "Author +not used"),
        (TEXT[: TEXT.index("Incompat")], "no Incompat"),
    ],
)
def test_what_is_assumed_is_shown(cli, tmp_path, text, line):
    status, out, _ = cli("check", written(tmp_path / "file", text))
    assert status == 0 and re.search(line, out)


def test_string_escapes(tmp_path):
    names = (
        r"""WarehouseNames = [1: "a\'\"\\", 2: "\xc3\xa9\t", "\101\n", "\r\u0001\ud83d\ude00"];"""
    )
    instance = wlp.read_instance(written(tmp_path / "file", TEXT + names))
    assert instance.warehouse_names == ("a'\"\\", "é\t", "A\n", "\r\x01😀")


def test_or_library_costs_are_for_the_whole_demand(tmp_path):
    text = OR_LIBRARY.replace(" 20 0.", " capacity 0.")
    instance = wlp.read_instance(written(tmp_path / "cap", text), capacity=77)
    assert_same(
        instance, wlp.Instance([10, 77, 30], [7500, 0, 12.5], [4, 5], [[2, 2.5, 2.5], [1, 2, 3]])
    )


@pytest.mark.parametrize(
    ("limit", "filler"),
    [("MAX_FILE_BYTES", b"1,"), ("MAX_GAP_BYTES", b"  "), ("MAX_GAP_BYTES", b"%%")],
)
def test_limits_hold_after_decompression(tmp_path, monkeypatch, limit, filler):
    monkeypatch.setattr(limits, limit, 2**21)
    path = written(tmp_path / "bomb", gzip.compress(b"SupplyCost = [|" + filler * 2**22))
    with pytest.raises(wlp.InputError, match="2,097,152 bytes"):
        wlp.read_instance(path)


def test_the_writer_keeps_the_competitions_layout(toy, tmp_path):
    wlp.write_instance(toy, tmp_path / "toy.dzn")
    assert (tmp_path / "toy.dzn").read_text().splitlines() == [
        line.rstrip() for line in TEXT.splitlines()
    ]
