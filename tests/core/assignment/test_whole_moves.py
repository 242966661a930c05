"""Random sequences of every move of whole stores, checked from scratch after each step."""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import wlp
from support import check_machine, instances, keeps_limits, rival_chains, ruled
from wlp.solver.bound.infeasibility import prove_infeasible
from wlp.solver.compile import compile_problem
from wlp.solver.problem.budget import Budget, Meter, finish
from wlp.solver.problem.problem import FREE, OPEN, Shipments
from wlp.solver.search.tabu.tenure import Masks
from wlpcore.assignment.shifts import Shifter
from wlpcore.assignment.state import Assignment
from wlpcore.assignment.swaps import Swapper

NUMBERS = st.integers(0, 10**6)
SHAPES = instances(8, 14) | instances(4, 60, sparse=True) | instances(30, 30, least_warehouses=12)
WIDTHS = st.sampled_from([1, 3, 99])  # short lists leave stores beyond their horizon


def random_plan(problem, width, seed):
    rng = np.random.default_rng(seed)
    width, nothing = min(width, problem.warehouses + problem.has_penalties), problem.fixed_cost * 0
    near = finish(
        problem.cheapest_warehouses(nothing, width, Meter(Budget(0)), problem.has_penalties)
    )
    data = problem.cost, problem.capacity, problem.fixed_cost, problem.demand, problem.lock
    penalty = problem.penalty if problem.has_penalties else None
    plan = Assignment(*data, problem.conflicts, problem.limits, near, seed, penalty)
    free = problem.within_limits(rng.random(problem.warehouses) < 0.6, problem.capacity)
    usable = np.flatnonzero(free | (problem.lock == OPEN))
    assume(len(usable))
    homes = rng.choice(usable, problem.stores).astype(np.int32)
    homes[1::3] = -1
    plan.place(homes)
    return plan


