import numpy as np
import pytest
from hypothesis import assume, given

from support import changed, exact_optimum, instances
from wlp.solver.compile import compile_problem
from wlpcore.flow.transport import Flow, Transport


@given(instances(7, 12, conflicts=False))
def test_the_flow_is_optimal_and_its_prices_prove_it(instance):
    instance = changed(instance, fixed_cost=0 * instance.fixed_cost)
    problem, optimum = compile_problem(instance), exact_optimum(instance)
    cost = problem.cost.astype(float)
    assume(np.isfinite(cost).any(axis=1).all())
    transport = Transport(cost, problem.capacity, problem.demand)
    while (outcome := transport.resume(1)) == Flow.UNFINISHED:
        pass
    assert (outcome == Flow.IMPOSSIBLE) == (optimum is None)
    if optimum is not None:
        stores, warehouses, quantities = transport.shipments()
        assert quantities @ cost[stores, warehouses] == optimum
        values = (cost + transport.prices).min(axis=1)
        dual = values @ problem.demand - transport.prices @ problem.capacity
        assert dual == pytest.approx(optimum)
