"""The cause of an infeasibility, in the instance's own names and rules."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from wlp.model.instance import Instance
from wlp.solver.problem.cause import Cause
from wlp.support.numerals import show_beyond, show_number

MAX_NAMED = 30  # stores or warehouses in a message


def worded(instance: Instance, cause: Cause) -> str:
    text = cause.text
    lists = {
        "stores": _listed("store", cause.stores, instance.store_label),
        "warehouses": _listed("warehouse", cause.warehouses, instance.warehouse_label),
    }
    text = re.sub(r"\{(stores|warehouses)\}", lambda match: lists[match[1]], text)
    if cause.out_of_reach is not None:
        text = _stranding_rule(instance, cause.stores[0], list(cause.out_of_reach)) or text
    return cause.before + text + cause.after


def _listed(noun: str, indexes: Sequence[int], label: Callable[[int], str]) -> str:
    names = ", ".join(map(label, indexes[:MAX_NAMED]))
    if len(indexes) > MAX_NAMED:
        names += f" and {len(indexes) - MAX_NAMED} more"
    return f"{noun}s {names}" if len(indexes) > 1 else f"{noun} {names}"


def _stranding_rule(instance: Instance, store: int, usable: list[int]) -> str | None:
    """None if the store has no lane to begin with."""
    rules, name = instance.rules, f"store {instance.store_label(store)}"
    costs = instance._lanes.cost_rows(slice(store, store + 1))[0]
    sources = np.intersect1d(np.flatnonzero(np.isfinite(costs)), usable)
    if instance.suppliers and (tied := instance.suppliers[store]) is not None:
        name += f", which is tied to {instance._catalogue.supplier(tied)},"
        sizes = instance._catalogue.indexes([tied])
        if not len(sources := np.intersect1d(sources, list(sizes))):
            reason = "cannot get anything" if sizes.isdisjoint(usable) else "has no lane"
            return f"{name} {reason} from there"
    if not len(sources):
        return None
    if rules.max_distance is not None:
        lengths = instance._lanes.length_rows(slice(store, store + 1))[0, sources]
        if lengths.min() == np.inf:
            return f"{name} has no lane whose distance is known"
        if lengths.min() > rules.reach:
            nearest = "warehouse that may open" if instance.must_close else "warehouse"
            return (
                f"{name} has no lane within {show_number(rules.max_distance)}; its nearest "
                f"{nearest}, {instance.warehouse_label(sources[lengths.argmin()])}, is "
                f"{show_beyond(lengths.min(), rules.max_distance)} away"
            )
        sources = sources[lengths <= rules.reach]
    if (largest := instance.capacity[sources].max()) >= instance.demand[store]:
        return None
    return (
        f"{name} has demand {show_number(instance.demand[store])} and needs a single source, but "
        f"the largest warehouse that may supply it holds {show_number(largest)}"
    )
