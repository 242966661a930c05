"""The relaxation of the whole problem, from nothing to multipliers that guide and prove."""

import math

import numpy as np

from wlp.solver.bound.guidance import Guidance
from wlp.solver.bound.part import least_idle, most_capacity, root_part
from wlp.solver.bound.relaxation import ASTRAY, ROUNDING, Proof, Relaxation
from wlp.solver.bound.seeding import plan_multipliers
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import FREE, OPEN, Problem, Shipments
from wlp.support.arrays import Array

RISE_STEPS = 10  # between looks at the scale
FIRST_STEPS = 60  # after the rise, to make its openness a fair guide
RISING = 0.01  # the relative gain over those steps, below which the rise has ended
TOGETHER_RISING = 0.002  # the same, while territories move together
RISING_GROWTH, GROWTH = 1.5, 1.15  # of the step size, after a good step
FIRST_STEP_SIZE, MAX_STEP_SIZE, POLISH_STEP_SIZE = 0.002, 0.1, 2e-5  # of the objective
WARM_STEP_SIZE = 2e-4  # likewise, from the multipliers of merged stores
ROUNDS, ROUND_STEPS = 2, 140  # with fresh arcs in between; polishing takes one of twice the length
GLIDE_STEPS, MIN_GLIDE_STEPS = 560, 140
FIRST_STRIDE, LAST_STRIDE = 0.15, 1e-4  # regrets
PATIENCE = 6  # failed steps, after which the step size shrinks
ROUND_SHARE = 0.05  # of the planned work, at most
PROOF_SHARE = 0.15  # of the planned work: between proofs on the way, and the most for one
FAIR_START = 0.8  # of a plan's cost: the bound at which its multipliers are a start
NEW_PLAN = 0.99  # of the cost of the last plan whose multipliers were tried
MAX_MARKUP = 1000  # mean multipliers
WEIGHTS = 0.01, 0.1  # of the latest subgradient in the direction: in the end, and at first
BRANCHES = 3000  # per knapsack of a proof
BRANCHES_PER_PASS = 30  # with which a proof takes about as long as one pass of the ascent
MAX_RISES = 100  # looks at the scale
RISE_WEIGHTS = 0.2, 0.2  # as `WEIGHTS`, during the rise


