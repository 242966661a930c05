"""Simple proofs that an instance has no solution."""

import numpy as np

from wlp.checks import Array, row_blocks
from wlp.run.problem import Problem

CLIQUE_STEPS = 30_000
MAX_NAMED = 30  # stores in a message


def prove_infeasible(problem: Problem) -> str | None:
    """The cause, if a simple argument finds one."""
    return _lack_of_capacity(problem) or _lack_of_lanes(problem) or _lack_of_warehouses(problem)


def _not_closed(problem: Problem) -> str:
    return " that may open" if problem.instance.must_close else ""


def _lack_of_capacity(problem: Problem) -> str | None:
    capacity = int(problem.capacity.sum())
    if capacity >= problem.total_demand:
        return None
    return (
        f"total demand {problem.total_demand} exceeds the total capacity {capacity} "
        f"of the warehouses{_not_closed(problem)}"
    )


def _lack_of_lanes(problem: Problem) -> str | None:
    if problem.cost.dtype.kind != "f":
        return None
    for rows in row_blocks(problem.stores, problem.warehouses):
        reach = np.isfinite(problem.cost[rows]) @ problem.capacity
        for row in np.flatnonzero(reach < problem.demand[rows])[:1]:
            store = rows.start + row
            return (
                f"store {_label(problem, store)} has demand {problem.demand[store]}, but its "
                f"lanes lead to warehouses{_not_closed(problem)} with capacity {reach[row]} in all"
            )
    return None


def _lack_of_warehouses(problem: Problem) -> str | None:
    usable = np.count_nonzero(problem.capacity)
    needs = -(-problem.demand // problem.capacity.max())
    clique = _heavy_clique(problem, needs, int(usable))
    if clique is None:
        return None
    names = ", ".join(_label(problem, store) for store in sorted(clique)[:MAX_NAMED])
    more = f" and {len(clique) - MAX_NAMED} more" if len(clique) > MAX_NAMED else ""
    return (
        f"stores {names}{more} are mutually incompatible and need {needs[clique].sum()} "
        f"warehouses, but there are only {usable}{_not_closed(problem)}"
    )


def _label(problem: Problem, store: int) -> str:
    return problem.instance.store_label(int(problem.store_ids[store]))


def _heavy_clique(problem: Problem, needs: Array, limit: int) -> list[int] | None:
    """Mutually incompatible stores whose needs exceed `limit`, by a bounded depth-first search."""
    degrees, most = problem.conflicts.degrees(), int(needs.max())
    stores = [
        s for s in np.argsort(-degrees, kind="stable").tolist() if (degrees[s] + 1) * most > limit
    ]
    allowed = sum(1 << store for store in stores)
    starts = stores[: CLIQUE_STEPS // 100]
    for start in starts:
        # Each frame holds a clique, its needs, and the stores that could still join it.
        stack = [([start], int(needs[start]), allowed & problem.conflicts.row(start))]
        for _ in range(CLIQUE_STEPS // len(starts) + min(limit, 200)):
            if not stack:
                break
            clique, need, joiners = stack.pop()
            if need > limit:
                return clique
            if need + joiners.bit_count() * most > limit:
                store = joiners.bit_length() - 1
                joiners ^= 1 << store
                stack.append((clique, need, joiners))
                rivals = problem.conflicts.row(store)
                stack.append(([*clique, store], need + int(needs[store]), joiners & rivals))
        allowed ^= 1 << start
    return None
