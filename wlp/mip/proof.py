"""Proving a plan optimal with HiGHS.

Our own branching settles what it can in a share of the time. Of the nodes that are left,
reduced-cost fixing removes only what cannot be part of a plan as cheap as the best.
Most conflict rows concern arcs that no good plan uses, so they join the model when
they are broken: until then it is a relaxation, whose bound holds for the whole instance.
Branching and fixing leave out the priced rows, which is a relaxation too.
"""

import time
from dataclasses import dataclass
from typing import Literal

from wlp.errors import InputError
from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.mip.dummies import real_shipments, with_dummies, with_dummy_shipments
from wlp.mip.fixing import divide
from wlp.model.costing import total_cost
from wlp.model.instance import Instance
from wlp.model.result import relative_gap
from wlp.model.solution import Solution
from wlp.model.validation import validate
from wlp.solver.bound.root import converged_dual
from wlp.solver.compile import compile_problem
from wlp.solver.pricing.rows import relaxed
from wlp.solver.problem.incumbent import Incumbent
from wlp.support.arguments import real_number

TIME_LIMIT = 1200.0
BRANCHING_SHARE = 0.2  # of the time, at most
TOLERANCE = 1e-7  # relative, for costs with decimals; HiGHS carries no more
MAX_ARCS = 5_000_000
PROVEN = "no solution costs less"
NO_TIME = "the time ran out"


@dataclass(frozen=True)
class ProofResult:
    """The outcome of `prove`.

    Attributes:
        status: `optimal`, `improved` or `unproven`.
        given_cost: Of the plan that was given.
        cost: Of the best known one.
        lower_bound: No plan costs less.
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
    """Let HiGHS confirm or beat a feasible plan. Needs the `exact` extra.

    Args:
        instance: The problem, with any locks and rules.
        solution: A feasible plan for it.
        time_limit: In seconds.
    """
    from wlp.mip.prover import Prover  # a missing extra is reported before any work

    started = time.monotonic()
    deadline = started + real_number(time_limit, "time_limit")
    given = validate(instance, solution := as_solution(instance, solution))
    if not given.feasible:
        raise InputError(f"the solution is not feasible. {given.violations[0]}")
    if not instance.demand.any():
        return ProofResult("optimal", given.cost, given.cost, given.cost, 0.0, solution, PROVEN)
    real = instance.num_warehouses
    _check_size(instance.num_stores * real)
    problem = with_dummies(compile_problem(instance))
    _check_size(problem.cost.size)

    def cost_of(plan: Solution) -> float:
        return total_cost(instance, real_shipments(real, plan))

    best = Incumbent(cost_of, instance.has_whole_costs, TOLERANCE)
    best.offer(with_dummy_shipments(problem, real, solution))
    dual, root, scales = converged_dual(relaxed(problem), best)
    prover = Prover(problem, dual, deadline)
    branching_end = started + BRANCHING_SHARE * (deadline - started)
    settled, groups = divide(dual, root, scales.lot, best, branching_end)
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
        solution if best.solution is None else real_shipments(real, best.solution),
        PROVEN if best.is_optimal else prover.why_unproven or NO_TIME,
    )


def _check_size(lanes: int) -> None:
    if lanes > MAX_ARCS:
        raise InputError(
            f"the instance has {lanes:,} lanes, beyond the limit of {MAX_ARCS:,} for a proof; "
            "solve and report give a lower bound at any size"
        )
