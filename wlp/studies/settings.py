"""What a sweep varies."""

import functools
import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

from wlp.errors import InputError, shorten
from wlp.formats.overrides import checked_scale
from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.studies.baselines import limit_new_sites
from wlp.support.arguments import as_list, real_number, whole_number
from wlp.support.readonly import unchecked_copy
from wlp.support.wording import option

CHECKS: dict[str, Callable[[object, str], Any]] = {
    "scale_demand": lambda factor, _: checked_scale(factor),
    "open_count": whole_number,
    "late_cost": functools.partial(real_number, allow_zero=True),
    "max_new": whole_number,
}


class Setting(NamedTuple):
    """Of one run. The last value changes fastest."""

    scale: tuple[tuple[str, float], ...] = ()
    scale_demand: float = 1
    open_count: int | None = None
    late_cost: float | None = None
    max_new: int | None = None


def values(setting: Setting) -> dict[str, float]:
    """Those that differ from the instance's own, under the names of their columns."""
    named = {f"scale_{role}": factor for role, factor in setting.scale}
    return named | {
        n: v for n in CHECKS if (v := getattr(setting, n)) != Setting._field_defaults[n]
    }


def settings(swept: Mapping[str, object], scale: object) -> list[Setting]:
    """Every combination of the values, which are None for what is not swept."""
    if not isinstance(scale, Mapping | None):
        raise InputError(f"scale: found {shorten(scale)}, expected a dict from roles to factors")
    given = {n: _values(swept[n], n, check) for n, check in CHECKS.items() if swept[n] is not None}
    if not (given or scale):
        names = ", ".join(map(option, ("open_count", "scale_demand", "max_new", "late_cost")))
        raise InputError(f"a sweep needs {names} or several factors for {option('scale')}")
    factors = [
        [(role, factor) for factor in _values(listed, "scale", real_number)]
        for role, listed in (scale or {}).items()
    ]
    return [
        Setting(scaled, **dict(zip(given, each, strict=True)))
        for scaled in itertools.product(*factors)
        for each in itertools.product(*given.values())
    ]


def variants(
    listed: list[Setting],
    instance: Instance,
    rescaled: Callable[[Mapping[str, float]], Instance],
    baseline: Solution | None,
) -> dict[Setting, Instance]:
    """All are made first, so that a value which cannot be used is refused before any run."""

    @functools.cache
    def data(scale: tuple[tuple[str, float], ...], factor: float) -> Instance:
        if factor != 1:
            return data(scale, 1).replace(demand=data(scale, 1).demand * factor)
        return rescaled(dict(scale)) if scale else instance

    def variant(setting: Setting) -> Instance:
        varied = data(setting.scale, setting.scale_demand).restrict(late_cost=setting.late_cost)
        if (count := setting.open_count) is not None:
            rules = replace(varied.rules, min_open=count, max_open=count)
            varied = unchecked_copy(varied, rules=rules)
        if setting.max_new is None:
            return varied
        if baseline is None:
            raise InputError(f"{option('max_new')} needs {option('baseline')}, the plan in use")
        return limit_new_sites(varied, baseline, setting.max_new)

    return {setting: variant(setting) for setting in listed}


def _values(given: object, name: str, check: Callable[[object, str], Any]) -> list[Any]:
    listed = [given] if isinstance(given, Real) else as_list(given, option(name))
    if not listed:
        raise InputError(f"{option(name)}: found no value, expected at least one")
    return list(dict.fromkeys(check(value, option(name)) for value in listed))
