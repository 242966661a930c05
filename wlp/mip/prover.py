"""What HiGHS makes of the nodes that branching leaves open."""

import time
from dataclasses import replace

import numpy as np

from wlp.mip.fixing import Fixing, OpenNode, fix
from wlp.mip.highs import HighsModel
from wlp.mip.model import Block, Rivalry, make_block
from wlp.solver.bound.dual import Dual
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import Problem
from wlp.solver.problem.solutions import keeps_rules

WATCHED_ARCS = 14  # per store: its cheapest arcs, whose conflict rows are there from the start
NO_BOUND = "HiGHS ended without a bound that reaches this cost"
NO_PRECISION = (
    "the numbers are too large, or too far apart, for the solver's tolerances; more time will "
    "not help, but coarser units of goods or money may"
)


class Prover:
    """Solves groups of nodes, remembering the arcs whose conflicts have mattered."""

    def __init__(self, problem: Problem, dual: Dual, deadline: float) -> None:
        self._problem, self._relaxed = problem, dual.problem
        self._deadline, self._timed_out = deadline, False
        self._is_imprecise = False
        self._failure: str | None = None
        self._rivalry = Rivalry(self._problem)
        self._rates = dual.problem.cost + dual.relaxation.overhead()
        self._broken = np.zeros(self._rates.shape, bool)

    @property
    def why_unproven(self) -> str | None:
        """None if only the time ran out."""
        if self._failure:
            return f"HiGHS gave no verdict, but reported: {self._failure}"
        if self._timed_out:
            return None
        return NO_PRECISION if self._is_imprecise else NO_BOUND

    def bound(self, nodes: list[OpenNode], best: Incumbent) -> float:
        """Below this, the nodes hold no solution cheaper than `best`, which they may improve."""
        bound = min(node.bound for node in nodes)
        while bound <= best.proving_bound:
            if time.monotonic() >= self._deadline:
                self._timed_out = True
                break
            blocks = self._blocks(fix(self._relaxed, nodes, best.cost))
            highs = HighsModel(self._problem, blocks, best.cost, best.cost - best.proving_bound)
            if best.solution is not None:
                highs.start_from(best.solution, best.cost)
            answer = highs.solve(self._deadline)
            bound = max(bound, answer.bound)
            self._timed_out |= answer.timed_out
            self._is_imprecise |= answer.is_imprecise
            self._failure = self._failure or answer.failure
            found = answer.solution
            if found is not None and keeps_rules(self._problem, found):
                before = best.cost
                best.offer(found)
                if best.cost < before:  # the gap that HiGHS was left suited the old cost
                    continue
            elif found is not None:
                arcs = self._problem.shipments(found)[:2]
                if not self._broken[arcs].all():
                    self._broken[arcs] = True
                    continue
            break
        return min(bound, best.cost)

    def _blocks(self, fixing: Fixing) -> list[Block]:
        rates = np.where(fixing.most > 0, self._rates, np.inf)
        watched = self._broken.copy()
        cheapest = np.argsort(rates, axis=1, kind="stable")[:, :WATCHED_ARCS]
        np.put_along_axis(watched, cheapest, True, axis=1)
        blocks = []
        for warehouse, arcs in enumerate(watched.T):
            most = fixing.most[:, warehouse]
            block = make_block(self._problem, warehouse, most, self._rivalry, arcs)
            must_open = bool(block.must_open or fixing.needed[warehouse])
            blocks.append(replace(block, must_open=must_open))
        return blocks
