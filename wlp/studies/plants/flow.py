"""The cheapest flow through both stages for given warehouses, without regard to conflicts."""

from typing import NamedTuple

import numpy as np

from wlp.bound.flow import completed
from wlp.model.goods import from_grains, in_grains
from wlp.model.inbound import plant_room
from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.problem.budget import Meter, Steps
from wlp.support.arrays import Array
from wlpcore.flow.transport import Transport


class TwoStageFlow(NamedTuple):
    solution: Solution
    prices: Array  # per plant, of a unit of its capacity
    allowance: Array  # per warehouse, what it may ship so that all plants can still keep up


def two_stage_flow(
    instance: Instance, opened: Array, cost: Array, meter: Meter
) -> Steps[TwoStageFlow | None]:
    """At `cost`, a column per warehouse in `opened`. None if there is no flow.

    It is one transportation problem. Each warehouse is also a customer for its whole capacity,
    which it takes from itself for nothing, and from the plants as far as stores have taken it.
    """
    assert instance.plants is not None
    stores, count = np.flatnonzero(instance.demand), len(opened)
    demand = in_grains(instance.demand[stores], instance.decimals)
    capacity = in_grains(
        instance.capacity[opened].clip(0, instance.demand.sum()), instance.decimals
    )
    room = plant_room(instance)
    rates = np.full((len(stores) + count, count + len(room) + 1), np.inf)  # the shortage is last
    rates[: len(stores), :count] = cost[stores]
    if instance.penalty is not None:
        rates[: len(stores), -1] = instance.penalty[stores]
    np.fill_diagonal(rates[len(stores) :, :count], 0)
    rates[len(stores) :, count:-1] = instance.plants.rates[opened]
    if np.isinf(rates).all(axis=1).any():
        return None
    transport = Transport(
        rates, np.concatenate([capacity, room, [demand.sum()]]), np.append(demand, capacity)
    )
    if not (yield from completed(transport, meter)):
        return None
    rows, columns, grains = transport.shipments()
    sent = (rows < len(stores)) & (columns < count)
    quantities = from_grains(grains[sent], instance.decimals)
    solution = Solution(np.column_stack([stores[rows[sent]], opened[columns[sent]], quantities]))

    prices, allowance = transport.prices[count:-1], np.zeros(instance.num_warehouses, np.int64)
    np.add.at(allowance, opened[columns[sent]], grains[sent])
    spare = room - np.bincount(columns, grains, rates.shape[1])[count:-1].astype(np.int64)
    offers = rates[len(stores) :, count:-1] + prices
    is_fed, source = np.isfinite(offers).any(axis=1), offers.argmin(axis=1)
    allowance[opened] += is_fed * spare[source] // np.bincount(source)[source]
    return TwoStageFlow(solution, prices, from_grains(allowance, instance.decimals))
