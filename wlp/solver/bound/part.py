"""What a relaxation works on: a whole problem, or one district of it."""

from dataclasses import dataclass

import numpy as np

from wlp.model import limits
from wlp.solver.problem.problem import FREE, OPEN, Problem
from wlp.support.arrays import Array
from wlpcore.base.conflicts import Conflicts
from wlpcore.base.set_limits import SetLimits
from wlpcore.relaxation.restricted import Restricted

MAX_SUMS = 200_000_000  # bits; beyond this, capacities are only rounded to their common divisor


@dataclass(frozen=True)
class Part:
    """Arrays per store have one entry more, for the capacity that is bound to stay idle."""

    cost: Array
    capacity: Array
    fixed_cost: Array
    lock: Array
    demand: Array
    prizes: Array  # per store: what an unserved unit costs; infinite if it must be served
    floor: Array  # per warehouse: the most that a store outside the part may gain there
    conflicts: Conflicts
    limits: SetLimits
    single_source: bool

    def restricted(self) -> Restricted:
        return Restricted(
            self.cost,
            self.capacity,
            self.fixed_cost,
            self.demand,
            self.prizes,
            self.conflicts,
            self.limits,
            self.single_source,
        )


def root_part(problem: Problem, idle: int = 0) -> Part:
    return Part(
        problem.cost,
        problem.capacity,
        problem.fixed_cost,
        problem.lock,
        np.append(problem.demand, idle),
        np.append(problem.penalty, np.inf),
        np.zeros(problem.warehouses),
        problem.conflicts,
        problem.limits,
        problem.single_source,
    )


def least_idle(problem: Problem) -> int:
    """What is left over by the closest sum of capacities that holds all demand."""
    capacity = problem.capacity[problem.lock == FREE]
    lacking = problem.total_demand - int(problem.capacity[problem.lock == OPEN].sum())
    if lacking <= 0 or not len(capacity) or problem.has_penalties:
        return 0
    grain = int(np.gcd.reduce(capacity))
    needed = -(-lacking // grain)
    top = needed + int(capacity.max()) // grain
    if top * len(capacity) <= MAX_SUMS:
        sums, mask = 1, (1 << top) - 1
        for size in (capacity // grain).tolist():
            sums |= (sums << size) & mask
        enough = sums >> needed
        needed += max(0, (enough & -enough).bit_length() - 1)
    return min(needed * grain - lacking, limits.MAX_DEMAND)


def most_capacity(capacity: Array, lock: Array, limits: SetLimits) -> int:
    """Of any warehouses that may be open together; -1 if the limits, under `lock`, cannot hold."""
    opened = (lock == OPEN) | (limits.best(capacity) if limits.is_capped else lock == FREE)
    is_short = limits.lacking and limits.under(opened).lacking
    return -1 if limits.surplus or is_short else int(capacity[opened].sum())
