"""The cheapest flow from given warehouses that keeps the priced rows, but knows no conflicts.

Plants and least throughputs are part of one transportation problem. A share of service is not, so
its price is found by Newton's method, and the two flows at that price are mixed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from wlp.solver.bound.flow import completed
from wlp.solver.pricing.kinds import Kind, LeastThroughputs, PlantCapacities, ShareOfService
from wlp.solver.pricing.rows import ROUNDING, Rows
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import Shipments
from wlp.support.arrays import Array
from wlpcore.flow.transport import Transport

NEWTON_STEPS = 60  # at most; about eight are usual
NUDGE = 1 + 1e-7  # on the price of service, to get the least late of the cheapest flows


class Cut(NamedTuple):
    """Some of a store's demand, or of a part cut off earlier, must or must not use one column."""

    part: int
    column: int
    grains: int
    is_tied: bool


class PricedFlow(NamedTuple):
    shipments: Shipments
    bound: float  # no plan from these warehouses, on these arcs, costs less
    prices: Array  # of the rows, which prove that
    scarcity: Array  # per warehouse, the price of its capacity
    subsidy: Array  # likewise, of its least load
    allowance: Array  # likewise, what it may ship so that all plants can still keep up
    cuts: list[Cut]  # two, of which every plan keeps one, if the cheapest flow is not whole


class _Outcome(NamedTuple):
    """Of one transportation problem. Its last column is the shortage."""

    shipments: Shipments  # by row and column
    inbound_cost: float
    column_prices: Array  # per warehouse, all that a unit pays there
    plant_prices: Array
    spare: Array  # per plant


@dataclass(frozen=True)
class _Network:
    """Arrays run over the open warehouses, and the plants."""

    capacity: Array
    least: Array
    inbound: Array | None  # None if neither plants nor least loads matter
    room: Array
    meter: Meter

    def solve(self, cost: Array, demand: Array) -> Steps[_Outcome | None]:
        """`cost` has a column per warehouse, and then one for the shortage.

        Each warehouse is also a customer for its whole capacity. It takes from itself, for nothing,
        what stores have left, and from plants the rest, and at least its least load. One more
        customer takes all that plants and shortage have left, so no warehouse can stay idle.
        """
        (stores, width), count = cost.shape, len(self.capacity)
        supply, wanted = np.append(self.capacity, demand.sum() + 1), demand
        if self.inbound is not None:
            cost = np.pad(cost, ((0, 2 * count + 1), (0, len(self.room))), constant_values=np.inf)
            np.fill_diagonal(cost[stores:, :count], 0)
            cost[stores:-1, width:], cost[-1, count:] = np.tile(self.inbound, (2, 1)), 0
            supply = np.append(supply, self.room)
            wanted = np.hstack(
                [demand, self.capacity - self.least, self.least, self.room.sum() + 1]
            )
        customers = np.flatnonzero(wanted)
        if np.isinf(cost := cost[customers]).all(axis=1).any():
            return None
        if not (
            yield from completed(
                transport := Transport(cost, supply, wanted[customers]), self.meter
            )
        ):
            return None
        rows, columns, grains = transport.shipments()
        prices = transport.prices - transport.prices[count:].min()
        is_made = (columns >= width) & (customers[rows] < len(wanted) - 1)
        made = np.bincount(columns[is_made] - width, grains[is_made], len(self.room))
        is_sent = customers[rows] < stores
        return _Outcome(
            Shipments(customers[rows[is_sent]], columns[is_sent], grains[is_sent]),
            math.fsum((cost[rows[is_made], columns[is_made]] * grains[is_made]).data),
            prices[:count],
            prices[width:],
            self.room - made.astype(np.int64),
        )


