"""From any state to a feasible one: first enough capacity, then a place for every store."""

import numpy as np

from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem.budget import Steps
from wlp.solver.problem.problem import FREE
from wlp.solver.search.flow.workspace import Workspace
from wlp.support.arrays import Array
from wlpcore.moves.evaluator import Move

NO_LIMIT = 2**61
TRIALS = 16  # closed warehouses that are evaluated when one must open
WORK_PER_TRIAL = 50_000  # a dearer trial counts as so many more
SHORTAGE_SPAN = 4  # a rate within this factor of the highest is due to unserved stores


def make_feasible(space: Workspace) -> Steps[bool]:
    """Enter strict mode, and open warehouses while stores go unserved."""
    state = space.flow.state
    while (lacking := space.guidance.wanted_capacity - state.open_capacity) > 0:
        if not (yield from _open_for_capacity(space, lacking)):
            break
    space.make_strict()
    yield from space.flow.settle()
    while state.unserved and uses(Mechanism.OPENING_FOR_UNSERVED):
        if not (yield from _open_for_unserved(space)):
            break
    return not (state.stranded or state.overflow)


def _closed(space: Workspace) -> Array:
    """Those that may open; where a limit is reached, in place of a smaller one of the same set."""
    problem, state = space.context.problem, space.flow.state
    is_free, owner = problem.lock == FREE, np.asarray(state.limits.owner)[:-1]
    opened, smallest = is_free & (state.opened > 0), np.full(len(state.limits.most), np.inf)
    np.minimum.at(smallest, owner[opened], problem.capacity[opened])
    is_larger = problem.capacity > smallest[owner]
    return np.flatnonzero(is_free & ~opened & (state.limits.room() | is_larger))


def _opening(space: Workspace, warehouse: int) -> Move:
    problem, state = space.context.problem, space.flow.state
    if state.limits.has_room(warehouse):
        return Move([warehouse])
    is_fellow = np.asarray(state.limits.owner)[:-1] == state.limits.owner[warehouse]
    fellows = np.flatnonzero(is_fellow & (problem.lock == FREE) & (state.opened > 0))
    return Move([warehouse, int(fellows[problem.capacity[fellows].argmin()])])


def _open_for_capacity(space: Workspace, lacking: int) -> Steps[bool]:
    closed = _closed(space)
    # Elastic prices credit idle capacity, which strict ones will not.
    waste = space.centres[closed] * np.maximum(0, space.context.problem.capacity[closed] - lacking)
    against = np.maximum(0, space.guidance.reduced_cost[closed]) * space.graph.units.scale
    order = np.argsort(against + waste, kind="stable")
    return (yield from _open_best(space, closed[order], waste[order], NO_LIMIT))


def _open_for_unserved(space: Workspace) -> Steps[bool]:
    state, network, closed = space.flow.state, space.graph.network, _closed(space)
    gain = np.zeros(network.warehouses + 1)
    np.maximum.at(gain, network.heads, (rates := space.flow.store_rates()) - network.costs)
    closed = closed[gain[closed] > rates.max() / SHORTAGE_SPAN]
    closed = closed[np.argsort(space.guidance.reduced_cost[closed], kind="stable")]
    limit = NO_LIMIT if state.stranded else state.objective
    return (yield from _open_best(space, closed, np.zeros(len(closed)), limit))


def _open_best(space: Workspace, warehouses: Array, handicaps: Array, limit: int) -> Steps[bool]:
    """Open whichever of the first few warehouses does best, handicap included, below `limit`."""
    state, evaluator, chosen, trials = space.flow.state, space.flow.evaluator, None, 0
    evaluator.may_strand = True
    for warehouse, handicap in zip(warehouses.tolist(), handicaps.tolist(), strict=True):
        move, handicap = _opening(space, warehouse), int(min(handicap, NO_LIMIT // 2))
        if (objective := evaluator.evaluate(move, limit - handicap)) is not None:
            chosen, limit = move, objective + handicap
        yield (work := space.flow.tick())
        if (trials := trials + 1 + work // WORK_PER_TRIAL) >= TRIALS:
            break
    evaluator.may_strand = False
    if chosen is not None:
        evaluator.commit(chosen)
        state.checkpoint()
    elif limit == NO_LIMIT and len(warehouses):  # every trial ran out of work
        opened = state.opened
        opened[list(_opening(space, warehouses[0]).flips)] ^= 1
        state.load(opened, *state.shipments())
        yield from space.flow.settle()
    else:
        return False
    return True
