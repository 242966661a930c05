"""Restarts under single sourcing: split plans propose, and plans of whole stores are pooled."""

import math

import numpy as np

from wlp.model.solution import Solution
from wlp.problem.incumbent import Incumbent
from wlp.problem.work import CHOSEN_ENTRY, CROSSOVER
from wlp.search.restarts.pool import ElitePool, draw_good
from wlp.search.restarts.restarts import Find, Restarts, Tally
from wlp.search.state.elite import Elite
from wlp.search.state.workspace import Workspace
from wlp.search.tabu.sourcing import Sourcing
from wlp.support.arrays import Array

FIRST_SHARE = 0.1  # of a cycle's work, for making the first plan whole
MIN_SHARE = 0.05  # of the usual work on whole stores


class WholeRestarts(Restarts):
    """Its cycles and pools work on split plans as ever, but none of those is offered."""

    def __init__(self, space: Workspace, incumbent: Incumbent, tally: Tally) -> None:
        super().__init__(space, incumbent, tally)
        self._sourcing, self._own = Sourcing(space), space.context.settings.sourcing
        self._pool = ElitePool(self._own.pool_size)
        self._champion: Elite | None = None  # of the split plans, until it has been made whole
        self._least_whole_cost = math.inf

    @property
    def evaluations(self) -> int:
        return super().evaluations + self._sourcing.evaluations

    def construct(self) -> bool:
        found = super().construct()
        if self._champion is not None:
            self._make_whole(self._champion, FIRST_SHARE * self._cycle_work())
        return found

    def restart(self) -> Elite | None:
        """A split cycle, and a whole one from its result or from the pool."""
        split, members, rng = super().restart(), self._pool.members, self.space.context.rng
        start, self._champion = self._champion or split, None
        work = self._whole_work()
        if members and rng.random() < self._own.reheat_share:
            self._champion = None if start is split else start
            self._make_whole(draw_good(members, rng), work)
        elif start is not None and start.cost < self._least_whole_cost:
            self._make_whole(start, work)
        return split if self._pool.members else None

    def news(self) -> list[Find]:
        return self._share(self._pool.members[:1], 0)

    def take_in(self, finds: list[Find]) -> None:
        for find in finds:
            if find.solution is self._incumbent.solution:
                self._adopt(self._pool, find.solution)

    def harvest(self) -> None:
        if self._sourcing.best is not None:
            self._offer_whole(self._sourcing.best)

    def _adopt(self, pool: ElitePool, solution: Solution) -> None:
        """Keep the solution's own suppliers, where its repair leaves those."""
        if not self._load(solution):
            return
        space = self.space
        start = space.flow.snapshot()
        arcs, amounts = space.graph.arcs_of(space.context.problem.shipments(solution))
        probe = self._sourcing.state
        probe.load(start.opened, arcs, amounts)
        if not probe.unserved:
            start = Elite(probe.cost, start.opened, *probe.shipments(), start.prices)
        self._make_whole(start, FIRST_SHARE * self._cycle_work())

    def _offer(self, elite: Elite) -> None:
        if elite.cost < self._best_cost:
            self._best_cost, self._champion = elite.cost, elite

    def _follow_hint(self) -> None:
        start = self.space.flow.snapshot()
        self._best_cost = min(self._best_cost, start.cost)
        if start.cost < self._least_whole_cost:
            self._make_whole(start, self._whole_work())

    def _whole_work(self) -> float:
        work = max(
            self._own.cycles * self._cycle_work(), self._own.growth * self.space.context.budget.work
        )
        return work * self._premium_share()

    def _premium_share(self) -> float:
        """Of the gap. Where splitting saves little, the work is better spent on split plans."""
        if self._least_whole_cost == math.inf:
            return 1
        gap = (self._incumbent.cost - self._tally.root_bound) * self.space.graph.units.scale
        return min(1, max(MIN_SHARE, (self._least_whole_cost - self._best_cost) / max(1, gap)))

    def _make_whole(self, start: Elite, work: float) -> None:
        sourcing = self._sourcing
        sourcing.start_from(start)
        if self.space.flow.state.unserved:
            return
        sourcing.improve(work)
        if (found := sourcing.best) is None:
            return
        self._pool.add(found)
        for member in self._pool.members:
            found = partition_crossover(self.space, found, member)
        self._pool.add(found)
        self._offer_whole(found)

    def _offer_whole(self, elite: Elite) -> None:
        if elite.cost < self._least_whole_cost:
            self._least_whole_cost = elite.cost
            self._publish(elite)


def partition_crossover(space: Workspace, base: Elite, other: Elite) -> Elite:
    """`base`, with each set of warehouses that supplies the same stores for less in `other`."""
    network, warehouses = space.graph.network, space.context.problem.warehouses
    ours, theirs = network.heads[base.arcs], network.heads[other.arcs]
    part = _components(warehouses, ours[ours != theirs], theirs[ours != theirs])
    added = other.opened.astype(np.int64) - base.opened
    change = added * space.graph.fixed_costs
    rates = network.costs[other.arcs].astype(np.int64) - network.costs[base.arcs]
    np.add.at(change, ours, rates * base.amounts)
    total, vacancies = np.zeros(warehouses, np.int64), network.max_open - int(base.opened.sum())
    np.add.at(total, part, change)
    needs, taken = np.bincount(part, added, warehouses), np.zeros(warehouses, bool)
    for each in sorted(np.flatnonzero(total < 0).tolist(), key=lambda each: needs[each]):
        if needs[each] <= vacancies:
            taken[each], vacancies = True, vacancies - needs[each]
    space.context.budget.work += CROSSOVER + CHOSEN_ENTRY * space.context.problem.stores
    return Elite(
        base.cost + int(total[taken].sum()),
        np.where(taken[part], other.opened, base.opened),
        np.where(taken[part[ours]], other.arcs, base.arcs),
        base.amounts,
        np.where(np.append(taken[part], False), other.prices, base.prices),
    )


def _components(count: int, firsts: Array, seconds: Array) -> Array:
    """Per node, the least node that these edges connect it with."""
    label = np.arange(count)
    while (label[firsts] != label[seconds]).any():
        np.minimum.at(label, firsts, label[seconds])
        np.minimum.at(label, seconds, label[firsts])
        label = label[label]
    return label
