"""The scenarios' instances: under the rules that one network must keep, and their mean."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from wlp.errors import InputError, located, shorten
from wlp.model import limits
from wlp.model.instance import Instance
from wlp.model.names import Names
from wlp.support.arguments import as_list, check_type, real_number
from wlp.support.arrays import Array
from wlp.support.doubts import Unreviewed
from wlp.support.wording import option

SHARED = ("num_warehouses", "warehouse_names", "sites", "regions", "direct")
MEAN_DECIMALS = 2  # that mean quantities have beyond the scenarios' own


def named_instances(given: object) -> dict[str, Instance]:
    listed = as_list(given.values() if isinstance(given, Mapping) else given, "instances")
    names = list(map(str, given if isinstance(given, Mapping) else range(1, len(listed) + 1)))
    limits.check_scenarios(len(listed))
    if len(set(names)) < len(names):
        raise InputError("instances: found a name twice, expected each once")
    for name, instance in zip(names, listed, strict=True):
        check_type(instance, Instance, "instances")
        for part in SHARED:
            if not np.array_equal(getattr(instance, part), getattr(listed[0], part)):
                raise InputError(
                    f"scenarios {shorten(names[0])} and {shorten(name)} differ in their {part}, "
                    "expected the same warehouses in the same order"
                )
    return dict(zip(names, listed, strict=True))


def shares(weights: object, names: Sequence[str]) -> list[float]:
    """They sum to 1."""
    label = option("weights")
    if isinstance(weights, Mapping):
        by_name = {str(name): weight for name, weight in weights.items()}
        if by_name.keys() != set(names):
            raise InputError(f"{label}: expected the keys {shorten(', '.join(names), 200)}")
        weights = [by_name[name] for name in names]
    listed = [1] * len(names) if weights is None else as_list(weights, label)
    if len(listed) != len(names):
        raise InputError(
            f"{label}: found {len(listed)}, expected one for each of the {len(names)} scenarios "
            f"({shorten(', '.join(names), 200)})"
        )
    numbers = [real_number(each, label, most=limits.MAX_VALUE) for each in listed]
    return [each / math.fsum(numbers) for each in numbers]


def with_outage(instance: Instance, warehouses: Collection[int]) -> Instance:
    """These can ship nothing, and need not. Those of the network are still paid."""
    if not warehouses:
        return instance
    is_up = ~np.isin(range(instance.num_warehouses), list(warehouses))
    least = None if instance.min_throughput is None else instance.min_throughput * is_up
    return instance.replace(capacity=instance.capacity * is_up, min_throughput=least)


def on_one_network(instances: Mapping[str, Instance]) -> list[Instance]:
    """Each with the locks and limits of all. A warehouse that only some close is out in those."""
    listed = list(instances.values())
    closed = frozenset.intersection(*(each.must_close for each in listed))
    caps = [each.rules.max_open for each in listed if each.rules.max_open is not None]
    rules: dict[str, Any] = {
        "open": sorted(frozenset.union(*(each.must_open for each in listed))),
        "closed": sorted(closed),
        "limits": [limit for each in listed for limit in each.limits],
        "max_open": min(caps, default=None),
        "min_open": max(each.rules.min_open or 0 for each in listed) or None,
    }
    variants = []
    for name, each in instances.items():
        with located(f"scenario {name}"):
            unlocked = each._loosened("min_open", "max_open", limits=(), unlocked=True)
            variants.append(with_outage(unlocked, each.must_close - closed).restrict(**rules))
    return variants


def shared_part(instances: Sequence[Instance]) -> Instance:
    """The first, with only the rules and the reading options that all have."""
    first = instances[0]
    options = _common([each._origin.options for each in instances])
    rules = first.rules.given.keys() - _common([each.rules.given for each in instances]).keys()
    return first._loosened(*rules)._from(options=options)


def _common(mappings: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    common = {}
    for key, value in mappings[0].items():
        if isinstance(value, Mapping):
            common[key] = _common([each.get(key, {}) for each in mappings])
        elif all(each.get(key) == value for each in mappings):
            common[key] = value
    return common


def mean_instance(instances: Sequence[Instance], weights: Sequence[float]) -> Instance | None:
    """With the mean of all numbers, and the other data of the likeliest that has every store.

    None if none has, or if their plants differ in number.
    """
    base = max(zip(instances, weights, strict=True), key=lambda e: (e[0].num_stores, e[1]))[0]
    places = [_places_in(base, each) for each in instances]
    if any(each is None for each in places) or len({len(e.plants or ()) for e in instances}) > 1:
        return None
    decimals = min(limits.MAX_DECIMALS, MEAN_DECIMALS + max(each.decimals for each in instances))

    def mean(arrays: Sequence[Any]) -> Array:
        if all(np.array_equal(each, arrays[0]) for each in arrays[1:]):
            return np.asarray(arrays[0])
        return np.asarray(
            sum(w * np.asarray(a, float) for w, a in zip(weights, arrays, strict=True))
        )

    def per_warehouse(name: str) -> Array:
        own = [getattr(each, name) for each in instances]
        return mean([np.zeros(base.num_warehouses) if each is None else each for each in own])

    def per_store(arrays: Sequence[Any], absent: Array) -> Array:
        """A store that a scenario lacks counts with the `absent` values."""
        filled = [absent.astype(float) for _ in arrays]
        for whole, rows, own in zip(filled, places, arrays, strict=True):
            whole[rows] = own
        return mean(filled)

    penalties = [np.inf if each.penalty is None else each.penalty for each in (*instances, base)]
    changes: dict[str, Any] = {
        "demand": per_store([each.demand for each in instances], 0 * base.demand).round(decimals),
        "penalty": per_store(penalties[:-1], np.broadcast_to(penalties[-1], base.num_stores)),
        "capacity": per_warehouse("capacity").round(decimals).clip(max=limits.UNLIMITED),
        "min_throughput": per_warehouse("min_throughput").round(decimals),
        "fixed_cost": per_warehouse("fixed_cost"),
    }
    if not all(np.array_equal(each.supply_cost, base.supply_cost) for each in instances):
        changes["supply_cost"] = per_store([e.supply_cost for e in instances], base.supply_cost)
    if base.plants is not None:
        parts = {
            name: mean([getattr(each.plants, name) for each in instances])
            for name in ("inbound_cost", "unit_cost", "capacity")
        }
        parts["capacity"] = parts["capacity"].round(decimals).clip(max=limits.UNLIMITED)
        changes["plants"] = base.plants._replaced(**parts)
    return base._from(accepted=Unreviewed()).replace(**changes)


def _places_in(base: Instance, other: Instance) -> Array | None:
    """Where the other's stores stand among the base's."""
    if base.store_names is None or other.store_names is None:
        return np.arange(base.num_stores) if base.num_stores == other.num_stores else None
    found = list(map(Names(base.store_names).find, other.store_names))
    return None if None in found else np.array(found)
