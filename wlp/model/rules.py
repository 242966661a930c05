"""The rules that a network may have, beside capacities, conflicts and locks.

Each is described here once. Its check, its flag and its line in a report follow from that.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from wlp.errors import InputError
from wlp.model.limits import MAX_VALUE
from wlp.support.arguments import flag, real_number, whole_number
from wlp.support.wording import option

DISTANCE_TOLERANCE = 1e-12  # relative; a lane of exactly the limit must not fall to rounding
_amount = partial(real_number, allow_zero=True, most=MAX_VALUE)


def _share(value: object, name: str) -> float:
    if isinstance(value, int | float) and 1 < value <= 100:
        raise InputError(
            f"{name}: found {value:g}, expected a share; {value / 100:g} is {value:g}%"
        )
    return real_number(value, name, allow_zero=True, most=1)


class Description(NamedTuple):
    kind: type  # of its value; a bool is a flag without one
    check: Callable[[object, str], Any]
    stricter: Callable[[Any, Any], Any]
    wording: str  # with {value} and, for a distance, {unit}


def _latest(new: Any, _: Any) -> Any:
    return new


def _rule(default: Any, *description: Any) -> Any:
    return field(default=default, metadata={"description": Description(*description)})


@dataclass(frozen=True)
class Rules:
    """`Instance.restrict` sets them, and describes them."""

    single_source: bool = _rule(False, bool, flag, max, "one supplier per store")
    max_open: int | None = _rule(None, int, whole_number, min, "at most {value} warehouses open")
    max_distance: float | None = _rule(
        None, float, _amount, min, "no lane longer than {value}{unit}"
    )
    min_open: int | None = _rule(None, int, whole_number, max, "at least {value} warehouses open")
    service_distance: float | None = _rule(
        None, float, _amount, _latest, "a service distance of {value}{unit}"
    )
    late_cost: float | None = _rule(
        None, float, _amount, _latest, "a surcharge of {value} on each unit from beyond it"
    )
    min_service: float | None = _rule(
        None, float, _share, max, "a share of at least {value} of demand from within it"
    )

    def tightened(self, **further: object) -> "Rules":
        """These rules together with a user's further ones; None adds nothing."""
        values = self.given
        for name, given in further.items():
            if given is not None:
                value = RULES[name].check(given, option(name))
                values[name] = RULES[name].stricter(value, values.get(name, value))
        if (least := values.get("min_open", 0)) > (most := values.get("max_open", least)):
            raise InputError(
                f"{option('min_open')}: found {least}, expected no more than "
                f"{option('max_open')}, which is {most}"
            )
        for name in "late_cost", "min_service":
            if name in values and "service_distance" not in values:
                raise InputError(f"{option(name)} needs {option('service_distance')}")
        return replace(self, **values)

    def without(self, *names: str) -> "Rules":
        return Rules(**{name: value for name, value in self.given.items() if name not in names})

    @property
    def given(self) -> dict[str, Any]:
        """The rules that apply, by name."""
        return {f.name: v for f in fields(self) if (v := getattr(self, f.name)) is not f.default}

    @property
    def reach(self) -> float:
        """The length beyond which a lane is barred."""
        return _tolerant(self.max_distance)

    @property
    def service_reach(self) -> float:
        """The length beyond which supply is late."""
        return _tolerant(self.service_distance)


def _tolerant(length: float | None) -> float:
    return np.inf if length is None else length * (1 + DISTANCE_TOLERANCE)


RULES: dict[str, Description] = {f.name: f.metadata["description"] for f in fields(Rules)}
