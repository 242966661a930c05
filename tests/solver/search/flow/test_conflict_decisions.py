"""Which of two rivals gets a warehouse is kept when a solution is loaded."""

import numpy as np
import pytest

import wlp
from support import solve, workspace
from wlp.solver.problem.budget import finish


@pytest.mark.parametrize("seed", range(4))
def test_a_loaded_solution_gets_no_dearer(seed):
    instance = wlp.generate_instance(80, 200, seed, conflict_density=0.1)
    result, space = solve(instance, 6000), workspace(instance)
    shipments = space.context.problem.shipments(result.solution)
    space.make_strict()
    space.flow.load(np.bincount(shipments.warehouses, minlength=80) > 0, shipments)
    finish(space.flow.settle_faithfully())
    elite = space.flow.snapshot()
    assert (
        wlp.validate(instance, space.context.problem.solution(space.graph.shipments(elite))).cost
        <= result.cost
    )
