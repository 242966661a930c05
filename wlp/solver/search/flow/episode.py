"""Local tabu episodes.

One global walk would worsen one area while it improves another, so the search makes many short
walks, each around a centre, and keeps the best point of each.
"""

from wlp.solver.problem.budget import Steps
from wlp.solver.search.flow.neighbourhood import Draw
from wlp.solver.search.flow.workspace import Workspace
from wlp.solver.search.tabu.aspiration import aspiration_level
from wlp.solver.search.tabu.tenure import TabuList


def tabu_iteration(
    space: Workspace, draw: Draw, tabu: TabuList, limit: int, best_seen: int
) -> bool:
    """Sample moves and commit the best admissible one below `limit`, even if it worsens."""
    evaluator, params, chosen = space.flow.evaluator, space.context.params, None
    tabu.advance()
    for _ in range(params.sample_size):
        if (move := draw()) is not None:
            most = min(limit, aspiration_level(params, best_seen)) if tabu.forbids(move) else limit
            if (objective := evaluator.evaluate(move, most, rough=True)) is not None:
                chosen, limit = move, objective
    if chosen is not None:
        tabu.record(chosen, evaluator)
        evaluator.commit(chosen)
    return chosen is not None


def run_episode(space: Workspace) -> Steps[None]:
    """Walk until nothing is gained, then return to the best point.

    Moves are rough, and only a point that looks like a new best has its flow completed.
    """
    state, params = space.flow.state, space.context.params
    draw, worsening = space.moves.next_draw()
    tabu, best_seen, idle = TabuList(params.tenure, space.context.rng), state.objective, 0
    while idle < params.patience:
        idle += 1
        moved = tabu_iteration(space, draw, tabu, best_seen + int(worsening) + 1, best_seen)
        if moved and state.objective < best_seen:
            idle = params.patience
            if space.flow.evaluator.complete(best_seen):
                best_seen, idle = state.objective, 0
                state.checkpoint()
        yield space.flow.tick()
    state.rollback()
