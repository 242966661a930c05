"""Unmet demand as shipments from dummy warehouses, which are always open and cost the penalty.

Rivals may go unserved together, so there is a dummy for each colour of a greedy colouring, and
each store has an arc to that of its own colour.
"""

from dataclasses import replace

import numpy as np

from wlp.errors import located
from wlp.model import limits
from wlp.model.set_limits import Nesting
from wlp.model.solution import Solution
from wlp.solver.problem.problem import OPEN, PlantArcs, Problem, ServiceArcs, Shipments
from wlp.support.arrays import Array
from wlpcore.base.conflicts import Conflicts


def with_dummies(problem: Problem) -> Problem:
    """A problem of the same costs in which all demand is met. The dummies come last."""
    if not problem.has_penalties:
        return problem
    stores, real = np.flatnonzero(np.isfinite(problem.penalty)), problem.warehouses
    colours = _colours(problem.conflicts.among(stores).merged())
    count = int(colours.max()) + 1
    with located(f"the rivals among the stores with a penalty need {count:,} dummy warehouses"):
        limits.check_size(real + count, problem.stores)
    is_compact = count == 1 and problem.has_whole_costs and problem.penalty.max() < 2**31
    cost = np.empty((problem.stores, real + count), problem.cost.dtype if is_compact else float)
    cost[:, :real], cost[:, real:] = problem.cost, 0 if is_compact else np.inf
    cost[stores, real + colours] = problem.penalty[stores]
    return replace(
        problem,
        capacity=np.append(problem.capacity, [problem.total_demand] * count),
        fixed_cost=np.append(problem.fixed_cost, [0] * count),
        cost=cost,
        penalty=np.full(problem.stores, np.inf),
        given_lock=np.append(problem.given_lock, np.full(count, OPEN, np.int8)),
        nesting=_widened(problem.nesting, count),
        plants=problem.plants and _with_dummy(problem.plants, count, problem.total_demand),
        service=problem.service and _with_late_dummies(problem.service, count),
        least_load=None if problem.least_load is None else np.pad(problem.least_load, (0, count)),
    )


def _widened(nesting: Nesting, dummies: int) -> Nesting:
    """The dummies join the set of all warehouses, and raise its limits."""
    *inner, everything = nesting.sets
    everything = everything._replace(
        members=range(len(nesting.owner) + dummies),
        least=everything.least + dummies if everything.least else 0,
        most=None if everything.most is None else everything.most + dummies,
    )
    owner = np.append(nesting.owner, [len(inner)] * dummies)
    return nesting._replace(sets=[*inner, everything], owner=owner)


def _with_late_dummies(service: ServiceArcs, dummies: int) -> ServiceArcs:
    is_late = np.pad(service.is_late, ((0, 0), (0, dummies)), constant_values=True)
    return service._replace(is_late=is_late)


def _with_dummy(plants: PlantArcs, dummies: int, total_demand: int) -> PlantArcs:
    """One more, which supplies the dummies alone, for nothing."""
    rates = np.pad(plants.rates, ((0, dummies), (0, 1)), constant_values=np.inf)
    rates[-dummies:, -1] = 0
    return PlantArcs(rates, np.append(plants.capacity, total_demand))


def with_dummy_shipments(problem: Problem, real: int, solution: Solution) -> Solution:
    """The plan, with its unmet demand from the dummies, which follow the `real` warehouses."""
    plan = problem.shipments(solution)
    if not len(stores := np.flatnonzero(unserved := problem.unserved(plan))):
        return solution
    further = stores, real + problem.cost[stores, real:].argmin(axis=1), unserved[stores]
    return problem.solution(Shipments(*map(np.append, plan, further)))


def real_shipments(real: int, solution: Solution) -> Solution:
    """The plan, less what the dummies ship."""
    rows = np.column_stack([solution.stores, solution.warehouses, solution.quantities])
    return Solution(rows[solution.warehouses < real])


def _colours(conflicts: Conflicts) -> Array:
    kind, colours = conflicts.kind_of, np.zeros(conflicts.stores, int)
    order = np.argsort(kind, kind="stable")
    barred = np.zeros((conflicts.kinds, 0), bool)  # per kind and colour
    for members in np.split(order, np.flatnonzero(np.diff(kind[order])) + 1):
        own = int(kind[members[0]])
        rivals = conflicts.rival_kinds(own)
        needed = len(members) if rivals[own] else 1
        if (lacking := needed - int(np.count_nonzero(~barred[own]))) > 0:
            barred = np.pad(barred, ((0, 0), (0, max(lacking, barred.shape[1]))))
        colours[members] = taken = np.flatnonzero(~barred[own])[:needed]
        barred[np.ix_(np.flatnonzero(rivals), taken)] = True
    return colours
