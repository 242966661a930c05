"""All that the workers tell each other."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from wlp.solver.bound.guidance import Guidance
from wlp.solver.problem.budget import Budget
from wlp.solver.problem.incumbent import Incumbent
from wlp.solver.problem.problem import Problem, Shipments
from wlp.solver.search.params import Params
from wlp.support.arrays import Array


class Find(NamedTuple):
    """A new member of a thread's elite pool."""

    era: int  # how many had ended before it was found
    shipments: Shipments


@dataclass
class Board:
    problem: Problem
    params: Params
    budget: Budget
    incumbent: Incumbent  # the best plan and the best bound
    initial: Shipments | None = None  # a warm start, which may break any rule
    first_multipliers: tuple[Array, Array] | None = None  # from merged stores; and an overhead
    is_helper: bool = False  # a further thread, which takes its guidance from the first

    # From the search on whole stores:
    whole_cost: float = math.inf  # of its best plan
    has_descended: bool = False  # whether it has reached a local optimum

    # From the search on the flow:
    proposals: list[Shipments] = field(default_factory=list)  # starts for whole stores
    has_cycled: bool = False  # whether its first restart has ended
    repetition: float = 0  # the share of recent restarts that ended at a cost seen before
    sent: list[Find] = field(default_factory=list)  # for other threads
    received: list[Find] = field(default_factory=list)  # from them

    # From the bound:
    guided_plan: Shipments | None = None  # for whole stores to start over from
    guidance: Guidance | None = None  # rough at first, and then converged
    bound_claim: float = 0  # the share that it asks for, beside the flow's

    evaluations: int = 0  # of moves, by both searches, once the run is over
    open_capacity: int = 0  # of the last plan that was taken
    work_at_best: int = 0  # when the incumbent last improved

    def offer(self, plan: Shipments) -> None:
        """Make it the incumbent if it is cheaper. It may lack shipments, but break no rule."""
        if (problem := self.problem).cost_of(plan) < self.incumbent.cost:
            self.incumbent.offer(problem.solution(plan))
            self.open_capacity = int(problem.capacity[problem.paid_for(plan.warehouses)].sum())
