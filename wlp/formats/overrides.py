"""The reading options that change an instance's data, whatever its format."""

import math
from collections.abc import Collection, Mapping
from numbers import Real

import numpy as np

from wlp.model.columns import COLUMNS
from wlp.model.instance import Instance
from wlp.model.what_if import checked_factors, in_miles, rescaled
from wlp.support.arguments import flag, real_number
from wlp.support.wording import option


class Overrides:
    """By role, `columns` has the value that all get, and `scales` a factor."""

    def __init__(self, given: Mapping[str, object]) -> None:
        """From the reading options, by their names."""
        self.scales = checked_factors(given.get("scale"))
        self.columns: dict[str, float] = {}
        for name in ("set_capacity", "set_fixed_cost", "set_demand", "penalty"):
            role, value = name.removeprefix("set_"), given.get(name)
            if role == "capacity" and isinstance(value, str | Real) and value in ("inf", math.inf):
                self.columns[role] = math.inf
            elif value is not None:
                most = COLUMNS[role].most or math.inf
                number = real_number(value, option(name), allow_zero=True, most=most)
                self.columns[role] = number * self.scales.get(role, 1)
        self.is_in_miles, factor = flag(given.get("miles"), "miles"), given.get("scale_demand")
        self._demand_factor = 1.0 if factor is None else real_number(factor, option("scale_demand"))

    def applied(self, instance: Instance, scaled_already: Collection[str] = ()) -> Instance:
        """Tables scale some columns as they are read, before their numbers meet any limit."""
        if self.is_in_miles:
            instance = in_miles(instance)
        # Only the warehouses' capacities are replaced, so others still need their factor.
        done = {*scaled_already, *(self.columns.keys() - {"capacity"})}
        instance = rescaled(instance, {r: f for r, f in self.scales.items() if r not in done})
        counts = {"store": instance.num_stores, "warehouse": instance.num_warehouses}
        changes = {
            role: np.full(counts[COLUMNS[role].of], float(value))
            for role, value in self.columns.items()
        }
        if instance.direct is not None:  # those are no real warehouses
            for role in changes.keys() & {"capacity", "fixed_cost"}:
                changes[role][instance.direct] = getattr(instance, role)[instance.direct]
        if self._demand_factor != 1:
            changes["demand"] = changes.get("demand", instance.demand) * self._demand_factor
        return instance.replace(**changes) if changes else instance
