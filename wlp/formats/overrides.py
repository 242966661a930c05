"""The reading options that change an instance's data, whatever its format."""

import math
from collections.abc import Collection, Mapping
from numbers import Real

import numpy as np

from wlp.errors import InputError, shorten
from wlp.model import limits
from wlp.model.columns import COLUMNS
from wlp.model.distance import KM_PER_MILE, distances
from wlp.model.instance import Instance
from wlp.model.plants import Plants
from wlp.support.arguments import flag, one_of, real_number
from wlp.support.arrays import Array, scaled
from wlp.support.readonly import unchecked_copy
from wlp.support.wording import option

# The roles whose numbers every format may have, and where an instance keeps them.
KEPT_AS = {role: each.argument for role, each in COLUMNS.items() if each.argument and each.most}
del KEPT_AS["included_handling"]  # it goes with the costs
OF_PLANTS = ("unit_cost", "inbound_cost")
SCALABLE = (*KEPT_AS, "handling_cost", *OF_PLANTS, "x", "y", "longitude", "latitude")


class Overrides:
    """By role, `columns` has the value that every site gets, and `scales` a factor."""

    def __init__(self, given: Mapping[str, object]) -> None:
        """From the reading options, by their names."""
        self.scales = _checked_scales(given.get("scale"))
        self.columns: dict[str, float] = {}
        for name in ("set_capacity", "set_fixed_cost", "set_demand", "penalty"):
            role, value = name.removeprefix("set_"), given.get(name)
            if role == "capacity" and isinstance(value, str | Real) and value in ("inf", math.inf):
                self.columns[role] = math.inf
            elif value is not None:
                most = COLUMNS[role].most or math.inf
                number = real_number(value, option(name), allow_zero=True, most=most)
                self.columns[role] = number * self.scales.get(role, 1)
        self.miles, factor = flag(given.get("miles"), "miles"), given.get("scale_demand")
        self._demand_factor = 1.0 if factor is None else checked_scale(factor)

    def refuse_idle_scales(self, roles: Collection[str]) -> None:
        """The data have numbers for these roles."""
        for role in [role for role in self.scales if role not in (*roles, *self.columns)]:
            raise InputError(f"{option('scale')} {role}: the data have no such column")

    def line_factor(self, geographic: bool) -> float:
        """On straight lines, where they are all that is known of the distances."""
        return self.scales.get("distance", 1) / (KM_PER_MILE if self.miles and geographic else 1)

    def rescaled(self, instance: Instance) -> Instance:
        """For formats other than tables, which scale their columns as they are read."""
        plants, factors = instance.plants, dict(self.scales)
        given = {role: getattr(instance, name) for role, name in KEPT_AS.items()}
        given["capacity"], road_factor = _lifted(instance.capacity), instance._road_factor
        points = instance.store_coordinates, instance.warehouse_coordinates
        factor = self.line_factor(instance.geographic)
        is_lengthened = instance.distances is None and (factor != 1 or "distance" in factors)
        if is_lengthened and points[0] is not None and points[1] is not None:
            given["distance"] = distances(points[0], points[1], geographic=instance.geographic)
            factors["distance"], road_factor = factor, 1
        roles = [role for role in given if given[role] is not None]
        self.refuse_idle_scales([*roles, *(OF_PLANTS if plants else ())])
        changes: dict[str, object] = {
            KEPT_AS[role]: scaled(given[role], factors[role])
            for role in roles
            if role in factors and role not in self.columns
        }
        if instance.included_handling is not None and "cost" in factors:
            changes["included_handling"] = scaled(instance.included_handling, factors["cost"])
        if plants and factors:
            changes["plants"] = Plants(
                scaled(plants.inbound_cost, factors.get("inbound_cost", 1)),
                scaled(_lifted(plants.capacity), factors.get("capacity", 1)),
                scaled(plants.unit_cost, factors.get("unit_cost", 1)),
                names=plants.names,
                coordinates=plants.coordinates,
            )
        instance = instance.replace(**changes) if changes else instance
        road_factor = road_factor and road_factor * self.scales.get("distance", 1)
        return unchecked_copy(instance, _road_factor=road_factor)

    def applied(self, instance: Instance) -> Instance:
        changes = {
            role: np.full(
                instance.num_stores if COLUMNS[role].of == "store" else instance.num_warehouses,
                float(value),
            )
            for role, value in self.columns.items()
        }
        if self._demand_factor != 1:
            changes["demand"] = changes.get("demand", instance.demand) * self._demand_factor
        instance = unchecked_copy(instance, _in_miles=True) if self.miles else instance
        return instance.replace(**changes) if changes else instance


def _lifted(capacity: Array) -> Array:
    return np.where(capacity < limits.UNLIMITED, capacity, np.inf)


def checked_scale(factor: object) -> float:
    return real_number(factor, option("scale_demand"))


def _checked_scales(given: object) -> dict[str, float]:
    name = option("scale")
    if not isinstance(given, Mapping | None):
        raise InputError(f"{name}: found {shorten(given)}, expected a dict from roles to factors")
    return {
        one_of(role, SCALABLE, name): real_number(factor, f"{name} {role}", most=limits.MAX_VALUE)
        for role, factor in (given or {}).items()
    }
