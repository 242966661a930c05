"""Write-then-read for every format, and mutated files."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wlp
from support import DATA, FIELDS, FORMS, TOY, assert_same, changed, instances, written
from wlp.formats.decode.cells import as_name
from wlp.formats.plans.files import solution_text

pytestmark = pytest.mark.filterwarnings("ignore::wlp.InputWarning")

NAME = st.text("=+-@'\";,|<>&%\\ab1é漢 ", min_size=1, max_size=5).map(as_name)
SPLICES = st.sampled_from(
    [b"", b"|", b",", b";", b"[", b"]", b"(", b"}", b"-", b".", b"e9", b"0", b"9" * 30, b"\n",
     b"\0", b'"', b"/*", b"%", b"\xff", b"infinity", b"1..", b"null", b"capacity", b"1e999"]
)  # fmt: skip


@st.composite
def rich_instances(draw):
    instance = draw(instances(4, 5, groups=False))
    stores, warehouses = instance.supply_cost.shape
    changes = {"supply_cost": instance.supply_cost * draw(st.sampled_from([1, 0.25, 1e-7, 1e9]))}
    if draw(st.booleans()):
        for noun, count in (("warehouse", warehouses), ("store", stores)):
            names = st.lists(NAME.filter(bool), min_size=count, max_size=count, unique=True)
            changes[f"{noun}_names"] = draw(names)
            changes[f"{noun}_coordinates"] = np.arange(2.0 * count).reshape(count, 2) - 2.125
        changes["geographic"] = draw(st.booleans())
    return changed(instance, **changes)


@st.composite
def mutated(draw, originals):
    content = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 3))):
        cut = draw(st.integers(0, len(content)))
        splice = draw(SPLICES | st.binary(max_size=2))
        content = content[:cut] + splice + content[cut + draw(st.sampled_from([0, 1, 2, 9, 999])) :]
    return content


@pytest.mark.parametrize("format", ["dzn", "json", "csv", "xlsx"])
@given(instance=rich_instances())
def test_an_instance_reads_back_as_written(tmp_path_factory, format, instance):
    path = tmp_path_factory.getbasetemp() / f"round-trip-{format}"
    wlp.write_instance(instance, path, format=format)
    again = wlp.read_instance(path)
    if format == "xlsx":  # a workbook holds 16 digits
        np.testing.assert_allclose(again.supply_cost, instance.supply_cost, rtol=1e-15)
    fields = [field for field in FIELDS if (field, format) != ("supply_cost", "xlsx")]
    assert_same(
        again, instance, [*fields, "warehouse_coordinates", "store_coordinates", "geographic"]
    )
    if instance.store_names:
        assert_same(again, instance, ["store_names", "warehouse_names"])


@pytest.mark.filterwarnings("ignore")
@given(instances(restrictions=False, groups=False), st.sampled_from([" ", "\n", "\t", "\r\n"]))
def test_bare_and_or_library_numbers_read_back(tmp_path_factory, instance, separator):
    def read(*parts, **options):
        text = separator.join(str(n) for part in parts for n in np.ravel(part).tolist())
        return wlp.read_instance(
            written(tmp_path_factory.getbasetemp() / "numbers", text), **options
        )

    capacity, fixed_cost, demand, cost, pairs = (getattr(instance, field) for field in FIELDS)
    counts = len(capacity), len(demand)
    assert_same(read(counts, capacity, fixed_cost, demand, cost, len(pairs), pairs + 1), instance)
    customers = np.column_stack([demand, cost * demand[:, None]])
    again = read(counts, np.column_stack([capacity, fixed_cost]), customers, layout="orlib")
    assert_same(again, instance, FIELDS[:3])
    assert np.array_equal(again.supply_cost[demand > 0], cost[demand > 0])


@given(
    st.lists(st.floats(0, 1e15), min_size=1, max_size=20),
    st.sampled_from(["{!r}", "{:.3f}", "{:e}"]),
)
def test_decimals_are_read_as_python_reads_them(tmp_path_factory, values, layout):
    texts = [layout.format(value) for value in values]
    text = (
        f"Capacity=[1];FixedCost=[0];Goods={[0] * len(texts)};Incompatibilities=0;"
        f"SupplyCost=[|{'|'.join(texts)}|]"
    )
    instance = wlp.read_instance(written(tmp_path_factory.getbasetemp() / "decimals", text))
    assert instance.supply_cost[:, 0].tolist() == [float(text) for text in texts]


@pytest.mark.parametrize("format", ["list", "matrix", "csv"])
@given(instance=rich_instances(), seed=st.integers(0, 99))
def test_a_solution_reads_back_as_written(tmp_path_factory, format, instance, seed):
    amounts = np.random.default_rng(seed).choice([0, 0, 3, 10**9], instance.supply_cost.shape)
    solution = wlp.Solution(np.column_stack([*np.nonzero(amounts), amounts[amounts > 0]]))
    text = b"".join(solution_text(instance, solution, format))
    path = written(tmp_path_factory.getbasetemp() / "solution", text)
    assert wlp.read_solution(instance, path) == solution


def outcome(read):
    """What reading gives: a result, or our own error and nothing else."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wlp.InputWarning)
            return read()
    except wlp.InputError as error:
        return error


