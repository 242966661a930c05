"""Random sequences of whole-store moves, checked from scratch after each step."""

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import wlp
from support import instances, ruled, workspace
from wlp.bound.infeasibility import prove_infeasible
from wlp.problem.problem import Problem, Shipments
from wlp.search.tabu.episode import next_draw
from wlp.search.tabu.feasibility import NO_LIMIT, make_feasible
from wlpcore.moves.reassign import Reassigner

NUMBERS = st.integers(0, 10**6)
INSTANCES = ruled(instances(8, 14) | instances(4, 60, sparse=True), single_source=True)


class WholeStores(RuleBasedStateMachine):
    @initialize(instance=INSTANCES, seed=NUMBERS)
    def build(self, instance, seed):
        assume(prove_infeasible(Problem(instance)) is None)
        self.instance, self.space = instance, workspace(instance, seed)
        assume(make_feasible(self.space, 30))
        self.problem, self.network = self.space.problem, self.space.network
        self.expiry = np.zeros(len(self.network.heads), np.int64)
        self.reassigner = Reassigner(self.space.state, self.expiry, self.space.units.regret, seed)
        self.state, start = self.reassigner.state, self.space.snapshot()
        whole = self.problem.demand[self.space.stores_of(start.arcs)].astype(np.int32)
        self.state.load(start.opened, start.arcs, whole)
        self.checkpoint()

    def picture(self):
        return self.state.cost, self.state.opened.tolist(), self.state.shipments()[0].tolist()

    @rule(centre=NUMBERS, size=st.integers(1, 8), steps=st.integers(0, 12), follow=st.booleans())
    def walk(self, centre, size, steps, follow):
        move = next_draw(self.space)[0]() if follow else None
        if move is not None and self.space.evaluator.evaluate(move, NO_LIMIT) is not None:
            self.space.evaluator.commit(move)
            self.reassigner.follow(bool(size % 2))
            self.every_rule_but_capacity_holds()
        self.reassigner.choose_options(centre % self.problem.warehouses, size, 9)
        elsewhere, marked = self.state.overflow - self.reassigner.overload, self.picture()
        for step in range(steps):
            before = set(self.state.shipments()[0].tolist())
            left = self.reassigner.move(step, -NO_LIMIT)
            after = set(self.state.shipments()[0].tolist())
            assert before - after == set(left)
            assert not (self.expiry[list(after - before)] > step).any()
            self.expiry[left] = step + 3
            assert self.state.overflow == elsewhere + self.reassigner.overload
            self.every_rule_but_capacity_holds()
            if step % 5 == centre % 5:
                self.reassigner.mark()
                marked = self.picture()
        self.reassigner.return_to_mark()
        assert self.picture() == marked

    @rule()
    def checkpoint(self):
        self.state.checkpoint()
        self.space.state.checkpoint()
        self.saved = self.picture()

    @rule()
    def rollback(self):
        self.state.rollback()
        self.space.state.rollback()
        assert self.picture() == self.saved

    @invariant()
    def every_rule_but_capacity_holds(self):
        arcs, amounts = self.state.shipments()
        shipments = Shipments(self.space.stores_of(arcs), self.network.heads[arcs], amounts)
        violations = wlp.validate(self.instance, self.problem.solution(shipments)).violations
        assert all("its capacity is" in violation for violation in violations)
        assert bool(violations) == bool(self.state.overflow)
        assert np.array_equal(self.state.opened, self.space.state.opened)
        assert self.state.opened[shipments.warehouses].all()
        fixed = self.space.fixed_costs @ self.state.opened.astype(int)
        assert self.state.cost == fixed + self.network.costs[arcs] @ amounts.astype(np.int64)


TestWholeStores = WholeStores.TestCase
