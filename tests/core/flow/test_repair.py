import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import wlp
from support import instances, solve
from wlp.solver.compile import compile_problem
from wlpcore.flow.network import Network
from wlpcore.flow.repair import Repair
from wlpcore.flow.state import State
from wlpcore.moves.evaluator import Evaluator, Move

SHORTAGE_PRICE = 10_000
NOTHING = np.zeros(0, np.int32)


def repaired(problem, opened, low, high, **options):
    candidates = np.where(np.isfinite(problem.cost), np.arange(problem.warehouses), -1)
    costs = np.where(candidates < 0, 0, problem.cost).astype(np.int32)
    fixed_cost = problem.fixed_cost.astype(np.int64)
    state = State(
        Network(
            problem.capacity,
            fixed_cost,
            problem.demand,
            candidates,
            costs,
            problem.conflicts,
            **options,
        )
    )
    state.load(opened.astype(np.uint8), NOTHING, NOTHING)
    state.set_boxes(np.append(low, 0), np.append(high, 0))
    state.set_shortage_costs(np.full(problem.stores, SHORTAGE_PRICE))
    repair = Repair(state)
    repair.settle()
    while not repair.resume(50):
        pass
    return repair


def linear_optimum(problem, opened, low, high):
    """The same flow as a linear program in shipments, shortages, overflows and idle room."""
    stores, warehouses = problem.cost.shape
    usable = np.isfinite(problem.cost) & opened.astype(bool)
    demand_rows = np.hstack(
        [
            np.kron(np.eye(stores), np.ones(warehouses)),
            np.eye(stores),
            np.zeros((stores, 2 * warehouses)),
        ]
    )
    unit = np.eye(warehouses)
    capacity_rows = np.hstack([np.tile(unit, stores), np.zeros((warehouses, stores)), -unit, unit])
    answer = linprog(
        [*np.where(usable, problem.cost, 0).ravel(), *[SHORTAGE_PRICE] * stores, *high, *-low],
        A_eq=np.vstack([demand_rows, capacity_rows]),
        b_eq=[*problem.demand, *problem.capacity * opened],
        bounds=[
            (0, None if each else 0) for each in [*usable.ravel(), *[1] * (stores + 2 * warehouses)]
        ],
    )
    return round(answer.fun) + problem.fixed_cost @ opened


@given(
    instances(20, 25, conflicts=False) | instances(5, 90, conflicts=False, sparse=True),
    st.booleans(),
    st.sampled_from([0, 2, 99]),
    st.integers(0, 2**32),
)
def test_without_conflicts_the_repair_equals_a_linear_program(instance, strict, horizon, seed):
    problem, rng = compile_problem(instance), np.random.default_rng(seed)
    count = problem.warehouses
    low = np.zeros(count, int) if strict else rng.integers(0, 30, count)
    high = low + (2 * SHORTAGE_PRICE if strict else rng.integers(0, 30, count))
    repair = repaired(problem, rng.random(count) < 0.7, low, high)
    state, evaluator = repair.state, Evaluator(repair)
    evaluator.may_strand, evaluator.horizon = True, horizon
    for rough in (False, True, False, True, False):
        assert state.objective == linear_optimum(problem, state.opened, low, high)
        move = Move(rng.permutation(count)[: rng.integers(1, 4)].tolist())
        objective = evaluator.evaluate(move, 2**60)
        # Giving up early never loses a move that would have stayed below the limit.
        assert evaluator.evaluate(move, objective) is None
        assert evaluator.evaluate(move, objective + 1) == objective
        if rough:
            state.checkpoint()
            assert evaluator.evaluate(move, objective + 1, rough) <= objective
        evaluator.commit(move)
        assert not rough or evaluator.complete(objective + 1)


@given(instances(8, 20))
def test_rivals_found_on_demand_give_what_the_table_gives(instance):
    problem = compile_problem(instance)
    boxes = (
        np.ones(problem.warehouses),
        np.zeros(problem.warehouses),
        np.full(problem.warehouses, 99),
    )
    table, on_demand = (repaired(problem, *boxes, max_rivals=n).state for n in (10**9, -1))
    assert np.array_equal(table.shipments(), on_demand.shipments())


@pytest.mark.parametrize("warehouses", [25, 80])
def test_plain_and_vector_scans_give_the_same_run(monkeypatch, warehouses):
    instance = wlp.generate_instance(warehouses, 2 * warehouses, 5)
    vector = solve(instance)
    monkeypatch.setenv("WLP_NO_VECTORS", "1")
    plain = solve(instance)
    assert (plain.solution, plain.evaluations) == (vector.solution, vector.evaluations)
