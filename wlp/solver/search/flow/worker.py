"""The search on the flow as a worker: restarts, on candidate lists that follow the guidance."""

import math

from wlp.solver.bound.guidance import Guidance
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.problem.budget import Steps
from wlp.solver.search.board import Board
from wlp.solver.search.flow.candidates import choose_candidates, wider_count, with_arcs
from wlp.solver.search.flow.cycle import usual_cycle_work
from wlp.solver.search.flow.restarts import Restarts
from wlp.solver.search.flow.workspace import build_workspace
from wlp.solver.search.worker import Prospect, Search

HOPEFUL_CYCLES = 2  # after which the prospect of fresh guidance has fallen to a sixteenth
MAX_STORES = 250_000  # more would not fit in memory, and meet the flow only as merged ones


class FlowSearch(Search):
    def __init__(self, board: Board, seed: str) -> None:
        super().__init__(board, seed)
        self._restarts: Restarts | None = None
        self._guidance: Guidance | None = None  # that it follows
        self._guided_at = 0  # its work when that came

    def prospect(self) -> float:
        """That of fresh guidance fades within a few cycles.

        Restarts are of less use as they repeat themselves, and split plans as they pass the bound.
        """
        board, problem = self.board, self.board.problem
        if board.guidance is None or not problem.can_bind or problem.stores > MAX_STORES:
            return 0
        work = self.context.meter.work - self._guided_at if board.guidance is self._guidance else 0
        age = 1 + work / (HOPEFUL_CYCLES * usual_cycle_work(problem))
        prospect = max(super().prospect(), Prospect.FRESH / (age * age * age * age))
        use = 1 - self._restarts.repetition if self._restarts else 1
        if self.best_cost < board.incumbent.cost < math.inf:
            use *= self.part_of_gap(self.best_cost - board.incumbent.lower_bound)
        return max(prospect * use * use * use * use, Prospect.BEHIND)

    def run(self) -> Steps[None]:
        board = self.board
        while board.guidance is None or not self.prospect():
            yield None
        while True:
            self._guidance, self._guided_at = board.guidance, self.context.meter.work
            for work in self._search(board.guidance):
                yield work
                if board.guidance is not self._guidance:
                    break

    def harvest(self) -> None:
        if self._restarts is not None:
            self._restarts.harvest()
            self.board.evaluations += self._restarts.space.flow.evaluator.evaluations
            self._restarts = None

    def _search(self, guidance: Guidance) -> Steps[None]:
        """Lists that prove too short are doubled."""
        width = self.board.params.candidates
        while True:
            width = yield from self._search_lists(guidance, width)

    def _search_lists(self, guidance: Guidance, width: int) -> Steps[int]:
        """Search on new lists until a restart finds no plan. Returns the width for the next."""
        board, meter, problem = self.board, self.context.meter, self.board.problem
        incumbent, start, is_first = board.incumbent, board.initial, self._restarts is None
        self.harvest()
        if not is_first and incumbent.solution is not None:
            start = problem.shipments(incumbent.solution)
        candidates = yield from choose_candidates(problem, guidance, width, meter)
        if start is not None:
            candidates = with_arcs(candidates, start.stores, start.warehouses)
        space = yield from build_workspace(self.context, guidance, candidates)
        self._restarts = restarts = Restarts(space, self)
        width, known = int(candidates.shape[1]), math.inf
        # Under a limit, a plan without search may fail although the lists are long enough.
        is_feasible = (yield from restarts.first_plan()) or problem.limits.is_capped
        wider = wider_count(problem, width)
        if start is not None and (is_first or problem.cost_of(start) <= incumbent.cost):
            yield from restarts.adopt(start)
        while is_feasible or wider == width or not uses(Mechanism.DOUBLING):
            is_feasible = yield from restarts.restart()
            yield from restarts.share_pool()
            if incumbent.solution is not None and incumbent.cost < min(known, restarts.best_offer):
                known = incumbent.cost
                yield from restarts.adopt(problem.shipments(incumbent.solution))
        return wider
