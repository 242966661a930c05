"""Paths, instance strategies and an exact oracle that the tests share."""

import itertools
import math
import os
import random
import re
import shlex
import subprocess
import sys
import time
import warnings
from collections import Counter
from fractions import Fraction
from pathlib import Path

import hypothesis
import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import run_state_machine_as_test
from scipy.linalg import block_diag
from scipy.optimize import Bounds, LinearConstraint, milp

import wlp
from wlp.solver.bound.dual import Dual
from wlp.solver.compile import compile_problem, validated_incumbent
from wlp.solver.problem.budget import Budget, Meter
from wlp.solver.problem.budget import finish as done
from wlp.solver.search.board import Board
from wlp.solver.search.flow.candidates import choose_candidates
from wlp.solver.search.flow.cycle import construct
from wlp.solver.search.flow.workspace import build_workspace
from wlp.solver.search.worker import Context

ROOT = Path(__file__).parents[1]
DATA, FORMS, CASES = ROOT / "data", ROOT / "tests" / "forms", ROOT / "tests" / "cases"
TOY = DATA / "toy.dzn"
EXTERNAL = Path(os.environ.get("WLP_BENCHMARK_DATA") or DATA / "external")
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(wlp.__file__).parents[1])}

# Candidates per store. With the shortage arc, they end before, at and after blocks of 16.
WIDTHS = [7, 14, 15, 16, 17, 31, 32, 40]

OPTIMAL = (
    "{(1,1,12), (2,1,17), (3,1,5), (4,1,13), (5,1,20), (6,1,8), (6,4,12), (7,4,17), (8,1,19), "
    "(9,4,11), (10,4,20)}"
)
FEASIBLE = (
    "{(1,4,12), (2,4,17), (3,4,5), (4,4,13), (5,3,20), (6,2,7), (6,4,13), (7,2,16), (7,3,1), "
    "(8,3,19), (9,2,11), (10,3,20)}"
)
CLASHING = (
    "{(1,3,12), (2,1,14), (2,4,3), (3,3,5), (4,3,13), (5,1,20), (6,3,11), (6,4,9), (7,4,17), "
    "(8,3,19), (9,4,11), (10,4,20)}"
)
FIELDS = ("capacity", "fixed_cost", "demand", "supply_cost", "incompatible_pairs")


def third_party(pattern):
    """The path of a downloaded file. Without it, the test is skipped."""
    for path in EXTERNAL.glob(pattern):
        return path
    return pytest.skip(f"{pattern} is absent: run `make data`")


