"""Tabu tenure: what a move has just done may not be undone for a few iterations."""

import math
import random
from array import array
from collections.abc import Iterable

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
        return self._iteration + math.ceil(self._rng.random() * self._tenure)


class Masks:
    """The same for plans of whole stores, in arrays that the core reads.

    A store may not return to the warehouse that it left for a few iterations, and a flipped
    warehouse stays as it is for the rest of the episode.
    """

    def __init__(self, stores: int, warehouses: int, tenure: int, rng: random.Random) -> None:
        self._tenure, self._random = tenure, rng.random
        self.left, self.store_expiry = array("i", [0]) * stores, array("q", [0]) * stores
        self.warehouse_expiry = array("q", [0]) * warehouses
        self.iteration = self.episode = 0

    def clear(self) -> None:
        self.iteration += self._tenure + 1
        self.episode += 1

    def bar_returns(self, departures: Iterable[tuple[int, int]]) -> None:
        """End an iteration, in which these stores left these warehouses."""
        self.iteration += 1
        for store, warehouse in departures:
            self.left[store] = warehouse
            self.store_expiry[store] = self.iteration + math.ceil(self._random() * self._tenure)

    def keep(self, *flipped: int) -> None:
        for warehouse in flipped:
            if warehouse >= 0 and self._tenure:
                self.warehouse_expiry[warehouse] = self.episode + 1
