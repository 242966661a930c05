"""The reading options that change an instance's data, whatever its format."""

import math
from collections.abc import Collection, Mapping
from numbers import Real

import numpy as np

from wlp.errors import InputError, shorten
from wlp.model import limits
from wlp.model.instance import Instance
from wlp.support.arguments import one_of, real_number
from wlp.support.arrays import scaled
from wlp.support.wording import option

# The roles whose numbers every format may have, and where an instance keeps them.
KEPT_AS = {
    "capacity": "capacity",
    "fixed_cost": "fixed_cost",
    "demand": "demand",
    "cost": "supply_cost",
    "distance": "distances",
    "penalty": "penalty",
}
SCALABLE = (*KEPT_AS, "handling_cost", "x", "y", "longitude", "latitude")


class Overrides:
    """By role, `columns` has the value that every site gets, and `scales` a factor."""

    def __init__(
        self,
        set_capacity: object = None,
        set_fixed_cost: object = None,
        set_demand: object = None,
        penalty: object = None,
        scale_demand: object = None,
        scale: object = None,
    ) -> None:
        self.scales = _checked_scales(scale)
        self.columns: dict[str, float] = {}
        if isinstance(set_capacity, str | Real) and set_capacity in ("inf", math.inf):
            self.columns["capacity"], set_capacity = math.inf, None
        for name, value, most in (
            ("set_capacity", set_capacity, limits.MAX_VALUE),
            ("set_fixed_cost", set_fixed_cost, limits.MAX_VALUE),
            ("set_demand", set_demand, limits.MAX_DEMAND),
            ("penalty", penalty, limits.MAX_VALUE),
        ):
            if value is not None:
                role = name.removeprefix("set_")
                number = real_number(value, option(name), allow_zero=True, most=most)
                self.columns[role] = number * self.scales.get(role, 1)
        self._demand_factor = 1.0 if scale_demand is None else checked_scale(scale_demand)

    def refuse_idle_scales(self, roles: Collection[str]) -> None:
        """The data have numbers for these roles."""
        for role in [role for role in self.scales if role not in (*roles, *self.columns)]:
            raise InputError(f"{option('scale')} {role}: the data have no such column")

    def rescaled(self, instance: Instance) -> Instance:
        """For formats other than tables, which scale their columns as they are read."""
        given = {role: getattr(instance, name) for role, name in KEPT_AS.items()}
        given["capacity"] = np.where(
            instance.capacity < limits.UNLIMITED, instance.capacity, np.inf
        )
        self.refuse_idle_scales([role for role in given if given[role] is not None])
        changes = {
            KEPT_AS[role]: scaled(given[role], factor)
            for role, factor in self.scales.items()
            if role not in self.columns
        }
        return instance.replace(**changes) if changes else instance

    def applied(self, instance: Instance) -> Instance:
        changes = {
            role: np.full(
                instance.num_stores if role in ("demand", "penalty") else instance.num_warehouses,
                float(value),
            )
            for role, value in self.columns.items()
        }
        if self._demand_factor != 1:
            changes["demand"] = changes.get("demand", instance.demand) * self._demand_factor
        return instance.replace(**changes) if changes else instance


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
