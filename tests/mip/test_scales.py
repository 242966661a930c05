"""A proof holds at any scale of goods and money, or is not claimed."""

import itertools
import math
import time
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import wlp
from support import CASES, TOY, changed, solve
from wlp.mip import proof, prover
from wlp.mip.highs import HighsModel
from wlp.mip.model import Rivalry, arc_limits, make_block
from wlp.solver.compile import compile_problem

PROOFS = CASES / "proofs"


def flow_cost(cost, capacity, demand):
    """By successive shortest paths, in exact arithmetic. `cost` has the lanes that may be used."""
    room, sent, total = list(capacity), dict.fromkeys(cost, 0), 0
    for store, left in enumerate(demand):
        while left:
            paths = {("store", store): (0, [])}
            for _, ((s, w), rate) in itertools.product(range(len(room) + 1), cost.items()):
                for start, end, sign in ((("store", s), w, 1), (w, ("store", s), -1)):
                    if start in paths and (sign > 0 or sent[s, w]):
                        length = paths[start][0] + sign * rate
                        if length < paths.get(end, [math.inf])[0]:
                            paths[end] = length, [*paths[start][1], ((s, w), sign)]
            ends = [w for w in range(len(room)) if room[w] and w in paths]
            if not ends:
                return math.inf
            end = min(ends, key=lambda w: paths[w][0])
            length, path = paths[end]
            amount = min(left, room[end], *(sent[lane] for lane, sign in path if sign < 0))
            for lane, sign in path:
                sent[lane] += sign * amount
            left, room[end], total = left - amount, room[end] - amount, total + amount * length
    return total


def enumerated_optimum(instance):
    """Over all choices of warehouses, and of who in the one incompatible pair may use each."""
    best, (pair,) = math.inf, instance.incompatible_pairs.tolist()
    for barred in itertools.product([None, *pair], repeat=instance.num_warehouses):
        opened = [w for w, store in enumerate(barred) if store is not None]
        lanes = itertools.product(range(instance.num_stores), opened)
        cost = {
            (s, w): Fraction(instance.supply_cost[s, w].item()) for s, w in lanes if s != barred[w]
        }
        fixed = sum(Fraction(instance.fixed_cost[w].item()) for w in opened)
        best = min(
            best, fixed + flow_cost(cost, instance.capacity.tolist(), instance.demand.tolist())
        )
    return best


@pytest.mark.parametrize("share", [0, 0.2], ids=["HiGHS alone", "with branching"])
@settings(max_examples=120)
@given(st.integers(0, 2**32), st.integers(0, 9), st.integers(-9, 9), st.integers(-2, 2))
@example(seed=117, goods=4, money=-3, fixed=-2)  # HiGHS improves on the plan
def test_a_verdict_holds_at_any_scale(share, seed, goods, money, fixed):
    rng = np.random.default_rng(seed)
    demand = np.ceil(rng.random(4) * 10.0**goods)
    instance = wlp.Instance(
        np.ceil(rng.uniform(0.3, 1, 3) * demand.sum()),
        np.minimum(1e15, rng.integers(1, 30, 3) * 10.0 ** (money + rng.choice([0, goods]) + fixed)),
        demand,
        rng.integers(10, 30, (4, 3)) * 10.0**money,
        [(0, 1)],
    )
    nearby = changed(instance, supply_cost=instance.supply_cost * rng.uniform(0.7, 1.3, (4, 3)))
    given = solve(nearby, 300).solution
    assume(given is not None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(proof, "BRANCHING_SHARE", share)
        result = wlp.prove(instance, given)
    optimum, slack = enumerated_optimum(instance), Fraction(not instance.has_whole_costs, 10**7)
    assert result.lower_bound <= optimum * (1 + slack / 10**7)
    if result.message == proof.PROVEN:
        assert result.cost <= optimum * (1 + slack)
    else:
        assert result.message == prover.NO_PRECISION and result.status != "optimal"
        assert goods > 6 or optimum > 10**9


@pytest.mark.parametrize("share", [0, 0.2])
@pytest.mark.parametrize(
    ("name", "optimum"), [("tiny-unit-costs", 33.470986061), ("huge-demands", 3730577401)]
)
def test_a_worse_plan_is_improved(monkeypatch, share, name, optimum):
    monkeypatch.setattr(proof, "BRANCHING_SHARE", share)
    instance = wlp.read_instance(PROOFS / f"{name}.dzn")
    result = wlp.prove(instance, wlp.read_solution(instance, PROOFS / f"{name}-worse.txt"))
    assert result.status == "improved" and result.lower_bound <= optimum
    assert result.cost == pytest.approx(optimum, rel=1e-12)


def test_one_unit_short(cli, tmp_path, monkeypatch):
    path, plan = PROOFS / "one-unit-short.dzn", tmp_path / "plan"
    assert "Cost: 3000010 " in cli(path, plan, "--iterations", 5000)[1]
    assert "Optimal: no solution costs less than 3000010" in cli("prove", path, plan)[1]
    assert "integrality tolerance" in cli("export", path, tmp_path / "model.lp")[2]
    monkeypatch.setattr(proof, "BRANCHING_SHARE", 0)
    assert "in the time" not in cli("prove", path, plan)[1]


def test_highs_prints_nothing(capfd):
    toy = compile_problem(wlp.read_instance(TOY))
    warehouses, rivalry = range(toy.warehouses), Rivalry(toy)
    blocks = [make_block(toy, index, arc_limits(toy, index), rivalry) for index in warehouses]
    assert HighsModel(toy, blocks, 7000, 1).solve(time.monotonic() + 100).solution is not None
    assert capfd.readouterr() == ("", "")
