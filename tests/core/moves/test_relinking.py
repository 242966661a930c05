import numpy as np
import pytest

import wlp
from support import workspace
from wlp.solver.problem.budget import finish

SAVING = 10 + 5 * 2  # of warehouse 1 against warehouse 0


@pytest.fixture
def space():
    """One town with the dearer of its two warehouses open, and a guide with the cheaper."""
    costs = [[3, 1, 99], [3, 1, 99], [99, 99, 1]]
    space = workspace(wlp.Instance([5, 5, 4], [30, 20, 10], [2, 3, 4], costs))
    space.make_strict()
    for opened in [0, 1, 1], [1, 0, 1]:
        guide = space.flow.snapshot()
        space.flow.load(np.array(opened, bool))
        finish(space.flow.settle())
    space.moves.relinker.follow(guide.opened, guide.arcs, guide.amounts)
    return space


def test_only_the_warehouses_that_differ_are_listed(space):
    flipped, reshipped = space.moves.relinker.differences()
    assert (sorted(flipped), list(reshipped)) == ([0, 1], [0])


def test_a_graft_without_loose_ends_is_estimated_exactly(space):
    starts, change = space.moves.relinker.differences()[1], -SAVING * space.graph.units.scale
    assert space.moves.relinker.draw(starts, 0, 3, change - 0.5) is None
    move = space.moves.relinker.draw(starts, 0, 3, change + 0.5)
    assert sorted(move.flips) == [0, 1]
    assert (
        space.flow.evaluator.evaluate(move, space.flow.state.objective)
        == space.flow.state.objective + change
    )


def test_a_solution_has_nothing_to_take_from_itself(space):
    space.moves.relinker.follow(space.flow.state.opened, *space.flow.state.shipments())
    assert [
        space.moves.relinker.draw(
            np.arange(space.graph.network.warehouses, dtype=np.int32), origin, 3, np.inf
        )
        for origin in range(3)
    ] == [None] * 3


def test_a_malformed_guide_is_refused(space):
    opened, (arcs, amounts) = space.flow.state.opened, space.flow.state.shipments()
    for guide in (opened[1:], arcs, amounts), (opened, arcs[::-1], amounts):
        with pytest.raises(ValueError, match="need a flag per warehouse"):
            space.moves.relinker.follow(*guide)
