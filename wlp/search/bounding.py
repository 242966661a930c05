"""The lower bound as a worker."""

from wlp.bound.branching import Branching
from wlp.bound.dual import Dual
from wlp.bound.existence import decide_existence
from wlp.bound.guidance import Guidance
from wlp.bound.scales import nearby_scales
from wlp.problem.budget import Steps
from wlp.search.greedy import guided_plan
from wlp.search.worker import Worker

FAIR_GUIDE = 0.9  # of the cost: the estimate from which the flow need not wait for convergence
ASCENT_CLAIM, PROMISING_CLAIM = 0.3, 0.6  # before branching; while that may close the gap
QUICK = 0.03  # of the planned work: the bound is polished if the relaxation took less


class Bound(Worker):
    def run(self) -> Steps[None]:
        board, meter = self.board, self.context.meter
        problem, incumbent = board.problem, board.incumbent
        while board.is_helper or not (problem.can_bind or board.has_descended):
            yield None  # the ascent starts from that plan, and guides little
        dual, board.bound_claim = Dual(problem, incumbent, meter), ASCENT_CLAIM
        guidance = yield from dual.rise(board.first_multipliers)
        if board.first_multipliers is None:
            yield from self._post_plan(guidance)
            if problem.can_bind and dual.relaxation.volume.estimate > FAIR_GUIDE * incumbent.cost:
                board.guidance = guidance
        if board.guidance or board.first_multipliers:
            yield from dual.prove(0)
        guidance = yield from dual.converge()
        yield from dual.prove(0)  # now, since the flow is about to take most of the work
        yield from self._post_plan(guidance)
        board.guidance = guidance
        yield from dual.persist()
        was_quick = meter.work < QUICK * board.budget.planned_work
        proof = yield from dual.prove()
        if was_quick:
            yield from dual.polish()
            proof = yield from dual.prove()
        yield from decide_existence(problem, incumbent, meter)
        board.bound_claim = 0
        while incumbent.solution is None or not board.params.bound_share:
            yield None
        scales = yield from nearby_scales(problem, guidance, meter)
        branching = Branching(dual, proof, scales, incumbent)
        for work in branching.run():
            board.bound_claim = PROMISING_CLAIM * branching.is_promising()
            yield work

    def _post_plan(self, guidance: Guidance) -> Steps[None]:
        self.board.guided_plan = plan = yield from guided_plan(self.context, guidance)
        self.board.offer(plan)
