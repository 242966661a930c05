"""From the openness of the warehouses to a network."""

from collections.abc import Sequence

import numpy as np

from wlp.solver.pricing.ascent import Scenario
from wlp.solver.problem.problem import FREE, OPEN
from wlp.support.arrays import Array


def rounded(scenarios: Sequence[Scenario], lock: Array, openness: Array) -> Array | None:
    """The most open ones, as far as the limits allow. None if a set is left with too few.

    They are as many as the openness sums to, or as every scenario and every limit needs.
    """
    problems = [each.rows.problem for each in scenarios]
    sets = [each for each in problems[0].nesting.every if each.least or each.most is not None]
    members = np.zeros((len(lock), len(sets)), int)
    for number, each in enumerate(sets):
        members[list(each.members), number] = 1
    opened, capacity = lock == OPEN, np.array([each.rows.capacity for each in scenarios]).T
    counts, least = members[opened].sum(axis=0), np.array([each.least for each in sets], int)
    most = np.array(
        [len(lock) if each.most is None else min(each.most, len(lock)) for each in sets]
    )
    required = np.array([each.demand.sum(where=np.isinf(each.penalty)) for each in problems])
    lacking, wanted = required - capacity[opened].sum(axis=0), round(openness[lock == FREE].sum())
    for warehouse in np.argsort(-openness, kind="stable").tolist():
        is_wanted, own = wanted > 0 or lacking.max() > 0, members[warehouse]
        if not (is_wanted or (counts < least).any()):
            break
        is_useful = is_wanted or (own * (counts < least)).any()
        if lock[warehouse] == FREE and is_useful and (counts + own <= most).all():
            opened[warehouse], counts, wanted = True, counts + own, wanted - 1
            lacking -= capacity[warehouse]
    return opened if ((least <= counts) & (counts <= most)).all() else None
