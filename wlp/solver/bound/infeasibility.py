"""Simple proofs that an instance has no solution."""

import functools
from dataclasses import replace

import numpy as np

from wlp.model.set_limits import contradiction
from wlp.solver.bound.part import most_capacity
from wlp.solver.problem.budget import Budget
from wlp.solver.problem.cause import Cause
from wlp.solver.problem.problem import CLOSED, OPEN, Problem, numbering
from wlp.solver.problem.solutions import first_clash
from wlp.support.arrays import Array, row_blocks
from wlp.support.wording import either
from wlpcore.flow.transport import Flow, Transport

CLIQUE_NODES = 30_000  # of the search for rivals that need too many warehouses
CLIQUE_STARTS = 300  # stores
CLIQUE_DEPTH = 200  # further nodes per start, at most, so that one large clique is found
FLOW_PIECES, FLOW_VISITS = 20, 10_000_000  # the visits are per piece


def prove_infeasible(problem: Problem, budget: Budget | None = None) -> Cause | None:
    """The cause, if a simple argument finds one. The budget may raise `Stop`."""
    budget = budget or Budget(0)
    if not problem.has_penalties:
        return _cause(problem, budget)
    stores = np.flatnonzero(np.isinf(problem.penalty))
    required = replace(
        problem,
        demand=problem.demand[stores],
        cost=problem.cost[stores],
        penalty=problem.penalty[stores],
        conflicts=problem.conflicts.among(stores).merged(),
        store_index=numbering(problem.store_ids[stores], len(problem.store_index)),
    )
    cause = _cause(required, budget)
    return cause and cause._replace(before="counting only the demand that has no penalty, ")


def _cause(problem: Problem, budget: Budget) -> Cause | None:
    if text := contradiction(problem.nesting, problem.locked(OPEN), problem.locked(CLOSED)):
        return Cause(text)
    if not problem.stores:
        return None
    if not problem.lacks_arcs:
        return _lack_of_capacity(problem) or _lack_of_warehouses(problem)
    return (
        _lack_of_capacity(problem)
        or _lack_of_arcs(problem, budget)
        or _lack_of_warehouses(problem)
        or _shared_arc(problem, budget)
        or _bottleneck(problem, budget)
    )


def _way_out() -> str:
    penalty = either("--penalty COST", "a penalty")
    return f"; {penalty} lets demand go unmet, at a cost per unit"


def _not_closed(problem: Problem) -> str:
    return " that may open" if problem.locked(CLOSED) else ""


def _of_the_usable(problem: Problem) -> str:
    return " of those that may open" if problem.locked(CLOSED) else ""


def _lack_of_capacity(problem: Problem) -> Cause | None:
    capacity = most_capacity(problem.capacity, problem.lock, problem.limits)
    if capacity >= problem.total_demand:
        return None
    best = f"{problem.most_open} largest possible " if problem.limits.is_capped else ""
    hint = _way_out()
    if problem.is_empty and not problem.locked(CLOSED):
        lift = either("give --set-capacity inf", "use replace(capacity=...) with inf")
        hint = f"; if 0 stands for no limit, {lift}"
    return Cause(
        f"total demand {problem.goods(problem.total_demand)} exceeds the total capacity "
        f"{problem.goods(capacity)} of the {best}warehouses{_not_closed(problem)}{hint}"
    )


def _lack_of_arcs(problem: Problem, budget: Budget) -> Cause | None:
    """A store whose arcs cannot carry its demand; if possible, one that has none."""
    blocks = budget.in_time(row_blocks(problem.stores, problem.warehouses))
    room = np.concatenate([np.isfinite(problem.cost[rows]) @ problem.capacity for rows in blocks])
    if (room >= problem.demand).all():
        return None
    store = int((room < problem.demand).argmax() if room.all() else room.argmin())
    return Cause(
        f"{{stores}} has demand {problem.goods(problem.demand[store])}, but its lanes lead to "
        f"warehouses{_not_closed(problem)} with capacity {problem.goods(room[store])} in all"
        f"{_way_out()}",
        [int(problem.store_ids[store])],
        out_of_reach=None if room[store] else np.flatnonzero(problem.capacity).tolist(),
    )


