import itertools
import math
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wlp
from support import DATA, changed, exact_optimum, instances, solve, third_party
from wlp.solver.problem.budget import Budget
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.search.exchange import Link


@pytest.fixture(scope="module")
def medium():
    return wlp.generate_instance(60, 150, 2)


def test_the_toy_is_proven_optimal_and_the_run_stops_early(toy):
    result = solve(toy, 10**6)
    assert (result.status, result.cost, result.lower_bound, result.gap) == (
        "optimal",
        6757,
        6757,
        0,
    )
    assert result.iterations < 10**4


@given(instances(8, 15))
def test_small_instances_are_settled(instance):
    optimum, result = exact_optimum(instance), solve(instance, 10**6)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.lower_bound == result.cost == optimum


@given(instances(), st.sampled_from([30, 100, 300]))
def test_bound_optimum_and_cost_are_in_order_at_any_time(instance, iterations):
    optimum, result = exact_optimum(instance), solve(instance, iterations)
    if optimum is None:
        assert result.solution is None
    else:
        assert result.lower_bound <= optimum <= (math.inf if result.cost is None else result.cost)
        assert (result.status == "optimal") == (result.lower_bound == result.cost)


@given(instances(restrictions=False))
def test_decimal_costs_are_bounded_and_costed_in_the_users_units(instance):
    optimum = exact_optimum(instance)
    scaled = changed(
        instance, fixed_cost=instance.fixed_cost * 0.0137, supply_cost=instance.supply_cost * 0.0137
    )
    result = solve(scaled, 10**6)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        assert wlp.validate(instance, result.solution).cost == optimum
        assert result.cost == result.lower_bound == pytest.approx(optimum * 0.0137)


@pytest.mark.parametrize(
    ("data", "cost"),
    [
        (([9], [5], [2, 3], [[1], [2]]), 13),
        (([2, 2, 9], [1, 1, 50], [3], [[1, 2, 0]]), 6),
        (([5, 5], [7, 8], [0, 0], [[1, 1], [1, 1]], [(0, 1)]), 0),
        (([5, 0], [7, 0], [0, 4], [[1, 0], [1, 0]], [(0, 1)]), 11),
        (([5, 5], [0, 0], [3, 3], [[0, 0], [0, 0]], [(0, 1)]), 0),
        (([3, 3, 3], [5, 4, 6], [3, 3], [[0] * 3] * 2), 9),
        (([10**15], [10**15], [10**9] * 3, [[10**15]] * 3), 3 * 10**24 + 10**15),
        (([10**9, 1], [1, 10**15], [10**9, 1], [[1, 1], [1, 1]]), 10**15 + 10**9 + 2),
        (([4, 4], [1, 1], [4, 4], [[1, 10**9], [2, 10**8]]), 4 * 10**8 + 6),
        (([4, 4], [1e-30, 0], [4], [[1e-30, 5e-30]]), 5e-30),
    ],
)
def test_edge_cases(data, cost):
    result = solve(wlp.Instance(*data))
    assert result.cost == cost
    assert result.lower_bound <= cost


def test_prohibitive_costs_do_not_blur_the_ordinary_ones(medium):
    far = medium.supply_cost > 60
    missing = solve(
        changed(medium, supply_cost=np.where(far, math.inf, medium.supply_cost)), 20_000
    )
    dear = solve(changed(medium, supply_cost=np.where(far, 1e12, medium.supply_cost)), 20_000)
    assert dear.cost == pytest.approx(missing.cost, rel=2e-3)


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_the_unit_of_money_does_not_matter(medium, factor):
    scaled = changed(
        medium, fixed_cost=medium.fixed_cost * factor, supply_cost=medium.supply_cost * factor
    )
    assert solve(scaled, 20_000).cost / factor == pytest.approx(
        solve(medium, 20_000).cost, rel=2e-3
    )


def test_lanes_widen_when_every_store_prefers_the_same_warehouses():
    count = 80
    cost = np.tile(np.arange(count), (count, 1))
    clique = list(itertools.combinations(range(count), 2))
    result = solve(wlp.Instance([99] * count, [0] * count, [1] * count, cost, clique), 6000)
    assert result.cost == sum(range(count))


