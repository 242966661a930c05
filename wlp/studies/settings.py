"""What a sweep varies."""

import functools
import itertools
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

from wlp.errors import InputError, shorten
from wlp.model.instance import Instance
from wlp.model.set_limits import NewSites
from wlp.model.solution import Solution
from wlp.model.what_if import at_rate, checked_factors, rescaled
from wlp.studies.baselines import limit_new_sites
from wlp.support.arguments import as_list, real_number, whole_number
from wlp.support.wording import option

COUNTS = ("min_open", "max_open")
_amount = functools.partial(real_number, allow_zero=True)


class Axis(NamedTuple):
    """Something that a sweep may vary, and the words for it."""

    check: Callable[[object, str], Any]
    meaning: str  # of its values
    example: str
    question: str  # the title of its page
    heading: str  # what a run's value is
    label: str  # of a plot's axis
    wording: str  # of one value, which stands for {}
    for_zero: str = ""
    shows: str = "cost"  # what its curve does: the cost, the saving, or cost against service

    @property
    def is_whole(self) -> bool:
        return self.check is whole_number


AXES = {
    "scale_demand": Axis(
        real_number, "factors on every demand", "0.9,1,1.2", "What if demand changes?",
        "its share of demand", "Demand", "{} of demand",
    ),
    "cost_per_distance": Axis(
        _amount, "costs per unit of goods and of distance", "0.5,1,2", "What if freight changes?",
        "its cost per distance", "Cost per distance", "a cost per distance of {}",
    ),
    "open_count": Axis(
        whole_number, "exactly so many open warehouses", "3-8 or 2,4,8", "How many warehouses?",
        "its number of warehouses", "Open warehouses", "{} warehouse[|s]",
    ),
    "late_cost": Axis(
        _amount, "surcharges on each unit from beyond the service distance", "0,5,20",
        "What does service cost?", "its surcharge", "Demand within the service distance",
        "a surcharge of {}", "no surcharge", shows="service",
    ),
    "min_service": Axis(
        _amount, "shares of demand that must come from within it", "0.8,0.9,0.95",
        "What does service cost?", "its promised share", "Demand within the service distance",
        "a promise of {}", "no promise", shows="service",
    ),
    "max_new": Axis(
        whole_number, "at most so many sites that the baseline lacks", "0-5", "How much change?",
        "the new sites that it allows", "New sites allowed", "up to {} new site[|s]", "no new site",
        shows="saving",
    ),
}  # fmt: skip


def axis_named(name: str) -> Axis:
    """Also for the factor on a role, as in `scale_fixed_cost`."""
    noun = name.removeprefix("scale_").replace("_", " ")
    words = f"What if {noun} changes?", f"its share of {noun}", noun.capitalize(), f"{{}} of {noun}"
    return AXES.get(name) or Axis(real_number, "factors", "0.5,1,2", *words)


class Setting(NamedTuple):
    """Of one run. The last value changes fastest."""

    scale: tuple[tuple[str, float], ...] = ()
    scale_demand: float = 1
    cost_per_distance: float | None = None
    open_count: int | None = None
    late_cost: float | None = None
    min_service: float | None = None
    max_new: int | None = None


def values(setting: Setting) -> dict[str, float]:
    """Those that differ from the instance's own, under the names of their columns."""
    named = {f"scale_{role}": factor for role, factor in setting.scale}
    return named | {n: v for n in AXES if (v := getattr(setting, n)) != Setting._field_defaults[n]}


def settings(swept: Mapping[str, object], scale: object) -> list[Setting]:
    """Every combination of the values, which are None for what is not swept."""
    if not isinstance(scale, Mapping | None):
        raise InputError(f"scale: found {shorten(scale)}, expected a dict from roles to factors")
    given = {
        n: _values(swept[n], n, axis.check) for n, axis in AXES.items() if swept[n] is not None
    }
    if not (given or scale):
        names = ", ".join(map(option, AXES))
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
    baseline: Solution | None,
    read_with: Mapping[str, float] | None = None,
) -> dict[Setting, Instance]:
    """All are made first, so that a value which cannot be used is refused before any run.

    `read_with` has those of the swept factors that the instance has already.
    """

    @functools.cache
    def data(scale: tuple[tuple[str, float], ...], rate: float | None, factor: float) -> Instance:
        if factor != 1:
            return data(scale, rate, 1).replace(demand=data(scale, rate, 1).demand * factor)
        done = read_with or {}
        factors = {
            role: each / done.get(role, 1) for role, each in checked_factors(dict(scale)).items()
        }
        if rate is None:
            return rescaled(instance, factors)
        # A factor on the costs that it was read with holds for every rate.
        on_costs = (instance._origin.options.get("scale") or {}).get("cost", 1)
        return rescaled(at_rate(instance, rate, on_costs), factors)

    def variant(setting: Setting) -> Instance:
        varied = data(setting.scale, setting.cost_per_distance, setting.scale_demand)
        varied = varied.restrict(late_cost=setting.late_cost)
        if setting.min_service is not None:
            varied = varied._loosened("min_service").restrict(min_service=setting.min_service)
        if (count := setting.open_count) is not None:
            varied = varied._loosened(*COUNTS).restrict(min_open=count, max_open=count)
        if setting.max_new is None:
            return varied
        if baseline is None:
            raise InputError(f"{option('max_new')} needs {option('baseline')}, the plan in use")
        return limit_new_sites(varied, baseline, setting.max_new)

    return {setting: variant(setting) for setting in listed}


def shared_part(instance: Instance, setting: Setting) -> Instance:
    """Without the rules and options that differ between the runs, of which this is one."""
    swept = {name for name in AXES if getattr(setting, name) is not None} - {"scale_demand"}
    limits = instance.limits
    if "max_new" in swept:
        limits = tuple(each for each in limits if not isinstance(each.warehouses, NewSites))
    options = {n: each for n, each in instance._origin.options.items() if n not in swept}
    if "scale" in options:
        options["scale"] = {
            r: f for r, f in options["scale"].items() if r not in dict(setting.scale)
        }
    rules = swept.union(COUNTS) if "open_count" in swept else swept
    return instance._loosened(*rules, limits=limits)._from(options=options)


def _values(given: object, name: str, check: Callable[[object, str], Any]) -> list[Any]:
    listed = [given] if isinstance(given, Real) else as_list(given, option(name))
    if not listed:
        raise InputError(f"{option(name)}: found no value, expected at least one")
    return list(dict.fromkeys(check(value, option(name)) for value in listed))
