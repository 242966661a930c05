"""Regional tabu episodes.

One global walk would worsen one area while it improves another, so the search makes many short
walks, each around a centre, and keeps the best point of each.
"""

from wlp.search.state.neighbourhood import Draw
from wlp.search.state.workspace import Workspace
from wlp.search.tabu.aspiration import admission_limit
from wlp.search.tabu.tenure import TabuList
from wlpcore.moves.evaluator import Evaluator

SAMPLE_SIZE = 4  # moves per iteration


def tabu_iteration(
    evaluator: Evaluator,
    draw: Draw,
    tabu: TabuList,
    limit: int,
    best_seen: int,
    rough: bool = False,
) -> bool:
    """Sample moves and commit the best admissible one below `limit`, even if it worsens."""
    chosen = None
    tabu.advance()
    for _ in range(SAMPLE_SIZE):
        move = draw()
        if move is not None:
            ceiling = admission_limit(tabu.forbids(move), limit, best_seen)
            objective = evaluator.evaluate(move, ceiling, rough)
            if objective is not None:
                chosen, limit = move, objective
    if chosen is not None:
        tabu.record(chosen, evaluator)
        evaluator.commit(chosen)
    return chosen is not None


def run_episode(space: Workspace, draw: Draw, worsening: int, tolerance: int) -> None:
    """Walk until nothing is gained, then return to the best point.

    That may be up to `tolerance` worse than the start. No move ends `worsening` above it.
    Moves are rough, and only a point that looks worth keeping has its flow completed.
    """
    state, patience = space.flow.state, space.context.settings.patience
    tabu = TabuList(space.context.settings.tenure, space.context.rng)
    best_seen = state.objective
    kept = best_seen + tolerance + 1
    idle = 0
    while idle < patience:
        idle += 1
        limit = min(state.objective, kept) + worsening
        moved = tabu_iteration(space.flow.evaluator, draw, tabu, limit, best_seen, rough=True)
        if moved and state.objective < kept:
            if space.flow.evaluator.complete(kept):
                kept = state.objective
                state.checkpoint()
                if kept < best_seen:
                    best_seen, idle = kept, 0
            else:
                idle = patience
        space.flow.tick()
    state.rollback()


def run_episodes(space: Workspace, work: float) -> None:
    """Spend `work` on episodes, each of which may keep a small random worsening."""
    last_work, threshold = (
        space.context.budget.work + work,
        space.context.settings.threshold * space.moves.boldness,
    )
    while space.context.budget.work < last_work:
        draw, lot = space.moves.next_draw()
        tolerance = int(space.context.rng.expovariate(1) * threshold * lot)
        run_episode(space, draw, int(space.moves.mode.worsening * lot) + 1, tolerance)