def test_a_planted_colouring_without_spare_capacity_is_found():
    rng, warehouses, stores = np.random.default_rng(4), 8, 64
    home, demand = np.arange(stores) % warehouses, rng.integers(5, 21, stores)
    pairs = np.argwhere(np.triu((rng.random((stores, stores)) < 0.25) & (home != home[:, None])))
    cost = rng.integers(0, 100, (stores, warehouses))
    instance = wlp.Instance(np.bincount(home, demand), [100] * warehouses, demand, cost, pairs)
    assert solve(instance, 10_000).solution is not None


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (([3, 4], [1, 1], [5, 5], [[1, 1]] * 2), "total demand 10 exceeds the total capacity 7"),
        (([9, 9], [1, 1], [1] * 3, [[1, 1]] * 3, [(0, 1), (1, 2), (0, 2)]), "stores 1, 2, 3 are"),
        (([5] * 3, [1] * 3, [6, 6], [[1] * 3] * 2, [(0, 1)]), "need 4 warehouses"),
        (([9, 1], [1, 1], [1, 2], [[1, 1], [math.inf, 1]]), "store 2 has demand 2"),
        (
            ([3, 9], [1, 1], [2, 2, 1], [[1, math.inf], [1, math.inf], [1, 1]]),
            "stores 1, 2 have demand 4, but their lanes lead only to warehouse 1, with capacity 3",
        ),
        (
            ([9, 9], [1, 1], [2, 2], [[math.inf, 1]] * 2, [(0, 1)]),
            "stores 1, 2 are incompatible, but only warehouse 2 has lanes",
        ),
    ],
)
def test_simple_infeasibility_is_explained_at_once(data, cause):
    result = wlp.solve(wlp.Instance(*data))
    assert (result.status, result.iterations, result.solution) == ("infeasible", 0, None)
    assert cause in result.message


def test_other_infeasibility_is_proven_by_branching():
    ring = [(store, (store + 1) % 5) for store in range(5)]
    result = solve(wlp.Instance([9, 9], [1, 1], [1] * 5, [[1, 1]] * 5, ring), 10**6)
    assert (result.status, result.cost) == ("infeasible", None)
    assert "branching" in result.message


@pytest.mark.parametrize("threads", [1, 2])
def test_a_timed_run_replays_from_its_iterations_on_a_slower_machine(medium, threads):
    timed = wlp.solve(medium, 1.2, 1542955064, threads=threads)
    replay = wlp.solve(
        medium, 1.2, 1542955064, iterations=timed.iterations, threads=threads,
        progress=lambda _: time.sleep(0.02),
    )  # fmt: skip
    assert replay.solution == timed.solution
    assert (replay.iterations, replay.evaluations) == (timed.iterations, timed.evaluations)


def test_every_run_is_a_prefix_of_a_longer_one(medium, monkeypatch):
    history, tick = [], Budget.tick
    monkeypatch.setattr(Budget, "tick", lambda budget: history.append(budget.work) or tick(budget))
    for name in ("offer", "raise_bound"):
        watched = getattr(Incumbent, name)
        monkeypatch.setattr(Incumbent, name, lambda *a, f=watched: history.append(a[1]) or f(*a))

    def events(iterations):
        """The work at each iteration up to the last, and the plans and bounds in between."""
        history.clear()
        assert solve(medium, iterations).iterations == iterations
        return history[: 1 + max(at for at, each in enumerate(history) if type(each) is int)]

    longest = events(6000)
    assert {type(each) for each in longest} == {int, float, wlp.Solution}
    for iterations in (1, 20, 60, 440, 1100, 2000, 5000):
        shorter = events(iterations)
        assert shorter == longest[: len(shorter)] and len(shorter) >= iterations


def test_seeds_matter(medium):
    assert len({solve(medium, 2000, seed).evaluations for seed in (0, 1, 2**70)}) == 3


def test_helpers_solutions_reach_the_leader(monkeypatch):
    medium = wlp.generate_instance(120, 300, 1)  # not proven optimal before the first trades
    received, receive = [], Link.receive
    monkeypatch.setattr(Link, "receive", lambda *a: received.append(receive(*a)) or received[-1])
    result = solve(medium, 10**7, threads=3, progress=lambda _: len(received) >= 32)
    plans, finds, _ = zip(*received[:28], strict=True)
    assert any(finds)
    assert result.cost <= min(wlp.validate(medium, plan).cost for plan in plans if plan is not None)


