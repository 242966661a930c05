"""Tabu tenure: what a move has just done may not be undone for a few iterations."""

import random
from collections.abc import MutableSequence

from wlpcore.moves.evaluator import Evaluator, Move


class TabuList:
    """Flipped warehouses, and the arcs that ejections cleared, each with an expiry."""

    def __init__(self, tenure: int, rng: random.Random) -> None:
        self._tenure, self._rng = tenure, rng
        self._iteration = 0
        self._warehouses: dict[int, int] = {}
        self._arcs: dict[int, int] = {}

    def advance(self) -> None:
        self._iteration += 1

    def forbids(self, move: Move) -> bool:
        for warehouse in move.flips:
            if self._warehouses.get(warehouse, -1) >= self._iteration:
                return True
        for arc in move.pins:  # noqa: SIM110 (a generator would slow the hottest loop)
            if self._arcs.get(arc, -1) >= self._iteration:
                return True
        return False

    def record(self, move: Move, evaluator: Evaluator) -> None:
        """Forbid the reversal of a move that is about to be committed."""
        for warehouse in move.flips:
            self._warehouses[warehouse] = self._expiry()
        for arc in move.pins:
            for evicted in evaluator.evicted_by(arc):
                self._arcs[evicted] = self._expiry()

    def _expiry(self) -> int:
        return self._iteration + 1 + int(self._rng.random() * self._tenure)


def bar_returns(
    expiry: MutableSequence[int],
    left: list[int],
    iteration: int,
    tenure: int,
    rng: random.Random,
) -> None:
    """Keep whole stores off the arcs that they have just left. The core reads `expiry`."""
    for arc in left:
        expiry[arc] = iteration + 2 + int(rng.random() * tenure)
