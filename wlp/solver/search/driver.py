"""The algorithm's one loop: three workers take turns, and threads trade plans."""

from collections.abc import Callable

from wlp.solver.search.board import Board
from wlp.solver.search.bounding import Bound
from wlp.solver.search.exchange import Exchange
from wlp.solver.search.flow.worker import FlowSearch
from wlp.solver.search.sharing import shares
from wlp.solver.search.whole.restarts import WholeSearch

MAX_TURN = 300_000  # work
TURNS = 16  # that the work so far would fill, so that turns are short at first


def search(board: Board, seed: str, exchange: Exchange, stop: Callable[[], bool]) -> None:
    """Work until `stop` says so, or the budget raises `Stop`."""
    budget, incumbent = board.budget, board.incumbent
    workers = [WholeSearch(board, seed), FlowSearch(board, seed), Bound(board, seed)]
    credits = [0.0] * len(workers)
    try:
        while not stop():
            cost = incumbent.cost
            if not exchange.trade_if_due(board):
                continue
            chosen = credits.index(max(credits))
            work = workers[chosen].step(min(MAX_TURN, 1 + budget.work // TURNS))
            credits = [
                old + work * share for old, share in zip(credits, shares(board), strict=True)
            ]
            credits[chosen] -= work
            if incumbent.cost < cost:
                board.work_at_best = budget.work
            budget.tick()
    finally:
        for worker in workers:
            worker.harvest()