class WholeStores(RuleBasedStateMachine):
    @initialize(instance=ruled(SHAPES | rival_chains()), width=WIDTHS, seed=NUMBERS)
    def build(self, instance, width, seed):
        self.instance, self.problem = instance, (problem := compile_problem(instance))
        assume(prove_infeasible(problem) is None and not problem.is_empty)
        self.plan, self.width = random_plan(problem, width, seed), width
        self.masks = masks = Masks(problem.stores, self.plan.warehouses, 3, random.Random(seed))
        self.shifter = Shifter(self.plan, masks.left, masks.store_expiry)
        self.swapper = Swapper(self.plan, masks.warehouse_expiry)
        self.shifter.reset(self.plan.typical_rate)
        self.plan.penalty_weight = 3 * self.plan.typical_rate
        self.marks, self.verdicts = [], {}
        self.remember()

    def picture(self):
        return self.plan.cost, self.plan.violation, self.plan.homes.tolist()

    def verdict(self, homes):
        if (key := homes.tobytes()) not in self.verdicts:
            shipments = Shipments(np.arange(self.problem.stores), homes, self.problem.demand)
            self.verdicts[key] = wlp.validate(self.instance, self.problem.solution(shipments))
        return self.verdicts[key]

    @rule(steps=st.integers(1, 12), aspire=st.booleans())
    def shifts(self, steps, aspire):
        plan, masks = self.plan, self.masks
        for _ in range(steps):
            before, expiry = plan.homes, np.array(masks.store_expiry) > masks.iteration
            barred, was_violated = np.where(expiry, masks.left, -1), bool(plan.violation)
            promised = self.shifter.search(masks.iteration, plan.next_centre())
            masked = aspire and promised < math.inf
            moved = self.shifter.commit(masked)
            stores = np.flatnonzero(plan.homes != before)
            assert sorted(moved) == list(zip(stores, before[stores], strict=True))
            assert (plan.homes == barred)[stores].any() == masked
            assert not masked or plan.value == pytest.approx(promised)
            masks.bar_returns(moved)
            self.totals_equal_their_recomputation()
            self.seen[["none", "shift", "exchange"][len(moved)], was_violated] += 1
            self.seen["aspiration"] += masked

    def flip(self, closing, opening):
        before = self.picture()
        if not self.swapper.apply(closing, opening):
            assert self.picture() == before
            self.seen["refused"] += 1
        elif self.picture() != before:
            assert closing not in self.plan.homes
            opens = opening in self.plan.homes
            self.seen["swap" if opens and closing >= 0 else "add" if opens else "drop"] += 1
            self.seen["width", self.width] += 1
            self.masks.keep(closing, opening)

    @rule(masked=st.booleans())
    def best_flip(self, masked):
        moves = self.swapper.search(self.plan.next_centre(), self.masks.episode)
        kept = np.flatnonzero(np.array(self.masks.warehouse_expiry) > self.masks.episode)
        assert not np.isin(moves[0][1:], kept).any()
        assert moves[1][0] == math.inf or np.isin(moves[1][1:], kept).any()
        self.flip(*moves[masked][1:])

    @rule(trials=st.integers(0, 3), closes=st.booleans())
    def drawn_flip(self, trials, closes):
        closing = self.swapper.any_spare(1 + trials) if closes else -1
        self.flip(closing, self.swapper.any_closed(self.plan.next_centre(), trials))

    @rule(closing=NUMBERS, opening=NUMBERS)
    def any_flip(self, closing, opening):
        self.flip(*(each % (self.plan.warehouses + 1) - 1 for each in (closing, opening)))

    @rule()
    def remember(self):
        self.marks.append((self.plan.mark, self.picture()))

    @rule(back=NUMBERS)
    def undo(self, back):
        del self.marks[back % len(self.marks) + 1 :]
        self.seen["undo"] += self.picture() != self.marks[-1][1]
        self.plan.undo(self.marks[-1][0])
        assert self.picture() == self.marks[-1][1]

    @rule()
    def checkpoint(self):
        self.plan.checkpoint()
        self.masks.clear()
        self.marks = [(0, self.picture())]

    @rule(rise=st.sampled_from([1.1, 1e3]), laps=st.integers(1, 4))
    def adapt_ceilings(self, rise, laps):
        before = np.array(self.plan.ceiling)
        for _ in range(laps):
            self.plan.adapt_ceilings(rise, 0.01, 1e-5 * self.plan.typical_rate)
        self.seen["ceiling rises"] += (self.plan.ceiling > before).any()
        self.seen["ceiling falls"] += (self.plan.ceiling < before).any()
        self.marks = [(0, self.picture())]

    @invariant()
    def totals_equal_their_recomputation(self):
        problem, homes, shortage = self.problem, self.plan.homes, self.problem.warehouses
        loads = np.bincount(homes, problem.demand, shortage + 1)[:shortage]
        is_open = (loads > 0) | (problem.lock == OPEN)
        paid = np.isin(range(shortage), self.verdict(homes).open_warehouses)
        assert keeps_limits(self.instance, paid)
        self.seen["sets"] += bool(self.instance.limits and self.instance.sizes)
        assert (problem.lock[is_open] >= FREE).all()
        costs, ceilings = np.column_stack([problem.cost, problem.penalty]), self.plan.ceiling
        rates = costs[np.arange(problem.stores), homes]
        stranded = (rates > ceilings).sum()
        clashes = sum(
            (problem.conflicts.rivals(store) & (homes == homes[store])).sum()
            for store in np.flatnonzero(homes < shortage)
        )
        faults = (stranded + clashes // 2) * max(1, problem.total_demand // problem.stores)
        assert self.plan.violation == (loads - problem.capacity).clip(0).sum() + faults
        cost = np.minimum(rates, ceilings) @ problem.demand + problem.fixed_cost @ is_open
        fillers = problem.fixed_cost @ (paid & ~is_open)
        assert self.plan.cost == pytest.approx(cost + fillers)
        self.seen["fillers"] += fillers > 0

    @invariant()
    def the_validator_agrees(self):
        verdict = self.verdict(self.plan.homes)
        assert not (verdict.feasible and self.plan.is_crowded)
        if not self.plan.violation:
            assert verdict.feasible
            assert verdict.cost == pytest.approx(self.plan.cost)
            self.seen["penalty paid"] += verdict.penalty_cost > 0


def test_every_move_of_whole_stores_keeps_its_totals():
    shifts = itertools.product(["shift", "exchange"], [False, True])
    others = ["aspiration", "add", "drop", "swap", "refused", "undo"]
    others += ["ceiling rises", "ceiling falls", "fillers", "penalty paid", "sets"]
    check_machine(WholeStores, [*shifts, *others, *(("width", w) for w in (1, 3, 99))], 120)


@given(NUMBERS, WIDTHS, st.sampled_from([0, 40]), st.sampled_from([None, 4]), st.booleans())
def test_where_nothing_binds_the_best_nearby_swap_is_found(seed, width, rent, limit, whole):
    rng, sites = np.random.default_rng(seed), 12
    cost = rng.integers(0, 50, (25, sites)) + (not whole) / 2
    instance = wlp.Instance([np.inf] * sites, [rent] * sites, rng.integers(1, 5, 25), cost)
    problem = compile_problem(instance.restrict(max_open=limit))
    plan, until = random_plan(problem, width, seed), np.zeros(sites, np.int64)
    opened = np.unique(plan.homes)
    plan.place(opened[cost[:, opened].argmin(axis=1)].astype(np.int32))
    swapper = Swapper(plan, until)

    def cost_with(chosen):
        return cost[:, sorted(chosen)].min(axis=1) @ problem.demand + rent * len(chosen)

    for _ in range(4):
        opened, focus, before = set(plan.homes.tolist()), plan.next_centre(), plan.cost
        assert before == cost_with(opened)
        estimate, closing, opening = swapper.search(focus, 0)[0]
        own = cost[plan.homes == focus]
        second = own[:, sorted(opened - {focus})].min(axis=1, keepdims=True, initial=99)
        nearby = set(np.flatnonzero((own < second).any(axis=0)).tolist())
        swaps = [opened - {focus} | {other} for other in nearby - opened]
        assert estimate <= min(map(cost_with, swaps), default=np.inf) - before + 1e-6
        assert estimate == pytest.approx(cost_with(opened - {closing} | {opening} - {-1}) - before)
        assert swapper.apply(closing, opening) and plan.cost <= before + estimate + 1e-6


@given(NUMBERS, st.booleans())
def test_where_nothing_binds_a_warehouse_of_many_stores_is_swapped_far_away(seed, exact):
    sites, stores = np.array([0, 2, 100, 200]), np.repeat([0, 2, 100, 200], 3)
    instance = wlp.Instance([np.inf] * 4, [0] * 4, [1] * 12, abs(stores[:, None] - sites))
    plan = random_plan(compile_problem(instance.restrict(max_open=3)), 99, seed)
    plan.place(np.repeat([0, 1, 2, 2], 3).astype(np.int32))
    best = Swapper(plan, np.zeros(4, np.int64), exact).search(0, 0)[0]
    assert (best == (3 * 2 - 3 * 100, 0, 3)) == exact
