"""Merged stores: their plans and multipliers must hold for the real ones."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wlp
from support import changed, exact_optimum, instances, ruled, solve
from wlp.solver.compile import compile_problem
from wlp.solver.mechanisms import Mechanism, without
from wlp.solver.problem import merged
from wlp.solver.problem.budget import Budget, Meter, finish
from wlp.solver.search.flow import worker


@st.composite
def towns(draw):
    """Each store of a small instance has three neighbours with nearly the same costs."""
    plain = draw(instances(5, 4, conflicts=False, restrictions=False))
    rng, stores = np.random.default_rng(draw(st.integers(0, 2**32))), 4 * plain.num_stores
    rules = draw(st.sampled_from([[], [], [("A", "B")], [("A", "B"), ("B", "B")]]))
    return changed(
        plain,
        capacity=4 * plain.capacity,
        demand=np.repeat(plain.demand, 4),
        supply_cost=np.repeat(plain.supply_cost * 4, 4, axis=0) + rng.integers(2, size=(stores, 1)),
        store_groups=["B"] * 2 + ["A"] * (stores - 2),
        incompatible_groups=rules,
    )


def in_towns(stores, **changes):
    network = wlp.generate_network(30, stores, 1, open_warehouses=6)
    return network.replace(**changes)


def test_merging_keeps_plans_feasible_and_bounds_true(monkeypatch):
    monkeypatch.setattr(merged, "MIN_STORES", 0)
    monkeypatch.setattr(merged, "MIN_PER_WAREHOUSE", 0)
    monkeypatch.setattr(merged, "USUAL_COUNT", 3)
    seen, refined = Counter(), merged.Merged.refined

    def checked(self, plan):
        fine = refined(self, plan)
        assert self.fine.cost_of(fine) < math.inf
        assert fine.quantities.sum() == plan.quantities.sum()
        seen.update(rivals=self.fine.conflicts.kinds > 1, single=self.fine.single_source)
        seen.update(unserved=bool(self.fine.unserved(fine).any()))
        return fine

    monkeypatch.setattr(merged.Merged, "refined", checked)

    @settings(max_examples=150)
    @given(ruled(towns()), st.sampled_from([60, 3000]))
    def check(instance, iterations):
        optimum, result = exact_optimum(instance), solve(instance, iterations)
        if optimum is None:
            assert result.solution is None
        else:
            assert result.status != "infeasible"
            assert result.lower_bound <= optimum <= (result.cost or optimum)

    check()
    assert min(seen[each] for each in ("rivals", "single", "unserved")) > 0


def test_a_merged_store_costs_what_its_members_do():
    problem = compile_problem(in_towns(12_000))
    merging = finish(merged.merge_stores(problem, Meter(Budget(1e9))))
    coarse = merging.coarse
    assert 200 < coarse.stores <= merged.USUAL_COUNT and coarse.total_demand == problem.total_demand
    assert coarse.demand @ coarse.cost == pytest.approx(problem.demand @ problem.cost)


@pytest.mark.parametrize("single_source", [False, True])
def test_the_first_plan_and_the_first_bound_are_close_to_the_last(single_source):
    instance, seen = in_towns(12_000).restrict(single_source=single_source), []

    def has_a_bound(progress):
        seen.append(progress.cost)
        return progress.cost is not None and progress.lower_bound > 0.97 * progress.cost

    result = wlp.solve(instance, 4, iterations=20_000, progress=has_a_bound)
    assert result.stopped_by == "callback"
    assert next(filter(None, seen)) < 1.01 * result.cost


def test_a_run_that_ends_on_the_merged_stores_has_their_plan_and_replays():
    instance = in_towns(12_000)
    first, second = (solve(instance, 300) for _ in range(2))
    assert first.lower_bound == 0 and first.iterations == 300
    assert first.solution is not None and first.solution == second.solution


def test_beyond_the_flows_size_the_others_go_on(monkeypatch):
    monkeypatch.setattr(worker, "MAX_STORES", 100)
    monkeypatch.delattr(worker, "build_workspace")
    assert solve(wlp.generate_instance(50, 120, 1)).gap < 0.05


def test_a_warehouse_may_hold_more_rivals_of_a_store_than_fit_sixteen_bits(monkeypatch):
    monkeypatch.setattr(merged, "MIN_STORES", math.inf)
    stores = 2**16 + 1
    instance = wlp.Instance(
        [np.inf] * 2,
        [0, 0],
        np.ones(stores),
        np.tile([1, 2], (stores, 1)),
        store_groups=["A"] * (stores - 1) + ["B"],
        incompatible_groups=[("A", "B")],
    )
    assert solve(instance, 300).cost == stores + 1


def test_conflicts_may_name_only_so_many_stores():
    stores = 60_000
    data = [np.inf] * 2, [0, 0], np.ones(stores), np.ones((stores, 2))
    pairs = np.arange(stores).reshape(-1, 2)
    with pytest.raises(wlp.InputError, match=r"name 60,000 stores, beyond .* 50,000; put stores"):
        wlp.Instance(*data, pairs)
    assert wlp.Instance(*data, pairs[:25_000]).num_stores == stores


@pytest.mark.parametrize("single_source", [False, True])
def test_strips_along_the_borders_bring_the_plan_close_to_the_best_flow(single_source):
    instance = wlp.generate_network(30, 30_000, 1, open_warehouses=8, capacity_ratio=1.05)
    instance = instance.restrict(single_source=single_source)

    def first_with_a_bound():
        return wlp.solve(instance, work_limit=4, progress=lambda p: p.lower_bound > 0)

    with without([Mechanism.BORDERS]):
        plain = first_with_a_bound()
    found = first_with_a_bound()
    assert found.cost < plain.cost
    shut = sorted(set(range(30)) - set(found.open_warehouses))
    locked = instance.restrict(open=found.open_warehouses, closed=shut)
    assert found.cost < 1.001 * wlp.solve(locked, work_limit=3).lower_bound
