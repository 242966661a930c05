"""What a plan must deliver beside the demand: a share of service, and least throughputs."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from wlp.model.goods import from_grains, grains_above, in_grains
from wlp.model.instance import Instance
from wlp.model.shipments import loads, shipment_lengths
from wlp.model.solution import Solution
from wlp.support.arrays import Array
from wlp.support.numerals import show_number


def promised_service(instance: Instance) -> int:
    """The grains that must come from within the service distance."""
    demand = int(in_grains(instance.demand, instance.decimals).sum())
    return math.ceil(Fraction(str(instance.rules.min_service or 0)) * demand)


def least_loads(instance: Instance) -> Array | None:
    """Per warehouse, the grains that it must ship if it is open."""
    if instance.min_throughput is None:
        return None
    beyond_reach = instance.demand.sum() + 1
    return grains_above(instance.min_throughput.clip(0, beyond_reach), instance.decimals)


def promise_violations(
    instance: Instance, solution: Solution, opened: Sequence[int]
) -> Iterator[str]:
    decimals = instance.decimals
    if (least := least_loads(instance)) is not None:
        assert instance.min_throughput is not None
        load = loads(instance, solution)
        for warehouse in np.intersect1d(opened, np.flatnonzero(in_grains(load, decimals) < least)):
            yield (
                f"Violation: warehouse {instance.warehouse_label(int(warehouse))} ships "
                f"{show_number(load[int(warehouse)])} goods, but its least throughput is "
                f"{show_number(instance.min_throughput[int(warehouse)])}"
            )
    if promised := promised_service(instance):
        is_near = shipment_lengths(instance, solution) <= instance.rules.service_reach
        if (near := int(in_grains(solution.quantities[is_near], decimals).sum())) < promised:
            given, due = (show_number(from_grains(each, decimals)) for each in (near, promised))
            yield (
                f"Violation: {given} goods come from within the service distance, but at least "
                f"{due} must"
            )
