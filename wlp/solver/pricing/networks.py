"""The networks that have been tried: sets of open warehouses, with shipments in each scenario."""

import contextlib
import math
from collections.abc import Callable, Sequence

import numpy as np

from wlp.model.solution import Solution
from wlp.solver.pricing.ascent import Point, Scenario
from wlp.solver.pricing.effort import Effort, TooDear
from wlp.solver.pricing.shipping import Shipping
from wlp.solver.problem import work
from wlp.solver.problem.incumbent import Bounds
from wlp.support.arrays import Array

Offer = Callable[[list[Solution]], None]  # takes a plan per scenario
ROUNDING = 1e-12  # of a cost, between ours and the validator's
FLOW_SHARE, FIRST_FLOW_SHARE = 0.3, 0.05  # for one network: of the work so far, or of that planned
RETRY = 4  # times the work that was too little
USUAL_WORK = 0.08 * work.PER_SECOND  # of one step on a network's shipments


class Network:
    """`on_plan` is called whenever its shipments improve in some scenario."""

    def __init__(
        self,
        opened: Array,
        scenarios: Sequence[Scenario],
        effort: Effort,
        on_plan: Callable[["Network"], None],
    ) -> None:
        self.opened, self._weights = opened, [each.weight for each in scenarios]
        self.shippings = [
            Shipping(rows, opened, effort, lambda: on_plan(self)) for rows, _ in scenarios
        ]
        self._begun, self._relaxed_bound = 0, 0.0

    @property
    def cost(self) -> float:
        return self._mean([each.cost for each in self.shippings])

    @property
    def bound(self) -> float:
        return max(self._relaxed_bound, self._own_bound)

    @property
    def can_improve(self) -> bool:
        return self.bound < math.inf and any(each.can_improve for each in self.shippings)

    def begin(self, is_thorough: bool = False) -> None:
        """Find the exact flows. Unless `is_thorough`, a scenario without one ends that."""
        while self._begun < len(self.shippings) and (is_thorough or self.bound < math.inf):
            self.shippings[self._begun].begin()
            self._begun += 1

    def learn(self, point: Point, bound: float) -> None:
        """A relaxation proves this bound. If that beats the flows', so do its prices."""
        if bound > self.bound:
            self._relaxed_bound = bound
            for shipping, prices in zip(self.shippings, point.prices, strict=True):
                shipping.start_from(prices)

    def improve(self, cutoff: float) -> None:
        """Take a step in each scenario, while the network may beat the `cutoff`."""
        for shipping, weight in zip(self.shippings, self._weights, strict=True):
            if shipping.can_improve and self.bound <= cutoff:
                shipping.improve(shipping.lower_bound + (cutoff - self._own_bound) / weight)

    @property
    def _own_bound(self) -> float:
        return self._mean([each.lower_bound for each in self.shippings])

    def _mean(self, values: list[float]) -> float:
        return math.fsum(np.multiply(values, self._weights))


class Networks:
    """Their plans go to `offer` whenever they may beat the `best`."""

    def __init__(
        self, scenarios: Sequence[Scenario], effort: Effort, best: Bounds, offer: Offer
    ) -> None:
        self._scenarios, self._effort, self._best, self._offer = scenarios, effort, best, offer
        self._tried: dict[bytes, Network] = {}
        self._unsettled: list[Network] = []
        self._too_little = 0.0  # work, for a network's flows
        self.first: Network | None = None  # that has flows

    def __contains__(self, opened: Array) -> bool:
        return np.packbits(opened).tobytes() in self._tried

    def get(self, opened: Array) -> Network:
        """A new one is tried first."""
        if (key := np.packbits(opened).tobytes()) not in self._tried:
            network = Network(opened, self._scenarios, self._effort, self._post)
            network.begin()
            self._tried[key] = network
            if network.can_improve:
                self._unsettled.append(network)
            if self.first is None and network.bound < math.inf:
                self.first = network
        return self._tried[key]

    def if_affordable(self, opened: Array, is_needed: bool) -> Network | None:
        """Likewise, unless its flows take more than a share of the work, as very large ones do."""
        effort = self._effort
        allowed = max(FLOW_SHARE * effort.work, FIRST_FLOW_SHARE * effort.budget.planned_work)
        if is_needed or opened in self:
            return self.get(opened)
        if allowed > RETRY * self._too_little:
            with contextlib.suppress(TooDear), effort.allowing(allowed):
                return self.get(opened)
            self._too_little = allowed
        return None

    def most_hopeful(self, cutoff: float) -> Network | None:
        """The one whose shipments may still gain most, for the work that they have had."""
        self._unsettled = [n for n in self._unsettled if n.can_improve and n.bound <= cutoff]

        def hope(network: Network) -> float:
            return (cutoff - network.bound) / sum(USUAL_WORK + e.work for e in network.shippings)

        return max(self._unsettled, key=hope, default=None)

    def _post(self, network: Network) -> None:
        if network.cost < self._best.cost * (1 + ROUNDING):
            pairs = zip(self._scenarios, network.shippings, strict=True)
            self._offer(
                [rows.problem.solution(each.plan) for (rows, _), each in pairs if each.plan]
            )
