"""Tenure, aspiration and restarts: each test fails if its rule is taken away."""

import random

import numpy as np
import pytest

import wlp
from support import workspace
from wlp.bound.schedule import Shares
from wlp.problem.budget import Budget
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem
from wlp.search.driver import Driver
from wlp.search.restarts import restarts
from wlp.search.restarts.pool import ElitePool
from wlp.search.restarts.recombination import relink
from wlp.search.state.context import Context
from wlp.search.state.elite import Elite
from wlp.search.state.settings import Settings
from wlp.search.tabu.episode import run_episode, tabu_iteration
from wlp.search.tabu.feasibility import NO_LIMIT, make_feasible
from wlp.search.tabu.tenure import TabuList
from wlpcore.moves.evaluator import Move

TENURE = 4


@pytest.fixture
def space(toy):
    """The toy's optimum, in strict mode."""
    space = workspace(toy)
    space.make_strict()
    space.flow.load(np.array([1, 0, 0, 1]))
    space.flow.settle()
    assert make_feasible(space, 30)
    return space


@pytest.mark.parametrize("seed", range(5))
def test_a_flip_cannot_be_undone_until_its_tenure_expires(space, seed):
    tabu, unbeatable = TabuList(TENURE, random.Random(seed)), -NO_LIMIT
    steps = [
        tabu_iteration(space.flow.evaluator, lambda: Move([1]), tabu, NO_LIMIT, unbeatable)
        for _ in range(TENURE + 2)
    ]
    assert steps[:2] == [True, False]
    assert any(steps[2:])


def test_an_evicted_store_may_not_force_its_way_back_until_its_tenure_expires():
    instance = wlp.Instance([9, 9], [0, 0], [1, 1], [[1, 5], [1, 9]], [(0, 1)])
    space = workspace(instance.restrict(open=[0, 1]))
    assert make_feasible(space, 30)
    tabu = TabuList(TENURE, random.Random(0))
    force = next(filter(None, (space.moves.sampler.ejection(0, NO_LIMIT) for _ in range(50))))
    reverse = Move([], space.flow.evaluator.evicted_by(force.pins[0]))
    assert tabu_iteration(space.flow.evaluator, lambda: force, tabu, NO_LIMIT, -NO_LIMIT)
    forbidden = []
    for _ in range(TENURE + 1):
        tabu.advance()
        forbidden.append(tabu.forbids(reverse))
    assert forbidden[0] and not forbidden[-1]


@pytest.mark.parametrize(("margin", "admitted"), [(1, True), (0, False)])
def test_a_tabu_move_is_admitted_only_if_it_beats_the_best_seen(space, margin, admitted):
    tabu, optimum = TabuList(TENURE, random.Random(0)), space.flow.state.objective
    assert tabu_iteration(space.flow.evaluator, lambda: Move([1]), tabu, NO_LIMIT, optimum)
    assert space.flow.state.objective > optimum
    assert (
        tabu_iteration(space.flow.evaluator, lambda: Move([1]), tabu, NO_LIMIT, optimum + margin)
        == admitted
    )


def test_an_episode_walks_uphill_and_returns_to_its_best(space):
    optimum, seen = space.flow.state.objective, []

    def draw():
        seen.append(space.flow.state.objective)
        return Move([1 + len(seen) % 2])

    run_episode(space, draw, NO_LIMIT // 2, 0)
    assert max(seen) > optimum == space.flow.state.objective


def test_the_search_restarts_and_a_stagnant_pool_is_replaced(monkeypatch):
    instance, pools, constructions = wlp.generate_instance(20, 50, 1), [], []
    construct, enrol = restarts.construct, restarts.enrol
    monkeypatch.setattr(restarts, "construct", lambda *a: constructions.append(construct(*a)))
    monkeypatch.setattr(
        restarts, "enrol", lambda s, pool, *rest: pools.append(pool) or enrol(s, pool, *rest)
    )
    settings = Settings(cycle_work=500, era_cycles=5, stagnation=2, bound=Shares(usual=0))
    budget = Budget(1e8, last_iteration=8000)
    context = Context(Problem(instance), settings, budget, random.Random(0))
    Driver(context, Incumbent(instance)).run()
    assert len(constructions) > 5
    assert len(set(pools)) > 3  # the archive, and several eras


def test_crossing_takes_the_better_half_of_each_parent():
    far = 1000
    cost = [[1, 5, far, far], [far, far, 1, 5]]
    space = workspace(wlp.Instance([5] * 4, [10] * 4, [5, 5], cost))
    space.make_strict()
    parents = []
    for opened in ([1, 0, 0, 1], [0, 1, 1, 0]):
        space.flow.load(np.array(opened))
        space.flow.settle()
        parents.append(space.flow.snapshot())
    assert relink(space, parents[0], parents[1:]).opened.tolist() == [1, 0, 1, 0]


def test_a_pool_prefers_distant_solutions_to_near_copies():
    pool, rng = ElitePool(6, spacing=5), np.random.default_rng(0)
    champion = np.zeros(60, np.uint8)
    for cost in range(10):
        pool.add(Elite(cost, champion, None, None, None))
    for cost in range(100, 105):
        pool.add(Elite(cost, rng.integers(0, 2, 60), None, None, None))
    assert [member.cost for member in pool.members] == [0, 100, 101, 102, 103, 104]
