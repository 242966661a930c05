"""Random sequences of every move, commit and rollback, checked from scratch after each step."""

import numpy as np
import pytest
from hypothesis import assume
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import wlp
from support import instances, ruled, workspace
from wlp.bound.infeasibility import prove_infeasible
from wlp.problem.problem import FREE, Problem
from wlp.search.state.settings import Settings
from wlp.search.tabu.feasibility import NO_LIMIT, make_feasible
from wlpcore.moves.evaluator import Move

NUMBERS = st.integers(0, 10**6)
PLAIN = instances(8, 14) | instances(4, 60, sparse=True)
SLACKS = st.sampled_from([None, None, 0, 1, 10])
HORIZONS = st.sampled_from([0, 1, 2, 8])


class AnyState(RuleBasedStateMachine):
    """Elastic and strict modes, in which demand may also be left at the shortage node."""

    @initialize(instance=PLAIN | ruled(PLAIN, single_source=False), seed=NUMBERS, horizon=HORIZONS)
    def build(self, instance, seed, horizon):
        assume(prove_infeasible(Problem(instance)) is None)
        self.instance, self.space = instance, workspace(instance, seed, Settings(horizon=horizon))
        self.state, self.problem = self.space.state, self.space.problem
        self.strict = False
        self.prepare()
        self.guide, self.saved = self.space.snapshot(), self.picture()

    def prepare(self):
        pass

    def picture(self):
        state = self.state
        return (
            state.cost,
            state.objective,
            state.open_capacity,
            state.opened.tolist(),
            state.prices.tolist(),
            state.excesses.tolist(),
            sorted(zip(*(each.tolist() for each in state.shipments()), strict=True)),
        )

    def shipments(self):
        return self.space.shipments(self.space.snapshot())

    def recomputed(self):
        """Cost, penalised objective and excesses, from the shipments alone."""
        network, opened = self.space.network, self.state.opened.astype(int)
        arcs, amounts = self.state.shipments()
        amounts = amounts.astype(np.int64)
        cost = (
            network.costs[arcs] @ amounts + self.space.units.fixed(self.problem.fixed_cost) @ opened
        )
        load = np.bincount(network.heads[arcs], amounts, network.warehouses + 1).astype(np.int64)
        excess = load - np.append(self.problem.capacity * opened, 0)
        low, high = self.state.boxes
        return cost, cost + np.where(excess > 0, high, low) @ excess, excess

    def attempt(self, move, slack):
        if move is None:
            return
        before = self.picture()
        limit = NO_LIMIT if slack is None else self.state.objective + int(slack * self.space.lot)
        predicted = self.space.evaluator.evaluate(move, limit)
        assert self.picture() == before
        if predicted is not None:
            assert predicted < limit
            self.space.evaluator.commit(move)
            assert predicted == self.recomputed()[1]

    @rule(centre=NUMBERS, slack=SLACKS)
    def flip(self, centre, slack):
        self.attempt(self.space.sampler.flip(centre % self.problem.warehouses), slack)

    @rule(centre=NUMBERS, trials=st.integers(1, 9), slack=SLACKS)
    def swap(self, centre, trials, slack):
        self.attempt(self.space.sampler.swap(centre % self.problem.warehouses, trials), slack)

    @rule(centre=NUMBERS, slack=SLACKS)
    def force_or_handover(self, centre, slack):
        self.attempt(self.space.sampler.ejection(centre % self.problem.warehouses, NO_LIMIT), slack)

    @rule(slack=SLACKS)
    def rescue(self, slack):
        self.attempt(self.space.sampler.rescue(), slack)

    @rule(origin=NUMBERS, size=st.integers(1, 8), slack=SLACKS)
    def graft(self, origin, size, slack):
        self.space.relinker.follow(self.guide.opened, self.guide.arcs, self.guide.amounts)
        origin %= self.problem.warehouses
        self.attempt(self.space.relinker.draw(self.space.tour, origin, size, np.inf), slack)

    @rule(flips=st.lists(NUMBERS, max_size=4), pins=st.lists(NUMBERS, max_size=3), slack=SLACKS)
    def any_flips_and_pins(self, flips, pins, slack):
        free = np.flatnonzero(self.problem.lock == FREE).tolist()
        arcs = np.flatnonzero(self.space.network.heads < self.problem.warehouses).tolist()
        warehouses = {free[number % len(free)] for number in flips if free}
        self.attempt(Move(warehouses, {arcs[number % len(arcs)] for number in pins}), slack)

    @rule(centres=st.lists(NUMBERS, min_size=1, max_size=4), slack=SLACKS)
    def rough_moves_and_their_completion(self, centres, slack):
        evaluator, sampler = self.space.evaluator, self.space.sampler
        limit = NO_LIMIT if slack is None else self.state.objective + int(slack * self.space.lot)
        self.checkpoint()
        for number in centres:
            centre = number % self.problem.warehouses
            move = sampler.flip(centre) if number % 3 else sampler.ejection(centre, NO_LIMIT)
            if move is not None and evaluator.evaluate(move, limit, True) is not None:
                evaluator.commit(move)
                self.demand_is_assigned_exactly()
                self.arcs_are_open_existing_and_free_of_conflicts()
        if evaluator.complete(limit):
            assert self.state.objective < limit
        else:
            self.rollback()

    @rule()
    def checkpoint(self):
        self.state.checkpoint()
        self.guide, self.saved = self.space.snapshot(), self.picture()

    @rule()
    def rollback(self):
        self.state.rollback()
        assert self.picture() == self.saved

    @precondition(lambda self: type(self) is AnyState)
    @rule(radius=st.sampled_from([None, 0, 0.3, 2]), faithfully=st.booleans())
    def change_mode(self, radius, faithfully):
        self.strict = radius is None
        if self.strict:
            self.space.make_strict()
        else:
            self.space.make_elastic(radius * self.space.units.regret)
        (self.space.settle_faithfully if faithfully else self.space.settle)()
        self.saved = self.picture()

    @invariant()
    def demand_is_assigned_exactly(self):
        stores, nodes, amounts = self.shipments()
        assert (amounts > 0).all()
        assert np.array_equal(np.bincount(stores, amounts), self.problem.demand)
        assert amounts[nodes == self.problem.warehouses].sum() == self.state.unserved

    @invariant()
    def arcs_are_open_existing_and_free_of_conflicts(self):
        stores, nodes, _ = self.shipments()
        for warehouse in range(self.problem.warehouses):
            members = self.problem.store_ids[stores[nodes == warehouse]]
            assert self.state.opened[warehouse] or not len(members)
            assert np.isfinite(self.instance.supply_cost[members, warehouse]).all()
            assert not np.isin(self.instance.all_pairs(), members).all(axis=1).any()

    @invariant()
    def locks_and_the_limit_hold(self):
        assert self.state.vacancies == self.problem.max_open - self.state.opened.sum() >= 0
        assert self.state.opened[list(self.instance.must_open)].all()
        assert not self.state.opened[list(self.instance.must_close)].any()

    @invariant()
    def totals_equal_their_recomputation(self):
        cost, objective, excess = self.recomputed()
        assert (self.state.cost, self.state.objective) == (cost, objective)
        assert np.array_equal(self.state.excesses, excess)
        assert self.state.overflow == np.maximum(0, excess[:-1]).sum()
        assert not (self.strict and self.state.overflow)


