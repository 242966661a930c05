"""When the bound works, and for how long."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wlp.bound.branching import Branching
from wlp.bound.dual import BRANCHES_PER_PASS, Dual
from wlp.bound.existence import Existence
from wlp.bound.guidance import Guidance
from wlp.bound.scales import Scales
from wlp.bound.seeding import plan_multipliers
from wlp.problem.budget import Budget
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem
from wlp.support.arrays import Array

FAIR_START = 0.8  # of a plan's cost: the bound at which its multipliers are a start
POLISH_SHARE = 0.03  # of the planned work: the bound is polished if the relaxation took less
PROOF_SHARE = 0.1  # of the planned work, at most, for the proof of the root
SLOW_SHARE = 0.15  # of the planned work, between proofs of a relaxation that has not converged
PROOF_SPACING = 0.7  # work per arc, between those
LATE_SHARE = 0.5  # of the planned work, after which there is one in any case


@dataclass(frozen=True)
class Shares:
    """Of all work, for branching."""

    usual: float = 0.04
    idling_factor: float = 12  # so many times more, as the best solution comes to be old
    promising: float = 0.6  # instead, while branching looks set to close the gap
    repeating: float = 0.9  # where fresh cycles only repeat themselves


class Bounder:
    """The bound's side of a run. Whatever it proves or finds goes to the incumbent."""

    def __init__(
        self, problem: Problem, incumbent: Incumbent, budget: Budget, shares: Shares
    ) -> None:
        self._incumbent, self._budget, self._shares = incumbent, budget, shares
        self._dual, self._existence = Dual(problem, budget), Existence(problem, budget)
        self._proven_at = 0

    def rough_guidance(self) -> Guidance:
        if not self._start_from_plan():
            self._dual.start()
            self._incumbent.raise_bound(self._dual.first_bound)
            self._dual.rise()
        return self._dual.guidance()

    def _start_from_plan(self) -> bool:
        """Prove what the incumbent's multipliers do, and take them if that is a fair start."""
        dual, incumbent = self._dual, self._incumbent
        if incumbent.solution is None or dual.problem.can_bind:
            return False
        plan = dual.problem.shipments(incumbent.solution)
        multipliers = np.append(plan_multipliers(dual.problem, plan, incumbent.cost), 0)
        bound = dual.relaxation.prove(multipliers, BRANCHES_PER_PASS).bound
        incumbent.raise_bound(bound)
        if is_fair := bound > FAIR_START * incumbent.cost:
            dual.jump(multipliers)
        return is_fair

    def converged_guidance(self) -> Guidance:
        guidance = self._dual.converge(self._prove_if_slow, lambda: self._incumbent.cost)
        self._was_quick = self._budget.work < POLISH_SHARE * self._budget.planned_work
        self._prove_if_slow()
        return guidance

    def _prove_if_slow(self) -> None:
        """So that a run has a bound even if it ends before the flow's search has begun."""
        work, planned = self._budget.work, self._budget.planned_work
        is_cheap = work - self._proven_at > PROOF_SPACING * self._dual.problem.cost.size
        if work > (SLOW_SHARE if is_cheap else LATE_SHARE) * planned + self._proven_at:
            self._incumbent.raise_bound(self._dual.prove(0).bound)
            self._proven_at = self._budget.work

    def prove_root(self, scales: Scales) -> None:
        """The bound before any branching."""
        proof = self._dual.prove(PROOF_SHARE * self._budget.planned_work)
        self._incumbent.raise_bound(proof.bound)
        if self._was_quick and not self._incumbent.is_optimal:
            self._dual.polish()
            proof = self._dual.prove()
            self._incumbent.raise_bound(proof.bound)
        self._branching = Branching(self._dual, proof, scales)

    @property
    def favourite(self) -> Array | None:
        """The openness in the most promising node, if there is one such."""
        return self._branching.favourite

    def branch(self, idling: Callable[[], float], repetition: float) -> None:
        """Take the bound's share of the work; without a solution, ask whether there is any.

        The share grows with how long the search has been `idling`, and with the `repetition`
        among its results, both from 0 to 1.
        """
        incumbent, budget, branching = self._incumbent, self._budget, self._branching
        if incumbent.solution is None:
            self._existence.advance(budget.work - self._existence.work, incumbent)
            return
        searched = budget.work - branching.work
        while branching.work < searched * (share := self._share(idling(), repetition)) / (
            1 - share
        ):
            if not branching.grow(incumbent):
                return

    def _share(self, idling: float, repetition: float) -> float:
        shares, budget, branching = self._shares, self._budget, self._branching
        share = shares.usual * (1 + shares.idling_factor * idling * idling * idling)
        if not (share and branching.is_whole):
            return share
        if branching.is_promising(self._incumbent, budget.planned_work - budget.work):
            share = shares.promising
        return max(share, shares.repeating * repetition)
