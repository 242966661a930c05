"""Random sequences of every move, commit and rollback, checked from scratch after each step.

Each machine notes what it has committed, and fails if some kind of move never was.
"""

import os
import random
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import wlp
from support import WIDTHS, check_machine, instances, keeps_limits, rival_chains, ruled, workspace
from wlp.solver.bound.infeasibility import prove_infeasible
from wlp.solver.compile import compile_problem
from wlp.solver.problem.budget import finish
from wlp.solver.problem.problem import FREE, Shipments
from wlp.solver.search.flow.episode import tabu_iteration
from wlp.solver.search.flow.feasibility import NO_LIMIT, make_feasible
from wlp.solver.search.tabu.tenure import TabuList
from wlpcore.moves.evaluator import Move

NUMBERS = st.integers(0, 10**6)
PLAIN = instances(8, 14) | instances(4, 60, sparse=True) | rival_chains()
WIDE = instances(44, 30, least_warehouses=33)
DRAWS = 12  # of one kind of move, to find its rarer forms
SLACKS = st.sampled_from([None, None, 0, 1, 10])
HORIZONS = st.sampled_from([0, 1, 2, 8])


class AnyState(RuleBasedStateMachine):
    """Elastic and strict modes, in which demand may also be left at the shortage node."""

    @initialize(
        instance=st.sampled_from([PLAIN, WIDE, ruled(PLAIN, single_source=False)]).flatmap(
            lambda each: each
        ),
        seed=NUMBERS,
        horizon=HORIZONS,
        width=st.sampled_from(WIDTHS),
        plain_scans=st.booleans(),
    )
    def build(self, instance, seed, horizon, width, plain_scans):
        assume(
            prove_infeasible(problem := compile_problem(instance)) is None and not problem.is_empty
        )
        with mock.patch.dict(os.environ, {"WLP_NO_VECTORS": "1"} if plain_scans else {}):
            self.space = workspace(instance, seed, width)
        self.space.flow.evaluator.horizon = horizon
        self.instance, self.plain_scans = instance, plain_scans
        self.pairs = instance.all_pairs()
        self.state, self.problem = self.space.flow.state, self.space.context.problem
        self.strict, self.checked_openings = False, set()
        self.prepare()
        self.guide, self.saved = self.space.flow.snapshot(), self.picture()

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
        """With those from the shortage."""
        graph, (arcs, amounts) = self.space.graph, self.state.shipments()
        return Shipments(graph.stores_of(arcs), graph.network.heads[arcs], amounts)

    def recomputed(self):
        """Cost, penalised objective and excesses, from the shipments alone."""
        network, opened = self.space.graph.network, self.state.opened.astype(int)
        arcs, amounts = self.state.shipments()
        amounts = amounts.astype(np.int64)
        cost = (
            network.costs[arcs] @ amounts
            + self.space.graph.units.fixed(self.problem.fixed_cost) @ opened
        )
        load = np.bincount(network.heads[arcs], amounts, network.warehouses + 1).astype(np.int64)
        excess = load - np.append(self.problem.capacity * opened, 0)
        low, high = self.state.low, self.state.high
        return cost, cost + np.where(excess > 0, high, low) @ excess, excess

    def form(self, move):
        network = self.space.graph.network
        closing = int(self.state.opened[list(move.flips)].sum())
        opens_or_closes = ["", "opens", "closes", "opens and closes"][
            (closing < len(move.flips)) + 2 * bool(closing)
        ]
        twins = any(self.leads_twins(arc, network) for arc in move.pins)
        pins = ["", "one pin", "two pins", "more pins"][min(3, len(move.pins))]
        return {opens_or_closes, pins, f"{pins} for twins" * twins} - {""}

    def leads_twins(self, arc, network):
        arcs = np.flatnonzero(network.heads == network.heads[arc])
        stores, conflicts = self.space.graph.stores_of(arcs), self.problem.conflicts
        kind = conflicts.kind_of[self.space.graph.stores_of(arc)]
        together = kind and not conflicts.rival_kinds(kind)[kind]
        return together and np.count_nonzero(conflicts.kind_of[stores] == kind) > 1

    def attempt(self, kind, draw, slack):
        """Of a few moves, try the one whose form has been seen least."""
        moves = [move for _ in range(DRAWS) if (move := draw()) is not None]
        if not moves:
            return
        moves = {(move.flips, move.pins): move for move in moves}.values()
        move = min(moves, key=lambda m: min((self.seen[kind, f] for f in self.form(m)), default=0))
        before, form, network = self.picture(), self.form(move), self.space.graph.network
        used, lot = set(self.state.shipments()[0].tolist()), self.space.moves.lot
        limit = NO_LIMIT if slack is None else self.state.objective + int(slack * lot)
        predicted = self.space.flow.evaluator.evaluate(move, limit)
        assert self.picture() == before
        if predicted is not None:
            assert predicted < limit
            self.space.flow.evaluator.commit(move)
            assert predicted == self.recomputed()[1]
            self.seen.update([kind, *((kind, each) for each in form)])
            for arc in set(self.state.shipments()[0].tolist()) - used:
                if network.heads[arc] < network.warehouses:
                    block = min(1, arc % network.width // 16)
                    self.seen["block", block, "plain" if self.plain_scans else "vector"] += 1
                    self.seen["width", network.width] += 1

    @rule(centre=NUMBERS, slack=SLACKS)
    def flip(self, centre, slack):
        centre %= self.problem.warehouses
        self.attempt("flip", lambda: self.space.moves.sampler.flip(centre), slack)

    @rule(centre=NUMBERS, slack=SLACKS)
    def ejection_or_handover(self, centre, slack):
        centre %= self.problem.warehouses
        self.attempt("ejection", lambda: self.space.moves.sampler.ejection(centre, NO_LIMIT), slack)

    @rule(centre=NUMBERS, seed=NUMBERS)
    def a_flip_and_its_tabu_reversal(self, centre, seed):
        tabu = TabuList(4, random.Random(seed))
        best, evaluator = self.state.objective + 1, self.space.flow.evaluator
        horizon, evaluator.horizon = evaluator.horizon, 2**31 - 1  # rough moves have their own rule
        move = self.space.moves.sampler.flip(centre % self.problem.warehouses)
        if tabu_iteration(self.space, lambda: move, tabu, NO_LIMIT, best):
            self.totals_equal_their_recomputation()
            best -= seed % 2 * NO_LIMIT
            admitted = tabu_iteration(self.space, lambda: Move(move.flips), tabu, NO_LIMIT, best)
            assert not admitted or self.state.objective < best
            self.seen["aspiration" if admitted else "tabu"] += 1
        evaluator.horizon = horizon

    @rule(origin=NUMBERS, size=st.integers(1, 8), slack=SLACKS)
    def relink(self, origin, size, slack):
        self.flip(origin, None)  # away from the guide
        self.space.moves.relinker.follow(self.guide.opened, self.guide.arcs, self.guide.amounts)
        origin %= self.problem.warehouses
        relinker = self.space.moves.relinker
        starts = np.arange(self.problem.warehouses, dtype=np.int32)
        self.attempt("relinking", lambda: relinker.draw(starts, origin, size, np.inf), slack)

    @rule(flips=st.lists(NUMBERS, max_size=4), pins=st.lists(NUMBERS, max_size=3), slack=SLACKS)
    def any_flips_and_pins(self, flips, pins, slack):
        free = np.flatnonzero(self.problem.lock == FREE).tolist()
        arcs = np.flatnonzero(self.space.graph.network.heads < self.problem.warehouses).tolist()
        warehouses = {free[number % len(free)] for number in flips if free}
        move = Move(warehouses, {arcs[number % len(arcs)] for number in pins if arcs})
        self.attempt("any", lambda: move, slack)

    @rule(centres=st.lists(NUMBERS, min_size=1, max_size=4), slack=SLACKS)
    def rough_moves_and_their_completion(self, centres, slack):
        evaluator, sampler = self.space.flow.evaluator, self.space.moves.sampler
        limit = (
            NO_LIMIT if slack is None else self.state.objective + int(slack * self.space.moves.lot)
        )
        self.checkpoint()
        for number in centres:
            centre = number % self.problem.warehouses
            move = sampler.flip(centre) if number % 3 else sampler.ejection(centre, NO_LIMIT)
            if move is not None and evaluator.evaluate(move, limit, True) is not None:
                evaluator.commit(move)
                self.demand_is_assigned_exactly()
                self.arcs_are_open_existing_and_free_of_conflicts()
        limit = self.state.objective - 1 if slack == 1 else limit
        if evaluator.complete(limit):
            assert self.state.objective < limit
            self.seen["rough moves completed"] += self.picture() != self.saved
        else:
            self.seen["rough moves dropped"] += self.picture() != self.saved
            self.rollback()

    @rule()
    def checkpoint(self):
        self.state.checkpoint()
        self.guide, self.saved = self.space.flow.snapshot(), self.picture()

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
            self.space.make_elastic(radius * self.space.graph.units.regret)
        finish((self.space.flow.settle_faithfully if faithfully else self.space.flow.settle)())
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
        served = nodes < self.problem.warehouses
        stores, warehouses = self.problem.store_ids[stores[served]], nodes[served]
        assert self.state.opened[warehouses].all()
        assert np.isfinite(self.instance.supply_cost[stores, warehouses]).all()
        used = np.zeros(self.instance.supply_cost.shape, bool)
        used[stores, warehouses] = True
        assert not used[self.pairs].all(axis=1).any()

    @invariant()
    def locks_and_limits_hold(self):
        is_open = self.state.opened.astype(bool)
        if is_open.tobytes() in self.checked_openings:
            return
        self.checked_openings.add(is_open.tobytes())
        # A least number of all that free warehouses can make up is left to the validator.
        using = wlp.Solution([(0, warehouse, 1) for warehouse in np.flatnonzero(is_open)])
        filled = np.isin(range(len(is_open)), wlp.validate(self.instance, using).open_warehouses)
        assert keeps_limits(self.instance, filled)
        assert not self.problem.fixed_cost[filled & ~is_open].any()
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
        assume(finish(make_feasible(self.space)))
        self.strict = True

    @invariant()
    def the_validator_agrees(self):
        verdict = wlp.validate(self.instance, self.problem.solution(self.shipments()))
        assert verdict.violations == ()
        units = self.space.graph.units
        # Below `min_open` the validator pays for the cheapest fillers, which need not be ours.
        cost = verdict.cost - verdict.opening_cost + self.instance.fixed_cost @ self.state.opened
        costs, heads = self.space.graph.network.costs, self.space.graph.network.heads
        is_uncut = np.array_equal(self.space.guidance.penalties, self.problem.penalty)
        if (
            is_uncut
            and costs[heads < self.problem.warehouses].max(initial=0) < units.max_price // 4
        ):
            assert self.state.cost == (cost - units.offset @ self.problem.demand) * units.scale
            self.seen["penalty paid"] += verdict.penalty_cost > 0


EVERY_MOVE = [
    *(("flip", form) for form in ("opens", "closes", "opens and closes")),
    ("flip", "one pin for twins"),
    ("ejection", "one pin"),
    ("ejection", "one pin for twins"),
    ("ejection", "two pins for twins"),
    ("relinking", "opens and closes"),
    ("relinking", "more pins"),
    *("any", "tabu", "aspiration", "rough moves completed", "rough moves dropped"),
    *(("width", width) for width in (16, 32, 64)),
    *(("block", block, scans) for block in (0, 1) for scans in ("plain", "vector")),
]


def test_every_move_keeps_any_state_sound():
    check_machine(AnyState, EVERY_MOVE, 120)


def test_every_move_keeps_a_feasible_state_feasible():
    check_machine(FeasibleState, [*EVERY_MOVE, "penalty paid"], 120)


def test_only_a_move_evaluated_on_the_present_state_can_be_committed(toy):
    evaluator = workspace(toy).flow.evaluator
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
        workspace(toy).flow.evaluator.evaluate(move, 0)