def priced_flow(
    rows: Rows, opened: Array, cost: Array, meter: Meter, cuts: Sequence[Cut] = ()
) -> Steps[PricedFlow | None]:
    """`cost` has a column per index in `opened`, and then the penalties. None without any flow."""
    problem, network = rows.problem, _network(rows, opened, meter)
    if (network.least > network.capacity).any():
        return None
    owner, demand, cost = _parts(problem.demand, cost, cuts)
    if (outcome := (yield from network.solve(cost, demand))) is None:
        return None
    shipments, price, further = outcome.shipments, 0.0, list[Cut]()
    if problem.service is not None:
        is_late = np.pad(
            problem.service.is_late[:, opened][owner], ((0, 0), (0, 1)), constant_values=True
        )
        service = _Service(network, cost, demand, is_late, problem.service.most_late)
        if (kept := (yield from service.kept(outcome))) is None:
            return None
        shipments, outcome, price = kept
        cost, further = cost + price * is_late, service.cuts
    parts, columns, grains = (each[shipments.warehouses < len(opened)] for each in shipments)
    plan = Shipments(owner[parts], opened[columns], grains)
    if cuts:
        plan = problem.shipments(problem.solution(plan))  # with one shipment per arc
    prices, scarcity, subsidy = _prices(rows, opened, network, outcome, price)
    bound = _bound(rows, opened, cost, demand, prices, scarcity[opened])
    allowance = _allowance(rows, opened, network, outcome)
    return PricedFlow(plan, bound, prices, scarcity, subsidy, allowance, further)


def _parts(demand: Array, cost: Array, cuts: Sequence[Cut]) -> tuple[Array, Array, Array]:
    """The store, the demand and the costs of each part. Each cut makes one more."""
    owner = np.arange(len(demand))
    for part, column, grains, is_tied in cuts:
        is_allowed = (np.arange(cost.shape[1]) == column) == is_tied
        owner, demand = np.append(owner, owner[part]), np.append(demand, grains)
        cost = np.vstack([cost, np.where(is_allowed, cost[part], np.inf)])
        demand[part] -= grains
    return owner, demand, cost


def _network(rows: Rows, opened: Array, meter: Meter) -> _Network:
    problem, capacity = rows.problem, rows.capacity[opened]
    least = 0 * capacity if problem.least_load is None else problem.least_load[opened]
    if problem.plants is not None:
        inbound, room = problem.plants.rates[opened], problem.plants.capacity
        return _Network(capacity, least, inbound, room, meter)
    if least.any():  # as if one plant gave all goods for nothing
        room = np.array([problem.total_demand + 1])
        return _Network(capacity, least, np.zeros((len(opened), 1)), room, meter)
    return _Network(capacity, least, None, capacity[:0], meter)


def _prices(
    rows: Rows, opened: Array, network: _Network, outcome: _Outcome, on_late: float
) -> tuple[Array, Array, Array]:
    """Of the rows; and per warehouse, of its capacity and of its least load."""
    by_kind: dict[type[Kind], Array] = {PlantCapacities: outcome.plant_prices}
    own = np.zeros(rows.problem.warehouses)
    own[opened] = (
        outcome.column_prices - np.asarray(rows.charges(rows.prices(by_kind)).load)[opened]
    )
    subsidy = (-own).clip(0)
    subsidy[opened] *= network.least > 0
    by_kind |= {LeastThroughputs: subsidy, ShareOfService: np.array([on_late])}
    return rows.prices(by_kind), own.clip(0), subsidy


def _bound(
    rows: Rows, opened: Array, cost: Array, demand: Array, prices: Array, scarcity: Array
) -> float:
    """By duality, whatever the prices' rounding. The `cost` includes the price of service."""
    problem, charges = rows.problem, rows.charges(prices)
    rates = np.append(np.asarray(charges.load)[opened] + scarcity, 0)
    terms = np.hstack(
        [
            (cost + rates).min(axis=1) * demand,
            (problem.fixed_cost + charges.opening)[opened],
            -scarcity * rows.capacity[opened],
            -charges.refund,
        ]
    )
    return math.fsum(terms.data) - ROUNDING * float(np.abs(terms).sum())


def _allowance(rows: Rows, opened: Array, network: _Network, outcome: _Outcome) -> Array:
    """Each warehouse's load, and a part of what its plant has to spare."""
    allowance = rows.capacity.copy()
    if rows.problem.plants is not None and len(opened):
        assert network.inbound is not None
        _, columns, grains = outcome.shipments
        loads = np.bincount(columns, grains, len(opened) + 1)[:-1].astype(np.int64)
        offers = network.inbound + outcome.plant_prices
        is_fed, plant = np.isfinite(offers).any(axis=1), offers.argmin(axis=1)
        allowance[opened] = loads + is_fed * outcome.spare[plant] // np.bincount(plant)[plant]
    return allowance


