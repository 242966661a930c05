"""One search, from the first checks to its end."""

import contextlib
from collections.abc import Callable

from wlp.model.solution import Solution
from wlp.solver.bound.infeasibility import prove_infeasible
from wlp.solver.problem.budget import Budget
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import Problem
from wlp.solver.search.board import Board
from wlp.solver.search.coarse import search_coarse_to_fine
from wlp.solver.search.exchange import Exchange
from wlp.solver.search.params import Params


class Searcher:
    """It makes a run's searches: one, or with pricing many."""

    def __init__(self, params: Params, seed: int, threads: int) -> None:
        self.params, self.seed, self.threads = params, seed, threads
        self.evaluations = 0  # of moves, in all of them

    def search(
        self,
        problem: Problem,
        budget: Budget,
        incumbent: Incumbent,
        start: Solution | None,
        stop: Callable[[], bool],
        *,
        salt: str = "",
        is_threaded: bool = True,
    ) -> None:
        """Work until `stop` says so, or `Stop` is raised. The `salt` goes into the seed."""
        board = Board(problem, self.params, budget, incumbent)
        incumbent.impossibility = prove_infeasible(problem, board.budget)
        if incumbent.impossibility:
            return
        if problem.is_empty:
            incumbent.offer(Solution([]))
            incumbent.raise_bound(incumbent.cost)
            return
        board.initial = None if start is None else problem.shipments(start)
        seed, exchange = f"{self.seed:x}{salt}", Exchange()
        with contextlib.ExitStack() as stack:
            if self.threads > 1 and is_threaded:
                from wlp.solver.search.team import helpers

                board.has_helpers = True
                exchange = Exchange(stack.enter_context(helpers(self.threads - 1, board, seed)))
            try:
                search_coarse_to_fine(board, seed, exchange, stop)
            finally:
                self.evaluations += board.evaluations
