"""Groups of stores, such as chains or hazard classes, and the rules that keep them apart."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from wlp.errors import InputError, located, shorten
from wlp.model.names import Names, plain_name, slips, spelt_alike
from wlp.support.arguments import as_list
from wlp.support.arrays import Array
from wlp.support.doubts import Doubt

Party = str | int  # a group's name, or a store's index
Rule = tuple[Party, Party]


class Parties:
    """The stores and their groups, found by name. A store's name wins a tie."""

    def __init__(self, stores: Names, groups: Iterable[str | None]) -> None:
        self.stores, self.groups = stores, list(dict.fromkeys(filter(None, groups)))
        self._groups = Names(self.groups)

    def find(self, name: str) -> Party | None:
        if name in self._groups.exact and name not in self.stores.exact:
            return name
        if (store := self.stores.find(name)) is not None:
            return store
        return self._groups.spelling(name)


def checked_groups(groups: object, stores: int) -> tuple[str | None, ...] | None:
    """A group's name, or None, per store. None if no store has a group."""
    if groups is None:
        return None
    listed = as_list(groups, "store_groups")
    listed = [None if isinstance(group, float) and math.isnan(group) else group for group in listed]
    if len(listed) != stores or not all(isinstance(group, str | None) for group in listed):
        raise InputError(f"store_groups: expected a name or None for each of {stores} stores")
    names = spelt_alike(listed)
    if any("\ud800" <= character <= "\udfff" for name in set(names) for character in name or ""):
        raise InputError("store_groups: found a lone surrogate, expected Unicode text")
    return names if any(names) else None


def checked_rules(
    rules: object, groups: Iterable[str | None], store_names: Iterable[str], stores: int
) -> tuple[Rule, ...]:
    """The rules without repeats, and with stores as indexes. A store's name wins a tie."""
    listed = as_list(rules, "incompatible_groups")
    parties = Parties(Names(store_names if listed else ()), groups)

    def party(given: object) -> Party:
        if isinstance(given, str) and (found := parties.find(plain_name(given))) is not None:
            return found
        if isinstance(given, int | np.integer) and not isinstance(given, bool):  # noqa: SIM102
            if 0 <= given < stores:
                return int(given)
        raise InputError(
            f"found {shorten(given)}, expected the name of a group or of a store, or a store index "
            f"from 0 to {stores - 1}"
        )

    checked: dict[frozenset[Party], Rule] = {}
    for number, rule in enumerate(listed, 1):
        place = f"incompatible_groups, pair {number}"
        sides = as_list(rule, place)
        with located(place):
            if len(sides) != 2:
                raise InputError(f"found {len(sides)} entries, expected 2")
            first, second = map(party, sides)
            if first == second and isinstance(first, int):
                raise InputError("a store is paired with itself, expected two different stores")
        checked.setdefault(frozenset((first, second)), (first, second))
    return tuple(checked.values())


def count_parties(pairs: Array, rules: Iterable[Rule], stores: int) -> tuple[int, int]:
    """How many stores the conflicts name by themselves, and how many groups."""
    parties, named = {party for rule in rules for party in rule}, np.zeros(stores, bool)
    named[pairs] = named[[party for party in parties if isinstance(party, int)]] = True
    return int(np.count_nonzero(named)), sum(isinstance(party, str) for party in parties)


def misspelt_groups(groups: Iterable[str | None], rules: Iterable[Rule]) -> list[Doubt]:
    """The groups that are in no rule, but resemble one that is."""
    named = sorted({party for rule in rules for party in rule if isinstance(party, str)})
    unnamed = sorted({group for group in groups if group}.difference(named))
    return [
        Doubt(
            f"the group {shorten(group)} is in no incompatible pair, but {shorten(meant)} is",
            ("if they are one group: spell it alike",),
            key=group,
            as_written="if it is a group of its own",
        )
        for group, meant in slips(unnamed, named).items()
    ]


def members_of(groups: Sequence[str | None] | None, rules: Iterable[Rule]) -> dict[Party, Array]:
    """The stores of each party to these rules."""
    members: dict[Party | None, list[int]] = {}
    for store, group in enumerate(groups or ()):
        members.setdefault(group, []).append(store)
    parties = {party for rule in rules for party in rule}
    return {party: np.array(members.get(party, [party]), np.int32) for party in parties}


def expanded(rules: Iterable[Rule], members: dict[Party, Array]) -> Iterator[Array]:
    """The pairs of stores that the rules stand for, a few rows at a time."""
    for first, second in rules:
        for store in members[first]:
            others = members[second]
            others = others[others > store if first == second else others != store]
            yield np.column_stack([np.full_like(others, store), others])


def count_pairs(rules: Iterable[Rule], members: dict[Party, Array]) -> int:
    """At most how many rows `expanded` gives."""
    return sum(
        len(members[first]) * (len(members[first]) - 1) // 2
        if first == second
        else len(members[first]) * len(members[second])
        for first, second in rules
    )
