"""The bound at the root: the order in which the relaxation rises, converges and is proven."""

import math

from wlp.solver.bound.dual import Dual
from wlp.solver.bound.guidance import Guidance
from wlp.solver.bound.relaxation import Proof
from wlp.solver.bound.scales import Scales, nearby_scales
from wlp.solver.problem import work
from wlp.solver.problem.budget import Budget, Meter, Steps, finish
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import Problem
from wlp.support.arrays import Array

PLANNED_SECONDS = 60  # without a search; the relaxation takes a small share of them


class Listener:
    """What a caller does on the way; by default nothing."""

    def on_rough(self, guidance: Guidance) -> Steps[bool]:
        """Returns whether it wants a first, quick proof."""
        yield from ()
        return False

    def on_converged(self, guidance: Guidance) -> Steps[None]:
        yield from ()

    def on_proof(self, proof: Proof) -> None:
        pass


def bound_root(
    dual: Dual,
    listener: Listener,
    start: tuple[Array, Array] | None = None,
    quick_work: float = math.inf,
) -> Steps[tuple[Guidance, Proof, Scales]]:
    """The bound is polished if all before that took less than `quick_work`."""
    guidance = yield from dual.rise(start)
    if (yield from listener.on_rough(guidance)):
        listener.on_proof((yield from dual.prove(0)))
    guidance = yield from dual.converge()
    listener.on_proof((yield from dual.prove(0)))  # now, since the search is about to take over
    yield from listener.on_converged(guidance)
    scales = yield from nearby_scales(dual.problem, guidance, dual.meter)
    if dual.meter.work < quick_work:
        yield from dual.polish(scales.regret)
    listener.on_proof(proof := (yield from dual.prove()))
    return guidance, proof, scales


def converged_dual(problem: Problem, best: Incumbent) -> tuple[Dual, Proof, Scales]:
    """All that in one go, for a feasible problem that is not empty."""
    dual = Dual(problem, best, Meter(Budget(PLANNED_SECONDS * work.PER_SECOND)))
    _, proof, scales = finish(bound_root(dual, Listener()))
    return dual, proof, scales
