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
from wlp.solver.search.worker import Worker


def shares_of_work(board, monkeypatch, work=3e7):
    done, step = Counter(), Worker.step

    def watched(worker, turn):
        before, charged = board.budget.work, step(worker, turn)
        done[type(worker).__name__] += board.budget.work - before
        return charged

    monkeypatch.setattr(Worker, "step", watched)
    driver.search(board, "1", Exchange(), lambda: board.budget.work > work)
    return {name: each / done.total() for name, each in done.items()}


@pytest.mark.parametrize(("single_source", "least", "most"), [(False, 0.01, 0.1), (True, 0.5, 0.7)])
def test_whole_stores_get_little_work_where_split_plans_are_better(
    monkeypatch, single_source, least, most
):
    instance = wlp.generate_instance(150, 380, 1).restrict(single_source=single_source)
    assert least < shares_of_work(board_of(instance), monkeypatch)["WholeSearch"] < most


def test_an_overrun_at_a_small_share_does_not_shut_a_worker_out(monkeypatch):
    monkeypatch.setattr(
        driver,
        "shares",
        lambda b: (0.5, 0.25, 0.25) if b.budget.work > 2e6 else (1e-4, 0.5, 0.4999),
    )
    shares = shares_of_work(board_of(wlp.generate_instance(150, 380, 1)), monkeypatch)
    assert shares["WholeSearch"] == pytest.approx(0.5, rel=0.2)


def test_a_helpers_plan_reaches_the_leader_on_a_p_median_instance(monkeypatch):
    points = np.random.default_rng(0).random((1200, 2))
    lengths = np.linalg.norm(points[:, None] - points, axis=2)
    instance = wlp.Instance([np.inf] * 1200, [0] * 1200, [1] * 1200, lengths).restrict(max_open=10)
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
    assert helper.guidance is leader.guidance and helper.has_cycled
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
