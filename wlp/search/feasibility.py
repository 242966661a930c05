"""From any state to a feasible one: first enough capacity, then a place for every store."""

import numpy as np

from wlp.checks import Array
from wlp.run.problem import FREE
from wlp.search.episode import tabu_step
from wlp.search.tenure import TabuList
from wlp.search.workspace import Workspace
from wlpcore.moves import Move
from wlpcore.state import State

NO_LIMIT = 2**61
RESCUE_SHARE = 0.8  # of the moves, which start from an unserved store
TRIALS_WORK = 2_000_000  # for choosing one warehouse to open
WORK_PER_STEP = 50_000  # a dearer step of the walk uses up as much more of its patience
TENURE_FACTOR = 3  # colouring walks cycle more readily than episodes


def make_feasible(space: Workspace, patience: int) -> bool:
    """Enter strict mode and serve every store, opening warehouses as a last resort."""
    state = space.state
    while state.open_capacity < space.problem.total_demand:
        _open_for_capacity(space)
    space.make_strict()
    space.settle()
    while state.unserved:
        _shelter(space, patience)
        if state.unserved and not _open_for_unserved(space):
            return False
    return not state.overflow


def _closed(state: State, lock: Array) -> Array:
    return np.flatnonzero((state.opened == 0) & (lock == FREE))


def _open_for_capacity(space: Workspace) -> None:
    problem, closed = space.problem, _closed(space.state, space.problem.lock)
    lacking = problem.total_demand - space.state.open_capacity
    # Elastic prices credit idle capacity, which strict ones will not.
    waste = space.centres[closed] * np.maximum(0, problem.capacity[closed] - lacking)
    order = np.argsort(
        np.maximum(0, space.guidance.reduced_cost[closed]) * space.units.scale + waste,
        kind="stable",
    )
    _open_best(space, closed[order], waste[order])


def _open_for_unserved(space: Workspace) -> bool:
    problem, network, closed = (
        space.problem,
        space.network,
        _closed(space.state, space.problem.lock),
    )
    rates = np.repeat(space.store_rates(), network.width)
    gain = np.zeros(problem.warehouses + 1)
    np.maximum.at(gain, network.heads, rates - network.costs)
    # Only stores that compete with unserved ones pay anything like the shortage price.
    closed = closed[gain[closed] > space.units.ceiling // 8]
    if len(closed):
        order = np.argsort(space.guidance.reduced_cost[closed], kind="stable")
        _open_best(space, closed[order], np.zeros(len(closed)))
    return bool(len(closed))


def _open_best(space: Workspace, warehouses: Array, handicaps: Array) -> None:
    """Open whichever of the first few warehouses does best, handicap included."""
    state, chosen, least = space.state, None, NO_LIMIT
    trials, last_work = space.settings.opening_trials, space.budget.work + TRIALS_WORK
    for warehouse, handicap in zip(warehouses[:trials].tolist(), handicaps.tolist(), strict=False):
        move = Move([warehouse])
        handicap = int(min(handicap, NO_LIMIT // 2))
        objective = space.evaluator.evaluate(move, least - handicap)
        if objective is not None:
            chosen, least = move, objective + handicap
        space.tick()
        if space.budget.work > last_work:
            break
    if chosen is None:
        opened = state.opened
        opened[warehouses[0]] = True
        state.load(opened, *state.shipments())
        space.settle()
    else:
        space.evaluator.commit(chosen)
        state.checkpoint()


def _shelter(space: Workspace, patience: int) -> None:
    """A tabu walk over partial colourings: unserved stores force their way in and evict others."""
    state, sampler, rng = space.state, space.sampler, space.rng

    def draw() -> Move | None:
        # Spare capacity may be cut off by conflicts far from any unserved store.
        move = sampler.rescue() if rng.random() < RESCUE_SHARE else None
        return move or sampler.force(rng.randrange(space.problem.warehouses), 0)

    tabu = TabuList(TENURE_FACTOR * space.settings.tenure, rng)
    fewest, best_seen, idle = state.unserved, state.objective, 0
    space.evaluator.may_strand = True
    while state.unserved and idle < patience:
        work = state.work
        tabu_step(space.evaluator, draw, tabu, NO_LIMIT, best_seen)
        idle += 1 + (state.work - work) // WORK_PER_STEP
        best_seen = min(best_seen, state.objective)
        if state.unserved <= fewest:
            idle *= state.unserved == fewest
            fewest = state.unserved
            state.checkpoint()
        space.tick()
    space.evaluator.may_strand = False
    state.rollback()
