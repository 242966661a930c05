"""The reading options that change an instance's data, whatever its format."""

import math
from collections.abc import Collection, Mapping
from numbers import Real

import numpy as np

from wlp.errors import InputError, shorten
from wlp.model import limits
from wlp.model.columns import COLUMNS
from wlp.model.instance import Instance
from wlp.model.plants import Plants
from wlp.support.arguments import one_of, real_number
from wlp.support.arrays import Array, scaled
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
        factor = given.get("scale_demand")
        self._demand_factor = 1.0 if factor is None else checked_scale(factor)

    def refuse_idle_scales(self, roles: Collection[str]) -> None:
        """The data have numbers for these roles."""
        for role in [role for role in self.scales if role not in (*roles, *self.columns)]:
            raise InputError(f"{option('scale')} {role}: the data have no such column")

    def rescaled(self, instance: Instance) -> Instance:
        """For formats other than tables, which scale their columns as they are read."""
        given = {role: getattr(instance, name) for role, name in KEPT_AS.items()}
        given["capacity"], plants, factors = (
            _lifted(instance.capacity),
            instance.plants,
            self.scales,
        )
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
        return instance.replace(**changes) if changes else instance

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
