import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import wlp
from support import changed, exact_optimum, instances, solve
from wlp.bound import regions
from wlp.bound.branching import RegionalBound
from wlp.bound.dual import Dual
from wlp.run.budget import Budget
from wlp.run.problem import Problem


def bounds(instance, step, work=1e6):
    """The Lagrangian bound, and what branching makes of it."""
    dual = Dual(Problem(instance), Budget(1e9))
    dual.guide()
    dual.polish()
    proof = dual.prove()
    branching = RegionalBound(dual, proof, step)
    branching.advance(work, 10 * step, math.inf)
    return proof.bound, branching.bound


@settings(max_examples=150)
@given(instances(9, 10), st.sampled_from([1, 2, 4, 100]), st.sampled_from([0.1, 3, 50]))
def test_no_choice_of_regions_lifts_the_bound_above_the_optimum(instance, size, step):
    optimum = exact_optimum(instance)
    assume(optimum is not None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regions, "REGION_SIZE", size)
        assert max(bounds(instance, step)) <= optimum


def test_the_gains_of_separate_regions_add_up(monkeypatch):
    island = wlp.generate_instance(8, 20, 3, conflict_density=0)
    optimum = exact_optimum(island)
    cost = np.where(np.kron(np.eye(3), np.ones((20, 8))), np.tile(island.supply_cost, (3, 3)), 999)
    copies = {
        name: np.tile(getattr(island, name), 3) for name in ("capacity", "fixed_cost", "demand")
    }
    monkeypatch.setattr(regions, "REGION_SIZE", 8)
    root, branched = bounds(changed(island, supply_cost=cost, **copies), 20, 3e7)
    assert (root + 3 * optimum) / 2 < branched <= 3 * optimum


def test_branching_proves_a_small_instance_optimal_where_the_root_cannot():
    instance = wlp.generate_instance(16, 40, 2, conflict_density=0)
    result = solve(instance, 10**6)
    assert bounds(instance, 10)[0] < result.cost - 1
    assert (result.status, result.cost) == ("optimal", exact_optimum(instance))
