"""Single sourcing: episodes of whole-store moves, beside the split flow that guides them."""

import math
from array import array

import numpy as np

from wlp.search.state.elite import Elite
from wlp.search.state.workspace import Workspace
from wlp.search.tabu.tenure import bar_returns
from wlp.support.arrays import Array
from wlpcore.moves.reassign import Reassigner

NO_LIMIT = 2**61
MAX_FINE = 2**50  # in the core's units
MAX_DOUBLINGS = 30  # of the allowance
MAX_WIDENING = 4  # of the exits, against overload
WORK_PER_PAUSE = 1_000_000
MAX_REGION = 100  # warehouses
AT_OVERLOAD_SHARE = 0.5  # of flips and ejections, which are drawn at an overloaded warehouse


class Sourcing:
    """A state in which each store has one supplier. The workspace's own has the same ones open."""

    def __init__(self, space: Workspace) -> None:
        self.space, self._settings, self._rng = (
            space,
            space.context.settings.sourcing,
            space.context.rng,
        )
        self._expiry = array("q", bytes(8 * len(space.graph.network.heads)))
        regret = self._settings.first_penalty * space.graph.units.regret
        self._reassigner = Reassigner(
            space.flow.state, self._expiry, regret, space.context.rng.getrandbits(64)
        )
        self.state = self._reassigner.state
        self._iteration = self._work = 0
        self.best: Elite | None = None  # since the last start

    @property
    def evaluations(self) -> int:
        return self._reassigner.evaluations

    def start_from(self, elite: Elite) -> None:
        """Give each store to its main supplier in a plan, whatever that overloads."""
        space = self.space
        space.restore(elite)
        order = np.argsort(-elite.amounts, kind="stable")
        arcs = elite.arcs[order]
        demand = space.context.problem.demand[space.graph.stores_of(arcs)].astype(np.int32)
        self.state.load(elite.opened, arcs, demand)
        self._overload, self.best = self.state.overflow, None
        self._keep_if_best()

    def improve(self, work: float) -> None:
        """Spend `work` on episodes."""
        space, settings, rng = self.space, self._settings, self._rng
        last_work, failures = space.context.budget.work + work, 0
        self._opened: Array = np.flatnonzero(self.state.opened)
        # A unit of overload is worth the price of room, and a fine that grows while any is left.
        price = float(space.guidance.prices[self._opened].mean()) * space.graph.units.scale
        fine = min_fine = settings.min_fine * space.graph.units.regret
        while space.context.budget.work < last_work:
            premium = max(0, self.state.cost - space.flow.state.cost) / len(self._opened)
            premium = max(premium, settings.min_premium * space.moves.lot)
            urgency = 2 ** min(MAX_DOUBLINGS, failures / settings.rescue_patience)
            allowance = settings.allowance * premium * urgency
            overload = self._overload
            fine *= settings.fine_rise if overload else settings.fine_fall
            fine = min(max(fine, min_fine), MAX_FINE)
            self._overload_rate = int(price + fine) + 1
            self._episode(
                int(min(NO_LIMIT, rng.expovariate(1) * allowance)),
                int(min(NO_LIMIT, rng.expovariate(1) * settings.threshold * premium)),
                urgency,
            )
            failures = failures + 1 if self._overload == overload > 0 else 0

    def _episode(self, allowance: int, tolerance: int, urgency: float) -> None:
        """Perhaps move the guide by up to `allowance`, then walk; keep `tolerance` of worsening."""
        space, rng, state, guide = self.space, self._rng, self.state, self.space.flow.state
        before, centres = state.cost + self._overload_rate * self._overload, self._opened
        if self._overload:
            centres = np.flatnonzero(state.excesses > 0)
        centre = int(centres[rng.randrange(len(centres))])
        if reshapes := rng.random() < self._settings.reshape_share / (1 + bool(self._overload)):
            at_centre = self._overload and rng.random() < AT_OVERLOAD_SHARE
            move = space.moves.next_draw(centre if at_centre else None)[0]()
            limit = guide.objective + allowance
            possible = move is not None and space.flow.evaluator.evaluate(move, limit) is not None
            space.flow.tick()
            if move is None or not possible:
                return
            space.flow.evaluator.commit(move)
            self._reassigner.follow(bool(move.pins) or rng.random() < self._settings.ripple_share)
        self._walk(centre, urgency)
        overload = state.overflow
        if state.cost + self._overload_rate * overload <= before + tolerance:
            self._overload = overload
            state.checkpoint()
            guide.checkpoint()
            self._keep_if_best()
            if reshapes:
                self._opened = np.flatnonzero(state.opened)
        else:
            state.rollback()
            guide.rollback()

    def _walk(self, centre: int, urgency: float) -> None:
        """A tabu walk in one region, which ends at its best point."""
        reassigner, state, settings, rng = self._reassigner, self.state, self._settings, self._rng
        size = settings.min_region * math.pow(settings.region_spread * urgency, rng.random())
        size = round(min(size, len(self._opened) + 2, MAX_REGION))
        patience = round(settings.patience * size)
        widening = math.pow(min(urgency, MAX_WIDENING) * settings.exit_spread, rng.random())
        reassigner.choose_options(centre, size, round(settings.exits * widening))
        rate, iteration = self._overload_rate, self._iteration + settings.tenure + 1
        best = state.cost + rate * reassigner.overload
        last = iteration + patience
        next_pause = state.work + WORK_PER_PAUSE
        while iteration < last:
            if state.work > next_pause:
                next_pause += WORK_PER_PAUSE
                self.space.context.budget.tick()
            iteration += 1
            left = reassigner.move(iteration, min(best, NO_LIMIT))
            bar_returns(self._expiry, left, iteration, settings.tenure, rng)
            if (reached := state.cost + rate * reassigner.overload) < best:
                best, last = reached, iteration + patience
                reassigner.mark()
        reassigner.return_to_mark()
        work, self._work = state.work - self._work, state.work
        self.space.context.budget.tick(work + settings.driver_work * (iteration - self._iteration))
        self._iteration = iteration

    def _keep_if_best(self) -> None:
        state = self.state
        if not self._overload and (self.best is None or state.cost < self.best.cost):
            self.best = Elite(
                state.cost, state.opened, *state.shipments(), self.space.flow.state.prices
            )
