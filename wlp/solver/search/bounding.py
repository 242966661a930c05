"""The lower bound as a worker."""

from dataclasses import replace

from wlp.solver.bound.branching import Branching
from wlp.solver.bound.dual import Dual
from wlp.solver.bound.existence import decide_existence
from wlp.solver.bound.guidance import Guidance
from wlp.solver.bound.relaxation import Proof
from wlp.solver.bound.root import Listener, bound_root
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem.budget import Steps
from wlp.solver.search.board import Board
from wlp.solver.search.greedy import guided_plan
from wlp.solver.search.worker import Prospect, Worker

FEW_STORES = 12  # per open warehouse: the flow's restarts are then quicker than the ascent
QUICK = 0.03  # of the planned work: the bound is polished if the relaxation took less
QUICK_ALONE = 0.2  # the same where nothing binds, and the flow needs no work
PLAN_SPACING = 1.2  # on the tree's work, from one of its plans to the next


class Bound(Worker, Listener):
    def __init__(self, board: Board, seed: str) -> None:
        super().__init__(board, seed)
        guides = board.problem.can_bind and board.first_multipliers is None
        self._prospect = Prospect.AWAITED if guides else Prospect.ASCENDING
        self._branching: Branching | None = None

    def prospect(self) -> float:
        """Where nothing binds, the ascent starts from a local optimum."""
        board = self.board
        if board.is_helper or not (board.problem.can_bind or board.has_descended):
            return 0
        if self._branching is None:
            return self._prospect
        if board.incumbent.solution is None:
            return 0
        return Prospect.PROVING if self._branching.is_promising() else Prospect.STALLED

    def run(self) -> Steps[None]:
        board, meter = self.board, self.context.meter
        problem, incumbent = board.problem, board.incumbent
        while not self.prospect():
            yield None
        self._dual = dual = Dual(problem, incumbent, meter)
        quick_work = (QUICK if problem.can_bind else QUICK_ALONE) * board.budget.planned_work
        root = bound_root(dual, self, board.first_multipliers, quick_work)
        guidance, proof, scales = yield from root
        self._prospect = Prospect.OPEN
        if uses(Mechanism.EXISTENCE):
            yield from decide_existence(problem, incumbent, meter)
        if board.params.bound_share:
            self._branching = Branching(dual, proof, scales, incumbent)
            self.least_share = board.params.bound_share
            while incumbent.solution is None:
                yield None
            yield from self._branch(self._branching, guidance)
        self._branching, self._prospect = None, 0

    def on_rough(self, guidance: Guidance) -> Steps[bool]:
        board = self.board
        if board.first_multipliers is not None:
            return True
        if not board.problem.can_bind:
            return False
        yield from self._post_plan(guidance)
        if uses(Mechanism.ROUGH_GUIDANCE):
            board.guidance = guidance
            if board.problem.stores <= FEW_STORES * guidance.openness.sum():
                self._prospect = Prospect.OPEN
        return True

    def on_proof(self, proof: Proof) -> None:
        if self._prospect == Prospect.OPEN:
            self._prospect = Prospect.ASCENDING

    def on_converged(self, guidance: Guidance) -> Steps[None]:
        yield from self._post_plan(guidance)
        self.board.guidance, self._prospect = guidance, Prospect.ASCENDING

    def _post_plan(self, guidance: Guidance) -> Steps[None]:
        if uses(Mechanism.GUIDED_PLANS):
            self.board.guided_plan = plan = yield from guided_plan(self.context, guidance)
            self.board.offer(plan)

    def _branch(self, branching: Branching, guidance: Guidance) -> Steps[None]:
        """Where nothing binds, the warehouses that the best node opens make a plan."""
        meter, makes_plans = self.context.meter, not self.board.problem.can_bind
        first_work, next_plan = meter.work, (PLAN_SPACING - 1) * meter.work
        for work in branching.run():
            yield work
            if makes_plans and meter.work > first_work + next_plan:
                next_plan *= PLAN_SPACING
                leaning = replace(guidance, openness=branching.openness())
                self.board.offer((yield from guided_plan(self.context, leaning)))
