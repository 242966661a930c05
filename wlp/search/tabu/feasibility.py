"""From any state to a feasible one: first enough capacity, then a place for every store."""

import numpy as np

from wlp.problem.problem import FREE
from wlp.search.state.workspace import Workspace
from wlp.search.tabu.episode import tabu_iteration
from wlp.search.tabu.tenure import TabuList
from wlp.support.arrays import Array
from wlpcore.flow.state import State
from wlpcore.moves.evaluator import Move

NO_LIMIT = 2**61
RESCUE_SHARE = 0.8  # of the moves, which start from an unserved store
MAX_LEAVING = 200  # of the smallest open warehouses, that are weighed for an exchange
TRIALS_WORK = 2_000_000  # for choosing one warehouse to open
WORK_PER_ITERATION = 50_000  # a dearer iteration of the walk uses up as much more of its patience
TENURE_FACTOR = 3  # colouring walks cycle more readily than episodes
SHORTAGE_SPAN = 8  # a rate within this factor of the highest price is due to unserved stores


def make_feasible(space: Workspace, patience: int) -> bool:
    """Enter strict mode and serve every store, opening warehouses as a last resort."""
    state, demand = space.flow.state, space.context.problem.total_demand
    while state.open_capacity < demand:
        if state.vacancies:
            _open_for_capacity(space)
        elif not _exchange_for_capacity(space, demand - state.open_capacity):
            return False
    demand = space.guidance.wanted_capacity
    while not state.vacancies and state.open_capacity < demand:
        if not _exchange_for_capacity(space, demand - state.open_capacity):
            break
    space.make_strict()
    space.flow.settle()
    while state.unserved:
        _shelter(space, patience)
        if state.unserved and not _open_for_unserved(space):
            return False
    return not state.overflow


def _closed(state: State, lock: Array) -> Array:
    return np.flatnonzero((state.opened == 0) & (lock == FREE))


def _open_for_capacity(space: Workspace) -> None:
    problem, closed = space.context.problem, _closed(space.flow.state, space.context.problem.lock)
    lacking = problem.total_demand - space.flow.state.open_capacity
    # Elastic prices credit idle capacity, which strict ones will not.
    waste = space.boxes.centres[closed] * np.maximum(0, problem.capacity[closed] - lacking)
    order = np.argsort(
        np.maximum(0, space.guidance.reduced_cost[closed]) * space.graph.units.scale + waste,
        kind="stable",
    )
    _open_best(space, closed[order], waste[order])


def _exchange_for_capacity(space: Workspace, lacking: int) -> bool:
    """Put a larger warehouse in place of a smaller, at the least reduced cost per unit gained."""
    problem, state, reduced_cost = (
        space.context.problem,
        space.flow.state,
        space.guidance.reduced_cost,
    )
    opened = state.opened
    leaving, closed = np.flatnonzero(opened & (problem.lock == FREE)), _closed(state, problem.lock)
    leaving = leaving[np.argsort(problem.capacity[leaving], kind="stable")[:MAX_LEAVING]]
    gain = np.minimum(lacking, problem.capacity[closed, None] - problem.capacity[leaving])
    if not (gain > 0).any():
        return False
    loss = (
        np.maximum(0, reduced_cost[closed, None] - reduced_cost[leaving])
        + space.graph.units.in_money.lot
    )
    row, column = divmod(int((gain / loss).argmax()), len(leaving))
    opened[closed[row]], opened[leaving[column]] = True, False
    state.load(opened, *state.shipments())
    space.flow.settle()
    return True


def _open_for_unserved(space: Workspace) -> bool:
    if not space.flow.state.vacancies:
        return False
    problem, network, closed = (
        space.context.problem,
        space.graph.network,
        _closed(space.flow.state, space.context.problem.lock),
    )
    gain = np.zeros(problem.warehouses + 1)
    np.maximum.at(gain, network.heads, space.flow.store_rates() - network.costs)
    # Only stores that compete with unserved ones pay anything like the shortage price.
    closed = closed[gain[closed] > space.graph.units.ceiling // SHORTAGE_SPAN]
    if len(closed):
        order = np.argsort(space.guidance.reduced_cost[closed], kind="stable")
        _open_best(space, closed[order], np.zeros(len(closed)))
    return bool(len(closed))


def _open_best(space: Workspace, warehouses: Array, handicaps: Array) -> None:
    """Open whichever of the first few warehouses does best, handicap included."""
    state, chosen, least = space.flow.state, None, NO_LIMIT
    trials, last_work = (
        space.context.settings.opening_trials,
        space.context.budget.work + TRIALS_WORK,
    )
    for warehouse, handicap in zip(warehouses[:trials].tolist(), handicaps.tolist(), strict=False):
        move = Move([warehouse])
        handicap = int(min(handicap, NO_LIMIT // 2))
        objective = space.flow.evaluator.evaluate(move, least - handicap)
        if objective is not None:
            chosen, least = move, objective + handicap
        space.flow.tick()
        if space.context.budget.work > last_work:
            break
    if chosen is None:
        opened = state.opened
        opened[warehouses[0]] = True
        state.load(opened, *state.shipments())
        space.flow.settle()
    else:
        space.flow.evaluator.commit(chosen)
        state.checkpoint()


def _shelter(space: Workspace, patience: int) -> None:
    """A tabu walk over partial colourings: unserved stores force their way in and evict others."""
    state, sampler, rng = space.flow.state, space.moves.sampler, space.context.rng

    def draw() -> Move | None:
        # Spare capacity may be cut off by conflicts far from any unserved store.
        move = sampler.rescue() if rng.random() < RESCUE_SHARE else None
        return move or sampler.ejection(rng.randrange(space.context.problem.warehouses), 0)

    tabu = TabuList(TENURE_FACTOR * space.context.settings.tenure, rng)
    fewest, best_seen, idle = state.unserved, state.objective, 0
    space.flow.evaluator.may_strand = True
    while state.unserved and idle < patience:
        work = state.work
        tabu_iteration(space.flow.evaluator, draw, tabu, NO_LIMIT, best_seen)
        idle += 1 + (state.work - work) // WORK_PER_ITERATION
        best_seen = min(best_seen, state.objective)
        if state.unserved <= fewest:
            idle *= state.unserved == fewest
            fewest = state.unserved
            state.checkpoint()
        space.flow.tick()
    space.flow.evaluator.may_strand = False
    state.rollback()
