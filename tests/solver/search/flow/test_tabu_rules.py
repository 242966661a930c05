"""Tenure, aspiration and restarts: each test fails if its rule is taken away."""

import random

import numpy as np
import pytest

import wlp
from support import workspace
from wlp.solver.problem.budget import finish
from wlp.solver.search.flow import cycle, restarts
from wlp.solver.search.flow.elite import Elite
from wlp.solver.search.flow.episode import run_episode, tabu_iteration
from wlp.solver.search.flow.feasibility import NO_LIMIT, make_feasible
from wlp.solver.search.flow.pool import ElitePool
from wlp.solver.search.flow.relinking import relink
from wlp.solver.search.tabu.tenure import TabuList
from wlpcore.moves.evaluator import Move

TENURE = 4


@pytest.fixture
def space(toy):
    """The toy's optimum, in strict mode."""
    space = workspace(toy)
    space.make_strict()
    space.flow.load(np.array([1, 0, 0, 1]))
    finish(space.flow.settle())
    assert finish(make_feasible(space))
    return space


@pytest.mark.parametrize("seed", range(5))
def test_a_flip_cannot_be_undone_until_its_tenure_expires(space, seed):
    tabu, unbeatable = TabuList(TENURE, random.Random(seed)), -NO_LIMIT
    steps = [
        tabu_iteration(space, lambda: Move([1]), tabu, NO_LIMIT, unbeatable)
        for _ in range(TENURE + 2)
    ]
    assert steps[:2] == [True, False]
    assert any(steps[2:])


def test_an_evicted_store_may_not_force_its_way_back_until_its_tenure_expires():
    instance = wlp.Instance([9, 9], [0, 0], [1, 1], [[1, 5], [1, 9]], [(0, 1)])
    space = workspace(instance.restrict(open=[0, 1]))
    assert finish(make_feasible(space))
    tabu = TabuList(TENURE, random.Random(0))
    force = next(filter(None, (space.moves.sampler.ejection(0, NO_LIMIT) for _ in range(50))))
    reverse = Move([], space.flow.evaluator.evicted_by(force.pins[0]))
    assert tabu_iteration(space, lambda: force, tabu, NO_LIMIT, -NO_LIMIT)
    forbidden = []
    for _ in range(TENURE + 1):
        tabu.advance()
        forbidden.append(tabu.forbids(reverse))
    assert forbidden[0] and not forbidden[-1]


@pytest.mark.parametrize(("margin", "admitted"), [(1, True), (0, False)])
def test_a_tabu_move_is_admitted_only_if_it_beats_the_best_seen(space, margin, admitted):
    tabu, optimum = TabuList(TENURE, random.Random(0)), space.flow.state.objective
    assert tabu_iteration(space, lambda: Move([1]), tabu, NO_LIMIT, optimum)
    assert space.flow.state.objective > optimum
    assert tabu_iteration(space, lambda: Move([1]), tabu, NO_LIMIT, optimum + margin) == admitted


def walked(moves, **params):
    """The open warehouses before each iteration of an episode from the first, and at its end."""
    instance = wlp.Instance([9] * 3, [10, 10, 5], [1], [[1, 1, 1]])
    space, seen = workspace(instance, sample_size=1, **params), []
    space.make_strict()
    space.flow.load(np.array([1, 0, 0]))
    finish(space.flow.settle())

    def draw():
        seen.append(np.flatnonzero(space.flow.state.opened).tolist())
        return Move(moves[len(seen) - 1]) if len(seen) <= len(moves) else None

    space.moves.next_draw = lambda: (draw, 100 * space.graph.units.scale)
    finish(run_episode(space))
    return [*seen[: len(moves) + 1], np.flatnonzero(space.flow.state.opened).tolist()]


def test_an_episode_walks_uphill_is_kept_from_stepping_back_and_returns_to_its_best():
    assert walked([[1], [1]]) == [[0], [0, 1], [0, 1], [0]]
    assert walked([[1], [1]], tenure=0) == [[0], [0, 1], [0], [0]]


def test_an_episode_takes_a_tabu_move_to_a_new_best():
    assert walked([[1], [0, 1, 2]])[-1] == [2]
    assert walked([[1], [0, 1, 2]], aspiration=False)[-1] == [0]


def test_the_search_restarts_and_its_pool_may_converge_by_the_end(monkeypatch):
    spacings, enrol = [], restarts.enrol
    monkeypatch.setattr(
        restarts, "enrol", lambda s, p, e: spacings.append(p.spacing) or enrol(s, p, e)
    )
    instance = wlp.generate_instance(150, 380, 1)
    wlp.solve(instance, work_limit=1.5, params=wlp.Params(bound_share=0))
    assert len(spacings) > 10 and max(spacings) > 3 and spacings[-1] == 1


def test_restarts_that_repeat_themselves_start_further_apart():
    space = workspace(wlp.generate_instance(60, 150, 1))

    def ever_opened(repetition):
        opened = set()
        for _ in range(10):
            finish(cycle.construct(space, repetition))
            opened.update(np.flatnonzero(space.flow.snapshot().opened).tolist())
        return len(opened)

    assert ever_opened(0) < 45 < ever_opened(1)


def test_crossing_takes_the_better_half_of_each_parent():
    far = 1000
    cost = [[1, 5, far, far], [far, far, 1, 5]]
    space = workspace(wlp.Instance([5] * 4, [10] * 4, [5, 5], cost))
    space.make_strict()
    parents = []
    for opened in ([1, 0, 0, 1], [0, 1, 1, 0]):
        space.flow.load(np.array(opened))
        finish(space.flow.settle())
        parents.append(space.flow.snapshot())
    assert finish(relink(space, parents[0], parents[1:])).opened.tolist() == [1, 0, 1, 0]


def test_a_pool_prefers_distant_solutions_to_near_copies():
    pool, rng = ElitePool(6, spacing=5), np.random.default_rng(0)
    champion = np.zeros(60, np.uint8)
    for cost in range(10):
        pool.add(Elite(cost, champion, None, None, None))
    for cost in range(100, 105):
        pool.add(Elite(cost, rng.integers(0, 2, 60), None, None, None))
    assert [member.cost for member in pool.members] == [0, 100, 101, 102, 103, 104]
