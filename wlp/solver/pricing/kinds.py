"""The kinds of priced row. Each says what its prices charge, and how far a plan exceeds it."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from wlp.model.set_limits import LimitedSet
from wlp.solver.problem.problem import PlantArcs, Problem, ServiceArcs
from wlp.support.arrays import Array

MIN_SERVICE_SIZE = 0.01  # of the demand


class Usage(NamedTuple):
    """All that rows ask of a plan."""

    opened: Array  # per warehouse
    loads: Array  # likewise
    late: float  # units that come from beyond the service distance, or not at all


class Charges(NamedTuple):
    """A plan that keeps the rows pays no more by these than it is refunded."""

    load: Array | float = 0  # per warehouse, on each unit that it ships
    opening: Array | float = 0  # per warehouse, if it is open
    late: float = 0  # on each unit that is late
    refund: float = 0


class Kind(ABC):
    """Some rows of the form `excess <= 0`. Their prices are 0 or more."""

    sizes: Array  # per row, the goods that its price bears on

    @abstractmethod
    def charges(self, prices: Array) -> Charges: ...

    @abstractmethod
    def excess(self, prices: Array, usage: Usage) -> Array: ...

    def depend_on_shipments(self, opened: Array) -> Array | bool:
        return True


class PlantCapacities(Kind):
    """Each warehouse buys from the plant that is cheapest with its price."""

    def __init__(self, plants: PlantArcs) -> None:
        self._capacity = plants.capacity.astype(float)
        self._rates = np.where(plants.capacity > 0, plants.rates, np.inf)
        self._rates[np.isinf(self._rates).all(axis=1)] = 0  # those can ship nothing anyway
        self.sizes = self._capacity.clip(1)

    def charges(self, prices: Array) -> Charges:
        refund = float((prices * self._capacity).sum())
        return Charges(load=(self._rates + prices).min(axis=1), refund=refund)

    def excess(self, prices: Array, usage: Usage) -> Array:
        plant = (self._rates + prices).argmin(axis=1)
        return np.asarray(np.bincount(plant, usage.loads, len(prices)) - self._capacity)


class LeastThroughputs(Kind):
    def __init__(self, least: Array) -> None:
        self._least = least.astype(float)
        self.sizes = self._least.clip(1)

    def charges(self, prices: Array) -> Charges:
        return Charges(load=-prices, opening=prices * self._least)

    def excess(self, prices: Array, usage: Usage) -> Array:
        return np.asarray(self._least * usage.opened - usage.loads * (self._least > 0))

    def depend_on_shipments(self, opened: Array) -> Array:
        return np.asarray(opened & (self._least > 0))


class ShareOfService(Kind):
    def __init__(self, service: ServiceArcs, demand: int) -> None:
        self._most = service.most_late
        self.sizes = np.array([max(1, self._most, MIN_SERVICE_SIZE * demand)])

    def charges(self, prices: Array) -> Charges:
        return Charges(late=float(prices[0]), refund=float(prices[0]) * self._most)

    def excess(self, prices: Array, usage: Usage) -> Array:
        return np.array([usage.late - self._most])


class OverlappingLimits(Kind):
    """Their prices are per unit of a typical warehouse's load, to be of a size with the others."""

    def __init__(self, sets: tuple[LimitedSet, ...], problem: Problem) -> None:
        rows = [(each.members, 1, each.most) for each in sets if each.most is not None]
        rows += [(each.members, -1, -each.least) for each in sets if each.least]
        load = max(1.0, float(problem.typical_capacity))
        self._factors = np.zeros((len(rows), problem.warehouses))
        for factors, (members, sign, _) in zip(self._factors, rows, strict=True):
            factors[list(members)] = sign * load
        self._most = load * np.array([min(most, problem.warehouses) for *_, most in rows], float)
        self.sizes = np.full(len(rows), load)

    def charges(self, prices: Array) -> Charges:
        opening = (prices[:, None] * self._factors).sum(axis=0)
        return Charges(opening=opening, refund=float((prices * self._most).sum()))

    def excess(self, prices: Array, usage: Usage) -> Array:
        return np.asarray((self._factors * usage.opened).sum(axis=1) - self._most)

    def depend_on_shipments(self, opened: Array) -> bool:
        return False


def kinds_of(problem: Problem) -> list[Kind]:
    kinds: list[Kind] = []
    if problem.plants is not None:
        kinds.append(PlantCapacities(problem.plants))
    if problem.least_load is not None:
        kinds.append(LeastThroughputs(problem.least_load))
    if problem.service is not None:
        kinds.append(ShareOfService(problem.service, problem.total_demand))
    if problem.nesting.overlapping:
        kinds.append(OverlappingLimits(problem.nesting.overlapping, problem))
    return kinds
