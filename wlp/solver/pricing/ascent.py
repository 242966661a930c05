"""The Lagrangian relaxation of the demand rows and the priced rows, in all scenarios at once.

A warehouse takes its most profitable load in each scenario, and opens if the weighted sum of those
profits pays for it. The volume algorithm tunes the multipliers and the prices together.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wlp.solver.bound.relaxation import TERMS_PER_ROUNDING
from wlp.solver.pricing.kinds import Usage
from wlp.solver.pricing.rows import ROUNDING, Rows
from wlp.solver.problem import work
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import CLOSED, FREE, OPEN, nest_limits
from wlp.support.arrays import Array
from wlpcore.knapsack.knapsack import Knapsack
from wlpcore.relaxation.loads import Loads

TUNING_BRANCHES, PROVING_BRANCHES = 12, 300  # per knapsack
SCENARIO_WORK = 1800  # of the Python side, per step
GROWTH, SHRINKAGE = 1.15, 0.66  # of the step size: after a good step, and after failures
HASTE, CALM, MAX_PACE = 1.3, 0.9, 1e4  # of a multiplier's or a price's own step size
LAG, MIN_LAG = 4, 0.01  # a squared direction that needs haste: against the mean, and by itself
STEPS_AT_EVEN_PACE = 5


class Scenario(NamedTuple):
    rows: Rows
    weight: float  # they sum to 1


@dataclass(frozen=True)
class Point:
    """Multipliers and prices, and what they prove under some locks."""

    duals: Array  # per scenario, its stores' multipliers and then its rows' prices
    prices: list[Array]  # those alone
    bound: float
    reduced_cost: Array  # per warehouse; to reverse a free one's state adds at least its size
    openness: Array
    profits: Array  # per scenario and warehouse
    mean_profit: Array
    opening_cost: Array  # per warehouse: its mean fixed cost, with what the prices add
    step_size: float  # at the end of the ascent

    def bound_on(self, opened: Array, lock: Array) -> float:
        """On one network that keeps the locks."""
        is_reversed = (opened != (self.reduced_cost < 0)) & (lock == FREE)
        return self.bound + float(abs(self.reduced_cost[is_reversed]).sum()) * (1 - ROUNDING)


class Schedule(NamedTuple):
    steps: int
    step_size: float  # the gain that the first step hopes for
    weight: float  # of the latest subgradient in the direction
    patience: int  # failed steps, after which the step size shrinks
    last_work: float = math.inf


class Ascent:
    def __init__(self, scenarios: Sequence[Scenario], meter: Meter) -> None:
        self.scenarios, self._meter = scenarios, meter
        self._loads, self._parts, sizes, shares, first = [], [], [], [], 0
        for rows, weight in scenarios:
            problem = rows.problem
            knapsack = Knapsack(problem.conflicts, problem.single_source)
            is_late = None if problem.service is None else problem.service.is_late
            self._loads.append(
                Loads(problem.cost, is_late, rows.capacity, problem.demand, knapsack)
            )
            middle, last = first + problem.stores, first + problem.stores + len(rows.sizes)
            self._parts.append((slice(first, middle), slice(middle, last)))
            sizes += [problem.demand, rows.sizes]
            shares.append(np.full(last - first, weight))
            first = last
        self._sizes = np.concatenate(sizes)  # the goods that each dual bears on
        self._stakes = self._sizes * np.concatenate(shares)
        self._floor = np.full(first, -np.inf)
        for _, prices in self._parts:
            self._floor[prices] = 0
        self._all_limits = nest_limits(scenarios[0].rows.problem.nesting, None)
        self._charged = 0

    def ascend(
        self, duals: Array, openness: Array | None, lock: Array, schedule: Schedule, cutoff: float
    ) -> Steps[Point]:
        """It ends early once the bound passes the `cutoff`."""
        self._decide(lock)
        step_size, failures, last_work = schedule.step_size, 0, schedule.last_work
        best, direction, opened = self._evaluate(duals := duals.copy())
        openness = opened.astype(float) if openness is None else openness.copy()
        pace = np.ones(len(duals))
        for step in range(schedule.steps):
            yield self._tick()
            if best > cutoff or self._meter.work > last_work:
                break
            trial = self._step(duals, direction, pace, step_size)
            value, shortfall, opened = self._evaluate(trial)
            weight = max(schedule.weight, 1 / (step + 2))
            direction += weight * (shortfall - direction)
            openness += weight * (opened - openness)
            agreement = direction * shortfall * self._is_loose(trial, direction)
            if step >= STEPS_AT_EVEN_PACE:
                squares = direction * direction
                is_lagging = (squares > max(MIN_LAG, LAG * squares.mean())) & (agreement > 0)
                pace = (pace * np.where(is_lagging, HASTE, CALM)).clip(1, MAX_PACE)
            if value > best:
                best, duals, failures = value, trial, 0
                if (agreement * self._stakes).sum() > 0:
                    step_size *= GROWTH
            elif (failures := failures + 1) >= schedule.patience:
                step_size, failures = step_size * SHRINKAGE, 0
        point = self._prove(duals, openness, step_size)
        yield self._tick()
        return point

    def _decide(self, lock: Array) -> None:
        self._lock, self._limits = lock, self._all_limits.under(lock)
        self._is_limited = self._limits.is_capped or bool(self._limits.lacking)
        self._closure = np.where(lock == CLOSED, np.inf, 0)
        self._ceiling = np.full(len(self._sizes), np.inf)

    def _is_loose(self, duals: Array, direction: Array) -> Array:
        return np.where(direction > 0, duals < self._ceiling, duals > self._floor)

    def _step(self, duals: Array, direction: Array, pace: Array, step_size: float) -> Array:
        move = direction * pace * self._is_loose(duals, direction)
        norm = float((move * direction * self._stakes).sum())
        length = step_size / norm if norm > 1e-12 else 0
        return np.asarray(np.maximum(self._floor, duals + move * length))

    def _profits(self, duals: Array, branches: int) -> tuple[Array, Array, list[float]]:
        """As in `Point`; and the other terms of the bound. It cuts multipliers to the penalties."""
        profits, opening_cost, terms = [], np.zeros(len(self._lock)), []
        for (rows, weight), loads, (stores, prices) in zip(
            self.scenarios, self._loads, self._parts, strict=True
        ):
            problem, charges = rows.problem, rows.charges(duals[prices])
            if problem.has_penalties:
                self._ceiling[stores] = problem.penalty + charges.late
                np.minimum(duals[stores], self._ceiling[stores], out=duals[stores])
            rates = charges.load + self._closure
            profits.append(
                loads.solve(
                    duals[stores], rates, charges.late, branches, branches < PROVING_BRANCHES
                )
            )
            opening_cost += weight * (problem.fixed_cost + charges.opening)
            terms += [
                weight * float((duals[stores] * problem.demand).sum()),
                -weight * charges.refund,
            ]
        return np.array(profits), opening_cost, terms

    def _mean(self, profits: Array) -> Array:
        return np.asarray(
            sum(each.weight * own for each, own in zip(self.scenarios, profits, strict=True))
        )

    def _evaluate(self, duals: Array) -> tuple[float, Array, Array]:
        """The objective; each row's excess as a share of its size; and the warehouses that open."""
        profits, opening_cost, terms = self._profits(duals, TUNING_BRANCHES)
        gain, lock = self._mean(profits) - opening_cost, self._lock
        chosen = self._limits.best(gain) if self._is_limited else (lock == FREE) & (gain > 0)
        opened, excess = chosen | (lock == OPEN), np.empty(len(duals))
        for (rows, _), loads, (stores, prices) in zip(
            self.scenarios, self._loads, self._parts, strict=True
        ):
            received, shipped, late = loads.add_up(opened)
            excess[stores] = lacking = rows.problem.demand - received
            if rows.problem.has_penalties:
                late += lacking[duals[stores] >= self._ceiling[stores]].sum()
            excess[prices] = rows.excess(duals[prices], Usage(opened, shipped, late))
        return sum(terms) - float(gain[opened].sum()), excess / self._sizes, opened

    def _prove(self, duals: Array, openness: Array, step_size: float) -> Point:
        profits, opening_cost, terms = self._profits(duals, PROVING_BRANCHES)
        lock, profit = self._lock, self._mean(profits)
        reduced_cost = opening_cost - profit
        tolls, refunds = self._limits.tolls(-reduced_cost) if self._is_limited else (0, np.zeros(0))
        reduced_cost += tolls * (lock == FREE)
        opens = (lock == OPEN) | ((lock == FREE) & (reduced_cost < 0))
        bound = math.fsum([*terms, *reduced_cost[opens], *refunds])
        # A profit sums up to a term per store, one after another.
        drift = 1 + len(duals) / TERMS_PER_ROUNDING
        size = np.abs(
            np.hstack([duals * self._stakes, np.array(terms), opening_cost[opens], refunds])
        ).sum()
        bound -= ROUNDING * float(size + drift * profit.sum())
        prices = [duals[part] for _, part in self._parts]
        return Point(
            duals, prices, bound, reduced_cost, openness, profits, profit, opening_cost, step_size
        )

    def _tick(self) -> int:
        visits, before = sum(loads.work for loads in self._loads), self._charged
        self._charged = visits
        arrays = len(self._sizes) + SCENARIO_WORK * (1 + len(self.scenarios))
        return self._meter.tick((visits - before) // work.VISITS + arrays)
