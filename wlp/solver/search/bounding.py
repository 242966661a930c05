"""The lower bound as a worker."""

from wlp.solver.bound.branching import Branching
from wlp.solver.bound.dual import Dual
from wlp.solver.bound.existence import decide_existence
from wlp.solver.bound.guidance import Guidance
from wlp.solver.bound.root import Listener, bound_root
from wlp.solver.bound.scales import nearby_scales
from wlp.solver.problem.budget import Steps
from wlp.solver.search.greedy import guided_plan
from wlp.solver.search.worker import Worker

FAIR_GUIDE = 0.9  # of the cost: the estimate from which the flow need not wait for convergence
ASCENT_CLAIM, PROMISING_CLAIM = 0.3, 0.6  # before branching; while that may close the gap
QUICK = 0.03  # of the planned work: the bound is polished if the relaxation took less


class Bound(Worker, Listener):
    def run(self) -> Steps[None]:
        board, meter = self.board, self.context.meter
        problem, incumbent = board.problem, board.incumbent
        while board.is_helper or not (problem.can_bind or board.has_descended):
            yield None  # the ascent starts from that plan, and guides little
        self._dual = dual = Dual(problem, incumbent, meter)
        board.bound_claim, quick_work = ASCENT_CLAIM, QUICK * board.budget.planned_work
        guidance, proof = yield from bound_root(dual, self, board.first_multipliers, quick_work)
        yield from decide_existence(problem, incumbent, meter)
        board.bound_claim = 0
        while incumbent.solution is None or not board.params.bound_share:
            yield None
        scales = yield from nearby_scales(problem, guidance, meter)
        branching = Branching(dual, proof, scales, incumbent)
        for work in branching.run():
            board.bound_claim = PROMISING_CLAIM * branching.is_promising()
            yield work

    def on_rough(self, guidance: Guidance) -> Steps[bool]:
        board = self.board
        if board.first_multipliers is None:
            yield from self._post_plan(guidance)
            estimate = self._dual.relaxation.volume.estimate
            if board.problem.can_bind and estimate > FAIR_GUIDE * board.incumbent.cost:
                board.guidance = guidance
        return bool(board.guidance or board.first_multipliers)

    def on_converged(self, guidance: Guidance) -> Steps[None]:
        yield from self._post_plan(guidance)
        self.board.guidance = guidance

    def _post_plan(self, guidance: Guidance) -> Steps[None]:
        self.board.guided_plan = plan = yield from guided_plan(self.context, guidance)
        self.board.offer(plan)
