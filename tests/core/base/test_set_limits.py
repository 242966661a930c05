"""The core's limits on sets, beside a look at every choice of warehouses."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from support import instances, keeps_limits, ruled
from wlp.model.set_limits import contradiction
from wlp.solver.compile import compile_problem
from wlp.solver.problem.problem import CLOSED, FREE, OPEN


def allowed(instance):
    for flags in map(np.array, itertools.product([False, True], repeat=instance.num_warehouses)):
        keeps_locks = flags[[*instance.must_open]].all() and not flags[[*instance.must_close]].any()
        if keeps_locks and keeps_limits(instance, flags):
            yield flags


@given(ruled(instances(8, 2)))
def test_a_contradiction_is_named_just_if_no_choice_is_allowed(instance):
    cause = contradiction(instance._restrictions.nesting(), instance.must_open, instance.must_close)
    assert (cause is None) == any(True for _ in allowed(instance))


@given(ruled(instances(8, 2)), st.lists(st.integers(-5, 5), min_size=8, max_size=8))
def test_the_greedy_choice_is_the_best_and_its_tolls_prove_that(instance, numbers):
    count = instance.num_warehouses
    instance = instance.replace(fixed_cost=[1] * count, capacity=[99] * count)
    assume(choices := list(allowed(instance)))
    problem, gains = compile_problem(instance), np.array(numbers[:count], float)
    is_free, lock = problem.lock == FREE, problem.lock
    most = max(gains[flags & is_free].sum() for flags in choices)
    chosen = problem.limits.best(gains)
    assert gains[chosen].sum() == most and not chosen[lock == CLOSED].any()
    assert keeps_limits(instance, chosen | (lock == OPEN))
    tolls, refunds = problem.limits.tolls(gains)
    assert (gains - tolls)[is_free].clip(0).sum() - refunds.sum() == pytest.approx(most)