@given(mutated([path.read_bytes() for path in sorted((FORMS / "same").iterdir())]))
def test_a_mutated_instance_gives_an_instance_or_our_error(tmp_path_factory, content):
    path = written(tmp_path_factory.getbasetemp() / "mutant", content)
    assert isinstance(outcome(lambda: wlp.read_instance(path)), wlp.Instance | wlp.InputError)


@given(
    mutated(
        [b"store,warehouse,quantity\n1,1,12\n2,4,17\n"]
        + [path.read_bytes() for path in sorted((FORMS / "solutions").iterdir())]
    )
)
def test_a_mutated_solution_gives_a_verdict_or_our_error(tmp_path_factory, content):
    toy, path = wlp.read_instance(TOY), written(tmp_path_factory.getbasetemp() / "mutant", content)
    result = outcome(lambda: wlp.validate(toy, wlp.read_solution(toy, path)))
    assert isinstance(result, wlp.InputError) or math.isfinite(result.cost)


@given(st.sampled_from(["warehouses", "stores", "costs", "incompatible"]), st.data())
def test_a_mutated_table_gives_an_instance_or_our_error(tmp_path_factory, table, data):
    folder = tmp_path_factory.getbasetemp() / "mutant-tables"
    wlp.write_instance(wlp.read_instance(DATA / "fableland", cost_per_distance=1), folder)
    path = folder / f"{table}.csv"
    written(path, data.draw(mutated([path.read_bytes()])))
    assert isinstance(outcome(lambda: wlp.read_instance(folder)), wlp.Instance | wlp.InputError)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{(0,1,12)}", "line 1: found 0, expected a store from 1 to 10"),
        ("{(1,1,12),\n(2,5,1)}", "line 2: found 5, expected a warehouse from 1 to 4"),
        ("{(1,1,-2)}", "found -2, expected a whole quantity"),
        ("{(1,1,1.5)}", "found 1.5, expected a whole quantity"),
        ("{(1,1)}", "found 2 values"),
        ("{(1,1,12)", "the end of the file"),
        ("[(1,2,3,4)]", "found 1 rows, expected 10"),
        ("Cost: 5", "found 'Cost', expected '{'"),
        ("store,warehouse,quantity\n1,9,3", "cell B2: found '9'"),
    ],
)
def test_wrong_solution_files_are_refused(toy, tmp_path, text, cause):
    with pytest.raises(wlp.InputError, match=cause):
        wlp.read_solution(toy, written(tmp_path / "solution", text))


def test_an_infeasible_solution_is_not_written(toy, tmp_path):
    with pytest.raises(wlp.InputError, match="not feasible"):
        wlp.write_solution(toy, wlp.Solution([(0, 0, 1)]), tmp_path / "out")
    assert not list(tmp_path.iterdir())


AWKWARD = st.sampled_from(
    [*"\r\n\t\0\x1a\x85 \u2028\ufeff\uffff\\(\"'%a1é", "e\u0301", "_x000D_", "x005F_"]
)


