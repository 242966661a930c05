"""Why priced rows leave no plan."""

import numpy as np

from wlp.solver.pricing.rows import Rows
from wlp.solver.problem.cause import Cause
from wlp.solver.problem.problem import OPEN, Problem


def plain_cause(rows: Rows) -> Cause | None:
    """One that a few sums show."""
    return _lack_of_plants(rows.problem) or _lack_of_load(rows) or _lack_of_service(rows)


def cause_by_branching(problem: Problem) -> Cause:
    """For a problem whose networks have all been ruled out."""
    rows = {
        "what the plants can make": problem.plants is not None,
        "the least throughputs": problem.least_load is not None,
        "the promised share of service": problem.service is not None,
        "the limits that overlap": bool(problem.nesting.overlapping),
    }
    named = [text for text, holds in rows.items() if holds]
    if named == ["what the plants can make"]:
        return Cause("the plants cannot supply any plan that keeps the other rules")
    return Cause(f"branching shows that no plan keeps {' and '.join(named)} beside the other rules")


def _lack_of_plants(problem: Problem) -> Cause | None:
    needed = int(problem.demand.sum(where=np.isinf(problem.penalty)))
    if problem.plants is None or (made := int(problem.plants.capacity.sum())) >= needed:
        return None
    return Cause(
        f"the plants can make {problem.goods(made)} goods in all, but the stores need "
        f"{problem.goods(needed)}"
    )


def _lack_of_load(rows: Rows) -> Cause | None:
    problem = rows.problem
    if problem.least_load is None:
        return None
    least = problem.least_load * (problem.given_lock == OPEN)
    for warehouse in np.flatnonzero(least).tolist():
        reached = int(problem.demand[np.isfinite(problem.cost[:, warehouse])].sum())
        if least[warehouse] > (most := min(reached, rows.capacity[warehouse])):
            text = f"{{warehouses}} must be open, but can ship only {problem.goods(most)}"
            return Cause(f"{text}, which is below its least throughput", warehouses=[warehouse])
    if least.sum() <= problem.total_demand:
        return None
    return Cause(
        f"{{warehouses}} must be open, with least throughputs of {problem.goods(least.sum())} in "
        f"all, but the stores need only {problem.goods(problem.total_demand)}",
        warehouses=np.flatnonzero(least).tolist(),
    )


def _lack_of_service(rows: Rows) -> Cause | None:
    problem = rows.problem
    if problem.service is None:
        return None
    is_near = np.isfinite(problem.cost) & ~problem.service.is_late & (rows.capacity > 0)
    remote = np.flatnonzero(~is_near.any(axis=1))
    if (late := int(problem.demand[remote].sum())) <= problem.service.most_late:
        return None
    share = np.floor(1e4 * (1 - late / problem.total_demand)) / 100
    return Cause(
        f"at most {share:g}% of demand can come from within the service distance, since no "
        "warehouse that may open has so short a lane to {stores}",
        problem.store_ids[remote[np.argsort(-problem.demand[remote], kind="stable")]].tolist(),
    )
