import math

import numpy as np
import pytest

import wlp
from support import assert_same, solve, third_party, written

CFL = """[CFLP-PROBLEMFILE]
#customers: 3 ; #depot sites: 2

[DEPOTS]
capacity fixcost varcost xcoord ycoord name
7 100 0 0 0 Depot0
9 200 0 6 8 Depot1

[CUSTOMERS]
demand xcoord ycoord name
2 3 4 Customer0
4 0 0 Customer1
5 6 8 Customer2

[COSTMATRIX]
c= d_eucli(a,b) * 0.5
[MATRIX]
Dim 2 3
5 0 25
5 20 0
"""


def sample(warehouses, stores):
    rng = np.random.default_rng(0)
    sizes = rng.integers(300, 400, warehouses), rng.integers(900, 999, warehouses)
    return wlp.Instance(
        *sizes, rng.integers(5, 20, stores), rng.integers(30, 99, (stores, warehouses))
    )


def text_of(instance, layout, width):
    """The instance in a layout, with rows broken after `width` numbers."""
    capacity, fixed_cost, demand = instance.capacity, instance.fixed_cost, instance.demand
    whole, sites = instance.supply_cost * demand[:, None], np.column_stack([capacity, fixed_cost])
    counts = [len(capacity), len(demand)]
    rows = {
        "orlib": [
            counts,
            *sites,
            *(row for d, c in zip(demand, whole, strict=True) for row in ([d], c)),
        ],
        "holmberg": [counts, *sites, demand, *whole.T],
        "avella-boccia": [counts, demand, capacity, fixed_cost, *instance.supply_cost.T],
        "diaz-fernandez": [counts[::-1], *whole, demand, fixed_cost, capacity],
    }[layout]
    lines = (row[start : start + width] for row in rows for start in range(0, len(row), width))
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


@pytest.mark.parametrize("layout", ["orlib", "holmberg", "avella-boccia", "diaz-fernandez"])
@pytest.mark.parametrize("width", [7, 10, 999])
@pytest.mark.parametrize("size", [(10, 20), (16, 50), (30, 30), (9, 50), (25, 12)])
def test_a_layout_is_recognised_or_refused_but_never_misread(
    tmp_path, recwarn, layout, width, size
):
    instance = sample(*size)
    path = written(tmp_path / "file", text_of(instance, layout, width))
    assert_same(wlp.read_instance(path, layout=layout), instance)
    assert not recwarn
    try:
        assert_same(wlp.read_instance(path), instance)
    except wlp.InputError as error:
        assert layout in str(error) and layout != "orlib" and size != (16, 50)


@pytest.mark.parametrize("width", [1, 10, 10**6])
def test_where_the_lines_tell_nothing_no_layout_is_guessed(tmp_path, width):
    def rebroken(layout):
        counts, body = text_of(sample(10, 30), layout, 99).split("\n", 1)
        numbers = body.split()
        lines = (" ".join(numbers[at : at + width]) for at in range(0, len(numbers), width))
        return written(tmp_path / layout, "\n".join([counts, *lines]))

    for layout in "orlib", "holmberg":
        try:
            instance = wlp.read_instance(rebroken(layout))
        except wlp.InputError as error:
            assert f"layout='{layout}'" in str(error)
            instance = wlp.read_instance(rebroken(layout), layout=layout)
        assert_same(instance, sample(10, 30))


@pytest.mark.parametrize("text", [CFL, CFL[: CFL.index("[MATRIX]")]], ids=["matrix", "formula"])
def test_klose_and_goertz(tmp_path, text):
    instance = wlp.read_instance(written(tmp_path / "file", text))
    assert_same(instance, wlp.Instance([7, 9], [100, 200], [2, 4, 5], [[2.5, 2.5], [0, 5], [5, 0]]))


@pytest.mark.filterwarnings("ignore::wlp.InputWarning")
@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (CFL.replace("5 20 0", "5 20"), {}, "found 5 costs, expected 2 rows of 3"),
        (CFL.replace("9 200 0", "9 200"), {}, "line 7: found '9 200 6 8 depot1'"),
        (CFL.replace("5 20 0", "5 x 0"), {}, "line 20: found 'x'"),
        ("FILE: a\n2 1 0\n1 5 5\n3 5 5\n", {}, "row 2 starts with 3"),
        ("FILE: a\n2 1 0\n1 5 5\n2 5\n", {}, "found 5 numbers after the counts, expected 6"),
        ("1 1\n5 5\n1\0 1\n", {}, "line 3: found"),
        ("1 1\n5 5\n1 1 1\n", {"layout": "holmberg"}, "found 7 numbers, expected 6 .Holmberg"),
        ("Capacity = [1];", {"layout": "orlib"}, "expected a number"),
        ("1 1", {"layout": "beasley"}, "expected one of competition, orlib"),
        ("1 1", {"set_capacity": -1}, "set_capacity: found '-1'"),
    ],
)
def test_faults_are_named(tmp_path, text, options, cause):
    with pytest.raises(wlp.InputError, match=cause):
        wlp.read_instance(written(tmp_path / "file", text), **options)


def test_set_capacity_also_stands_in_for_the_word(tmp_path):
    path = written(tmp_path / "file", "2 1\ncapacity 5\n1 6\n3\n1 1\n")
    assert wlp.read_instance(path, set_capacity=math.inf).capacity.tolist() == [10**15] * 2
    assert wlp.read_instance(path, capacity=7).capacity.tolist() == [7, 1]


@pytest.mark.filterwarnings("ignore::wlp.InputWarning")
@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [
        ("orlib-large/capc3.txt", {}, 11518743.744),
        ("avella-boccia/i300_16.plc", {}, 9158.79),
        ("kratica/Kcapmq1.txt", {"set_capacity": "inf"}, 3591.273),
        ("koerkel-ghosh/ga250c-1", {}, 334135),
        ("klose-goertz/T100x100_3_1.cfl", {}, 28935.4317),
    ],
)
def test_published_files_reach_their_optima(name, options, optimum):
    instance = wlp.read_instance(third_party(f"instances/classic/{name}"), **options)
    result = solve(instance, 120_000, target_cost=optimum * (1 + 1e-5))
    assert result.cost == pytest.approx(optimum, rel=1e-5)


@pytest.mark.filterwarnings("ignore::wlp.InputWarning")
def test_the_tree_shows_single_sourcing_which_warehouses_to_open():
    instance = wlp.read_instance(third_party("instances/classic/orlib-large/capc3.txt"))
    result = solve(instance.restrict(single_source=True), 15_000)
    assert result.cost == pytest.approx(11519169.78, rel=5e-5)


@pytest.mark.filterwarnings("ignore::wlp.InputWarning")
def test_single_sourcing_is_proven_where_much_capacity_must_idle():
    instance = wlp.read_instance(third_party("instances/classic/holmberg/p58"))
    result = wlp.solve(instance.restrict(single_source=True), 5, iterations=15_000)
    assert (result.status, round(result.cost)) == ("optimal", 37239)
