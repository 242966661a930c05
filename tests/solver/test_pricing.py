"""Runs with plants. `model/test_rules.py` compares them with the optimum under all rules."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import wlp
from support import exact_optimum, instances, ruled, solve, supplied
from wlp.solver.compile import compile_problem
from wlp.solver.pricing.kinds import Usage
from wlp.solver.pricing.master import Column, cheapest_mixture, priced_costs
from wlp.solver.pricing.rows import Rows
from wlp.solver.problem.budget import Budget, Meter, finish
from wlp.solver.search.searcher import Searcher

MILLS = wlp.Instance(
    [10, 10],
    [5, 5],
    [6, 8],
    [[1, 9], [9, 1]],
    warehouse_names=["North", "South"],
    plants=wlp.Plants([[1, 4], [2, math.inf]], [10, 20], [3, 1], names=["Old", "New"]),
    included_handling=[1, 0],
)


def network(seed, room=1.1, **options):
    plain, rng = wlp.generate_network(12, 25, seed, **options), np.random.default_rng(seed)
    capacity = np.ceil(room * plain.demand.sum() * np.array([0.2, 0.3, 0.5]))
    return plain.replace(plants=wlp.Plants(rng.uniform(0, 300, (12, 3)), capacity, [5, 0, 40]))


def test_the_inbound_flow_is_the_cheapest_for_the_loads():
    verdict = wlp.validate(MILLS, wlp.Solution([(0, 0, 6), (1, 1, 8)]))
    assert verdict.inbound == wlp.Inbound(((0, 0, 2), (0, 1, 8), (1, 0, 4)), (10, 4), 34, 34, 6, 8)
    assert (verdict.feasible, verdict.supply_cost, verdict.cost) == (True, 82, 92)


def test_a_plan_that_the_plants_cannot_supply_has_a_violation():
    short = MILLS.replace(plants=wlp.Plants(MILLS.plants.inbound_cost, [5, 20]))
    assert wlp.validate(short, wlp.Solution([(0, 0, 6), (1, 1, 8)])).violations == (
        "Violation: the plants cannot supply 3 of the goods that warehouse South ships",
    )


def test_results_have_further_keys_only_with_plants():
    keys = [set(solve(each).summary()) for each in (MILLS, MILLS.replace(plants=None))]
    assert keys[0] - keys[1] == {
        "production_cost",
        "inbound_cost",
        "handling_cost",
        "outbound_cost",
    }


@pytest.mark.parametrize(
    ("plants", "cause"),
    [
        (wlp.Plants([[1], [1]], [13]), "can make 13 goods in all, but the stores need 14"),
        (wlp.Plants([[1], [math.inf]]), "counts only with what its plants can make"),
        (wlp.Plants([[1, math.inf]] * 2, [9, 9]), "the plants cannot supply any plan"),
    ],
)
def test_an_infeasibility_blames_the_plants(plants, cause):
    result = solve(MILLS.replace(plants=plants), 10**6)
    assert result.status == "infeasible" and cause in result.message


@given(supplied(ruled(instances())), st.sampled_from([0.001, 0.37]))
def test_decimals_change_neither_optimum_nor_proof(instance, unit):
    optimum, plants = exact_optimum(instance), instance.plants
    scaled = instance.replace(
        capacity=instance.capacity * unit,
        demand=instance.demand * unit,
        fixed_cost=instance.fixed_cost * unit,
        plants=plants and wlp.Plants(plants.inbound_cost, plants.capacity * unit, plants.unit_cost),
    )
    result = solve(scaled, 10**6)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    # Finer quantities leave more plans, but a flow's optimum is among the coarse ones.
    assert optimum is None or result.cost == pytest.approx(optimum * unit, rel=1e-9)


@pytest.mark.parametrize(("seed", "rivalry"), [(1, "none"), (2, "none"), (3, "local")])
def test_networks_with_binding_plants_are_proven(seed, rivalry):
    instance = network(seed, rivalry=rivalry)
    result = solve(instance, 10**6)
    assert result.status == "optimal" and result.cost == pytest.approx(exact_optimum(instance))
    assert (result.inbound.plant_loads == instance.plants.capacity).any()


def test_plants_that_cannot_bind_take_one_search(monkeypatch):
    searches, search = [], Searcher.search
    monkeypatch.setattr(Searcher, "search", lambda *a, **k: searches.append(a) or search(*a, **k))
    assert solve(network(1, room=9), 10**6).status == "optimal" and len(searches) == 1


@pytest.mark.parametrize(
    "rules", [{}, {"single_source": True}, {"service_distance": 250, "min_service": 0.9}]
)
def test_a_run_replays_wherever_it_is_cut(monkeypatch, rules):
    monkeypatch.setattr("wlp.solver.run.POLL_SECONDS", 0)
    instance, seen = network(4).restrict(**rules), []
    solve(instance, 12_000, progress=seen.append)
    news = [now for before, now in itertools.pairwise(seen) if now.gap != before.gap]
    assert len(news) > 3 and len({each.cost for each in seen}) > 2
    for last in [
        each.iterations + later for each in news[:: len(news) // 4] for later in (-1, 0, 1)
    ]:
        cut = wlp.solve(instance, 2, iterations=10**6, progress=lambda p, n=last: p.iterations >= n)
        again = solve(instance, cut.iterations)
        assert (again.solution, again.lower_bound) == (cut.solution, cut.lower_bound)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_that_the_clock_ends_replays(threads):
    instance = network(5, rivalry="chains").restrict(single_source=True)
    first = wlp.solve(instance, 1, 3, threads=threads)
    again = wlp.solve(instance, 1, 3, threads=threads, iterations=first.iterations)
    assert (again.solution, again.lower_bound) == (first.solution, first.lower_bound)


def test_ctrl_c_keeps_the_best_plan(monkeypatch):
    def interrupt(progress):
        if progress.cost is not None and progress.lower_bound:
            raise KeyboardInterrupt

    monkeypatch.setattr("wlp.solver.run.POLL_SECONDS", 0)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(instance := network(1), 10**6, progress=interrupt)
    result = caught.value.result
    assert result.stopped_by == "interrupt"
    assert wlp.validate(instance, result.solution).cost == result.cost


def test_a_target_ends_the_run_on_the_true_cost():
    target = 1.02 * solve(instance := network(2), 10**6).cost
    result = solve(instance, 10**6, target_cost=target)
    assert result.stopped_by == "target_cost" and result.cost <= target


def test_a_sweep_keeps_the_plants():
    for run in wlp.sweep(MILLS.replace(capacity=[20, 20]), [1, 2], 20):
        assert run.cost == exact_optimum(run.instance) and sum(run.inbound.plant_loads) == 14


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 9))
def test_the_master_agrees_with_a_linear_program(seed, count, plans):
    rng = np.random.default_rng(seed)
    rates, capacity = rng.integers(0, 9, (4, count)), rng.integers(1, 1 + 40 // count, count)
    instance = wlp.Instance([99] * 4, [0] * 4, [40], [[0] * 4], plants=wlp.Plants(rates, capacity))
    problem = Rows(compile_problem(instance))
    loads, costs = rng.multinomial(40, [0.25] * 4, plans), rng.integers(0, 99, plans)
    pool = [
        Column(None, c, Usage(np.ones(4), load, 0)) for c, load in zip(costs, loads, strict=True)
    ]
    low = rng.integers(0, 3, count).astype(float)
    high = low + rng.integers(0, 9, count)
    mixture = finish(cheapest_mixture(problem, pool, low, high, Meter(Budget(0))))
    # The variables are the prices, each warehouse's least rate, and the least cost of a plan.
    lanes = np.hstack([-np.tile(np.eye(count), (4, 1)), np.eye(5)[np.repeat(range(4), count)]])
    cuts = np.hstack([np.zeros((plans, count)), -loads, np.ones((plans, 1))])
    answer = linprog(
        [*capacity, 0, 0, 0, 0, -1],
        np.vstack([lanes, cuts]),
        [*rates.ravel(), *costs],
        bounds=[*zip(low, high, strict=True), *[(None, None)] * 5],
    )
    assert mixture.cost == pytest.approx(-answer.fun, abs=1e-6)
    assert priced_costs(problem, pool, mixture.prices).min() == pytest.approx(-answer.fun, abs=1e-6)
    assert mixture.shares.sum() == pytest.approx(1)
