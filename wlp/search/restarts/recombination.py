"""Path relinking: where two solutions differ in separate areas, take the better of each."""

import math

from wlp.problem import work
from wlp.search.restarts.pool import ElitePool
from wlp.search.state.elite import Elite
from wlp.search.state.workspace import Workspace

FLIP_START_SHARE = 0.6  # of relinking moves, which grow from a warehouse open in only one solution
SHIPMENT_WEIGHT = 0.1  # of a warehouse that differs in shipments alone, in the count of differences
TRIALS_PER_LAP = 2  # of the tour, per difference


def relink_towards(space: Workspace, guide: Elite, patience: float) -> None:
    """Copy regions of `guide` into the state for as long as some improve it."""
    state, rng = space.flow.state, space.context.rng
    relinker, most = space.moves.relinker, space.context.settings.relink_doubt * space.moves.lot
    relinker.follow(guide.opened, guide.arcs, guide.amounts)
    flipped, reshipped = relinker.differences()
    tried: set[int] = set()
    trials, place = 0.0, rng.random()
    space.moves.set_caution(space.context.settings.relink_caution)
    while len(reshipped):
        differences = len(flipped) + SHIPMENT_WEIGHT * len(reshipped) + 2
        if trials >= patience * differences:
            break
        trials += 1
        place = (place + 1 / (TRIALS_PER_LAP * differences)) % 1
        starts = flipped if len(flipped) and rng.random() < FLIP_START_SHARE else reshipped
        size = int(2 * math.pow(space.context.settings.relink_size / 2, rng.random()))
        origin = int(place * len(starts) + rng.random()) % len(starts)
        move = relinker.draw(starts, origin, size, most)
        if move is not None and (key := sum(move.pins) + (sum(move.flips) << 32)) not in tried:
            tried.add(key)
            if space.flow.evaluator.evaluate(move, state.objective) is not None:
                space.flow.evaluator.commit(move)
                state.checkpoint()
                flipped, reshipped = relinker.differences()
        space.context.budget.work += work.RELINKING_TRIAL
        space.flow.tick()
    space.moves.set_caution(1)


def relink(space: Workspace, base: Elite, guides: list[Elite]) -> Elite:
    """`base`, improved by relinking moves from each guide in turn."""
    if not guides:
        return base
    space.restore(base)
    for guide in guides:
        relink_towards(space, guide, space.context.settings.relink_patience)
    state = space.flow.state
    return space.flow.snapshot() if state.cost < base.cost and not state.unserved else base


def enrol(space: Workspace, pool: ElitePool, newcomer: Elite, mates: int) -> None:
    """Improve a newcomer from `mates` of the pool, relink it with the champion, and add both."""
    if pool.members:
        champion, *others = pool.members
        newcomer = relink(
            space, newcomer, space.context.rng.sample(others, min(len(others), mates))
        )
        if newcomer.cost > champion.cost:
            pool.members[0] = relink(space, champion, [newcomer])
        else:
            newcomer = relink(space, newcomer, [champion])
    pool.add(newcomer)
