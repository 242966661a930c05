import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wlp
from support import FIELDS, TOY, changed, solve

JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text("ab\0é", max_size=3),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.integers(), inner, max_size=1),
    max_leaves=8,
) | st.sampled_from(
    [object(), b"x", 1j, 10**400, np.zeros((0, 2)), np.zeros((2, 2, 2)), np.array(3)]
)


def test_an_instance_keeps_read_only_copies():
    cost = np.array([[1, 2]], np.int32)
    instance = wlp.Instance([5.0, 5], (1, Decimal("2.5")), range(3, 4), cost)
    cost[0, 0] = 9
    assert instance.supply_cost.tolist() == [[1, 2]]
    assert instance.fixed_cost.tolist() == [1, 2.5]
    assert not any(getattr(instance, field).flags.writeable for field in FIELDS)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"capacity": [9, math.nan, 6, 6]}, "capacity of warehouse 2: .*inf for no limit"),
        ({"demand": [2e9] * 10}, "demand of store 1.*limit of 1,000,000,000"),
        ({"demand": [2e9] * 10}, "limit of 1,000,000,000"),
        ({"fixed_cost": [1, 2, 3]}, "found 3 values, expected 4"),
        ({"fixed_cost": [1, 2, 3, math.inf]}, "fixed cost of warehouse 4"),
        ({"supply_cost": np.ones((4, 10))}, "found 4 rows of 10"),
        ({"supply_cost": np.full((10, 4), math.nan)}, "warehouse 1 to store 1: found nan"),
        ({"supply_cost": np.ma.masked_all((10, 4))}, "supply_cost"),
        ({"supply_cost": [[1, 2], [3]]}, "all of one length"),
        ({"incompatible_pairs": [(0, 10)]}, "found 10, expected a store index from 0 to 9"),
        ({"incompatible_pairs": [(2, 2)]}, "store 3 is paired with itself"),
        ({"warehouse_names": ["a", "b", "c", " a"]}, "'a' appears 2 times"),
        ({"capacity": []}, "found 0 warehouses"),
    ],
)
def test_bad_data_is_refused_with_its_cause(toy, changes, cause):
    with pytest.raises(wlp.InputError, match=cause):
        changed(toy, **changes)


def test_restrictions_take_indexes_and_names_and_leave_the_original(toy):
    named = changed(toy, warehouse_names=list("abcd"))
    restricted = named.restrict(open=["b"], closed=[3])
    assert (restricted.must_open, restricted.must_close, named.must_open) == ({1}, {3}, set())
    with pytest.raises(wlp.InputError, match="warehouse b cannot be both"):
        restricted.restrict(closed=[1])


def test_a_solution_merges_and_orders_its_shipments():
    assert list(wlp.Solution([(1, 0, 2), (0, 3, 1), (1, 0, 5), (2, 2, 0)])) == [
        (0, 3, 1),
        (1, 0, 7),
    ]


@pytest.mark.filterwarnings("ignore::wlp.InputWarning")
@given(JUNK)
def test_junk_arguments_give_our_own_error_or_work(tmp_path_factory, junk):
    toy, out = wlp.read_instance(TOY), tmp_path_factory.getbasetemp() / "junk.lp"
    solution = solve(toy).solution
    extras = ("warehouse_names", "store_coordinates", "store_groups", "incompatible_groups")
    calls = [
        *(
            lambda field=field: solve(changed(toy, **{field: junk}), 50)
            for field in FIELDS + extras
        ),
        *(
            lambda name=name: wlp.solve(toy, **{"iterations": 9, name: junk})
            for name in ("time_limit", "seed", "initial", "progress")
        ),
        *(
            lambda name=name: wlp.read_instance(TOY, **{name: junk})
            for name in (
                "capacity",
                "cost_per_distance",
                "decimal",
                "encoding",
                "layout",
                "set_capacity",
                "columns",
                "tables",
                "whole_demand_costs",
            )
        ),
        lambda: wlp.from_tables(junk, {"name": junk}, junk, columns=junk),
        lambda: wlp.solution_table(toy, solution, junk),
        lambda: wlp.solve(junk),
        lambda: wlp.solve(toy, iterations=junk),
        *(
            lambda name=name: toy.restrict(**{name: junk})
            for name in ("open", "single_source", "max_open", "max_distance")
        ),
        lambda: wlp.validate(toy, wlp.Solution(junk)),
        lambda: wlp.validate(junk, solution),
        lambda: wlp.validate(toy, junk),
        lambda: wlp.read_instance(junk),
        lambda: wlp.read_solution(toy, junk),
        lambda: wlp.write_solution(toy, solution, out, format=junk),
        lambda: wlp.write_instance(junk, out),
        lambda: wlp.export_model(junk, out),
        lambda: wlp.prove(toy, junk),
        lambda: wlp.write_report(junk, solution, out),
        lambda: wlp.Trace.read(junk),
        lambda: wlp.generate_instance(3, 4, junk),
        *(
            lambda name=name: wlp.generate_network(3, 4, **{name: junk})
            for name in ("open_warehouses", "rivalry", "groups", "reach")
        ),
        lambda: wlp.generate_instance(3, 4, conflict_density=junk, capacity_ratio=junk),
    ]
    for call in calls:
        try:
            call()
        except wlp.InputError as error:
            assert str(error)


def test_every_public_name_loads():
    assert all(getattr(wlp, name) is not None for name in wlp.__all__)