class FeasibleState(AnyState):
    """From a feasible state in strict mode, every move leads to a feasible solution."""

    def prepare(self):
        assume(make_feasible(self.space, 30))
        self.strict = True

    @invariant()
    def the_validator_agrees(self):
        verdict = wlp.validate(self.instance, self.problem.solution(self.shipments()))
        assert verdict.violations == ()
        units = self.space.units
        idle = self.state.opened.astype(bool)
        idle[list(verdict.open_warehouses)] = False
        cost = (
            verdict.cost + self.instance.fixed_cost[idle].sum() - units.offset @ self.problem.demand
        )
        if self.space.network.costs.max() < units.ceiling // 4:
            assert self.state.cost == cost * units.scale


TestAnyState = AnyState.TestCase
TestFeasibleState = FeasibleState.TestCase


def test_only_a_move_evaluated_on_the_present_state_can_be_committed(toy):
    evaluator = workspace(toy).evaluator
    first, second = Move([1]), Move([2])
    with pytest.raises(ValueError, match="no successful evaluation"):
        evaluator.commit(first)
    assert evaluator.evaluate(first, NO_LIMIT) is not None
    assert evaluator.evaluate(second, NO_LIMIT) is not None
    evaluator.commit(first)
    with pytest.raises(ValueError, match="no successful evaluation"):
        evaluator.commit(second)


@pytest.mark.parametrize(
    "move", [Move([4]), Move([-1]), Move([1, 1]), Move([], [999]), Move([], [15])]
)
def test_a_malformed_move_is_refused(toy, move):
    with pytest.raises((IndexError, ValueError)):
        workspace(toy).evaluator.evaluate(move, 0)
