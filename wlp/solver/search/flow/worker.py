"""The search on the flow as a worker: restarts, on candidate lists that follow the guidance."""

import math

from wlp.solver.bound.guidance import Guidance
from wlp.solver.problem.budget import Steps
from wlp.solver.search.board import Board
from wlp.solver.search.flow.candidates import choose_candidates, wider_count, with_arcs
from wlp.solver.search.flow.restarts import Restarts
from wlp.solver.search.flow.workspace import build_workspace
from wlp.solver.search.worker import Worker

MAX_STORES = 250_000  # more would not fit in memory, and meet the flow only as merged ones


class FlowSearch(Worker):
    def __init__(self, board: Board, seed: str) -> None:
        super().__init__(board, seed)
        self._restarts: Restarts | None = None

    def run(self) -> Steps[None]:
        board = self.board
        while board.guidance is None:
            yield None
        if board.problem.stores > MAX_STORES:
            board.has_cycled = True
            return
        while True:
            for work in self._search(guidance := board.guidance):
                yield work
                if board.guidance is not guidance:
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
        self._restarts = restarts = Restarts(space, board)
        width, known = int(candidates.shape[1]), math.inf
        wider, is_feasible = wider_count(problem, width), (yield from restarts.first_plan())
        if start is not None:
            yield from restarts.adopt(start)
        while is_feasible or wider == width:
            is_feasible = yield from restarts.restart()
            yield from restarts.share_pool()
            if incumbent.solution is not None and incumbent.cost < min(known, restarts.best_offer):
                known = incumbent.cost
                yield from restarts.adopt(problem.shipments(incumbent.solution))
        return wider