class Dual:
    """The bounds that it proves go to the incumbent."""

    def __init__(self, problem: Problem, incumbent: Incumbent, meter: Meter) -> None:
        self.problem, self._incumbent, self.meter = problem, incumbent, meter
        self.relaxation = Relaxation(root_part(problem), meter)
        self.relaxation.decide(problem.lock)
        self._least_scale = self._markup = self._surplus = self._excess = 0.0
        self._proven_at, self._new_cost = 0, math.inf

    def rise(self, start: tuple[Array, Array] | None = None) -> Steps[Guidance]:
        """Bring the multipliers to their rough level."""
        volume = self.relaxation.volume
        multipliers, rent, territories = yield from self._first_multipliers()
        if start is not None:
            multipliers, overhead = (each + self._excess for each in start)
            yield from self.relaxation.restart(np.append(multipliers, 0), overhead)
            volume.step_size = WARM_STEP_SIZE * self._scale()
        elif not (yield from self._try_plans()):
            yield from self.relaxation.restart(multipliers, rent)
            # The multipliers of stores that rank the warehouses alike oscillate against each other,
            # which slows their common rise.
            if uses(Mechanism.TERRITORIES):
                volume.move_together(territories)
            yield from self._rise(TOGETHER_RISING)
            volume.move_together(None)
            yield from self._rise(RISING)
        yield from self._ascend(FIRST_STEPS, PATIENCE)
        return self.guidance()

    def converge(self) -> Steps[Guidance]:
        """Follows `rise`."""
        for _ in range(ROUNDS if uses(Mechanism.ROUNDS) else 0):
            yield from self._run_round(1)
        return self.guidance()

    def polish(self, regret: float) -> Steps[None]:
        """Spend more on the bound alone, which also counts the capacity that must stay idle.

        The ascent stalls on ridges, where almost every step loses at first. Gliding passes them.
        """
        former = self.relaxation
        idle = least_idle(self.problem) if uses(Mechanism.IDLE_CAPACITY) else 0
        self.relaxation = Relaxation(root_part(self.problem, idle), self.meter)
        self.relaxation.decide(self.problem.lock)
        yield from self.relaxation.restart(former.volume.multipliers, former.overhead())
        self.relaxation.volume.step_size = former.volume.step_size
        affordable = 2 * ROUND_SHARE * self.meter.budget.planned_work / (1 + former.pass_work)
        steps = int(min(GLIDE_STEPS, affordable))
        if steps >= MIN_GLIDE_STEPS and uses(Mechanism.GLIDING):
            fall = math.pow(LAST_STRIDE / FIRST_STRIDE, 1 / steps)
            yield from self.relaxation.glide(FIRST_STRIDE * regret * np.cumprod([fall] * steps))
        yield from self._run_round(2, POLISH_STEP_SIZE)

    def prove(self, share: float = PROOF_SHARE) -> Steps[Proof]:
        """Its knapsacks branch less where they would take more than a share of the planned work."""
        relaxation, budget = self.relaxation, self.meter.budget
        affordable = BRANCHES_PER_PASS * share * budget.planned_work / (1 + relaxation.pass_work)
        branches = int(min(BRANCHES, max(BRANCHES_PER_PASS, affordable)))
        proof = yield from relaxation.prove(relaxation.volume.multipliers, branches)
        if proof.bound < relaxation.trusted.estimate - ASTRAY * self._scale():
            earlier = yield from relaxation.prove(relaxation.trusted.multipliers, branches)
            proof = max(proof, earlier, key=lambda each: each.bound)
        self._incumbent.raise_bound(proof.bound)
        self._proven_at = self.meter.budget.work
        return proof

    def guidance(self) -> Guidance:
        """A markup that would drown all other costs is cut, and the penalties with it."""
        problem, volume = self.problem, self.relaxation.volume
        rates = volume.multipliers[:-1], problem.penalty, volume.price
        multipliers, penalties, prices = ((each - self._excess).clip(0) for each in rates)
        usage, overhead = Shipments(*volume.arc_usage()), self.relaxation.overhead()
        served = np.bincount(usage.stores, usage.quantities, problem.stores).clip(0, 1)
        return Guidance(
            multipliers,
            penalties,
            prices,
            volume.reduced_cost,
            volume.openness.copy(),
            # One whose listed arcs do not fill it has no price, and would top every list.
            overhead.clip(overhead[2 * volume.openness >= volume.openness.max()].min()),
            usage,
            int(problem.demand @ np.where(multipliers < penalties, 1, served)),
            self._markup - self._excess,
        )

    def _first_multipliers(self) -> Steps[tuple[Array, Array, Array]]:
        """Every unit pays at least its cheapest arc plus its rent: its share of the fixed cost.

        Returns those sums, the rents, and each store's territory: the warehouse of that arc.
        """
        problem = self.problem
        rent = problem.fixed_cost / np.maximum(1, problem.capacity) * (problem.lock == FREE)
        candidates = yield from problem.cheapest_warehouses(rent, 2, self.meter)
        costs = problem.candidate_costs(candidates)
        multipliers = np.minimum(costs[:, 0] + rent[candidates[:, 0]], problem.penalty)
        terms = np.append(multipliers * problem.demand, problem.fixed_cost[problem.lock == OPEN])
        self._incumbent.raise_bound(math.fsum(terms.data) * (1 - ROUNDING))
        self._least_scale = problem.total_demand * problem.finest_rate(costs)
        if uses(Mechanism.SCARCITY):
            self._markup, self._surplus = _scarcity(problem, multipliers)
        self._excess = max(0.0, self._markup - MAX_MARKUP * float(multipliers.mean()))
        return (
            np.append(multipliers + self._markup, 0),
            rent + self._markup,
            candidates[:, 0].clip(0),
        )

    def _try_plans(self) -> Steps[bool]:
        """Prove what each new incumbent's multipliers do, and go on from them if that is better."""
        problem, incumbent, relaxation = self.problem, self._incumbent, self.relaxation
        while (
            incumbent.solution is not None
            and not problem.can_bind
            and uses(Mechanism.PLAN_MULTIPLIERS)
            and incumbent.cost < self._new_cost
        ):
            plan, cost = problem.shipments(incumbent.solution), incumbent.cost
            multipliers = np.append(plan_multipliers(problem, plan, cost), 0)
            proof = yield from relaxation.prove(multipliers, BRANCHES_PER_PASS)
            incumbent.raise_bound(proof.bound)
            self._new_cost = NEW_PLAN * cost
            if proof.bound > max(FAIR_START * cost, relaxation.volume.estimate):
                yield from relaxation.restart(multipliers, np.zeros(problem.warehouses))
                relaxation.volume.step_size = FIRST_STEP_SIZE * self._scale()
                self._proven_at = self.meter.budget.work
                return True
        return False

    def _scale(self) -> float:
        return max(self.relaxation.volume.estimate - self._surplus, self._least_scale)

    def _last_work(self) -> float:
        """Where the meter will stand when a round that begins now has had its share."""
        share = ROUND_SHARE if uses(Mechanism.ROUND_LIMITS) else 1
        return self.meter.work + share * self.meter.budget.planned_work

    def _rise(self, min_gain: float) -> Steps[None]:
        volume, last_work, before = self.relaxation.volume, self._last_work(), -math.inf
        volume.growth, volume.step_size = RISING_GROWTH, FIRST_STEP_SIZE * self._scale()
        for _ in range(MAX_RISES):
            volume.max_step_size = MAX_STEP_SIZE * self._scale()
            yield from self.relaxation.ascend(RISE_STEPS, 2, RISE_WEIGHTS, last_work=last_work)
            gain, before = volume.estimate - before, volume.estimate
            has_risen = max(gain, volume.step_size) < min_gain * self._scale()
            if has_risen or self.meter.work >= last_work:
                break

    def _run_round(self, length: int, min_step_size: float = 0) -> Steps[None]:
        """Ascend on fresh arcs."""
        relaxation, volume, budget = self.relaxation, self.relaxation.volume, self.meter.budget
        yield from self._try_plans()
        if budget.work > self._proven_at + PROOF_SHARE * budget.planned_work:
            yield from self.prove(0)  # so that a run has a bound even if it ends here
        if volume.steps:
            yield from relaxation.relist()
        volume.step_size = max(volume.step_size, min_step_size * self._scale())
        yield from self._ascend(length * ROUND_STEPS, length * PATIENCE)

    def _ascend(self, steps: int, patience: int) -> Steps[None]:
        volume = self.relaxation.volume
        volume.growth, volume.max_step_size = GROWTH, MAX_STEP_SIZE * self._scale()
        return self.relaxation.ascend(steps, patience, WEIGHTS, last_work=self._last_work())


def _scarcity(problem: Problem, multipliers: Array) -> tuple[float, float]:
    """Where capacity falls short, how far all multipliers must rise together; and the gain."""
    capacity = most_capacity(problem.capacity, problem.lock, problem.limits)
    order = np.argsort(-(margins := problem.penalty - multipliers), kind="stable")
    markup = float(margins[order[np.cumsum(problem.demand[order]) > capacity]].max(initial=0))
    return markup, float(np.minimum(margins, markup) @ problem.demand - markup * capacity)
