"""The exact flow for one choice of warehouses and bans."""

import itertools
from dataclasses import dataclass

import numpy as np

from wlp.solver.bound.part import Part
from wlp.solver.problem.budget import Meter, Steps
from wlp.solver.problem.problem import Shipments
from wlp.solver.problem.work import AT_ONCE, FULL_CALL
from wlp.support.arrays import Array
from wlpcore.flow.transport import Flow, Transport


@dataclass(frozen=True)
class ExactFlow:
    shipments: Shipments
    multipliers: Array  # multipliers that prove its cost
    clash: tuple[int, int] | None  # a warehouse and a store, of the largest conflict that it has
    split: tuple[int, int] | None  # likewise, of the largest shipment that single sourcing bars


def exact_flow(part: Part, opened: Array, cost: Array, meter: Meter) -> Steps[ExactFlow | None]:
    """The cheapest flow at `cost`, a column per warehouse in `opened`. None if there is none."""
    demand, prizes, capacity = part.demand[:-1], part.prizes[:-1], part.capacity[opened]
    if np.isfinite(prizes).any() or not len(opened):
        cost, capacity = np.column_stack([cost, prizes]), np.append(capacity, demand.sum())
    if capacity.sum() < demand.sum() or np.isinf(cost).all(axis=1).any():
        return None
    if not (yield from completed(transport := Transport(cost, capacity, demand), meter)):
        return None
    stores, columns, quantities = transport.shipments()
    served = columns < len(opened)
    shipments = Shipments(stores[served], opened[columns[served]], quantities[served])
    multipliers = np.append((cost + transport.prices).min(axis=1), 0)
    clash, split = _largest_clash(part, shipments), _largest_split(part, shipments)
    return ExactFlow(shipments, multipliers, clash, split)


def completed(transport: Transport, meter: Meter) -> Steps[bool]:
    """Solve it, and tell whether it has a flow."""
    work, outcome = 0, Flow.UNFINISHED
    while outcome == Flow.UNFINISHED:
        outcome = transport.resume(2 * AT_ONCE)
        yield meter.tick((transport.work - work) // 2 + FULL_CALL)
        work = transport.work
    return outcome == Flow.COMPLETE


def _largest_split(part: Part, shipments: Shipments) -> tuple[int, int] | None:
    stores, warehouses, quantities = shipments
    split = np.flatnonzero((quantities < part.demand[stores]) & part.single_source)
    if not len(split):
        return None
    largest = split[quantities[split].argmax()]
    return int(warehouses[largest]), int(stores[largest])


def _largest_clash(part: Part, shipments: Shipments) -> tuple[int, int] | None:
    order = np.lexsort((-shipments.quantities, shipments.warehouses))
    stores, warehouses, quantities = (each[order] for each in shipments)
    starts = [0, *(np.flatnonzero(np.diff(warehouses)) + 1).tolist(), len(order)]
    largest, most, listed = None, 0, stores.astype(np.int32)
    for first, last in itertools.pairwise(starts):
        if pair := part.conflicts.first_clash(listed[first:last]):
            earlier, later = (first + position for position in pair)
            if quantities[later] > most:
                largest, most = (int(warehouses[first]), int(stores[earlier])), quantities[later]
    return largest
