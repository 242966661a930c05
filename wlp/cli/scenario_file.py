"""The `[[scenario]]` tables of an options file: each is a name, a weight and some changes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from wlp.cli.options import named_warehouses, parse_factor
from wlp.errors import InputError, located, shorten
from wlp.formats.account import Account
from wlp.model import limits
from wlp.model.instance import Instance
from wlp.model.names import name_key
from wlp.model.what_if import at_rate, checked_factors, rescaled
from wlp.studies.futures.instances import with_outage
from wlp.support.arguments import real_number
from wlp.support.arrays import Array
from wlp.support.wording import suggestion

KEYS = ("name", "weight", "demand", "scale", "scale-demand", "cost-per-distance", "closed")


class Listed(NamedTuple):
    name: str
    weight: float
    demand: str | None  # the heading of its column
    changes: Mapping[str, Any]


def listed_scenarios(tables: object) -> list[Listed]:
    if not (isinstance(tables, list) and all(isinstance(each, dict) for each in tables)):
        raise InputError("scenario: expected a table [[scenario]] for each")
    limits.check_scenarios(len(tables))
    listed: dict[str, Listed] = {}
    for number, table in enumerate(tables, 1):
        with located(f"scenario {number}"):
            for key in table.keys() - set(KEYS):
                hint = suggestion(key, KEYS)
                raise InputError(f"found {shorten(key)}{hint}, expected one of {', '.join(KEYS)}")
            name, demand = (_text(table, key) for key in ("name", "demand"))
            if not (name := name or demand) or name_key(name) in listed:
                raise InputError("expected a name that no other scenario has")
            weight = real_number(table.get("weight", 1), "weight", most=limits.MAX_VALUE)
            listed[name_key(name)] = Listed(name, weight, demand, table)
    if 0 < sum("weight" in table for table in tables) < len(tables):
        raise InputError("some scenarios have a weight, but not all")
    return list(listed.values())


def changed(instance: Instance, account: Account, changes: Mapping[str, Any]) -> Instance:
    if "cost-per-distance" in changes:
        rate = real_number(changes["cost-per-distance"], "cost-per-distance", allow_zero=True)
        instance = at_rate(
            instance, rate, (instance._origin.options.get("scale") or {}).get("cost", 1)
        )
    scale = changes.get("scale", {})
    if isinstance(scale, dict):
        scale = {role.replace("-", "_"): _factor(each) for role, each in scale.items()}
    instance = rescaled(instance, checked_factors(scale))
    if "scale-demand" in changes:
        with located("scale-demand"):
            factors = _demand_factors(changes["scale-demand"], account)
        instance = instance.replace(demand=instance.demand * factors)
    out = changes.get("closed", [])
    with located("closed"):
        listed = out if isinstance(out, list) else [out]
        named = [w for each in listed for w in named_warehouses(instance, str(each))]
    return with_outage(instance, instance._catalogue.indexes(named))


def _demand_factors(given: object, account: Account) -> Array | float:
    """One for all; or by any column of the stores, as in `{ region = { West = 1.3 } }`."""
    if not isinstance(given, dict):
        return real_number(_factor(given), "the factor", allow_zero=True)
    factors: Array | float = 1.0
    for heading, by_value in given.items():
        if not isinstance(by_value, dict):
            raise InputError(
                f"expected a column of the stores first, as in {{ region = {{ {heading} = 1.3 }} }}"
            )
        if (cells := account.store_column(heading)) is None:
            raise InputError(f"the table of stores has no column {shorten(heading)}")
        keys = np.array(list(map(name_key, cells)))
        for value, factor in by_value.items():
            if not (is_meant := keys == name_key(value)).any():
                hint = suggestion(value, set(cells))
                raise InputError(f"no store has {shorten(value)} as its {heading}{hint}")
            number = real_number(_factor(factor), value, allow_zero=True)
            factors = factors * np.where(is_meant, number, 1)
    return factors


def _factor(value: object) -> object:
    return parse_factor(value) if isinstance(value, str) else value


def _text(table: Mapping[str, object], key: str) -> str | None:
    if isinstance(value := table.get(key), bool) or not isinstance(value, str | int | None):
        raise InputError(f"{key}: found {shorten(value)}, expected text")
    return None if value is None else str(value).strip()
