"""Random sequences of whole-store moves, checked from scratch after each step."""

import itertools

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import wlp
from support import WIDTHS, check_machine, instances, rival_chains, ruled, workspace
from wlp.bound.infeasibility import prove_infeasible
from wlp.problem.problem import Problem, Shipments
from wlp.search.restarts.whole_restarts import partition_crossover
from wlp.search.state.elite import Elite
from wlp.search.tabu.feasibility import NO_LIMIT, make_feasible
from wlpcore.moves.reassign import Reassigner

NUMBERS = st.integers(0, 10**6)
SHAPES = instances(8, 14) | instances(4, 60, sparse=True) | instances(44, 30, least_warehouses=33)
INSTANCES = ruled(SHAPES | rival_chains(), single_source=True)


class WholeStores(RuleBasedStateMachine):
    @initialize(instance=INSTANCES, seed=NUMBERS, width=st.sampled_from(WIDTHS))
    def build(self, instance, seed, width):
        assume(prove_infeasible(Problem(instance)) is None)
        self.instance, self.space = instance, workspace(instance, seed, width=width)
        assume(make_feasible(self.space, 30))
        self.problem, self.network = self.space.context.problem, self.space.graph.network
        self.expiry = np.zeros(len(self.network.heads), np.int64)
        self.reassigner = Reassigner(
            self.space.flow.state, self.expiry, self.space.graph.units.regret, seed
        )
        self.state, start = self.reassigner.state, self.space.flow.snapshot()
        whole = self.problem.demand[self.space.graph.stores_of(start.arcs)].astype(np.int32)
        self.state.load(start.opened, start.arcs, whole)
        self.checkpoint()
        self.plans = []

    def picture(self):
        return self.state.cost, self.state.opened.tolist(), self.state.shipments()[0].tolist()

    @rule(
        centre=NUMBERS,
        size=st.integers(1, 8),
        steps=st.integers(0, 12),
        follow=st.booleans(),
        aspire=st.booleans(),
    )
    def walk(self, centre, size, steps, follow, aspire):
        move = self.space.moves.next_draw()[0]() if follow else None
        if move is not None and self.space.flow.evaluator.evaluate(move, NO_LIMIT) is not None:
            self.space.flow.evaluator.commit(move)
            self.reassigner.follow(bool(size % 2))
            self.every_rule_but_capacity_holds()
            self.seen["follow", "flips" if move.flips else "pins"] += 1
        self.reassigner.choose_options(centre % self.problem.warehouses, size, 9)
        elsewhere, marked = self.state.overflow - self.reassigner.overload, self.picture()
        for step in range(steps):
            before = set(self.state.shipments()[0].tolist())
            aspiration = self.state.cost if aspire else -NO_LIMIT
            left = self.reassigner.move(step, aspiration)
            after = set(self.state.shipments()[0].tolist())
            assert before - after == set(left)
            if (self.expiry[list(after - before)] > step).any():
                assert self.state.cost < aspiration and not self.reassigner.overload
                self.seen["aspiration"] += 1
            ends = [set(self.network.heads[list(arcs)]) for arcs in (left, after - before)]
            self.seen[["none", "shift", "double shift"][len(left)]] += 1
            self.seen["exchange"] += len(left) == 2 and ends[0] == ends[1]
            self.seen["width", self.network.width] += bool(left)
            self.expiry[left] = step + 3
            assert self.state.overflow == elsewhere + self.reassigner.overload
            self.every_rule_but_capacity_holds()
            if step % 5 == centre % 5:
                self.reassigner.mark()
                marked = self.picture()
        self.reassigner.return_to_mark()
        assert self.picture() == marked

    @precondition(lambda self: not self.state.overflow)
    @rule()
    def cross_with_earlier_plans(self):
        state = self.state
        plan = Elite(state.cost, state.opened, *state.shipments(), state.prices)
        for first, second in itertools.permutations([*self.plans[-2:], plan], 2):
            child = partition_crossover(self.space, first, second)
            solution = self.problem.solution(self.space.graph.shipments(child))
            assert wlp.validate(self.instance, solution).violations == ()
            assert child.cost == self.cost_of(child.opened, child.arcs, child.amounts) <= first.cost
            assert child.opened.sum() <= self.problem.max_open
            assert child.opened[solution.warehouses].all()
            self.seen["crossover"] += child.cost < first.cost
        self.plans.append(plan)

    def cost_of(self, opened, arcs, amounts):
        fixed = self.space.graph.fixed_costs @ opened.astype(int)
        return fixed + self.network.costs[arcs] @ amounts.astype(np.int64)

    @rule()
    def checkpoint(self):
        self.state.checkpoint()
        self.space.flow.state.checkpoint()
        self.saved = self.picture()

    @rule()
    def rollback(self):
        self.state.rollback()
        self.space.flow.state.rollback()
        assert self.picture() == self.saved

    @invariant()
    def every_rule_but_capacity_holds(self):
        arcs, amounts = self.state.shipments()
        shipments = Shipments(self.space.graph.stores_of(arcs), self.network.heads[arcs], amounts)
        violations = wlp.validate(self.instance, self.problem.solution(shipments)).violations
        assert all("its capacity is" in violation for violation in violations)
        assert bool(violations) == bool(self.state.overflow)
        assert np.array_equal(self.state.opened, self.space.flow.state.opened)
        assert self.state.opened[shipments.warehouses].all()
        assert self.state.cost == self.cost_of(self.state.opened, arcs, amounts)


def test_every_move_of_whole_stores_keeps_the_rules():
    moves = ["shift", "double shift", "exchange", "aspiration", "crossover"]
    guided = [("follow", "flips"), ("follow", "pins")]
    check_machine(WholeStores, [*moves, *guided, *(("width", w) for w in (16, 32, 64))], 200)
