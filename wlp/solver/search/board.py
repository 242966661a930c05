"""All that the workers tell each other."""

from dataclasses import dataclass, field

from wlp.solver.bound.guidance import Guidance
from wlp.solver.problem.budget import Budget
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import Problem, Shipments
from wlp.solver.search.params import Params
from wlp.support.arrays import Array


@dataclass
class Board:
    problem: Problem
    params: Params
    budget: Budget
    incumbent: Incumbent  # the best plan and the best bound
    initial: Shipments | None = None  # a warm start, which may break any rule
    first_multipliers: tuple[Array, Array] | None = None  # from merged stores; and an overhead
    has_helpers: bool = False  # the first of several threads
    is_helper: bool = False  # a further thread, which takes its guidance from the first

    # From the search on whole stores:
    has_descended: bool = False  # whether it has reached a local optimum

    # From the search on the flow:
    proposals: list[Shipments] = field(default_factory=list)  # starts for whole stores
    sent: list[Shipments] = field(default_factory=list)  # new elites, for other threads
    received: list[Shipments] = field(default_factory=list)  # from them

    # From the bound:
    guided_plan: Shipments | None = None  # for whole stores to start over from
    guidance: Guidance | None = None  # rough at first, and then converged

    evaluations: int = 0  # of moves, by both searches, once the run is over

    def offer(self, plan: Shipments) -> None:
        """Make it the incumbent if it is cheaper. It may lack shipments, but break no rule."""
        if (problem := self.problem).cost_of(plan) < self.incumbent.cost:
            self.incumbent.offer(problem.solution(plan))
