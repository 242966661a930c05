"""The core's objects for one set of candidate lists, and the ways to move them as a whole."""

import random

import numpy as np

from wlp.bound.guidance import Guidance
from wlp.problem.budget import Budget
from wlp.problem.landmarks import landmark_positions
from wlp.problem.problem import FREE, OPEN, Problem, Shipments
from wlp.search.state.elite import Elite
from wlp.search.state.geography import (
    arc_closeness,
    flip_appeal,
    flip_partners,
    smoothed_prices,
    tour,
)
from wlp.search.state.settings import Settings
from wlp.search.state.units import Units
from wlp.support.arrays import Array
from wlpcore.flow.network import Network
from wlpcore.flow.repair import Repair
from wlpcore.flow.state import State
from wlpcore.moves.evaluator import Evaluator
from wlpcore.moves.relinking import Relinker
from wlpcore.moves.sampling import Sampler

REPAIR_WORK = 1_000_000  # per iteration of a whole repair
PEAK_RISE, PEAK_FALL = 0.1, 0.04  # per cycle


class Workspace:
    """One walk's state, with its evaluator and sampler.

    Its network has the stores in the order of the tour, so that a move's data lie close in memory.
    `candidates` and all shipments keep the problem's own order.
    """

    def __init__(
        self,
        problem: Problem,
        guidance: Guidance,
        candidates: Array,
        settings: Settings,
        budget: Budget,
        rng: random.Random,
    ) -> None:
        self.problem, self.guidance, self.candidates = problem, guidance, candidates
        self.settings, self.budget, self.rng = settings, budget, rng
        self.units = units = Units(problem, guidance, candidates)
        costs = problem.candidate_costs(candidates)
        self.fixed_costs = units.fixed(problem.fixed_cost)
        positions = landmark_positions(problem, units.money_regret)
        self.tour = tour(positions, np.arange(problem.warehouses, dtype=np.int32))
        self._stores = order = np.argsort(np.argsort(self.tour)[candidates[:, 0]], kind="stable")
        self._rows = np.argsort(order)
        self.network = Network(
            problem.capacity,
            self.fixed_costs,
            problem.demand[order],
            candidates[order],
            units.rates(costs)[order],
            problem.conflicts.reordered(order),
            units.rates(guidance.multipliers[:, None])[order, 0],
            pause=budget.tick,
        )
        self.network.max_open = problem.max_open
        self.state = State(self.network)
        self._repair = Repair(self.state, positions)
        self.evaluator = Evaluator(self._repair, budget.tick)
        self.evaluator.horizon = settings.horizon
        self._work = 0
        budget.tick(20 * candidates.size)

        self.has_conflicts = problem.conflicts.kinds > 1
        load = problem.stores / max(1.0, float(guidance.openness.sum()))
        self.swap_share = settings.swap_share * min(1.0, max(0.0, load / settings.swap_load - 1))
        self.lot, self.boldness, self._peak_share = units.lot, 1.0, 0.0
        self.is_wide = guidance.openness.sum() >= settings.wide_map
        closeness = arc_closeness(guidance, units, candidates, costs, self.network.width)[
            order
        ].ravel()
        appeal = self._appeal()
        budget.check()
        neighbours = flip_partners(
            self.network, closeness, appeal, settings.neighbour_bias, settings.neighbours
        )
        self.sampler = Sampler(self.state, neighbours, appeal, self.tour, rng.getrandbits(64))
        self.relinker = Relinker(self.sampler)
        self._load = problem.total_demand / max(1.0, float(guidance.openness.sum()))
        budget.check()
        self.centres: Array = smoothed_prices(self.network, closeness, guidance) * units.scale
        self._peaks = (guidance.prices * units.scale - self.centres).clip(0)
        self.make_strict()
        budget.tick(20 * candidates.size)

    def tick(self) -> None:
        """End an iteration, charging the core's work since the last."""
        work, self._work = self.state.work - self._work, self.state.work
        self.budget.tick(work + 20)

    def fit_to_gap(self, gap: float) -> None:
        """Where the relaxation is weak, its reduced costs mean little: think in larger lots."""
        per_warehouse = gap * self.units.scale / max(1.0, self.guidance.openness.sum())
        self.lot = max(self.units.lot, min(self.settings.gap_lots * per_warehouse, 2.0**52))

    def set_boldness(self, boldness: float) -> None:
        """Scale how far flips stray, what worsening episodes keep, and how long repairs hope."""
        self.boldness = boldness
        self.sampler.set_appeal(self._appeal())

    def set_caution(self, caution: float) -> None:
        """Scale what a repair expects of the imbalance that is left, until the next mode."""
        rate = caution * self.settings.imbalance_rate * self.units.regret / self.boldness
        self._repair.imbalance_rate = int(rate)

    def learn_from_overload(self) -> None:
        """Where elastic search ends short of capacity, let boxes reach towards the price peaks.

        Smooth centres miss those, so that overload is too cheap there.
        """
        lacking = self.problem.total_demand - self.state.open_capacity
        change = PEAK_RISE if 2 * lacking > self.problem.typical_capacity else -PEAK_FALL
        self._peak_share = min(1.0, max(0.0, self._peak_share + change))

    def make_elastic(self, radius: float) -> None:
        """Let capacity be broken at a price near its centre. Follow with `settle`."""
        shortage = self.units.prices(np.array([self.settings.shortage_radii * radius]))
        low = self.units.prices(self.centres - radius)
        high = self.units.prices(self.centres + radius + self._peak_share * self._peaks)
        self._set_mode(False, np.append(low, shortage), np.append(high, shortage))

    def make_strict(self) -> None:
        """Let capacity never be broken; what does not fit is unserved. Follow with `settle`."""
        nodes, ceiling = self.problem.warehouses + 1, self.units.ceiling
        low, high = np.zeros(nodes), np.full(nodes, ceiling)
        low[-1] = high[-1] = ceiling // 2
        self._set_mode(True, low, high)

    def settle(self) -> None:
        """Repair the whole flow."""
        self._repair.settle()
        while not self._repair.resume(REPAIR_WORK):
            self.tick()
        self.evaluator.forget_failures()
        self.budget.work += 2000 + self.problem.stores
        self.tick()

    def settle_faithfully(self) -> None:
        """Repair after a jump in prices, without letting rivals take the places of stores."""
        arcs, _ = self.state.shipments()
        for held in (True, False):
            self.state.hold(arcs, held)
            self.settle()

    def load(self, opened: Array, shipments: Shipments | None = None) -> None:
        """Open these warehouses, as far as locks allow, at the relaxation's prices; unsettled."""
        arcs = amounts = np.zeros(0, np.int32)
        if shipments is not None:
            arcs, amounts = self.arcs_of(shipments)
        lock = self.problem.lock
        self.state.load(
            np.where(lock == FREE, opened, lock == OPEN).astype(np.uint8), arcs, amounts
        )
        prices = self.units.prices(self.guidance.prices * self.units.scale)
        self.state.set_prices(np.append(prices, 0))

    def arcs_of(self, shipments: Shipments) -> tuple[Array, Array]:
        """The arcs and amounts of the shipments that are on candidate lists."""
        rows, columns = np.nonzero(
            self.candidates[shipments.stores] == shipments.warehouses[:, None]
        )
        arcs = (self._rows[shipments.stores[rows]] * self.network.width + columns).astype(np.int32)
        return arcs, np.minimum(shipments.quantities[rows], 2**31 - 1).astype(np.int32)

    def snapshot(self) -> Elite:
        state = self.state
        return Elite(state.cost, state.opened, *state.shipments(), state.prices)

    def restore(self, elite: Elite) -> None:
        """Return to an elite, in strict mode."""
        self.make_strict()
        self.state.load(elite.opened, elite.arcs, elite.amounts)
        self.state.set_prices(elite.prices)
        self.budget.work += 5 * self.problem.stores
        self.settle()

    def stores_of(self, arcs: Array) -> Array:
        stores: Array = self._stores[arcs // self.network.width]
        return stores

    def shipments(self, elite: Elite) -> Shipments:
        return Shipments(self.stores_of(elite.arcs), self.network.heads[elite.arcs], elite.amounts)

    def store_rates(self) -> Array:
        """Per arc, what its store pays per unit at current prices, in the core's units."""
        arcs, _ = self.state.shipments()
        rates = np.zeros(self.problem.stores)
        paid = self.network.costs[arcs] + self.state.prices[self.network.heads[arcs]]
        rates[arcs // self.network.width] = paid
        return np.repeat(rates, self.network.width)

    def _set_mode(self, strict: bool, low: Array, high: Array) -> None:
        settings, lot = self.settings, self.lot
        self.mode = mode = settings.strict if strict else settings.elastic
        self.state.set_boxes(low, high)
        self.set_caution(1)
        self.evaluator.descent_slack = int(mode.descent_slack * lot * self.has_conflicts)
        self.evaluator.may_strand = not strict
        self.sampler.keep_capacity = strict
        self.relinker.loose_rate = settings.loose_ends * lot / self._load
        spare = settings.usual_spare * lot / max(1.0, float(self.centres.mean()))
        self.sampler.usual_spare = int(min(spare, self.problem.total_demand))

    def _appeal(self) -> Array:
        in_lots = self.guidance.reduced_cost * (self.units.scale / self.lot)
        return flip_appeal(in_lots, self.problem.lock, self.settings.appeal_decay * self.boldness)
