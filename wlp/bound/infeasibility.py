"""Simple proofs that an instance has no solution."""

import functools
from collections.abc import Callable

import numpy as np

from wlp.bound.part import most_capacity
from wlp.model.set_limits import contradiction
from wlp.problem.budget import Budget
from wlp.problem.problem import Problem
from wlp.problem.usable_costs import arc_lengths
from wlp.support.arrays import Array, row_blocks
from wlp.support.numerals import show_beyond, show_number
from wlp.support.readonly import unchecked_copy
from wlp.support.wording import either
from wlpcore.flow.transport import Flow, Transport

CLIQUE_NODES = 30_000  # of the search for rivals that need too many warehouses
CLIQUE_STARTS = 300  # stores
CLIQUE_DEPTH = 200  # further nodes per start, at most, so that one large clique is found
FLOW_PIECES, FLOW_VISITS = 20, 10_000_000  # the visits are per piece
MAX_NAMED = 30  # stores or warehouses in a message


def prove_infeasible(problem: Problem, budget: Budget | None = None) -> str | None:
    """The cause, if a simple argument finds one. The budget may raise `Stop`."""
    budget = budget or Budget(0)
    if (instance := problem.instance).penalty is None:
        return _cause(problem, budget)
    required = unchecked_copy(
        instance, demand=instance.demand * np.isinf(instance.penalty), penalty=None
    )
    cause = _cause(Problem(required, budget=budget), budget)
    return cause and f"counting only the demand that has no penalty, {cause}"


def _cause(problem: Problem, budget: Budget) -> str | None:
    instance = problem.instance
    if cause := contradiction(instance._nesting(), instance.must_open, instance.must_close):
        return cause
    if not problem.stores:
        return None
    if not problem.lacks_arcs:
        return _lack_of_capacity(problem) or _lack_of_warehouses(problem)
    return (
        _lack_of_capacity(problem)
        or _stranded_by_rule(problem, budget)
        or _lack_of_arcs(problem, budget)
        or _lack_of_warehouses(problem)
        or _shared_arc(problem, budget)
        or _bottleneck(problem, budget)
    )


def _way_out() -> str:
    penalty = either("--penalty COST", "a penalty")
    return f"; {penalty} lets demand go unmet, at a cost per unit"


def _not_closed(problem: Problem) -> str:
    return " that may open" if problem.instance.must_close else ""


def _lack_of_capacity(problem: Problem) -> str | None:
    capacity = most_capacity(problem.capacity, problem.lock, problem.limits)
    if capacity >= problem.total_demand:
        return None
    best = f"{problem.most_open} largest possible " * problem.limits.is_capped
    lift = either("give --set-capacity inf", "use replace(capacity=...) with inf")
    hint = "" if problem.instance.capacity.any() else f"; if 0 stands for no limit, {lift}"
    return (
        f"total demand {problem.goods(problem.total_demand)} exceeds the total capacity "
        f"{problem.goods(capacity)} of the {best}warehouses{_not_closed(problem)}"
        f"{hint or _way_out()}"
    )


def _stranded_by_rule(problem: Problem, budget: Budget) -> str | None:
    """A store that is too far from every warehouse, or too large for any."""
    instance, rules, may_open = problem.instance, problem.instance.rules, problem.capacity > 0
    for rows in budget.in_time(row_blocks(problem.stores, problem.warehouses)):
        for row in np.flatnonzero(~(np.isfinite(problem.cost[rows]) & may_open).any(axis=1))[:1]:
            store = int(problem.store_ids[rows.start + row])
            sources = np.flatnonzero(np.isfinite(instance.supply_cost[store]) & may_open)
            name = f"store {instance.store_label(store)}"
            if instance.suppliers and (tied := instance.suppliers[store]) is not None:
                name += f", which is tied to {instance._supplier(tied)},"
                sizes = sorted(instance._indexes([tied]))
                if not len(sources := np.intersect1d(sources, sizes)):
                    reason = "has no lane" if may_open[sizes].any() else "cannot get anything"
                    return f"{name} {reason} from there"
            if len(sources) and rules.max_distance is not None:
                lengths = arc_lengths(instance, slice(store, store + 1))[0, sources]
                if lengths.min() == np.inf:
                    return f"{name} has no lane whose distance is known"
                if lengths.min() > rules.reach:
                    return (
                        f"{name} has no lane within {show_number(rules.max_distance)}; its nearest "
                        f"warehouse{_not_closed(problem)}, "
                        f"{instance.warehouse_label(sources[lengths.argmin()])}, is "
                        f"{show_beyond(lengths.min(), rules.max_distance)} away"
                    )
                sources = sources[lengths <= rules.reach]
            if len(sources):
                return (
                    f"{name} has demand {show_number(instance.demand[store])} and needs a single "
                    "source, but the largest warehouse that may supply it holds "
                    f"{show_number(instance.capacity[sources].max())}"
                )
    return None


