"""The cheapest flow through both stages for given warehouses, without regard to conflicts."""

from typing import NamedTuple

import numpy as np

from wlp.model.solution import Solution
from wlp.solver.bound.flow import completed
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import Problem, Shipments
from wlp.support.arrays import Array
from wlpcore.flow.transport import Transport


class TwoStageFlow(NamedTuple):
    solution: Solution
    prices: Array  # per plant, of a unit of its capacity
    allowance: Array  # per warehouse, what it may ship so that all plants can still keep up


def two_stage_flow(
    problem: Problem, opened: Array, cost: Array, meter: Meter
) -> Steps[TwoStageFlow | None]:
    """At `cost`, a column per warehouse in `opened`. None if there is no flow.

    It is one transportation problem. Each warehouse is also a customer for its whole capacity,
    which it takes from itself for nothing, and from the plants as far as stores have taken it.
    """
    assert problem.plants is not None
    stores, count, room = problem.stores, len(opened), problem.plants.capacity
    demand, capacity = problem.demand, problem.capacity[opened]
    rates = np.full((stores + count, count + len(room) + 1), np.inf)  # the shortage is last
    rates[:stores, :count] = cost
    rates[:stores, -1] = problem.penalty
    np.fill_diagonal(rates[stores:, :count], 0)
    rates[stores:, count:-1] = problem.plants.rates[opened]
    if np.isinf(rates).all(axis=1).any():
        return None
    transport = Transport(
        rates, np.concatenate([capacity, room, [demand.sum()]]), np.append(demand, capacity)
    )
    if not (yield from completed(transport, meter)):
        return None
    rows, columns, grains = transport.shipments()
    sent = (rows < stores) & (columns < count)
    solution = problem.solution(Shipments(rows[sent], opened[columns[sent]], grains[sent]))

    prices, allowance = transport.prices[count:-1], np.zeros(problem.warehouses, np.int64)
    np.add.at(allowance, opened[columns[sent]], grains[sent])
    spare = room - np.bincount(columns, grains, rates.shape[1])[count:-1].astype(np.int64)
    offers = rates[stores:, count:-1] + prices
    is_fed, plant = np.isfinite(offers).any(axis=1), offers.argmin(axis=1)
    allowance[opened] += is_fed * spare[plant] // np.bincount(plant)[plant]
    return TwoStageFlow(solution, prices, allowance)
