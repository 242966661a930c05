"""Simple proofs that an instance has no solution."""

import functools
from collections.abc import Callable

import numpy as np

from wlp.checks import Array, row_blocks
from wlp.run.problem import Problem
from wlpcore.transport import Flow, Transport

CLIQUE_STEPS = 30_000
FLOW_VISITS = 200_000_000
MAX_NAMED = 30  # stores or warehouses in a message


def prove_infeasible(problem: Problem) -> str | None:
    """The cause, if a simple argument finds one."""
    arguments = (_lack_of_capacity, _lack_of_lanes, _lack_of_warehouses, _shared_lane, _bottleneck)
    return next(filter(None, (argument(problem) for argument in arguments)), None)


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
    return (
        f"{_stores(problem, np.sort(clique))} are mutually incompatible and need "
        f"{needs[clique].sum()} warehouses, but there are only {usable}{_not_closed(problem)}"
    )


def _shared_lane(problem: Problem) -> str | None:
    """Two rivals that depend on the same warehouse."""
    if problem.cost.dtype.kind != "f" or problem.conflicts.kinds == 1:
        return None
    only = np.full(problem.stores, -1)
    for rows in row_blocks(problem.stores, problem.warehouses):
        usable = np.isfinite(problem.cost[rows]) & (problem.capacity > 0)
        only[rows] = np.where(usable.sum(axis=1) == 1, usable.argmax(axis=1), -1)
    for warehouse in np.unique(only[only >= 0]).tolist():
        stores = np.flatnonzero(only == warehouse).astype(np.int32)
        if pair := problem.conflicts.first_clash(stores):
            return (
                f"{_stores(problem, stores[list(pair)])} are incompatible, but of the warehouses"
                f"{_not_closed(problem)} only {problem.instance.warehouse_label(warehouse)} has "
                "lanes to them"
            )
    return None


def _bottleneck(problem: Problem) -> str | None:
    """Stores whose lanes all lead to warehouses that are too small for them together."""
    if not problem.instance.num_missing_lanes:
        return None
    transport = Transport(problem.cost, problem.capacity, problem.demand, any_flow=True)
    if transport.resume(FLOW_VISITS) != Flow.IMPOSSIBLE:
        return None
    stores, suppliers, _ = transport.shipments()
    stores = np.unique(stores[np.isin(suppliers, transport.reached)])
    warehouses = transport.reached[problem.capacity[transport.reached] > 0]
    return (
        f"{_stores(problem, stores)} have demand {problem.demand[stores].sum()}, but their lanes "
        f"lead only to {_listed('warehouse', warehouses, problem.instance.warehouse_label)}"
        f"{' of those' * bool(_not_closed(problem))}{_not_closed(problem)}, with capacity "
        f"{problem.capacity[warehouses].sum()} in all"
    )


def _stores(problem: Problem, stores: Array) -> str:
    return _listed("store", problem.store_ids[stores], problem.instance.store_label)


def _listed(noun: str, indexes: Array, label: Callable[[int], str]) -> str:
    names = ", ".join(map(label, indexes[:MAX_NAMED].tolist()))
    more = f" and {len(indexes) - MAX_NAMED} more" if len(indexes) > MAX_NAMED else ""
    return f"{noun}{'s' * (len(indexes) > 1)} {names}{more}"


def _label(problem: Problem, store: int) -> str:
    return problem.instance.store_label(int(problem.store_ids[store]))


def _heavy_clique(problem: Problem, needs: Array, limit: int) -> list[int] | None:
    """Mutually incompatible stores whose needs exceed `limit`, by a bounded depth-first search."""
    degrees, most = problem.conflicts.degrees(), int(needs.max())
    stores = [
        s for s in np.argsort(-degrees, kind="stable").tolist() if (degrees[s] + 1) * most > limit
    ]
    allowed = sum(1 << store for store in stores)

    @functools.cache
    def rivals_of(store: int) -> int:
        bits = np.packbits(problem.conflicts.rivals(store), bitorder="little")
        return int.from_bytes(bits.tobytes(), "little")

    starts = stores[: CLIQUE_STEPS // 100]
    for start in starts:
        # Each frame holds a clique, its needs, and the stores that could still join it.
        stack = [([start], int(needs[start]), allowed & rivals_of(start))]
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
                rivals = rivals_of(store)
                stack.append(([*clique, store], need + int(needs[store]), joiners & rivals))
        allowed ^= 1 << start
    return None
