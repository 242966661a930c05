"""The relaxation of the whole problem, from nothing to multipliers that guide and prove."""

import math
from collections.abc import Callable

import numpy as np

from wlp.bound.guidance import Guidance
from wlp.bound.part import least_idle, whole_part
from wlp.bound.relaxation import ASTRAY, ROUNDING, Proof, Relaxation
from wlp.bound.scarcity import scarcity_prices
from wlp.problem.budget import Budget
from wlp.problem.problem import FREE, OPEN, Problem, Shipments
from wlp.support.arrays import Array, row_blocks

RISE_STEPS = 10  # between looks at the scale
RISING = 0.01  # the relative gain over those steps, below which the rise has ended
TOGETHER_RISING = 0.0005  # the same, while territories move together
RISING_GROWTH, GROWTH = 1.5, 1.15  # of the step size, after a good step
FIRST_STEP_SIZE, MAX_STEP_SIZE, POLISH_STEP_SIZE = 0.002, 0.1, 2e-5  # of the objective
ROUNDS = ((80, 4), (140, 5), (200, 8))  # (steps, patience), with fresh arcs in between
POLISH = ((300, 10), (300, 15))
ROUND_SHARE = 0.05  # of the planned work, at most
FAIR_GAIN = 0.1  # of the gap, by one round, for a further one to follow
MIN_WEIGHT = 0.01  # of the latest subgradient in the direction
BRANCHES = 3000  # per knapsack of a proof
BRANCHES_PER_PASS = 30  # with which a proof takes about as long as one pass of the ascent
MAX_RISES = 100  # looks at the scale
RISE_PATIENCE = 2  # failed steps, after which the step size shrinks
RELISTINGS = 2  # after a start at prices of scarcity
RISE_WEIGHT = 0.2  # as `MIN_WEIGHT`, during the rise


