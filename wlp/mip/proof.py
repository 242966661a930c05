"""Proving a solution optimal with HiGHS.

Our own branching settles what it can in a share of the time. Of the nodes that are left,
reduced-cost fixing removes only what cannot be part of a solution as cheap as the best.
Most conflict rows concern arcs that no good solution uses, so they join the model when
they are broken: until then it is a relaxation, whose bound holds for the whole instance.
Branching and fixing take each plant as unlimited, which is a relaxation too.
"""

import importlib
import time
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from wlp.bound.dual import Dual
from wlp.bound.standalone import converged_dual
from wlp.errors import InputError
from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.mip.dummies import dummy_shipments, real_shipments, rescaled, with_dummies
from wlp.mip.fixing import Fixing, OpenNode, divide, fix
from wlp.mip.model import Block, Rivalry, make_block
from wlp.model.instance import Instance
from wlp.model.result import relative_gap
from wlp.model.solution import Solution
from wlp.model.validation import total_cost, validate
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem
from wlp.problem.surcharges import surcharged
from wlp.problem.whole_units import in_whole_units
from wlp.studies.plants.folding import folded
from wlp.support.arguments import real_number

TIME_LIMIT = 1200.0
BRANCHING_SHARE = 0.2  # of the time, at most
TOLERANCE = 1e-7  # relative, for costs with decimals; HiGHS carries no more
MAX_ARCS = 5_000_000
WATCHED_ARCS = 14  # per store: its cheapest arcs, whose conflict rows are there from the start
PROVEN = "no solution costs less"
NO_TIME = "the time ran out"
NO_BOUND = "HiGHS ended without a bound that reaches this cost"
NO_PRECISION = (
    "the numbers are too large, or too far apart, for the solver's tolerances; more time will "
    "not help, but coarser units of goods or money may"
)


@dataclass(frozen=True)
class ProofResult:
    """The outcome of `prove`.

    Attributes:
        status: `optimal`, `improved` or `unproven`.
        given_cost: Of the solution that was given.
        cost: Of the best known one.
        lower_bound: No solution costs less.
        seconds: That the proof took.
        solution: The best known: the given one, unless `improved`.
        message: Whether `cost` is proven, or else why not.
    """

    status: Literal["optimal", "improved", "unproven"]
    given_cost: float
    cost: float
    lower_bound: float
    seconds: float
    solution: Solution
    message: str = ""

    @property
    def gap(self) -> float:
        """(cost - lower_bound) / cost."""
        return relative_gap(self.cost, self.lower_bound) or 0.0


def prove(instance: Instance, solution: PlanLike, time_limit: float = TIME_LIMIT) -> ProofResult:
    """Let HiGHS confirm or beat a feasible solution. Needs the `exact` extra.

    Args:
        instance: The problem, with any locks and rules.
        solution: A feasible plan for it.
        time_limit: In seconds.
    """
    importlib.import_module("wlp.mip.highs")  # a missing extra is reported before any work
    started = time.monotonic()
    deadline = started + real_number(time_limit, "time_limit")
    given = validate(instance, solution := as_solution(instance, solution))
    if not given.feasible:
        raise InputError(f"the solution is not feasible. {given.violations[0]}")
    if (
        instance.decimals
        or instance.penalty is not None
        or instance.rules.service_distance is not None
    ):
        scale, plain = 10**instance.decimals, with_dummies(surcharged(instance))
        start = dummy_shipments(instance, plain.supply_cost[:, instance.num_warehouses :], solution)
        proof = prove(in_whole_units(plain), rescaled(start, scale), time_limit)
        best_plan = real_shipments(instance, rescaled(proof.solution, 1 / scale))
        cost = total_cost(instance, best_plan)
        bound = min(cost, proof.lower_bound)
        return replace(
            proof, given_cost=given.cost, cost=cost, lower_bound=bound, solution=best_plan
        )
    if not instance.demand.any():
        return ProofResult("optimal", given.cost, given.cost, given.cost, 0.0, solution, PROVEN)
    if instance.supply_cost.size > MAX_ARCS:
        raise InputError(
            f"the instance has {instance.supply_cost.size:,} lanes, beyond the limit of "
            f"{MAX_ARCS:,} for a proof; solve and report give a lower bound at any size"
        )
    best = Incumbent(instance, TOLERANCE)
    best.offer(solution)
    dual, scales = converged_dual(Problem(folded(instance)), best)
    prover = _Prover(instance, dual, deadline)
    settled, groups = divide(
        dual, scales.lot, best, started + BRANCHING_SHARE * (deadline - started)
    )
    best.raise_bound(min(best.cost, settled, *(prover.bound(nodes, best) for nodes in groups)))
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
        PROVEN if best.is_optimal else prover.why_unproven,
    )


class _Prover:
    """Solves groups of nodes, remembering the arcs whose conflicts have mattered."""

    def __init__(self, instance: Instance, dual: Dual, deadline: float) -> None:
        self._problem, self._instance = dual.problem, instance
        self._deadline, self._timed_out = deadline, False
        self._is_imprecise = False
        self._failure: str | None = None
        self._rivalry = Rivalry(self._instance)
        self._rates = dual.problem.instance.supply_cost + dual.relaxation.surcharge()
        self._broken = np.zeros(self._rates.shape, bool)

    @property
    def why_unproven(self) -> str:
        if self._failure:
            return f"HiGHS gave no verdict, but reported: {self._failure}"
        if self._timed_out:
            return NO_TIME
        return NO_PRECISION if self._is_imprecise else NO_BOUND

    def bound(self, nodes: list[OpenNode], best: Incumbent) -> float:
        """Below this, the nodes hold no solution cheaper than `best`, which they may improve."""
        from wlp.mip.highs import HighsModel

        bound = min(node.bound for node in nodes)
        while bound <= best.proving_bound:
            if time.monotonic() >= self._deadline:
                self._timed_out = True
                break
            blocks = self._blocks(fix(self._problem, nodes, best.cost))
            highs = HighsModel(self._instance, blocks, best.cost, best.cost - best.proving_bound)
            if best.solution is not None:
                highs.start_from(best.solution, best.cost)
            answer = highs.solve(self._deadline)
            bound = max(bound, answer.bound)
            self._timed_out |= answer.timed_out
            self._is_imprecise |= answer.is_imprecise
            self._failure = self._failure or answer.failure
            found = answer.solution
            if found is not None and validate(self._instance, found).feasible:
                before = best.cost
                best.offer(found)
                if best.cost < before:  # the gap that HiGHS was left suited the old cost
                    continue
            elif found is not None and not self._broken[found.stores, found.warehouses].all():
                self._broken[found.stores, found.warehouses] = True
                continue
            break
        return min(bound, best.cost)

    def _blocks(self, fixing: Fixing) -> list[Block]:
        rates = np.where(fixing.most > 0, self._rates, np.inf)
        watched = self._broken.copy()
        cheapest = np.argsort(rates, axis=1, kind="stable")[:, :WATCHED_ARCS]
        np.put_along_axis(watched, cheapest, True, axis=1)
        blocks = []
        for warehouse, arcs in enumerate(watched.T):
            most = fixing.most[:, warehouse]
            block = make_block(self._instance, warehouse, most, self._rivalry, arcs)
            must_open = bool(block.must_open or fixing.needed[warehouse])
            blocks.append(replace(block, must_open=must_open))
        return blocks
