"""What-ifs on an instance's data. Each changes one part, by whichever route it is asked for."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from wlp.errors import InputError, shorten
from wlp.model.distance import distances
from wlp.model.instance import Instance
from wlp.model.lanes import AGREEMENT
from wlp.model.limits import MAX_VALUE, lifted
from wlp.support.arguments import one_of, real_number
from wlp.support.arrays import Array, scaled
from wlp.support.wording import option

OF_SITES = ("capacity", "fixed_cost", "demand", "penalty", "min_throughput")
OF_LANES = ("cost", "distance", "inbound_cost")
AXES = {False: ("x", "y"), True: ("longitude", "latitude")}
SCALABLE = (*OF_SITES, *OF_LANES, "handling_cost", "unit_cost", *AXES[False], *AXES[True])


def checked_factors(given: object) -> dict[str, float]:
    name = option("scale")
    if not isinstance(given, Mapping | None):
        raise InputError(f"{name}: found {shorten(given)}, expected a dict from roles to factors")
    return {
        one_of(role, SCALABLE, name): real_number(factor, f"{name} {role}", most=MAX_VALUE)
        for role, factor in (given or {}).items()
    }


def refuse_idle_factors(instance: Instance, roles: Collection[str]) -> None:
    has_numbers = {
        "penalty": instance.penalty is not None,
        "min_throughput": instance.min_throughput is not None,
        "handling_cost": instance.included_handling is not None,
        "distance": instance.has_lengths
        or bool(instance.plants and instance.plants.cost_per_distance is not None),
        **dict.fromkeys(("unit_cost", "inbound_cost"), instance.plants is not None),
        **dict.fromkeys(AXES[instance.geographic], instance.store_coordinates is not None),
        **dict.fromkeys(AXES[not instance.geographic], False),
    }
    for role in roles:
        if not has_numbers.get(role, True):
            raise InputError(f"{option('scale')} {role}: the data have no such column")


def rescaled(instance: Instance, factors: Mapping[str, float]) -> Instance:
    """With the numbers of some roles multiplied. `cost` is the freight, without the handling."""
    if not factors:
        return instance
    refuse_idle_factors(instance, factors)
    changed = _with_moved_points(instance, [factors.get(a, 1) for a in AXES[instance.geographic]])
    changed = _with_scaled_lanes(changed, factors)
    changes: dict[str, object] = {
        role: scaled(lifted(values) if role == "capacity" else values, factors[role])
        for role in OF_SITES
        if role in factors and (values := getattr(instance, role)) is not None
    }
    if changed.plants is not None:
        changes["plants"] = changed.plants._scaled(factors)
    changed = changed.replace(**changes) if changes else changed
    before = instance._origin.options.get("scale") or {}
    every = before | {role: before.get(role, 1) * factor for role, factor in factors.items()}
    return changed._from(options=instance._origin.options | {"scale": every})


def at_rate(instance: Instance, rate: float, factor: float = 1) -> Instance:
    """With another cost per distance, for one whose costs come from one."""
    if instance.cost_per_distance is None:
        raise InputError(
            f"{option('cost_per_distance')} cannot replace these costs, which are given lane by "
            f"lane; {option('scale')} multiplies them"
        )
    changed = instance.replace(cost_per_distance=rate * factor)
    return changed._from(options=instance._origin.options | {"cost_per_distance": rate})


def in_miles(instance: Instance) -> Instance:
    """Straight lines on the globe are measured so; other distances are only said to be."""
    changed = instance._with_lanes(instance._lanes.with_lengths(in_miles=True))
    return _with_following_plants(instance, changed)


def _with_scaled_lanes(instance: Instance, factors: Mapping[str, float]) -> Instance:
    lanes = instance._lanes
    freight, handling = factors.get("cost", 1), factors.get("handling_cost", 1)
    if "distance" in factors and lanes.table is not None:
        lanes = lanes.with_lengths(table=scaled(lanes.table, factors["distance"]))
    elif "distance" in factors:
        lanes = lanes.with_lengths(road_factor=(lanes.road_factor or 1) * factors["distance"])
    if "demand" in factors and lanes.divisor is not None:  # the whole demand costs as before
        lanes = replace(lanes, divisor=lanes.divisor * factors["demand"])
        lanes = lanes.with_factors(1 if lanes.rate is not None else 1 / factors["demand"])
    if (freight, handling) != (1, 1):
        lanes = lanes.with_factors(freight, handling)
    return instance if lanes is instance._lanes else instance._with_lanes(lanes)


def _with_moved_points(instance: Instance, factors: list[float]) -> Instance:
    if factors == [1, 1]:
        return instance
    assert instance.store_coordinates is not None and instance.warehouse_coordinates is not None
    plants = instance.plants
    if plants is not None and plants.coordinates is not None:
        plants = plants._replaced(coordinates=plants.coordinates * factors)
    moved = instance.replace(
        store_coordinates=instance.store_coordinates * factors,
        warehouse_coordinates=instance.warehouse_coordinates * factors,
        cost_per_distance=instance.cost_per_distance,
        plants=plants,
    )
    return _with_following_plants(instance, moved)


def _with_following_plants(before: Instance, after: Instance) -> Instance:
    """Inbound costs that came from straight lines follow those."""
    plants, old, new = after.plants, inbound_lines(before), inbound_lines(after)
    if plants is None or plants.cost_per_distance is None or old is None or new is None:
        return after
    exists, rate = np.isfinite(plants.inbound_cost), plants.cost_per_distance
    if not np.allclose(plants.inbound_cost[exists], rate * old[exists], AGREEMENT, 0):
        return after
    return after.replace(plants=plants._replaced(inbound_cost=np.where(exists, rate * new, np.inf)))


def inbound_lines(instance: Instance) -> Array | None:
    """From each warehouse to each plant, measured as straight lines to the stores would be."""
    plants, ends = instance.plants, instance.warehouse_coordinates
    if plants is None or plants.coordinates is None or ends is None:
        return None
    lines = distances(ends, plants.coordinates, geographic=instance.geographic)
    return lines * instance._lanes.line_factor
