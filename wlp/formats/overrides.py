"""The reading options that change an instance's data, whatever its format."""

import math
from numbers import Real

import numpy as np

from wlp.model import limits
from wlp.model.instance import Instance
from wlp.support.arguments import real_number, whole_number
from wlp.support.wording import option


class Overrides:
    """`columns` has the value that every site gets, for each role that is replaced."""

    def __init__(
        self,
        set_capacity: object = None,
        set_fixed_cost: object = None,
        set_demand: object = None,
        penalty: object = None,
        scale_demand: object = None,
    ) -> None:
        self.columns: dict[str, float] = {}
        if isinstance(set_capacity, str | Real) and set_capacity in ("inf", math.inf):
            self.columns["capacity"] = math.inf
        elif set_capacity is not None:
            name = option("set_capacity")
            self.columns["capacity"] = whole_number(set_capacity, name, most=limits.MAX_VALUE)
        for name, value, most in (
            ("set_fixed_cost", set_fixed_cost, limits.MAX_VALUE),
            ("set_demand", set_demand, limits.MAX_DEMAND),
            ("penalty", penalty, limits.MAX_VALUE),
        ):
            if value is not None:
                number = real_number(value, option(name), allow_zero=True, most=most)
                self.columns[name.removeprefix("set_")] = number
        self._scale = 1.0 if scale_demand is None else checked_scale(scale_demand)

    def applied(self, instance: Instance) -> Instance:
        changes = {
            role: np.full(
                instance.num_stores if role in ("demand", "penalty") else instance.num_warehouses,
                float(value),
            )
            for role, value in self.columns.items()
        }
        if self._scale != 1:
            changes["demand"] = changes.get("demand", instance.demand) * self._scale
        return instance.replace(**changes) if changes else instance


def checked_scale(factor: object) -> float:
    return real_number(factor, option("scale_demand"))