def written(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def noted(call, *arguments, **options):
    """What a call returns, and its notes."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        return call(*arguments, **options), "\n".join(str(note.message) for note in notes)


def doubts(call, *arguments, **options):
    """The keys of the doubts over which the call is refused; none if it is not."""
    try:
        noted(call, *arguments, **options)
    except wlp.InputError as error:
        if not error.doubts:
            raise
        return [doubt.key for doubt in error.doubts]
    return []


def advice(message):
    """For each doubt of a refusal, the flags of its first way that is ready to paste."""
    flags = []
    for doubt in message.split("\n- ")[1:]:
        ways = re.findall(r": (--.*?)(?:, in place of .*)?$", doubt, re.MULTILINE)
        flags += shlex.split(ways[0]) if ways else []
    return flags


def assert_same(first, second, fields=FIELDS):
    for field in fields:
        np.testing.assert_array_equal(getattr(first, field), getattr(second, field), field)


def changed(instance, **changes):
    fields = (*FIELDS, "store_groups", "incompatible_groups")
    return wlp.Instance(**{field: getattr(instance, field) for field in fields} | changes)


def start(*arguments, **options):
    """The command line as a process of its own."""
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": ENVIRONMENT}
    command = [sys.executable, "-m", "wlp", *map(str, arguments)]
    cwd = ENVIRONMENT["PYTHONPATH"]
    return subprocess.Popen(command, text=True, cwd=cwd, **defaults | options)


def finish(process):
    try:
        out, err = process.communicate(timeout=120)
    finally:
        process.kill()
    return process.returncode, out, err


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def solve(instance, iterations=4000, seed=0, **options):
    """A run of fixed length, whatever the machine's speed."""
    return wlp.solve(instance, 2, seed, iterations=iterations, **options)


def board_of(instance, last_iteration=None, **params):
    budget = Budget(2e7, last_iteration=last_iteration)
    return Board(
        compile_problem(instance), wlp.Params(**params), budget, validated_incumbent(instance)
    )


def workspace(instance, seed=0, width=None, **params):
    """A workspace in its first, elastic state; with `width` candidates per store if given."""
    board = board_of(instance, **params)
    problem, meter = board.problem, Meter(board.budget)
    dual = Dual(problem, board.incumbent, meter)
    done(dual.rise())
    guidance = done(dual.converge())
    candidates = done(choose_candidates(problem, guidance, board.params.candidates, meter))
    if width:
        candidates = done(problem.cheapest_warehouses(guidance.overhead, width, meter))
        if seed % 2:  # good candidates at the far end too
            candidates[:, 1:] = candidates[:, :0:-1].copy()
    context = Context(problem, board.params, meter, random.Random(seed))
    space = done(build_workspace(context, guidance, candidates))
    done(construct(space))
    return space


def random_groups(rng, stores):
    """Groups that are rivals of each other, of themselves and of single stores."""
    groups = rng.choice(np.array(["A", "A", "B", "B", "C", "D", None]), stores).tolist()
    names = sorted(set(groups) - {None})
    rules = [pair for pair in itertools.combinations(names, 2) if rng.random() < 0.5]
    rules += [(name, name) for name in names if rng.random() < 0.15]
    rules += [(name, int(rng.integers(stores))) for name in names if rng.random() < 0.15]
    return {"store_groups": groups, "incompatible_groups": rules}


@st.composite
def instances(
    draw,
    most_warehouses=6,
    most_stores=9,
    conflicts=True,
    restrictions=True,
    groups=True,
    sparse=False,
    least_warehouses=1,
):
    """Small instances, feasible or not, with ties, zeros, groups, missing arcs and locks.

    `sparse` ones have many stores and few pairs, so that repairs move many stores.
    """
    warehouses = draw(st.integers(least_warehouses, most_warehouses))
    stores = draw(st.integers(1 + sparse * most_stores // 2, most_stores))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    demand = rng.integers(0, draw(st.sampled_from([3, 20])), stores)
    demand[0] += 1
    room = draw(st.sampled_from([1.5, 3, 6, 12])) * demand.sum() / warehouses
    cost = rng.integers(0, draw(st.sampled_from([1, 3, 100])), (stores, warehouses)).astype(float)
    density = draw(st.sampled_from([0, 0.15, 0.4])) / (1 + 30 * sparse) if conflicts else 0
    grouping = random_groups(rng, stores) if conflicts and groups and draw(st.booleans()) else {}
    locks = np.zeros(warehouses)
    if restrictions:
        cost[rng.random(cost.shape) < draw(st.sampled_from([0, 0.2]))] = math.inf
        locks = rng.choice([0, 0, 0, 1, -1], warehouses) * draw(st.booleans())
    instance = wlp.Instance(
        rng.integers(0, math.ceil(room) + 1, warehouses),
        rng.integers(0, draw(st.sampled_from([1, 30, 2000])), warehouses),
        demand,
        cost,
        np.argwhere(np.triu(rng.random((stores, stores)) < density / (1 + len(grouping)), 1)),
        **grouping,
    )
    return instance.restrict(open=np.flatnonzero(locks > 0), closed=np.flatnonzero(locks < 0))


@st.composite
def rival_chains(draw, most_warehouses=6):
    """Two groups that may not share a warehouse, with room to spare."""
    plain = draw(instances(most_warehouses, 24, False, False, sparse=True, least_warehouses=3))
    return plain.replace(
        capacity=plain.capacity + plain.demand.sum() // 3,
        store_groups=["AB"[store % 2] for store in range(plain.num_stores)],
        incompatible_groups=[("A", "B")],
    )


@st.composite
def magnified(draw, instances):
    """Those instances, with quantities and fixed costs in the thousands or beyond."""
    instance, rng = draw(instances), np.random.default_rng(draw(st.integers(0, 2**32)))
    factor = draw(st.sampled_from([1000, 10_000]))
    return instance.replace(
        demand=instance.demand * factor + rng.integers(0, factor, instance.num_stores),
        capacity=(instance.capacity + instance.num_stores) * factor,
        fixed_cost=instance.fixed_cost * draw(st.sampled_from([1, factor])),
    )


def check_machine(machine, expected, examples):
    """Run a state machine, which must have `seen` each of these things happen."""
    machine.seen, chosen = Counter(), settings(max_examples=max(examples, settings().max_examples))
    run_state_machine_as_test(machine, settings=chosen)
    # Some moves are rare, and may take a further draw.
    for number in range(3):
        if not all(machine.seen[each] for each in expected):
            run_state_machine_as_test(hypothesis.seed(number)(lambda: machine()), settings=chosen)
    print(*(f"{each}: {machine.seen[each]}" for each in expected), sep="; ")
    never = [each for each in expected if not machine.seen[each]]
    assert not never, f"never seen: {never}"


def with_sets(rng, instance):
    """The instance with sizes and regions, and limits on those and on a set that has no name."""
    count = instance.num_warehouses
    site = rng.integers(0, count, count) if rng.random() < 0.7 else np.arange(count)
    region = rng.integers(0, 3, count)[site]
    sites = [f"S{each}" if (site == each).sum() > 1 else None for each in site]
    regions = [["West", "East", None][each] for each in region]
    tied = instance.suppliers and [
        (rng.random() < 0.7 and w is not None and sites[w]) or w for w in instance.suppliers
    ]
    sets = {name: regions.count(name) for name in ("West", "East") if name in regions}
    if len(both := np.flatnonzero(region < 2)):
        sets[tuple(both.tolist())] = len(both)
    sets |= {name: 1 for name in sites if name and rng.random() < 0.1}
    limits = []
    for members, size in sets.items():
        least, most = sorted(rng.integers(1, size + 1, 2).tolist())
        limits += [(members, rng.choice([0, 1, least]), rng.choice([None, most]))] * rng.integers(2)
    return instance.replace(sites=sites, regions=regions, suppliers=tied), limits


@st.composite
def supplied(draw, instances):
    """Those instances with what a run prices before its searches see them.

    Some have a late cost, and most have plants: idle, ample or scarce, and with missing lanes.
    """
    late = draw(st.sampled_from([{}, {}, {}, {"service_distance": 3, "late_cost": 40}]))
    instance = draw(instances).restrict(**late)
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    if not (count := draw(st.sampled_from([0, 1, 2, 2, 3, 3, 4]))):
        return instance
    inbound = rng.integers(0, draw(st.sampled_from([2, 100])), (instance.num_warehouses, count))
    inbound = np.where(rng.random(inbound.shape) < draw(st.sampled_from([0, 0.3])), np.inf, inbound)
    total = draw(st.sampled_from([0.8, 1, 1, 1.2, 1.5, 9])) * instance.demand.sum()
    capacity = np.ceil(rng.dirichlet(np.ones(count)) * total)
    capacity[rng.random(count) < 0.1] = np.inf
    return instance.replace(plants=wlp.Plants(inbound, capacity, rng.integers(0, 20, count)))


@st.composite
def promised(draw, instances):
    """Those instances with any of: a share of service, least throughputs, limits that overlap."""
    instance, rng = draw(instances), np.random.default_rng(draw(st.integers(0, 2**32)))
    count = instance.num_warehouses
    if share := draw(st.sampled_from([0, 0, 0.3, 0.8])):
        most = np.minimum(instance.capacity, instance.demand.sum())
        instance = instance.replace(
            min_throughput=np.floor(share * most * rng.choice([0, 0.5, 1, 1.25], count))
        )
    if draw(st.sampled_from([False, False, False, True])):
        instance = instance.replace(direct=rng.random(count) < 0.3)
    if share := draw(st.sampled_from([0, 0, 0.3, 0.6, 0.9, 1])):
        instance = instance.restrict(
            service_distance=draw(st.sampled_from([3, 5])), min_service=share
        )
    for _ in range(draw(st.sampled_from([0, 0, 2, 3]))):
        members = rng.permutation(count)[: max(1, (count + 1) // 2)].tolist()
        least = int(rng.choice([0, 1, 1, 2]))
        instance = instance.restrict(limits=[(members, least, rng.choice([None, max(1, least)]))])
    return instance


def limited_sets(instance):
    """The members of each, with its least and most open; from the public data alone."""
    rules, everything = instance.rules, range(instance.num_warehouses)
    sites, regions = (
        each or [None] * len(everything) for each in (instance.sites, instance.regions)
    )
    counted = everything if instance.direct is None else np.flatnonzero(~instance.direct)
    limits = [(site, 0, 1) for site in set(sites) - {None}] + list(instance.limits)
    for members, least, most in [*limits, (counted, rules.min_open or 0, rules.max_open)]:
        if isinstance(members, str):
            members = [w for w in everything if members in (sites[w], regions[w])]
        yield list(members), least, math.inf if most is None else most


def keeps_limits(instance, is_open):
    return all(a <= is_open[members].sum() <= b for members, a, b in limited_sets(instance))


@st.composite
def ruled(draw, instances, single_source=None):
    """Those instances, under any combination of rules."""
    plain = draw(instances)
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    instance = changed(
        plain,
        capacity=plain.capacity + draw(st.sampled_from([0, 1])) * plain.demand.max(),
        warehouse_coordinates=rng.integers(0, 7, (plain.num_warehouses, 2)),
        store_coordinates=rng.integers(0, 7, (plain.num_stores, 2)),
        accept="0,0",
    )
    limit = plain.num_warehouses - draw(st.sampled_from([0, 1, 1, 2, 3, 4]))
    stores, warehouses = plain.supply_cost.shape
    if share := draw(st.sampled_from([0, 0, 0.5, 1])):
        penalty = rng.integers(0, draw(st.sampled_from([3, 150, 10**5])), stores)
        instance = instance.replace(penalty=np.where(rng.random(stores) < share, penalty, np.inf))
    if draw(st.sampled_from([False, False, True])):
        tied = [
            int(rng.integers(warehouses)) if rng.random() < 0.2 else None for _ in range(stores)
        ]
        instance = instance.replace(suppliers=tied)
    if draw(st.sampled_from([False, False, True])):
        lengths = rng.choice([0, 1, 2, 4, 5, 6, 7, np.inf], (stores, warehouses))
        instance = instance.replace(distances=lengths)
    below, limits = draw(st.sampled_from([None, None, 0, 0, 1, 2])), []
    if draw(st.booleans()):
        instance, limits = with_sets(rng, instance)
        below = below if below is None else below + len(instance.sizes)
    return instance.restrict(
        limits=limits,
        open=plain.must_open,
        closed=plain.must_close,
        single_source=draw(st.booleans()) if single_source is None else single_source,
        max_open=max(1, limit),
        min_open=None if below is None else max(1, limit - below),
        max_distance=draw(st.sampled_from([None, None, 5, 6.5])),
    )


def exact_optimum(instance):
    """The optimum by SciPy's MILP on a model of its own, or None if there is no solution."""
    optimum = exact_expected_cost([instance], [1])
    return round(optimum) if optimum is not None and instance.has_whole_costs else optimum


def exact_expected_cost(instances, weights):
    """Likewise for scenarios, whose models are tied by the warehouses that open."""
    cost, rows, least, most, lower, upper, opened = zip(*map(_model, instances), strict=True)
    starts = np.cumsum([0, *map(len, cost)])
    identity = np.eye(starts[-1])
    ties = [
        identity[at + own] - identity[opened[0]] for at, own in zip(starts, opened, strict=False)
    ]
    zeros = np.zeros(sum(map(len, ties)))
    answer = milp(
        np.hstack(
            [np.multiply(each, w / sum(weights)) for each, w in zip(cost, weights, strict=True)]
        ),
        constraints=LinearConstraint(
            np.vstack([block_diag(*rows), *ties]),
            np.hstack([*least, zeros]),
            np.hstack([*most, zeros]),
        ),
        integrality=np.ones(starts[-1]),
        bounds=Bounds(np.hstack(lower), np.hstack(upper)),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    assert answer.status in (0, 2)
    return None if answer.status else answer.fun


def _model(instance):
    stores, warehouses = instance.supply_cost.shape
    x = np.arange(stores * warehouses).reshape(stores, warehouses)
    used, opened = x + x.size, 2 * x.size + np.arange(warehouses)
    unmet, skipped = (opened[-1] + 1 + np.arange(2 * stores)).reshape(2, stores)
    plants = instance.plants or wlp.Plants(np.zeros((warehouses, 1)))
    rates = plants.inbound_cost + plants.unit_cost
    inbound = skipped[-1] + 1 + np.arange(rates.size).reshape(rates.shape)
    size, constraints = inbound.max() + 1, []
    penalty = np.full(stores, np.inf) if instance.penalty is None else instance.penalty

    def add(columns, values, lower, upper):
        row = np.zeros(size)
        row[columns] = values
        constraints.append((row, lower, upper))

    for store, demand in enumerate(instance.demand):
        add([*x[store], unmet[store]], 1, demand, demand)
        add([unmet[store], skipped[store]], [1, -demand], -np.inf, 0)
    for w in range(warehouses):
        add(
            [*x[:, w], opened[w]],
            [1] * stores + [-min(instance.capacity[w], instance.demand.sum())],
            -np.inf,
            0,
        )
        for store, demand in enumerate(instance.demand):
            add([x[store, w], used[store, w]], [1, -demand], -np.inf, 0)
        for pair in instance.all_pairs():
            add(used[pair, w], 1, 0, 1)
        add([*x[:, w], *inbound[w]], [1] * stores + [-1] * len(plants), 0, 0)
        if instance.min_throughput is not None:
            add([*x[:, w], opened[w]], [1] * stores + [-instance.min_throughput[w]], 0, np.inf)
    for columns, capacity in zip(inbound.T, plants.capacity, strict=True):
        add(columns, 1, 0, min(capacity, instance.demand.sum()))
    missing, rules = np.isinf(instance.supply_cost).ravel(), instance.rules
    for store in range(stores * rules.single_source):
        add([*used[store], skipped[store]], 1, 0, 1)
    for members, least, most in limited_sets(instance):
        add(opened[members], 1, least, most)

    def is_beyond(length):
        if length is None or instance.distances is not None:
            return length is not None and instance.distances.ravel() > length
        offsets = instance.store_coordinates[:, None] - instance.warehouse_coordinates
        return (offsets**2).sum(axis=2).ravel() > length**2

    missing |= is_beyond(rules.max_distance)
    if rules.min_service:
        promised = Fraction(str(rules.min_service)) * int(instance.demand.sum())
        add(x.ravel()[~is_beyond(rules.service_distance)], 1, math.ceil(promised), np.inf)
    overhead = (rules.late_cost or 0) * is_beyond(rules.service_distance)
    for store, tied in enumerate(instance.suppliers or ()):
        names = instance.sites if isinstance(tied, str) else range(warehouses)
        missing[x[store]] |= [tied not in (None, name) for name in names]
    lower, upper = np.zeros(size), np.ones(size)
    upper[: x.size] = np.where(missing, 0, np.inf)
    upper[unmet] = np.where(np.isinf(penalty), 0, np.inf)
    upper[inbound] = np.where(np.isinf(rates), 0, np.inf)
    lower[opened[list(instance.must_open)]] = 1
    upper[opened[list(instance.must_close)]] = 0
    cost = [
        *np.where(missing, 0, instance.supply_cost.ravel() + overhead),
        *[0] * x.size,
        *instance.fixed_cost,
        *np.where(np.isinf(penalty), 0, penalty),
        *[0] * stores,
        *np.where(np.isinf(rates), 0, rates).ravel(),
    ]
    rows, least, most = map(np.array, zip(*constraints, strict=True))
    return cost, rows, least, most, lower, upper, opened