@dataclass(frozen=True)
class _Service:
    network: _Network
    cost: Array
    demand: Array
    is_late: Array
    most_late: int
    cuts: list[Cut] = field(default_factory=list)

    def kept(self, cheapest: _Outcome) -> Steps[tuple[Shipments, _Outcome, float] | None]:
        """A flow that keeps the promise; the cheapest one at the price of service; that price."""
        if self._late(cheapest.shipments) <= self.most_late:
            return cheapest.shipments, cheapest, 0.0
        if (timely := (yield from self._least_late())) is None:
            return None
        for _ in range(NEWTON_STEPS):
            (low, many), (high, few) = self._point(cheapest), self._point(timely)
            price = max(0.0, (high - low) / (many - few))
            outcome = yield from self.network.solve(self.cost + price * self.is_late, self.demand)
            assert outcome is not None
            cost, late = self._point(outcome)
            if cost + price * late >= (low + price * many) * (1 - ROUNDING):
                break
            cheapest, timely = (outcome, timely) if late > self.most_late else (cheapest, outcome)
        assert outcome is not None
        mixed = yield from self._mixed(cheapest.shipments, timely.shipments, price)
        return mixed, outcome, price

    def _least_late(self) -> Steps[_Outcome | None]:
        """None if even that breaks the promise. Its inbound flow is then made the cheapest."""
        inbound = self.network.inbound
        free = replace(self.network, inbound=None if inbound is None else _free(inbound))
        outcome = yield from free.solve(_free(self.cost) + self.is_late, self.demand)
        if outcome is None or self._late(outcome.shipments) > self.most_late:
            return None
        if inbound is None:
            return outcome
        _, columns, grains = outcome.shipments
        fed = yield from self.network.solve(*self._fixed(columns, grains))
        assert fed is not None
        return outcome._replace(inbound_cost=fed.inbound_cost)

    def _mixed(self, cheap: Shipments, timely: Shipments, price: float) -> Steps[Shipments]:
        """The mixture that just keeps the promise. What is not whole in it is shipped anew."""
        many, few = self._late(cheap), self._late(timely)
        amounts = np.zeros((2, *self.cost.shape), np.int64)
        for amount, (stores, columns, grains) in zip(amounts, (cheap, timely), strict=True):
            amount[stores, columns] = grains
        whole, change = amounts[1], amounts[0] - amounts[1]
        for part, column in np.argwhere(change).tolist():  # the products may pass 64 bits
            more, left = divmod(int(change[part, column]) * (self.most_late - few), many - few)
            whole[part, column] += more
            if left and not self.cuts:
                below, demand = int(whole[part, column]), int(self.demand[part])
                self.cuts.append(Cut(part, column, below + 1, is_tied=True))
                self.cuts.append(Cut(part, column, demand - below, is_tied=False))
        stores, columns = np.nonzero(whole)
        fixed, loads = self._fixed(columns, whole[stores, columns])
        cost = np.where(change != 0, self.cost + NUDGE * price * self.is_late, np.inf)
        lacking = np.append(self.demand - whole.sum(axis=1), loads)
        if (rest := (yield from self.network.solve(np.vstack([cost, fixed]), lacking))) is None:
            return timely
        stores, columns, grains = (e[rest.shipments.stores < len(whole)] for e in rest.shipments)
        whole[stores, columns] += grains
        stores, columns = np.nonzero(whole)
        mixed = Shipments(stores, columns, whole[stores, columns])
        return mixed if self._late(mixed) <= self.most_late else timely

    def _fixed(self, columns: Array, grains: Array) -> tuple[Array, Array]:
        """The costs and demands of stores that stand for these shipments, one per column."""
        width = self.cost.shape[1]
        loads = np.bincount(columns, grains, width).astype(np.int64)
        return np.where(np.eye(width, dtype=bool), 0.0, np.inf), loads

    def _late(self, shipments: Shipments) -> int:
        stores, columns, grains = shipments
        return int(grains[self.is_late[stores, columns]].sum())

    def _point(self, outcome: _Outcome) -> tuple[float, int]:
        stores, columns, grains = outcome.shipments
        cost = math.fsum((self.cost[stores, columns] * grains).data) + outcome.inbound_cost
        return cost, self._late(outcome.shipments)


def _free(cost: Array) -> Array:
    return np.where(np.isfinite(cost), 0.0, np.inf)
