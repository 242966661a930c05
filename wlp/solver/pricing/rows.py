"""A problem's priced rows, and the ordinary problem that their prices make of it."""

import itertools
import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wlp.model.set_limits import limit_violations
from wlp.model.transport import cheapest_flow
from wlp.solver.pricing.kinds import Charges, Kind, Usage, kinds_of
from wlp.solver.problem.problem import CLOSED, Problem, Shipments
from wlp.support.arrays import Array

ROUNDING = 1e-13  # of the summed magnitudes; far above the error of the arithmetic


class Folded(NamedTuple):
    """No plan that keeps the rows costs less than its cost in `problem`, less the `refund`."""

    problem: Problem
    refund: float
    lift: Array | float  # per store, what was added to all its arcs to make none negative

    def bound(self, own_bound: float) -> float:
        """What a bound on the folded problem proves."""
        margin = 0 if self.problem.has_whole_costs else ROUNDING * (own_bound + abs(self.refund))
        return own_bound - self.refund - margin


class Rows:
    """One array has the prices of all kinds."""

    def __init__(self, problem: Problem) -> None:
        self.problem, kinds = problem, kinds_of(problem)
        ends = itertools.pairwise(np.cumsum([0, *(len(kind.sizes) for kind in kinds)]).tolist())
        self._kinds = [(kind, slice(*each)) for kind, each in zip(kinds, ends, strict=True)]
        self.sizes = np.concatenate([[], *(kind.sizes for kind in kinds)])
        self.capacity = problem.capacity
        if (plants := problem.plants) is not None:  # none ships more than its plants can make
            self.capacity = np.minimum(self.capacity, np.isfinite(plants.rates) @ plants.capacity)

    def prices(self, by_kind: dict[type[Kind], Array]) -> Array:
        """They are 0 for the other kinds."""
        prices = np.zeros(len(self.sizes))
        for kind, rows in self._kinds:
            prices[rows] = by_kind.get(type(kind), 0)
        return prices

    def charges(self, prices: Array) -> Charges:
        """With an array each for `load` and `opening`."""
        load = opening = np.zeros(self.problem.warehouses)
        late = refund = 0.0
        for kind, rows in self._kinds:
            own = kind.charges(prices[rows])
            load, opening = load + own.load, opening + own.opening
            late, refund = late + own.late, refund + own.refund
        return Charges(load, opening, late, refund)

    def excess(self, prices: Array, usage: Usage) -> Array:
        excess = np.empty(len(self.sizes))
        for kind, rows in self._kinds:
            excess[rows] = kind.excess(prices[rows], usage)
        return excess

    def depend_on_shipments(self, opened: Array) -> Array:
        """Per row, whether its excess does so in this network."""
        flags = np.zeros(len(self.sizes), bool)
        for kind, rows in self._kinds:
            flags[rows] = kind.depend_on_shipments(opened)
        return flags

    def usage(self, plan: Shipments, opened: Array) -> Usage:
        problem, (stores, warehouses, quantities) = self.problem, plan
        late = 0
        if problem.service is not None:
            near = quantities[~problem.service.is_late[stores, warehouses]].sum()
            late = problem.total_demand - int(near)
        return Usage(opened, np.bincount(warehouses, quantities, problem.warehouses), late)

    def cost_of(self, plan: Shipments, opened: Array) -> float:
        """With the plants' part, and infinite if it breaks a row. It must keep the other rules."""
        problem, usage = self.problem, self.usage(plan, opened)
        if (
            (problem.least_load is not None and (usage.loads < problem.least_load * opened).any())
            or (problem.service is not None and usage.late > problem.service.most_late)
            or any(limit_violations(problem.nesting, np.flatnonzero(opened).tolist()))
        ):
            return math.inf
        cost = self.outbound_cost(plan, opened)
        if (plants := problem.plants) is not None and len(used := np.flatnonzero(usage.loads)):
            loads = usage.loads[used].astype(np.int64)
            rows, sources, quantities = cheapest_flow(plants.rates[used], plants.capacity, loads)
            if sources.max() == len(plants.capacity):
                return math.inf
            cost += math.fsum((plants.rates[used[rows], sources] * quantities).data)
        return cost

    def outbound_cost(self, plan: Shipments, opened: Array) -> float:
        """All but the plants' part."""
        problem = self.problem
        short = np.flatnonzero(unserved := problem.unserved(plan))
        supply = problem.cost[plan.stores, plan.warehouses] * plan.quantities.astype(float)
        terms = supply, problem.penalty[short] * unserved[short], problem.fixed_cost[opened]
        return math.fsum(np.concatenate(terms).data)

    @cached_property
    def ceiling(self) -> float:
        """More than any plan costs."""
        supply = dearest_rate(self.problem) * float(self.problem.total_demand)
        return 1 + 2 * (supply + math.fsum(self.problem.fixed_cost))

    def folded(
        self,
        prices: Array | None = None,
        *,
        opening_cost: Array | None = None,
        lock: Array | None = None,
        capacity: Array | None = None,
    ) -> Folded:
        """`opening_cost` replaces the fixed costs together with what the prices add to them."""
        problem = self.problem
        prices = np.zeros(len(self.sizes)) if prices is None else prices
        charges = self.charges(prices)
        lock = problem.given_lock if lock is None else lock
        capacity = self.capacity if capacity is None else np.minimum(self.capacity, capacity)
        is_whole = problem.has_whole_costs and not prices.any() and opening_cost is None
        if opening_cost is None:
            opening_cost = problem.fixed_cost + charges.opening
        cost, penalty = problem.cost, problem.penalty + charges.late
        refund = charges.refund - float(opening_cost.clip(max=0).sum())
        if np.any(charges.load) or charges.late or (capacity < problem.capacity).any():
            cost = cost + charges.load
            if problem.service is not None and charges.late:
                cost += charges.late * problem.service.is_late
            if problem.single_source:
                cost[(problem.demand[:, None] > capacity) & (lock != CLOSED)] = np.inf
        lift: Array | float = 0
        if np.min(charges.load) < 0:  # costs may not be negative, and every unit goes somewhere
            lift = -cost.min(axis=1).clip(max=0)
            cost += np.asarray(lift)[:, None]
            penalty, refund = penalty + lift, refund + float((lift * problem.demand).sum())
        ordinary = replace(
            problem,
            capacity=capacity,
            fixed_cost=opening_cost.clip(0),
            cost=cost,
            penalty=penalty,
            given_lock=lock,
            nesting=problem.nesting._replace(overlapping=()),
            has_whole_costs=is_whole,
            plants=None,
            service=None,
            least_load=None,
        )
        return Folded(ordinary, refund, lift)


def relaxed(problem: Problem) -> Problem:
    """Without its priced rows. Each warehouse buys from its cheapest plant."""
    return Rows(problem).folded().problem if problem.has_priced_rows else problem


def dearest_rate(problem: Problem, warehouses: slice | Array = slice(None)) -> float:
    """No unit costs more, through these warehouses or unmet."""
    rates = [problem.cost[:, warehouses], problem.penalty]
    if problem.plants is not None:
        rates.append(problem.plants.rates[warehouses])
    return math.fsum(each.max(initial=0, where=np.isfinite(each)) for each in rates)
