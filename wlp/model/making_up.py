"""The warehouses that a plan pays for without using them, since too few would be open."""

import math
from collections.abc import Collection, Iterator

from wlp.model.set_limits import Nesting, limit_violations
from wlp.support.arrays import Array

Counts = tuple[tuple[int, int], ...]  # of the warehouses added to each set that is unfinished


def made_up(
    nesting: Nesting, needed: Collection[int], barred: Collection[int], fixed_cost: Array
) -> set[int]:
    """The `needed` warehouses, and the cheapest others wherever a set has too few."""
    opened = _greedily(nesting, needed, barred, fixed_cost)
    if nesting.overlapping and any(limit_violations(nesting, opened)):
        return _exactly(nesting, set(needed), barred, fixed_cost) or opened
    return opened


def _greedily(
    nesting: Nesting, needed: Collection[int], barred: Collection[int], fixed_cost: Array
) -> set[int]:
    """This is the best choice for sets that nest."""
    sets, opened = nesting.sets, set(needed)
    counts = [len(opened.intersection(each.members)) for each in sets]
    for number, (members, least, _, _) in enumerate(sets):
        if counts[number] >= least:
            continue
        others = set(members).difference(opened, barred)
        for warehouse in sorted(others, key=lambda w: (fixed_cost[w], w)):
            chain = list(_chain(nesting, warehouse))
            if counts[number] < least and not any(
                counts[inner] == sets[inner].most for inner in chain if inner < number
            ):
                opened.add(warehouse)
                for each in chain:
                    counts[each] += 1
    return opened


def _exactly(
    nesting: Nesting, needed: set[int], barred: Collection[int], fixed_cost: Array
) -> set[int] | None:
    """By dynamic programming over the warehouses; None if no choice keeps all limits.

    In the order of the nest, few sets are unfinished at a time, and only those count in a state.
    """
    sets = nesting.every
    present = [len(needed.intersection(each.members)) for each in sets]
    lacking = [each.least - count for each, count in zip(sets, present, strict=True)]
    room = [math.inf if s.most is None else s.most - n for s, n in zip(sets, present, strict=True)]
    useful = {w for each, lack in zip(sets, lacking, strict=True) if lack > 0 for w in each.members}
    order = sorted(useful.difference(needed, barred), key=lambda w: [*_chain(nesting, w)][::-1])
    sets_of: dict[int, list[int]] = {warehouse: [] for warehouse in order}
    for number, each in enumerate(sets):
        for warehouse in sets_of.keys() & each.members:
            sets_of[warehouse].append(number)
    last = {number: warehouse for warehouse in order for number in sets_of[warehouse]}
    if min(room) < 0 or any(lack > 0 and n not in last for n, lack in enumerate(lacking)):
        return None

    best: dict[Counts, tuple[float, tuple[int, ...]]] = {(): (0, ())}  # the cost, and the added
    for warehouse in order:
        own, choices = sets_of[warehouse], []
        for state, (cost, added) in best.items():
            counts = dict(state)
            choices.append((counts, cost, added))
            more = {number: counts.get(number, 0) + 1 for number in own}
            if all(more[n] <= room[n] for n in own) and any(more[n] <= lacking[n] for n in own):
                choices.append((counts | more, cost + fixed_cost[warehouse], (*added, warehouse)))
        finished, best = [number for number in own if last[number] == warehouse], {}
        for counts, cost, added in choices:
            if all(counts.get(number, 0) >= lacking[number] for number in finished):
                state = tuple(sorted(each for each in counts.items() if each[0] not in finished))
                best[state] = min(best.get(state, (math.inf, ())), (cost, added))
    return needed.union(best[()][1]) if best else None


def _chain(nesting: Nesting, warehouse: int) -> Iterator[int]:
    """The sets of the nest that it is in, from the innermost."""
    number = int(nesting.owner[warehouse])
    while number >= 0:
        yield number
        number = nesting.parent[number]
