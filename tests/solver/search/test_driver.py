"""The loop: who gets the work, and what threads tell each other."""

import itertools
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

import wlp
from support import board_of, solve
from wlp.solver.bound.dual import Dual
from wlp.solver.search import driver
from wlp.solver.search.exchange import Exchange
from wlp.solver.search.flow.worker import FlowSearch
from wlp.solver.search.worker import Prospect, Search, Worker


def shares_of_work(board, monkeypatch, work=3e7):
    done, step = Counter(), Worker.step

    def watched(worker, turn):
        before, charged = board.budget.work, step(worker, turn)
        done[type(worker).__name__] += board.budget.work - before
        return charged

    monkeypatch.setattr(Worker, "step", watched)
    driver.search(board, "1", Exchange(), lambda: board.budget.work > work)
    return {name: each / done.total() for name, each in done.items()}


def median(points, sites):
    places = np.random.default_rng(0).random((points, 2))
    lengths = np.linalg.norm(places[:, None] - places, axis=2)
    instance = wlp.Instance([np.inf] * points, [0] * points, [1] * points, lengths)
    return instance.restrict(max_open=sites)


@pytest.mark.parametrize(
    ("single_source", "least", "most"), [(False, 0.01, 0.1), (True, 0.5, 0.95)]
)
def test_whole_stores_get_little_work_where_split_plans_are_better(
    monkeypatch, single_source, least, most
):
    instance = wlp.generate_instance(150, 380, 1).restrict(single_source=single_source)
    assert least < shares_of_work(board_of(instance), monkeypatch)["WholeSearch"] < most


def test_the_flow_gets_nothing_where_nothing_binds(monkeypatch):
    shares = shares_of_work(board_of(median(600, 60)), monkeypatch, 1e7)
    assert shares.get("FlowSearch", 0) == 0 and shares["Bound"] > 0.3


def test_with_helpers_the_first_thread_leaves_whole_stores_to_them(monkeypatch):
    instance = wlp.generate_instance(100, 250, 5, conflict_density=0.25, capacity_ratio=10)
    alone, leader = board_of(instance), board_of(instance)
    leader.has_helpers = True
    assert shares_of_work(leader, monkeypatch, 6e7)["WholeSearch"] < 0.1
    assert shares_of_work(alone, monkeypatch, 6e7)["WholeSearch"] > 0.2


def test_shares_go_by_the_roots_of_prospects_above_a_least_share():
    def shares(*prospects):
        return driver.shares(
            [SimpleNamespace(prospect=lambda p=p: p, least_share=0.1) for p in prospects]
        )

    assert shares(9, 1, 0) == pytest.approx([0.7, 0.3, 0])
    assert shares(1, 1e-30, 1e-30) == pytest.approx([0.8, 0.1, 0.1])


def test_a_searchs_prospect_is_its_late_gains_unless_it_has_fallen_behind():
    board = board_of(wlp.generate_instance(5, 8, 1))
    search, incumbent = FlowSearch(board, "1"), board.incumbent
    incumbent.solution, incumbent.cost, incumbent.lower_bound = wlp.Solution([]), 200, 100
    board.budget.work = 10**6
    search.note(150)
    incumbent.cost = 150
    assert Search.prospect(search) == pytest.approx(1 / 2)
    board.budget.work *= 2
    assert Search.prospect(search) == pytest.approx(1 / 32, rel=1e-4)
    board.budget.work *= 100
    assert Search.prospect(search) == Prospect.STALLED
    incumbent.cost = 149
    assert Search.prospect(search) == Prospect.BEHIND


def test_an_overrun_at_a_small_share_does_not_shut_a_worker_out(monkeypatch):
    def shares(workers):
        return (0.5, 0.25, 0.25) if workers[0].board.budget.work > 2e6 else (1e-4, 0.5, 0.4999)

    monkeypatch.setattr(driver, "shares", shares)
    shares = shares_of_work(board_of(wlp.generate_instance(150, 380, 1)), monkeypatch)
    assert shares["WholeSearch"] == pytest.approx(0.5, rel=0.2)


def test_a_helpers_plan_reaches_the_leader_on_a_p_median_instance(monkeypatch):
    instance = median(1200, 10)
    alone = solve(instance, 200)
    # The leader only lets the work pass, so any plan is the helper's.
    monkeypatch.setattr(Worker, "step", lambda worker, _: worker.context.meter.tick(10**6))
    assert solve(instance, 50).solution is None
    assert solve(instance, 50, threads=2).cost < 1.02 * alone.cost


def test_a_helper_takes_its_guidance_from_the_leader(monkeypatch):
    instance, sent = wlp.generate_instance(60, 150, 1), []
    leader, helper = board_of(instance), board_of(instance)
    link = SimpleNamespace(send=sent.append, receive=lambda _: None)
    driver.search(leader, "1", Exchange([link]), lambda: leader.budget.work > 2e7)
    assert any(guidance is leader.guidance for *_, guidance in sent)

    helper.is_helper, answers = True, []
    link = SimpleNamespace(send=answers.append, receive=lambda _: sent.pop(0) if sent else None)
    monkeypatch.setattr(Dual, "__init__", lambda *_: pytest.fail("a helper works on the bound"))
    driver.search(helper, "2", Exchange([link]), lambda: helper.budget.work > 4e7)
    assert helper.guidance is leader.guidance and helper.evaluations
    assert answers and not any(guidance for *_, guidance in answers)


def test_a_good_plan_waits_neither_for_the_ascent_nor_for_a_longer_limit(monkeypatch):
    instance = wlp.generate_instance(400, 1000, 1)
    best = solve(instance, 20_000).cost
    monkeypatch.setattr(Dual, "converge", lambda _: itertools.repeat(None))
    runs = [
        wlp.solve(instance, seconds, iterations=20_000, target_cost=1.01 * best)
        for seconds in (100, 10_000)
    ]
    assert [run.stopped_by for run in runs] == ["target_cost"] * 2
    assert runs[0].iterations == runs[1].iterations