def _lack_of_warehouses(problem: Problem) -> Cause | None:
    usable = min(problem.most_open, int(np.count_nonzero(problem.capacity)))
    needs = -(-problem.demand // problem.capacity.max())
    clique = _heavy_clique(problem, needs, usable)
    if clique is None:
        return None
    few = f"there are only {usable}{_not_closed(problem)}"
    if problem.limits.is_capped:
        few = f"only {usable} may open"
    return Cause(
        f"{{stores}} are mutually incompatible and need {needs[clique].sum()} warehouses, "
        f"but {few}",
        problem.store_ids[np.sort(clique)].tolist(),
    )


def _shared_arc(problem: Problem, budget: Budget) -> Cause | None:
    """Two rivals that depend on the same warehouse."""
    if problem.conflicts.kinds == 1:
        return None
    only = np.full(problem.stores, -1)
    for rows in budget.in_time(row_blocks(problem.stores, problem.warehouses)):
        usable = np.isfinite(problem.cost[rows]) & (problem.capacity > 0)
        only[rows] = np.where(usable.sum(axis=1) == 1, usable.argmax(axis=1), -1)
    if (clash := first_clash(problem, np.flatnonzero(only >= 0), only[only >= 0])) is None:
        return None
    rivals, warehouse = clash
    return Cause(
        f"{{stores}} are incompatible, but only {{warehouses}}{_of_the_usable(problem)} has lanes "
        "to them",
        problem.store_ids[rivals].tolist(),
        [warehouse],
    )


def _bottleneck(problem: Problem, budget: Budget) -> Cause | None:
    """Stores whose lanes all lead to warehouses that are too small for them together."""
    transport = Transport(problem.cost, problem.capacity, problem.demand, any_flow=True)
    states = (transport.resume(FLOW_VISITS) for _ in budget.in_time(range(FLOW_PIECES)))
    if next((state for state in states if state != Flow.UNFINISHED), None) != Flow.IMPOSSIBLE:
        return None
    stores, suppliers, _ = transport.shipments()
    stores = np.unique(stores[np.isin(suppliers, transport.reached)])
    warehouses = transport.reached[problem.capacity[transport.reached] > 0]
    return Cause(
        f"{{stores}} have demand {problem.goods(problem.demand[stores].sum())}, but their lanes "
        f"lead only to {{warehouses}}{_of_the_usable(problem)}, with capacity "
        f"{problem.goods(problem.capacity[warehouses].sum())} in all{_way_out()}",
        problem.store_ids[stores].tolist(),
        warehouses.tolist(),
    )


def _heavy_clique(problem: Problem, needs: Array, limit: int) -> Array | None:
    """Mutually incompatible stores whose needs exceed `limit`, by a bounded depth-first search."""
    kind, by_need = problem.conflicts.kind_of, np.lexsort((-needs, problem.conflicts.kind_of))
    rank = np.arange(len(kind)) - np.searchsorted(kind[by_need], kind[by_need])
    # A clique has one store of a kind, unless that is its own rival.
    chosen = np.sort(by_need[rank <= limit * problem.conflicts.own_rivals[kind[by_need]]])
    conflicts = problem.conflicts if len(chosen) == len(kind) else problem.conflicts.among(chosen)
    degrees, needs, most = conflicts.degrees(), needs[chosen], int(needs.max())
    stores = [
        s for s in np.argsort(-degrees, kind="stable").tolist() if (degrees[s] + 1) * most > limit
    ]
    allowed = sum(1 << store for store in stores)

    @functools.cache
    def rivals_of(store: int) -> int:
        bits = np.packbits(conflicts.rivals(store), bitorder="little")
        return int.from_bytes(bits.tobytes(), "little")

    starts = stores[:CLIQUE_STARTS]
    for start in starts:
        # Each frame holds a clique, its needs, and the stores that could still join it.
        stack = [([start], int(needs[start]), allowed & rivals_of(start))]
        for _ in range(CLIQUE_NODES // len(starts) + min(limit, CLIQUE_DEPTH)):
            if not stack:
                break
            clique, need, joiners = stack.pop()
            if need > limit:
                return chosen[clique]
            if need + joiners.bit_count() * most > limit:
                store = joiners.bit_length() - 1
                joiners ^= 1 << store
                stack.append((clique, need, joiners))
                rivals = rivals_of(store)
                stack.append(([*clique, store], need + int(needs[store]), joiners & rivals))
        allowed ^= 1 << start
    return None