class Dual:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        rent = problem.fixed_cost / np.maximum(1, problem.capacity) * (problem.lock == FREE)
        candidates = problem.cheapest_warehouses(rent, 2, budget.tick)
        costs = problem.candidate_costs(candidates)
        multipliers = costs[:, 0] + rent[candidates[:, 0]]
        # Every unit pays at least its cheapest arc plus its share of that warehouse's fixed cost.
        least = math.fsum(
            [*(multipliers * problem.demand), *problem.fixed_cost[problem.lock == OPEN]]
        )
        self.first_bound = least * (1 - ROUNDING)
        self._least_scale = problem.total_demand * problem.finest_rate(costs)
        blocks = row_blocks(problem.stores, problem.warehouses)
        usable_rent = np.where(problem.capacity > 0, rent, np.inf)
        nearest = [(problem.cost[rows] + usable_rent).argmin(axis=1) for rows in blocks]
        self._territory = np.concatenate(nearest).astype(np.int32)
        if (scarcity := scarcity_prices(problem, multipliers)).any():
            rent = rent + scarcity
            cheapest = problem.cheapest_warehouses(rent, 1, budget.tick)
            multipliers = (problem.candidate_costs(cheapest) + rent[cheapest])[:, 0]
        self.relaxation = Relaxation(whole_part(problem), budget)
        self.relaxation.decide(problem.lock)
        self._start = np.append(multipliers, 0), rent, bool(scarcity.any())

    def start(self) -> None:
        """From the data alone. Follow with `rise`."""
        multipliers, rent, is_scarce = self._start
        self.relaxation.restart(multipliers, rent)
        # Arcs that were listed at guessed prices overstate the estimate, which no step could beat.
        for _ in range(RELISTINGS * is_scarce):
            self.relaxation.restart(multipliers, self.relaxation.surcharge())

    def jump(self, multipliers: Array) -> None:
        """In place of `start` and `rise`: go on from multipliers that are near their level."""
        self.relaxation.restart(multipliers, np.zeros(self.problem.warehouses))
        volume = self.relaxation.volume
        volume.growth, volume.step_size = GROWTH, FIRST_STEP_SIZE * self._scale()

    def rise(self) -> None:
        """Bring the multipliers to their rough level: by territories, and then store by store.

        Stores that rank the warehouses alike would hide that level behind their own see-saw.
        """
        volume = self.relaxation.volume
        volume.growth = RISING_GROWTH
        for territory in (self._territory, None):
            volume.move_together(territory)
            self._rise(TOGETHER_RISING if territory is not None else RISING)
        volume.growth = GROWTH

    def converge(
        self,
        between: Callable[[], None] = lambda: None,
        best_cost: Callable[[], float] = lambda: math.inf,
    ) -> Guidance:
        """Follows `rise`, and calls `between` before each round."""
        volume, gain = self.relaxation.volume, 0.0
        for each in ROUNDS:
            between()
            gain = self._run_round(*each)
        # Rounds are cut short on large instances, but go on while they close much of the gap.
        while gain > FAIR_GAIN * (best_cost() - volume.estimate) > 0:
            between()
            gain = self._run_round(*ROUNDS[-1])
        return self.guidance()

    def polish(self) -> None:
        """Spend more on the bound alone, which also counts the capacity that must stay idle."""
        former = self.relaxation
        self.relaxation = Relaxation(
            whole_part(self.problem, least_idle(self.problem)), self.budget
        )
        self.relaxation.decide(self.problem.lock)
        self.relaxation.restart(former.volume.multipliers, former.surcharge())
        volume = self.relaxation.volume
        volume.step_size, volume.growth = former.volume.step_size, former.volume.growth
        for each in POLISH:
            self._run_round(*each, POLISH_STEP_SIZE)

    def prove(self, allowance: float = math.inf) -> Proof:
        """Its knapsacks branch less where they would take much more work than `allowance`."""
        relaxation = self.relaxation
        affordable = BRANCHES_PER_PASS * allowance / (1 + relaxation.pass_work)
        branches = int(min(BRANCHES, max(BRANCHES_PER_PASS, affordable)))
        proof = relaxation.prove(relaxation.volume.multipliers, branches)
        if proof.bound < relaxation.trusted.estimate - ASTRAY * self._scale():
            earlier = relaxation.prove(relaxation.trusted.multipliers, branches)
            return max(proof, earlier, key=lambda each: each.bound)
        return proof

    def _scale(self) -> float:
        return max(self.relaxation.volume.estimate, self._least_scale)

    def _rise(self, min_gain: float) -> None:
        volume, budget = self.relaxation.volume, self.budget
        last_work, before = budget.work + ROUND_SHARE * budget.planned_work, -math.inf
        volume.step_size = FIRST_STEP_SIZE * self._scale()
        for _ in range(MAX_RISES):
            volume.max_step_size = MAX_STEP_SIZE * self._scale()
            self.relaxation.ascend(
                RISE_STEPS, RISE_PATIENCE, RISE_WEIGHT, max_work=last_work - budget.work
            )
            gain, before = volume.estimate - before, volume.estimate
            if max(gain, volume.step_size) < min_gain * self._scale() or budget.work >= last_work:
                break

    def _run_round(self, steps: int, patience: int, min_step_size: float = 0) -> float:
        """Ascend on fresh arcs. Returns the gain in the estimate."""
        relaxation, volume = self.relaxation, self.relaxation.volume
        max_work, before = ROUND_SHARE * self.budget.planned_work, volume.estimate
        relaxation.relist()
        volume.max_step_size = MAX_STEP_SIZE * self._scale()
        volume.step_size = max(volume.step_size, min_step_size * self._scale())
        relaxation.ascend(steps, patience, MIN_WEIGHT, max_work=max_work)
        return float(volume.estimate - before)

    def guidance(self) -> Guidance:
        volume = self.relaxation.volume
        arrays: list[Array] = [volume.multipliers[:-1], volume.price, volume.reduced_cost]
        multipliers, prices, reduced_cost = (each.copy() for each in arrays)
        problem, usage = self.problem, Shipments(*volume.arc_usage())
        real = problem.instance.num_warehouses
        unmet = (problem.demand[usage.stores] * usage.quantities)[usage.warehouses >= real].sum()
        return Guidance(
            multipliers,
            prices,
            reduced_cost,
            volume.openness.copy(),
            self.relaxation.surcharge(),
            usage,
            problem.total_demand + int(problem.capacity[real:].sum() - unmet),
        )
