import pytest
from hypothesis import given
from hypothesis import strategies as st

import wlp
from support import CASES, assert_same, changed, instances, solve, written

pytestmark = pytest.mark.filterwarnings("ignore:.*(lanes have no cost|holds no pair)")
GROUPS = ["Red", "Red", "Blue", None]


def shops(rules, **options):
    sizes = [9, 9, 9], [1, 2, 3], [1] * 4, [[1, 1, 1]] * 4
    return wlp.Instance(*sizes, store_groups=GROUPS, incompatible_groups=rules, **options)


def pair_set(instance):
    return {frozenset(pair) for pair in instance.all_pairs().tolist()}


@pytest.mark.parametrize(
    ("rules", "pairs"),
    [
        ([("Red", "Blue"), ("Blue", "Red")], [(0, 2), (1, 2)]),
        ([("Red", "Red")], [(0, 1)]),
        ([("Red", 0), (3, "Blue")], [(1, 0), (3, 2)]),
    ],
)
def test_what_rules_stand_for(rules, pairs):
    assert shops(rules).all_pairs().tolist() == [list(pair) for pair in pairs]


def test_a_stores_name_wins_a_tie():
    instance = shops([("Red", "Blue")], store_names=["a", "b", "c", "Red"])
    assert instance.incompatible_groups == ((3, "Blue"),)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ([("Red", "Green")], "pair 1: found 'Green', expected the name of a group"),
        ([("Red", 4)], "index from 0 to 3"),
        ([(1, 1)], "paired with itself"),
        ([("Red",)], "found 1 entries"),
        (["Red"], "expected a list"),
    ],
)
def test_bad_rules_are_refused(rules, cause):
    with pytest.raises(wlp.InputError, match=cause):
        shops(rules)


def test_a_broken_rule_is_one_violation_per_warehouse():
    together = wlp.Solution([(store, 0, 1) for store in range(4)])
    assert wlp.validate(
        shops([("Red", "Blue"), ("Red", "Red"), ("Blue", 2)]), together
    ).violations == (
        "Violation: warehouse 1 supplies incompatible stores 1 (group Red) and 3 (group Blue)",
        "Violation: warehouse 1 supplies incompatible stores 1 (group Red) and 2 (group Red)",
    )


@given(instances(3, 7), st.randoms())
def test_groups_are_judged_as_their_pairs_are(instance, rng):
    as_pairs = changed(instance, incompatible_pairs=instance.all_pairs(), incompatible_groups=())
    plan = wlp.Solution(
        [(s, rng.randrange(instance.num_warehouses), 1) for s in range(instance.num_stores)]
    )

    def clashing(each):
        return {v.split()[2] for v in wlp.validate(each, plan).violations if "incompatible" in v}

    assert clashing(instance) == clashing(as_pairs)


@pytest.mark.parametrize("format", ["csv", "xlsx", "dzn", "json"])
def test_tables_keep_groups_and_other_formats_expand_them(tmp_path, format):
    instance = wlp.read_instance(CASES / "groups" / "group-with-itself")
    wlp.write_instance(instance, tmp_path / "copy", format=format)
    again = wlp.read_instance(tmp_path / "copy")
    assert pair_set(again) == pair_set(instance) and len(pair_set(again)) == 6
    if format in ("csv", "xlsx"):
        assert_same(again, instance, ["incompatible_pairs", "store_groups"])
        assert again.incompatible_groups == instance.incompatible_groups


def test_a_group_named_like_a_numbered_store_survives_tables(tmp_path):
    instance = changed(
        shops([]), store_groups=["4", "4", "x", None], incompatible_groups=[("4", "x")]
    )
    wlp.write_instance(instance, tmp_path)
    assert pair_set(wlp.read_instance(tmp_path)) == pair_set(instance)


def test_too_many_pairs_are_not_written(tmp_path, monkeypatch):
    instance = shops([("Red", "Blue")])
    monkeypatch.setattr("wlp.model.instance.MAX_PAIRS", 1)
    with pytest.raises(wlp.InputError, match="stand for 2 pairs"):
        wlp.write_instance(instance, tmp_path / "big.dzn")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text", ["Red,Blue", "group,other group\nred,BLUE", "a,b,why\nRed,Blue,Red", "Rivals\nBlue,Red"]
)
def test_a_table_names_groups_as_it_names_stores(tmp_path, text):
    wlp.write_instance(shops([]), tmp_path)
    written(tmp_path / "incompatible.csv", text)
    assert pair_set(wlp.read_instance(tmp_path)) == pair_set(shops([("Red", "Blue")]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("Red,Blu", "store or group .did you mean 'Blue'"), ("Red,Blue,4", "cell C1.*row of its own")],
)
def test_a_table_with_a_wrong_group_is_refused(tmp_path, text, cause):
    wlp.write_instance(shops([]), tmp_path)
    written(tmp_path / "incompatible.csv", text)
    with pytest.raises(wlp.InputError, match=cause):
        wlp.read_instance(tmp_path)


def test_a_group_in_other_letters_is_the_same_group():
    instance = changed(shops([("Red", "Blue")]), store_groups=["Red", " red", "BLUE", None])
    assert instance.store_groups == ("Red", "Red", "BLUE", None)
    together = wlp.Solution([(1, 0, instance.demand[1]), (2, 0, instance.demand[2])])
    assert any("incompatible" in line for line in wlp.validate(instance, together).violations)


def test_more_pairs_than_the_limit_are_no_burden_as_groups(tmp_path):
    stores = 20_000
    instance = wlp.Instance(
        [stores] * 3, [5, 6, 9], [1] * stores, [[1, 1, 1]] * stores,
        store_groups=["A", "B"] * (stores // 2), incompatible_groups=[("A", "B")],
    )  # fmt: skip
    result = solve(instance, 10**6)
    assert (result.status, result.cost) == ("optimal", stores + 11)
    assert wlp.prove(instance, result.solution).status == "optimal"
