"""Tables of many batches keep every check, and every cell's address."""

import numpy as np
import pytest

import wlp
from support import written
from wlp.formats.decode.source import watching

STORES, WAREHOUSES = 900, 10
COST = np.random.default_rng(0).integers(1000, 999_000, (STORES, WAREHOUSES)) / 1000


def read(folder, layout, edit=str, resave=str, number="{:.3f}".format, **options):
    sites = "".join(f"W{w},9,1\n" for w in range(WAREHOUSES))
    written(folder / "warehouses.csv", "name,capacity,fixed_cost\n" + sites)
    written(folder / "stores.csv", "name,demand\n" + "".join(f"S{s},1\n" for s in range(STORES)))
    if layout == "grid":
        lines = [",".join(["store", *(f"W{w}" for w in range(WAREHOUSES))])]
        lines += [",".join([f"S{s}", *map(number, row)]) for s, row in enumerate(COST)]
    else:
        lines = ["store,warehouse,cost"]
        lines += [f"S{s},W{w},{number(cost)}" for (s, w), cost in np.ndenumerate(COST)]
    lines[-1] = edit(lines[-1])
    written(folder / "costs.csv", resave("\n".join(lines)))
    return wlp.read_instance(folder, **options).supply_cost


def last_cell(text):
    return lambda line: f"{line.rpartition(',')[0]},{text}"


@pytest.mark.parametrize("layout", ["grid", "lanes"])
@pytest.mark.parametrize(
    ("resave", "options"),
    [
        (str, {}),
        (lambda t: t.replace(",", ";").replace(".", ","), {"decimal": "comma"}),
        (lambda t: t.replace(",", " , ").replace("\n", "\n\n,,\n").lower(), {}),
        (lambda t: t.replace("\n", ",remark\n") + ",é", {}),
    ],
)
def test_costs_read_the_same_however_saved(tmp_path, layout, resave, options):
    assert np.array_equal(read(tmp_path, layout, resave=resave, **options), COST)


@pytest.mark.parametrize("layout", ["grid", "lanes"])
def test_the_last_number_may_settle_the_decimal_mark_of_all(tmp_path, layout):
    cost = read(tmp_path, layout, last_cell('"1,5"'))
    assert cost[-1, -1] == 1.5 and np.array_equal(cost[:-1], np.rint(COST[:-1] * 1000))


@pytest.mark.parametrize(
    ("layout", "edit", "cause"),
    [
        ("grid", last_cell("-2"), "cell K901: found '-2'"),
        ("grid", lambda line: line.replace("S899", "S0"), "cell B901.*duplicate"),
        ("grid", lambda line: line.replace("S899", "S9x"), "cell A901: found 'S9x'"),
        ("lanes", last_cell("1_0"), "cell C9001: found '1_0'"),
        ("lanes", last_cell("1,5"), "cell D9001.*beyond the header"),
        ("lanes", lambda line: "S0,W0,1", "cell C9001.*duplicate"),
        ("lanes", lambda line: "S899,W8,", "cell C9001.*duplicate"),
        ("lanes", lambda line: "S1,,1", "cell B9001: found an empty cell"),
    ],
)
def test_a_fault_in_the_last_row_is_named(tmp_path, layout, edit, cause):
    with pytest.raises(wlp.InputError, match=cause):
        read(tmp_path, layout, edit)


def test_a_fault_far_down_the_pairs_is_named(tmp_path):
    written(tmp_path / "incompatible.csv", "S1,S2\n" * 5000 + "S3,S4,S5")
    with pytest.raises(wlp.InputError, match=r"cell C5001.*row of its own"):
        read(tmp_path, "grid")


def test_reading_tells_how_far_it_is(tmp_path, monkeypatch):
    monkeypatch.setattr("wlp.formats.decode.source.CHUNK_BYTES", 10_000)
    shares = []
    with watching(lambda name, share: shares.extend([share] * (name == "costs.csv"))):
        read(tmp_path, "lanes")
    assert len(set(shares)) > 5 and shares[-1] == 1
