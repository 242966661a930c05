"""Limits on how many of a set of warehouses open: of all, of a region, of the sizes of a site."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from wlp.errors import InputError, shorten
from wlp.support.arguments import as_list, whole_number
from wlp.support.arrays import Array
from wlp.support.wording import abridged, option

MAX_CAUSES = 6  # limits that a message names


class NewSites(tuple[int, ...]):
    """The warehouses of the sites that the plan in use lacks."""

    __slots__ = ()


class Limit(NamedTuple):
    """As `restrict` keeps it."""

    warehouses: str | tuple[int, ...]  # the name of a region or a site; or indexes
    least: int
    most: int | None


class LimitedSet(NamedTuple):
    members: Sequence[int]
    least: int
    most: int | None
    title: str  # follows the word "warehouses", and is empty for the set of all

    @property
    def wording(self) -> str:
        ends = {"at least": self.least or None, "at most": self.most}
        ends = {"exactly": self.most} if self.least == self.most else ends
        numbers = " and ".join(f"{end} {n:,}" for end, n in ends.items() if n is not None)
        return f"{numbers or 'any number'} open{self.title}"


class Nesting(NamedTuple):
    """Search and bound keep the limits of the nest. Those that overlap it are priced."""

    sets: list[LimitedSet]  # inner ones first; that of all is the last
    owner: Array  # per warehouse, its innermost set
    parent: list[int]  # per set; -1 for the last
    overlapping: tuple[LimitedSet, ...] = ()

    @property
    def every(self) -> list[LimitedSet]:
        return [*self.sets, *self.overlapping]


def members_by_name(names: Sequence[str | None] | None) -> dict[str, list[int]]:
    """The warehouses of each site, or of each region."""
    members: dict[str, list[int]] = {}
    for warehouse, name in enumerate(names or ()):
        if name is not None:
            members.setdefault(name, []).append(warehouse)
    return members


def tie_codes(
    suppliers: Sequence[int | str | None] | None, sites: Sequence[str | None] | None, count: int
) -> tuple[Array, Array]:
    """Per store, the code of its supplier; and per warehouse, that of its site. 0 is none.

    A warehouse's code is its number from 1, and a site's is minus that of its first size.
    """
    codes = {None: 0} | {name: -1 - each[0] for name, each in members_by_name(sites).items()}
    ties = [each + 1 if isinstance(each, int) else codes[each] for each in suppliers or ()]
    return np.array(ties, int), np.array([codes[site] for site in sites or [None] * count])


def listed_limits(given: object) -> list[tuple[object, int, int | None]]:
    """The user's limits, with their numbers checked."""
    name, limits = option("limits"), []
    for entry in given.items() if isinstance(given, Mapping) else as_list(given, name):
        warehouses, *numbers = as_list(entry, name) or [None]
        if len(numbers) == 1:
            numbers = list(numbers[0]) if isinstance(numbers[0], tuple | list) else numbers * 2
        place = f"{name} {shorten(warehouses)}"
        if len(numbers) != 2:
            raise InputError(f"{place}: expected the least and the most that may open, or a number")
        least, most = (None if n is None else whole_number(n, place) for n in numbers)
        if most is not None and (least or 0) > most:
            raise InputError(f"{place}: found {least} to {most}, expected the least number first")
        limits.append((warehouses, least or 0, most))
    return limits


def nested(warehouses: int, limited: Iterable[LimitedSet]) -> Nesting:
    """Earlier sets have priority: one that overlaps any of those stays outside the nest."""
    everything = LimitedSet(range(warehouses), 0, None, "")
    inner: list[LimitedSet] = []
    overlapping: list[LimitedSet] = []
    sets_of: list[list[int]] = [[] for _ in range(warehouses)]  # those of the nest
    for each in limited:
        if not each.title and len(each.members) == warehouses:
            everything = each
            continue
        shared = Counter(number for w in each.members for number in sets_of[w])
        if all(n in (len(each.members), len(inner[other].members)) for other, n in shared.items()):
            for warehouse in each.members:
                sets_of[warehouse].append(len(inner))
            inner.append(each)
        else:
            overlapping.append(each)
    sets = [*sorted(inner, key=lambda each: len(each.members)), everything]
    owner, parent = np.full(warehouses, len(sets) - 1), [-1] * len(sets)
    for number in reversed(range(len(sets) - 1)):
        if members := list(sets[number].members):
            parent[number], owner[members] = int(owner[members[0]]), number
        else:
            parent[number] = len(sets) - 1
    return Nesting(sets, owner, parent, tuple(overlapping))


def limit_violations(nesting: Nesting, opened: Collection[int]) -> Iterator[str]:
    opened = set(opened)
    for members, least, most, title in nesting.every:
        count = len(opened.intersection(members))
        if most is not None and count > most:
            yield f"Violation: {count} warehouses{title} are open, but at most {most} may be"
        if count < least:
            yield f"Violation: {count} warehouses{title} can be open, but at least {least} must be"


def contradiction(
    nesting: Nesting, must_open: Collection[int], must_close: Collection[int]
) -> str | None:
    """Why the limits and locks cannot hold together, if the nest alone shows that."""
    sets, owner, parent, _ = nesting
    # Per set: how many of its warehouses must open, and can; and the inner limits that say so.
    needed = np.bincount(owner[list(must_open)], minlength=len(sets)).tolist()
    usable = np.bincount(np.delete(owner, list(must_close)), minlength=len(sets)).tolist()
    floors: list[list[str]] = [[] for _ in sets]
    caps: list[list[str]] = [[] for _ in sets]
    for number, (_, least, most, title) in enumerate(sets):
        need, room = needed[number], usable[number]
        if most is not None and need > most:
            causes = abridged(floors[number], MAX_CAUSES)
            why = f"must open ({causes})" if causes else "must stay open"
            return f"{need} warehouses{title} {why}, but at most {most} may be open"
        if least > room:
            why = f"there are {room} that may open" if must_close else f"there are {room}"
            why = f"only {room} can ({abridged(caps[number], MAX_CAUSES)})" if caps[number] else why
            return f"at least {least} warehouses{title} must open, but {why}"
        if (outer := parent[number]) >= 0:
            is_capped = most is not None and most < room
            needed[outer] += max(least, need)
            usable[outer] += most if is_capped else room
            floors[outer] += [f"at least {least}{title}"] if least > need else floors[number]
            caps[outer] += [f"at most {most}{title}"] if is_capped else caps[number]
    return None
