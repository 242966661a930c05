"""The search on whole stores: its tenure and aspiration, and that it needs no relaxation."""

import random

import numpy as np
import pytest

import wlp
from support import exact_optimum, solve
from wlp.problem.budget import Budget
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem
from wlp.search import driver, sharing
from wlp.search.restarts.first_plan import first_plan
from wlp.search.restarts.whole_cycles import WholeCycles, main_suppliers
from wlp.search.state.context import Context
from wlp.search.state.settings import Settings
from wlp.search.tabu.tenure import Masks
from wlp.search.tabu.whole_episodes import WholeEpisodes
from wlp.search.tabu.whole_walks import WholeWalks


def context_of(instance):
    return Context(Problem(instance), Settings(), Budget(0), random.Random(1))


def searched_alone(instance, work=2e6):
    context, incumbent = context_of(instance), Incumbent(instance)
    cycles = WholeCycles(context, incumbent)
    assert cycles.begin(first_plan(context, incumbent), None)
    cycles.advance(work)
    assert wlp.validate(instance, incumbent.solution).feasible
    return incumbent.cost


def test_a_store_may_not_return_until_its_tenure_expires():
    masks, barred = Masks(1, 2, 4, random.Random(0)), []
    masks.bar_returns([(0, 1)])
    for _ in range(5):
        barred.append(masks.store_expiry[0] > masks.iteration)
        masks.bar_returns([])
    assert masks.left[0] == 1 and barred[0] and not barred[-1]


@pytest.mark.parametrize(("best_seen", "reverses"), [(1.5, True), (1, False)])
def test_a_swap_is_reversed_within_its_episode_only_if_that_beats_the_best(best_seen, reverses):
    context = context_of(wlp.Instance([9, 9], [0, 0], [1], [[1, 5]]).restrict(max_open=1))
    episodes = WholeEpisodes(context, 1)
    episodes.start(np.zeros(1, np.int32))
    walks = WholeWalks(context, episodes.plan)
    walks.begin()
    assert walks.flip(0, 1)
    walks.swap(9, best_seen)
    assert episodes.plan.cost == (1 if reverses else 5)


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


def test_it_gets_little_work_where_split_plans_are_far_better(monkeypatch):
    shares, give_up = [], Budget.give_up
    monkeypatch.setattr(Budget, "give_up", lambda b, w: shares.append((b, w)) or give_up(b, w))
    solve(wlp.generate_instance(150, 380, 1), 40_000)
    assert 0 < sum(work for _, work in shares) < 0.1 * shares[0][0].work


def test_an_overrun_at_a_small_share_does_not_shut_it_out(monkeypatch):
    instance = wlp.generate_instance(150, 380, 1)
    context, incumbent = context_of(instance), Incumbent(instance)
    budget, cycles = context.budget, WholeCycles(context, incumbent)
    cycles.begin(first_plan(context, incumbent), None)
    monkeypatch.setattr(sharing._Turns, "_share", lambda _: 0.5 if cycles.work else 1e-4)
    sharing.share_work(context, incumbent, cycles)
    for _ in range(20):
        budget.tick(sharing.TURN_WORK)
    assert cycles.work == pytest.approx(budget.work, rel=0.2)


def test_it_starts_over_from_each_plan_that_the_relaxation_guides(monkeypatch):
    instance, starts, start = wlp.generate_instance(60, 300, 1), [], WholeEpisodes.start
    guided, plan = [], driver.guided_plan
    monkeypatch.setattr(driver, "guided_plan", lambda *a: guided.append(plan(*a)) or guided[-1])
    monkeypatch.setattr(
        WholeEpisodes,
        "start",
        lambda self, h, **k: starts.append(h.tolist()) or start(self, h, **k),
    )
    solve(instance.restrict(single_source=True))
    assert len(guided) == 2
    assert all(main_suppliers(Problem(instance), each).tolist() in starts for each in guided)
