"""Cycles of episodes on whole stores. They need nothing of the relaxation, and so start at once."""

import math
from dataclasses import dataclass

import numpy as np

from wlp.model.solution import Solution
from wlp.problem import work
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import OPEN, Problem, Shipments
from wlp.search.restarts.crossover import costs_by_warehouse, partition_crossover
from wlp.search.state.context import Context
from wlp.search.tabu.whole_episodes import WholeEpisodes
from wlp.support.arrays import Array

MIN_EPISODES = 100  # per cycle, beside those per open warehouse
EPISODES_PER_OPEN = 6
GROWTH = 1.2  # of each cycle's episodes over the last one's
MIN_ACCEPTANCE = 0.007  # of worsening episodes, as a cycle begins
MIN_SPREAD, MAX_SPREAD = 4, 40  # the most, relative to that; it doubles with each idle cycle
SHAKE = 15  # warehouses that move at random after an idle cycle
MAX_PROPOSALS = 20
PROPOSAL_SHARE = 0.65  # of cycles, which start from a proposal if one may beat the best plan
URGENCY = 1.3  # times more hope than any before: such a proposal cuts the cycle at hand short
LAST_EPISODES = 30  # that such a cycle still gets
RETURN_SHARE = 0.7  # of cycles, which start from the best plan rather than the last
TRUST_SHARE = 0.7  # of those beside proposals, which also leave the open warehouses to the flow


@dataclass
class Proposal:
    cost: float  # with its stores split
    homes: Array
    trials: int = 0


class WholeCycles:
    """Each cycle cools down, and its result is crossed with the best."""

    def __init__(self, context: Context, incumbent: Incumbent) -> None:
        self._context, self._incumbent = context, incumbent
        self._episodes: WholeEpisodes | None = None
        self.cost = math.inf  # of the best plan
        self._best: Array | None = None
        self._best_before: Array | None = None  # this cycle
        self._proposals: dict[bytes, Proposal] = {}  # by their open warehouses
        self.least_proposed = math.inf
        self._fresh: Array | None = None  # the homes of a start that is due
        self._length = self._left = self._cycles = 0
        self._spread = MIN_SPREAD

    @property
    def work(self) -> int:
        return self._episodes.plan.work if self._episodes else 0

    @property
    def evaluations(self) -> int:
        return self._episodes.plan.evaluations if self._episodes else 0

    def begin(self, first: Shipments, initial: Solution | None) -> bool:
        """From the first plan, or from a warm start. False if neither has any shipment."""
        problem, homes = self._context.problem, main_suppliers(self._context.problem, first)
        if initial is not None:
            given = main_suppliers(problem, problem.shipments(initial))
            sizes = np.bincount(given[given >= 0], minlength=problem.warehouses)
            allowed = problem.within_limit(sizes > 0, sizes) | (problem.lock == OPEN)
            if (given := np.where(allowed[given], given, -1)).max() >= 0:
                homes = given
        self._first = homes
        return bool(homes.max() >= 0)

    def start_over(self, shipments: Shipments) -> None:
        """Leave the cycle at hand for a descent from a greedy plan, and a cycle from there."""
        if len(shipments.stores):
            self._fresh = main_suppliers(self._context.problem, shipments)

    def propose(self, shipments: Shipments) -> None:
        """Take a plan of the flow's search as a start for some later cycle."""
        problem, (stores, warehouses, quantities) = self._context.problem, shipments
        is_open = problem.paid_for(warehouses)
        supply = problem.cost[stores, warehouses] * quantities.astype(float)
        cost, key = (
            math.fsum([*supply, *problem.fixed_cost[is_open]]),
            np.packbits(is_open).tobytes(),
        )
        if cost < self.cost and (key not in self._proposals or cost < self._proposals[key].cost):
            self._proposals[key] = Proposal(cost, main_suppliers(problem, shipments))
            if self.cost - cost > URGENCY * (self.cost - self.least_proposed) or self._best is None:
                self._left = min(self._left, LAST_EPISODES)
            self.least_proposed = min(self.least_proposed, cost)
            if len(self._proposals) > MAX_PROPOSALS:
                del self._proposals[max(self._proposals, key=lambda k: self._proposals[k].cost)]

    def advance(self, amount: float) -> None:
        """Do so much work, and offer what it has found to the incumbent."""
        if self._episodes is None:
            self._episodes = WholeEpisodes(self._context, len(np.unique(self._first)))
            self._episodes.start(self._first)
        episodes, last_work = self._episodes, self.work + amount
        while self.work < last_work:
            if self._fresh is not None:
                self._restart(episodes)
            elif episodes.is_descending:
                episodes.descend()
            elif self._left:
                self._left -= 1
                episodes.episode(self._acceptance, self._left / self._length)
            else:
                self._restart(episodes)
        self.harvest()

    def harvest(self) -> None:
        episodes = self._episodes
        if episodes and episodes.best is not None and episodes.best_cost < self.cost:
            self._keep(episodes, episodes.best)

    def _keep(self, episodes: WholeEpisodes, homes: Array) -> None:
        problem = self._context.problem
        episodes.plan.work += work.WHOLE_START + work.CHOSEN_ENTRY * problem.stores
        if (cost := math.fsum(costs_by_warehouse(problem, homes))) < self.cost:
            self._best, self.cost = homes, cost
            if cost < self._incumbent.cost:
                shipments = Shipments(np.arange(problem.stores), homes, problem.demand)
                self._incumbent.offer(problem.solution(shipments))

    def _restart(self, episodes: WholeEpisodes) -> None:
        problem, rng = self._context.problem, self._context.rng
        self.harvest()
        if episodes.best is not None and self._best_before is not None:
            self._keep(episodes, partition_crossover(problem, self._best_before, episodes.best))
        is_idle = self._best is self._best_before
        self._spread = min(MAX_SPREAD, 2 * self._spread) if is_idle else MIN_SPREAD
        self._best_before = self._best
        hopeful = [each for each in self._proposals.values() if each.cost < self.cost]
        proposal = min(hopeful, key=lambda each: (each.trials, each.cost), default=None)
        if self._fresh is not None:
            episodes.start(self._fresh)
            self._fresh, growth = None, self._cycles
        elif proposal and (
            rng.random() < PROPOSAL_SHARE
            or not self._cycles
            or (not proposal.trials and proposal.cost == self.least_proposed)
        ):
            episodes.start(proposal.homes, is_settled=True)
            proposal.trials = growth = proposal.trials + 1
            episodes.is_advised = True
        else:
            best = self._best if rng.random() < RETURN_SHARE else None
            episodes.start(episodes.plan.homes if best is None else best, is_settled=True)
            self._cycles = growth = self._cycles + 1
            episodes.is_advised = bool(hopeful) and rng.random() < TRUST_SHARE
            if is_idle and not episodes.is_advised:
                episodes.shake(SHAKE)
        least = MIN_EPISODES + EPISODES_PER_OPEN * episodes.plan.open_count
        self._length = self._left = int(least * math.pow(GROWTH, growth - 1))
        self._acceptance = MIN_ACCEPTANCE * math.pow(self._spread, rng.random())


def main_suppliers(problem: Problem, shipments: Shipments) -> Array:
    """Per store, the warehouse that ships it most; -1 if none does."""
    homes = np.full(problem.stores, -1, np.int32)
    order = np.argsort(shipments.quantities, kind="stable")
    homes[shipments.stores[order]] = shipments.warehouses[order]
    return homes
