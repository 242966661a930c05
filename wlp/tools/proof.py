"""Proving a solution optimal with HiGHS.

Reduced-cost fixing removes only what cannot be part of a solution as cheap as the given one. Most
conflict rows concern lanes that no good solution uses, so they join the model when they are
broken: until then it is a relaxation, whose bound holds for the whole instance.
"""

import time
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from wlp.checks import real_number
from wlp.errors import InputError
from wlp.instance import Instance
from wlp.result import relative_gap
from wlp.search.incumbent import Incumbent
from wlp.solution import Solution
from wlp.tools.fixing import Fixing, fix
from wlp.tools.model import Block, distinct_pairs, make_block
from wlp.validation import validate

TIME_LIMIT = 600.0
FIXING_SHARE = 0.3  # of the time, at most
MAX_LANES = 5_000_000
WATCHED_LANES = 8  # per store: its cheapest lanes, whose conflict rows are there from the start
BOUND_TOLERANCE = 1e-6  # HiGHS's own


@dataclass(frozen=True)
class ProofResult:
    """`cost` and `solution` are the best known: the given ones, unless `improved`."""

    status: Literal["optimal", "improved", "unproven"]
    given_cost: float
    cost: float
    lower_bound: float
    seconds: float
    solution: Solution

    @property
    def gap(self) -> float:
        """(cost - lower_bound) / cost."""
        return relative_gap(self.cost, self.lower_bound) or 0.0


def prove(instance: Instance, solution: Solution, time_limit: float = TIME_LIMIT) -> ProofResult:
    """Let HiGHS confirm or beat a feasible solution. Needs the `exact` extra."""
    from wlp.tools.highs import HighsModel

    started = time.monotonic()
    deadline = started + real_number(time_limit, "time limit")
    given = validate(instance, solution)
    if not given.feasible:
        raise InputError(f"the solution is not feasible. {given.violations[0]}")
    if not instance.demand.any():
        return ProofResult("optimal", given.cost, given.cost, given.cost, 0.0, solution)
    if instance.supply_cost.size > MAX_LANES:
        raise InputError(
            f"the instance has {instance.supply_cost.size:,} lanes, beyond the limit of "
            f"{MAX_LANES:,} for a proof; solve and report give a lower bound at any size"
        )
    fixing = fix(instance, given.cost, started + FIXING_SHARE * (deadline - started))
    best, model = Incumbent(instance), _Reduction(instance, fixing)
    best.offer(solution)
    best.raise_bound(fixing.bound)
    while not best.is_optimal and time.monotonic() < deadline:
        highs = HighsModel(instance, model.blocks())
        highs.start_from(best.solution or solution)
        answer = highs.solve(deadline)
        best.raise_bound(answer.bound - BOUND_TOLERANCE * instance.has_whole_costs)
        if answer.solution is None:
            break
        if validate(instance, answer.solution).feasible:
            best.offer(answer.solution)
            break
        if not model.watch(answer.solution):
            break
    status: Literal["optimal", "improved", "unproven"] = (
        "optimal" if best.is_optimal else "unproven"
    )
    return ProofResult(
        "improved" if best.cost < given.cost else status,
        given.cost,
        best.cost,
        min(best.cost, best.lower_bound),
        round(time.monotonic() - started, 3),
        solution if best.solution is None else best.solution,
    )


class _Reduction:
    """The lanes that survive fixing, and those among them whose conflicts are modelled."""

    def __init__(self, instance: Instance, fixing: Fixing) -> None:
        self._instance, self._fixing, self._pairs = instance, fixing, distinct_pairs(instance)
        rates = np.where(fixing.most > 0, instance.supply_cost + fixing.surcharge, np.inf)
        self._watched = np.zeros(rates.shape, bool)
        cheapest = np.argsort(rates, axis=1, kind="stable")[:, :WATCHED_LANES]
        np.put_along_axis(self._watched, cheapest, True, axis=1)

    def blocks(self) -> list[Block]:
        blocks = []
        for warehouse, watched in enumerate(self._watched.T):
            pairs = self._pairs[watched[self._pairs].all(axis=1)]
            block = make_block(self._instance, warehouse, self._fixing.most[:, warehouse], pairs)
            must_open = bool(block.must_open or self._fixing.needed[warehouse])
            blocks.append(replace(block, must_open=must_open, has_link=watched[block.stores]))
        return blocks

    def watch(self, solution: Solution) -> bool:
        """Model the conflicts of the solution's lanes too. Tell whether any is new."""
        known = self._watched[solution.stores, solution.warehouses].all()
        self._watched[solution.stores, solution.warehouses] = True
        return not known
