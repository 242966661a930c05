"""Path relinking: where two solutions differ in separate areas, take the better of each."""

import math

from wlp.solver.problem import work
from wlp.solver.problem.budget import Steps
from wlp.solver.search.flow.elite import Elite
from wlp.solver.search.flow.pool import ElitePool
from wlp.solver.search.flow.workspace import Workspace

MATES = 2  # elites that a new solution takes relinking moves from, beside the champion
MAX_SIZE = 200  # warehouses per move
PATIENCE = 10  # trials per difference
DOUBT = 0.45  # lots: the most that a move may seem to cost
CAUTION = 0.4  # on what a repair expects of the imbalance that is left
FLIP_START_SHARE = 0.6  # of relinking moves, which grow from a warehouse open in only one solution
SHIPMENT_WEIGHT = 0.1  # of a warehouse that differs in shipments alone, in the count of differences


def _relink_towards(space: Workspace, guide: Elite) -> Steps[None]:
    """Copy patches of `guide` into the state for as long as some improve it."""
    state, rng = space.flow.state, space.context.rng
    relinker, most = space.moves.relinker, DOUBT * space.moves.lot
    relinker.follow(guide.opened, guide.arcs, guide.amounts)
    flipped, reshipped = relinker.differences()
    tried: set[int] = set()
    trials = 0
    space.moves.set_caution(CAUTION)
    while len(reshipped) and space.context.params.relinking:
        if (trials := trials + 1) > PATIENCE * (
            len(flipped) + SHIPMENT_WEIGHT * len(reshipped) + 2
        ):
            break
        starts = flipped if len(flipped) and rng.random() < FLIP_START_SHARE else reshipped
        size = int(2 * math.pow(MAX_SIZE / 2, rng.random()))
        move = relinker.draw(starts, rng.randrange(len(starts)), size, most)
        if move is not None and (key := sum(move.pins) + (sum(move.flips) << 32)) not in tried:
            tried.add(key)
            if space.flow.evaluator.evaluate(move, state.objective) is not None:
                space.flow.evaluator.commit(move)
                state.checkpoint()
                flipped, reshipped = relinker.differences()
        space.context.meter.add(2 * work.ITERATION)
        yield space.flow.tick()
    space.moves.set_caution(1)


def relink(space: Workspace, base: Elite, guides: list[Elite]) -> Steps[Elite]:
    """`base`, improved by relinking moves from each guide in turn."""
    if not guides:
        return base
    yield from space.restore(base)
    for guide in guides:
        yield from _relink_towards(space, guide)
    state = space.flow.state
    return space.flow.snapshot() if state.cost < base.cost and not state.stranded else base


def enrol(space: Workspace, pool: ElitePool, newcomer: Elite, mates: int = MATES) -> Steps[None]:
    """Improve a newcomer from `mates` of the pool, relink it with the champion, and add both."""
    if pool.members:
        champion, *others = pool.members
        guides = space.context.rng.sample(others, min(len(others), mates))
        newcomer = yield from relink(space, newcomer, guides)
        if newcomer.cost > champion.cost:
            pool.members[0] = yield from relink(space, champion, [newcomer])
        else:
            newcomer = yield from relink(space, newcomer, [champion])
    pool.add(newcomer)
