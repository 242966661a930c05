"""Proving a solution optimal with HiGHS.

Reduced-cost fixing removes only what cannot be part of a solution as cheap as the given one. Most
conflict rows concern lanes that no good solution uses, so they join the model when they are
broken: until then it is a relaxation, whose bound holds for the whole instance.
"""

import math
import time
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from wlp.checks import Array, real_number
from wlp.errors import InputError
from wlp.instance import Instance
from wlp.result import relative_gap
from wlp.search.dual import Proof
from wlp.search.incumbent import Incumbent
from wlp.solution import Solution
from wlp.tools.bounding import lagrangian_proof
from wlp.tools.model import Block, distinct_pairs, lane_limits, make_block
from wlp.validation import validate

TIME_LIMIT = 600.0
MAX_LANES = 2_000_000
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
    proof, best = lagrangian_proof(instance, time_limit), Incumbent(instance)
    best.offer(solution)
    best.raise_bound(proof.bound)
    model = None if best.is_optimal else _Reduction(instance, proof, given.cost)
    while model and not best.is_optimal and time.monotonic() < deadline:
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

    def __init__(self, instance: Instance, proof: Proof, cost: float) -> None:
        self._instance, self._pairs = instance, distinct_pairs(instance)
        slack = cost - proof.bound + proof.margin
        self._needed = -proof.reduced_cost > slack
        self._lanes: dict[int, tuple[Array, Array]] = {}
        count, prices = 0, np.full(instance.num_warehouses, np.inf)
        for warehouse in range(instance.num_warehouses):
            most, price = fixed_lane_limits(instance, proof, warehouse, slack)
            self._lanes[warehouse] = np.flatnonzero(most), most[most > 0]
            prices[warehouse] = price if most.any() else np.inf
            count += int(np.count_nonzero(most))
            if count > MAX_LANES:
                raise InputError(
                    f"more than {MAX_LANES:,} lanes remain after fixing, which is beyond HiGHS; "
                    f"the Lagrangian bound is {math.floor(proof.bound)}"
                )
        self._watched = np.zeros(instance.supply_cost.shape, bool)
        for store, costs in enumerate(instance.supply_cost):
            self._watched[store, np.argsort(costs + prices, kind="stable")[:WATCHED_LANES]] = True

    def blocks(self) -> list[Block]:
        blocks = []
        for warehouse, (stores, limits) in self._lanes.items():
            most = np.zeros(self._instance.num_stores, np.int64)
            most[stores] = limits
            pairs = self._pairs[self._watched[:, warehouse][self._pairs].all(axis=1)]
            block = make_block(self._instance, warehouse, most, pairs)
            needed = bool(self._needed[warehouse]) and len(stores) > 0
            blocks.append(replace(block, must_open=block.must_open or needed))
        return blocks

    def watch(self, solution: Solution) -> bool:
        """Model the conflicts of the solution's lanes too. Tell whether any is new."""
        known = self._watched[solution.stores, solution.warehouses].all()
        self._watched[solution.stores, solution.warehouses] = True
        return not known


def fixed_lane_limits(
    instance: Instance, proof: Proof, warehouse: int, slack: float
) -> tuple[Array, float]:
    """The most each lane can carry in a solution within `slack` of the bound, and a price.

    Opening the warehouse costs at least its reduced cost above the bound. Each unit to a store
    then loses what its gain falls short of a price, once the load's profit is bounded by linear
    programming duality at that price; at price 0 the Lagrangian profit itself serves.
    """
    most = lane_limits(instance, warehouse)
    reduced = proof.reduced_cost[warehouse]
    if warehouse not in instance.must_open:
        slack -= max(0.0, reduced)
    if slack < 0 or not most.any():
        return np.zeros_like(most), 0.0
    gain = np.where(most > 0, proof.values - instance.supply_cost[:, warehouse], 0)
    capacity = min(instance.capacity[warehouse], instance.demand.sum())
    order = np.argsort(-gain)
    last = np.searchsorted(np.cumsum(most[order]), capacity)
    price = max(0.0, gain[order[last]]) if last < len(order) else 0.0
    relaxed = price * capacity + np.sum(most * np.maximum(0, gain - price))
    overshoot = max(0.0, relaxed - proof.profit[warehouse])
    for loss, room in ((-gain, slack), (price - gain, slack + overshoot)):
        dear = loss * most > room
        most[dear] = np.floor(room / loss[dear] * (1 + 1e-9))
    return most, price + max(0.0, reduced) / capacity
