"""Runs end in time, keep their helpers, and lose nothing to Ctrl-C."""

import itertools
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest

import wlp
from support import CASES, solve, written
from wlp.mip import highs, proof
from wlp.solver.bound.relaxation import Relaxation
from wlp.solver.problem import budget
from wlp.solver.problem.work import VISITS
from wlp.solver.search import exchange, team
from wlp.solver.search.flow.priced_flow import PricedFlow
from wlp.solver.search.whole.episode import WholeEpisodes

MAX_STRETCH = 10_000_000  # work: two calls of the core at their limit, each with a further pass


@pytest.fixture(scope="module")
def medium():
    """Too large to be proven optimal before threads have traded."""
    return wlp.generate_instance(120, 300, 1)


def two_groups():
    return wlp.read_instance(CASES / "deadline" / "two-groups-and-a-limit").restrict(max_open=18)


@pytest.mark.parametrize(
    ("make", "work"),
    [
        (two_groups, 1.5e8),
        (lambda: two_groups().restrict(single_source=True), 5e7),
        (lambda: wlp.generate_instance(1200, 3000, conflict_density=0.2, capacity_ratio=20), 3e7),
    ],
)
def test_the_core_does_only_so_much_work_between_looks_at_the_clock(monkeypatch, make, work):
    counters, readings, check = [], [], budget.Budget.check

    def watch(kind, counter):
        start = kind.__init__
        monkeypatch.setattr(
            kind, "__init__", lambda self, *a: start(self, *a) or counters.append((counter, self))
        )

    def look(self):
        readings.append([counter(each) for counter, each in counters])
        if sum(readings[-1]) > work:
            raise budget.Stop
        check(self)

    watch(WholeEpisodes, lambda episodes: episodes.plan.work)
    watch(PricedFlow, lambda flow: flow.state.work)
    watch(Relaxation, lambda relaxation: relaxation.volume.work // VISITS)
    monkeypatch.setattr(budget.Budget, "check", look)
    wlp.solve(make(), 8, 1, iterations=10**9)
    stretches = [sum(b[: len(a)]) - sum(a) for a, b in itertools.pairwise(readings)]
    assert 10**5 < max(stretches) < MAX_STRETCH


def test_a_run_stops_when_another_long_iteration_would_pass_the_deadline(monkeypatch):
    clock = itertools.count(0, 0.7)
    monkeypatch.setattr(budget.time, "monotonic", lambda: next(clock))
    run = budget.Budget(0, deadline=10)
    with pytest.raises(budget.Stop):
        while True:
            run.tick()
    assert run.iterations == 14  # at 9.8 s


def heard_from_helpers(instance, monkeypatch):
    received, receive = [], exchange.Link.receive
    monkeypatch.setattr(
        exchange.Link, "receive", lambda *a: received.append(receive(*a)) or received[-1]
    )
    solve(instance, 10**7, threads=2, progress=lambda _: len(received) >= 2)
    return any(received)


@pytest.mark.filterwarnings("error::wlp.InputWarning")
def test_helpers_survive_odd_paths_and_talkative_start_ups(medium, monkeypatch, tmp_path):
    written(tmp_path / "sitecustomize.py", "print('hello', flush=True); print('late', end='')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(sys, "path", [*sys.path, Path(tmp_path)])
    assert heard_from_helpers(medium, monkeypatch)


def test_a_helper_that_dies_gets_a_warning(medium, monkeypatch):
    monkeypatch.setattr(team, "SERVE", "sys.exit(3)")
    with pytest.warns(wlp.InputWarning, match="1 of 1 helpers ended early"):
        assert not heard_from_helpers(medium, monkeypatch)


def test_so_does_one_that_cannot_start(toy, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    with pytest.warns(wlp.InputWarning, match="2 of 2 helpers could not be started"):
        assert solve(toy, threads=3).cost == 6757


def test_two_threads_prove_at_once(monkeypatch):
    instance, both = wlp.generate_instance(12, 30, 1), Barrier(2, timeout=120)
    best, run, waited = solve(instance), highs.HighsModel._run, []

    def run_together(model, seconds):
        if len(waited) < 2:
            waited.append(both.wait())
        run(model, seconds)

    monkeypatch.setattr(proof, "BRANCHING_SHARE", 0)
    monkeypatch.setattr(highs.HighsModel, "_run", run_together)
    with ThreadPoolExecutor(2) as threads:
        proofs = list(threads.map(wlp.prove, [instance] * 2, [best.solution] * 2))
    assert len(waited) == 2 and [each.lower_bound for each in proofs] == [best.cost] * 2


def test_ctrl_c_leaves_the_best_result_in_the_exception(medium):
    seen = []

    def interrupt(progress):
        if progress.cost is not None:
            seen.append(progress.cost)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        wlp.solve(medium, 1000, progress=interrupt)
    result = caught.value.result
    assert (
        result.lower_bound <= wlp.validate(medium, result.solution).cost == result.cost <= seen[0]
    )
