"""The Lagrangian relaxation of one part: tuning its multipliers, and proving a bound by them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wlp.solver.bound.part import Part
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import FREE, OPEN
from wlp.solver.problem.work import ASCENT, AT_ONCE, LISTING, PROOF, VISITS
from wlp.support.arrays import Array
from wlpcore.knapsack.knapsack import Knapsack
from wlpcore.relaxation.arc_lists import ArcLists
from wlpcore.relaxation.lagrangian import Volume
from wlpcore.relaxation.profits import most_profits
from wlpcore.relaxation.simplex import Simplex

ROUNDING = 1e-13  # of the summed magnitudes; far above the error of the arithmetic
ASTRAY = 1e-3  # the share of an estimate that may be lost between listings
TINY = 48  # stores and warehouses, up to which the simplex method solves the relaxation
SIMPLEX_ROUNDS = 500
GLIDE_LISTINGS = 4  # of the arcs, on the way
RETREAT = 4  # times smaller is the step size after it has led astray
TERMS_PER_ROUNDING = 400  # of a sum, whose errors together stay below `ROUNDING`

Bans = tuple[tuple[int, int, int], ...]  # each a warehouse, a store, and whom it bans from there


@dataclass(frozen=True)
class Proof:
    """A lower bound over all arcs, and the multipliers that prove it."""

    bound: float
    multipliers: Array
    reduced_cost: Array  # lower bounds, at `multipliers`
    profit: Array  # upper bounds, at `multipliers`
    margin: float  # taken off the bound for rounding errors


class Listing(NamedTuple):
    """Multipliers whose estimate is sound, since arcs were listed for them."""

    estimate: float
    multipliers: Array
    overhead: Array


class Relaxation:
    def __init__(self, part: Part, meter: Meter) -> None:
        self.part, self._meter = part, meter
        self.restricted, self._lock = part.restricted(), part.lock
        self.arcs = ArcLists(self.restricted)
        self._knapsack = Knapsack(part.conflicts, part.single_source and uses(Mechanism.ZERO_ONE))
        self._knapsack.may_price = uses(Mechanism.PRICED_SETS)
        self.volume = Volume(self.arcs, self._knapsack, meter.tick)
        self.volume.has_paces = uses(Mechanism.PACES)
        self.pass_work = 0  # of solving every warehouse's subproblem, as the ascent last did
        self.is_tiny = sum(part.cost.shape) <= TINY and uses(Mechanism.SIMPLEX)
        self._simplex = Simplex(self.volume) if self.is_tiny else None
        self.trusted = Listing(-math.inf, self.volume.multipliers, part.floor)

    def decide(self, lock: Array, bans: Bans = ()) -> None:
        """Follow with `restart` before any ascent."""
        self._lock = lock
        self.restricted.decide(lock, bans)

    def restart(
        self, multipliers: Array, overhead: Array, openness: Array | None = None
    ) -> Steps[None]:
        self.volume.restart(np.minimum(multipliers, self.restricted.prizes), openness)
        yield from self._list_arcs(overhead)

    def relist(self) -> Steps[None]:
        """List arcs anew. If they show that the steps since last time led astray, go back."""
        before = self.trusted
        self.volume.refresh()
        yield from self._list_arcs(self.overhead())
        if self.volume.estimate < before.estimate - ASTRAY * abs(before.estimate):
            yield from self.restart(before.multipliers, before.overhead)
            self.volume.step_size /= RETREAT

    def _list_arcs(self, overhead: Array) -> Steps[None]:
        work, complete = self.arcs.work * 2 + self.volume.work // VISITS, False
        self.arcs.begin(self.volume.multipliers, overhead)
        while not complete:
            if complete := self.arcs.resume(AT_ONCE // 2):
                self.volume.take_arcs()
            before, work = work, self.arcs.work * 2 + self.volume.work // VISITS
            yield self._meter.tick(work - before + LISTING)
        self.trusted = Listing(self.volume.estimate, self.volume.multipliers.copy(), overhead)

    def overhead(self) -> Array:
        """What to add to unit costs, per warehouse, to rank a store's arcs."""
        against = np.where(self._lock == FREE, self.volume.reduced_cost.clip(0), 0)
        overhead: Array = self.volume.price + against / np.maximum(1, self.part.capacity)
        return overhead

    def ascend(
        self,
        steps: int,
        patience: int,
        weights: tuple[float, float],
        target: float = math.inf,
        last_work: float = math.inf,
    ) -> Steps[None]:
        """Take `steps` steps, unless the estimate passes `target` or the meter `last_work`."""
        volume, meter = self.volume, self._meter
        while steps and volume.estimate <= target and meter.work < last_work:
            if volume.needs_arcs:
                yield from self.relist()
            work = volume.work
            steps -= volume.ascend(steps, patience, *weights, target, AT_ONCE * VISITS)
            yield meter.tick((volume.work - work) // VISITS + ASCENT)
        work = volume.work
        volume.refresh()
        self.pass_work = (volume.work - work) // VISITS

    def glide(self, strides: Array) -> Steps[None]:
        """Take a step of each length, in money per unit, and go back if they lose in the end."""
        volume, before = self.volume, self.trusted
        for left in np.array_split(strides, GLIDE_LISTINGS):
            while len(left):
                work = volume.work
                left = left[volume.glide(left, AT_ONCE * VISITS) :]
                yield self._meter.tick((volume.work - work) // VISITS + ASCENT)
            volume.refresh()
            yield from self._list_arcs(self.overhead())
        end = max(before, self.trusted, key=lambda each: each.estimate)
        yield from self.restart(end.multipliers, end.overhead)

    def solve_exactly(self, penalty: float) -> int:
        """In place of `restart` and `ascend`, if tiny. A store left out pays `penalty`."""
        assert self._simplex is not None
        work = self.volume.work
        self.arcs.begin(np.full(len(self.part.demand), np.inf), self.part.floor)
        self.arcs.resume(AT_ONCE)
        self.volume.take_arcs()
        self._simplex.solve(penalty, SIMPLEX_ROUNDS)
        return self._meter.tick((self.volume.work - work) // VISITS + LISTING)

    def prove(self, multipliers: Array, branches: int) -> Steps[Proof]:
        """Evaluate multipliers on every arc."""
        part, lock, limited = self.part, self._lock, self.restricted.is_limited
        multipliers = np.minimum(multipliers, self.restricted.prizes)
        profit = yield from self.profits(multipliers, part.floor, branches)
        reduced_cost = part.fixed_cost - profit
        tolls, refunds = self.restricted.limits.tolls(-reduced_cost) if limited else (0, [])
        reduced_cost += tolls * (lock == FREE)
        opens = (lock == OPEN) | ((lock == FREE) & (reduced_cost < 0))
        terms = np.hstack([multipliers * part.demand, reduced_cost[opens], np.array(refunds)])
        # A profit sums up to a term per store, one after another.
        drift = 1 + len(multipliers) / TERMS_PER_ROUNDING
        margin = ROUNDING * float(np.abs(terms).sum() + drift * profit.sum())
        return Proof(math.fsum(terms.data) - margin, multipliers, reduced_cost, profit, margin)

    def profits(self, multipliers: Array, floor: Array, branches: int) -> Steps[Array]:
        """The most that each warehouse can earn, if each unit of its room earns `floor` or more."""
        profit, visits = np.zeros(len(floor)), 0
        for more in most_profits(
            self.restricted, self._knapsack, multipliers, floor, branches, profit
        ):
            if (visits := visits + more) > AT_ONCE * VISITS:
                yield self._meter.tick(visits // VISITS)
                visits = 0
        yield self._meter.tick(visits // VISITS + PROOF)
        return profit
