"""The algorithm's one loop: three workers take turns, and threads trade plans.

Each worker says what part of the gap it may soon close, its *prospect*, and gets work in proportion
to the square root of that. One that cannot help says 0, and one that has something new to start
from says the most. Otherwise a search says what it has gained lately, so it yields as that fades.
"""

import math
from collections.abc import Callable, Sequence

from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.search.board import Board
from wlp.solver.search.bounding import Bound
from wlp.solver.search.exchange import Exchange
from wlp.solver.search.flow.worker import FlowSearch
from wlp.solver.search.whole.restarts import WholeSearch
from wlp.solver.search.worker import Worker

MAX_TURN = 300_000  # work
TURNS = 16  # that the work so far would fill, so that turns are short at first


def search(board: Board, seed: str, exchange: Exchange, stop: Callable[[], bool]) -> None:
    """Work until `stop` says so, or the budget raises `Stop`."""
    budget = board.budget
    workers = [WholeSearch(board, seed), FlowSearch(board, seed), Bound(board, seed)]
    credits = [0.0] * len(workers)
    try:
        while not stop():
            if not exchange.trade_if_due(board):
                continue
            chosen = credits.index(max(credits))
            work = workers[chosen].step(min(MAX_TURN, 1 + budget.work // TURNS))
            for worker in workers:
                worker.heed()
            credits = [
                old + work * share for old, share in zip(credits, shares(workers), strict=True)
            ]
            credits[chosen] -= work
            budget.tick()
    finally:
        for worker in workers:
            worker.harvest()


def shares(workers: Sequence[Worker]) -> list[float]:
    """They sum to 1."""
    weights = [math.sqrt(worker.prospect()) for worker in workers]
    if not uses(Mechanism.PROSPECTS):
        weights = [weight > 0 for weight in weights]
    least = [
        worker.least_share * (weight > 0) for worker, weight in zip(workers, weights, strict=True)
    ]
    rest = max(0, 1 - sum(least)) / sum(weights)
    shares = [each + rest * weight for each, weight in zip(least, weights, strict=True)]
    return [share / sum(shares) for share in shares]