@pytest.mark.parametrize("format", ["dzn", "json", "xlsx"])
@given(st.lists(AWKWARD | st.characters(codec="utf-8"), max_size=3).map("".join), st.booleans())
def test_any_name_reads_back_or_is_refused_at_writing(tmp_path_factory, format, text, inside):
    names = [f"a{text}b" if inside else f"{text}a{text}", "other"]
    instance = wlp.Instance(
        [1, 1], [1, 1], [1, 1], np.eye(2), [(0, 1)], warehouse_names=names, store_names=names
    )
    path = tmp_path_factory.getbasetemp() / "names"
    refusal = outcome(lambda: wlp.write_instance(instance, path, format=format))
    if refusal is None:
        assert_same(wlp.read_instance(path), instance, FIELDS)
        assert wlp.read_instance(path).store_names == tuple(names)
    else:
        assert format == "xlsx" and "cannot hold the name" in str(refusal)


@pytest.mark.parametrize("fillers", [0, 200], ids=["at hand", "streamed"])
def test_a_formula_guard_is_removed_once(tmp_path, fillers):
    names = ["'=", "=", "''=", *(f"s{number}" for number in range(fillers))]
    cost = np.arange(len(names))[:, None]
    instance = wlp.Instance([999], [1], [1] * len(names), cost, [(0, 2)], store_names=names)
    wlp.write_instance(instance, tmp_path / "tables", format="csv")
    assert_same(wlp.read_instance(tmp_path / "tables"), instance, [*FIELDS, "store_names"])


@pytest.mark.parametrize("name", ["a;b", "a|b"])
def test_names_may_hold_another_delimiter(tmp_path, name):
    instance = wlp.Instance([9], [1], [1], [[2]], store_names=[name], warehouse_names=[name])
    wlp.write_instance(instance, tmp_path / "tables", format="csv")
    assert_same(wlp.read_instance(tmp_path / "tables"), instance, [*FIELDS, "store_names"])


@pytest.mark.parametrize("format", ["csv", "xlsx"])
@pytest.mark.parametrize("names", [None, ["Ash", "Bly", "Cray", "Dun"]])
@pytest.mark.parametrize("above", [0, math.inf, 9])
@pytest.mark.parametrize("own", [0, 1, math.inf])
def test_lanes_that_make_a_triangle_read_back_as_written(tmp_path, format, names, above, own):
    cost = np.where(np.tri(4), np.arange(1.0, 17).reshape(4, 4), above)
    np.fill_diagonal(cost, own)
    instance = wlp.Instance(
        [9] * 4,
        [5] * 4,
        [0, 1, 1, 1],
        cost,
        distances=2 * cost,
        plants=wlp.Plants(cost + 1, names=names),
        warehouse_names=names,
        store_names=names,
    )
    wlp.write_instance(instance, tmp_path / "tables", format=format)
    again = wlp.read_instance(tmp_path / "tables")
    assert_same(again, instance, [*FIELDS, "distances"])
    assert_same(again.plants, instance.plants, ["inbound_cost"])


def test_a_written_triangle_is_noted_and_can_count_both_ways(tmp_path):
    cost, names = np.tril(np.arange(9).reshape(3, 3), -1), ["Ash", "Bly", "Cray"]
    instance = wlp.Instance(
        [9] * 3, [5] * 3, [1] * 3, cost, warehouse_names=names, store_names=names
    )
    wlp.write_instance(instance, tmp_path)
    with pytest.warns(wlp.InputWarning, match="its triangle counts one way only"):
        wlp.read_instance(tmp_path)
    assert np.array_equal(wlp.read_instance(tmp_path, symmetric=True).supply_cost, cost + cost.T)
    (tmp_path / "incompatible.csv").unlink()
    assert np.array_equal(wlp.read_instance(tmp_path).supply_cost, cost + cost.T)


def test_a_store_that_happens_to_sum_the_others_reads_back(tmp_path):
    instance = wlp.Instance([99], [5], [1, 2, 3, 6], [[1], [1], [2], [4]], store_names=list("abcd"))
    wlp.write_instance(instance, tmp_path)
    assert_same(wlp.read_instance(tmp_path), instance)
