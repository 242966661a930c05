"""Plans from elsewhere, as starts for the search on whole stores."""

import math
from dataclasses import dataclass, field

import numpy as np

from wlp.solver.problem.problem import Problem, Shipments
from wlp.solver.search.board import Board
from wlp.support.arrays import Array

MAX_PROPOSALS = 20
URGENCY = 1.3  # times the promise of those tried, at which a proposal is urgent
FEW_SPLITS = 0.25  # split stores per open warehouse


@dataclass(order=True)
class Proposal:
    """The best start is the least tried, and then the cheapest."""

    trials: int
    cost: float  # with its stores split
    homes: Array = field(compare=False)
    may_be_urgent: bool = field(compare=False)  # not if it relies on splits that are allowed


class Proposals:
    """The flow's plans and the incumbent. The *promise* of one is what it saves on `own_cost`."""

    def __init__(self, board: Board) -> None:
        self._board, self._known_cost = board, math.inf
        self._by_opened: dict[bytes, Proposal] = {}

    def has_news(self, own_cost: float) -> bool:
        board = self._board
        return bool(board.proposals) or board.incumbent.cost < min(self._known_cost, own_cost)

    def hopeful(self, own_cost: float) -> list[Proposal]:
        """Those with any promise, cheapest first."""
        board, problem, incumbent = self._board, self._board.problem, self._board.incumbent
        plans, board.proposals = board.proposals, []
        if incumbent.solution is not None and incumbent.cost < self._known_cost:
            self._known_cost = incumbent.cost
            plans.append(problem.shipments(incumbent.solution))
        for plan in plans:
            opened, cost = problem.paid_for(plan.warehouses), problem.cost_of(plan)
            known = self._by_opened.get(opened.tobytes())
            if known is None or cost < known.cost:
                is_nearly_whole = len(plan.stores) <= problem.stores + FEW_SPLITS * opened.sum()
                self._by_opened[opened.tobytes()] = Proposal(
                    0, cost, main_suppliers(problem, plan), problem.single_source or is_nearly_whole
                )
        ranked = sorted(self._by_opened.items(), key=lambda each: each[1].cost)[:MAX_PROPOSALS]
        self._by_opened = {key: each for key, each in ranked if each.cost < own_cost}
        return list(self._by_opened.values())

    def urgent(self, own_cost: float) -> Proposal | None:
        """The cheapest new one, if it promises far more than all that have been tried."""
        hopeful = self.hopeful(own_cost)
        tried = max((own_cost - each.cost for each in hopeful if each.trials), default=0)
        for each in hopeful:
            if each.may_be_urgent and not each.trials and own_cost - each.cost >= URGENCY * tried:
                return each
        return None


def main_suppliers(problem: Problem, shipments: Shipments) -> Array:
    """Per store, the warehouse that ships it most. Without any, the shortage if it may; or -1."""
    homes = np.where(np.isinf(problem.penalty), -1, problem.warehouses).astype(np.int32)
    order = np.argsort(shipments.quantities, kind="stable")
    homes[shipments.stores[order]] = shipments.warehouses[order]
    return homes
