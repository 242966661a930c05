"""The search on whole stores: its tenure and aspiration, and that it needs no relaxation."""

import random
from types import SimpleNamespace

import numpy as np
import pytest

import wlp
from support import board_of, exact_optimum, solve
from wlp.solver.compile import compile_problem
from wlp.solver.search import bounding
from wlp.solver.search.tabu.tenure import Masks
from wlp.solver.search.whole.episode import WholeEpisodes
from wlp.solver.search.whole.proposals import main_suppliers
from wlp.solver.search.whole.restarts import WholeSearch
from wlp.solver.search.whole.walks import WholeWalks


def searched_alone(instance, work=2_000_000):
    board = board_of(instance)
    WholeSearch(board, "1").step(work)
    assert wlp.validate(instance, board.incumbent.solution).feasible
    return board.incumbent.cost


def walks_from(instance, homes, **params):
    context = WholeSearch(board_of(instance, **params), "1").context
    near = np.argsort(context.problem.cost, axis=1).astype(np.int32)
    plan = WholeEpisodes(context, near, np.array(homes, np.int32)).plan
    walks = WholeWalks(context, plan)
    walks.shifter.reset(plan.typical_rate)
    return plan, walks


def returns(**params):
    """For each store that a walk of shifts sent straight back: whether that gave a new best."""
    instance = wlp.generate_instance(8, 24, 3, conflict_density=0.1).restrict(open=range(8))
    (plan, walks), found = walks_from(instance, np.arange(24) % 8, **params), []
    shifter, values, left = walks.shifter, [], []

    def commit(masked):
        moved = shifter.commit(masked)
        found.extend(plan.value < min(values) for s, home in left if plan.homes[s] == home)
        left[:] = moved
        values.append(plan.value)
        return moved

    walks.shifter = SimpleNamespace(search=shifter.search, commit=commit)
    for number in range(300):
        plan.place(np.random.default_rng(number).integers(0, 8, 24).astype(np.int32))
        values[:], left[:] = [plan.value], []
        walks.begin()
        walks.shift(plan.next_centre())
    return set(found)


def test_a_walk_of_shifts_sends_a_store_straight_back_only_to_a_new_best():
    assert returns() == {True}
    assert returns(aspiration=False) == set()
    assert False in returns(tenure=0)


def test_a_store_may_not_return_until_its_tenure_expires():
    masks, barred = Masks(1, 2, 4, random.Random(0)), []
    masks.bar_returns([(0, 1)])
    for _ in range(5):
        barred.append(masks.store_expiry[0] > masks.iteration)
        masks.bar_returns([])
    assert masks.left[0] == 1 and barred[0] and not barred[-1]


@pytest.mark.parametrize(
    ("best_seen", "params", "reverses"),
    [
        (1.5, {}, True),
        (1.5, {"aspiration": False}, False),
        (1, {}, False),
        (1, {"tenure": 0}, True),
    ],
)
def test_a_swap_is_reversed_within_its_episode_only_if_that_beats_the_best(
    best_seen, params, reverses
):
    instance = wlp.Instance([9, 9], [0, 0], [1], [[1, 5]]).restrict(max_open=1)
    plan, walks = walks_from(instance, [0], **params)
    walks.begin()
    assert walks.flip(0, 1)
    walks.swap(best_seen)
    assert plan.cost == (1 if reverses else 5)


@pytest.mark.parametrize("rules", [{"max_open": 4}, {"single_source": True}])
def test_it_reaches_the_optimum_without_the_relaxation(rules):
    instance = wlp.generate_instance(12, 24, 3, conflict_density=0.1 * ("max_open" not in rules))
    if "max_open" in rules:
        instance = instance.replace(capacity=[instance.demand.sum()] * 12)
    instance = instance.restrict(**rules)
    assert searched_alone(instance) == exact_optimum(instance)


def test_it_empties_bins_until_a_planted_packing_is_met():
    rng = np.random.default_rng(0)
    weights = np.diff(np.sort(rng.integers(1, 100, (12, 2))), prepend=0, append=100).ravel()
    weights = weights[weights > 0]
    bins = wlp.Instance([101] * 20, [1] * 20, weights, np.zeros((len(weights), 20)))
    assert searched_alone(bins.restrict(single_source=True)) == 12


def test_prohibitive_and_missing_arcs_give_the_same_plans():
    plain = wlp.generate_instance(15, 30, 2).restrict(single_source=True)
    far = plain.supply_cost > 45
    barred, dear = (
        plain.replace(supply_cost=np.where(far, each, plain.supply_cost)) for each in (np.inf, 1e15)
    )
    assert searched_alone(barred) == searched_alone(dear) == solve(barred, 10**6).lower_bound


@pytest.mark.parametrize("far", [np.inf, 50_000])
def test_it_crosses_uncovered_plans_to_reach_a_planted_cover(far):
    rng = np.random.default_rng(0)
    covers = [*rng.permutation(100).reshape(10, 10), *rng.random((90, 100)).argsort()[:, :12]]
    cost = np.full((100, 100), float(far))
    for warehouse, stores in zip(rng.permutation(100), covers, strict=True):
        cost[stores, warehouse] = rng.integers(0, 5, len(stores))
    assert searched_alone(wlp.Instance([100] * 100, [3000] * 100, [1] * 100, cost), 5e7) < 33_000


def test_it_leaves_stores_unserved_where_that_is_cheaper():
    plain = wlp.generate_instance(10, 24, 3, conflict_density=0.1)
    instance = plain.replace(penalty=np.where(np.arange(24) % 4, 25, np.inf))
    instance = instance.restrict(single_source=True)
    assert searched_alone(instance) == exact_optimum(instance)
    assert solve(instance).unmet_demand > 0


def test_it_starts_over_from_each_plan_that_the_relaxation_guides(monkeypatch):
    instance, starts, start = wlp.generate_instance(60, 300, 1), [], WholeEpisodes.start
    guided, guided_plan = [], bounding.guided_plan

    def watched(*arguments):
        guided.append((yield from guided_plan(*arguments)))
        return guided[-1]

    monkeypatch.setattr(bounding, "guided_plan", watched)
    monkeypatch.setattr(
        WholeEpisodes, "start", lambda e, h: starts.append(h.tolist()) or start(e, h)
    )
    solve(instance.restrict(single_source=True), 25_000)
    assert len(guided) == 2
    assert all(
        main_suppliers(compile_problem(instance), each).tolist() in starts for each in guided
    )


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_split_plan_is_mended_into_a_whole_one_of_nearly_its_cost(seed):
    split = wlp.generate_network(20, 1500, seed, open_warehouses=12, capacity_ratio=1.02)
    best = solve(split, 3000)
    context = WholeSearch(board_of(split.restrict(single_source=True)), "1").context
    problem, near = context.problem, np.argsort(context.problem.cost, axis=1).astype(np.int32)
    homes = main_suppliers(problem, problem.shipments(best.solution))
    episodes = WholeEpisodes(context, near, homes)
    assert episodes.plan.violation
    for _ in episodes.mend():
        pass
    assert episodes.best_cost < 1.002 * best.cost


def test_a_start_may_strand_a_store_at_the_shortage_that_must_be_served():
    instance = wlp.Instance([9, 9], [1, 1], [1, 1], [[1, 3], [3, 1]])
    plan, _ = walks_from(instance.replace(penalty=[5, np.inf]), [0, 2])
    assert plan.violation and np.isfinite([plan.value, *plan.ceiling]).all()
