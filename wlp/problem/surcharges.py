"""A price on distant supply, as a change of the data."""

from dataclasses import replace

from wlp.model.instance import Instance
from wlp.problem.usable_costs import arc_lengths
from wlp.support.arrays import row_blocks
from wlp.support.readonly import unchecked_copy


def surcharged(instance: Instance) -> Instance:
    """An instance without a service distance, whose plans cost the same."""
    rules, cost = instance.rules, instance.supply_cost
    if rules.service_distance is None:
        return instance
    if rules.late_cost:
        cost = cost.astype(float)
        for rows in row_blocks(*cost.shape):
            cost[rows] += rules.late_cost * (arc_lengths(instance, rows) > rules.service_reach)
    plain = replace(rules, service_distance=None, late_cost=None)
    return unchecked_copy(instance, supply_cost=cost, rules=plain)