def test_the_callback_sees_improvements_and_can_stop_the_run(medium):
    seen = []
    result = wlp.solve(medium, 1000, progress=lambda p: seen.append(p) or p.cost is not None)
    assert result.status == "feasible"
    assert (seen[-1].cost, seen[-1].solution) == (result.cost, result.solution)
    assert seen[0].cost is None


@pytest.mark.parametrize("iterations", [0, 5, 3000])
def test_a_feasible_start_is_never_made_worse(medium, iterations):
    good = solve(medium, 15_000)
    assert solve(medium, iterations, 9, initial=good.solution).cost <= good.cost


def test_a_start_that_changed_data_broke_is_repaired(medium):
    start = solve(medium).solution
    sharing = start.stores[start.warehouses == start.warehouses[0]][:2]
    cost = medium.supply_cost.astype(float)
    cost[start.stores[-1], start.warehouses[-1]] = math.inf
    pairs = [*medium.incompatible_pairs, sharing]
    new = changed(medium, demand=medium.demand + 1, supply_cost=cost, incompatible_pairs=pairs)
    new = new.restrict(closed=[start.warehouses[20]])
    assert not wlp.validate(new, start).feasible
    assert wlp.validate(new, solve(new, initial=start).solution).feasible


@pytest.mark.parametrize("locks", [{"closed": [0]}, {"open": [1]}, {"open": [0, 1, 2, 3]}])
def test_locks_on_the_toy_give_the_exact_optimum(toy, locks):
    restricted = toy.restrict(**locks)
    result = solve(restricted)
    assert result.lower_bound <= result.cost == exact_optimum(restricted) > 6757


def test_infeasibility_messages_respect_locks(toy):
    message = wlp.solve(toy.restrict(closed=[0, 1])).message
    assert (
        "total demand 154 exceeds the total capacity 120 of the warehouses that may open" in message
    )


@pytest.mark.parametrize(
    ("path", "optimum"),
    [
        ("mess/wlp01.dzn", 28716),
        ("orlib/cap61.txt", 932615.75),
        ("regimes/cheap-opening.dzn", 11052),
        ("regimes/few-big-warehouses.dzn", 172199),
        ("regimes/large-values.dzn", 17174645069),
    ],
)
def test_known_optima_are_bracketed_closely(path, optimum):
    path = DATA / path if path.startswith("regimes") else third_party(f"instances/{path}")
    result = solve(wlp.read_instance(path), 10_000)
    assert result.lower_bound <= optimum * (1 + 1e-9)
    assert optimum * (1 - 1e-9) <= result.cost <= optimum * 1.002


@pytest.mark.parametrize("towns", [1, 3, 6])
def test_stores_that_rank_the_warehouses_alike_get_different_lanes(towns):
    base = wlp.generate_instance(300, 780, 1)
    result = solve(changed(base, supply_cost=base.supply_cost[np.arange(780) % towns]), 20_000)
    assert result.gap < 0.02


@pytest.mark.parametrize("rivalry", ["none", "chains", "exclusive", "hazards", "local"])
def test_few_warehouses_with_many_stores_each_end_near_their_bound(rivalry):
    network = wlp.generate_network(150, 1200, 1, open_warehouses=6, rivalry=rivalry, groups=3)
    assert wlp.solve(network, 30, iterations=3000).gap < 0.02


def test_a_first_plan_comes_before_the_relaxation_has_converged(monkeypatch):
    network = wlp.generate_network(200, 1000, 1, open_warehouses=8)
    bound = solve(network).lower_bound
    monkeypatch.setattr("wlp.solver.bound.dual.Dual.converge", lambda _: itertools.repeat(None))
    monkeypatch.setattr("wlp.solver.run.POLL_SECONDS", 0)
    result = solve(network, progress=lambda p: (p.cost or math.inf) < 1.5 * bound)
    assert result.cost < 1.5 * bound


def test_every_callback_is_called_and_any_may_stop_the_run():
    trace, has_plan = wlp.Trace(), lambda progress: progress.cost is not None
    result = wlp.solve(wlp.generate_instance(50, 120), 60, progress=[has_plan, trace])
    assert result.stopped_by == "callback" and trace.points[-1].cost == result.cost
