"""The cost of solutions, and whether they are plans. Priced rows do not count."""

import math

import numpy as np

from wlp.model.making_up import made_up
from wlp.model.solution import Solution
from wlp.solver.problem.problem import CLOSED, OPEN, Problem
from wlp.support.arrays import Array


def opened_by(problem: Problem, solution: Solution) -> Array:
    """Per warehouse, whether the solution pays for it, or has it open to make up a number."""
    opened = {*solution.warehouses.tolist(), *problem.locked(OPEN)}
    if any(each.least for each in problem.nesting.every):
        barred = problem.locked(CLOSED)
        if problem.least_load is not None:
            barred += np.flatnonzero(problem.least_load).tolist()
        opened = made_up(problem.nesting, opened, barred, problem.fixed_cost)
    return np.isin(range(problem.warehouses), list(opened))


def loads_of(problem: Problem, solution: Solution) -> Array:
    _, warehouses, quantities = problem.shipments(solution)
    return np.bincount(warehouses, quantities, problem.warehouses).astype(np.int64)


def exact_cost(problem: Problem, solution: Solution) -> float:
    """An int where all costs are whole, however large. It must keep the rules."""
    plan = problem.shipments(solution)
    short = np.flatnonzero(unserved := problem.unserved(plan))
    fixed_costs = problem.fixed_cost[opened_by(problem, solution)]
    rates = np.hstack(
        [problem.cost[plan.stores, plan.warehouses], problem.penalty[short], fixed_costs]
    )
    amounts = np.hstack([plan.quantities, unserved[short], np.ones(len(fixed_costs), int)])
    if problem.has_whole_costs and np.isfinite(rates).all():
        return sum(int(r) * n for r, n in zip(rates.tolist(), amounts.tolist(), strict=True))
    return float(f"{math.fsum((rates * amounts).data):.15g}")


def keeps_rules(problem: Problem, solution: Solution) -> bool:
    stores, warehouses, quantities = problem.shipments(solution)
    received = np.bincount(stores, quantities, problem.stores)
    is_short = received < problem.demand
    if len(stores) < len(solution) or (received > problem.demand).any():
        return False
    if np.isinf(problem.penalty[is_short]).any():
        return False
    if (loads_of(problem, solution) > problem.capacity).any():
        return False
    if problem.single_source and (quantities < problem.demand[stores]).any():
        return False
    opened = opened_by(problem, solution)
    for members, least, most, _ in problem.nesting.sets:
        if not least <= opened[list(members)].sum() <= (math.inf if most is None else most):
            return False
    return first_clash(problem, stores, warehouses) is None


def first_clash(problem: Problem, stores: Array, warehouses: Array) -> tuple[list[int], int] | None:
    """Among these arcs: two rivals, and the warehouse that they share."""
    order = np.argsort(warehouses, kind="stable")
    used, starts = np.unique(warehouses[order], return_index=True)
    served = np.split(stores[order].astype(np.int32), starts[1:])
    for warehouse, own in zip(used.tolist(), served, strict=False):
        if clash := problem.conflicts.first_clash(own):
            return own[list(clash)].tolist(), warehouse
    return None
