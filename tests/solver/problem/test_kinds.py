import itertools

import numpy as np
from hypothesis import given

import wlp
from support import instances
from wlp.solver.compile import compile_problem


@given(instances(1, 14))
def test_kinds_have_exactly_the_instances_conflicts(instance):
    problem = compile_problem(instance)
    expected = np.zeros((instance.num_stores,) * 2, bool)
    expected[tuple(instance.all_pairs().T)] = True
    expected = (expected | expected.T)[np.ix_(problem.store_ids, problem.store_ids)]
    assert np.array_equal([problem.conflicts.rivals(s) for s in range(problem.stores)], expected)
    assert np.array_equal(problem.conflicts.degrees(), expected.sum(axis=1))


@given(instances(1, 14))
def test_renumbered_stores_keep_their_rivals(instance):
    conflicts = compile_problem(instance).conflicts
    order = np.random.default_rng(1).permutation(len(conflicts.kind_of))
    for place, store in enumerate(order):
        rivals = conflicts.among(order).rivals(place)
        assert np.array_equal(rivals, conflicts.rivals(store)[order])


def test_groups_hidden_in_pairs_are_found():
    pairs = [
        *itertools.product(range(30), range(30, 50)),
        *itertools.combinations(range(50, 58), 2),
    ]
    problem = compile_problem(wlp.Instance([99], [0], [1] * 70, [[1]] * 70, pairs))
    assert sorted(np.bincount(problem.conflicts.kind_of)) == [8, 12, 20, 30]
