"""An instance with decimal quantities, counted in units of their last decimal instead."""

from wlp.model import limits
from wlp.model.goods import from_grains, in_grains
from wlp.model.inbound import plant_room
from wlp.model.instance import Instance
from wlp.support.readonly import unchecked_copy


def in_whole_units(instance: Instance) -> Instance:
    """Its plans cost the same, but for rounding."""
    if not (decimals := instance.decimals):
        return instance
    if (plants := instance.plants) is not None:
        plants = unchecked_copy(
            plants,
            capacity=plant_room(instance),
            inbound_cost=from_grains(plants.inbound_cost, decimals),
            unit_cost=from_grains(plants.unit_cost, decimals),
        )
    return unchecked_copy(
        instance,
        capacity=in_grains(instance.capacity.clip(0, limits.UNLIMITED / 10**decimals), decimals),
        demand=in_grains(instance.demand, decimals),
        supply_cost=from_grains(instance.supply_cost, decimals),
        penalty=None if instance.penalty is None else from_grains(instance.penalty, decimals),
        decimals=0,
        plants=plants,
        included_handling=None,
    )
