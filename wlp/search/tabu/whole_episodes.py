"""Episodes on a plan of whole stores: a first move that may worsen it, and then the two walks."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wlp.problem import work
from wlp.search.state.context import Context
from wlp.search.tabu.whole_walks import ROUNDING, WholeWalks
from wlp.support.arrays import Array
from wlpcore.assignment.state import Assignment

MAX_LISTED = 6_000_000  # entries of all stores' lists of near warehouses
MIN_NEAR = 16  # warehouses per list, beyond those that hold `NEAR_OPEN` open ones
NEAR_OPEN = 8
FINE_RISE, FINE_FALL = 1.02, 0.975  # per episode with a violation, and without
FIRST_FINE = 3  # mean costs per unit
MIN_FINE, MAX_FINE = 1e-5, 1e18  # likewise
CEILING_RISE, CEILING_FALL = 1.05, 0.75  # per episode that a store is stranded, and per lap
DEPTH = 40  # warehouses at which an episode looks for swaps
FIRST_TOLERANCE = 0.01  # mean costs per store
ADAPTATION = 0.2  # of the tolerance's logarithm, per worsening episode that is kept
MIN_GAIN = 1e-3  # of the value, by a pass of the first descent, for another to follow
TRIALS = 20  # at most, of warehouses that a first move is chosen among
FADING = 0.995  # of what is known of an opening, per episode that begins with it
HOPE = 2.5  # times the most worsening that an opening has lately recovered from
DOUBT = 0.05  # of the hopeless openings, which are followed up all the same
SHIFT_FAVOUR = 2  # times the work, for shifts alone
ADVISED_FAVOUR = 200  # instead, while the flow's search advises on what to open
MIN_RETURN = 0.2  # of the best opening's, that each is credited with

Flip = tuple[int, int]  # what closes and what opens; -1 for none


@dataclass
class Opening:
    """A way to begin an episode. Each gets work as it has lately returned gains."""

    draw: Callable[[int], Flip] | None  # from the centre; None for shifts alone
    gains: float = 1
    work: float = 1
    turn: float = 0
    reach: float = 0


class WholeEpisodes:
    """`best` has the homes of the cheapest feasible plan since the last start, if any."""

    def __init__(self, context: Context, opened: int) -> None:
        problem, self._rng, self._budget = context.problem, context.rng, context.budget
        self._problem = problem
        wanted = MIN_NEAR + NEAR_OPEN * problem.warehouses // opened
        width = min(problem.warehouses, wanted, MAX_LISTED // problem.stores)
        self.plan = Assignment(
            problem.cost,
            problem.capacity,
            problem.fixed_cost,
            problem.demand,
            problem.lock,
            problem.conflicts,
            problem.max_open,
            problem.cheapest_warehouses(np.zeros(problem.warehouses), width, self._budget.tick),
            self._rng.getrandbits(64),
            problem.min_open,
        )
        self._walks = walks = WholeWalks(context, self.plan)
        draws = self._best_flip, self._swap, self._relocate, self._add, self._drop
        self._openings = [Opening(draw) for draw in (*draws, *[None] * walks.needs_shifts)]
        self._rate = self._tolerance = 0.0
        self.best: Array | None = None
        self.is_advised = False

    def start(self, homes: Array, is_settled: bool = False) -> None:
        """From these homes, of which -1 is any. Unless they are settled, follow with `descend`."""
        plan, problem = self.plan, self._problem
        plan.place(homes)
        plan.work += work.WHOLE_START + work.CHOSEN_ENTRY * problem.stores
        if not self._rate:
            self._rate = plan.typical_rate
            self._tolerance = FIRST_TOLERANCE * self._rate * problem.total_demand / problem.stores
            self._walks.shifter.reset(self._rate)
            plan.fine = FIRST_FINE * self._rate
        self.is_descending, self._failures, self._before_pass = not is_settled, 0, plan.value
        self.best, self.best_cost = None, math.inf
        self._keep()

    def shake(self, moves: int) -> None:
        """Move so many warehouses at random, whatever it costs, and start from there."""
        plan, swapper = self.plan, self._walks.swapper
        for _ in range(moves):
            swapper.apply(swapper.any_spare(1), swapper.any_closed(plan.next_centre(), 1))
        self.start(plan.homes)

    def descend(self) -> None:
        """A part of the descent that looks at every warehouse."""
        plan, walks = self.plan, self._walks
        self._begin(1)
        if walks.needs_shifts:
            walks.shift()
        self._failures += not walks.swap(DEPTH, plan.value)
        self._keep()
        if not plan.changed_count and plan.value < self._before_pass * (1 - MIN_GAIN):
            self._before_pass = plan.value
            plan.place(plan.homes)
        self.is_descending = bool(plan.changed_count) and self._failures < plan.open_count

    def episode(self, acceptance: float, heat: float) -> None:
        """About `acceptance` times `heat` of all episodes end in a worse plan, and are kept."""
        plan, rng, first_work = self.plan, self._rng, self.plan.work
        self._begin(FINE_FALL)
        plan.adapt_ceilings(CEILING_RISE, CEILING_FALL, MIN_FINE * self._rate)
        plan.forget_changes()
        opening = min(self._openings, key=lambda each: each.turn)
        start, tolerance = plan.value, rng.expovariate(1) * self._tolerance * heat
        self._explore(opening, start, tolerance)
        change = plan.value - start
        worsens = ROUNDING * start < change <= tolerance
        self._tolerance *= math.exp(ADAPTATION * (acceptance * heat - worsens))
        self._tolerance = min(self._tolerance, start)
        if change <= tolerance:
            self._keep()
        else:
            plan.undo(0)
        plan.work += work.WHOLE_EPISODE
        opening.gains = FADING * opening.gains + (change < -ROUNDING * start)
        opening.work = FADING * opening.work + plan.work - first_work
        most = max(each.gains / each.work for each in self._openings)
        opening.turn += (
            (plan.work - first_work)
            / (MIN_RETURN + opening.gains / opening.work / most)
            / (1 if opening.draw else ADVISED_FAVOUR if self.is_advised else SHIFT_FAVOUR)
        )

    def _explore(self, opening: Opening, start: float, tolerance: float) -> None:
        plan, walks, centre = self.plan, self._walks, self.plan.next_centre()
        if opening.draw is None:
            walks.shift(centre, tolerance)
        elif walks.flip(*opening.draw(centre)):
            worsening = plan.value - start
            opening.reach *= FADING
            if worsening <= HOPE * opening.reach or self._rng.random() < DOUBT:
                if walks.needs_shifts:
                    walks.shift()
                walks.swap(DEPTH, start)
                if plan.value <= start + tolerance:
                    opening.reach = max(opening.reach, worsening)

    def _begin(self, fall: float) -> None:
        plan = self.plan
        self._budget.tick()
        self._walks.begin()
        fine = plan.fine * (FINE_RISE if plan.is_crowded else fall)
        plan.fine = min(max(fine, MIN_FINE * self._rate), MAX_FINE * self._rate)

    def _keep(self) -> None:
        plan = self.plan
        plan.checkpoint()
        if not plan.violation and plan.cost < self.best_cost * (1 - ROUNDING):
            self.best_cost, self.best = plan.cost, plan.homes

    def _trials(self) -> int:
        return int(math.pow(TRIALS + 1, self._rng.random()))

    def _best_flip(self, centre: int) -> Flip:
        return self._walks.best_flip(centre, 0)[1:]

    def _swap(self, centre: int) -> Flip:
        return centre, self._walks.swapper.any_closed(centre, self._trials())

    def _relocate(self, centre: int) -> Flip:
        return self._drop(centre)[0], self._swap(centre)[1]

    def _add(self, centre: int) -> Flip:
        if self.plan.open_count == self._problem.max_open:
            return self._relocate(centre)
        return -1, self._swap(centre)[1]

    def _drop(self, centre: int) -> Flip:
        return self._walks.swapper.any_spare(self._trials()), -1