def _lack_of_arcs(problem: Problem, budget: Budget) -> str | None:
    for rows in budget.in_time(row_blocks(problem.stores, problem.warehouses)):
        room = np.isfinite(problem.cost[rows]) @ problem.capacity
        for row in np.flatnonzero(room < problem.demand[rows])[:1]:
            store = rows.start + row
            return (
                f"store {_label(problem, store)} has demand "
                f"{problem.goods(problem.demand[store])}, but its lanes lead to warehouses"
                f"{_not_closed(problem)} with capacity {problem.goods(room[row])} in all"
                f"{_way_out()}"
            )
    return None


def _lack_of_warehouses(problem: Problem) -> str | None:
    usable = min(problem.most_open, int(np.count_nonzero(problem.capacity)))
    needs = -(-problem.demand // problem.capacity.max())
    clique = _heavy_clique(problem, needs, usable)
    if clique is None:
        return None
    return (
        f"{_stores(problem, np.sort(clique))} are mutually incompatible and need "
        f"{needs[clique].sum()} warehouses, but "
        + (
            f"only {usable} may open"
            if problem.limits.is_capped
            else f"there are only {usable}{_not_closed(problem)}"
        )
    )


def _shared_arc(problem: Problem, budget: Budget) -> str | None:
    """Two rivals that depend on the same warehouse."""
    if problem.conflicts.kinds == 1:
        return None
    only = np.full(problem.stores, -1)
    for rows in budget.in_time(row_blocks(problem.stores, problem.warehouses)):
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


def _bottleneck(problem: Problem, budget: Budget) -> str | None:
    """Stores whose lanes all lead to warehouses that are too small for them together."""
    transport = Transport(problem.cost, problem.capacity, problem.demand, any_flow=True)
    states = (transport.resume(FLOW_VISITS) for _ in budget.in_time(range(FLOW_PIECES)))
    if next((state for state in states if state != Flow.UNFINISHED), None) != Flow.IMPOSSIBLE:
        return None
    stores, suppliers, _ = transport.shipments()
    stores = np.unique(stores[np.isin(suppliers, transport.reached)])
    warehouses = transport.reached[problem.capacity[transport.reached] > 0]
    return (
        f"{_stores(problem, stores)} have demand {problem.goods(problem.demand[stores].sum())}, "
        "but their lanes lead only to "
        f"{_listed('warehouse', warehouses, problem.instance.warehouse_label)}"
        f"{' of those' * bool(_not_closed(problem))}{_not_closed(problem)}, with capacity "
        f"{problem.goods(problem.capacity[warehouses].sum())} in all{_way_out()}"
    )


def _stores(problem: Problem, stores: Array) -> str:
    return _listed("store", problem.store_ids[stores], problem.instance.store_label)


def _listed(noun: str, indexes: Array, label: Callable[[int], str]) -> str:
    names = ", ".join(map(label, indexes[:MAX_NAMED].tolist()))
    more = f" and {len(indexes) - MAX_NAMED} more" if len(indexes) > MAX_NAMED else ""
    return f"{noun}{'s' * (len(indexes) > 1)} {names}{more}"


def _label(problem: Problem, store: int) -> str:
    return problem.instance.store_label(int(problem.store_ids[store]))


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
