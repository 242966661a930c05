"""Sorting stores into kinds that have the same rivals, from groups and pairs alike."""

import numpy as np

from wlp.model.groups import members_of
from wlp.model.instance import Instance
from wlp.support.arrays import Array
from wlpcore.base.conflicts import Conflicts


def conflicts_among(instance: Instance, stores: Array) -> Conflicts:
    """The conflicts of these stores, renumbered from 0, with twins of one kind."""
    rules, pairs = instance.incompatible_groups, instance.incompatible_pairs
    members = members_of(instance.store_groups, rules)
    labels = np.full(instance.num_stores, -1)
    # A group starts as one kind, but for those of its stores that are named by themselves.
    for party in sorted(members, key=lambda party: isinstance(party, int)):
        labels[members[party]] = members[party][0] + instance.num_stores * isinstance(party, str)
    named = np.zeros(instance.num_stores, bool)
    named[pairs] = True
    labels[named] = np.flatnonzero(named)
    kind = np.searchsorted(np.union1d([-1], labels), labels)
    conflicts = Conflicts(kind)
    conflicts.add(pairs)
    kinds = {party: np.unique(kind[each]).astype(np.int32) for party, each in members.items()}
    for first, second in rules:
        conflicts.join(kinds[first], kinds[second])
    if len(stores) < instance.num_stores:
        conflicts = conflicts.among(stores)
    return conflicts.merged()
